"""A scenario with its demands or failure probabilities multiplied."""

import math
from dataclasses import replace
from typing import Any

from fave_core.errors import require
from fave_core.model.rows import LARGEST
from fave_core.model.scenario import Scenario


def scaled(scenario: Scenario, *, demand_scale: float = 1.0, failure_scale: float = 1.0) -> Scenario:
    """Multiply every demand, every failure probability, or both.

    Parameters
    ----------
    scenario : Scenario
        It is not changed.
    demand_scale : float, default 1
        The factor for demands.
    failure_scale : float, default 1
        The factor for failure probabilities, those in stored proposals too. A probability stops at 1.

    Returns
    -------
    Scenario

    Raises
    ------
    InputError
        If a factor is negative or not finite.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.scaled(fave.load_scenario("abilene"), failure_scale=2).links[0].failure_probability
    0.02
    """
    for what, factor in (("demand", demand_scale), ("failure", failure_scale)):
        require(math.isfinite(factor) and factor >= 0, f"The {what} scale is {factor}. Give a number, 0 or more.")
    demand_scale = float(demand_scale)  # NumPy's float32 would round products.
    failure_scale = float(failure_scale)
    changes: dict[str, Any] = {}
    if demand_scale != 1:
        largest = max((flow.demand for flow in scenario.flows), default=0) * demand_scale
        require(largest <= LARGEST, f"The demand scale {demand_scale:g} is too large. Give a smaller one.")
        changes["flows"] = [replace(flow, demand=flow.demand * demand_scale) for flow in scenario.flows]
    if failure_scale != 1:
        changes |= _with_scaled_failures(scenario, ("nodes", "links", "risk_groups"), failure_scale)
        parts = ("new_nodes", "new_links", "upgrades", "upgraded_from")
        changes["proposals"] = [
            replace(proposal, **_with_scaled_failures(proposal, parts, failure_scale))
            for proposal in scenario.proposals
        ]
    return replace(scenario, **changes) if changes else scenario


def _with_scaled_failures(owner: object, tables: tuple[str, ...], factor: float) -> dict[str, Any]:
    return {
        table: tuple(
            replace(row, failure_probability=min(1.0, row.failure_probability * factor))
            for row in getattr(owner, table)
        )
        for table in tables
    }
