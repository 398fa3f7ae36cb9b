"""Routes a single failure, and adds the routes that it changes to the table of detours."""

from fave_core.routing.kernels.arrays import NONE, Graph, Outage, Routes, Traffic
from fave_core.routing.kernels.detour_arrays import Detours, PairLoads, Rerouting
from fave_core.routing.kernels.detours import mark_broken_routes, mark_flows, next_marked
from fave_core.routing.kernels.outage import enter_state
from fave_core.routing.kernels.tracing import NOT_CHOSEN, start_state, trace_route
from fave_core.routing.kernels.trees import ROUNDING, choose_next_hops
from fave_core.runtime.arrays import Bools, Floats, Integers, Records
from fave_core.runtime.bitsets import set_bit
from fave_core.runtime.compilation import ZERO, inlined, kernel


@kernel
def trace_failure(
    graph: Graph,
    detours: Detours,
    loads: PairLoads,
    outage: Outage,
    routes: Routes,
    rerouting: Rerouting,
    state: Bools,
    elements: Integers,
) -> bool:
    """Trace the pairs that a state moves or, with no elements, every pair. False where `rerouting` needs more room."""
    start_state(rerouting)
    enter_state(graph, outage, state, elements)
    mark_broken_routes(detours, outage, rerouting)
    for pair in range(0 if len(elements) else loads.tabled):
        set_bit(rerouting.conflicts, pair)
    sizes = rerouting.sizes[0]
    pair = next_marked(rerouting.conflicts, ZERO, loads.tabled)
    while pair < loads.tabled:
        if sizes.hops + len(graph.arcs) > len(rerouting.hop_arc):
            return False
        trace_route(graph, detours, outage, routes, rerouting, loads.pairs[pair], ZERO + loads.pairs[pair].tree)
        rerouting.routes[sizes.routes].pair = pair
        rerouting.routes[sizes.routes].end = sizes.hops
        sizes.routes += 1
        pair = next_marked(rerouting.conflicts, pair + 1, loads.tabled)
    sizes.entries = 0
    for row in range(len(rerouting.held)):
        tree = rerouting.trees[row]
        for node in range(0 if rerouting.held[row] == NONE else len(tree)):
            if tree[node].first_hop == NOT_CHOSEN:
                choose_next_hops(graph, outage, tree, node)
            sizes.entries += _differ(tree[node], rerouting.normal_trees[row, node])
    return True


@inlined
def _differ(one: Records, other: Records) -> bool:
    has_other_hops = (one.first_hop != other.first_hop) | (one.next_hop_count != other.next_hop_count)
    return has_other_hops | (one.distance != other.distance)


@kernel
def store_failure(targets: Records, outage: Outage, rerouting: Rerouting, detours: Detours, failure: int) -> None:
    """Append what `trace_failure` found to the table, which must have room."""
    _store_routes(rerouting, detours, failure)
    for arc in outage.down_arcs[: outage.sizes[0].down_arcs]:
        set_bit(detours.arcs_down[failure], arc)
    by_target = detours.entry_start[failure]
    by_target[0] = end = detours.entry_start[failure - 1, -1] if failure else 0
    for row in range(len(rerouting.held)):
        tree = rerouting.trees[row]
        for node in range(0 if rerouting.held[row] == NONE else len(tree)):
            if _differ(tree[node], rerouting.normal_trees[row, node]):
                detours.entries[end] = tree[node]
                end += 1
                by_target[targets[row].node + 1] += 1
    for target in range(1, len(by_target)):
        by_target[target] += by_target[target - 1]


@inlined
def _store_routes(rerouting: Rerouting, detours: Detours, failure: int) -> None:
    sizes = rerouting.sizes[0]
    first_route = detours.route_start[failure]
    by_arc = detours.crossing_start[failure]
    first_hop = detours.hop_start[first_route]
    detours.route_start[failure + 1] = first_route + sizes.routes
    for hop in range(sizes.hops):
        detours.hop_arc[first_hop + hop] = rerouting.hop_arc[hop]
        detours.hop_share[first_hop + hop] = rerouting.hop_share[hop]
        by_arc[rerouting.hop_arc[hop]] += 1
    # A counting sort: each arc's entry becomes the end of its crossings, and is counted back down to their start.
    by_arc[0] += first_hop
    for arc in range(1, len(by_arc)):
        by_arc[arc] += by_arc[arc - 1]
    for k in range(sizes.routes - 1, -1, -1):
        pair = rerouting.routes[k].pair
        start = rerouting.routes[k - 1].end if k else 0
        end = rerouting.routes[k].end
        detours.route_pair[first_route + k] = pair
        detours.hop_start[first_route + k + 1] = first_hop + end
        set_bit(detours.moved[failure], pair)
        detours.word_route[failure, pair >> 6] = first_route + k
        for hop in range(start, end):
            by_arc[rerouting.hop_arc[hop]] -= 1
            at = by_arc[rerouting.hop_arc[hop]]
            detours.crossing_pair[at], detours.crossing_share[at] = pair, rerouting.hop_share[hop]


@inlined
def _add_route(detours: Detours, route: int, amount: float, load: Floats) -> None:
    for hop in range(detours.hop_start[route], detours.hop_start[route + 1]):
        load[detours.hop_arc[hop]] += amount * detours.hop_share[hop]


@kernel
def sum_normal_load(detours: Detours, loads: PairLoads) -> None:
    for pair in range(loads.tabled):
        _add_route(detours, pair, loads.pairs[pair].demand, loads.normal_load)


@inlined
def _add_gain(detours: Detours, pair: int, route: int, demand: float, normal_shares: Floats, gain: Floats) -> None:
    """Add what a detour puts on each arc beyond the pair's normal route. `normal_shares` is left as zeros."""
    _add_route(detours, pair, 1.0, normal_shares)
    for hop in range(detours.hop_start[route], detours.hop_start[route + 1]):
        arc = detours.hop_arc[hop]
        gain[arc] += demand * max(0.0, detours.hop_share[hop] - normal_shares[arc])
    _add_route(detours, pair, -1.0, normal_shares)


@kernel
def sum_changes(traffic: Traffic, detours: Detours, loads: PairLoads, failures: Integers, zeros: Floats) -> None:
    """Fill in, for each failure, what it does to each arc's load, and the flows that it disconnects."""
    for failure in failures:
        effect = loads.effects[failure]
        effect.is_summed = True
        change = loads.load_change[failure]
        for route in range(detours.route_start[failure], detours.route_start[failure + 1]):
            pair = ZERO + detours.route_pair[route]
            _add_route(detours, ZERO + route, loads.pairs[pair].demand, change)
            _add_route(detours, pair, -loads.pairs[pair].demand, change)
            if len(loads.busiest_load):
                _add_gain(detours, pair, ZERO + route, loads.pairs[pair].demand, zeros, loads.load_gain[failure])
            if detours.hop_start[route] == detours.hop_start[route + 1]:
                mark_flows(traffic, ZERO + loads.pairs[pair].first_flow, loads.cut_flows[failure])
                effect.cuts = True
        for arc in range(len(change)):  # Most arcs keep their load, so the others move up to the front.
            if abs(change[arc]) > ROUNDING * loads.normal_load[arc]:
                loads.changed_arc[failure, effect.changed_arcs] = arc
                change[effect.changed_arcs] = change[arc]
                effect.changed_arcs += 1
