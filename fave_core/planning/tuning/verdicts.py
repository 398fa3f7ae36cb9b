"""Who gains and who loses by some changes, judged with samples that the search never saw."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fave_core.estimation.default_estimate import default_estimate
from fave_core.estimation.stopping import Goal
from fave_core.model.scenario import Scenario
from fave_core.planning.sales.harm import HARMFUL_SHARE, MIN_RESOLUTION
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.workers import Run
from fave_core.states.expectation import expectation
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States
from fave_core.states.streams import Stream

# The close verdicts get about this much routing.
CLOSE_VERDICT_SECONDS = 3


class Verdicts(NamedTuple):
    """A flow is `harmed` as by a sale. One that is `too_close` no longer achieves its target, but is not harmed."""

    gained: Bools
    lost: Bools
    harmed: Bools
    too_close: Bools


def judge(run: Run, today: Scenario, tuned: Scenario) -> Verdicts:
    goal = Goal.for_flows(today.flows)
    before, after = (default_estimate(run, each).outcome.bounds for each in (today, tuned))
    achieved = before.high <= goal.allowed
    achieves = after.high <= goal.allowed
    harmed = achieved & (after.low > goal.allowed)
    close = np.flatnonzero((before.low <= goal.allowed) & ~achieves & ~harmed)
    if len(close):
        threshold = HARMFUL_SHARE * goal.allowed[close]
        added = _added_downtime(run.independent(Stream.TUNING_CHECK), today, tuned, close, threshold / 2)
        harmed[close] = (added >= threshold * (1 - 1e-9)) & (added > 0)
    return Verdicts(achieves & ~achieved, achieved & harmed, harmed, achieved & ~achieves & ~harmed)


def _added_downtime(run: Run, today: Scenario, tuned: Scenario, flows: Integers, half_widths: Floats) -> Floats:
    """Both networks are routed in the same states, since the difference is smaller than either estimate's error."""
    oracle = Oracle(*(replace(NetworkUnderTest.of(each), flows=flows) for each in (today, tuned)))
    wanted = np.tile(np.maximum(half_widths, MIN_RESOLUTION), 2)
    found = expectation(run, oracle, _more_and_less, lambda _: wanted, seconds=CLOSE_VERDICT_SECONDS)
    more, less = np.split(found.value, 2)
    return more - less


def _more_and_less(oracle: Oracle, states: States) -> Floats:
    before, after = np.hsplit(oracle.outcomes(states).shares(oracle.flow_count), 2)
    return np.maximum(np.hstack([after - before, before - after]), 0.0)
