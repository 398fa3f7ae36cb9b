"""Capacity in whole steps: what a step costs on each link, and the links as they are with some added.

A *plan* here is an array with the number of steps for each link.
"""

from copy import copy
from dataclasses import replace

import numpy as np

from fave_core.errors import require
from fave_core.model.directions import capacities_each_way
from fave_core.model.rows import LARGEST, Link
from fave_core.model.rules import BIT_RATES
from fave_core.model.scenario import Scenario
from fave_core.planning.prices import PriceList, limited_capacity, repriced
from fave_core.runtime.arrays import Floats, Integers

DEFAULT_STEP_BITS = 1e10
# More steps than this on one link means that the step was given in the wrong unit.
MAX_STEPS = 10**7


class CapacitySteps:
    def __init__(self, scenario: Scenario, size: float | None, fixed_cost: float, cost_per_km: float) -> None:
        if size is None:
            require(scenario.unit in BIT_RATES, f"10G means nothing in the unit {scenario.unit!r}. Give a step.")
            size = DEFAULT_STEP_BITS / 1000 ** BIT_RATES.index(scenario.unit)
        require(0 < size <= LARGEST, f"The step is {size}. Give a capacity above 0, such as 10G.")
        self.size = float(size)
        self._links = scenario.links
        self._today = np.array([capacities_each_way(link) for link in scenario.links]).reshape(-1, 2)
        limited = [link for link in scenario.links if limited_capacity(link)]
        price_list = PriceList(scenario.nodes, limited, fixed_cost, cost_per_km)
        self.priced = price_list.priced
        self.prices = np.array([self._price(link, price_list) for link in scenario.links])
        # What the search minimises. Of two plans at one price, the one with less capacity is the better.
        self.costs: Floats = self.prices / (self.prices.max(initial=0) or 1) + 1e-4

    def _price(self, link: Link, price_list: PriceList) -> float:
        if not limited_capacity(link):
            return 0.0
        return price_list.of_step(link, self.size) if self.priced else self.size

    def on_top_of(self, plan: Integers) -> "CapacitySteps":
        """The same steps at the same prices, once this plan is built."""
        further = copy(self)
        further._links = self.links(plan)
        further._today = self.capacities(plan)
        return further

    def none(self) -> Integers:
        return np.zeros(len(self._links), np.int64)

    def to_cover(self, shortage: Floats) -> Integers:
        """The fewest steps that make up each shortage of capacity."""
        steps = np.ceil(np.maximum(shortage, 0.0) / self.size)
        require(
            steps.max(initial=0) <= MAX_STEPS,
            f"A link would need over {MAX_STEPS:,} steps of {self.size:g}. Give a larger step, or check the demands.",
        )
        return steps.astype(np.int64)

    def capacities(self, plan: Integers | Floats) -> Floats:
        """By link and direction."""
        return self._today + self.size * plan[:, None]

    def added(self, plan: Integers) -> float:
        return self.size * int(plan.sum())

    def spend(self, plan: Integers) -> float:
        """Money or, without prices, capacity."""
        return float(self.prices @ plan)

    def links(self, plan: Integers) -> tuple[Link, ...]:
        def grown(link: Link, added: float) -> Link:
            forward = link.capacity and link.capacity + added
            back = link.reverse_capacity and link.reverse_capacity + added
            return repriced(replace(link, capacity=forward, reverse_capacity=back), link)

        return tuple(
            grown(link, self.size * n) if n else link for link, n in zip(self._links, plan.tolist(), strict=True)
        )
