"""A deal: prospects that are signed together."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from fave_core.errors import require, whole_number
from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario

PINNED_IN = "in"
PINNED_OUT = "out"
MAX_MONTHS = 120


@dataclass(frozen=True)
class Deal:
    """One or more prospects that are signed together, or not at all.

    Parameters
    ----------
    name : str
        Unique among deals.
    flows : iterable of Flow
        An end may be a site. One with the name of an existing flow replaces it.
    revenue : float, optional
        Money a month. By default that of its flows, less that of the flows that they replace.
    start : int, default 0
        The month in which it would begin; 0 is this one.
    chance : float, default 1
        The chance of winning it, from 0 to 1.
    pin : {"in", "out"}, optional
        Whether it must be chosen, or must not.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.Deal("Bank", [fave.Flow(name="Main", source="Oslo", target="Bergen", demand=10)], revenue=9000).chance
    1.0
    """

    name: str
    flows: tuple[Flow, ...]
    revenue: float | None = None
    start: int = 0
    chance: float = 1.0
    pin: str | None = None

    def __post_init__(self) -> None:
        deal = f"The deal {self.name!r}"
        object.__setattr__(self, "flows", tuple(self.flows))
        object.__setattr__(self, "start", whole_number(self.start, f"The start of the deal {self.name!r}"))
        require(bool(self.flows), f"{deal} has no flows. Give it at least one.")
        require(0 <= (self.revenue or 0) < math.inf, f"{deal} has the revenue {self.revenue}. Give 0 or more.")
        require(0 <= self.start <= MAX_MONTHS, f"{deal} starts in month {self.start}. Give 0 to {MAX_MONTHS}.")
        require(0 <= self.chance <= 1, f"{deal} has the chance {self.chance}. Give a share from 0 to 1.")
        require(self.pin in (None, PINNED_IN, PINNED_OUT), f"{deal} has the pin {self.pin!r}. Give 'in' or 'out'.")


def revenues(scenario: Scenario, deals: Iterable[Deal]) -> list[float | None]:
    """Give what each deal adds in a month, or None where nobody has said."""
    today = {flow.name: flow.revenue for flow in scenario.flows}

    def added(deal: Deal) -> float | None:
        # A row that replaces a flow and gives no revenue has kept that flow's.
        priced = [flow for flow in deal.flows if flow.revenue not in (None, today.get(flow.name))]
        changes = [(flow.revenue or 0.0) - (today.get(flow.name) or 0.0) for flow in priced]
        return max(0.0, math.fsum(changes)) if changes else None

    return [added(deal) if deal.revenue is None else float(deal.revenue) for deal in deals]


def flows_of(deals: Iterable[Deal]) -> list[Flow]:
    """List the flows of all of these deals."""
    return [flow for deal in deals for flow in deal.flows]
