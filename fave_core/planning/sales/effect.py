"""What a sale does to each flow's unavailability, found by routing the same states with and without it.

Where the flows sold fit into the spare capacity of every link on their routes, nobody else's outcome changes. So each
state has a *limit*, the largest multiple of the sale that leaves it alone, and only the states whose limit is passed
are routed. Invariant: a state that is skipped provably adds nothing to any difference.
"""

import weakref
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario
from fave_core.routing.outcomes import Outcomes
from fave_core.runtime.arrays import Floats
from fave_core.runtime.bitsets import word_count
from fave_core.runtime.workers import Run
from fave_core.states.cache import CachedStates, StateCache
from fave_core.states.expectation import StratifiedMean, Sums
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import NetworkUnderTest, Oracle

# What is counted for each flow: the failures that the sale brings, those that it ends, and those of a flow sold.
GAINED, LOST, SOLD = range(3)


class Sale:
    """Some flows to be sold, at any multiple of their demands. One with the name of an existing flow replaces it."""

    def __init__(self, scenario: Scenario, states: StateCache, sold: Sequence[Flow]) -> None:
        self.scenario = scenario
        self.sold = tuple(sold)
        self.states = states
        self._today = states.oracle.network
        template = self.after(1.0)
        place = {flow.name: index for index, flow in enumerate(template.flows)}
        self.indices = np.array([place[flow.name] for flow in sold], np.int64)
        self._router = self._today.router.with_flows_of(template)
        self._limits: dict[int, tuple[Floats, Outcomes]] = {}  # by a block's first id

    def flows(self, scale: float) -> list[Flow]:
        return [replace(flow, demand=flow.demand * scale) for flow in self.sold]

    def after(self, scale: float) -> Scenario:
        flows = {flow.name: flow for flow in (*self.scenario.flows, *self.flows(scale))}
        return replace(self.scenario, flows=tuple(flows.values()))

    def network(self, scale: float) -> NetworkUnderTest:
        demands = np.array([flow.demand * scale for flow in self.sold])
        return self._today.with_router(self._router.with_demands(self.indices, demands))

    def limits(self, run: Run, blocks: list[CachedStates]) -> list[tuple[Floats, Outcomes]]:
        """For each block: its states' limits, and the flows sold that fail there however much room there is."""
        missing = [block for block in blocks if block.ids[0] not in self._limits]
        found = run.map(Sale._limits_of, self, missing, local=True)
        self._limits.update((block.ids[0], limits) for block, limits in found)
        return [self._limits[block.ids[0]] for block in blocks]

    def _limits_of(self, block: CachedStates) -> tuple[Floats, Outcomes]:
        sold, replaced = self._alone
        if not self._router.routes_ignore_load:
            return np.full(len(block), -np.inf), sold.outcomes(block)
        added = sold.loads(block).offered
        removed = replaced.loads(block).offered if replaced else np.zeros_like(added[:1])
        links, ways = np.nonzero(added.any(axis=0) | removed.any(axis=0))
        added = added[:, links, ways]
        removed = removed[:, links, ways]
        spare = block.spare[:, links, ways] * self.states.scales[links, ways]
        freed = 0.0 if self._today.router.varies else removed  # A flow that varies may be idle when the link is busy.
        limits = np.divide(spare + freed, added, out=np.full(added.shape, np.inf), where=added > 0)
        limits[(removed > 0) & (spare < 0)] = -np.inf  # The flow that is replaced had been in somebody's way.
        return limits.min(axis=1, initial=np.inf), sold.outcomes(block)

    @cached_property
    def _alone(self) -> tuple[Oracle, Oracle | None]:
        """The flows sold, and those that they replace, each by themselves on links of unlimited capacity."""

        def oracle(flows: Sequence[Flow]) -> Oracle:
            router = self._today.router.with_flows_of(replace(self.scenario, flows=tuple(flows), proposals=()))
            return Oracle(self._today.with_router(router.with_capacities(np.inf)))

        replaced = [self.scenario.flows[index] for index in self.indices if index < len(self.scenario.flows)]
        return oracle(self.sold), oracle(replaced) if replaced else None


class Effect:
    """One multiple of a sale, over more and more states."""

    def __init__(self, sale: Sale, scale: float) -> None:
        self._sale = sale
        self._scale = scale
        self._existing = len(sale.scenario.flows)
        self.sold_count = len(sale.sold)
        self._width = 64 * word_count(self._existing + self.sold_count)
        # By a proxy, or the two would hold each other, and a router, until the next full garbage collection.
        self.mean = StratifiedMean(sale.states, partial(Effect._measure, weakref.proxy(self)), largest=None)

    @cached_property
    def after(self) -> NetworkUnderTest:
        return self._sale.network(self._scale)

    @cached_property
    def _oracle(self) -> Oracle:
        return Oracle(self.after)

    def least_unavailabilities(self, run: Run, count: int) -> Floats:
        """What each flow's unavailability will certainly reach, from the `count` likeliest states alone."""
        states = self._sale.states.head(0, min(count, self._sale.states.list.longest))
        totals = np.zeros(self._oracle.flow_count)
        self._oracle.outcomes(states).add_to(totals, states.weights)
        run.monitor.check()
        return totals

    def refine(self, run: Run, half_widths: Floats) -> None:
        """Take a step towards these half-widths of the existing flows' differences. Infinity asks for nothing."""
        self.mean.refine(run, np.pad(half_widths, (0, 3 * self._width - self._existing), constant_values=np.inf))

    def results(self) -> tuple[Bounds, Bounds]:
        """How much longer each existing flow is down, unless it is replaced; and each sold flow's unavailability."""
        found = self.mean.bounds()
        gained, lost, sold = (found[row * self._width : (row + 1) * self._width] for row in (GAINED, LOST, SOLD))
        added = gained - lost
        return added[: self._existing], sold[: self.sold_count]

    def _measure(self, run: Run, blocks: list[CachedStates]) -> Sums:
        totals = np.zeros((3, self._width))
        touched = []
        for block, (limits, alone) in zip(blocks, self._sale.limits(run, blocks), strict=True):
            alone.add_to(totals[SOLD], block.weights * (limits >= self._scale))
            touched.append(block[np.flatnonzero(limits < self._scale)])
        if len(states := CachedStates.join(touched)):
            after = self._oracle.route_all(run, states)
            after.add_change_to(totals[GAINED], totals[LOST], self._sale.states.outcomes(run, states), states.weights)
            sold = after.of_flows(self._sale.indices)
            sold.add_to(totals[SOLD], states.weights)
        return Sums(totals.ravel(), totals.ravel())
