"""Least-metric routes to one target, repaired only behind the arcs that are down.

A node is *changed* when a next hop of its is down or lost, and *lost* when all of them are. Only lost nodes can
be farther from the target than before, and no node that is not lost forwards to a lost one afterwards.
`tree` is the row of places for one target.
"""

import numpy as np

from fave_core.compiled import ONE, ZERO, Bits, Integers, Records, clear_bit, inlined, lowest_item, set_bit
from fave_core.heap import drop_first, push
from fave_core.routing.kernels.arrays import NONE, TOLERANCE, Graph, Outage, Routes, Traffic


@inlined
def is_least(distance: float, metric: float, distance_beyond: float) -> bool:
    # The second test keeps a tolerated detour from closing a loop.
    return (metric + distance_beyond <= distance * (1 + TOLERANCE)) & (distance_beyond < distance)


@inlined
def forwards(tree: Records, tail: int, head: int, arc: int, metric: float) -> bool:
    """Whether the arc is a next hop of its tail."""
    if tree[tail].fan > 1:
        return is_least(tree[tail].distance, metric, tree[head].distance)
    return tree[tail].hop == arc


@inlined
def _lose_hop(routes: Routes, tree: Records, node: int, changed: int, lost: int) -> tuple[int, int]:
    mark = routes.nodes[node]
    if not mark.changed:
        mark.changed, mark.hops_left = True, tree[node].fan
        routes.changed[changed] = node
        changed += 1
    mark.hops_left -= 1
    if mark.hops_left == 0:
        mark.lost = True
        routes.lost[lost] = node
        lost += 1
    return changed, lost


@inlined
def find_changed(graph: Graph, outage: Outage, routes: Routes, tree: Records) -> tuple[int, int]:
    """List the changed and the lost nodes, and count each."""
    changed = lost = visited = ZERO
    for k in range(outage.sizes[0].dead_arcs):
        arc = outage.dead_arcs[k]
        ends = graph.arcs[arc]
        if forwards(tree, ends.tail, ends.head, arc, ends.metric):
            changed, lost = _lose_hop(routes, tree, ends.tail, changed, lost)
    while visited < lost:
        node = routes.lost[visited]
        visited += 1
        for k in range(graph.in_start[node], graph.in_start[node + 1]):
            arc, tail = graph.incoming[k].arc, graph.incoming[k].tail
            if forwards(tree, tail, node, arc, outage.metric[arc]) and outage.metric[arc] != np.inf:
                changed, lost = _lose_hop(routes, tree, tail, changed, lost)
    return changed, lost


@inlined
def _send(routes: Routes, tree: Records, arc: int, head: int, amount: float) -> None:
    routes.load[arc] += amount
    routes.nodes[head].value += amount
    if not routes.nodes[head].lost:
        set_bit(routes.dirty, tree[head].rank)


@inlined
def _spread(graph: Graph, outage: Outage, routes: Routes, tree: Records, node: int, amount: float, old: bool) -> None:
    """Send an amount over a node's next hops; with `old`, over those that have just gone down as well."""
    place = tree[node]
    if place.fan == 1:
        _send(routes, tree, place.hop, graph.arcs[place.hop].head, amount)
    elif place.fan > 1:
        share = amount / place.fan
        for arc in range(place.hop, graph.out_start[node + 1]):
            head = graph.arcs[arc].head
            if is_least(place.distance, graph.arcs[arc].metric if old else outage.metric[arc], tree[head].distance):
                _send(routes, tree, arc, head, share)


@inlined
def withdraw(graph: Graph, outage: Outage, routes: Routes, tree: Records, changed: int) -> None:
    """Take the changed nodes' traffic off their old next hops."""
    for k in range(changed):
        node = routes.changed[k]
        _spread(graph, outage, routes, tree, node, -tree[node].through, True)
        if not routes.nodes[node].lost:
            set_bit(routes.dirty, tree[node].rank)


@inlined
def settle(graph: Graph, outage: Outage, routes: Routes, tree: Records, lost: int) -> int:
    """Dijkstra's algorithm over the lost nodes. Lists those that still reach the target, nearest first."""
    for k in range(lost):
        place = tree[routes.lost[k]]
        place.distance, place.fan, place.hop = np.inf, 0, NONE
        routes.nodes[routes.lost[k]].value = place.own
    size = settled = ZERO
    for k in range(lost):
        node, best = routes.lost[k], np.inf
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.arcs[arc].head
            best = min(best, np.inf if routes.nodes[head].lost else outage.metric[arc] + tree[head].distance)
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
            tail, via_node = graph.incoming[k].tail, distance + outage.metric[graph.incoming[k].arc]
            if routes.nodes[tail].lost & (via_node < tree[tail].distance):
                tree[tail].distance = via_node
                size = push(routes.heap, size, via_node, tail)
    return settled


@inlined
def _choose_hops(graph: Graph, outage: Outage, tree: Records, node: int) -> None:
    place = tree[node]
    fan, hop = 0, NONE
    for arc in range(np.int64(graph.out_start[node + 1]) - 1, np.int64(graph.out_start[node]) - 1, -1):
        least = is_least(place.distance, outage.metric[arc], tree[graph.arcs[arc].head].distance)
        fan += least
        hop = arc if least else hop
    place.fan, place.hop = fan if graph.splits else 1, hop


@inlined
def reload(graph: Graph, outage: Outage, routes: Routes, tree: Records, order: Integers, settled: int) -> None:
    """Give the changed nodes their new next hops and pass the traffic on, farthest node first."""
    for k in range(settled - 1, -1, -1):
        node = routes.settled[k]
        _choose_hops(graph, outage, tree, node)
        tree[node].through = routes.nodes[node].value
        _spread(graph, outage, routes, tree, node, tree[node].through, False)
    for word in range(len(routes.dirty)):
        while routes.dirty[word]:
            node = order[lowest_item(routes.dirty[word], word)]
            routes.dirty[word] &= routes.dirty[word] - ONE
            mark = routes.nodes[node]
            amount, mark.value = mark.value, 0.0
            if mark.changed:
                _choose_hops(graph, outage, tree, node)
                amount += tree[node].through
            # Where the old and the new routes meet again, only rounding is left.
            if abs(amount) > 1e-14 * tree[node].through:
                _spread(graph, outage, routes, tree, node, amount, False)


@inlined
def mark_disconnected(traffic: Traffic, routes: Routes, tree: Records, lost: int, failed: Bits) -> None:
    for k in range(lost):
        place = tree[routes.lost[k]]
        flow = place.first_flow if place.fan == 0 else NONE
        while flow != NONE:
            set_bit(failed, traffic.flows[flow].index)
            flow = traffic.flows[flow].next


@inlined
def mark_slow(
    graph: Graph, traffic: Traffic, outage: Outage, routes: Routes, tree: Records, order: Integers, settled: int
) -> None:
    """Hold each flow's slowest path against its limit. Nearest first: the nodes not lost, then the settled ones."""
    for step in range(len(order) + settled):
        node = order[len(order) - 1 - step] if step < len(order) else routes.settled[step - len(order)]
        if node == NONE or (step < len(order) and routes.nodes[node].lost):
            continue
        slowest = 0.0
        for arc in range(graph.out_start[node], graph.out_start[node + 1]):
            head = graph.arcs[arc].head
            if forwards(tree, node, head, arc, outage.metric[arc]):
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
