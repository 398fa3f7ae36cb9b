"""When a run stops."""

from dataclasses import replace

import numpy as np

import fave_core as fave
from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.stopping import CLOSE_CALL_MARGIN, Goal, convergence_steps
from fave_core.runtime.workers import single_threaded_run
from fave_core.states.oracle import NetworkUnderTest, Oracle


def test_a_run_for_verdicts_alone_goes_on_past_the_first_look_that_decides_a_close_call():
    scenario = fave.load_scenario("abilene")
    close = scenario.flows[120]
    downtime = fave.estimate(scenario, flows=[close.name], precision=1e-3).flows[0].unavailability
    goal = Goal.for_flows([replace(close, availability_target=1 - 1.003 * downtime)], verdict_only=True)
    went_on = []
    for seed in range(5):
        estimator = SeedVrePlus(Oracle(NetworkUnderTest.of(scenario, [120])))
        *earlier, last = (step.bounds for step in convergence_steps(single_threaded_run(seed), estimator, goal))
        assert np.all(goal.allowed - last.value >= CLOSE_CALL_MARGIN * (last.high - last.value))
        went_on += [goal.is_precise(bounds) and not goal.undecided(bounds).any() for bounds in earlier]
    assert any(went_on)
