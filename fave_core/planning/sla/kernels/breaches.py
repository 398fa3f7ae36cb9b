"""Counts each flow's breaches and outages over some periods.

Most spells of failure are longer than the SLA allows, and breach it for all such flows at once, 64 to a word. Hours
are added up flow by flow only for the others.
"""

from typing import NamedTuple

from fave_core.estimation.kernels.tally import add_to_marked
from fave_core.planning.sla.kernels.events import Spells
from fave_core.runtime.arrays import Bits, Floats
from fave_core.runtime.bitsets import ONE, lowest_item, set_bit
from fave_core.runtime.compilation import ZERO, inlined, kernel


class Allowances(NamedTuple):
    """The hours of a period for which each flow may be unserved."""

    hours: Floats
    levels: Floats  # some of those figures, rising
    within: Bits  # [k] -> the flows that are allowed no more than `levels[k - 1]`; none for k = 0


class PeriodScratch(NamedTuple):
    breached: Bits
    touched: Bits
    hours_down: Floats


@inlined
def _add_spell(allowances: Allowances, scratch: PeriodScratch, failed: Bits, hours: float) -> None:
    level = 0
    while level < len(allowances.levels) and allowances.levels[level] < hours:
        level += 1
    for word in range(len(failed)):
        scratch.breached[word] |= failed[word] & allowances.within[level, word]
        bits = failed[word] & ~scratch.breached[word]
        scratch.touched[word] |= bits
        while bits:
            flow = lowest_item(bits, word)
            bits &= bits - ONE
            scratch.hours_down[flow] += hours
            if scratch.hours_down[flow] > allowances.hours[flow]:
                set_bit(scratch.breached, flow)


@inlined
def _end_period(scratch: PeriodScratch, breaches: Floats) -> None:
    for word in range(len(scratch.breached)):
        add_to_marked(breaches, word, scratch.breached[word], 1.0)
        bits = scratch.touched[word]
        while bits:
            scratch.hours_down[lowest_item(bits, word)] = 0.0
            bits &= bits - ONE
        scratch.breached[word] = scratch.touched[word] = 0


@kernel
def count_breaches(
    spells: Spells, failed: Bits, allowances: Allowances, scratch: PeriodScratch, breaches: Floats, outages: Floats
) -> None:
    """`failed` has a row for each state of the spells."""
    first = ZERO
    for end in spells.period_end:
        for spell in range(first, end):
            now = failed[spells.state[spell]]
            _add_spell(allowances, scratch, now, spells.hours[spell])
            before = failed[spells.state[max(first, spell - 1)]]
            for word in range(len(now)):
                add_to_marked(outages, word, now[word] & ~before[word], 1.0)
        _end_period(scratch, breaches)
        first = end
