"""Several scenarios estimated in the very same states (common random numbers), so that their differences are real."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Unpack

from fave_core.estimation.estimate import DEFAULT_METHOD, Estimate, FlowEstimate, describe
from fave_core.estimation.oracle import Oracle, Subject
from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.stopping import DEFAULT_PRECISION, Goal, run_until_converged
from fave_core.model.scenario import Scenario
from fave_core.runtime.workers import Run, RunOptions, start_run

GAINS, LOSES = "gains", "loses"


@dataclass(frozen=True)
class FlowChange:
    """`direction` is None where the intervals overlap."""

    before: FlowEstimate
    after: FlowEstimate
    direction: str | None


def compare(scenarios: Sequence[Scenario], **options: Unpack[RunOptions]) -> list[Estimate]:
    with start_run(**options) as run:
        return estimate_together(run, scenarios)


def estimate_together(run: Run, scenarios: Sequence[Scenario], precision: float = DEFAULT_PRECISION) -> list[Estimate]:
    """Risks of the same kind, name and probability are down in the same states, so like flows get like figures."""
    distinct, started = list({scenario.fingerprint: scenario for scenario in scenarios}.values()), time.perf_counter()
    estimator = SeedVrePlus(Oracle(*map(Subject.of, distinct)))
    goal = Goal.for_targets((flow.availability_target for each in distinct for flow in each.flows), precision)
    outcome = run_until_converged(run, estimator, goal)
    run.monitor.check()
    found, first = {}, 0
    for scenario in distinct:
        own = replace(outcome, bounds=outcome.bounds[first : first + len(scenario.flows)])
        found[scenario.fingerprint] = describe(run, DEFAULT_METHOD, estimator, scenario.flows, own, started)
        first += len(scenario.flows)
    return [found[scenario.fingerprint] for scenario in scenarios]


def flow_changes(before: Estimate, after: Estimate) -> list[FlowChange]:
    """For the flows that both have, matched by name."""
    earlier, changes = {flow.name: flow for flow in before.flows}, []
    for new in after.flows:
        if old := earlier.get(new.name):
            # Exact results differ by rounding alone where nothing has changed.
            direction = GAINS if new.high < old.low * (1 - 1e-9) else LOSES if new.low * (1 - 1e-9) > old.high else None
            changes.append(FlowChange(old, new, direction))
    return changes
