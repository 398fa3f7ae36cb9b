"""The one or two directions of a link, each with its own capacity and metric."""

import math
from typing import NamedTuple

from fave_core.model.rows import Link


class Direction(NamedTuple):
    source: str
    target: str
    capacity: float | None
    metric: float


def link_directions(link: Link) -> tuple[Direction, ...]:
    """From source to target and then, for a duplex link, back."""
    forward = Direction(link.source, link.target, link.capacity, link.metric)
    if not link.duplex:
        return (forward,)
    back = Direction(
        link.target, link.source, link.reverse_capacity or link.capacity, link.reverse_metric or link.metric
    )
    return forward, back


def capacities_each_way(link: Link) -> tuple[float, float]:
    """From its source, and back. No limit is infinity, and a one-way link's is given twice."""
    ways = link_directions(link)
    return ways[0].capacity or math.inf, ways[-1].capacity or math.inf
