"""Plays periods event by event, and cuts them into *spells*: stretches of time in one state.

A risk is usually up, or in rare cases usually down, and an *excursion* is a time in its other condition. Excursions
are proposed at a constant rate, and one that is proposed during another of the same risk is ignored. That is exactly
the alternation of exponential times up and down.

A state is known by the exclusive or of its risks' random 64-bit keys (Zobrist hashing), which one event changes in
one step. Among a million states, the chance that any two share a key is under one in ten million.
"""

from typing import NamedTuple

import numpy as np

from fave_core.runtime.arrays import Bits, Floats, Integers, Records
from fave_core.runtime.bitsets import clear_bit, has_bit, set_bit
from fave_core.runtime.compilation import ZERO, inlined, kernel
from fave_core.runtime.heap import drop_first, push

EMPTY = -1


class Excursions(NamedTuple):
    """In order of time. Those that start at hour 0 were under way when their period began."""

    period: Integers
    start: Floats
    hours: Floats
    risk: Integers


class StateTable(NamedTuple):
    """The distinct states met, as the risks that are on an excursion. Row 0 is the usual state."""

    keys: Bits
    risks: Bits
    slots: Integers  # a hash table of rows, with a power of two for its size
    size: Integers  # one number


class Spells(NamedTuple):
    state: Integers
    hours: Floats
    period_end: Integers  # [period] -> the end of its spells


@inlined
def _row_of(table: StateTable, key: np.uint64, risks: Bits) -> int:
    mask = len(table.slots) - 1
    slot = np.int64(key & np.uint64(mask))
    while table.slots[slot] != EMPTY:
        if table.keys[table.slots[slot]] == key:
            return table.slots[slot]
        slot = (slot + 1) & mask
    row = table.slots[slot] = table.size[0]
    table.keys[row] = key
    for word in range(len(risks)):
        table.risks[row, word] = risks[word]
    table.size[0] += 1
    return row


@kernel
def play_periods(
    excursions: Excursions, risk_keys: Bits, hours: float, away: Bits, ends: Records, table: StateTable, spells: Spells
) -> None:
    """`away` has the risks that are on an excursion, and `ends` is a heap of the times at which those end."""
    upcoming = count = ZERO
    _row_of(table, np.uint64(0), away)
    for period in range(len(spells.period_end)):
        away[:] = 0
        key = np.uint64(0)
        now = 0.0
        under_way = ZERO
        while now < hours:
            is_ours = upcoming < len(excursions.period) and excursions.period[upcoming] == period
            next_start = excursions.start[upcoming] if is_ours else np.inf
            until = min(next_start, ends[0].distance if under_way else np.inf, hours)
            if until > now:
                spells.state[count] = _row_of(table, key, away)
                spells.hours[count] = until - now
                now = until
                count = count + 1
            if next_start == now:
                risk = excursions.risk[upcoming]
                if not has_bit(away, risk):
                    set_bit(away, risk)
                    key ^= risk_keys[risk]
                    under_way = push(ends, under_way, now + excursions.hours[upcoming], risk)
                upcoming += 1
            elif now < hours:
                clear_bit(away, ends[0].node)
                key ^= risk_keys[ends[0].node]
                under_way = drop_first(ends, under_way)
        spells.period_end[period] = count
