"""Repairs the shortest-path tree to one target after a failure, and moves its traffic. With ECMP the "tree" is an
acyclic graph. `tree` is the row of route entries for that target.

A failure changes few routes, so only these nodes are visited. A node is *affected* when one of its next hops is down
or orphaned, and *orphaned* when all of them are. Dijkstra's algorithm is run over the orphaned nodes alone, and only
the change in load is passed downstream.

Invariant: only orphaned nodes can be farther from the target than before, and afterwards no other node forwards to
one of them.
"""

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.routing.kernels.arrays import NONE, Baseline, Graph, Outage, Routes, Traffic
from fave_core.runtime.arrays import Bits, Integers, Records
from fave_core.runtime.bitsets import ONE, clear_bit, lowest_item, set_bit
from fave_core.runtime.compilation import ZERO, inlined
from fave_core.runtime.heap import drop_first, push

# A change of load this small beside the load itself is rounding error.
ROUNDING = 1e-14


@inlined
def is_on_shortest_path(distance: float, metric: float, distance_beyond: float) -> bool:
    # The second test keeps a tolerated detour from closing a loop.
    return (metric + distance_beyond <= distance * (1 + TOLERANCE)) & (distance_beyond < distance)


@inlined
def is_next_hop(tree: Records, tail: int, head: int, arc: int, metric: float) -> bool:
    """Whether the arc is a next hop of its tail."""
    if tree[tail].next_hop_count > 1:
        return is_on_shortest_path(tree[tail].distance, metric, tree[head].distance)
    return tree[tail].first_hop == arc


@inlined
def _lose_next_hop(routes: Routes, tree: Records, node: int, affected: int, orphaned: int) -> tuple[int, int]:
    mark = routes.nodes[node]
    if not mark.affected:
        mark.affected = True
        mark.hops_left = tree[node].next_hop_count
        routes.affected[affected] = node
        affected += 1
    mark.hops_left -= 1
    if mark.hops_left == 0:
        mark.orphaned = True
        routes.orphaned[orphaned] = node
        orphaned += 1
    return affected, orphaned


@inlined
def find_affected_nodes(
    graph: Graph, outage: Outage, routes: Routes, tree: Records, newly_down: Integers
) -> tuple[int, int]:
    """List the nodes that these arcs leave affected and orphaned, and count each."""
    affected = orphaned = visited = ZERO
    for k in range(len(newly_down)):
        arc = newly_down[k]
        ends = graph.arcs[arc]
        if is_next_hop(tree, ends.tail, ends.head, arc, ends.metric):
            affected, orphaned = _lose_next_hop(routes, tree, ends.tail, affected, orphaned)
    while visited < orphaned:
        node = routes.orphaned[visited]
        visited += 1
        for k in range(graph.in_start[node], graph.in_start[node + 1]):
            arc, tail = graph.incoming[k].arc, graph.incoming[k].tail
            if is_next_hop(tree, tail, node, arc, outage.metric[arc]) and outage.metric[arc] != np.inf:
                affected, orphaned = _lose_next_hop(routes, tree, tail, affected, orphaned)
    return affected, orphaned


@inlined
def clear_marks(routes: Routes, nodes: Integers, count: int) -> None:
    for k in range(count):
        mark = routes.nodes[nodes[k]]
        mark.value = 0.0
        mark.hops_left = 0
        mark.affected = False
        mark.orphaned = False


@inlined
def note_for_undo(routes: Routes, target: int, node: int) -> None:
    note = routes.undo[routes.undo_size[0]]
    note.target, note.node = target, node
    routes.undo_size[0] += 1


@inlined
def undo_repairs(baseline: Baseline, routes: Routes) -> None:
    for k in range(routes.undo_size[0]):
        target, node = routes.undo[k].target, routes.undo[k].node
        routes.route_entries[target, node] = baseline.route_entries[target, node]
    routes.undo_size[0] = 0


@inlined
def _send(routes: Routes, tree: Records, arc: int, head: int, amount: float) -> None:
    routes.load[arc] += amount
    routes.nodes[head].value += amount
    if not routes.nodes[head].orphaned:
        set_bit(routes.dirty, tree[head].rank)


@inlined
def _spread(graph: Graph, outage: Outage, routes: Routes, tree: Records, node: int, amount: float, old: bool) -> None:
    """Send an amount over a node's next hops; with `old`, over those that have just gone down as well."""
    entry = tree[node]
    if entry.next_hop_count == 1:
        _send(routes, tree, entry.first_hop, graph.arcs[entry.first_hop].head, amount)
    elif entry.next_hop_count > 1:
        share = amount / entry.next_hop_count
        for arc in range(entry.first_hop, graph.out_start[node + 1]):
            head = graph.arcs[arc].head
            if is_on_shortest_path(
                entry.distance, graph.arcs[arc].metric if old else outage.metric[arc], tree[head].distance
            ):
                _send(routes, tree, arc, head, share)


@inlined
def withdraw_traffic(graph: Graph, outage: Outage, routes: Routes, tree: Records, affected: int) -> None:
    """Take the affected nodes' traffic off their old next hops."""
    for k in range(affected):
        node = routes.affected[k]
        _spread(graph, outage, routes, tree, node, -tree[node].total_load, True)
        if not routes.nodes[node].orphaned:
            set_bit(routes.dirty, tree[node].rank)


@inlined
def run_dijkstra(graph: Graph, outage: Outage, routes: Routes, tree: Records, orphaned: int) -> int:
    """Dijkstra's algorithm over the orphaned nodes. Lists those that still reach the target, nearest first."""
    for k in range(orphaned):
        entry = tree[routes.orphaned[k]]
        entry.distance = np.inf
        entry.next_hop_count = 0
        entry.first_hop = NONE
    size = settled = ZERO
    for k in range(orphaned):
        node = routes.orphaned[k]
        best = np.inf
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.arcs[arc].head
            best = min(best, np.inf if routes.nodes[head].orphaned else outage.metric[arc] + tree[head].distance)
        if best < np.inf:
            tree[node].distance = best
            size = push(routes.heap, size, best, node)
    while size:
        distance, node = routes.heap[0].distance, routes.heap[0].node
        size = drop_first(routes.heap, size)
        if distance > tree[node].distance:
            continue
        routes.settled[settled] = node
        settled += 1
        for k in range(graph.in_start[node], graph.in_start[node + 1]):
            tail = graph.incoming[k].tail
            via_node = distance + outage.metric[graph.incoming[k].arc]
            if routes.nodes[tail].orphaned & (via_node < tree[tail].distance):
                tree[tail].distance = via_node
                size = push(routes.heap, size, via_node, tail)
    return settled


@inlined
def restart_orphans(routes: Routes, tree: Records, orphaned: int) -> None:
    """All that passed through them has been withdrawn, so each starts again with its own demand."""
    for node in routes.orphaned[:orphaned]:
        routes.nodes[node].value = tree[node].local_demand


@inlined
def choose_next_hops(graph: Graph, outage: Outage, tree: Records, node: int) -> None:
    entry = tree[node]
    next_hop_count, first_hop = 0, NONE
    for arc in range(np.int64(graph.out_start[node + 1]) - 1, np.int64(graph.out_start[node]) - 1, -1):
        least = is_on_shortest_path(entry.distance, outage.metric[arc], tree[graph.arcs[arc].head].distance)
        next_hop_count += least
        first_hop = arc if least else first_hop
    entry.next_hop_count, entry.first_hop = next_hop_count if graph.ecmp else 1, first_hop


@inlined
def reroute_traffic(graph: Graph, outage: Outage, routes: Routes, tree: Records, order: Integers, settled: int) -> None:
    """Give the affected nodes their new next hops and pass the traffic on, farthest node first."""
    for k in range(settled - 1, -1, -1):
        node = routes.settled[k]
        choose_next_hops(graph, outage, tree, node)
        tree[node].total_load = routes.nodes[node].value
        _spread(graph, outage, routes, tree, node, tree[node].total_load, False)
    for word in range(len(routes.dirty)):
        while routes.dirty[word]:
            node = order[lowest_item(routes.dirty[word], word)]
            routes.dirty[word] &= routes.dirty[word] - ONE
            mark = routes.nodes[node]
            amount = mark.value
            mark.value = 0.0
            if mark.affected:
                choose_next_hops(graph, outage, tree, node)
                amount += tree[node].total_load
            # Where the old and the new routes meet again, only rounding is left.
            if abs(amount) > ROUNDING * tree[node].total_load:
                _spread(graph, outage, routes, tree, node, amount, False)


@inlined
def mark_disconnected(traffic: Traffic, routes: Routes, tree: Records, orphaned: int, failed: Bits) -> None:
    for k in range(orphaned):
        entry = tree[routes.orphaned[k]]
        flow = entry.first_flow if entry.next_hop_count == 0 else NONE
        while flow != NONE:
            set_bit(failed, traffic.flows[flow].index)
            flow = traffic.flows[flow].next


@inlined
def mark_slow(
    graph: Graph, traffic: Traffic, outage: Outage, routes: Routes, tree: Records, order: Integers, settled: int
) -> None:
    """Compare each flow's slowest path with its limit. Nearest first: the nodes not orphaned, then the others."""
    for step in range(len(order) + settled):
        node = order[len(order) - 1 - step] if step < len(order) else routes.settled[step - len(order)]
        if node == NONE or (step < len(order) and routes.nodes[node].orphaned):
            continue
        slowest = 0.0
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.arcs[arc].head
            if is_next_hop(tree, node, head, arc, outage.metric[arc]):
                slowest = max(slowest, outage.latency[arc] + routes.nodes[head].value)
        routes.nodes[node].value = slowest
        flow = tree[node].first_flow
        while flow != NONE:
            clear_bit(routes.slow, traffic.flows[flow].index)
            if slowest > traffic.flows[flow].latency_limit * (1 + TOLERANCE):
                set_bit(routes.slow, traffic.flows[flow].index)
            flow = traffic.flows[flow].next
    for node in range(len(order)):
        routes.nodes[node].value = 0.0
