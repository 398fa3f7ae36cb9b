"""Max-min fair rates in one slot, or in every slot, from the flows that cross the arcs that may be overloaded.

Rates rise together, one priority class after another. The *level* of an arc is the class and the rate at which it is
full. The arc with the lowest level *throttles* its flows there. That can only raise the levels of the others, so each
is worked out again only when it seems to be the lowest.

A level is found by Newton's method. An arc's load is concave and piecewise linear in the rate, so the steps rise to
the exact answer and stop. Each is one pass of vector instructions, and nothing has to be sorted.

Most further failures leave the overloaded arcs with the very flows that they had. So the latest results are kept, under
a hash of all that they depend on.

Invariant: `rate` is infinite but for the flows listed in `throttled`.
"""

from typing import Any

import numpy as np

from fave_core.routing.kernels.arrays import EVERY_SLOT, Crossings, Sharing, Slots
from fave_core.runtime.arrays import Bits, Floats, Integers, Records
from fave_core.runtime.bitsets import ONE, has_bit, lowest_item, set_bit
from fave_core.runtime.compilation import ZERO, inlined, kernel, summing
from fave_core.runtime.hashing import SPREAD, mixed

NOT_KNOWN = -1
# In place of the class in which an arc is full.
NEVER_FULL: Any = np.int32(2**31 - 1)
# Loads in every slot are first added up in 32 bits, so an arc that seems this near to full gets an exact look.
NEARLY_FULL = 0.998


@inlined
def read_flows(crossings: Crossings, sharing: Sharing, arcs: Records) -> None:
    """Copy what is needed of one state's crossing flows, so that each slot can read it in order."""
    place = 0
    for number in range(len(arcs)):
        positions = crossings.flow[arcs[number].start : arcs[number].end]
        demands, profiles, classes = sharing.demands[place:], sharing.profiles[place:], sharing.classes[place:]
        for k in range(len(positions)):
            flow = sharing.flows[positions[k]]
            demands[k], profiles[k], classes[k] = flow.demand, flow.profile, flow.priority
        place += len(positions)


@summing
def ask(shares: Floats, demands: Floats, profiles: Integers, values: Floats, asked: Floats) -> float:
    """Fill in what each flow sends, given each profile's value in the slot. Returns the load."""
    load = 0.0
    for k in range(len(shares)):
        asked[k] = amount = demands[k] * values[profiles[k]]
        load += shares[k] * amount
    return load


@summing
def _ask_less(shares: Floats, positions: Integers, rates: Floats, asked: Floats) -> tuple[float, bool]:
    """A flow that is throttled now asks for no more than its rate. Returns the load, and whether any flow was."""
    load = 0.0
    count = 0
    for k in range(len(shares)):
        rate = rates[positions[k]]
        count += rate < asked[k]
        asked[k] = amount = rate if rate < asked[k] else asked[k]
        load += shares[k] * amount
    return load, count > 0


@summing
def load_at(shares: Floats, asked: Floats, classes: Integers, priority: int, rate: float) -> tuple[float, float]:
    """With one class at a rate: the load of the flows that have all that they ask for, and the others' shares."""
    served = rising = 0.0
    for k in range(len(shares)):
        is_rising = (classes[k] == priority) & (asked[k] > rate)
        served += shares[k] * asked[k] if (classes[k] <= priority) & (not is_rising) else 0.0
        rising += shares[k] if is_rising else 0.0
    return served, rising


@inlined
def last_class(classes: Integers, before: int) -> int:
    last: Any = np.int32(-(2**31))
    for k in range(len(classes)):
        last = max(last, classes[k] if classes[k] < before else last)
    return last


@inlined
def raise_level(shares: Floats, asked: Floats, classes: Integers, priority: int, level: float, room: float) -> float:
    """From this rate of one class, by Newton's method, to the one that fills the room."""
    while True:
        served, rising = load_at(shares, asked, classes, priority, level)
        if not (rising > 0 and (room - served) / rising > level):
            return level
        level = (room - served) / rising


@inlined
def _update_level(crossings: Crossings, values: Floats, sharing: Sharing, busy: Records) -> None:
    shares = crossings.share[busy.start : busy.end]
    asked = sharing.asked[busy.place :]
    classes = sharing.classes[busy.place : busy.place + len(shares)]
    load = 0.0
    has_changed = busy.throttled_before == NOT_KNOWN
    if has_changed:
        load = ask(shares, sharing.demands[busy.place :], sharing.profiles[busy.place :], values, asked)
    busy.throttled_before = sharing.sizes[0].throttled
    if busy.throttled_before:
        load, any_throttled = _ask_less(shares, crossings.flow[busy.start :], sharing.rate, asked)
        has_changed |= any_throttled
    if not has_changed:
        return
    priority = NEVER_FULL
    served = rising = np.inf
    while load > busy.capacity and served > busy.capacity:  # Find the first class that does not fit.
        priority = last_class(classes, priority)
        served, rising = load_at(shares, asked, classes, priority, 0.0)
    level = max(0.0, busy.level if priority == busy.priority else 0.0)  # It cannot have fallen.
    if priority != NEVER_FULL:
        level = level or (busy.capacity - served) / (rising or np.inf)
        level = raise_level(shares, asked, classes, priority, level, busy.capacity)
    busy.priority, busy.level = priority, level


@inlined
def _over_level(asked: Floats, classes: Integers, priority: int, level: float) -> np.uint64:
    """A bit for each of up to 64 flows that asks for more than it gets. This takes vector instructions."""
    over = np.uint64(0)
    for k in range(len(asked)):
        over |= np.uint64((classes[k] >= priority) & (asked[k] > level * (classes[k] == priority))) << np.uint64(k)
    return over


@inlined
def _throttle(
    flows: Records, crossings: Crossings, values: Floats, sharing: Sharing, busy: Records, known: Bits, failed: Bits
) -> bool:
    """Mark the flows that then lose more than they may, unless they are `known` to fail. False if there are none."""
    positions = crossings.flow[busy.start : busy.end]
    sizes = sharing.sizes[0]
    any_marked = False
    for word in range((len(positions) + 63) >> 6):
        first = busy.place + 64 * word
        end = min(first + 64, busy.place + len(positions))
        over = _over_level(sharing.asked[first:end], sharing.classes[first:end], busy.priority, busy.level)
        while over:
            position = positions[lowest_item(over, word)]
            over &= over - ONE
            flow = flows[position]
            sharing.throttled[sizes.throttled] = position
            sizes.throttled += sharing.rate[position] == np.inf  # Rounding can throttle a flow twice.
            sharing.rate[position] = rate = busy.level * (flow.priority == busy.priority)
            needed = flow.demand * min(values[flow.profile], 1.0) * flow.least_share
            if rate < needed and not has_bit(known, flow.index):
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
    any_marked = False
    while True:
        lowest = busy[0]
        for k in range(1, count):
            if (busy[k].priority, busy[k].level) < (lowest.priority, lowest.level):
                lowest = busy[k]
        if lowest.priority == NEVER_FULL:
            return any_marked
        if lowest.throttled_before != sizes.throttled:
            _update_level(crossings, values, sharing, lowest)
        else:
            any_marked |= _throttle(flows, crossings, values, sharing, lowest, known, failed)
            lowest.priority = NEVER_FULL


@inlined
def _add_busy_arc(sharing: Sharing, count: int, arc: Records, place: int) -> None:
    busy = sharing.busy[count]
    busy.start, busy.end = arc.start, arc.end
    busy.capacity = arc.capacity
    busy.place = place
    busy.priority, busy.level = -NEVER_FULL, 0.0
    busy.throttled_before = NOT_KNOWN


@inlined
def _load_by_slot(
    flows: Records, by_profile: Floats, crossings: Crossings, sharing: Sharing, arc: Records, unit: float, loads: Floats
) -> None:
    """An arc's load in some slots, in this unit. Flows with one profile are added up before it is applied."""
    count = 0
    for k in range(arc.start, arc.end):
        flow = flows[crossings.flow[k]]
        sharing.profiles_met[count] = flow.profile
        count += sharing.profile_demand[flow.profile] == 0
        sharing.profile_demand[flow.profile] += crossings.share[k] * flow.demand
    loads[:] = 0.0
    for profile in sharing.profiles_met[:count]:
        demand = loads.dtype.type(sharing.profile_demand[profile] / unit)
        sharing.profile_demand[profile] = 0.0
        values = by_profile[profile]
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


@inlined
def _hash_of(crossings: Crossings, arcs: Records, slot: int) -> np.uint64:
    """The order in which an arc's flows are listed does not count."""
    key = mixed(np.uint64(slot + 1))
    for number in range(len(arcs)):
        arc = arcs[number]
        positions = crossings.flow[arc.start : arc.end]
        shares = crossings.share[arc.start : arc.end]
        total = np.float64(arc.capacity).view(np.uint64)
        for k in range(len(positions)):
            total += mixed(np.float64(shares[k]).view(np.uint64) + np.uint64(positions[k]) * SPREAD)
        key += mixed(total)
    return key


@inlined
def _share_one_slot(
    flows: Records, slots: Slots, crossings: Crossings, sharing: Sharing, arcs: Records, slot: int, failed: Bits
) -> None:
    key = _hash_of(crossings, arcs, slot)
    row = key % np.uint64(len(sharing.recent_keys))
    congested = sharing.recent[row]
    if sharing.recent_keys[row] != key:
        sharing.recent_keys[row] = key
        congested[:] = 0
        read_flows(crossings, sharing, arcs)
        place = ZERO
        for k in range(len(arcs)):
            _add_busy_arc(sharing, k, arcs[k], place)
            place += arcs[k].end - arcs[k].start
        _share(flows, crossings, slots.by_slot[slot], sharing, len(arcs), congested, congested)
    for word in range(len(failed)):
        failed[word] |= congested[word]


@inlined
def _share_every_slot(
    flows: Records, slots: Slots, crossings: Crossings, sharing: Sharing, arcs: Records, state: int, failed: Bits
) -> None:
    sizes = sharing.sizes[0]
    first_row = sizes.slot_rows
    read_flows(crossings, sharing, arcs)
    for slot in range(len(slots.first)):
        tile, column = divmod(slot, slots.tiles.shape[2])
        count = place = ZERO
        for k in range(len(arcs)):
            if column == 0:
                _load_by_slot(flows, slots.tiles[tile], crossings, sharing, arcs[k], arcs[k].capacity, sharing.loads[k])
            if not sharing.loads[k, column] < NEARLY_FULL:
                _add_busy_arc(sharing, count, arcs[k], place)
                count += 1
            place += arcs[k].end - arcs[k].start
        congested = sharing.congested[sizes.slot_rows]
        if count and _share(flows, crossings, slots.by_slot[slot], sharing, count, failed, congested):
            row = sharing.slot_rows[sizes.slot_rows]
            row.state = state
            row.slot = slots.first[slot]
            row.share = slots.share[slot]
            sizes.slot_rows += 1
    if sizes.slot_rows - first_row == len(slots.first):
        _promote_constant_failures(sharing.congested[first_row : sizes.slot_rows], failed)


@kernel
def share_states(
    flows: Records, slots: Slots, crossings: Crossings, sharing: Sharing, first: int, chosen: Integers, failed: Bits
) -> int:
    """Add the congested flows to `failed`, for the states of `crossings` from `first` on, each in its chosen slot.

    For `EVERY_SLOT`, a flow that fails only at times goes into `sharing.congested` instead. Returns the state at which
    that has no more room, or else the number of states. A new workspace is left with the first state's rates.
    """
    sizes = sharing.sizes[0]
    sizes.slot_rows = 0
    for state in range(first, len(chosen)):
        arcs = crossings.arcs[crossings.arc_start[state] : crossings.arc_start[state + 1]]
        if not len(arcs):
            continue
        if chosen[state] != EVERY_SLOT or len(slots.first) == 1:
            slot = ZERO if chosen[state] == EVERY_SLOT else slots.distinct[chosen[state]]
            _share_one_slot(flows, slots, crossings, sharing, arcs, slot, failed[state])
        elif sizes.slot_rows + len(slots.first) > len(sharing.slot_rows):
            return state
        else:
            _share_every_slot(flows, slots, crossings, sharing, arcs, state, failed[state])
    return len(chosen)


@kernel
def load_by_slot(flows: Records, slots: Slots, crossings: Crossings, sharing: Sharing, loads: Floats) -> None:
    """Fill in the load of each arc listed, in each distinct slot."""
    for row in range(len(loads)):
        _load_by_slot(flows, slots.by_profile, crossings, sharing, crossings.arcs[row], 1.0, loads[row])
