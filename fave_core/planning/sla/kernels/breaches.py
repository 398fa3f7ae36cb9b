"""Counts each flow's breaches and outages over some periods.

Most spells of failure are longer than the SLA allows, and breach it for all such flows at once, 64 to a word. Hours
are added up flow by flow only for the others.
"""

from typing import NamedTuple

import numpy as np

from fave_core.planning.sla.kernels.events import Spells
from fave_core.runtime.arrays import Bits, Floats, Integers
from fave_core.runtime.bitsets import ONE, lowest_item, set_bit
from fave_core.runtime.compilation import ZERO, inlined, kernel
from fave_core.runtime.tally import add_to_marked


class Allowances(NamedTuple):
    """The hours of a period for which each flow may be unserved."""

    hours: Floats
    levels: Floats  # some of those figures, rising
    within: Bits  # [k] -> the flows that are allowed no more than `levels[k - 1]`; none for k = 0


class Runs(NamedTuple):
    """Each state's outcomes through the series, as stretches of time in which they do not change."""

    start: Integers  # [state] -> its first run
    end_hour: Floats  # infinite where a state has only one
    row: Integers  # in `failed`; 0 where no flow fails
    failed: Bits
    period_start_hour: Floats  # within the series, which repeats
    series_hours: float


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


@inlined
def _run_at(runs: Runs, state: int, hour: float) -> int:
    low, high = runs.start[state], runs.start[state + 1] - 1
    while low < high:
        middle = (low + high) >> 1
        is_over = runs.end_hour[middle] <= hour
        low, high = middle + 1 if is_over else low, high if is_over else middle
    return low


@kernel
def count_breaches(
    spells: Spells, runs: Runs, allowances: Allowances, scratch: PeriodScratch, breaches: Floats, outages: Floats
) -> None:
    first = ZERO
    for period, end in enumerate(spells.period_end):
        hour = runs.period_start_hour[period]
        before = runs.row[_run_at(runs, spells.state[first], hour)]
        for spell in range(first, end):
            left = spells.hours[spell]
            while left > 0:
                run = _run_at(runs, spells.state[spell], hour)
                hours = min(left, runs.end_hour[run] - hour)
                if runs.row[run]:
                    now, earlier = runs.failed[runs.row[run]], runs.failed[before]
                    _add_spell(allowances, scratch, now, hours)
                    for word in range(len(now)):
                        add_to_marked(outages, word, now[word] & ~earlier[word], 1.0)
                before = runs.row[run]
                hour = runs.end_hour[run] if hours < left else hour + hours
                hour -= runs.series_hours * np.floor(hour / runs.series_hours)
                left -= hours
        _end_period(scratch, breaches)
        first = end
