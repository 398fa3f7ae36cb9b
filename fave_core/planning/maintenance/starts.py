"""What a window would add to the unserved demand at each start, and with which other windows it would clash.

Every state is judged with the work and without it, in every slot that any start passes through. So all starts share
one set of states, and two that are equally good in truth come out equal, and not apart by chance.
"""

import math
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import numpy as np

from fave_core.estimation.seed_vre_plus.method import MAX_EXACT_STATES
from fave_core.estimation.stopping import DEFAULT_PRECISION, Goal
from fave_core.model.rules import TOLERANCE
from fave_core.model.windows import Period
from fave_core.planning.maintenance.harm import Change, harms
from fave_core.planning.maintenance.schedule import Job, Schedule
from fave_core.runtime.arrays import Bits, Floats
from fave_core.runtime.workers import Run
from fave_core.states.expectation import expectation
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import Oracle
from fave_core.states.states import States

HOUR = timedelta(hours=1)
# It stops after about this much routing, with the intervals reached.
ROUTING_SECONDS = 6
# Below this share of the unserved demand that the targets allow, more relative precision would change no choice.
FLOOR_SHARE = 0.01
# Bounds the memory that outcomes in every slot take.
BATCH_STATES = 128


@dataclass(frozen=True)
class Starts:
    periods: list[Period]
    added: Bounds
    clashes: list[list[str]]
    best: int | None


def try_starts(run: Run, schedule: Schedule, job: Job, days: float) -> Starts:
    hours = range(max(1, math.ceil(round(24 * days, 9))))
    periods = [Period(job.period.start + hour * HOUR, job.period.end + hour * HOUR) for hour in hours]
    gained, lost = _change_in_unserved(run, schedule, job, periods)
    added = gained - lost
    clashes = _clashes(run, schedule, job, periods)
    free = [hour for hour in hours if not clashes[hour]]
    least = min((added.value[hour] for hour in free), default=0.0)
    rounding = TOLERANCE * (gained.value + lost.value)
    best = next((hour for hour in free if added.value[hour] <= least + rounding[hour]), None)
    return Starts(periods, added, clashes, best)


def _clashes(run: Run, schedule: Schedule, job: Job, periods: list[Period]) -> list[list[str]]:
    reach = Period(periods[0].start, periods[-1].end)
    others = [other for other in schedule.jobs if other.name != job.name and other.period.overlap(reach)]
    changes = [Change.together(job.work, other.work) for other in others]
    clashes: list[list[str]] = [[] for _ in periods]
    for other, harm in zip(others, harms(run, schedule.network, changes), strict=True):
        for names, moved in zip(clashes, periods, strict=True):
            if (shared := moved.overlap(other.period)) and harm.in_any(schedule.slot_times(shared).slots).any():
                names.append(other.name)
    return clashes


def _change_in_unserved(run: Run, schedule: Schedule, job: Job, periods: list[Period]) -> tuple[Bounds, Bounds]:
    """For each start: what the work adds in the states that it makes worse, and takes away in those that it eases."""
    times = [schedule.slot_times(each) for each in periods]
    slots = np.unique(np.concatenate([each.slots for each in times]))
    shares = np.zeros((len(periods), len(slots)))
    for row, each in zip(shares, times, strict=True):
        row[np.searchsorted(slots, each.slots)] = each.shares
    shares, row_of_start = np.unique(shares, axis=0, return_inverse=True)

    network = schedule.network_in(slots)
    oracle = Oracle(network.with_down(job.work), network)
    seconds = ROUTING_SECONDS / oracle.every_slot_cost**0.5  # It counts a sample as one slot's work.
    every_state = 2 ** min(len(oracle.probabilities), 64)
    is_small = every_state <= MAX_EXACT_STATES and every_state * oracle.state_cost * oracle.every_slot_cost < seconds
    allowed = Goal.for_flows(schedule.scenario.flows).allowed
    floor = FLOOR_SHARE * float(schedule.demands @ allowed)

    def wanted(so_far: Bounds) -> Floats | float:
        size = np.maximum(so_far.value.reshape(2, -1).sum(axis=0), floor)
        return 0.0 if is_small else DEFAULT_PRECISION * np.tile(size, 2) / 2

    values = partial(_values, _byte_sums(np.concatenate([schedule.demands, -schedule.demands])), shares)
    found = expectation(run, oracle, values, wanted, largest=float(schedule.demands.sum()), seconds=seconds)
    return found[row_of_start], found[len(shares) + row_of_start]


def _values(demands: Floats, shares: Floats, oracle: Oracle, states: States) -> Floats:
    """`shares` is [start, slot], and `demands` counts the flows with the work, less the same flows without it."""
    changes = []
    for first in range(0, len(states), BATCH_STATES):
        outcomes = oracle.outcomes(States.of(states.down[first : first + BATCH_STATES]))
        by_slot = np.zeros((len(outcomes), shares.shape[1]))
        rows = outcomes.slot_rows
        np.add.at(by_slot, (rows["state"], rows["slot"]), _summed(demands, outcomes.congested))
        changes.append(_summed(demands, outcomes.failed)[:, None] + np.einsum("xs,ts->xt", by_slot, shares))
    change = np.vstack(changes)
    # The same flows in both networks cancel, but for rounding.
    change[np.abs(change) < 1e-13 * np.abs(demands).max(initial=0)] = 0.0
    return np.hstack([np.maximum(change, 0.0), np.maximum(-change, 0.0)])


def _byte_sums(amounts: Floats) -> Floats:
    """[place of a byte in a row of bits, its value] -> the sum of the amounts of the flows that it marks."""
    marks = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little")
    return np.pad(amounts, (0, -len(amounts) % 8)).reshape(-1, 8) @ marks.T


def _summed(byte_sums: Floats, rows: Bits) -> Floats:
    octets = np.ascontiguousarray(rows).view(np.uint8)
    row, place = np.nonzero(octets)
    return np.bincount(row, byte_sums[place, octets[row, place]], len(rows)).astype(np.float64)
