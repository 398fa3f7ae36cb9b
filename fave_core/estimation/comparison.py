"""Estimates of several scenarios, and what changes between them.

A network that exists has one estimate wherever it is shown: the one that `estimate` gives with its defaults. Proposals
for it are estimated in the very same states as each other (common random numbers), so that their differences are real.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from fave_core.estimation.default_estimate import default_estimate
from fave_core.estimation.estimate import DEFAULT_METHOD, Estimate, FlowEstimate, describe, flow_estimates
from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.stopping import DEFAULT_PRECISION, Goal, Outcome, run_until_converged
from fave_core.model.scenario import Scenario
from fave_core.runtime.workers import Run, RunOptions, start_run
from fave_core.states.oracle import NetworkUnderTest, Oracle

GAINS = "gains"
LOSES = "loses"
# Intervals are stretched by this before they are compared. Among thousands of flows, some plain 95% intervals from two
# estimates lie apart by chance alone.
INTERVAL_STRETCH = 1.5


@dataclass(frozen=True)
class FlowChange:
    """`direction` is None where sampling could explain the difference."""

    before: FlowEstimate
    after: FlowEstimate
    direction: str | None


def compare(scenarios: Sequence[Scenario], **options: Unpack[RunOptions]) -> list[Estimate]:
    with start_run(**options) as run:
        count = len(scenarios)
        parts = (run.part("Estimating each scenario", k / count, (k + 1) / count) for k in range(count))
        return list(map(standard_estimate, parts, scenarios))


def standard_estimate(run: Run, scenario: Scenario) -> Estimate:
    """What `estimate` gives with its defaults and this run's generator seed."""
    started = time.perf_counter()
    outcome, exact = default_estimate(run, scenario)
    flows = flow_estimates(scenario.flows, outcome.bounds)
    seconds = time.perf_counter() - started
    return Estimate(DEFAULT_METHOD, flows, outcome.evaluations, seconds, outcome.converged, exact, False, run.rng_seed)


def estimate_variants(
    run: Run, today: Scenario, variants: Sequence[Scenario], precision: float = DEFAULT_PRECISION
) -> list[Estimate]:
    """Estimate variants that have today's flows.

    If today's network is among them, it gets its standard estimate, and so does each flow that a variant leaves alone.
    """
    is_today = [variant.availability_fingerprint == today.availability_fingerprint for variant in variants]
    if not any(is_today):
        return estimate_together(run, variants, precision)
    standard = standard_estimate(run, today)
    if all(is_today):
        return [standard] * len(variants)
    usual = default_estimate(run, today).outcome.bounds  # Now, while it is surely still cached.
    started = time.perf_counter()
    estimator, (baseline, *outcomes) = _outcomes_together(run, [today, *variants], precision)

    def described(outcome: Outcome) -> Estimate:
        is_left_alone = np.isclose(outcome.bounds.value, baseline.bounds.value, rtol=1e-9, atol=0)
        bounds = outcome.bounds.unless(is_left_alone, usual)
        return describe(run, DEFAULT_METHOD, estimator, today.flows, replace(outcome, bounds=bounds), started)

    return [standard if unchanged else described(each) for unchanged, each in zip(is_today, outcomes, strict=True)]


def estimate_together(run: Run, scenarios: Sequence[Scenario], precision: float = DEFAULT_PRECISION) -> list[Estimate]:
    """Risks of the same kind, name and probability are down in the same states, so like flows get like figures."""
    started = time.perf_counter()
    estimator, outcomes = _outcomes_together(run, scenarios, precision)
    pairs = zip(scenarios, outcomes, strict=True)
    return [describe(run, DEFAULT_METHOD, estimator, scenario.flows, own, started) for scenario, own in pairs]


def _outcomes_together(run: Run, scenarios: Sequence[Scenario], precision: float) -> tuple[SeedVrePlus, list[Outcome]]:
    distinct = {scenario.availability_fingerprint: scenario for scenario in scenarios}
    estimator = SeedVrePlus(Oracle(*map(NetworkUnderTest.of, distinct.values())))
    goal = Goal.for_flows((flow for each in distinct.values() for flow in each.flows), precision)
    outcome = run_until_converged(run, estimator, goal)
    run.monitor.check()
    found = {}
    first = 0
    for fingerprint, scenario in distinct.items():
        found[fingerprint] = replace(outcome, bounds=outcome.bounds[first : first + len(scenario.flows)])
        first += len(scenario.flows)
    return estimator, [found[scenario.availability_fingerprint] for scenario in scenarios]


def flow_changes(before: Estimate, after: Estimate) -> list[FlowChange]:
    """For the flows that both have, matched by name."""
    earlier = {flow.name: flow for flow in before.flows}
    changes = []
    for new in after.flows:
        if old := earlier.get(new.name):
            direction = GAINS if _is_clearly_less(new, old) else LOSES if _is_clearly_less(old, new) else None
            changes.append(FlowChange(old, new, direction))
    return changes


def _is_clearly_less(first: FlowEstimate, second: FlowEstimate) -> bool:
    margins = (first.high - first.unavailability) + (second.unavailability - second.low)
    # Exact results differ by rounding alone where nothing has changed.
    return second.unavailability * (1 - 1e-9) - first.unavailability > INTERVAL_STRETCH * margins
