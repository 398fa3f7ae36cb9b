"""The targets that no capacity can save: the flow is cut off, or its route is too slow, for too long."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Unpack

from fave_core.estimation.default_estimate import estimate_verdicts
from fave_core.estimation.stopping import UNDECIDED, UNREACHED, Goal
from fave_core.model.edits import with_unlimited_capacity
from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.runtime.workers import Run, RunOptions, start_run


@dataclass(frozen=True)
class Disconnection:
    """The names of the flows that miss their target even with unlimited capacity.

    Attributes:
        lost: Disconnection alone is enough.
        undecided: It is too close to call whether they miss it.
        too_slow: They miss it once their latency limit counts too.
    """

    lost: tuple[str, ...] = ()
    undecided: tuple[str, ...] = ()
    too_slow: tuple[str, ...] = ()

    @property
    def unattainable(self) -> tuple[str, ...]:
        return self.lost + self.too_slow


def lost_to_disconnection(scenario: Scenario, flows: Iterable[str], **options: Unpack[RunOptions]) -> Disconnection:
    """Judge the named flows with unlimited capacity, as the capacity plan does."""
    chosen = [scenario.flows[index] for index in flow_indices(scenario, flows)]
    if not chosen:
        return Disconnection()
    with start_run(**options) as run:
        part = run.part("Finding the targets lost to disconnection", 0, 0.8)
        cut_off = _verdicts(part, scenario, [replace(flow, max_latency_ms=None) for flow in chosen])
        limited = [flow for flow in chosen if flow.max_latency_ms is not None and cut_off[flow.name] != UNREACHED]
        slow = _verdicts(run.part("Finding the targets lost to latency", 0.8, 1), scenario, limited)

    def named(verdicts: dict[str, str], wanted: str) -> tuple[str, ...]:
        return tuple(name for name, verdict in verdicts.items() if verdict == wanted)

    return Disconnection(named(cut_off, UNREACHED), named(cut_off | slow, UNDECIDED), named(slow, UNREACHED))


def _verdicts(run: Run, scenario: Scenario, flows: Sequence[Flow]) -> dict[str, str]:
    """With unlimited capacity flows do not compete, so the others can be left out."""
    if not flows:
        return {}
    bounds, _ = estimate_verdicts(run, with_unlimited_capacity(replace(scenario, flows=tuple(flows))))
    goal = Goal.for_flows(flows)
    return dict(zip((flow.name for flow in flows), goal.verdicts(bounds), strict=True))
