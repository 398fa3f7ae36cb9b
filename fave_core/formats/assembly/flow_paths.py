"""Reads the flows' columns of paths once the network is known, and asks what the files leave open."""

from collections.abc import Mapping, Sequence

from fave_core.errors import InputError
from fave_core.formats.assembly.reverse_values import Values
from fave_core.formats.options import ImportOptions
from fave_core.formats.preview import Question
from fave_core.formats.report import Report, cases_text
from fave_core.formats.tables.drafting import Draft
from fave_core.formats.values.columns import path_fields
from fave_core.formats.values.paths import DYNAMIC, PathReader, UnclearHopError
from fave_core.formats.values.quantities import quoted
from fave_core.model.rows import Flow, Path


class FlowPaths:
    """With `can_ask` off there are no options, as in a table of prospects, so the remedy lies in the table."""

    def __init__(self, reader: PathReader, options: ImportOptions, report: Report, *, can_ask: bool) -> None:
        self._reader, self._options, self._report, self._can_ask = reader, options, report, can_ask
        self._unclear: dict[str, None] = {}

    def fill(self, drafts: Sequence[Draft], rows: Mapping[str, Values], existing: Mapping[str, Flow]) -> None:
        """Set `paths` and `fallback` in `rows`. Each draft has the text of at least one path."""
        undecided = []
        for draft in drafts:
            name = draft.values["name"]
            paths = rows[name]["paths"] = self._paths(draft)
            old_paths = existing[name].paths if name in existing else ()
            if len(paths) < len(old_paths):
                self._report.warn("Flows that were given new paths lost their other backup paths", quoted(name))
            if "fallback" not in draft.values and not old_paths and () not in paths:
                undecided.append(draft)
        if self._unclear:
            text = f"Paths list nodes hop by hop {cases_text(list(self._unclear))}. Say whether they are pinned to the"
            self._report.ask(Question("path_nodes", f"{text} links between those nodes, or reroute between waypoints."))
        self._settle_fallback(undecided, rows)

    def _paths(self, draft: Draft) -> list[Path | None]:
        """None stands for one that could not be read, and has been reported."""
        values, paths = draft.values, list[Path | None]()
        flow = f"{draft.place}, flow {quoted(values['name'])}"
        if "path" not in values:
            remedy = f"Fill it in; {DYNAMIC} is the ordinary route."
            self._report.problem(f"{flow}: it has a backup path but no path. {remedy}")
        for field in path_fields(values):
            path = None
            try:
                if not self._report.full:
                    path = self._reader.read(
                        values[field], values["source"], values["target"], self._options.path_nodes
                    )
            except InputError as error:
                if isinstance(error, UnclearHopError) and self._can_ask:
                    self._unclear[quoted(values["name"])] = None
                else:
                    self._report.problem(f"{flow}, {draft.table.labels()[draft.table.columns[field]]}, {error}")
            if path:
                self._report_rerouting(draft, values[field], path)
            paths.append(path)
        return paths

    def _report_rerouting(self, draft: Draft, text: str, path: Path) -> None:
        name, at = quoted(draft.values["name"]), draft.values["source"]
        passed = [at]
        for step in path:
            link = self._reader.links.get(step.link or "")
            at = step.node if link is None else link.target if at == link.source else link.source
            passed += [at] if at != passed[-1] else []
        if draft.values["target"] in passed[:-1] or len(set(passed)) < len(passed):
            message = "Paths go on past their target, or pass a node twice. Check that they run from source to target"
            self._report.warn(message, name)
        if path[-1].link and at != draft.values["target"]:
            self._report.warn("Paths whose links stop short of the target reroute from there on", name)
        if sum(step.node is not None for step in path) > text.lower().count("(loose)"):
            add_notice = self._report.notice if self._options.path_nodes else self._report.warn
            add_notice("Nodes in paths were read as waypoints, and traffic reroutes on the way to each", name)

    def _settle_fallback(self, drafts: Sequence[Draft], rows: Mapping[str, Values]) -> None:
        names, fallback = [quoted(draft.values["name"]) for draft in drafts], self._options.fallback
        if fallback is not None:
            outcome = "take the ordinary route" if fallback else "are down"
            self._report.assume(f"Flows with no Fallback value {outcome} when none of their paths is usable", names)
            for draft in drafts:
                rows[draft.values["name"]]["fallback"] = fallback
        elif drafts:
            text = (
                f"Flows have paths but no Fallback value {cases_text(names)}. "
                "Say whether they take the ordinary route when none of their paths is usable"
            )
            if self._can_ask:
                self._report.ask(Question("fallback", f"{text}."))
            else:
                self._report.problem(f"{text}, with yes or no in a column headed Fallback.")
