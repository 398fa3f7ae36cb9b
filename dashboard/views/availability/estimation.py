"""The Availability page's estimate, with its table made in the background too."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from dashboard import tables
from fave_core import Scenario, estimate, scaled
from fave_core.estimation.estimate import Estimate, FlowEstimate
from fave_core.text import sentences


@dataclass(frozen=True)
class Estimated:
    """`scenario` has the demand multiplier applied."""

    scenario: Scenario
    result: Estimate
    worst_first: list[FlowEstimate]
    table: pd.DataFrame


def estimate_with_table(scenario: Scenario, demand_scale: float, **options: Any) -> Estimated:
    analysed = scaled(scenario, demand_scale=demand_scale)
    result = estimate(analysed, **options)
    flows = sentences.worst_first(result.flows)
    return Estimated(analysed, result, flows, tables.full_flows(analysed, flows))
