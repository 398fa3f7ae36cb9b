"""Which parallel links are one next hop."""

from typing import NamedTuple

from fave_core.model.directions import link_directions
from fave_core.model.rules import TOLERANCE
from fave_core.model.scenario import Scenario


class Member(NamedTuple):
    """One direction of a link, by the link's number: 0 is from its source, and 1 is back."""

    link: int
    direction: int
    capacity: float | None


class Bundle(NamedTuple):
    """One next hop. A link that is bundled with no other is a bundle of one."""

    source: str
    target: str
    metric: float
    members: list[Member]


def bundles(scenario: Scenario) -> list[Bundle]:
    """In the order that breaks ties: by the names of the source, of the target, and of the first link."""
    directions = [
        (way.source, way.target, way.metric, link.name, Member(index, direction, way.capacity))
        for index, link in enumerate(scenario.links)
        for direction, way in enumerate(link_directions(link))
    ]
    found: list[Bundle] = []
    for source, target, metric, _, member in sorted(directions):
        is_parallel = bool(found) and (found[-1].source, found[-1].target) == (source, target)
        if is_parallel and scenario.parallel_links == "bundle" and metric <= found[-1].metric * (1 + TOLERANCE):
            found[-1].members.append(member)
        else:
            found.append(Bundle(source, target, metric, [member]))
    return sorted(found, key=lambda each: (each.source, each.target, scenario.links[each.members[0].link].name))
