"""All that an analysis sees of a network: independent risks in, failing flows and links' loads out."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from fave_core.model.risks import Element, elements
from fave_core.model.rules import ANY_CAUSE
from fave_core.model.scenario import Scenario
from fave_core.routing.bottlenecks import Bottlenecks
from fave_core.routing.isolation import isolated_unavailabilities
from fave_core.routing.kernels.arrays import NONE
from fave_core.routing.outcomes import Outcomes, side_by_side
from fave_core.routing.overloads import Overloads
from fave_core.routing.router import LinkLoads, Router, SlotLoads
from fave_core.routing.simulator import build_router
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.workers import Run
from fave_core.states.states import States

# Enough to hide the cost of handing a chunk to a worker, even on the smallest network.
MAX_CHUNK_STATES = 8192
# A chunk's bits should stay in the processor's cache while they are counted.
MAX_CHUNK_BITS = 20_000_000
# Variants of a network share most of their routing, but each pays for its own calls. So their chunks are longer.
MAX_CHUNK_NETWORKS = 4
Result = TypeVar("Result")


@dataclass(frozen=True)
class NetworkUnderTest:
    """One network, and those of its flows that are asked about. Causes after `last_cause` do not count."""

    router: Router
    elements: list[Element]
    flows: Integers
    last_cause: int = ANY_CAUSE

    @staticmethod
    def of(scenario: Scenario, flows: Sequence[int] | None = None) -> "NetworkUnderTest":
        chosen = np.arange(len(scenario.flows)) if flows is None else np.array(flows, np.int64)
        return NetworkUnderTest(build_router(scenario), elements(scenario), chosen)

    @property
    def always_down(self) -> list[int]:
        return [index for index, element in enumerate(self.elements) if element.probability == 1]

    def with_down(self, down: Iterable[int]) -> "NetworkUnderTest":
        """With these elements down for certain, as during maintenance."""
        certain = set(down)
        changed = [each._replace(probability=1.0) if k in certain else each for k, each in enumerate(self.elements)]
        return replace(self, elements=changed)

    def with_router(self, router: Router) -> "NetworkUnderTest":
        """The same risks, and all of that router's flows."""
        return replace(self, router=router, flows=np.arange(router.flow_count))


class Oracle:
    """Several networks are routed in the very same states, which compares them on common random numbers.

    Its risks are the uncertain ones, in the model's order; what has probability 1 is down in every state.
    Its flows are those of each network in turn. Whatever is about links is about the first network's.
    """

    def __init__(self, *networks: NetworkUnderTest) -> None:
        self.networks = networks
        self.network = networks[0]
        numbers = [
            {element[:3]: index for index, element in enumerate(network.elements) if 0 < element.probability < 1}
            for network in networks
        ]
        risks = list(dict.fromkeys(risk for known in numbers for risk in known))
        self.probabilities: Floats = np.array([probability for _, _, probability in risks], np.float64)
        self.risks = [self.network.elements[index] for index in numbers[0].values()]
        self.elements = [
            np.array([known.get(risk, NONE) for risk in risks] + network.always_down, np.int64)
            for network, known in zip(networks, numbers, strict=True)
        ]
        self.flow_count = 0
        self._places = [np.full(network.router.flow_count, NONE, np.int64) for network in networks]
        for network, places in zip(networks, self._places, strict=True):
            places[network.flows] = self.flow_count + np.arange(len(network.flows))
            self.flow_count += len(network.flows)
        self._as_routed = len(networks) == 1 and np.array_equal(self._places[0], np.arange(len(self._places[0])))
        routers = [network.router for network in networks]
        self.varies = any(router.varies for router in routers)
        self.slot_count = math.lcm(*(router.slot_count for router in routers))
        self.state_cost = sum(router.state_cost(self.probabilities.sum()) for router in routers)  # seconds
        self.every_slot_cost = max(router.every_slot_cost for router in routers)  # in states

    def with_capacities(self, capacities: Floats) -> "Oracle":
        """For one network: the same with other capacities, by link and direction."""
        return self.with_router(self.network.router.with_capacities(capacities))

    def with_router(self, router: Router) -> "Oracle":
        """For one network: the same risks and flows, and about the same cost. It is far quicker than a new one."""
        other = copy(self)
        other.network = replace(self.network, router=router)
        other.networks = (other.network,)
        return other

    def nothing_down(self) -> States:
        return States.of(np.zeros((1, len(self.probabilities)), np.bool_))

    def outcomes(self, states: States) -> Outcomes:
        """The flows that fail in each state, on the calling thread."""
        first, *others = tasks = [self._task(number, states) for number in range(len(self.networks))]
        is_alike = [(each.last_cause, each.router.slot_count) == (ANY_CAUSE, self.slot_count) for each in self.networks]
        if others and all(is_alike):
            parts = first[0].outcomes_beside(others, first[1], first[2], states.slots)
        else:
            parts = [
                router.outcomes(flags, columns, self._slots_for(router, states), network.last_cause)
                for (router, flags, columns), network in zip(tasks, self.networks, strict=True)
            ]
        return parts[0] if self._as_routed else side_by_side(parts, self._places, self.flow_count)

    def loads(self, states: States) -> LinkLoads:
        router, flags, columns = self._task(0, states)
        return router.loads(flags, columns)

    def slot_loads(self, states: States, fullness: float = -1.0) -> SlotLoads:
        """In every slot, whatever the states' own. It may leave out the links that are never over this `fullness`."""
        router, flags, columns = self._task(0, states)
        return router.slot_loads(flags, columns, float(fullness))  # An integer would be compiled for anew.

    def bottlenecks(self, states: States) -> Bottlenecks:
        router, flags, columns = self._task(0, states)
        return router.bottlenecks(flags, columns)

    def overloads(self, states: States, rows: Integers, slots: Integers) -> Overloads:
        """Case k is the state `rows[k]` in `slots[k]`, whatever its own slot."""
        router, flags, columns = self._task(0, states)
        return router.overloads(flags, columns, rows, slots)

    def elements_down(self, state: Bools) -> Integers:
        """Of one state, with what is always down."""
        _, flags, columns = self._task(0, States.of(state[None]))
        return columns[flags[0] & (columns != NONE)]

    def remaining_shares(self, states: States) -> Floats:
        """[state, link] -> the share of its capacity that is left: 0 if it is down."""
        router, flags, columns = self._task(0, states)
        shares = np.ones((len(states), router.link_count))
        for column in np.flatnonzero(flags.any(axis=0) & (columns != NONE)):
            element = self.network.elements[columns[column]]
            at = np.ix_(np.flatnonzero(flags[:, column]), np.array(element.affected_links, np.int64))
            shares[at] = np.minimum(shares[at], element.remaining_share)
        return shares

    def _task(self, number: int, states: States) -> tuple[Router, Bools, Integers]:
        columns = self.elements[number]
        always_down = np.ones((len(states), len(columns) - states.down.shape[1]), np.bool_)
        flags = np.hstack([states.down, always_down]) if always_down.shape[1] else states.down
        return self.networks[number].router, np.ascontiguousarray(flags), columns

    def _slots_for(self, router: Router, states: States) -> Integers:
        if router.slot_count == self.slot_count:
            return states.slots
        return np.where(states.in_every_slot, states.slots, states.slots % router.slot_count)

    @property
    def finds_cuts_quickly(self) -> bool:
        """Whether asking only for disconnection is far quicker than routing."""
        return all(network.router.finds_cuts_quickly for network in self.networks)

    def proven_unavailabilities(self, flows: Integers) -> Floats:
        """Exact values for those of the flows that have a proof from the network's shape; NaN for the others."""
        values = np.full(len(flows), np.nan)
        first = 0
        for network in self.networks:
            own = (first <= flows) & (flows < first + len(network.flows))
            if own.any() and network.last_cause == ANY_CAUSE:
                chosen = network.flows[flows[own] - first].tolist()
                values[own] = isolated_unavailabilities(network.router, network.elements, chosen)
            first += len(network.flows)
        return values

    def chunks(self, run: Run, count: int, *, every_slot: bool) -> Iterator[slice]:
        """Cut `count` states into pieces that keep all workers busy, and are quick to cancel."""
        seconds = self.state_cost * (self.every_slot_cost if every_slot else 1)
        longest = min(MAX_CHUNK_STATES, MAX_CHUNK_BITS / (1 + self.flow_count), run.pool.chunk_seconds / seconds)
        longest *= min(len(self.networks), MAX_CHUNK_NETWORKS)
        size = max(1, math.ceil(min(longest, max(longest / 16, count / (4 * run.pool.size)))))
        return (slice(first, min(count, first + size)) for first in range(0, count, size))

    def route(
        self, run: Run, count: int, make: Callable[[int, int], States], *, every_slot: bool = True
    ) -> Iterator[tuple[States, Outcomes]]:
        """Route `count` states in chunks, in order. `make(first, end)` gives a chunk's states when it is needed."""
        chunks = self.chunks(run, count, every_slot=every_slot)
        return run.map(type(self).outcomes, self, (make(chunk.start, chunk.stop) for chunk in chunks))

    def map(
        self, run: Run, function: Callable[["Oracle", States], Result], states: States
    ) -> Iterator[tuple[States, Result]]:
        """Apply a function to the states in chunks, in order. For a cluster, it must be one that can be pickled."""
        chunks = self.chunks(run, len(states), every_slot=bool(states.in_every_slot.any()))
        return run.map(function, self, (states[chunk] for chunk in chunks))

    def route_all(self, run: Run, states: States) -> Outcomes:
        parts = [outcomes for _, outcomes in self.map(run, type(self).outcomes, states)]
        return Outcomes.join(parts) if parts else self.outcomes(states)
