"""What every routing policy offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from fave_core.model.rules import LATENCY
from fave_core.routing.kernels.arrays import NONE, Graph, LoadLog, Outage, Traffic, new_outage
from fave_core.routing.kernels.outage import find_changed_states
from fave_core.routing.overloads import Overload
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers


@dataclass(frozen=True)
class RoutedState:
    """One state in full. Flows are in the scenario's order, and loads are by arc."""

    outage: Outage
    rates: Floats
    offered: Floats
    carried: Floats
    rerouted: Bools
    arc_shares: Callable[[int], Floats]  # of one flow


def resized_graph(graph: Graph, capacities: Floats) -> Graph:
    members = graph.members.copy()
    members["capacity"] = capacities[members["link"], members["direction"]]
    return graph._replace(members=members)


def severity(risks_down: float) -> float:
    """How much longer a repair takes with so many risks down."""
    return 1 + min(10.0, risks_down / 2)


class Router(ABC):
    """Routes the states of one network. Any number of threads may share it.

    A state is a row of flags, and `elements[k]` is the link, node or risk group that flag k takes down.
    """

    flows_compete = True
    finds_cuts_quickly = False  # Asked only for disconnection, `failures` is far quicker than routing.

    def __init__(self, graph: Graph, traffic: Traffic) -> None:
        self.graph, self.traffic = graph, traffic

    def __reduce__(self) -> tuple[Any, ...]:
        # The tables derived from these are far larger, and quicker to rebuild than to send.
        return type(self), (self.graph, self.traffic)

    def with_capacities(self, capacities: Floats) -> "Router":
        """The same network with other capacities, by link and direction."""
        return type(self)(resized_graph(self.graph, capacities), self.traffic)

    def with_link_groups(self, groups: list[list[int]]) -> "Router":
        """The same network with more elements, each of which takes down these links."""
        graph, ends = self.graph, np.cumsum([len(group) for group in groups])
        links = np.array([*graph.element_links, *chain.from_iterable(groups)], np.uint32)
        starts = np.append(graph.element_start, graph.element_start[-1] + ends).astype(np.uint32)
        shares = np.append(graph.element_share, np.zeros(len(groups)))
        return type(self)(graph._replace(element_links=links, element_start=starts, element_share=shares), self.traffic)

    @abstractmethod
    def state_cost(self, risks_down: float) -> float:
        """Rough seconds a state, with so many risks down on average. Never measured, so that runs are reproducible."""

    @abstractmethod
    def failures(self, states: Bools, elements: Integers, last_cause: int = LATENCY) -> Bits:
        """The flows that fail in each state, for the causes up to `last_cause`."""

    def loads(self, states: Bools, elements: Integers) -> LoadLog:
        """The load offered to each arc in each state, and its capacity there."""
        log = LoadLog(*np.empty((2, len(states), len(self.graph.arcs))))
        for row, state in enumerate(states):
            outage, log.offered[row] = self.offered(elements[state & (elements != NONE)])
            log.capacity[row] = outage.capacity
        return log

    def failures_and_loads(self, states: Bools, elements: Integers) -> tuple[Bits, LoadLog]:
        return self.failures(states, elements), self.loads(states, elements)

    def can_reuse(self, other: "Router") -> bool:
        """Whether it pays to take this network's outcomes from the other's wherever they must be the same."""
        return False

    def failures_given(self, states: Bools, elements: Integers, other_failed: Bits, other_loads: LoadLog) -> Bits:
        """As `failures`, given what a router that it `can_reuse` has found in the same states."""
        changed, failed = np.empty(len(states), np.bool_), other_failed.copy()
        find_changed_states(self.graph, new_outage(self.graph), states, elements, other_loads, changed)
        failed[changed] = self.failures(states[changed], elements)
        return failed

    @abstractmethod
    def offered(self, down: Integers) -> tuple[Outage, Floats]:
        """The arcs, and the load offered to each, with these elements down."""

    @abstractmethod
    def overloads(self, state: Bools, elements: Integers) -> list[Overload]:
        """The arcs that lack capacity in one state, and how much would surely serve each flow on them."""

    @abstractmethod
    def explain(self, down: Integers) -> RoutedState: ...
