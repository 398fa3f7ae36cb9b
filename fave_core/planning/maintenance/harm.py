"""What planned work does for certain. As in what-if analysis, only what is named is down: no probability counts."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fave_core.model.windows import Period
from fave_core.planning.maintenance.schedule import Job, Schedule, Work
from fave_core.routing.outcomes import Outcomes
from fave_core.runtime.arrays import Bits, Bools, Integers
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.workers import Run
from fave_core.states.oracle import NetworkUnderTest
from fave_core.states.states import States
from fave_core.states.sweep import with_everything_at_risk

# Bounds the memory that outcomes in every slot take.
BATCH_CHANGES = 64


class Change(NamedTuple):
    """It harms the flows that are served with each of `before` down by itself, and not with `after` down."""

    before: tuple[Work, ...]
    after: Work

    @staticmethod
    def together(one: Work, other: Work) -> "Change":
        return Change((one, other), one | other)


class Harm(NamedTuple):
    """The outcomes of a change's states: first of `after`, and then of each `before`."""

    outcomes: list[Outcomes]

    def by_slot(self, slots: Integers) -> Bits:
        """[slot, word] -> the flows harmed. Each slot must be the first of its equals, and they must be in order."""
        after, *before = (_failing(state, slots) for state in self.outcomes)
        return after & ~np.bitwise_or.reduce(before)

    def in_any(self, slots: Integers) -> Bits:
        return np.bitwise_or.reduce(self.by_slot(slots))


def _failing(state: Outcomes, slots: Integers) -> Bits:
    failing = np.repeat(state.failed, len(slots), axis=0)
    if len(state.slot_rows):
        listed = state.slot_rows["slot"]
        at = np.searchsorted(slots, listed).clip(max=len(slots) - 1)
        is_wanted = slots[at] == listed
        failing[at[is_wanted]] |= state.congested[is_wanted]
    return failing


def harms(run: Run, network: NetworkUnderTest, changes: Sequence[Change]) -> Iterator[Harm]:
    oracle = with_everything_at_risk(network)
    for first in range(0, len(changes), BATCH_CHANGES):
        batch = [(change.after, *change.before) for change in changes[first : first + BATCH_CHANGES]]
        works = list(dict.fromkeys(work for states in batch for work in states))
        down = np.zeros((len(works), len(network.elements)), np.bool_)
        for row, work in enumerate(works):
            down[row, list(work)] = True
        outcomes = oracle.route_all(run, States.of(down))
        by_work = {work: outcomes[np.array([row])] for row, work in enumerate(works)}
        yield from (Harm([by_work[work] for work in states]) for states in batch)


def find_clashes(run: Run, schedule: Schedule) -> Iterator[tuple[Job, Job, Period, Bools]]:
    """Each pair of windows that clash, the time that they share, and the flows."""
    pairs = [(a, b, shared) for a, b in combinations(schedule.jobs, 2) if (shared := a.period.overlap(b.period))]
    changes = [Change.together(one.work, other.work) for one, other, _ in pairs]
    for (one, other, shared), harm in zip(pairs, harms(run, schedule.network, changes), strict=True):
        if (flows := harm.in_any(schedule.slot_times(shared).slots)).any():
            yield one, other, shared, unpack(flows, len(schedule.demands))
