"""Changes of metric with the terms that they were found on, for the Proposals page and the report."""

from dataclasses import dataclass
from typing import NamedTuple, Unpack

from fave_core import Scenario, Tuning, tune
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.tuning.tune import DEFAULT_CHANGES
from fave_core.runtime.workers import RunOptions


@dataclass(frozen=True)
class TuningTerms:
    """The arguments of `tune`."""

    changes: int = DEFAULT_CHANGES
    allow_losses: bool = False
    keep: tuple[str, ...] = ()
    weigh: str = "flows"
    max_stretch: float | None = None


class MetricPlan(NamedTuple):
    scenario: Scenario
    terms: TuningTerms
    tuning: Tuning
    tuned: Scenario


def metric_plan(scenario: Scenario, terms: TuningTerms, **options: Unpack[RunOptions]) -> MetricPlan:
    tuning = tune(scenario, **vars(terms), **options)
    return MetricPlan(scenario, terms, tuning, apply_proposal(scenario, tuning.proposal))
