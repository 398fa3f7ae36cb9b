"""A scenario with its demands or failure probabilities multiplied."""

import math
from dataclasses import replace
from typing import Any

from fave_core.errors import require
from fave_core.model.rows import LARGEST
from fave_core.model.scenario import Scenario


def scaled(scenario: Scenario, *, demand_scale: float = 1.0, failure_scale: float = 1.0) -> Scenario:
    """Multiply every demand and every failure probability. A probability stops at 1."""
    for what, factor in (("demand", demand_scale), ("failure", failure_scale)):
        require(math.isfinite(factor) and factor >= 0, f"The {what} scale is {factor}. Give a number, 0 or more.")
    changes: dict[str, Any] = {}
    if demand_scale != 1:
        largest = max((flow.demand for flow in scenario.flows), default=0) * demand_scale
        require(largest <= LARGEST, f"The demand scale {demand_scale:g} is too large. Give a smaller one.")
        changes["flows"] = [replace(flow, demand=flow.demand * demand_scale) for flow in scenario.flows]
    if failure_scale != 1:
        for table in ("nodes", "links", "risk_groups"):
            changes[table] = [
                replace(row, failure_probability=min(1.0, row.failure_probability * failure_scale))
                for row in getattr(scenario, table)
            ]
    return replace(scenario, **changes) if changes else scenario
