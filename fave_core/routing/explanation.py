"""Rates, routes and loads, read from a workspace that has just routed one state."""

import numpy as np

from fave_core.routing.baseline import trees_of
from fave_core.routing.kernels.arrays import Baseline, Traffic, ordinary_flows
from fave_core.routing.kernels.least_metric import carry, find_moved
from fave_core.routing.paths import PathRouting
from fave_core.routing.router import RoutedState
from fave_core.routing.traffic import sent_in_slot
from fave_core.routing.workspace import Workspace
from fave_core.runtime.arrays import Floats


def explain_state(
    traffic: Traffic, baseline: Baseline, paths: PathRouting | None, work: Workspace, slot: int
) -> RoutedState:
    """The trees must have been repaired for the state, and the slot shared out."""
    flows = traffic.flows
    graph = work.graph
    route_entries = work.routes.route_entries
    ordinary = ordinary_flows(traffic)
    farthest_first = np.argsort(-route_entries["distance"], axis=1)
    tree_of = trees_of(traffic, ordinary)
    sources = flows["source"][ordinary]

    moved_nodes = np.zeros(route_entries.shape, np.bool_)
    find_moved(graph, work.outage, baseline.route_entries, route_entries, farthest_first, moved_nodes)
    connected, moved = np.zeros((2, len(flows)), np.bool_)
    connected[ordinary] = route_entries["next_hop_count"][tree_of, sources] > 0
    moved[ordinary] = moved_nodes[tree_of, sources]
    path_hops = paths.hops(work.paths) if paths else None
    if paths and path_hops:
        connected[path_hops.positions] = True
        moved |= paths.differing(path_hops)

    def loads(amounts: Floats) -> Floats:
        chosen = np.flatnonzero(amounts[ordinary])
        trees, tree_rows = np.unique(tree_of[chosen], return_inverse=True)
        entering = np.zeros((len(trees), route_entries.shape[1]))
        load = np.zeros(len(graph.arcs))
        np.add.at(entering, (tree_rows, sources[chosen]), amounts[ordinary[chosen]])
        carry(graph, work.outage, route_entries[trees], farthest_first[trees], entering, load)
        if path_hops:
            np.add.at(load, path_hops.arcs, amounts[path_hops.positions] * path_hops.shares)
        return load

    sent = sent_in_slot(traffic, flows, slot)
    rates = np.minimum(sent, work.sharing.rate) * connected
    position = np.argsort(flows["index"])
    return RoutedState(
        graph=graph,
        outage=work.outage,
        rates=rates[position],
        offered=loads(sent),
        carried=loads(rates),
        rerouted=(moved & connected)[position],
        arc_shares=lambda flow: loads((flows["index"] == flow).astype(np.float64)),
    )
