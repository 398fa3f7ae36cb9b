"""What a scenario has, in a sentence, with warnings of anything that would make its results misleading."""

import networkx as nx

from dashboard.charts.style import Tone
from fave_core import Scenario
from fave_core.model.risks import elements
from fave_core.model.scenario import flows_compete, slot_grid, traffic_varies
from fave_core.text import wording

ROUTING = {"shortest-path": "Shortest path", "ecmp": "ECMP", "max-flow": "Maximum flow"}


def contents(scenario: Scenario) -> str:
    """'12 nodes, 30 links and 132 flows'."""
    tables = {"node": scenario.nodes, "link": scenario.links, "flow": scenario.flows}
    groups = {"risk group": scenario.risk_groups} if scenario.risk_groups else {}
    return wording.listing([wording.count(len(rows), noun) for noun, rows in (tables | groups).items()])


def summary(scenario: Scenario) -> tuple[str, str, Tone]:
    """The headline, its detail and its tone."""
    if not scenario.nodes:
        return (
            "This scenario is empty.",
            "Click in the drawing to add nodes, paste into the tables, or import.",
            "neutral",
        )
    headline = contents(scenario)
    if scenario.flows:
        demand = wording.bandwidth(sum(flow.demand for flow in scenario.flows), scenario.unit)
        headline += f", with {demand} of {'synthetic ' * scenario.synthetic_traffic}demand"
        if deduced := sum(flow.deduced for flow in scenario.flows):
            headline += f"; {deduced:,} of the flows {wording.is_or_are(deduced)} deduced"
    warnings = _warnings(scenario)
    detail = " ".join(
        [f"Routing: {ROUTING[scenario.routing]}.", *_variation(scenario), *(warnings or [_risks(scenario)])]
    )
    return f"{headline}.", detail, "unsure" if warnings else "neutral"


def _variation(scenario: Scenario) -> list[str]:
    slots = slot_grid(scenario)
    if not slots or not traffic_varies(scenario):
        return []
    varying = wording.count(sum(bool(flow.profile) for flow in scenario.flows), "flow varies", "flows vary")
    return [f"{varying} over {wording.duration(slots.count * slots.minutes * 60)}."]


def _risks(scenario: Scenario) -> str:
    probabilities = [link.failure_probability for link in scenario.links]
    least = wording.downtime(min(probabilities))
    most = wording.downtime(max(probabilities))
    time_down = least if least == most else f"{least} to {most}"
    return f"Each link is down {time_down} a year, not counting its nodes and risk groups."


def _warnings(scenario: Scenario) -> list[str]:
    if not scenario.links:
        return ["There are no links yet: choose Draw link, or fill in the Links table."]
    graph = nx.empty_graph(node.name for node in scenario.nodes)
    graph.add_edges_from((link.source, link.target) for link in scenario.links)
    warnings = []
    if (parts := nx.number_connected_components(graph)) > 1:
        warnings.append(f"The network is in {parts:,} unconnected parts.")
    if not scenario.flows:
        warnings.append("There are no flows yet: type or import some, deduce them from counters, or generate traffic.")
    if not flows_compete(scenario) and any(flow.paths or flow.max_loss for flow in scenario.flows):
        warnings.append("This routing ignores the flows' paths and max loss.")
    if scenario.profiles and not flows_compete(scenario):
        warnings.append("It judges each flow at its demand, whatever its profile.")
    if unpinned := [flow.name for flow in scenario.flows if not flow.fallback and not flow.paths]:
        warnings.append(f"With no path, these reroute although Fallback is off: {wording.listing(unpinned, 3)}.")
    if likely := [element.name for element in elements(scenario) if 0.5 < element.probability < 1]:
        warnings.append(f"Down most of the time: {wording.listing(likely, 3)}. Was an availability typed there?")
    if not any(element.probability for element in elements(scenario)):
        warnings.append("Nothing can fail: every failure probability is 0.")
    return warnings
