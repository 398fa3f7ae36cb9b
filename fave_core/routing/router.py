"""What every routing policy offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fave_core.model.rules import LATENCY
from fave_core.routing.kernels.arrays import NONE, Graph, LoadLog, Outage, Traffic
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

    @abstractmethod
    def offered(self, down: Integers) -> tuple[Outage, Floats]:
        """The arcs, and the load offered to each, with these elements down."""

    @abstractmethod
    def explain(self, down: Integers) -> RoutedState: ...
