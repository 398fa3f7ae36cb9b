"""Finds the links that were down while the counters were read.

Such a link reads nothing although routing would use it. Its traffic then went another way, and the fit is better with
the link down. If the fit is better without its counters instead, then it is they that were dead.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fave_core.deduction.counters import Counter, Topology, far_end
from fave_core.deduction.findings import IDLE, Finding
from fave_core.deduction.fitting import Fitter
from fave_core.deduction.routes import NOTHING_DOWN, Down
from fave_core.runtime.arrays import Integers
from fave_core.text import wording

# A link of which less is expected than this share of a typical link's load may well be idle.
MIN_EXPECTED = 0.1
# To keep all traffic off a link costs the fit about the load that is expected of it. This share of that must be won.
MIN_GAIN = 0.25
# Each trial takes three fits.
MAX_TRIALS = 12


def find_outages(fitter: Fitter, counters: Sequence[Counter], topology: Topology) -> tuple[list[Down], list[Finding]]:
    """What was down in each slot. Dead counters are blanked in the fitter's readings."""
    slot_count = fitter.readings.shape[1]
    down_by_slot = [NOTHING_DOWN] * slot_count
    findings = []
    for rows, slots in _idle_together(fitter, counters, topology)[:MAX_TRIALS]:
        links = frozenset(link for row in rows for link in counters[row].links)
        cells = np.ix_(np.array(rows), slots)
        already = frozenset.intersection(*(down_by_slot[slot] for slot in slots))
        as_read = fitter.cost(slots, already)
        if_down = as_read - fitter.cost(slots, already | links)
        if_dead = as_read - fitter.cost(slots, already, without=rows)
        if max(if_down, if_dead) <= MIN_GAIN * fitter.expected_loads(slots)[rows].sum():
            continue
        when = f" in {len(slots):,} of {slot_count:,} slots" if len(slots) < slot_count else ""
        text = f"{wording.listing(sorted(links))} carried nothing{when}, though routing would use {_it(links)}."
        # A counter that shows keepalives is not dead.
        if if_down > if_dead / 2 or np.nansum(fitter.readings[cells]) > 0:
            text += f" The fit takes {_it(links)} as down then. If a high metric is the reason, give the scenario that."
            for slot in slots:
                down_by_slot[slot] |= links
        else:
            text += f" Either {_it(links, 'they were', 'it was')} down or the counters were dead. They were left out."
            fitter.readings[cells] = np.nan
        findings.append(Finding("down", text, tuple(counters[row] for row in rows)))
    return down_by_slot, findings


def _it(links: Down, several: str = "them", one: str = "it") -> str:
    return several if len(links) > 1 else one


def _idle_together(fitter: Fitter, counters: Sequence[Counter], topology: Topology) -> list[tuple[list[int], Integers]]:
    """The rows of links that are idle in the same slots, as a risk group's are, and those slots. Heaviest first."""
    readings = fitter.readings
    expected = fitter.expected_loads(np.arange(readings.shape[1]))
    rows_of = defaultdict(list)
    for row, counter in enumerate(counters):
        if counter.links:
            rows_of[counter.links].append(row)
    loads = {links: expected[rows].sum() for links, rows in rows_of.items()}
    least = MIN_EXPECTED * np.median([load for load in loads.values() if load] or [0])
    groups: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for links, rows in rows_of.items():
        is_idle = (np.nansum(readings[rows], axis=0) < IDLE * loads[links]) & ~np.isnan(readings[rows]).all(axis=0)
        if loads[links] > least and is_idle.any() and _has_detour(counters[rows[0]], topology):
            groups[tuple(np.flatnonzero(is_idle).tolist())] += rows
    found = [(rows, np.array(slots)) for slots, rows in groups.items()]
    return sorted(found, key=lambda each: -expected[each[0]].sum() * len(each[1]))


def _has_detour(counter: Counter, topology: Topology) -> bool:
    """With no other way, an idle link says only that nobody sends anything there."""
    reached = {str(counter.source)}
    waiting = [*reached]
    while waiting:
        node = waiting.pop()
        found = {far_end(link, node) for link in topology.links_at[node] if link.name not in counter.links} - reached
        reached |= found
        waiting += found
    return counter.target in reached
