"""Each flow's risk in a window, stretch by stretch. Windows that overlap share their stretches."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.stopping import DEFAULT_PRECISION, Goal, run_until_converged
from fave_core.planning.maintenance.harm import Change, harms
from fave_core.planning.maintenance.schedule import Job, Schedule, SlotTimes, Work
from fave_core.runtime.arrays import Bits, Floats
from fave_core.runtime.bitsets import unpack, word_count
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import Oracle

# The least precise flow decides the work. Among more than these, most are far within twice the usual precision.
MANY_FLOWS = 2000


class Exposure(NamedTuple):
    """The flows that one further failure would leave unserved, though they survive it or the work alone."""

    flows: Bits
    demand: float  # theirs, as a mean over the time


@dataclass(frozen=True)
class Risk:
    unavailability: Bounds
    converged: bool
    hit: Bits
    exposures: dict[int, Exposure]  # by element


class WindowRisks:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._flow_count = len(schedule.demands)
        precision = DEFAULT_PRECISION * (2 if self._flow_count > MANY_FLOWS else 1)
        goal = Goal.for_flows(schedule.scenario.flows, precision)
        self._goal = replace(goal, allowed=np.ones(self._flow_count))  # A target says nothing of planned work.
        self._known: dict[tuple[Work, bytes, bytes], Risk] = {}

    def of(self, run: Run, job: Job) -> Risk:
        figures = np.zeros((3, self._flow_count))
        nobody = np.zeros(word_count(self._flow_count), np.uint64)
        hit = nobody
        exposures: dict[int, Exposure] = defaultdict(lambda: Exposure(nobody, 0.0))
        converged = True
        for part, work, share in self._schedule.stretches(job):
            risk = self._in_stretch(run, work, self._schedule.slot_times(part))
            bounds = risk.unavailability
            # The stretches use the same random numbers, so their errors may add up in full.
            figures += share * np.array([bounds.value, bounds.low, bounds.high])
            converged &= risk.converged
            hit = hit | risk.hit
            for element, (flows, demand) in risk.exposures.items():
                so_far = exposures[element]
                exposures[element] = Exposure(so_far.flows | flows, so_far.demand + share * demand)
        return Risk(Bounds(*figures).clipped(), converged, hit, dict(exposures))

    def _in_stretch(self, run: Run, work: Work, times: SlotTimes) -> Risk:
        key = (work, times.slots.tobytes(), times.repeats.tobytes())
        if key not in self._known:
            self._known[key] = self._work_out(run, work, times)
        return self._known[key]

    def _work_out(self, run: Run, work: Work, times: SlotTimes) -> Risk:
        network = self._schedule.network_in(np.repeat(times.slots, times.repeats))
        outcome = run_until_converged(run, SeedVrePlus(Oracle(network.with_down(work))), self._goal)
        run.monitor.check()

        slots = np.unique(network.router.first_equal_slots)
        further = [index for index, element in enumerate(network.elements) if element.probability and index not in work]
        changes = [Change((Work(),), work), *(Change.together(work, Work([index])) for index in further)]
        found = harms(run, network, changes)
        hit = next(found).in_any(slots)
        exposures = {
            index: self._exposure(harmed, times.shares)
            for index, harm in zip(further, found, strict=True)
            if (harmed := harm.by_slot(slots)).any()
        }
        return Risk(outcome.bounds, outcome.converged, hit, exposures)

    def _exposure(self, by_slot: Bits, shares: Floats) -> Exposure:
        demand = np.einsum("s,sf,f->", shares, unpack(by_slot, self._flow_count), self._schedule.demands)
        return Exposure(np.bitwise_or.reduce(by_slot), float(demand))
