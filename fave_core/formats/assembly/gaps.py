"""Fills the values that rows lack from the user's options or the model's defaults, and asks for the rest."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from fave_core.errors import errors_about, require
from fave_core.formats.assembly.reverse_values import Values
from fave_core.formats.options import ImportOptions
from fave_core.formats.preview import Question
from fave_core.formats.report import Report, cases_text
from fave_core.formats.tables.cells import BUNDLE_NOTICE
from fave_core.formats.tables.checks import unused_columns
from fave_core.formats.tables.table import Table
from fave_core.formats.values.quantities import parse_bandwidth, parse_capacity, quoted, split_bundle
from fave_core.model.edits import FIBRE_MS_PER_KM, capacity_from_metrics, probability_from_cuts
from fave_core.model.geography import distance_km
from fave_core.model.rows import Node, is_lan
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


def assume_capacities(
    links: Collection[Values], nodes: Mapping[str, Node], unit: str, options: ImportOptions, report: Report
) -> None:
    if options.reference_bandwidth is None:
        return
    with errors_about("The reference bandwidth"):
        reference = parse_bandwidth(str(options.reference_bandwidth), unit, bare_unit=options.unit or "")
        require(reference > 0, "it is 0. Give a rate such as 100G.")
    shown = wording.bandwidth(reference, unit, 12)
    for link in (link for link in links if "capacity" not in link and "metric" in link):
        on_lan = is_lan(nodes[link["source"]]) or is_lan(nodes[link["target"]])
        if capacity := capacity_from_metrics(reference, link["metric"], link.get("reverse_metric"), on_lan=on_lan):
            link["capacity"] = capacity
            text = f"Capacities are assumed to be {shown} over the metric, which is wrong where that was set by hand"
            report.assume(text, [quoted(link["name"])])


def assume_probabilities(
    links: Collection[Values], nodes: Mapping[str, Node], options: ImportOptions, report: Report
) -> None:
    if options.cut_rate is None or options.repair_hours is None:
        return
    cut_rate = float(options.cut_rate)
    for link in (link for link in links if "failure_probability" not in link):
        length, basis = _fibre_length_km(link, nodes)
        if length is None:
            continue
        hours = link.setdefault("mttr_hours", float(options.repair_hours))
        link["failure_probability"] = probability_from_cuts(length, cut_rate, hours)
        terms = f"{cut_rate:g} cuts a year for each 1,000 km and {hours:g} h to repair"
        report.assume(f"Failure probabilities are assumed from {basis}, with {terms}", [quoted(link["name"])])
        if not length:
            report.warn("Links of no length are never cut, so they never fail", quoted(link["name"]))


def _fibre_length_km(link: Values, nodes: Mapping[str, Node]) -> tuple[float | None, str]:
    """The best measure that there is, and its name. Delay follows the fibre's real route; a straight line does not."""
    if link.get("length_km") is not None:
        return link["length_km"], "length"
    if link.get("latency_ms"):
        return link["latency_ms"] / FIBRE_MS_PER_KM, f"delay, at {1 / FIBRE_MS_PER_KM:g} km a millisecond"
    return distance_km(nodes[link["source"]], nodes[link["target"]]), "the straight line between their ends"
