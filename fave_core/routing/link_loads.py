"""From the loads on arcs to the loads on links."""

import numpy as np

from fave_core.routing.kernels.arrays import NONE, Graph, Outage
from fave_core.runtime.arrays import Floats


def link_loads(graph: Graph, outage: Outage, arc_loads: Floats) -> Floats:
    """[link, direction]. A bundle's load is split by capacity, or equally among its unlimited members."""
    arc_of = np.repeat(np.arange(len(graph.arcs)), np.diff(graph.member_start))
    links = graph.members["link"]
    share = outage.link_share[links]
    capacity = np.where(share > 0, graph.members["capacity"], 0.0) * share
    weight = np.where(np.isinf(outage.capacity[arc_of]), np.isinf(capacity), capacity)
    total = np.bincount(arc_of, weight, len(graph.arcs))[arc_of]
    loads = np.zeros(graph.link_arcs.shape)
    direction = graph.members["direction"]
    loads[links, direction] = arc_loads[arc_of] * np.divide(weight, total, out=np.zeros(len(total)), where=total > 0)
    return loads


def link_utilizations(graph: Graph, outage: Outage, arc_loads: Floats) -> Floats:
    """Load over capacity in each link's busier direction; 0 for a link that is down or unlimited."""
    by_arc = np.divide(arc_loads, outage.capacity, out=np.zeros(len(arc_loads)), where=outage.capacity > 0)
    by_direction = np.where(graph.link_arcs == NONE, 0.0, by_arc[graph.link_arcs])
    return np.where(outage.link_down, 0.0, by_direction.max(axis=1))
