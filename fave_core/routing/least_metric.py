"""The `shortest-path` and `ecmp` policies."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from fave_core.model.rules import DISCONNECTED, LATENCY
from fave_core.routing.kernels import arrays
from fave_core.routing.kernels.arrays import NONE, Baseline, Graph, Outage, Traffic
from fave_core.routing.kernels.least_metric import build_baseline, carry, find_moved, route_states
from fave_core.routing.router import RoutedState, Router
from fave_core.routing.screen import Screen, can_screen
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import unpack, word_count


@dataclass
class _Workspace:
    outage: Outage
    routes: arrays.Routes
    sharing: arrays.Sharing


class LeastMetricRouter(Router):
    def __init__(self, graph: Graph, traffic: Traffic) -> None:
        super().__init__(graph, traffic)
        self._tree_of = np.searchsorted(traffic.targets["node"], traffic.flows["target"])
        self._baseline = self._route_without_failure()
        self._idle: list[_Workspace] = []
        self._screen = Screen(graph, traffic, self._baseline.load) if can_screen(graph, traffic) else None
        self.finds_cuts_quickly = self._screen is not None

    @property
    def state_cost(self) -> float:
        routing = 8e-9 * self._baseline.route_entries.size + 2e-9 * len(self.traffic.flows)
        return 2e-6 + routing * (max(0.15, 1 - self._screen.reach**2) if self._screen else 1.0)

    def failures(self, states: Bools, elements: Integers, last_cause: int = LATENCY) -> Bits:
        if self._screen and last_cause != DISCONNECTED:
            self._screen.learn(len(states), self.offered)
        with self._borrowed_workspace() as work:
            if not self._screen:
                return self._route(work, states, elements, last_cause)
            failed = np.zeros((len(states), word_count(len(self.traffic.flows))), np.uint64)
            unproved = self._screen.settle(work.outage, states, elements, failed, cuts_only=last_cause == DISCONNECTED)
            failed[unproved] = self._route(work, states[unproved], elements, last_cause)
            return failed

    def offered(self, down: Integers) -> tuple[Outage, Floats]:
        with self._borrowed_workspace() as work:
            self._route(work, np.ones((1, len(down)), np.bool_), down, DISCONNECTED)
            return Outage._make(array.copy() for array in work.outage), np.maximum(work.routes.load, 0.0)

    def explain(self, down: Integers) -> RoutedState:
        flows, work, state = self.traffic.flows, self._new_workspace(), np.ones((1, len(down)), np.bool_)
        self._route(work, state, down, LATENCY)
        route_entries = work.routes.route_entries
        farthest_first = np.argsort(-route_entries["distance"], axis=1)
        connected = route_entries["next_hop_count"][self._tree_of, flows["source"]] > 0
        rates = np.where(unpack(work.sharing.crossing_flows, len(flows)), work.sharing.flows["rate"], flows["demand"])
        rates *= connected

        def loads(chosen: Integers | slice, amounts: Floats) -> Floats:
            trees, tree_rows = np.unique(self._tree_of[chosen], return_inverse=True)
            sent, load = np.zeros((len(trees), route_entries.shape[1])), np.zeros(len(self.graph.arcs))
            np.add.at(sent, (tree_rows, flows["source"][chosen]), amounts)
            for row, tree in enumerate(trees):
                carry(self.graph, work.outage, route_entries[tree], farthest_first[tree], sent[row], load)
            return load

        moved = np.zeros(route_entries.shape, np.bool_)
        for tree, order in enumerate(farthest_first):
            before = self._baseline.route_entries[tree]
            find_moved(self.graph, work.outage, before, route_entries[tree], order[::-1].copy(), moved[tree])
        position = np.argsort(flows["index"])
        return RoutedState(
            outage=work.outage,
            rates=rates[position],
            offered=loads(slice(None), flows["demand"]),
            carried=loads(slice(None), rates),
            rerouted=(moved[self._tree_of, flows["source"]] & connected)[position],
            arc_shares=lambda flow: loads(position[[flow]], np.ones(1)),
        )

    def _route(self, work: _Workspace, states: Bools, elements: Integers, last_cause: int) -> Bits:
        failed = np.empty((len(states), word_count(len(self.traffic.flows))), np.uint64)
        network, done = (self.graph, self.traffic, self._baseline), 0
        while True:
            scratch = (work.outage, work.routes, work.sharing)
            done += route_states(*network, *scratch, states[done:], elements, last_cause, failed[done:])
            if done == len(states):
                return failed
            work.sharing = arrays.new_sharing(self.graph, self.traffic, 4 * len(work.sharing.crossings))

    def _new_workspace(self) -> _Workspace:
        sharing = arrays.new_sharing(self.graph, self.traffic, 4 * len(self.traffic.flows))
        return _Workspace(arrays.new_outage(self.graph), arrays.new_routes(self.graph, self._baseline), sharing)

    @contextmanager
    def _borrowed_workspace(self) -> Iterator[_Workspace]:
        try:
            work = self._idle.pop()
        except IndexError:
            work = self._new_workspace()
        yield work
        self._idle.append(work)

    def _route_without_failure(self) -> Baseline:
        flows, nodes = self.traffic.flows, len(self.graph.out_start) - 1
        route_entries = arrays.new_route_entries(len(self.traffic.targets), nodes)
        route_entries["first_hop"] = route_entries["first_flow"] = NONE
        np.add.at(route_entries["local_demand"], (self._tree_of, flows["source"]), flows["demand"])
        first = np.setdiff1d(np.arange(len(flows)), flows["next"])
        route_entries["first_flow"][self._tree_of[first], flows["source"][first]] = first
        empty = Baseline(
            route_entries=route_entries,
            order=np.full(route_entries.shape, NONE, np.int32),
            load=np.zeros(len(self.graph.arcs)),
            disconnected=np.zeros(word_count(len(flows)), np.uint64),
            slow=np.zeros(word_count(len(flows)), np.uint64),
        )
        routes = arrays.new_routes(self.graph, empty)
        build_baseline(self.graph, self.traffic, arrays.new_outage(self.graph), routes, empty)
        return empty._replace(route_entries=routes.route_entries, load=routes.load, slow=routes.slow)
