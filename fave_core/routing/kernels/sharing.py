"""Max-min fair rates in one slot, or in every slot, from the flows that cross the arcs that may be overloaded.

Rates rise together, one priority class after another. The *level* of an arc is the class and the rate at which it is
full. The arc with the lowest level *throttles* its flows there. That can only raise the levels of the others, so each
is worked out again only when it seems to be the lowest.

Only the largest flows of the last classes can be throttled, and an arc's flows are sorted by class and then by their
peak. So they are read from the end, and most are never looked at. What a flow sends in a slot need not be in order.

Invariant: `rate` is infinite but for the flows listed in `throttled`.
"""

import numpy as np

from fave_core.routing.kernels.arrays import EVERY_SLOT, Crossings, Sharing, Slots
from fave_core.runtime.arrays import Bits, Floats, Integers, Records
from fave_core.runtime.bitsets import has_bit, set_bit
from fave_core.runtime.compilation import ZERO, inlined, kernel

NEVER_FULL = 1 << 40
ROUNDING = 1e-12
# Past this many times its capacity, an arc's load is too large to subtract from without losing digits.
MAX_LOAD_TO_SUBTRACT = 100


@inlined
def _load(flows: Records, crossings: Crossings, values: Floats, start: int, end: int) -> float:
    """`values` has each profile's value in the slot."""
    load = 0.0
    for k in range(start, end):
        flow = flows[crossings.flow[k]]
        load += crossings.share[k] * flow.demand * values[flow.profile]
    return load


@inlined
def _first_at_risk(flows: Records, crossings: Crossings, values: Floats, busy: Records) -> int:
    """This arc throttles no flow before the position returned.

    Cutting any set of flows to one rate, so as to shed the excess, gives a rate that is no higher than the level.
    """
    excess = busy.load * (1 + ROUNDING) - busy.capacity
    shares = shed = 0.0
    priority = flows[crossings.flow[busy.end - 1]].priority
    for k in range(busy.end - 1, busy.start - 1, -1):
        flow = flows[crossings.flow[k]]
        if shed >= excess and (flow.priority != priority or flow.peak * shares <= shed - excess):
            return crossings.flow[k] + 1
        if flow.priority != priority:
            priority = flow.priority
            excess -= shed
            shares = shed = 0.0
        sent = flow.demand * values[flow.profile]
        if sent * shares > shed - excess:
            shares += crossings.share[k]
            shed += crossings.share[k] * sent
    return ZERO


@inlined
def _serve_the_others(flows: Records, crossings: Crossings, values: Floats, busy: Records, first_at_risk: int) -> None:
    """Leave an arc with only the flows at risk, and with the capacity that the others do not use."""
    start = busy.end
    while start > busy.start and crossings.flow[start - 1] >= first_at_risk:
        start -= 1
    if busy.load < MAX_LOAD_TO_SUBTRACT * busy.capacity and start - busy.start > busy.end - start:
        busy.capacity -= busy.load - _load(flows, crossings, values, start, busy.end)
    else:
        busy.capacity -= _load(flows, crossings, values, busy.start, start)
    busy.start = start


@inlined
def _find_level(flows: Records, crossings: Crossings, values: Floats, sharing: Sharing, busy: Records) -> None:
    busy.throttled_before = sharing.sizes[0].throttled
    room = busy.capacity
    k = busy.start
    while k < busy.end:
        busy.priority = flows[crossings.flow[k]].priority
        count = 0
        shares = 0.0
        while k < busy.end and flows[crossings.flow[k]].priority == busy.priority:
            flow, share = crossings.flow[k], crossings.share[k]
            if sharing.rate[flow] < np.inf:
                room -= share * sharing.rate[flow]
            else:
                sharing.rising[count].share = share
                sharing.rising[count].sent = flows[flow].demand * values[flows[flow].profile]
                shares += share
                count += 1
            k += 1
        while count:  # Serve whoever asks for less than an equal part of the room, until nobody does.
            still_rising = 0
            shares_rising = 0.0
            for number in range(count):
                share, sent = sharing.rising[number].share, sharing.rising[number].sent
                if sent * max(shares, share) <= room:
                    room -= share * sent
                    shares -= share
                else:
                    sharing.rising[still_rising].share, sharing.rising[still_rising].sent = share, sent
                    shares_rising += share
                    still_rising += 1
            if still_rising == count:
                busy.level = max(room, 0.0) / shares
                return
            count = still_rising
            shares = shares_rising
    busy.priority, busy.level = NEVER_FULL, np.inf


@inlined
def _throttle(
    flows: Records, crossings: Crossings, values: Floats, sharing: Sharing, busy: Records, known: Bits, failed: Bits
) -> bool:
    """Mark the flows that then lose more than they may, unless they are `known` to fail. False if there are none."""
    sizes = sharing.sizes[0]
    any_marked = False
    for k in range(busy.start, busy.end):
        position = crossings.flow[k]
        flow = flows[position]
        sent = flow.demand * values[flow.profile]
        rate = busy.level if flow.priority == busy.priority else 0.0
        if flow.priority >= busy.priority and rate < sent and sharing.rate[position] == np.inf:
            sharing.rate[position] = rate
            sharing.throttled[sizes.throttled] = position
            sizes.throttled += 1
            if rate < min(sent, flow.demand) * flow.least_share and not has_bit(known, flow.index):
                set_bit(failed, flow.index)
                any_marked = True
    return any_marked


@inlined
def _share(
    flows: Records, crossings: Crossings, values: Floats, sharing: Sharing, count: int, known: Bits, failed: Bits
) -> bool:
    """Share out the first `count` arcs of `sharing.busy`. False if no further flow fails."""
    busy = sharing.busy
    sizes = sharing.sizes[0]
    for k in range(sizes.throttled):
        sharing.rate[sharing.throttled[k]] = np.inf
    sizes.throttled = 0
    first_at_risk = len(flows)
    for k in range(count):
        first_at_risk = min(first_at_risk, _first_at_risk(flows, crossings, values, busy[k]))
    for k in range(count):
        _serve_the_others(flows, crossings, values, busy[k], first_at_risk)
        busy[k].priority, busy[k].level = -NEVER_FULL, 0.0
        busy[k].throttled_before = -1
    any_marked = False
    while count:
        lowest = busy[0]
        for k in range(1, count):
            if (busy[k].priority, busy[k].level) < (lowest.priority, lowest.level):
                lowest = busy[k]
        if lowest.priority == NEVER_FULL:
            break
        if lowest.throttled_before != sizes.throttled:
            _find_level(flows, crossings, values, sharing, lowest)
        else:
            any_marked |= _throttle(flows, crossings, values, sharing, lowest, known, failed)
            lowest.priority = NEVER_FULL
    return any_marked


@inlined
def _note_if_busy(sharing: Sharing, count: int, arc: Records, load: float) -> int:
    busy = sharing.busy[count]
    busy.start, busy.end = arc.start, arc.end
    busy.load, busy.capacity = load, arc.capacity
    return count + (load > arc.capacity)


@inlined
def _load_by_slot(
    flows: Records, slots: Slots, crossings: Crossings, sharing: Sharing, arc: Records, first: int, loads: Floats
) -> None:
    """An arc's load in the slots from `first` on. Flows with one profile are added up before it is applied."""
    count = 0
    for k in range(arc.start, arc.end):
        flow = flows[crossings.flow[k]]
        sharing.profiles[count] = flow.profile
        count += sharing.profile_demand[flow.profile] == 0
        sharing.profile_demand[flow.profile] += crossings.share[k] * flow.demand
    loads[:] = 0.0
    for profile in sharing.profiles[:count]:
        demand = sharing.profile_demand[profile]
        values = slots.by_profile[profile, first:]
        sharing.profile_demand[profile] = 0.0
        for slot in range(len(loads)):
            loads[slot] += demand * values[slot]


@inlined
def _promote_constant_failures(congested: Bits, failed: Bits) -> None:
    """Given a row for every slot, move the flows that fail in them all to `failed`."""
    for word in range(len(failed)):
        always = congested[0, word]
        for row in range(len(congested)):
            always &= congested[row, word]
        failed[word] |= always
        for row in range(len(congested) if always else 0):
            congested[row, word] &= ~always


@kernel
def share_states(
    flows: Records, slots: Slots, crossings: Crossings, sharing: Sharing, first: int, chosen: Integers, failed: Bits
) -> int:
    """Add the congested flows to `failed`, for the states of `crossings` from `first` on, each in its chosen slot.

    For `EVERY_SLOT`, a flow that fails only at times goes into `sharing.congested` instead. Returns the state at which
    that has no more room, or else the number of states. The rates of the last slot shared are left in place.
    """
    sizes = sharing.sizes[0]
    tile = sharing.loads.shape[1]
    sizes.slot_rows = 0
    for state in range(first, len(chosen)):
        arcs = crossings.arcs[crossings.arc_start[state] : crossings.arc_start[state + 1]]
        every_slot = chosen[state] == EVERY_SLOT and len(slots.first) > 1
        first_slot = 0 if chosen[state] == EVERY_SLOT else slots.distinct[chosen[state]]
        first_row = sizes.slot_rows
        if every_slot and first_row + len(slots.first) > len(sharing.slot_rows):
            return state
        for slot in range(first_slot, first_slot + (len(slots.first) if every_slot else 1) * (len(arcs) > 0)):
            values = slots.by_slot[slot]
            for k in range(len(arcs) if every_slot and slot % tile == 0 else 0):
                loads = sharing.loads[k, : len(slots.first) - slot]
                _load_by_slot(flows, slots, crossings, sharing, arcs[k], slot, loads)
            count = ZERO
            for k in range(len(arcs)):
                arc = arcs[k]
                load = (
                    sharing.loads[k, slot % tile] if every_slot else _load(flows, crossings, values, arc.start, arc.end)
                )
                count = _note_if_busy(sharing, count, arc, load)
            if not count:
                continue
            marks = sharing.congested[sizes.slot_rows] if every_slot else failed[state]
            if _share(flows, crossings, values, sharing, count, failed[state], marks) and every_slot:
                row = sharing.slot_rows[sizes.slot_rows]
                row.state = state
                row.slot = slots.first[slot]
                row.share = slots.share[slot]
                sizes.slot_rows += 1
        if sizes.slot_rows - first_row == len(slots.first):
            _promote_constant_failures(sharing.congested[first_row : sizes.slot_rows], failed[state])
    return len(chosen)


@kernel
def load_by_slot(flows: Records, slots: Slots, crossings: Crossings, sharing: Sharing, loads: Floats) -> None:
    """Fill in the load of each arc listed, in each distinct slot."""
    for row in range(len(loads)):
        _load_by_slot(flows, slots, crossings, sharing, crossings.arcs[row], ZERO, loads[row])
