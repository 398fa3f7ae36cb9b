"""What "best" means: each target met counts once, or by its flow's demand, or by its flow's revenue."""

import math
from typing import NamedTuple

import numpy as np

from fave_core.errors import require, suggestion
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.stopping import ACHIEVED, Goal
from fave_core.model.scenario import Scenario
from fave_core.planning.proposals.appraisal import MIN_ALLOWED_UNAVAILABILITY
from fave_core.runtime.arrays import Floats

WEIGHINGS = ("flows", "demand", "revenue")


class Weighed(NamedTuple):
    """The weight of the targets met, and its share of all; None where there is no weight at all.

    `shortfall` is the sum over the other flows of log(downtime / downtime allowed), with a mean weight of 1.
    """

    met: float
    share: float | None
    shortfall: float


def _weights(scenario: Scenario, weigh: str) -> Floats:
    return np.array([1.0 if weigh == "flows" else getattr(flow, weigh) or 0.0 for flow in scenario.flows])


def flow_weights(scenario: Scenario, weigh: str) -> Floats:
    """A flow with no revenue weighs nothing."""
    require(
        weigh in WEIGHINGS, f"Cannot weigh by {weigh!r}.{suggestion(weigh, WEIGHINGS)} Use: {', '.join(WEIGHINGS)}."
    )
    weights = _weights(scenario, weigh)
    require(
        bool(weights.any()) or not scenario.flows, f"No flow has any {weigh} to weigh by. Give some, or weigh by flows."
    )
    return weights


def weigh_targets(scenario: Scenario, estimate: Estimate) -> dict[str, Weighed]:
    allowed = Goal.for_targets(flow.availability_target for flow in estimate.flows).allowed
    met = np.array([flow.verdict == ACHIEVED for flow in estimate.flows], np.bool_)
    ratios = np.array([flow.unavailability for flow in estimate.flows]) / np.maximum(
        allowed, MIN_ALLOWED_UNAVAILABILITY
    )
    shortfalls = np.log(np.maximum(ratios, 1.0))
    found = {}
    for weigh in WEIGHINGS:
        weights = _weights(scenario, weigh)
        weight_met = math.fsum(weights[met].tolist())
        total = math.fsum(weights.tolist())
        shortfall = float((weights * shortfalls).sum()) * len(weights) / total if total else 0.0
        found[weigh] = Weighed(weight_met, weight_met / total if total else None, shortfall)
    return found
