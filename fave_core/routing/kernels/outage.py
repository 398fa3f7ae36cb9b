"""From the risks that are down to the arcs that are left, with their capacities and latencies."""

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.routing.kernels.arrays import NONE, Graph, LoadLog, Outage
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import next_flagged
from fave_core.runtime.compilation import ZERO, inlined, kernel

HALF_WORD = np.uint32(16)


@inlined
def enter_state(graph: Graph, outage: Outage, state: Bools, elements: Integers) -> None:
    """Undo the previous state, then take down `elements[k]` wherever `state[k]` is set."""
    sizes = outage.sizes[0]
    for k in range(sizes.changed_links):
        outage.link_share[outage.changed_links[k]] = 1.0
    _refresh_arcs(graph, outage)
    sizes.down_elements = sizes.changed_links = 0
    column = next_flagged(state, ZERO)
    while column < len(state):
        element = elements[column]
        column = next_flagged(state, column + 1)
        if element != NONE:
            if sizes.down_elements < len(outage.down_elements):  # It is full only if an element is named twice.
                outage.down_elements[sizes.down_elements] = element
                sizes.down_elements += 1
            for k in range(graph.element_start[element], graph.element_start[element + 1]):
                link = graph.element_links[k]
                if outage.link_share[link] == 1:
                    outage.changed_links[sizes.changed_links] = link
                    sizes.changed_links += 1
                outage.link_share[link] = min(outage.link_share[link], graph.element_share[element])
    _refresh_arcs(graph, outage)


@inlined
def _refresh_arcs(graph: Graph, outage: Outage) -> None:
    sizes = outage.sizes[0]
    sizes.down_arcs = 0
    sizes.latency_changed = False
    for k in range(2 * sizes.changed_links):
        arc = graph.link_arcs[outage.changed_links[k >> 1], k & 1]
        if arc == NONE:
            continue
        capacity = latency = 0.0
        for m in range(graph.member_start[arc], graph.member_start[arc + 1]):
            member = graph.members[m]
            if outage.link_share[member.link] > 0 and member.capacity > 0:
                capacity += member.capacity * outage.link_share[member.link]
                latency = max(latency, member.latency)
        if capacity > 0:
            outage.metric[arc] = graph.arcs[arc].metric
            sizes.latency_changed |= latency != outage.latency[arc]
        elif outage.metric[arc] != np.inf:
            outage.metric[arc] = np.inf
            outage.down_arcs[sizes.down_arcs] = arc
            sizes.down_arcs += 1
        outage.capacity[arc] = capacity
        outage.latency[arc] = latency


@inlined
def rounded_up(gain: float) -> np.uint16:
    """To the upper half of a 32-bit number, which has the same range, and is under 1% too high."""
    return np.uint16((np.float32(max(gain, 0.0)).view(np.uint32) >> HALF_WORD) + np.uint32(1))


@inlined
def widened(gain: np.uint16) -> np.float32:
    return np.uint32(np.uint32(gain) << HALF_WORD).view(np.float32)


@inlined
def log_loads(outage: Outage, load: Floats, normal_load: Floats, log: LoadLog, row: int) -> None:
    for arc in range(len(load) if len(log.offered) else 0):
        capacity = outage.capacity[arc]
        log.offered[row, arc], log.capacity[row, arc] = max(load[arc], 0.0) if capacity else 0.0, capacity
    for arc in range(len(load) if len(log.gains) else 0):
        log.gains[row, arc] = rounded_up(load[arc] - normal_load[arc])


@kernel
def find_changed_states(
    graph: Graph, outage: Outage, states: Bools, elements: Integers, other: LoadLog, changed: Bools
) -> None:
    """Mark the states whose outcome may differ from that in another network, with the same arcs and flows.

    It cannot if the same arcs are down, and every arc whose capacity differs has room in both.
    """
    for k in range(len(states)):
        enter_state(graph, outage, states[k], elements)
        differs = False
        for arc in range(len(outage.capacity)):
            ours, theirs = outage.capacity[arc], other.capacity[k, arc]
            differs |= (ours != theirs) & (other.offered[k, arc] >= min(ours, theirs) * (1 - 2 * TOLERANCE))
        changed[k] = differs
