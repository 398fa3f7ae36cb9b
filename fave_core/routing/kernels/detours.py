"""Routes a state by adding up the detours of its single failures.

Routes depend on neither load nor capacity, so each single failure is routed once, and the routes that it changes are
kept. In a state with several failures, most pairs are moved by at most one of them, onto a detour that the others do
not touch. Their loads simply add. Only the other pairs, the *conflicts*, are routed again. Two failures that
often conflict are kept as one more single failure; see `routing/joint_failures.py`.

Invariant: a route that is least-metric with some links down, and is still whole with more down, is still the route.
Taking links away makes no path shorter, and so brings in no new next hop.

Where traffic varies, the sum of the flows' peaks is far above any real load. An arc's busiest load with nothing down,
plus the peaks of only those flows that have moved onto it, is a bound too. The lower of the two is used.
"""

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.routing.kernels.arrays import (
    NONE,
    Baseline,
    Crossings,
    Graph,
    LoadLog,
    Outage,
    Routes,
    Traffic,
)
from fave_core.routing.kernels.crossings import (
    close_arc,
    flag_arcs_to_list,
    has_room_for_arc,
    list_pair,
    list_rerouted,
    listed_so_far,
    open_state,
)
from fave_core.routing.kernels.detour_arrays import NO_FAILURE, Detours, PairLoads, Rerouting
from fave_core.routing.kernels.outage import enter_state, log_loads
from fave_core.routing.kernels.path_arrays import PathState
from fave_core.routing.kernels.paths import route_paths
from fave_core.routing.kernels.tracing import add_hop, slowest_path, start_state, trace_route
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, Records
from fave_core.runtime.bitsets import clear_bit, count_in_word_before, has_bit, lowest_item, next_flagged, set_bit
from fave_core.runtime.compilation import ZERO, inlined, kernel


@inlined
def mark_flows(traffic: Traffic, flow: int, marked: Bits) -> None:
    while flow != NONE:
        set_bit(marked, traffic.flows[flow].index)
        flow = traffic.flows[flow].next


@inlined
def _place_of(failure: int, failures: Integers, count: int) -> int:
    """Among the first `count`; that number itself if it is not there."""
    place = count
    for k in range(count):
        place = k if failures[k] == failure else place
    return place


@inlined
def _list_failures(loads: PairLoads, joints: Records, outage: Outage, failures: Integers) -> int:
    """Each once, and a joint failure in place of its two. Returns how many there are."""
    count = ZERO
    for element in outage.down_elements[: outage.sizes[0].down_elements]:
        failures[count] = failure = loads.failure_of[element]
        count += failure > NO_FAILURE and _place_of(failure, failures, count) == count
    for k in range(len(joints) if count > 1 else 0):
        first, second = _place_of(joints[k].first, failures, count), _place_of(joints[k].second, failures, count)
        if first < count and second < count:
            count -= 1
            failures[first] = joints[k].both
            failures[second] = failures[count]
    return count


@inlined
def _add_failure(
    detours: Detours, loads: PairLoads, rerouting: Rerouting, failure: int, load: Floats, failed: Bits
) -> None:
    arcs = loads.changed_arc[failure]
    change = loads.load_change[failure]
    moved = detours.moved[failure]
    cut = loads.cut_flows[failure]
    for k in range(loads.effects[failure].changed_arcs):
        load[arcs[k]] += change[k]
    gain = loads.load_gain[failure]
    for arc in range(len(gain)):
        rerouting.load_bound[arc] += gain[arc]
    for word in range(len(moved)):
        rerouting.conflicts[word] |= rerouting.moved[word] & moved[word]
        rerouting.moved[word] |= moved[word]
    for word in range(len(cut) if loads.effects[failure].cuts else 0):
        failed[word] |= cut[word]


@inlined
def mark_broken_routes(detours: Detours, outage: Outage, rerouting: Rerouting) -> None:
    """A pair is also a conflict if the one route that the sum gives it crosses an arc that is down."""
    for k in range(outage.sizes[0].down_arcs):
        arc = outage.down_arcs[k]
        all_have_moved = False
        for failure in rerouting.failures[: rerouting.sizes[0].failures]:
            all_have_moved |= has_bit(detours.arcs_down[failure], arc)
            for at in range(detours.crossing_start[failure, arc], detours.crossing_start[failure, arc + 1]):
                set_bit(rerouting.conflicts, detours.crossing_pair[at])
        if all_have_moved:  # Otherwise it is a bundle that only several failures together take down.
            continue
        for at in range(detours.crossing_start[NO_FAILURE, arc], detours.crossing_start[NO_FAILURE, arc + 1]):
            if not has_bit(rerouting.moved, detours.crossing_pair[at]):
                set_bit(rerouting.conflicts, detours.crossing_pair[at])


@inlined
def _find_route(detours: Detours, failure: int, pair: int) -> int:
    return ZERO + detours.word_route[failure, pair >> 6] + count_in_word_before(detours.moved[failure], pair)


@inlined
def _take_off(detours: Detours, outage: Outage, route: int, amount: float, load: Floats) -> bool:
    """Take an amount of traffic off a stored route. Returns whether the route is whole."""
    is_whole = True
    for hop in range(detours.hop_start[route], detours.hop_start[route + 1]):
        arc = detours.hop_arc[hop]
        load[arc] -= amount * detours.hop_share[hop]
        is_whole &= outage.capacity[arc] > 0
    return is_whole


@inlined
def _undo_sum(detours: Detours, outage: Outage, rerouting: Rerouting, pair: int, demand: float, load: Floats) -> int:
    """Take off the load that the sum gave a pair. Returns one of its stored routes that is whole, or NONE."""
    whole_route = NONE
    detour_count = 0
    for failure in rerouting.failures[: rerouting.sizes[0].failures]:
        if has_bit(detours.moved[failure], pair):
            route = _find_route(detours, failure, pair)
            whole_route = route if _take_off(detours, outage, route, demand, load) else whole_route
            detour_count += 1
    # Each detour had replaced the normal route, so with several it was taken off too often.
    if detour_count != 1 and _take_off(detours, outage, pair, (1 - detour_count) * demand, load):
        whole_route = pair if detour_count == 0 else whole_route
    return whole_route


@inlined
def _mark_slow_flows(traffic: Traffic, flow: int, latency: float, slow: Bits) -> None:
    while flow != NONE:
        clear_bit(slow, traffic.flows[flow].index)
        if latency > traffic.flows[flow].latency_limit * (1 + TOLERANCE):
            set_bit(slow, traffic.flows[flow].index)
        flow = traffic.flows[flow].next


@inlined
def _reroute_pair(
    graph: Graph,
    traffic: Traffic,
    detours: Detours,
    loads: PairLoads,
    outage: Outage,
    routes: Routes,
    rerouting: Rerouting,
    number: int,
    failed: Bits,
) -> None:
    pair: Records = loads.pairs[number]
    sizes = rerouting.sizes[0]
    is_tabled = number < loads.tabled
    first_hop = sizes.hops
    first_flow = ZERO + pair.first_flow
    route = _undo_sum(detours, outage, rerouting, number, pair.demand, routes.load) if is_tabled else NONE
    if route == NONE:
        trace_route(graph, detours, outage, routes, rerouting, pair, ZERO)
    else:
        for hop in range(detours.hop_start[route], detours.hop_start[route + 1]):
            add_hop(rerouting, ZERO + detours.hop_arc[hop], detours.hop_share[hop])
    for hop in range(first_hop, sizes.hops):
        arc = rerouting.hop_arc[hop]
        links = rerouting.hop_links[hop]
        routes.load[arc] += pair.demand * rerouting.hop_share[hop]
        if len(loads.busiest_load):
            rerouting.load_bound[arc] += pair.demand * rerouting.hop_share[hop]
        links.first_flow = first_flow
        links.previous = rerouting.last_hop[arc]
        rerouting.last_hop[arc] = hop
    if sizes.hops == first_hop:
        mark_flows(traffic, first_flow, failed)
    elif not is_tabled or has_bit(loads.has_latency_limit, number):
        latency = slowest_path(graph, outage, routes, rerouting.hop_arc[first_hop : sizes.hops])
        _mark_slow_flows(traffic, first_flow, latency, routes.slow)


@inlined
def next_marked(bits: Bits, item: int, end: int) -> int:
    """The first item from this one on that is marked. Every item from `end` on counts as marked."""
    if item >= end:
        return item
    word = item >> 6
    rest = bits[word] >> np.uint64(item & 63) << np.uint64(item & 63)
    while not rest and word + 1 < len(bits):
        word += 1
        rest = bits[word]
    return lowest_item(rest, word) if rest else end


@inlined
def _list_crossings(
    traffic: Traffic,
    detours: Detours,
    loads: PairLoads,
    rerouting: Rerouting,
    crossings: Crossings,
    arc: int,
    count: int,
) -> int:
    """List the flows on an arc: those on a stored detour, on their normal route, and on a route of this state's."""
    failure_count = rerouting.sizes[0].failures
    for k in range(failure_count + 1):
        failure = rerouting.failures[k] if k < failure_count else NO_FAILURE
        elsewhere = rerouting.conflicts if k < failure_count else rerouting.moved
        for at in range(detours.crossing_start[failure, arc], detours.crossing_start[failure, arc + 1]):
            number, share = detours.crossing_pair[at], detours.crossing_share[at]
            flow = loads.only_flow[number]
            if flow != NONE:  # The usual case needs no look at the flow, and no branch.
                crossings.flow[np.uint64(count)], crossings.share[np.uint64(count)] = flow, share
                count += not has_bit(elsewhere, number)
            elif not has_bit(elsewhere, number):
                count = list_pair(traffic, crossings, ZERO + loads.pairs[number].first_flow, share, count)
    return list_rerouted(traffic, rerouting, crossings, arc, count)


@kernel
def route_states_by_detours(
    graph: Graph,
    traffic: Traffic,
    baseline: Baseline,
    detours: Detours,
    loads: PairLoads,
    joints: Records,
    outage: Outage,
    routes: Routes,
    crossings: Crossings,
    paths: PathState,
    rerouting: Rerouting,
    states: Bools,
    elements: Integers,
    timed: bool,
    fullness: float,
    failed: Bits,
    log: LoadLog,
    conflict_hops: Integers,
) -> int:
    """As `route_states`, but `rerouting` too may need more room, and no trees are left in place.

    `conflict_hops` gets the number of hops that each state's conflicts have.
    """
    has_paths = len(traffic.paths.flows) > 0
    for k in range(len(states)):
        if not open_state(crossings, k):
            return k
        row = failed[k]
        start_state(rerouting)
        enter_state(graph, outage, states[k], elements)
        for arc in range(len(routes.load)):
            routes.load[arc] = loads.normal_load[arc]
        for arc in range(len(loads.busiest_load)):
            rerouting.load_bound[arc] = loads.busiest_load[arc]
        for word in range(len(row)):
            row[word] = baseline.disconnected[word]
        for word in range(len(row) if timed else 0):
            routes.slow[word] = baseline.slow[word]
        rerouting.sizes[0].failures = _list_failures(loads, joints, outage, rerouting.failures)
        failures = rerouting.failures[: rerouting.sizes[0].failures]
        for failure in failures:
            _add_failure(detours, loads, rerouting, failure, routes.load, row)
        mark_broken_routes(detours, outage, rerouting)
        if timed:  # Treating a pair as a conflict gets its latency worked out afresh.
            changed = loads.has_latency_limit if outage.sizes[0].latency_changed else rerouting.moved
            for word in range(len(changed)):
                rerouting.conflicts[word] |= loads.has_latency_limit[word] & changed[word]

        pair = next_marked(rerouting.conflicts, ZERO, loads.tabled)
        while pair < len(loads.pairs):
            if rerouting.sizes[0].hops + len(graph.arcs) > len(rerouting.hop_arc):
                return k
            _reroute_pair(graph, traffic, detours, loads, outage, routes, rerouting, pair, row)
            pair = next_marked(rerouting.conflicts, pair + 1, loads.tabled)
        conflict_hops[k] = rerouting.sizes[0].hops

        for arc in range(len(loads.busiest_load)):
            routes.load[arc] = min(routes.load[arc], rerouting.load_bound[arc])
        if has_paths and not route_paths(graph, traffic, outage, paths, failures, routes.load, row, routes.slow):
            return k
        log_loads(outage, routes.load, baseline.load, log, k)
        for word in range(len(rerouting.moved)):
            rerouting.moved[word] |= rerouting.conflicts[word]
        arc = flag_arcs_to_list(outage, routes, crossings, fullness)
        while arc < len(routes.load):
            if not has_room_for_arc(traffic, crossings, k):
                return k
            count = _list_crossings(traffic, detours, loads, rerouting, crossings, arc, listed_so_far(crossings, k))
            close_arc(traffic, outage, paths, crossings, k, arc, count)
            arc = next_flagged(crossings.is_listed, arc + 1)
        if timed:
            for word in range(len(row)):
                row[word] |= routes.slow[word]
    return len(states)
