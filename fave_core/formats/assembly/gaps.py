"""Fills the values that rows lack from the user's options or the model's defaults, and asks for the rest."""

from collections.abc import Collection, Mapping
from typing import Any

from fave_core.errors import errors_about, require
from fave_core.formats.assembly.inputs import Inputs
from fave_core.formats.assembly.reverse_values import Values
from fave_core.formats.options import ImportOptions
from fave_core.formats.preview import Question
from fave_core.formats.report import Report, cases_text, names
from fave_core.formats.tables.cells import BUNDLE_NOTICE
from fave_core.formats.tables.checks import unused_columns
from fave_core.formats.values.quantities import parse_bandwidth, parse_capacity, quoted, split_bundle
from fave_core.model.edits import FIBRE_MS_PER_KM, capacity_from_metrics, probability_from_cuts
from fave_core.model.geography import distance_km
from fave_core.model.rows import Node, is_lan
from fave_core.text import wording

Rows = Mapping[str, Values]  # the imported rows of one table, by name

DEFAULT_AVAILABILITY_TARGET = 0.999  # as in the model


def fill_gaps(rows: Mapping[str, Rows], nodes: Mapping[str, Node], inputs: Inputs) -> None:
    """Fills the rows of each table in place."""
    options = inputs.options
    report = inputs.report
    unit = inputs.start.unit
    links = rows["links"].values()

    def fill(table: str, field: str, value: Any, shown: str) -> None:
        missing = _lacking(rows[table], field)
        text = f"{_subject(table, field)} were given {shown}"
        # Beside rows that have a value, one that nobody chose is a guess: a metric of 1 draws all the traffic.
        has_peers = len(missing) < len(rows[table])
        has_peers |= field == "metric" and any(link.metric != 1 for link in inputs.start.links)
        if getattr(options, field, None) is not None:
            report.assume(text, names(missing))
        else:
            (report.warn_any if has_peers else report.notice_any)(text, names(missing))
        for name in missing:
            rows[table][name][field] = value

    _derive_capacities(links, nodes, unit, options, report)
    _derive_probabilities(links, nodes, options, report)
    if options.capacity is not None:
        with errors_about("The default capacity"):
            capacity = parse_capacity(str(options.capacity), unit, bare_unit=options.unit or "")
        if split_bundle(str(options.capacity))[0] > 1:
            report.notice(f"The default capacity: {BUNDLE_NOTICE}", quoted(str(options.capacity)))
        fill("links", "capacity", capacity, wording.bandwidth(capacity, unit, 12))
    _ask_if_lacking(rows, "links", "capacity", inputs)
    for table in ("links", "risk_groups"):
        if options.failure_probability is not None:
            fill(table, "failure_probability", options.failure_probability, str(options.failure_probability))
        _ask_if_lacking(rows, table, "failure_probability", inputs)

    if len({link.get("capacity") for link in links}) > 1 and not any("metric" in link for link in links):
        report.warn(
            "The links have no metrics, so traffic takes the fewest hops, even over a small link. "
            "Add a metric column, or set metrics from capacity under Bulk edit."
        )
    fill("links", "metric", 1.0, "1")
    target = DEFAULT_AVAILABILITY_TARGET if options.availability_target is None else float(options.availability_target)
    fill("flows", "availability_target", target, wording.target(target))
    for table, field in (("links", "latency_ms"), ("flows", "priority")):
        if len(_lacking(rows[table], field)) < len(rows[table]):
            fill(table, field, 0, "0")
    if len(reliable := _lacking(rows["nodes"], "failure_probability")) < len(rows["nodes"]):
        report.notice_any("Nodes with no failure probability were given 0", names(reliable))


def _lacking(rows: Rows, field: str) -> list[str]:
    return [name for name, values in rows.items() if field not in values]


def _subject(table: str, field: str) -> str:
    return f"{table} with no {field.removesuffix('_ms')}".replace("_", " ").capitalize()


def _ask_if_lacking(rows: Mapping[str, Rows], table: str, field: str, inputs: Inputs) -> None:
    if missing := _lacking(rows[table], field):
        unused = [quoted(label) for it in inputs.tables_of(table) for label in unused_columns(it).values()]
        choice = f", or say which of the unused columns holds it: {wording.listing(unused, 20)}" if unused else ""
        text = f"{_subject(table, field)} {cases_text(names(missing))}. Give one for them{choice}."
        inputs.report.ask(Question(field, text))


def _derive_capacities(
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
            link |= {"capacity": capacity, "capacity_assumed": True}
            text = f"Capacities are assumed to be {shown} over the metric, which is wrong where that was set by hand"
            report.assume(text, [quoted(link["name"])])


def _derive_probabilities(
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
        link |= {"failure_probability": probability_from_cuts(length, cut_rate, hours), "probability_assumed": True}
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
