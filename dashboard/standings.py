"""Each flow beside its estimate, worst first: what the pages show of an estimate."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from fave_core import Flow, Scenario, estimate, scaled
from fave_core.estimation.estimate import Estimate, FlowEstimate
from fave_core.estimation.stopping import ACHIEVED, UNDECIDED, UNREACHED
from fave_core.runtime.progress import OnProgress, Progress
from fave_core.text import sentences

if TYPE_CHECKING:
    import pandas as pd


class FlowRow(NamedTuple):
    flow: Flow
    estimate: FlowEstimate


@dataclass(frozen=True)
class Standings:
    """`scenario` is the one estimated, with any demand multiplier applied."""

    scenario: Scenario
    estimate: Estimate

    @cached_property
    def rows(self) -> list[FlowRow]:
        rows = map(FlowRow, self.scenario.flows, self.estimate.flows)
        return sorted(rows, key=lambda row: -sentences.overrun(row.estimate))

    @cached_property
    def missed(self) -> tuple[str, ...]:
        return tuple(flow.name for flow in self.estimate.flows if flow.verdict == UNREACHED)

    def to_frame(self) -> "pd.DataFrame":
        """The estimate's own, and which flows are deduced if any is."""
        deduced = [flow.deduced for flow in self.scenario.flows]
        return self.estimate.to_frame().assign(deduced=deduced) if any(deduced) else self.estimate.to_frame()

    @property
    def share_decided(self) -> float:
        return 1 - self.estimate.count(UNDECIDED) / max(1, len(self.estimate.flows))

    @cached_property
    def demand(self) -> float:
        return math.fsum(flow.demand for flow in self.scenario.flows)

    @cached_property
    def demand_met(self) -> float:
        return math.fsum(row.flow.demand for row in self.rows if row.estimate.verdict == ACHIEVED)


def estimate_standings(
    scenario: Scenario, *, progress: OnProgress, demand_scale: float = 1, **options: Any
) -> Standings:
    """`estimate`, with its result and each partial one as `Standings`."""
    analysed = scenario if demand_scale == 1 else scaled(scenario, demand_scale=demand_scale)

    def relay(step: Progress) -> None:
        progress(
            replace(step, partial=Standings(analysed, step.partial)) if isinstance(step.partial, Estimate) else step
        )

    return Standings(analysed, estimate(analysed, progress=relay, **options))
