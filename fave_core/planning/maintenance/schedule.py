"""A scenario's windows, as what is down at each moment and the traffic then."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fave_core.model.risks import element_finder
from fave_core.model.scenario import Scenario, slot_grid
from fave_core.model.windows import Period, period
from fave_core.runtime.arrays import Floats, Integers
from fave_core.states.oracle import NetworkUnderTest

# The elements that are down for certain.
Work = frozenset[int]
# A router weighs its slots by repeating them. This many give every second of eleven days its exact weight.
MAX_REPEATS = 1_000_000


class Job(NamedTuple):
    name: str
    period: Period
    work: Work


class Stretch(NamedTuple):
    """Part of a window in which no other opens or closes. `work` is that of all that are open."""

    period: Period
    work: Work
    share: float  # of the window


class SlotTimes(NamedTuple):
    """The slots that a period passes through, each standing for those with the same traffic, and for how long."""

    slots: Integers
    microseconds: Integers

    @property
    def shares(self) -> Floats:
        return self.microseconds / self.microseconds.sum()

    @property
    def repeats(self) -> Integers:
        """Small whole numbers in the proportion of the times."""
        exact = self.microseconds // np.gcd.reduce(self.microseconds)
        return exact if exact.sum() <= MAX_REPEATS else np.ceil(self.shares * MAX_REPEATS).astype(np.int64)


class Schedule:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.network = NetworkUnderTest.of(scenario)
        self.demands: Floats = np.array([flow.demand for flow in scenario.flows], np.float64)
        find = element_finder(self.network.elements)
        self.jobs = [
            Job(window.name, period(window, scenario.time_zone), frozenset(map(find, window.down)))
            for window in scenario.windows
        ]
        self._grid = slot_grid(scenario) if self.network.router.varies else None

    def stretches(self, job: Job) -> list[Stretch]:
        start, end = job.period
        changes = {moment for other in self.jobs for moment in other.period if start <= moment <= end}
        parts = (Period(*pair) for pair in pairwise(sorted(changes)))
        return [Stretch(part, self._work_during(part), (part.end - part.start) / (end - start)) for part in parts]

    def _work_during(self, part: Period) -> Work:
        return Work().union(*(job.work for job in self.jobs if job.period.overlap(part)))

    def slot_times(self, part: Period) -> SlotTimes:
        if self._grid is None:
            return SlotTimes(np.zeros(1, np.int64), np.ones(1, np.int64))
        spent = np.zeros(self._grid.count, np.int64)
        np.add.at(spent, self.network.router.first_equal_slots, self._grid.time_in_slots(*part))
        slots = np.flatnonzero(spent)
        return SlotTimes(slots, spent[slots])

    def network_in(self, slots: Integers) -> NetworkUnderTest:
        """With these slots as its only ones, in this order."""
        return self.network.with_router(self.network.router.in_slots(slots)) if self._grid else self.network
