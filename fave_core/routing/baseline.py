"""The shortest-path trees with nothing down."""

import numpy as np

from fave_core.routing.kernels import arrays
from fave_core.routing.kernels.arrays import NONE, Baseline, Graph, Traffic
from fave_core.routing.kernels.least_metric import build_baseline
from fave_core.runtime.arrays import Integers
from fave_core.runtime.bitsets import word_count


def trees_of(traffic: Traffic, positions: Integers) -> Integers:
    """The tree that each of these ordinary flows follows."""
    nodes = traffic.targets["node"]
    tree_by_node = np.searchsorted(nodes, np.arange(nodes.max(initial=0) + 1))
    return tree_by_node[traffic.flows["target"][positions]]


def route_without_failure(graph: Graph, traffic: Traffic, positions: Integers) -> Baseline:
    """The trees to the traffic's targets, loaded with the flows at these positions."""
    flows = traffic.flows
    nodes = len(graph.out_start) - 1
    route_entries = arrays.new_route_entries(len(traffic.targets), nodes)
    route_entries["first_hop"] = route_entries["first_flow"] = NONE
    demands = flows["peak"][positions]
    np.add.at(route_entries["local_demand"], (trees_of(traffic, positions), flows["source"][positions]), demands)
    first = positions[np.bincount(flows["next"] + 1, minlength=len(flows) + 1)[1:][positions] == 0]  # of their pairs
    route_entries["first_flow"][trees_of(traffic, first), flows["source"][first]] = first
    empty = Baseline(
        route_entries=route_entries,
        order=np.full(route_entries.shape, NONE, np.int32),
        load=np.zeros(len(graph.arcs)),
        disconnected=np.zeros(word_count(len(flows)), np.uint64),
        slow=np.zeros(word_count(len(flows)), np.uint64),
    )
    routes = arrays.new_routes(graph, empty)
    build_baseline(graph, traffic, arrays.new_outage(graph), routes, empty)
    return empty._replace(route_entries=routes.route_entries, load=routes.load, slow=routes.slow)
