"""When in the week a flow fails, and whether a burst or a failure is to blame.

A *burst* is traffic above a flow's demand, whichever flow sends it. Each state in which the flow fails is routed again
with the bursts cut off, and each slot is also tried with nothing down. That puts every moment of its downtime under
exactly one of `BLAMES`.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

import numpy as np

from fave_core.model.scenario import Scenario, flow_indices
from fave_core.model.series import Series
from fave_core.model.shapes import HOURS_IN_WEEK, require_grid
from fave_core.model.slots import SlotGrid
from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.workers import Run, RunOptions, start_run
from fave_core.states.expectation import StratifiedMean, Sums
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States
from fave_core.states.strata import SampleSizes, Strata

# "failure": it would fail with no burst too. "burst": it would fail with nothing down too. "both": it takes the two
# together. "neither": it fails in that slot with nothing down and no burst.
BLAMES = ("failure", "burst", "both", "neither")
# Shares are read off a chart, so the downtime need be known only this well.
WANTED_PRECISION = 0.05
FIRST_STATES = 256
# It stops after about this much routing.
ROUTING_SECONDS = 6
# Bounds the memory of a step: its states times the slots.
MAX_STATE_SLOTS = 20_000_000


@dataclass(frozen=True)
class FlowTiming:
    """The flow's unavailability in each hour from Monday at midnight, NaN where the series has none; and by blame."""

    by_hour: Floats
    by_blame: dict[str, float]
    converged: bool


def flow_timing(scenario: Scenario, flow: str, **options: Unpack[RunOptions]) -> FlowTiming:
    grid = require_grid(scenario)
    chosen = flow_indices(scenario, [flow])
    actual = Oracle(NetworkUnderTest.of(scenario, chosen))
    calm = _without_bursts(scenario)
    unburst = actual if calm == scenario else Oracle(NetworkUnderTest.of(calm, chosen))
    affordable = min(ROUTING_SECONDS / actual.state_cost / actual.every_slot_cost, MAX_STATE_SLOTS / grid.count)
    mean = StratifiedMean(Strata(actual), partial(_measure, actual, unburst), largest=1.0)
    size = FIRST_STATES
    with start_run(**options) as run:
        while True:
            run.monitor.report("Finding when the flow fails", size / affordable)
            mean.extend(run, SampleSizes(size, size // 2))
            bounds = mean.bounds()
            converged = bool(bounds.half_width[0] <= WANTED_PRECISION * bounds.value[0])
            size *= 2
            if converged or 2 * size > affordable:
                break
    _, by_blame, by_slot = np.split(bounds.value, [1, 1 + len(BLAMES)])
    return FlowTiming(_by_hour(grid, by_slot), dict(zip(BLAMES, by_blame.tolist(), strict=True)), converged)


def _without_bursts(scenario: Scenario) -> Scenario:
    profiles = tuple(replace(each, values=Series(np.minimum(each.values, 1.0))) for each in scenario.profiles)
    return replace(scenario, profiles=profiles)


def _measure(actual: Oracle, unburst: Oracle, run: Run, blocks: list[States]) -> Sums:
    """The share of the time that the flow fails: in all, under each blame, and then in each slot."""
    drawn = States.join(blocks)
    states = States.of(drawn.down, drawn.weights)  # Samples too are judged in every slot, or few hours would have any.
    fails = _failing(run, actual, states)
    matters = np.flatnonzero(fails.any(axis=1))
    states = states[matters]
    fails = fails[matters]
    neither = fails & _failing(run, unburst, unburst.nothing_down())
    failure = fails & ~neither & (fails if unburst is actual else _failing(run, unburst, states))
    burst = fails & ~neither & ~failure & _failing(run, actual, actual.nothing_down())
    both = fails & ~(neither | failure | burst)
    shares = np.column_stack([each.mean(axis=1) for each in (fails, failure, burst, both, neither)])
    by_slot = np.einsum("s,st->t", states.weights, fails)  # It is its own square.
    return Sums(*(np.append(sums, by_slot) for sums in Sums.of(shares, states.weights)))


def _failing(run: Run, oracle: Oracle, states: States) -> Bools:
    """[state, slot], for the oracle's one flow."""
    return oracle.route_all(run, states).counts_by_slot(oracle.network.router.first_equal_slots) > 0


def _by_hour(grid: SlotGrid, by_slot: Floats) -> Floats:
    """The mean of the slots that begin in each hour. A longer slot counts in the following hours too."""
    spanned = np.arange(min(math.ceil(grid.minutes / 60), HOURS_IN_WEEK))
    hours = ((grid.minutes_into_week()[:, None] // 60).astype(np.int64) + spanned).ravel() % HOURS_IN_WEEK
    totals = np.bincount(hours, np.repeat(by_slot, len(spanned)), HOURS_IN_WEEK)
    counts = np.bincount(hours, minlength=HOURS_IN_WEEK)
    return np.divide(totals, counts, out=np.full(HOURS_IN_WEEK, np.nan), where=counts > 0)
