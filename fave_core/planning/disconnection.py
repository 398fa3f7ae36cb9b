"""The targets that no capacity can save: the flow is down too long even if only disconnection counts."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Unpack

from fave_core.estimation.oracle import Oracle, Subject
from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.stopping import UNDECIDED, UNREACHED, Goal, run_until_converged
from fave_core.model.edits import with_unlimited_capacity
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.runtime.workers import RunOptions, start_run


@dataclass(frozen=True)
class Disconnection:
    """The names of the flows whose target is `lost` to disconnection, and of those where it is too close to call."""

    lost: tuple[str, ...] = ()
    undecided: tuple[str, ...] = ()


def lost_to_disconnection(scenario: Scenario, flows: Iterable[str], **options: Unpack[RunOptions]) -> Disconnection:
    """Judge the named flows with unlimited capacity and no limit on latency."""
    chosen = [replace(scenario.flows[index], max_latency_ms=None) for index in flow_indices(scenario, flows)]
    if not chosen:
        return Disconnection()
    unlimited = with_unlimited_capacity(replace(scenario, flows=tuple(chosen)))
    goal = Goal.for_targets((flow.availability_target for flow in chosen), verdict_only=True)
    with start_run(**options) as run:
        part = run.part("Finding the targets lost to disconnection", 0, 1)
        verdicts = goal.verdicts(run_until_converged(part, SeedVrePlus(Oracle(Subject.of(unlimited))), goal).bounds)
        run.monitor.check()

    def named(wanted: str) -> tuple[str, ...]:
        return tuple(flow.name for flow, verdict in zip(chosen, verdicts, strict=True) if verdict == wanted)

    return Disconnection(named(UNREACHED), named(UNDECIDED))
