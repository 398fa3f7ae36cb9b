"""One state through the whole series: each link's load, and the flows that fail, slot by slot."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fave_core.model.risks import find_elements
from fave_core.model.scenario import Scenario
from fave_core.runtime.arrays import Floats, Integers
from fave_core.states.oracle import NetworkUnderTest
from fave_core.states.states import States
from fave_core.states.sweep import with_everything_at_risk


@dataclass(frozen=True)
class StateOverTime:
    """Loads and capacities are those of a link's whole bundle. Both are 0 for a link that is down."""

    offered: Floats  # [link, direction, slot]
    capacity: Floats  # [link, direction]
    unserved: Integers  # the number of flows, in each slot
    flows_ever_unserved: int
    busiest_slot: int

    @property
    def utilization(self) -> Floats:
        return self.offered / np.where(self.capacity > 0, self.capacity, np.inf)[:, :, None]

    @cached_property
    def worst_slot(self) -> int:
        """The one with the most flows unserved: the busiest if it is among them, and otherwise the first."""
        is_busiest = self.unserved[self.busiest_slot] == self.unserved.max()
        return self.busiest_slot if is_busiest else int(self.unserved.argmax())


def state_over_time(scenario: Scenario, down: Iterable[str] = ()) -> StateOverTime:
    """With these links, nodes and risk groups down, whatever their probability, and all else up."""
    network = NetworkUnderTest.of(scenario)
    router = network.router
    oracle = with_everything_at_risk(network)
    state = States.of(np.isin(oracle.elements[0], find_elements(network.elements, down))[None])

    loads = oracle.slot_loads(state)
    is_up = oracle.remaining_shares(state)[0, loads.link] > 0
    at = (loads.link[is_up], loads.direction[is_up])
    offered = np.zeros((router.link_count, 2, router.slot_count))
    offered[at] = loads.offered[is_up]
    capacity = np.zeros((router.link_count, 2))
    capacity[at] = loads.capacity[is_up]

    outcomes = oracle.outcomes(state)
    unserved = outcomes.counts_by_slot(router.first_equal_slots)[0]
    ever = int(np.bitwise_count(outcomes.in_some_slot()).sum())
    return StateOverTime(offered, capacity, unserved, ever, router.busiest_slot)
