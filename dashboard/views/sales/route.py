"""A sale on the map: its route, what is in the way, and choosing its ends by clicking."""

from dataclasses import replace
from functools import partial
from itertools import chain

from dashboard.charts.map_looks import FROM, FULL, MUTED
from dashboard.charts.network_map import NetworkMap, network_map
from dashboard.charts.result_maps import protection_map, route_map
from dashboard.ui.computed import computed
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import Form
from dashboard.ui.session import page_memory
from dashboard.views.network.drawing import place_fields
from dashboard.views.sales.fields import SITES_FORM
from fave_core import Flow, Scenario, simulate
from fave_core.formats.values.places import coordinates_text
from fave_core.model.ends import SITE_MARK, routers_behind, site_ends
from fave_core.model.risks import elements, find_elements
from fave_core.model.scenario import flows_compete
from fave_core.planning.sales.enquiry import MAX_SITES
from fave_core.planning.sales.obstacle import Obstacle
from fave_core.planning.sales.offers import Offer
from fave_core.routing.simulation import Hop

IN_THE_WAY = replace(FULL, legend="The link in the way")
CUSTOMER = replace(FROM, sign="", legend="The customer's sites")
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


def offer_map(offer: Offer) -> NetworkMap:
    """The primaries of all of its flows, and their backups."""
    scenario = offer.design.scenario
    flows = offer.design.flows
    routes = [list(chain(*alike)) for alike in zip(*offer.routes_of.values(), strict=True)]
    shared = {scenario.links[link].name for risk in offer.shared for link in risk.links}
    sites = dict.fromkeys((flow.source for flow in flows), CUSTOMER) if len(flows) > 2 else None
    return protection_map(scenario, flows[0], routes, shared, sites)


def _route(scenario: Scenario, flow: Flow) -> tuple[Hop, ...]:
    """Routes do not depend on load, so the other flows are left out."""
    return simulate(replace(scenario, flows=(flow,))).route(flow.name)


def clicked_node(names: list[str]) -> str | None:
    kind, _, name = names[0].partition(":")
    return name if kind == "node" else None


def _clicked_end(scenario: Scenario, names: list[str]) -> str | None:
    """A node, a site, or the coordinates of a place on the map. `scenario` is the one that is drawn."""
    kind, _, name = names[0].partition(":")
    if kind == "site":
        return name + SITE_MARK if name + SITE_MARK in site_ends(scenario) else name
    if kind == "place":
        return coordinates_text(**place_fields(scenario, *map(float, name.split())))
    return clicked_node(names)


def show_sale_map(scenario: Scenario, figure: NetworkMap, form_name: str | None) -> None:
    """Clicks fill in that form: two of them make a pair, and each adds a site to a deal or takes it out."""
    if form_name is None:
        show_figure(figure, "sale-map")
        return
    memory = page_memory("picking")
    asked = (form_name, Form(form_name).values)
    if memory.get("for") != asked:
        memory.clear()

    def pick(names: list[str]) -> None:
        if (end := _clicked_end(scenario, names)) is None:
            return
        form = Form(form_name)
        if form_name == SITES_FORM:
            sites = form.values.get("sites", [])
            form.fill(sites=[site for site in sites if site != end] if end in sites else [*sites, end][:MAX_SITES])
        elif (source := memory.pop("source", None)) is None:
            memory.update({"source": end, "for": asked})
        elif source != end:
            form.fill(source=source, target=end)

    anywhere = ", on or off the network" if figure.scene["geographic"] else ""
    if form_name == SITES_FORM:
        title = f"Click to add a site{anywhere}"
        hint = "Click to add it to the deal, or to take it out"
    elif source := memory.get("source"):
        figure = network_map(
            scenario, nodes={node.name: FROM for node in routers_behind(scenario, source)}, default=MUTED
        )
        title = f"From {source}. Now click the other end"
        hint = "Click to end the sale there"
    else:
        title = f"Click two ends{anywhere}"
        hint = "Click to start a sale there"
    # Under max-flow routing a site cannot be an end, so a click opens it.
    picks = {"picksSites": flows_compete(scenario), "picksPlaces": figure.scene["geographic"]}
    show_figure(replace(figure, scene=figure.scene | picks | {"title": title}), "sale-map", on_click=pick, hint=hint)
