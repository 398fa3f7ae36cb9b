"""Lists, for each arc that may be overloaded, the flows that cross it and their shares: all that the sharing needs.

Flows are first marked in a bit set, and then read out of it. That sorts them by their position in the traffic.
"""

from fave_core.routing.kernels.arrays import NONE, Crossings, Graph, Outage, Routes, Traffic
from fave_core.routing.kernels.detour_arrays import Rerouting
from fave_core.routing.kernels.path_arrays import PathState
from fave_core.routing.kernels.trees import is_next_hop
from fave_core.runtime.arrays import Records
from fave_core.runtime.bitsets import ONE, has_bit, lowest_item, set_bit
from fave_core.runtime.compilation import ZERO, inlined


@inlined
def _listed(crossings: Crossings, state: int) -> int:
    """How many crossings there are, up to this state's so far."""
    rows = crossings.arc_start[state + 1]
    return crossings.arcs[rows - 1].end if rows else ZERO


@inlined
def open_state(crossings: Crossings, state: int) -> bool:
    """False where the lists are too full to begin another state."""
    if state + 1 >= len(crossings.arc_start):
        return False
    crossings.arc_start[state + 1] = crossings.arc_start[state]
    return 2 * crossings.arc_start[state] <= len(crossings.arcs) and 2 * _listed(crossings, state) <= len(
        crossings.flow
    )


@inlined
def is_listed(outage: Outage, routes: Routes, arc: int, fullness: float) -> bool:
    return (routes.load[arc] > outage.capacity[arc] * fullness) & (outage.capacity[arc] > 0)


@inlined
def has_room_for_arc(crossings: Crossings, state: int) -> bool:
    return _listed(crossings, state) + len(crossings.share_of) <= len(crossings.flow)


@inlined
def mark_crossing(crossings: Crossings, flow: int, share: float) -> None:
    crossings.share_of[flow] = share
    set_bit(crossings.marked, flow)


@inlined
def mark_pair(traffic: Traffic, crossings: Crossings, flow: int, share: float) -> None:
    """Mark a flow, and those with the same ends, as crossing the arc in hand."""
    while flow != NONE:
        mark_crossing(crossings, flow, share)
        flow = traffic.flows[flow].next


@inlined
def mark_rerouted(traffic: Traffic, rerouting: Rerouting, crossings: Crossings, arc: int) -> None:
    """Mark the flows whose hops over this arc were traced for this very state."""
    hop = rerouting.last_hop[arc]
    while hop != NONE:
        mark_pair(traffic, crossings, ZERO + rerouting.hop_links[hop].first_flow, rerouting.hop_share[hop])
        hop = rerouting.hop_links[hop].previous


@inlined
def close_arc(traffic: Traffic, outage: Outage, paths: PathState, crossings: Crossings, state: int, arc: int) -> None:
    """Add the flows that have paths of their own to those marked, and list them all."""
    if len(traffic.paths.flows):
        normal = paths.normal
        for at in range(normal.crossing_start[arc], normal.crossing_start[arc + 1]):
            if not has_bit(paths.rerouting.moved, normal.crossing_flow[at]):
                flow = ZERO + traffic.paths.flows[normal.crossing_flow[at]].position
                mark_crossing(crossings, flow, normal.crossing_share[at])
        mark_rerouted(traffic, paths.rerouting, crossings, arc)
    count = _listed(crossings, state)
    row = crossings.arcs[crossings.arc_start[state + 1]]
    row.arc = arc
    row.capacity = outage.capacity[arc]
    row.start = count
    for word in range(len(crossings.marked)):
        bits = crossings.marked[word]
        crossings.marked[word] = 0
        while bits:
            flow = lowest_item(bits, word)
            bits &= bits - ONE
            crossings.flow[count] = flow
            crossings.share[count] = crossings.share_of[flow]
            count += 1
    row.end = count
    crossings.arc_start[state + 1] += 1


@inlined
def _count_hops_towards(
    graph: Graph, outage: Outage, routes: Routes, crossings: Crossings, tree: Records, tail: int
) -> None:
    """For each node upstream of `tail`, count the next hops that lead there."""
    crossings.upstream[0] = tail
    size = 1
    while size:
        size -= 1
        node = crossings.upstream[size]
        for k in range(graph.in_start[node], graph.in_start[node + 1]):
            arc, upstream = graph.incoming[k].arc, graph.incoming[k].tail
            if is_next_hop(tree, upstream, node, arc, outage.metric[arc]):
                mark = routes.nodes[upstream]
                mark.hops_left += 1
                crossings.upstream[size] = upstream
                size += mark.hops_left == 1


@inlined
def _walk_upstream(
    graph: Graph, traffic: Traffic, outage: Outage, routes: Routes, crossings: Crossings, tree: Records, tail: int
) -> None:
    """Mark one target's flows over a next hop of `tail`. A node's share is final once its next hops are all visited."""
    if graph.ecmp:
        _count_hops_towards(graph, outage, routes, crossings, tree, tail)
    crossings.upstream[0] = tail
    size = 1
    visited = 0
    routes.nodes[tail].value = 1.0
    while visited < size:
        node = crossings.upstream[visited]
        visited += 1
        share = routes.nodes[node].value / tree[node].next_hop_count if graph.ecmp else 1.0
        routes.nodes[node].value = 0.0
        mark_pair(traffic, crossings, ZERO + tree[node].first_flow, share)
        for k in range(graph.in_start[node], graph.in_start[node + 1]):
            arc, upstream = graph.incoming[k].arc, graph.incoming[k].tail
            crossings.upstream[size] = upstream
            if not graph.ecmp:
                size += tree[upstream].first_hop == arc
            elif is_next_hop(tree, upstream, node, arc, outage.metric[arc]):
                mark = routes.nodes[upstream]
                mark.value += share
                mark.hops_left -= 1
                size += mark.hops_left == 0


@inlined
def mark_from_trees(
    graph: Graph, traffic: Traffic, outage: Outage, routes: Routes, crossings: Crossings, arc: int
) -> None:
    ends = graph.arcs[arc]
    for target in range(len(traffic.targets)):
        tree = routes.route_entries[target]
        if is_next_hop(tree, ends.tail, ends.head, arc, outage.metric[arc]):
            _walk_upstream(graph, traffic, outage, routes, crossings, tree, ZERO + ends.tail)
