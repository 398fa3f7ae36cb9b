"""Rates, routes, loads and overloads, read from a workspace that has just routed one state."""

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.routing.baseline import trees_of
from fave_core.routing.kernels.arrays import Baseline, Traffic, ordinary_flows
from fave_core.routing.kernels.least_metric import carry, find_moved
from fave_core.routing.paths import PathRouting
from fave_core.routing.router import Overload, RoutedState
from fave_core.routing.traffic import sent_in_slot
from fave_core.routing.workspace import Workspace
from fave_core.runtime.arrays import Floats, Integers, Records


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


def find_overloads(traffic: Traffic, work: Workspace, slot: int) -> list[Overload]:
    graph = work.graph
    crossings = work.crossings
    found = []
    for arc, start, end, capacity in crossings.arcs[: crossings.arc_start[1]].tolist():
        flows = traffic.flows.take(crossings.flow[start:end])
        shares = crossings.share[start:end]
        sent = sent_in_slot(traffic, flows, slot)
        if shares @ sent > capacity * (1 - TOLERANCE):
            links = graph.members["link"][graph.member_start[arc] : graph.member_start[arc + 1]]
            up = links[work.outage.link_share[links] > 0]
            short, needed = _capacities_needed(flows, shares, sent, capacity * (1 - TOLERANCE))
            found.append(Overload(up, work.outage.link_share[up], capacity, flows["index"][short], needed))
    return found


def _capacities_needed(flows: Records, shares: Floats, sent: Floats, capacity: float) -> tuple[Integers, Floats]:
    """The flows that need more than this capacity, and how much.

    A flow gets a rate if the arc has room for all earlier classes, and for its own class up to that same rate. That is
    sufficient whatever happens on other arcs, since they can only hold competitors back.
    """
    short = [np.zeros(0, np.int64)]
    needs = [np.zeros(0)]
    classes = flows["priority"].copy()
    earlier_load = 0.0
    for priority in np.unique(classes):
        members = np.flatnonzero(classes == priority)
        class_load = float(shares[members] @ sent[members])
        if earlier_load + class_load > capacity:
            members = members[np.argsort(sent[members])]
            amounts = sent[members]
            least = np.minimum(1.0, flows["least_share"][members] / (1 - TOLERANCE))
            rates = np.minimum(amounts, flows["demand"][members]) * least
            served = np.searchsorted(amounts, rates)  # Those before it get what they send, and the others the rate.
            loads_before = np.append(0.0, np.cumsum(shares[members] * amounts))
            shares_after = np.cumsum(shares[members][::-1])[::-1]
            needed = earlier_load + loads_before[served] + rates * shares_after[served]
            is_short = (needed > capacity) & (rates > 0)
            short.append(members[is_short])
            needs.append(needed[is_short])
        earlier_load += class_load
    return np.concatenate(short), np.concatenate(needs)
