"""Capacities and failure probabilities for links that have none, derived from what the links do have."""

from collections.abc import Collection, Mapping

from fave_core.errors import errors_about, require
from fave_core.formats.assembly.reverse_values import Values
from fave_core.formats.preview import ImportOptions
from fave_core.formats.quantities import parse_bandwidth, quoted
from fave_core.formats.report import Report
from fave_core.model.edits import FIBRE_MS_PER_KM, capacity_from_metrics, probability_from_cuts
from fave_core.model.geography import distance_km
from fave_core.model.rows import Node, is_lan
from fave_core.text import wording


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
