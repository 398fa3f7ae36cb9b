"""Joins the tables of traffic, and reads the flows' paths once the links are known."""

from collections.abc import Mapping, Sequence

from fave_core.errors import InputError
from fave_core.formats.assembly.inputs import TRAFFIC_KINDS, Inputs
from fave_core.formats.assembly.naming import NameIndex, match_existing_flows, name_rows, settle_unknown
from fave_core.formats.assembly.network import Network
from fave_core.formats.assembly.reverse_values import Values
from fave_core.formats.preview import DealCells, Question
from fave_core.formats.report import cases_text, names
from fave_core.formats.tables.drafting import Draft
from fave_core.formats.tables.table import Table
from fave_core.formats.values.columns import path_fields
from fave_core.formats.values.deal_terms import DEAL_HEADINGS
from fave_core.formats.values.paths import DYNAMIC, PathReader, UnclearHopError, UnknownStepError
from fave_core.formats.values.quantities import quoted
from fave_core.model.rows import Path


def join_flows(network: Network, inputs: Inputs) -> list[Draft]:
    """The imported flows, each with known ends and a name."""
    report = inputs.report
    existing = inputs.existing["flows"]
    may_add = not (network.links or inputs.start.nodes)  # With no network at all, the flows name the nodes.
    flows = []
    for table in inputs.tables_of(*TRAFFIC_KINDS):
        drafts = inputs.drafts(table, network.nodes.names.folded)
        flows += network.nodes.with_known_ends(drafts, "flow", may_add=may_add)
    match_existing_flows(flows, existing, report, under_any_heading=inputs.flows_only)
    name_rows(flows, "flow", " to ", existing, report)
    for draft in flows if inputs.flows_only else ():
        if texts := {field: draft.values[field] for field in DEAL_HEADINGS if field in draft.values}:
            in_percent = "chance" in texts and "%" in draft.table.headings[draft.table.columns["chance"]]
            report.deal_cells[draft.values["name"]] = DealCells(draft.place, texts, in_percent)

    imported = {draft.values["name"] for draft in flows}
    staying = [flow for flow in inputs.start.flows if inputs.keeps_flows and flow.name not in imported]
    origins: dict[tuple[str, str], Table | None] = {(flow.source, flow.target): None for flow in staying}
    for draft in flows:
        if origins.setdefault((draft.values["source"], draft.values["target"]), draft.table) is not draft.table:
            message = f"{draft.table.name}: flows that come on top of others between the same nodes"
            report.notice(message, quoted(draft.values["name"]))
    return flows


def read_paths(
    drafts: Sequence[Draft],
    rows: Mapping[str, Values],
    reader: PathReader,
    indexes: Mapping[str, NameIndex],
    inputs: Inputs,
) -> dict[str, Values]:
    """The flows' `rows` with `paths` and `fallback` set, and without those that the user chose to skip."""
    report = inputs.report
    rows = dict(rows)
    unclear = []
    undecided = []
    for draft in (draft for draft in drafts if path_fields(draft.values)):
        name = draft.values["name"]
        if "path" not in draft.values:
            remedy = f"Fill it in; {DYNAMIC} is the ordinary route."
            report.problem(f"{draft.place}, flow {quoted(name)}: it has a backup path but no path. {remedy}")
        try:
            paths = [_read_path(draft, field, reader, indexes, inputs) for field in path_fields(draft.values)]
        except UnclearHopError:
            unclear.append(quoted(name))
            paths = [None]
        except UnknownStepError:
            del rows[name]
            continue
        rows[name] = rows[name] | {"paths": paths}
        old_paths = inputs.existing["flows"][name].paths if name in inputs.existing["flows"] else ()
        if len(paths) < len(old_paths) and None not in paths:
            report.warn("Flows that were given new paths lost their other backup paths", quoted(name))
        if "fallback" not in draft.values and not old_paths and () not in paths:
            undecided.append(name)
    if unclear:
        text = f"Paths list nodes hop by hop {cases_text(unclear)}. Say whether they are pinned to the"
        report.ask(Question("path_nodes", f"{text} links between those nodes, or reroute between waypoints."))
    if undecided and (fallback := _chosen_fallback(undecided, inputs)) is not None:
        rows |= {name: rows[name] | {"fallback": fallback} for name in undecided}
    return rows


def _read_path(
    draft: Draft, field: str, reader: PathReader, indexes: Mapping[str, NameIndex], inputs: Inputs
) -> Path | None:
    """None stands for one that is faulty, and has been reported. What the user can settle is raised instead."""
    values = draft.values
    report = inputs.report

    def problem(error: InputError) -> str:
        return (
            f"{draft.place}, flow {quoted(values['name'])}, {draft.table.labels()[draft.table.columns[field]]}, {error}"
        )

    def correct(error: UnknownStepError) -> str | None:
        among = [indexes[kind] for kind in error.kinds]
        return settle_unknown(error.name, draft.place, "Flows", among, inputs, problem(error))

    if report.full:
        return None
    try:
        path = reader.read(values[field], values["source"], values["target"], inputs.options.path_nodes, correct)
    except InputError as error:
        # A table of prospects has no options for paths, so there the remedy lies in the table.
        if isinstance(error, UnknownStepError) or (isinstance(error, UnclearHopError) and not inputs.flows_only):
            raise
        report.problem(problem(error))
        return None
    if path:
        _report_rerouting(draft, values[field], path, reader, inputs)
    return path


def _report_rerouting(draft: Draft, text: str, path: Path, reader: PathReader, inputs: Inputs) -> None:
    report = inputs.report
    name = quoted(draft.values["name"])
    at = draft.values["source"]
    passed = [at]
    for step in path:
        link = reader.links.get(step.link or "")
        at = step.node if link is None else link.target if at == link.source else link.source
        passed += [at] if at != passed[-1] else []
    if draft.values["target"] in passed[:-1] or len(set(passed)) < len(passed):
        message = "Paths go on past their target, or pass a node twice. Check that they run from source to target"
        report.warn(message, name)
    if path[-1].link and at != draft.values["target"]:
        report.warn("Paths whose links stop short of the target reroute from there on", name)
    if sum(step.node is not None for step in path) > text.lower().count("(loose)"):
        add_notice = report.notice if inputs.options.path_nodes else report.warn
        add_notice("Nodes in paths were read as waypoints, and traffic reroutes on the way to each", name)


def _chosen_fallback(flows: Sequence[str], inputs: Inputs) -> bool | None:
    """For flows whose rows do not say. None where the user has to be asked."""
    fallback = inputs.options.fallback
    text = (
        f"Flows have paths but no Fallback value {cases_text(names(flows))}. "
        "Say whether they take the ordinary route when none of their paths is usable"
    )
    if fallback is not None:
        outcome = "take the ordinary route" if fallback else "are down"
        inputs.report.assume(f"Flows with no Fallback value {outcome} when none of their paths is usable", names(flows))
    elif inputs.flows_only:
        inputs.report.problem(f"{text}, with yes or no in a column headed Fallback.")
    else:
        inputs.report.ask(Question("fallback", f"{text}."))
    return fallback
