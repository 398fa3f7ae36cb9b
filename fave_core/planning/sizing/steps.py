"""Capacity in whole steps: what a step costs on each link, and the links as they are with some added.

A *plan* here is an array with the number of steps for each link.
"""

import math
from dataclasses import replace

import numpy as np

from fave_core.errors import InputError, require
from fave_core.model.directions import link_directions
from fave_core.model.geography import length_km
from fave_core.model.rows import LARGEST, Link, Node
from fave_core.model.rules import BIT_RATES
from fave_core.model.scenario import Scenario
from fave_core.runtime.arrays import Floats, Integers

DEFAULT_STEP_BITS = 1e10
# More steps than this on one link means that the step was given in the wrong unit.
MAX_STEPS = 10**7


class Steps:
    def __init__(self, scenario: Scenario, size: float | None, fixed_cost: float, cost_per_km: float) -> None:
        if size is None:
            require(scenario.unit in BIT_RATES, f"10G means nothing in the unit {scenario.unit!r}. Give a step.")
            size = DEFAULT_STEP_BITS / 1000 ** BIT_RATES.index(scenario.unit)
        require(0 < size <= LARGEST, f"The step is {size}. Give a capacity above 0, such as 10G.")
        for what, amount in (("fixed cost", fixed_cost), ("cost a km", cost_per_km)):
            require(0 <= amount < math.inf, f"The {what} is {amount}. Give a number, 0 or more.")
        self.size, self._links = float(size), scenario.links
        ways = map(link_directions, scenario.links)
        self._today = np.array([(way[0].capacity or np.inf, way[-1].capacity or np.inf) for way in ways]).reshape(-1, 2)
        limited = [link for link in scenario.links if link.capacity or link.reverse_capacity]
        self.priced = bool(fixed_cost or cost_per_km or (limited and all(link.cost is not None for link in limited)))
        nodes = {node.name: node for node in scenario.nodes}
        self.prices = np.array([self._price(link, nodes, fixed_cost, cost_per_km) for link in scenario.links])
        # What the search minimises. Of two plans at one price, the one with less capacity is the better.
        self.costs: Floats = self.prices / (self.prices.max(initial=0) or 1) + 1e-4

    def _price(self, link: Link, nodes: dict[str, Node], fixed_cost: float, cost_per_km: float) -> float:
        capacity = link.capacity or link.reverse_capacity
        if capacity is None or not self.priced:
            return float(capacity is not None) * self.size
        if link.cost is not None:
            return link.cost * self.size / capacity
        if (length := length_km(link, nodes) if cost_per_km else 0.0) is None:
            raise InputError(
                f"Link {link.name!r} cannot be priced. Give it a cost or a length, or give its ends coordinates."
            )
        return fixed_cost + cost_per_km * length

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
            back = link.reverse_capacity and link.reverse_capacity + added
            return replace(link, capacity=link.capacity and link.capacity + added, reverse_capacity=back)

        return tuple(
            grown(link, self.size * n) if n else link for link, n in zip(self._links, plan.tolist(), strict=True)
        )
