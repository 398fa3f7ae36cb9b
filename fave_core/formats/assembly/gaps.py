"""Fills the values that rows lack from the user's options or the model's defaults, and asks for the rest."""

from collections.abc import Mapping, Sequence
from typing import Any

from fave_core.errors import errors_about
from fave_core.formats.assembly.assumed_figures import assume_capacities, assume_probabilities
from fave_core.formats.assembly.reverse_values import Values
from fave_core.formats.preview import ImportOptions, Question
from fave_core.formats.quantities import parse_capacity, quoted, split_bundle
from fave_core.formats.report import Report, cases_text
from fave_core.formats.tables.cells import BUNDLE_NOTICE
from fave_core.formats.tables.table import Table
from fave_core.formats.tables.unused import unused_columns
from fave_core.model.rows import Node
from fave_core.model.scenario import Scenario
from fave_core.text import wording

DEFAULT_AVAILABILITY_TARGET = 0.999  # as in the model


class GapFiller:
    """`rows` holds the imported rows of each table by name, and is filled in place."""

    def __init__(
        self,
        rows: Mapping[str, Mapping[str, Values]],
        start: Scenario,
        tables: Sequence[Table],
        options: ImportOptions,
        report: Report,
    ) -> None:
        self._rows, self._start, self._tables, self._options, self._report = rows, start, tables, options, report

    def fill(self, nodes: Mapping[str, Node]) -> None:
        options, unit = self._options, self._start.unit
        assume_capacities(self._rows["links"].values(), nodes, unit, options, self._report)
        assume_probabilities(self._rows["links"].values(), nodes, options, self._report)
        capacity: Values = {}
        if options.capacity is not None:
            with errors_about("The default capacity"):
                capacity["capacity"] = parse_capacity(str(options.capacity), unit, bare_unit=options.unit or "")
            if split_bundle(str(options.capacity))[0] > 1:
                self._report.notice(f"The default capacity: {BUNDLE_NOTICE}", quoted(str(options.capacity)))
        self._fill("links", "capacity", capacity, wording.bandwidth(capacity.get("capacity"), unit, 12))
        probability = (
            {} if options.failure_probability is None else {"failure_probability": options.failure_probability}
        )
        for table in ("links", "risk_groups"):
            self._fill(table, "failure_probability", probability, str(options.failure_probability))
        links = self._rows["links"].values()
        if len({link.get("capacity") for link in links}) > 1 and not any("metric" in link for link in links):
            self._report.warn(
                "The links have no metrics, so traffic takes the fewest hops, even over a small link. "
                "Add a metric column, or set metrics from capacity under Bulk edit."
            )
        self._fill("links", "metric", {"metric": 1.0}, "1")
        target = (
            DEFAULT_AVAILABILITY_TARGET if options.availability_target is None else float(options.availability_target)
        )
        self._fill("flows", "availability_target", {"availability_target": target}, wording.target(target))
        for table, field in (("links", "latency_ms"), ("nodes", "failure_probability"), ("flows", "priority")):
            if any(field in values for values in self._rows[table].values()):
                self._fill(table, field, {field: 0}, "0")

    def _fill(self, table: str, field: Any, default: Values, shown: str) -> None:
        """With no `default`, the user is asked for one."""
        missing = [values for values in self._rows[table].values() if field not in values]
        cases, what = [quoted(values["name"]) for values in missing], field.removesuffix("_ms").replace("_", " ")
        subject = f"{table.replace('_', ' ').capitalize()} with no {what}"
        if default:
            # Beside rows that have a value, one that nobody chose is a guess: a metric of 1 draws all the traffic.
            is_chosen = getattr(self._options, field, None) is not None
            has_peers = len(missing) < len(self._rows[table]) or (field == "metric" and self._has_metrics())
            is_guess = has_peers and not is_chosen and table != "nodes"
            add_notice = self._report.assume if is_chosen else self._report.notice_any
            (self._report.warn_any if is_guess else add_notice)(f"{subject} were given {shown}", cases)
        elif missing:
            unused = [quoted(label) for it in self._tables if it.kind == table for label in unused_columns(it).values()]
            choice = f", or say which of the unused columns holds it: {wording.listing(unused, 20)}" if unused else ""
            self._report.ask(Question(field, f"{subject} {cases_text(cases)}. Give one for them{choice}."))
        for values in missing:
            values |= default

    def _has_metrics(self) -> bool:
        return any(link.metric != 1 for link in self._start.links)
