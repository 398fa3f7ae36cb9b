"""Max-min fair rates, by progressive filling.

The rates of one priority class rise together. A flow is *frozen* when it reaches its demand or when an arc that it
crosses is full, and the others rise on. No rate exceeds its demand, so only arcs that are offered more than their
capacity can fill, and only the flows that cross those take part. Even of those, most are small
enough to get their demand before any arc fills. So the flows are first counted in bands, by their order of filling,
and the bands that surely fit are served in one step.

Invariant: an overloaded arc's `remaining` is its capacity less what the frozen flows use of it, and its `weight` is
the sum of the active flows' shares of it. So it fills when their rate reaches `remaining / weight`.
"""

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.routing.kernels.arrays import BANDS, NONE, Graph, Outage, Routes, Sharing, Traffic
from fave_core.routing.kernels.detour_arrays import Rerouting
from fave_core.routing.kernels.path_arrays import PathState
from fave_core.routing.kernels.trees import is_next_hop
from fave_core.runtime.arrays import Bits, Records
from fave_core.runtime.bitsets import ONE, has_bit, lowest_item, set_bit
from fave_core.runtime.compilation import ZERO, inlined


@inlined
def find_overloaded_arcs(outage: Outage, routes: Routes, sharing: Sharing) -> int:
    count = 0
    for arc in range(len(routes.load)):
        # Loads carry rounding from the repair, so an arc that is all but full is shared out too.
        if routes.load[arc] > outage.capacity[arc] * (1 - TOLERANCE) and outage.capacity[arc] > 0:
            sharing.overloaded[count].arc, sharing.overloaded[count].remaining = arc, outage.capacity[arc]
            count += 1
    sharing.overloaded_count[0] = count
    return count


@inlined
def _count_hops_towards(
    graph: Graph, outage: Outage, routes: Routes, sharing: Sharing, tree: Records, tail: int
) -> None:
    """For each node upstream of `tail`, count the next hops that lead there."""
    sharing.upstream[0], size = tail, 1
    while size:
        size -= 1
        node = sharing.upstream[size]
        for k in range(graph.in_start[node], graph.in_start[node + 1]):
            arc, upstream = graph.incoming[k].arc, graph.incoming[k].tail
            if is_next_hop(tree, upstream, node, arc, outage.metric[arc]):
                mark = routes.nodes[upstream]
                mark.hops_left += 1
                sharing.upstream[size] = upstream
                size += mark.hops_left == 1


@inlined
def add_crossings(traffic: Traffic, sharing: Sharing, flow: int, share: float, count: int) -> int:
    """List a flow, and those with the same ends, as crossing the overloaded arc in hand."""
    while flow != NONE:
        crossing = sharing.crossings[count]
        crossing.flow, crossing.share, crossing.load = flow, share, share * traffic.flows[flow].demand
        count += 1
        flow = traffic.flows[flow].next
    return count


@inlined
def add_rerouted_crossings(traffic: Traffic, rerouting: Rerouting, sharing: Sharing, arc: int, count: int) -> int:
    """List the flows whose hops over this arc were traced for this very state."""
    hop = rerouting.last_hop[arc]
    while hop != NONE:
        links = rerouting.hop_links[hop]
        count = add_crossings(traffic, sharing, ZERO + links.first_flow, rerouting.hop_share[hop], count)
        hop = links.previous
    return count


@inlined
def add_path_crossings(traffic: Traffic, paths: PathState, sharing: Sharing, arc: int, count: int) -> int:
    """List the flows with paths of their own that cross this arc."""
    if len(traffic.paths.flows) == 0:
        return count
    normal = paths.normal
    for at in range(normal.crossing_start[arc], normal.crossing_start[arc + 1]):
        if not has_bit(paths.rerouting.moved, normal.crossing_flow[at]):
            flow = ZERO + traffic.paths.flows[normal.crossing_flow[at]].position
            count = add_crossings(traffic, sharing, flow, normal.crossing_share[at], count)
    return add_rerouted_crossings(traffic, paths.rerouting, sharing, arc, count)


@inlined
def _walk_upstream(
    graph: Graph,
    traffic: Traffic,
    outage: Outage,
    routes: Routes,
    sharing: Sharing,
    tree: Records,
    overloaded: int,
    count: int,
) -> int:
    """List one target's flows over an overloaded arc. A node's share is final once its next hops are all visited."""
    tail = graph.arcs[sharing.overloaded[overloaded].arc].tail
    if graph.ecmp:
        _count_hops_towards(graph, outage, routes, sharing, tree, tail)
    sharing.upstream[0], size, visited = tail, 1, 0
    routes.nodes[tail].value = 1.0
    while visited < size:
        node = sharing.upstream[visited]
        visited += 1
        share = routes.nodes[node].value / tree[node].next_hop_count if graph.ecmp else 1.0
        routes.nodes[node].value = 0.0
        count = add_crossings(traffic, sharing, tree[node].first_flow, share, count)
        for k in range(graph.in_start[node], graph.in_start[node + 1]):
            arc, upstream = graph.incoming[k].arc, graph.incoming[k].tail
            sharing.upstream[size] = upstream
            if not graph.ecmp:
                size += tree[upstream].first_hop == arc
            elif is_next_hop(tree, upstream, node, arc, outage.metric[arc]):
                mark = routes.nodes[upstream]
                mark.value += share
                mark.hops_left -= 1
                size += mark.hops_left == 0
    return count


@inlined
def list_crossings(
    graph: Graph,
    traffic: Traffic,
    outage: Outage,
    routes: Routes,
    paths: PathState,
    sharing: Sharing,
    overloaded_count: int,
) -> bool:
    """List each flow's share of each overloaded arc. False where the list needs more room."""
    count = ZERO
    for overloaded in range(overloaded_count):
        if count + len(traffic.flows) > len(sharing.crossings):
            return False
        arc = sharing.overloaded[overloaded].arc
        sharing.overloaded[overloaded].start = count
        for target in range(len(traffic.targets)):
            tree = routes.route_entries[target]
            if is_next_hop(tree, graph.arcs[arc].tail, graph.arcs[arc].head, arc, outage.metric[arc]):
                count = _walk_upstream(graph, traffic, outage, routes, sharing, tree, overloaded, count)
        count = add_path_crossings(traffic, paths, sharing, arc, count)
        sharing.overloaded[overloaded].end = count
    return True


@inlined
def _bands_that_fit(traffic: Traffic, sharing: Sharing, overloaded: Records, limit: int) -> int:
    """How many bands, up to the limit, get their demand before this arc can fill."""
    totals = sharing.bands
    totals[:] = 0.0
    for k in range(overloaded.start, overloaded.end):
        crossing = sharing.crossings[k]
        band = (crossing.flow >> traffic.band_shift) + 1
        totals[band, 0] += crossing.share
        totals[band, 1] += crossing.load
    for band in range(1, BANDS + 1):  # From here on, each row is the total of the bands before it.
        totals[band, 0] += totals[band - 1, 0]
        totals[band, 1] += totals[band - 1, 1]
    while limit:
        still_rising = totals[traffic.bands[limit].class_end, 0] - totals[limit, 0]
        if totals[limit, 1] + still_rising * traffic.bands[limit].demand < overloaded.remaining * (1 - TOLERANCE):
            break
        limit -= 1
    return limit


@inlined
def _serve_small_flows(traffic: Traffic, sharing: Sharing, overloaded_count: int) -> None:
    """Give the bands that fit their demand. Keep only the other flows' crossings, and chain each flow's together."""
    bands = ZERO + BANDS
    for k in range(overloaded_count):
        bands = _bands_that_fit(traffic, sharing, sharing.overloaded[k], bands)
    sharing.crossing_flows[:] = 0
    first_large, count = bands << traffic.band_shift, 0
    for k in range(overloaded_count):
        arc = sharing.overloaded[k]
        start, arc.start, used = arc.start, count, 0.0
        for at in range(start, arc.end):
            flow, share = sharing.crossings[at].flow, sharing.crossings[at].share
            if flow < first_large:
                used += sharing.crossings[at].load
                continue
            state, crossing = sharing.flows[flow], sharing.crossings[count]
            crossing.flow, crossing.overloaded, crossing.share = flow, k, share
            crossing.next = state.first_crossing if has_bit(sharing.crossing_flows, flow) else NONE
            state.first_crossing = count
            set_bit(sharing.crossing_flows, flow)
            count += 1
        arc.end, arc.remaining = count, arc.remaining - used


@inlined
def _activate(sharing: Sharing, flow: int) -> None:
    sharing.flows[flow].frozen = False
    k = sharing.flows[flow].first_crossing
    while k != NONE:
        crossing = sharing.crossings[k]
        sharing.overloaded[crossing.overloaded].weight += crossing.share
        sharing.overloaded[crossing.overloaded].active_flows += 1
        k = crossing.next


@inlined
def _freeze(sharing: Sharing, flow: int, rate: float) -> None:
    sharing.flows[flow].frozen, sharing.flows[flow].rate = True, rate
    k = sharing.flows[flow].first_crossing
    while k != NONE:
        crossing = sharing.crossings[k]
        overloaded = sharing.overloaded[crossing.overloaded]
        overloaded.remaining -= crossing.share * rate
        overloaded.weight -= crossing.share
        overloaded.active_flows -= 1
        k = crossing.next


@inlined
def _next_bottleneck(sharing: Sharing, overloaded_count: int) -> tuple[int, float]:
    """The arc that fills first if all active flows go on rising, and the rate at which it does."""
    bottleneck, level = NONE, np.inf
    for k in range(overloaded_count):
        arc = sharing.overloaded[k]
        if arc.active_flows > 0 and arc.weight > 0:
            fills_at = max(arc.remaining, 0.0) / arc.weight
            if fills_at < level:
                bottleneck, level = k, fills_at
    return bottleneck, level


@inlined
def _fill_priority_class(
    traffic: Traffic, sharing: Sharing, overloaded_count: int, first: int, end: int, failed: Bits
) -> None:
    """Raise the rates of one priority class, `queue[first:end]`, which is sorted by demand."""
    for k in range(overloaded_count):
        sharing.overloaded[k].weight, sharing.overloaded[k].active_flows = 0.0, 0
    for k in range(first, end):
        _activate(sharing, sharing.queue[k])
    last_flow = sharing.queue[end - 1]
    while first < end:
        bottleneck, level = _next_bottleneck(sharing, overloaded_count)
        any_satisfied = False
        while first < end and traffic.flows[sharing.queue[first]].demand <= level:
            flow = sharing.queue[first]
            first += 1
            if not sharing.flows[flow].frozen:
                _freeze(sharing, flow, traffic.flows[flow].demand)
                any_satisfied = True
        if any_satisfied or bottleneck == NONE:
            continue
        for k in range(sharing.overloaded[bottleneck].start, sharing.overloaded[bottleneck].end):
            flow = sharing.crossings[k].flow
            if flow <= last_flow and not sharing.flows[flow].frozen:
                _freeze(sharing, flow, level)
                if level < traffic.flows[flow].demand * traffic.flows[flow].least_share:
                    set_bit(failed, traffic.flows[flow].index)


@inlined
def allocate_fair_rates(traffic: Traffic, sharing: Sharing, overloaded_count: int, failed: Bits) -> None:
    """Give each crossing flow its rate, and mark those that lose more than they may."""
    _serve_small_flows(traffic, sharing, overloaded_count)
    size = 0
    for word in range(len(sharing.crossing_flows)):
        bits = sharing.crossing_flows[word]
        while bits:
            sharing.queue[size] = lowest_item(bits, word)
            size += 1
            bits &= bits - ONE
    first = ZERO
    while first < size:
        priority, end = traffic.flows[sharing.queue[first]].priority, size
        if traffic.flows[sharing.queue[size - 1]].priority != priority:
            end = first
            while traffic.flows[sharing.queue[end]].priority == priority:
                end += 1
        _fill_priority_class(traffic, sharing, overloaded_count, first, end, failed)
        first = end
