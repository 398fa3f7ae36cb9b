"""How much capacity would surely serve each flow that an overloaded arc may leave short.

A flow gets a rate if the arc has room for all earlier classes, and for its own class up to that same rate. That is
sufficient whatever happens on other arcs, since they can only hold competitors back.
"""

from fave_core.model.rules import TOLERANCE
from fave_core.routing.kernels.arrays import Crossings, Sharing, Slots
from fave_core.routing.kernels.sharing import NEVER_FULL, ask, last_class, load_at, raise_level, read_flows
from fave_core.runtime.arrays import Integers, Records
from fave_core.runtime.compilation import ZERO, inlined, kernel
from fave_core.runtime.heap import drop_first, push


@inlined
def _list_class(
    flows: Records,
    crossings: Crossings,
    sharing: Sharing,
    arc: Records,
    priority: int,
    heap: Records,
    short: Records,
    count: int,
) -> int:
    """Raise the class's rate from where the arc is full, and note the load as it passes what each flow needs."""
    shares = crossings.share[arc.start : arc.end]
    level = raise_level(shares, sharing.asked, sharing.classes, priority, 0.0, arc.capacity * (1 - TOLERANCE))
    served, rising = load_at(shares, sharing.asked, sharing.classes, priority, level)
    size = ZERO
    for k in range(len(shares)):
        if sharing.classes[k] == priority and sharing.asked[k] > level:
            flow = flows[crossings.flow[arc.start + k]]
            rate = min(sharing.asked[k], flow.demand) * min(1.0, flow.least_share / (1 - TOLERANCE))
            size = push(heap, size, sharing.asked[k], 2 * k)
            if rate > level:
                size = push(heap, size, rate, 2 * k + 1)
    while size:
        rate = heap[0].distance
        k, is_need = divmod(ZERO + heap[0].node, 2)
        size = drop_first(heap, size)
        if is_need:
            short[count].flow = flows[crossings.flow[arc.start + k]].index
            short[count].needed = served + rate * rising
            count += 1
        else:  # It has all that it sends.
            served += shares[k] * rate
            rising -= shares[k]
    return count


@kernel
def list_short_flows(
    flows: Records,
    slots: Slots,
    crossings: Crossings,
    sharing: Sharing,
    rows: Integers,
    row_slots: Integers,
    heap: Records,
    short: Records,
) -> int:
    """For these rows of `crossings.arcs`, each in its slot. Returns how many flows it has put in `short`."""
    count = ZERO
    for number in range(len(rows)):
        arc = crossings.arcs[rows[number]]
        shares = crossings.share[arc.start : arc.end]
        read_flows(crossings, sharing, crossings.arcs[rows[number] : rows[number] + 1])
        values = slots.by_slot[slots.distinct[row_slots[number]]]
        load = ask(shares, sharing.demands, sharing.profiles, values, sharing.asked)
        first = count
        priority = NEVER_FULL
        while load > arc.capacity * (1 - TOLERANCE):
            priority = last_class(sharing.classes[: len(shares)], priority)
            count = _list_class(flows, crossings, sharing, arc, priority, heap, short, count)
            load = load_at(shares, sharing.asked, sharing.classes, priority, 0.0)[0]
        for k in range(first, count):
            short[k].overload = number
    return count
