"""A site as the end of a flow.

A flow's ends are always nodes. So the customer becomes a node that carries no transit, joined to each of the site's
routers by an unlimited link that never fails. Places joined by a plus, as in "Oslo + Bergen", make one end in the same
way: the Internet behind several exits.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import count

from fave_core.errors import require
from fave_core.model.rows import Flow, Link, Node, is_lan
from fave_core.model.scenario import Scenario, flows_compete
from fave_core.model.shapes import with_shapes_of
from fave_core.model.sites import site_members

EITHER = " + "
# Tells a site from a router that has its name.
SITE_MARK = " (site)"


def site_ends(scenario: Scenario) -> dict[str, list[Node]]:
    """The routers of each site, by the name of the end that stands for it. It may be a node already."""
    attachments = _attachments(scenario)
    routers = {node.name: node for node in scenario.nodes if node.name not in attachments and not is_lan(node)}
    return {
        site + SITE_MARK * (site in routers): members
        for site, members in site_members(routers.values()).items()
        if [node.name for node in members] != [site]
    }


def _attachments(scenario: Scenario) -> set[str]:
    named = {
        node.name
        for node in scenario.nodes
        if node.site and not node.transit and node.name in (node.site, node.site + SITE_MARK)
    }
    real_links = (link for link in scenario.links if link.capacity or link.failure_probability)
    return named.difference(*((link.source, link.target) for link in real_links)) if named else named


def routers_behind(scenario: Scenario, end: str) -> list[Node]:
    """Those of a site, or of places joined by a plus. Empty where any of the names is unknown."""
    places = {node.name: [node] for node in scenario.nodes} | site_ends(scenario)
    parts = (
        [end] if end in places or EITHER.strip() not in end else [part.strip() for part in end.split(EITHER.strip())]
    )
    if not all(part in places for part in parts):
        return []
    return list(dict.fromkeys(router for part in parts for router in places[part]))


def with_ends(scenario: Scenario, ends: Iterable[str]) -> Scenario:
    """The scenario with a node for each of these ends that is a site. Other names are left for the caller to refuse.

    >>> import fave_core as fave
    >>> [link.name for link in with_ends(fave.load_scenario("regional"), ["Oslo", "Geilo"]).links[-2:]]
    ['Oslo / Oslo-1', 'Oslo / Oslo-2']
    """
    for end in sorted(set(ends) - {node.name for node in scenario.nodes}):
        if routers := routers_behind(scenario, end):
            scenario = _attached(scenario, end, routers)
    return scenario


def ready_for(scenario: Scenario, flows: Collection[Flow]) -> Scenario:
    """The scenario with the sites and the shapes that these flows name, so that they can be added to it."""
    return with_shapes_of(with_ends(scenario, (end for flow in flows for end in (flow.source, flow.target))), flows)


def unused_name(wanted: str, taken: Collection[str]) -> str:
    """`wanted`, or else the first free one of 'wanted (2)', 'wanted (3)' and so on."""
    names = (wanted + f" ({number})" * (number > 1) for number in count(1))
    return next(name for name in names if name not in taken)


def _attached(scenario: Scenario, end: str, routers: list[Node]) -> Scenario:
    require(
        flows_compete(scenario),
        f"Under max-flow routing, other flows would take a short cut through {end!r}. "
        f"Give one router, such as {routers[0].name!r}, or choose shortest-path or ECMP.",
    )
    node = Node(name=end, transit=False)
    if end in site_ends(scenario):
        first = routers[0]
        node = replace(node, site=first.site, latitude=first.latitude, longitude=first.longitude, x=first.x, y=first.y)
    taken = {link.name for link in scenario.links}
    # One link with no cost would leave a whole network unpriced.
    cost = 0.0 if all(link.cost is not None for link in scenario.links) else None
    links = (
        Link(
            name=unused_name(f"{end} / {router.name}", taken),
            source=end,
            target=router.name,
            capacity=None,
            failure_probability=0,
            length_km=0,
            cost=cost,
        )
        for router in routers
    )
    return replace(scenario, nodes=(*scenario.nodes, node), links=(*scenario.links, *links))
