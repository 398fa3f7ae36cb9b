"""Lists, for each arc that may be overloaded, the flows that cross it and their shares: all that the sharing needs."""

from fave_core.routing.kernels.arrays import NONE, Crossings, Graph, Outage, Routes, Traffic
from fave_core.routing.kernels.detour_arrays import Rerouting
from fave_core.routing.kernels.path_arrays import PathState
from fave_core.routing.kernels.trees import is_next_hop
from fave_core.runtime.arrays import Records
from fave_core.runtime.bitsets import has_bit, next_flagged
from fave_core.runtime.compilation import ZERO, inlined


@inlined
def listed_so_far(crossings: Crossings, state: int) -> int:
    rows = crossings.arc_start[state + 1]
    return crossings.arcs[rows - 1].end if rows else ZERO


@inlined
def open_state(crossings: Crossings, state: int) -> bool:
    """False where the lists are too full to begin another state."""
    if state + 1 >= len(crossings.arc_start):
        return False
    crossings.arc_start[state + 1] = rows = crossings.arc_start[state]
    return 2 * rows <= len(crossings.arcs) and 2 * listed_so_far(crossings, state) <= len(crossings.flow)


@inlined
def flag_arcs_to_list(outage: Outage, routes: Routes, crossings: Crossings, fullness: float) -> int:
    """Returns the first of them."""
    for arc in range(len(routes.load)):
        crossings.is_listed[arc] = (routes.load[arc] > outage.capacity[arc] * fullness) & (outage.capacity[arc] > 0)
    return next_flagged(crossings.is_listed, ZERO)


@inlined
def has_room_for_arc(traffic: Traffic, crossings: Crossings, state: int) -> bool:
    return listed_so_far(crossings, state) + len(traffic.flows) < len(crossings.flow)


@inlined
def list_pair(traffic: Traffic, crossings: Crossings, flow: int, share: float, count: int) -> int:
    """List a flow, and those with the same ends, after `count` crossings. Returns the new count, as the others do."""
    while flow != NONE:
        crossings.flow[count], crossings.share[count] = flow, share
        count += 1
        flow = traffic.flows[flow].next
    return count


@inlined
def list_rerouted(traffic: Traffic, rerouting: Rerouting, crossings: Crossings, arc: int, count: int) -> int:
    """List the flows whose hops over this arc were traced for this very state."""
    hop = rerouting.last_hop[arc]
    while hop != NONE:
        links = rerouting.hop_links[hop]
        count = list_pair(traffic, crossings, ZERO + links.first_flow, rerouting.hop_share[hop], count)
        hop = links.previous
    return count


@inlined
def close_arc(
    traffic: Traffic, outage: Outage, paths: PathState, crossings: Crossings, state: int, arc: int, count: int
) -> None:
    """List the flows that have paths of their own, and then the arc."""
    if len(traffic.paths.flows):
        normal = paths.normal
        for at in range(normal.crossing_start[arc], normal.crossing_start[arc + 1]):
            if not has_bit(paths.rerouting.moved, normal.crossing_flow[at]):
                flow = ZERO + traffic.paths.flows[normal.crossing_flow[at]].position
                count = list_pair(traffic, crossings, flow, normal.crossing_share[at], count)
        count = list_rerouted(traffic, paths.rerouting, crossings, arc, count)
    row = crossings.arcs[crossings.arc_start[state + 1]]
    row.arc = arc
    row.capacity = outage.capacity[arc]
    row.start, row.end = listed_so_far(crossings, state), count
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
    graph: Graph,
    traffic: Traffic,
    outage: Outage,
    routes: Routes,
    crossings: Crossings,
    tree: Records,
    tail: int,
    count: int,
) -> int:
    """List one target's flows over a next hop of `tail`. A node's share is final once its next hops are all visited."""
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
        count = list_pair(traffic, crossings, ZERO + tree[node].first_flow, share, count)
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
    return count


@inlined
def list_from_trees(
    graph: Graph, traffic: Traffic, outage: Outage, routes: Routes, crossings: Crossings, arc: int, count: int
) -> int:
    ends = graph.arcs[arc]
    for target in range(len(traffic.targets)):
        tree = routes.route_entries[target]
        if is_next_hop(tree, ends.tail, ends.head, arc, outage.metric[arc]):
            count = _walk_upstream(graph, traffic, outage, routes, crossings, tree, ZERO + ends.tail, count)
    return count
