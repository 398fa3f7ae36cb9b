"""A scenario's estimate by the default method, which sales, rankings and plans all start from.

It is cached, so that they need not repeat what Overview or an earlier call has just done. A cached one is exactly
what a fresh run with that generator seed would give.
"""

from dataclasses import replace
from typing import NamedTuple

from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.stopping import Goal, Outcome, run_until_converged
from fave_core.model.scenario import Scenario
from fave_core.runtime.cache import CACHE
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import NetworkUnderTest, Oracle


class DefaultEstimate(NamedTuple):
    outcome: Outcome
    exact: bool


def keep_default_estimate(scenario: Scenario, rng_seed: int, found: DefaultEstimate) -> DefaultEstimate:
    return CACHE.put(_key(scenario, rng_seed), found, 3 * found.outcome.bounds.value.nbytes)


def default_estimate(run: Run, scenario: Scenario, network: NetworkUnderTest | None = None) -> DefaultEstimate:
    """`network` spares building it again. It must be the scenario's own, with all of its flows."""
    if cached := CACHE.get(_key(scenario, run.rng_seed)):
        return cached
    found = _estimate(replace(run, stream=()), scenario, network, verdict_only=False)
    return keep_default_estimate(scenario, run.rng_seed, found)


def estimate_verdicts(run: Run, scenario: Scenario, *, verdict_only: bool = True) -> tuple[Bounds, bool]:
    """Each flow's interval from this run's own samples, and whether it is exact."""
    outcome, exact = _estimate(run, scenario, None, verdict_only=verdict_only)
    return outcome.bounds, exact


def _estimate(run: Run, scenario: Scenario, network: NetworkUnderTest | None, *, verdict_only: bool) -> DefaultEstimate:
    estimator = SeedVrePlus(Oracle(network or NetworkUnderTest.of(scenario)))
    goal = Goal.for_flows(scenario.flows, verdict_only=verdict_only)
    outcome = run_until_converged(run, estimator, goal)
    run.monitor.check()
    return DefaultEstimate(outcome, estimator.exact)


def _key(scenario: Scenario, rng_seed: int) -> tuple[str, str, int]:
    return "estimate", scenario.availability_fingerprint, rng_seed
