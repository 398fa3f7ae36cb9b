"""A sale on the map: its route, what is in the way, and choosing its ends with two clicks."""

from dataclasses import replace
from functools import partial

from dashboard.charts.map_looks import FROM, FULL, MUTED
from dashboard.charts.network_map import NetworkMap, network_map
from dashboard.charts.result_maps import route_map
from dashboard.ui.computed import computed
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import Form
from dashboard.ui.session import page_memory
from fave_core import Flow, Scenario, simulate
from fave_core.model.risks import elements, find_elements
from fave_core.planning.sales.obstacle import Obstacle
from fave_core.routing.simulation import Hop

IN_THE_WAY = replace(FULL, legend="The link in the way")
WEAK_POINT = replace(FULL, legend="The weak point")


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


def clicked_node(names: list[str]) -> str | None:
    kind, _, name = names[0].partition(":")
    return name if kind == "node" else None


def show_picking_map(scenario: Scenario, figure: NetworkMap, key: str, form_name: str, flow: Flow) -> None:
    """`figure` shows `flow`, which the form asks about. The second click asks again, with the new ends."""
    memory = page_memory(f"picking-{form_name}")
    if memory.get("for") != flow or all(node.name != memory.get("source") for node in scenario.nodes):
        memory.clear()

    def pick(names: list[str]) -> None:
        if (node := clicked_node(names)) is None:
            return
        if (source := memory.pop("source", None)) is None:
            memory.update({"source": node, "for": flow})
        elif source != node:
            Form(form_name).fill(source=source, target=node)

    if source := memory.get("source"):
        figure = network_map(scenario, nodes={source: FROM}, default=MUTED)
        title = "Now click the other end, or the same node to cancel"
        hint = "Click a node to end the sale there"
    else:
        title = "Click two nodes for other ends"
        hint = "Click a node to start a sale there"
    show_figure(replace(figure, scene=figure.scene | {"title": title}), key, on_click=pick, hint=hint)
