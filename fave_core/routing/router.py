"""What every routing policy offers. Its callers speak of links and flows; arcs and kernel arrays stay in `routing/`.

A link has two *directions*: 0 is from its source to its target, and 1 is back. Parallel links that are one next hop
are a *bundle*. Loads and capacities are those of a link's whole bundle, unless it says otherwise.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from fave_core.model.risks import Element
from fave_core.model.rules import ANY_CAUSE, TOLERANCE
from fave_core.model.scenario import Scenario
from fave_core.routing.baseline import flow_latencies
from fave_core.routing.bottlenecks import Bottlenecks
from fave_core.routing.kernels.arrays import NONE, Graph, LoadLog, Outage, Traffic, new_outage
from fave_core.routing.network import build_graph
from fave_core.routing.outcomes import Outcomes
from fave_core.routing.overloads import Overloads
from fave_core.routing.traffic import build_traffic, busiest_slot, in_slots, with_demands
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import word_count

# Where one load must stand for all slots, it is this percentile of them.
USUAL_PERCENTILE = 95


class LinkLoads(NamedTuple):
    """[state, link, direction]. Both are 0 for a bundle that is down, and for the way back of a one-way link."""

    offered: Floats
    capacity: Floats


class SlotLoads(NamedTuple):
    """A row for each direction of each link of a bundle that is up, state by state."""

    state: Integers
    link: Integers
    direction: Integers
    capacity: Floats
    offered: Floats  # [row, slot]; with fixed traffic there is one slot

    @property
    def usual(self) -> Floats:
        """The one load that stands for all slots."""
        return self.offered[:, 0] if self.offered.shape[1] == 1 else np.percentile(self.offered, USUAL_PERCENTILE, 1)


class LinkShares(NamedTuple):
    """A sparse routing matrix: a row for each direction of each link that a flow crosses, in no order."""

    way: Integers  # twice the link, plus the direction
    flow: Integers  # by its place in the scenario
    share: Floats  # of the flow's traffic; a bundle's is split among its members


@dataclass(frozen=True)
class RoutedState:
    """One state in one slot, in full. Flows are in the scenario's order, and loads are by arc."""

    graph: Graph
    outage: Outage
    rates: Floats
    offered: Floats
    carried: Floats
    rerouted: Bools
    arc_shares: Callable[[int], Floats]  # of one flow

    @property
    def remaining_shares(self) -> Floats:
        """Of each link's capacity: 1 if it is whole, and 0 if it is down."""
        return self.outage.link_share

    def route(self, flow: int) -> Floats:
        """[link, direction] -> the flow's share of it."""
        return self.by_link(self.arc_shares(flow))

    def bottlenecks(self, flow: int) -> Bools:
        """The links on the flow's route that are full."""
        is_full = self.carried >= self.outage.capacity * (1 - TOLERANCE)
        return self.by_link(is_full * self.arc_shares(flow)).sum(axis=1) > 0

    def by_link(self, arc_loads: Floats) -> Floats:
        """[link, direction] -> its own part of its bundle's load: by capacity, or equal among unlimited links."""
        graph = self.graph
        arc_of = np.repeat(np.arange(len(graph.arcs)), np.diff(graph.member_start))
        links = graph.members["link"]
        share = self.remaining_shares[links]
        capacity = np.where(share > 0, graph.members["capacity"], 0.0) * share
        weight = np.where(np.isinf(self.outage.capacity[arc_of]), np.isinf(capacity), capacity)
        total = np.bincount(arc_of, weight, len(graph.arcs))[arc_of]
        loads = np.zeros(graph.link_arcs.shape)
        part = np.divide(weight, total, out=np.zeros(len(total)), where=total > 0)
        loads[links, graph.members["direction"]] = arc_loads[arc_of] * part
        return loads


def either_way(flags: Bools) -> Bools:
    """From [state, link, direction] to [state, link]."""
    return flags[:, :, 0] | flags[:, :, 1]


def severity(risks_down: float) -> float:
    """How much longer a repair takes with this many risks down."""
    return 1 + min(10.0, risks_down / 2)


class Router(ABC):
    """Routes the states of one network. Any number of threads may share it.

    A state is a row of flags, and `elements[k]` is the link, node or risk group that flag k takes down.

    A subclass declares what it can do. Planning takes no short cut that has not been declared.
    """

    # Flows share the capacity. Otherwise each is judged alone, and loads and profiles mean nothing.
    flows_compete = True
    # Routes depend on neither demands nor capacities, and classes of priority are filled in turn. So where every
    # link has room for a change, nobody notices it. Sizing needs this; without it, sales and plans route every state.
    routes_ignore_load = False
    # `outcomes`, `slot_loads`, `overloads` and `explain` heed the slot. Without this, profiles are refused.
    reads_profiles = False
    # It has `bottlenecks` and `outcomes_with_more`, so that sizing need not route a state again for every plan.
    keeps_bottlenecks = False
    # Asked only for disconnection, `outcomes` is far quicker than routing.
    finds_cuts_quickly = False

    def __init__(self, graph: Graph, traffic: Traffic) -> None:
        self.graph = graph
        self.traffic = traffic
        self.link_count = len(graph.link_arcs)
        self.flow_count = len(traffic.flows)
        self.slot_count = len(traffic.slots.distinct)
        self.varies = len(traffic.slots.first) > 1

    def __reduce__(self) -> tuple[Any, ...]:
        # The tables derived from these are far larger, and quicker to rebuild than to send.
        return type(self), (self.graph, self.traffic)

    @abstractmethod
    def state_cost(self, risks_down: float) -> float:
        """Rough seconds a state, with `risks_down` on average. Never measured, so that runs are reproducible."""

    @property
    def every_slot_cost(self) -> float:
        """How many times longer a state takes in every slot than in one."""
        return 1.0

    @abstractmethod
    def outcomes(
        self, states: Bools, elements: Integers, slots: Integers | None = None, last_cause: int = ANY_CAUSE
    ) -> Outcomes:
        """The flows that fail for the causes up to `last_cause`. Each state has a slot, or by default `EVERY_SLOT`."""

    @abstractmethod
    def explain(self, down: Integers, slot: int = 0) -> RoutedState: ...

    @abstractmethod
    def overloads(self, states: Bools, elements: Integers, rows: Integers, slots: Integers) -> Overloads:
        """Case k is the state `rows[k]` in `slots[k]`. The rows ascend, and there is at least one state."""

    def overloads_in(self, down: Integers, slot: int) -> Overloads:
        """For one case: these elements down, in this slot."""
        return self.overloads(np.ones((1, len(down)), np.bool_), down, np.zeros(1, np.int64), np.array([slot]))

    def link_shares(self, down: Integers) -> LinkShares:
        """Every flow's route with these elements down."""
        routed = self.explain(down)
        shares = np.array([routed.route(flow).ravel() for flow in range(self.flow_count)])
        flows, ways = np.nonzero(shares)
        return LinkShares(ways, flows, shares[flows, ways])

    def bottlenecks(self, states: Bools, elements: Integers) -> Bottlenecks:
        """What is overloaded in these states, to be given to `outcomes_with_more`."""
        raise NotImplementedError

    def outcomes_with_more(
        self, bottlenecks: Bottlenecks, states: Integers, slots: Integers, remaining: Floats, added: Floats
    ) -> Outcomes:
        """In some of the states of `bottlenecks`, with capacity `added` both ways to each link.

        `remaining[state, link]` is the share of a link's capacity that is left, for all of its states.
        """
        raise NotImplementedError

    def no_failures(self, states: int) -> Outcomes:
        """Outcomes to fill in."""
        return Outcomes(np.zeros((states, word_count(self.flow_count)), np.uint64))

    def _arc_loads(self, states: Bools, elements: Integers) -> LoadLog:
        log = LoadLog(*np.empty((2, len(states), len(self.graph.arcs))))
        for row, state in enumerate(states):
            routed = self.explain(elements[state & (elements != NONE)])
            log.offered[row], log.capacity[row] = routed.offered, routed.outage.capacity
        return log

    def loads(self, states: Bools, elements: Integers) -> LinkLoads:
        """Where traffic varies, `offered` is only a bound: no slot has more."""
        return self._by_link(self._arc_loads(states, elements))

    def outcomes_and_loads(self, states: Bools, elements: Integers, slots: Integers) -> tuple[Outcomes, LinkLoads]:
        return self.outcomes(states, elements, slots), self.loads(states, elements)

    def slot_loads(self, states: Bools, elements: Integers, fullness: float = -1.0) -> SlotLoads:
        """It may leave out the bundles that are never offered more than this share of their capacity."""
        offered, capacity = self.loads(states, elements)
        at = np.nonzero((capacity > 0) & (offered > np.where(capacity > 0, capacity, 1) * fullness))
        return SlotLoads(at[0], at[1], at[2], capacity[at], offered[at][:, None])

    def _by_link(self, log: LoadLog) -> LinkLoads:
        arcs = self.graph.link_arcs
        loads = LinkLoads(log.offered.take(arcs, axis=1), log.capacity.take(arcs, axis=1))
        for figures in loads:
            figures[:, arcs == NONE] = 0.0
        return loads

    def outcomes_beside(
        self, others: Sequence[tuple["Router", Bools, Integers]], states: Bools, elements: Integers, slots: Integers
    ) -> list[Outcomes]:
        """The outcomes here, and then in each other network, which has the same states under its own elements."""
        return [
            router.outcomes(flags, columns, slots) for router, flags, columns in [(self, states, elements), *others]
        ]

    def bundle_of(self, link: int, direction: int) -> list[int]:
        """The links that are one next hop with this one."""
        arc = self.graph.link_arcs[link, direction]
        return self.graph.members["link"][self.graph.member_start[arc] : self.graph.member_start[arc + 1]].tolist()

    @cached_property
    def whole_capacities(self) -> Floats:
        """[link, direction], with nothing down."""
        capacity = new_outage(self.graph).capacity[None]
        return self._by_link(LoadLog(capacity, capacity)).capacity[0]

    @property
    def busiest_slot(self) -> int:
        return busiest_slot(self.traffic)

    @property
    def first_equal_slots(self) -> Integers:
        """For each slot, the first that has the same traffic. `Outcomes` names only those."""
        return self.traffic.slots.first[self.traffic.slots.distinct]

    def with_capacities(self, capacities: Floats | float) -> "Router":
        """The same network with other capacities, by link and direction. 0 leaves a link out of a bundle."""
        return type(self)(self._resized_graph(capacities), self.traffic)

    def _resized_graph(self, capacities: Floats | float) -> Graph:
        members = self.graph.members.copy()
        by_link = np.broadcast_to(capacities, self.graph.link_arcs.shape)
        members["capacity"] = by_link[members["link"], members["direction"]]
        return self.graph._replace(members=members)

    def with_metrics(self, metrics: Floats) -> "Router":
        """The same bundles with other metrics, by link and direction. It is for a few states, so it prepares little."""
        return type(self)(self._graph_with_metrics(metrics), self.traffic)

    def _graph_with_metrics(self, metrics: Floats) -> Graph:
        first_members = self.graph.members.take(self.graph.member_start[:-1])
        arcs = self.graph.arcs.copy()
        arcs["metric"] = metrics[first_members["link"], first_members["direction"]]
        return self.graph._replace(arcs=arcs)

    def latencies(self) -> Floats:
        """Of each flow's slowest least-metric path with nothing down; infinite where it has no route."""
        return flow_latencies(self.graph, self.traffic)

    def with_links_of(self, scenario: Scenario, elements: list[Element]) -> "Router":
        """The same flows on a scenario that has the same nodes. This spares reading the flows again."""
        return type(self)(build_graph(scenario, elements), self.traffic)

    def with_flows_of(self, scenario: Scenario) -> "Router":
        """The flows of a scenario that has the same nodes and links."""
        return type(self)(self.graph, build_traffic(scenario))

    def with_demands(self, flows: Integers, demands: Floats) -> "Router":
        return type(self)(self.graph, with_demands(self.traffic, flows, demands))

    def in_slots(self, slots: Integers) -> "Router":
        """With only these slots, as during maintenance. One that is repeated weighs that much more."""
        return type(self)(self.graph, in_slots(self.traffic, slots))

    def with_link_groups(self, groups: list[list[int]]) -> "Router":
        """The same network with more elements, each of which takes down these links."""
        graph = self.graph
        ends = np.cumsum([len(group) for group in groups])
        links = np.array([*graph.element_links, *chain.from_iterable(groups)], np.uint32)
        starts = np.append(graph.element_start, graph.element_start[-1] + ends).astype(np.uint32)
        shares = np.append(graph.element_share, np.zeros(len(groups)))
        return type(self)(graph._replace(element_links=links, element_start=starts, element_share=shares), self.traffic)
