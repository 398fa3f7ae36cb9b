"""The shortest-path trees with nothing down, and each flow's latency on them."""

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.routing.kernels import arrays
from fave_core.routing.kernels.arrays import NONE, Baseline, Graph, Traffic, new_outage, ordinary_flows
from fave_core.routing.kernels.least_metric import build_baseline
from fave_core.runtime.arrays import Floats, Integers, Records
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
        trees=arrays.new_tree_entries(route_entries.shape),
        order=np.full(route_entries.shape, NONE, np.int32),
        load=np.zeros(len(graph.arcs)),
        disconnected=np.zeros(word_count(len(flows)), np.uint64),
        slow=np.zeros(word_count(len(flows)), np.uint64),
    )
    routes = arrays.new_routes(graph, empty)
    build_baseline(graph, traffic, new_outage(graph), routes, empty)
    for field in ("distance", "first_hop", "next_hop_count"):
        empty.trees[field] = routes.route_entries[field]
    empty.trees["node"] = np.arange(nodes)
    return empty._replace(route_entries=routes.route_entries, load=routes.load, slow=routes.slow)


def flow_latencies(graph: Graph, traffic: Traffic) -> Floats:
    """Of each flow's slowest path, in the scenario's order. It is infinite for a flow with no route."""
    arc_latencies = new_outage(graph).latency
    ordinary = ordinary_flows(traffic)
    by_position = np.full(len(traffic.flows), np.inf)
    slowest = _slowest(graph, traffic, traffic.targets, arc_latencies)
    by_position[ordinary] = slowest[trees_of(traffic, ordinary), traffic.flows["source"][ordinary]]
    paths = traffic.paths
    if len(paths.flows):
        steps = paths.steps
        is_leg = steps["link"] == NONE
        legs = steps[is_leg]
        by_step = np.zeros(len(steps))
        by_step[is_leg] = _slowest(graph, traffic, paths.targets, arc_latencies)[legs["tree"], legs["source"]]
        by_step[~is_leg] = arc_latencies[graph.link_arcs[steps["link"][~is_leg], steps["direction"][~is_leg]]]
        path_count = len(paths.step_start) - 1
        by_path = np.bincount(np.repeat(np.arange(path_count), np.diff(paths.step_start)), by_step, path_count).tolist()
        for position, first, end in paths.flows[["position", "first_path", "end_path"]].tolist():
            by_position[position] = next((each for each in by_path[first:end] if each < np.inf), np.inf)
    return by_position[np.argsort(traffic.flows["index"])]


def _slowest(graph: Graph, traffic: Traffic, targets: Records, arc_latencies: Floats) -> Floats:
    """[tree, node] -> the latency of the slowest route from the node to the tree's target."""
    entries = route_without_failure(graph, traffic._replace(targets=targets), np.zeros(0, np.int64)).route_entries
    tails = graph.arcs["tail"]
    heads = graph.arcs["head"]
    hop_counts = entries["next_hop_count"][:, tails]
    distances = entries["distance"]
    is_shortest = graph.arcs["metric"] + distances[:, heads] <= distances[:, tails] * (1 + TOLERANCE)
    is_first = entries["first_hop"][:, tails] == np.arange(len(tails))
    trees, arcs = np.nonzero(np.where(hop_counts > 1, is_shortest, is_first & (hop_counts > 0)))
    slowest = np.where(entries["next_hop_count"] > 0, 0.0, np.inf)
    slowest[np.arange(len(targets)), targets["node"]] = 0.0
    for _ in range(entries.shape[1]):  # Each pass settles the nodes that are one hop further away.
        before = slowest.copy()
        np.maximum.at(slowest, (trees, tails[arcs]), arc_latencies[arcs] + before[trees, heads[arcs]])
        if np.array_equal(slowest, before):
            break
    return slowest
