"""The screen: a proof that a state overloads nothing. Then only disconnected flows fail, and no routes are needed.

When more arcs go down, only the traffic that was on them moves, and no path crosses an arc twice. So no arc gains
more than that traffic. If every arc has that much spare capacity, in the state with no failure or in the state with
just one of these links down, nothing is overloaded. With ECMP the same holds for each small piece of a flow.
"""

from typing import NamedTuple

from fave_core.model.rules import TOLERANCE
from fave_core.routing.kernels.arrays import Graph, Outage
from fave_core.routing.kernels.outage import enter_state
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, Records
from fave_core.runtime.bitsets import set_bit
from fave_core.runtime.compilation import ZERO, inlined, kernel


class Margins(NamedTuple):
    """Row l is for link l alone down, and the last row for no failure."""

    load: Floats  # [row, arc]
    spare: Floats  # the least that any arc can still take; minus infinity until the row is filled
    ends: Records  # other, index: the flows that start or end at each node
    end_start: Integers


@inlined
def _has_spare_capacity(graph: Graph, outage: Outage, margins: Margins, row: int) -> bool:
    if margins.spare[row] < 0:
        return False
    moved = 0.0
    for k in range(outage.sizes[0].down_arcs):
        moved += margins.load[row, outage.down_arcs[k]]
    spare = margins.spare[row]
    for k in range(2 * outage.sizes[0].changed_links):
        arc = graph.link_arcs[outage.changed_links[k >> 1], k & 1]
        if outage.capacity[arc] > 0:  # Degraded, or a bundle that has lost a member.
            spare = min(spare, outage.capacity[arc] * (1 - TOLERANCE) - margins.load[row, arc])
    return moved <= spare


@inlined
def _label_components(graph: Graph, outage: Outage, labels: Integers, stack: Integers) -> int:
    """Give each node the label of its connected component. Returns the label of the largest."""
    labels[:] = -1
    largest = -1
    largest_size = 0
    for root in range(len(labels)):
        if labels[root] >= 0:
            continue
        labels[root] = root
        stack[0] = root
        visited = 0
        size = 1
        while visited < size:
            node = stack[visited]
            visited += 1
            for arc in range(graph.out_start[node], graph.out_start[node + 1]):
                head = graph.arcs[arc].head
                if labels[head] < 0 and outage.capacity[arc] > 0:
                    labels[head] = root
                    stack[size] = head
                    size += 1
        if size > largest_size:
            largest = root
            largest_size = size
    return largest


@kernel
def screen_states(
    graph: Graph,
    outage: Outage,
    margins: Margins,
    states: Bools,
    elements: Integers,
    cuts_only: bool,
    scratch: Integers,
    failed: Bits,
    unproved: Bools,
) -> None:
    """Mark the failing flows of each state that has the proof. Every link must be duplex; `failed` starts empty."""
    labels = scratch[0]
    stack = scratch[1]
    for k in range(len(states)):
        enter_state(graph, outage, states[k], elements)
        proved = cuts_only or _has_spare_capacity(graph, outage, margins, len(margins.spare) - 1)
        for link in outage.changed_links[: outage.sizes[0].changed_links]:
            if outage.link_share[link] == 0:
                proved = proved or _has_spare_capacity(graph, outage, margins, ZERO + link)
        unproved[k] = not proved
        if not proved:
            continue
        largest = _label_components(graph, outage, labels, stack)
        row = failed[k]
        for node in range(len(labels)):
            if labels[node] != largest:
                for end in range(margins.end_start[node], margins.end_start[node + 1]):
                    if labels[margins.ends[end].other] != labels[node]:
                        set_bit(row, margins.ends[end].index)
