"""Routes the flows that have paths of their own: pinned circuits, explicit LSPs and segment lists.

They are a layer on top of either way of routing the other flows, and they join those in the sharing. A leg to a
waypoint is traced through the shortest-path tree to it, which is repaired when a state first needs it.

Invariant: a flow keeps its normal hops unless a link of one of those arcs is down. The paths that it prefers are
unusable with nothing down, and no failure makes one usable.
"""

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.routing.kernels.arrays import NONE, Graph, Outage, Paths, Traffic
from fave_core.routing.kernels.path_arrays import PathState
from fave_core.routing.kernels.tracing import add_hop, slowest_path, start_state, trace_route
from fave_core.runtime.arrays import Bits, Floats, Integers
from fave_core.runtime.bitsets import ONE, clear_bit, lowest_item, set_bit
from fave_core.runtime.compilation import ZERO, inlined, kernel

# In place of a path's latency.
UNUSABLE = -1.0
NO_ROOM = -2.0


@inlined
def _mark_moved_flows(graph: Graph, outage: Outage, state: PathState) -> None:
    normal = state.normal
    for k in range(2 * outage.sizes[0].changed_links):
        link = outage.changed_links[k >> 1]
        arc = graph.link_arcs[link, k & 1]
        if arc != NONE and outage.link_share[link] == 0:
            for at in range(normal.crossing_start[arc], normal.crossing_start[arc + 1]):
                set_bit(state.rerouting.moved, normal.crossing_flow[at])


@inlined
def _follow_path(graph: Graph, paths: Paths, outage: Outage, state: PathState, path: int, timed: bool) -> float:
    """Add a path's hops. Returns its latency if it is `timed`, and otherwise 0."""
    rerouting = state.rerouting
    latency = 0.0
    sizes = rerouting.sizes[0]
    for k in range(paths.step_start[path], paths.step_start[path + 1]):
        step = paths.steps[k]
        first_hop = sizes.hops
        if first_hop + len(graph.arcs) > len(rerouting.hop_arc):
            return NO_ROOM
        if step.link == NONE:
            trace_route(graph, state.detours, outage, state.routes, rerouting, step, ZERO + step.tree)
        elif outage.link_share[step.link] > 0:
            add_hop(rerouting, ZERO + graph.link_arcs[step.link, step.direction], 1.0)
        if sizes.hops == first_hop:
            return UNUSABLE
        if timed:
            latency += slowest_path(graph, outage, state.routes, rerouting.hop_arc[first_hop : sizes.hops])
    return latency


@inlined
def _keep_hops(state: PathState, first_hop: int, position: int, demand: float, load: Floats) -> None:
    """Load a flow's hops, and chain each to the others on its arc. An arc crossed twice becomes one hop."""
    rerouting = state.rerouting
    kept = first_hop
    for hop in range(first_hop, rerouting.sizes[0].hops):
        arc, share = rerouting.hop_arc[hop], rerouting.hop_share[hop]
        load[arc] += demand * share
        if rerouting.last_hop[arc] >= first_hop:
            rerouting.hop_share[rerouting.last_hop[arc]] += share
            continue
        rerouting.hop_arc[kept] = arc
        rerouting.hop_share[kept] = share
        links = rerouting.hop_links[kept]
        links.first_flow = position
        links.previous = rerouting.last_hop[arc]
        rerouting.last_hop[arc] = kept
        kept += 1
    rerouting.sizes[0].hops = kept


@inlined
def _reroute(
    graph: Graph, traffic: Traffic, outage: Outage, state: PathState, number: int, load: Floats, failed: Bits
) -> float:
    """Move a flow from its normal hops to its first usable path, and return that path's latency."""
    normal = state.normal
    sizes = state.rerouting.sizes[0]
    entry = traffic.paths.flows[number]
    demand = traffic.flows[entry.position].peak
    first_hop = sizes.hops
    has_limit = traffic.flows[entry.position].latency_limit < np.inf
    for hop in range(normal.hop_start[number], normal.hop_start[number + 1]):
        load[normal.hop_arc[hop]] -= demand * normal.hop_share[hop]
    for path in range(entry.first_path, entry.end_path):
        latency = _follow_path(graph, traffic.paths, outage, state, ZERO + path, has_limit)
        if latency >= 0:
            _keep_hops(state, first_hop, ZERO + entry.position, demand, load)
        if latency != UNUSABLE:
            return latency
        sizes.hops = first_hop
    set_bit(failed, entry.index)
    return UNUSABLE


@kernel
def route_paths(
    graph: Graph,
    traffic: Traffic,
    outage: Outage,
    state: PathState,
    failures: Integers,
    load: Floats,
    failed: Bits,
    slow: Bits,
) -> bool:
    """Add these flows to the loads, and mark the disconnected and the slow. False where the hops need more room.

    `failures` are those of this state's that `state.detours` has trees for.
    """
    normal = state.normal
    moved = state.rerouting.moved
    start_state(state.rerouting)
    state.rerouting.sizes[0].failures = len(failures)
    for k in range(len(failures)):
        state.rerouting.failures[k] = failures[k]
    for arc in range(len(load)):
        load[arc] += normal.load[arc]
    for word in range(len(failed)):
        failed[word] |= normal.disconnected[word]
        slow[word] |= normal.slow[word]
    _mark_moved_flows(graph, outage, state)
    for number in range(0 if normal.is_known else len(traffic.paths.flows)):
        set_bit(moved, number)
    for word in range(len(moved)):
        bits = moved[word]
        while bits:
            number = lowest_item(bits, word)
            bits &= bits - ONE
            latency = _reroute(graph, traffic, outage, state, number, load, failed)
            if latency == NO_ROOM:
                return False
            flow = traffic.flows[traffic.paths.flows[number].position]
            clear_bit(slow, flow.index)
            if latency > flow.latency_limit * (1 + TOLERANCE):
                set_bit(slow, flow.index)
    return True
