"""The last steps of an import: generated traffic, and notices of what would make the answers mislead."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fave_core.formats.assembly.gravity import with_gravity_traffic
from fave_core.formats.assembly.inputs import TRAFFIC_KINDS, Inputs
from fave_core.formats.options import ImportOptions
from fave_core.formats.readers.routers.circuits import ISIS_UNUSABLE_METRIC
from fave_core.formats.report import Report
from fave_core.formats.tables.table import Table
from fave_core.formats.values.names import Namer
from fave_core.formats.values.quantities import parse_bandwidth, quoted, rate_unit
from fave_core.model.paths import reversed_flow
from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario, flows_compete, with_fixed_traffic
from fave_core.text import wording

# A demand this many times below the smallest capacity suggests that one of them is in another unit.
UNIT_MISMATCH_RATIO = 1000
IMPLAUSIBLE_CAPACITY = "100 Tbit/s"  # more than a fibre carries; 100 Mbit/s in bit/s, read as Mbit/s
_DIRECTED = re.compile("source|src|from|orig|ingress|von|quelle")


def finish(scenario: Scenario, inputs: Inputs) -> Scenario:
    options = inputs.options
    report = inputs.report
    if inputs.tables:
        _check_flow_fields(scenario, report)
    if inputs.flows_only:
        return scenario
    unused = [quoted(name) for name in options.rename if name not in report.renamed]
    report.warn_any("Names were not corrected, since they are known or do not occur", unused)
    if options.varying and not inputs.tables_of("series"):
        report.warn("There is no time series among the files, so none was kept.")
    replaces_flows = options.replace_flows and not any(table.rows for table in inputs.tables_of(*TRAFFIC_KINDS))
    if options.traffic and scenario.flows and not replaces_flows:
        report.notice("There are flows already, so no traffic was generated.")
    elif options.traffic:
        scenario = _with_traffic(with_fixed_traffic(scenario) if replaces_flows else scenario, options, report)
    if options.mirror_flows:
        scenario = _mirrored(scenario, report)
    if inputs.tables:
        _check_network(scenario, report)
        _check_flows(scenario, inputs.tables, report)
    return scenario


def _check_flow_fields(scenario: Scenario, report: Report) -> None:
    if not flows_compete(scenario):
        ignored = [quoted(flow.name) for flow in scenario.flows if flow.paths or flow.max_loss]
        report.warn_any("Maximum-flow routing ignores paths and max loss. Choose another routing for these", ignored)
        varying = [quoted(flow.name) for flow in scenario.flows if flow.profile]
        report.warn_any("Maximum-flow routing ignores profiles. Choose another routing for these", varying)
    unpinned = [quoted(flow.name) for flow in scenario.flows if not flow.fallback and not flow.paths]
    report.warn_any("Flows with no path reroute freely, although their Fallback is no. Give each its path", unpinned)


def _with_traffic(scenario: Scenario, options: ImportOptions, report: Report) -> Scenario:
    scenario = with_gravity_traffic(
        scenario,
        flow_count=options.flow_count,
        peak_utilization=options.peak_utilization,
        availability_target=None if options.availability_target is None else float(options.availability_target),
        rng_seed=options.rng_seed,
    )
    flows = scenario.flows
    report.notice(
        f"The traffic is synthetic: {wording.count(len(flows), 'flow')} from a gravity model with the generator seed "
        f"{options.rng_seed}, scaled to a peak utilization of {wording.percent(options.peak_utilization)}, each with "
        f"the target {wording.target(flows[0].availability_target)}."
    )
    if options.flow_count and len(flows) < options.flow_count:
        report.notice(f"{options.flow_count:,} flows were asked for, but only {len(flows):,} pairs are connected.")
    return scenario


def _flows_without_return(flows: Sequence[Flow]) -> list[Flow]:
    pairs = {(flow.source, flow.target) for flow in flows}
    one_way = [flow for flow in flows if (flow.target, flow.source) not in pairs]
    if 2 * len(one_way) < len(flows):
        return one_way
    # Most rows are one-way, so a reverse row with a different rate is another service, and not a return flow.
    sized = {(flow.source, flow.target, flow.demand) for flow in flows}
    return [flow for flow in flows if (flow.target, flow.source, flow.demand) not in sized]


def _mirrored(scenario: Scenario, report: Report) -> Scenario:
    namer = Namer(flow.name for flow in scenario.flows)
    links = {link.name: link for link in scenario.links}
    one_way = _flows_without_return(scenario.flows)
    added = [reversed_flow(flow, namer.unique(f"{flow.name} (return)"), links) for flow in one_way]
    if any(flow.revenue for flow in one_way):
        report.notice("Return flows have no revenue of their own, so that each service's counts once.")
    report.notice_any("Return flows were added", [quoted(flow.name) for flow in added])
    return replace(scenario, flows=(*scenario.flows, *added))


def _check_network(scenario: Scenario, report: Report) -> None:
    if not scenario.links:
        report.warn("There are no links, so no flow can be served. Import these files together with a network.")
        return
    from scipy.cluster.hierarchy import DisjointSet

    parts = DisjointSet(node.name for node in scenario.nodes)
    for link in scenario.links:
        parts.merge(link.source, link.target)
    if parts.n_subsets > 1:
        main = max(parts.subsets(), key=len)
        outside = [quoted(node.name) for node in scenario.nodes if node.name not in main]
        report.warn(f"The network is in {parts.n_subsets:,} separate parts. Nodes outside the largest", *outside)
    unplaced = [quoted(node.name) for node in scenario.nodes if None in (node.latitude, node.longitude)]
    if len(unplaced) < len(scenario.nodes):
        report.notice_any("Nodes with no coordinates", unplaced)
    no_transit = [quoted(node.name) for node in scenario.nodes if not node.transit]
    report.notice_any("Nodes that carry no transit traffic, as with the IS-IS overload bit", no_transit)
    drained = [quoted(it.name) for it in scenario.links if ISIS_UNUSABLE_METRIC in (it.metric, it.reverse_metric)]
    message = f"IS-IS never uses a link with the metric {ISIS_UNUSABLE_METRIC}, but here it is a last resort. Check"
    report.warn_any(message, drained)
    if rate_unit(scenario.unit):
        limit = parse_bandwidth(IMPLAUSIBLE_CAPACITY, scenario.unit)
        huge = [quoted(link.name) for link in scenario.links if (link.capacity or 0) >= limit]
        report.warn_any(f"Links have {IMPLAUSIBLE_CAPACITY} or more. Check the unit, which may be bit/s", huge)
    likely = [quoted(link.name) for link in scenario.links if link.failure_probability > 0.5]
    report.warn_any("Links that are down more than half of the time (is that their availability?)", likely)


def _check_flows(scenario: Scenario, tables: Sequence[Table], report: Report) -> None:
    flows = scenario.flows
    capacities = [link.capacity for link in scenario.links if link.capacity]
    if not flows:
        report.notice("There are no flows. Add some, or generate gravity traffic.")
        return
    one_way = len(_flows_without_return(flows))
    if one_way > max(1, len(flows) / 2) and not scenario.synthetic_traffic:
        # Headings such as "A End" imply no direction, so the service may well be two-way.
        undirected = any(table.kind == "flows" and not _DIRECTED.search(table.key("source")) for table in tables)
        add_notice = report.warn if undirected else report.notice
        add_notice(
            f"Each flow goes one way, and {'none has a' if one_way == len(flows) else 'most have no'} return flow. "
            "If the demands are two-way, mirror them."
        )
    if any(flow.max_latency_ms is not None for flow in flows) and not any(link.latency_ms for link in scenario.links):
        report.warn("Flows have latency limits, but no link has a latency, so the limits are always met.")
    if capacities and not scenario.synthetic_traffic and len(capacities) == len(scenario.links):
        largest = max(flow.demand for flow in flows)
        if 0 < largest * UNIT_MISMATCH_RATIO <= min(capacities) or largest > UNIT_MISMATCH_RATIO * max(capacities):
            demand, low, high = (
                wording.bandwidth(rate, scenario.unit) for rate in (largest, min(capacities), max(capacities))
            )
            report.warn(f"The largest demand is {demand}, on links of {low} to {high}. Check the units.")
