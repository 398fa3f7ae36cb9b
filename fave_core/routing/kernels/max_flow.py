"""Maximum flows, by the Edmonds-Karp algorithm: for the `max-flow` routing policy, and for the ranking of that name.

Flow is pushed along shortest paths of the residual graph until the demand is met or no path is left. Invariant:
`work.flow` is always a feasible flow. A flow that is served with no failure stays served while all the arcs that
served it are whole, so in each state only the others are solved again.
"""

import numpy as np

from fave_core.model.rules import CONGESTED, TOLERANCE
from fave_core.routing.kernels.arrays import Graph, MaxFlowScratch, Outage
from fave_core.routing.kernels.outage import enter_state
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, Records
from fave_core.runtime.bitsets import ONE, lowest_item, set_bit
from fave_core.runtime.compilation import ZERO, inlined, kernel

# `reached_by` holds arc + 1 for an arc followed along its way, and -(arc + 1) for one whose flow is pushed back.
UNREACHED = 0
START = 1 << 40
ROUNDING = 1e-12


@inlined
def _search(graph: Graph, capacity: Floats, work: MaxFlowScratch, start: int, goal: int, towards_start: bool) -> bool:
    """Breadth-first search of the residual graph, or of its reverse."""
    work.reached_by[:] = UNREACHED
    work.reached_by[start] = START
    work.queue[0] = start
    visited = 0
    size = 1
    while visited < size and work.reached_by[goal] == UNREACHED:
        node = work.queue[visited]
        visited += 1
        outgoing = np.int64(graph.out_start[node + 1]) - np.int64(graph.out_start[node])
        for k in range(outgoing + np.int64(graph.in_start[node + 1]) - np.int64(graph.in_start[node])):
            leaves = k < outgoing
            arc = graph.out_start[node] + k if leaves else graph.incoming[graph.in_start[node] + k - outgoing].arc
            other = graph.arcs[arc].head if leaves else graph.arcs[arc].tail
            along = leaves != towards_start
            has_room = work.flow[arc] < capacity[arc] * (1 - ROUNDING) if along else work.flow[arc] > 0
            if has_room and work.reached_by[other] == UNREACHED:
                work.reached_by[other] = arc + 1 if along else -(arc + 1)
                work.queue[size] = other
                size += 1
    return work.reached_by[goal] != UNREACHED


@inlined
def _augment(graph: Graph, capacity: Floats, work: MaxFlowScratch, target: int, amount: float) -> float:
    """Send up to `amount` along the path just found, and say how much went."""
    for sending in range(2):
        step = work.reached_by[target]
        while step != START:
            arc = abs(step) - 1
            if not sending:
                amount = min(amount, capacity[arc] - work.flow[arc] if step > 0 else work.flow[arc])
            elif step > 0:
                work.flow[arc] += amount
            else:
                work.flow[arc] = 0.0 if amount >= work.flow[arc] * (1 - ROUNDING) else work.flow[arc] - amount
            step = work.reached_by[graph.arcs[arc].tail if step > 0 else graph.arcs[arc].head]
    return amount


@kernel
def push_max_flow(
    graph: Graph, capacity: Floats, work: MaxFlowScratch, source: int, target: int, wanted: float
) -> float:
    """The maximum flow, up to `wanted`; 0 only where there is no path. Leaves the flow in `work.flow`."""
    work.flow[:] = 0.0
    sent = 0.0
    while sent < wanted * (1 - ROUNDING) and _search(graph, capacity, work, source, target, False):
        sent += _augment(graph, capacity, work, target, wanted - sent)
    return sent


@inlined
def _fails(graph: Graph, outage: Outage, work: MaxFlowScratch, flow: Records, last_cause: int) -> bool:
    # A zero demand still needs a path.
    wanted = max(flow.demand, 1e-300)
    sent = push_max_flow(graph, outage.capacity, work, ZERO + flow.source, ZERO + flow.target, wanted)
    return sent == 0 or (last_cause >= CONGESTED and sent < flow.demand * (1 - TOLERANCE))


@kernel
def find_serving_arcs(
    graph: Graph, flows: Records, outage: Outage, work: MaxFlowScratch, flows_on_arc: Bits, never_served: Bits
) -> None:
    """Note the arcs that serve each flow with no failure: while they are whole, it is served.
    A flow that is not served even then is checked in every state."""
    for k in range(len(flows)):
        if _fails(graph, outage, work, flows[k], CONGESTED):
            set_bit(never_served, k)
        for arc in range(len(work.flow)):
            if work.flow[arc] > 0:
                set_bit(flows_on_arc[arc], k)


@kernel
def judge_states(
    graph: Graph,
    flows: Records,
    outage: Outage,
    work: MaxFlowScratch,
    flows_on_arc: Bits,
    never_served: Bits,
    states: Bools,
    elements: Integers,
    last_cause: int,
    failed: Bits,
) -> None:
    """Mark the flows that fail in each state. `failed` starts empty."""
    for k in range(len(states)):
        enter_state(graph, outage, states[k], elements)
        for word in range(len(never_served)):
            to_check = never_served[word]
            for down in range(2 * outage.sizes[0].changed_links):
                arc = graph.link_arcs[outage.changed_links[down >> 1], down & 1]
                if arc >= 0:
                    to_check |= flows_on_arc[arc, word]
            while to_check:
                flow = flows[lowest_item(to_check, word)]
                to_check &= to_check - ONE
                if _fails(graph, outage, work, flow, last_cause):
                    set_bit(failed[k], flow.index)


@kernel
def score_arcs(
    graph: Graph, capacity: Floats, work: MaxFlowScratch, flows: Records, near: Bools, values: Floats, scores: Floats
) -> None:
    """Each flow's maximum flow, and for each arc the number of flows whose maximum grows with its capacity:
    those whose residual graph leads from the source to its tail, and from its head to the target."""
    for k in range(len(flows)):
        source, target = ZERO + flows[k].source, ZERO + flows[k].target
        value = push_max_flow(graph, capacity, work, source, target, np.inf)
        values[flows[k].index] = value
        if value == np.inf:
            continue
        for node in range(len(near)):
            near[node] = work.reached_by[node] != UNREACHED
        _search(graph, capacity, work, target, source, True)
        for arc in range(len(scores)):
            scores[arc] += near[graph.arcs[arc].tail] and work.reached_by[graph.arcs[arc].head] != UNREACHED
