"""One pair's route in the current state, traced through the shortest-path tree to its target.

A tree is repaired when a state needs it, in a row of scratch space. The repair starts from the stored tree of the
single failure that changes it most, so only the other failures cost any work. Next hops are chosen as a trace comes by.
Nodes are visited farthest first, so a node's share is complete before it is passed on.
"""

import numpy as np

from fave_core.routing.kernels.arrays import NONE, Graph, Outage, Routes
from fave_core.routing.kernels.detour_arrays import NO_FAILURE, Detours, Rerouting
from fave_core.routing.kernels.trees import (
    choose_next_hops,
    clear_marks,
    find_affected_nodes,
    is_next_hop,
    run_dijkstra,
)
from fave_core.runtime.arrays import Integers, Records
from fave_core.runtime.bitsets import has_bit
from fave_core.runtime.compilation import ZERO, inlined
from fave_core.runtime.heap import drop_first, push

NOT_CHOSEN = -2


@inlined
def start_state(rerouting: Rerouting) -> None:
    sizes = rerouting.sizes[0]
    for hop in range(sizes.hops):
        rerouting.last_hop[rerouting.hop_arc[hop]] = NONE
    sizes.failures = sizes.routes = sizes.hops = 0
    rerouting.moved[:] = 0
    rerouting.conflicts[:] = 0
    rerouting.held[:] = NONE


@inlined
def _start_from_stored_tree(detours: Detours, rerouting: Rerouting, pair: Records, tree: Records) -> int:
    """Returns the failure whose tree it is."""
    normal = rerouting.normal_trees[pair.tree]
    for node in range(len(tree)):
        tree[node] = normal[node]
    best = NO_FAILURE
    starts = detours.entry_start[:, pair.target : pair.target + 2]
    for failure in rerouting.failures[: rerouting.sizes[0].failures]:
        best = failure if starts[failure, 1] - starts[failure, 0] > starts[best, 1] - starts[best, 0] else best
    for k in range(starts[best, 0], starts[best, 1]):
        tree[detours.entries[k].node] = detours.entries[k]
    return best


@inlined
def _repair(
    graph: Graph, detours: Detours, outage: Outage, routes: Routes, rerouting: Rerouting, pair: Records, tree: Records
) -> None:
    count = 0
    already_down = detours.arcs_down[_start_from_stored_tree(detours, rerouting, pair, tree)]
    for arc in outage.down_arcs[: outage.sizes[0].down_arcs]:
        rerouting.other_arcs[count] = arc
        count += not has_bit(already_down, arc)
    affected, orphaned = find_affected_nodes(graph, outage, routes, tree, rerouting.other_arcs[:count])
    run_dijkstra(graph, outage, routes, tree, orphaned)
    for k in range(affected):
        if tree[routes.affected[k]].distance < np.inf:
            tree[routes.affected[k]].first_hop = NOT_CHOSEN
    clear_marks(routes, routes.affected, affected)


@inlined
def add_hop(rerouting: Rerouting, arc: int, share: float) -> None:
    sizes = rerouting.sizes[0]
    rerouting.hop_arc[sizes.hops], rerouting.hop_share[sizes.hops] = arc, share
    sizes.hops += 1


@inlined
def trace_route(
    graph: Graph, detours: Detours, outage: Outage, routes: Routes, rerouting: Rerouting, pair: Records, row: int
) -> None:
    """Add the pair's hops to `rerouting`, which must have room for one on every arc. None if it is disconnected.

    The tree is left in this row of `rerouting.trees`. Pairs that come tree by tree can share one, which stays cached.
    """
    if rerouting.held[row] != pair.tree:
        rerouting.held[row] = pair.tree
        _repair(graph, detours, outage, routes, rerouting, pair, rerouting.trees[row])
    _follow_tree(graph, outage, routes, rerouting, rerouting.trees[row], ZERO + pair.source)


@inlined
def _follow_tree(graph: Graph, outage: Outage, routes: Routes, rerouting: Rerouting, tree: Records, node: int) -> None:
    """Add the hops from a node to the target of a tree whose distances are up to date."""
    share = 1.0
    waiting = ZERO
    while True:
        entry = tree[node]
        if entry.first_hop == NOT_CHOSEN:
            choose_next_hops(graph, outage, tree, node)
        if entry.next_hop_count == 1 and not waiting:  # The usual case needs no heap.
            add_hop(rerouting, ZERO + entry.first_hop, share)
            node = ZERO + graph.arcs[entry.first_hop].head
            continue
        arc = ZERO + entry.first_hop
        left = ZERO + entry.next_hop_count
        while left:
            head = graph.arcs[arc].head
            if is_next_hop(tree, node, head, arc, outage.metric[arc]):
                add_hop(rerouting, arc, share / entry.next_hop_count)
                mark = routes.nodes[head]
                if not mark.affected:
                    mark.affected = True
                    waiting = push(routes.heap, waiting, -tree[head].distance, head)
                mark.value += share / entry.next_hop_count
                left -= 1
            arc += 1
        if not waiting:
            return
        node = ZERO + routes.heap[0].node
        waiting = drop_first(routes.heap, waiting)
        share = routes.nodes[node].value
        routes.nodes[node].value = 0.0
        routes.nodes[node].affected = False


@inlined
def slowest_path(graph: Graph, outage: Outage, routes: Routes, arcs: Integers) -> float:
    """The latency of the slowest path through a route's arcs."""
    slowest = 0.0
    for k in range(len(arcs)):
        ends = graph.arcs[arcs[k]]
        arrival = routes.nodes[ends.tail].value + outage.latency[arcs[k]]
        routes.nodes[ends.head].value = max(routes.nodes[ends.head].value, arrival)
        slowest = max(slowest, arrival)
    for k in range(len(arcs)):
        routes.nodes[graph.arcs[arcs[k]].head].value = 0.0
    return slowest
