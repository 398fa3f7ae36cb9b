"""A sale to open the page with: between busy places, and small enough that the answer may well be yes."""

import math
from collections import defaultdict
from typing import NamedTuple

from fave_core import Flow, Scenario
from fave_core.routing.simulation import Simulation

# The largest flows, whose ends are the places that a customer is likely to ask about.
MAX_FLOWS_TRIED = 40
# Of the room on the route's fullest link. Most of that room is needed when something fails.
SHARE_OF_ROOM = 0.05


class Suggestion(NamedTuple):
    """`flow` is an existing flow between the two, if there is one."""

    source: str
    target: str
    demand: float
    flow: str | None


def suggest_sale(scenario: Scenario, usual: Simulation | None) -> Suggestion:
    """Of the largest flows between two sites, the one whose route is least loaded."""
    capacities = [link.capacity for link in scenario.links if link.capacity]
    room, flows = min(capacities, default=1 / SHARE_OF_ROOM), _largest_between_sites(scenario)
    if not flows:
        return Suggestion(scenario.links[0].source, scenario.links[0].target, _round_figure(SHARE_OF_ROOM * room), None)
    flow = flows[0]
    if usual:
        loads = {(load.name, load.source): load for load in usual.links}
        routes = {each: [loads[hop.link, hop.source] for hop in usual.route(each.name)] for each in flows}
        flow = min(flows, key=lambda each: max((load.utilization for load in routes[each]), default=math.inf))
        spare = min((load.capacity - load.offered for load in routes[flow] if load.capacity), default=0)
        room = spare if spare > 0 else room
    return Suggestion(flow.source, flow.target, _round_figure(SHARE_OF_ROOM * room), flow.name)


def _largest_between_sites(scenario: Scenario) -> list[Flow]:
    """A place on a spur comes last, since one failure cuts it off whatever is sold."""
    places, neighbours = {node.name: node.site or node.name for node in scenario.nodes}, defaultdict(set)
    for link in scenario.links:
        neighbours[places[link.source]].add(places[link.target])
        neighbours[places[link.target]].add(places[link.source])
    spurs = {place for place in places.values() if len(neighbours[place] - {place}) < 2}

    def is_typical(flow: Flow) -> bool:
        ends = {places[flow.source], places[flow.target]}
        return len(ends) == 2 and not ends & spurs

    flows = list(filter(is_typical, scenario.flows)) or scenario.flows
    return sorted(flows, key=lambda flow: -flow.demand)[:MAX_FLOWS_TRIED]


def _round_figure(value: float) -> float:
    """Down to 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * next((lead for lead in (5, 2) if lead * power <= value), 1)
