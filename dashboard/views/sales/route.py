"""A sale on the map: its route, and what is in the way."""

from dataclasses import replace
from functools import partial

from dashboard.charts.map_looks import FULL
from dashboard.charts.network_map import NetworkMap
from dashboard.charts.result_maps import route_map
from dashboard.ui.computed import computed
from fave_core import Flow, Scenario, simulate
from fave_core.model.risks import elements, find_elements
from fave_core.planning.sales.obstacle import Obstacle
from fave_core.routing.simulation import Hop

IN_THE_WAY, WEAK_POINT = replace(FULL, legend="The link in the way"), replace(FULL, legend="The weak point")


def sale_map(scenario: Scenario, flow: Flow, obstacle: Obstacle | None = None) -> NetworkMap:
    route = computed("Routing", partial(_route, scenario, flow), scenario, flow)
    if obstacle is None or obstacle.name is None:
        return route_map(scenario, flow, route)
    if obstacle.full:
        is_on_route = any(hop.link == obstacle.name for hop in route)
        look = replace(IN_THE_WAY, legend=f"{IN_THE_WAY.legend}, on the route") if is_on_route else IN_THE_WAY
        return route_map(scenario, flow, route, trouble=[obstacle.name], trouble_look=look)
    every = elements(scenario)
    [index] = find_elements(every, [obstacle.name])
    links = [scenario.links[link].name for link in every[index].affected_links]
    return route_map(scenario, flow, route, trouble=links, trouble_look=WEAK_POINT)


def _route(scenario: Scenario, flow: Flow) -> tuple[Hop, ...]:
    """Routes do not depend on load, so the other flows are left out."""
    return simulate(replace(scenario, flows=(flow,))).route(flow.name)
