"""A scenario's estimate with the default settings, which sales, rankings and plans all start from.

It is kept, so that they need not repeat what the Overview page or an earlier call has just done. A kept one is exactly
what a fresh run with that generator seed would give.
"""

from dataclasses import replace
from typing import NamedTuple

from fave_core.estimation.oracle import Oracle, Subject
from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.stopping import Goal, Outcome, run_until_converged
from fave_core.model.scenario import Scenario
from fave_core.runtime.memo import Memo
from fave_core.runtime.workers import Run


class DefaultEstimate(NamedTuple):
    outcome: Outcome
    exact: bool


_KEPT: Memo[DefaultEstimate] = Memo(30_000_000, lambda kept: 1000 + 3 * kept.outcome.bounds.value.nbytes)


def keep_default_estimate(scenario: Scenario, rng_seed: int, found: DefaultEstimate) -> DefaultEstimate:
    return _KEPT.put((scenario.availability_fingerprint, rng_seed), found)


def default_estimate(run: Run, scenario: Scenario, subject: Subject) -> DefaultEstimate:
    """`subject` is the scenario's own, with all of its flows."""
    if kept := _KEPT.get((scenario.availability_fingerprint, run.rng_seed)):
        return kept
    estimator, goal = (
        SeedVrePlus(Oracle(subject)),
        Goal.for_targets(flow.availability_target for flow in scenario.flows),
    )
    outcome = run_until_converged(replace(run, stream=()), estimator, goal)
    run.monitor.check()
    return keep_default_estimate(scenario, run.rng_seed, DefaultEstimate(outcome, estimator.exact))
