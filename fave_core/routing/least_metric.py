"""The `shortest-path` and `ecmp` policies.

There are three ways to find the flows that fail in a state, and all give the same answer. The screen proves, where
it can, that nothing is overloaded. Adding up detours is quick once the single failures have been routed. Repairing
the shortest-path trees needs no preparation, and so suits a few states, or a very small or very large network.
"""

import threading
from collections.abc import Callable

import numpy as np

from fave_core.model.rules import DISCONNECTED, LATENCY
from fave_core.routing.detour_routing import (
    BYTES_PER_HOP,
    SECONDS_PER_HOP,
    DetourRouting,
    likely_table_hops,
    pair_keys,
)
from fave_core.routing.detour_table import MAX_TABLE_BYTES, kept_table, new_table
from fave_core.routing.kernels import arrays
from fave_core.routing.kernels.arrays import CROSSINGS_ONLY, NO_LOG, NONE, Baseline, Graph, LoadLog, Outage, Traffic
from fave_core.routing.kernels.least_metric import build_baseline, carry, find_moved, route_states
from fave_core.routing.overloads import Overload, capacities_needed
from fave_core.routing.router import RoutedState, Router, resized_graph, severity
from fave_core.routing.screen import Screen, can_screen
from fave_core.routing.workspace import Workspace, Workspaces
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import unpack, word_count

# With fewer route entries than this, repairing the trees takes only microseconds.
MIN_ENTRIES_FOR_DETOURS = 1000
# Fewer states than this would not repay routing every pair once.
MIN_STATES_FOR_DETOURS = 32


class LeastMetricRouter(Router):
    def __init__(self, graph: Graph, traffic: Traffic) -> None:
        super().__init__(graph, traffic)
        self._tree_of = np.searchsorted(traffic.targets["node"], traffic.flows["target"])
        self._baseline = self._route_without_failure()
        self._workspaces = Workspaces(traffic, self._baseline)
        self._screen = Screen(graph, traffic, self._baseline.load) if can_screen(graph, traffic) else None
        self.finds_cuts_quickly = self._screen is not None
        entries, hops = self._baseline.route_entries.size, likely_table_hops(traffic, self._baseline)
        self._repair_cost = 8e-9 * entries + 2e-9 * len(traffic.flows)
        self._suits_detours = entries >= MIN_ENTRIES_FOR_DETOURS and hops * BYTES_PER_HOP < MAX_TABLE_BYTES
        self._states_before_detours = MIN_STATES_FOR_DETOURS
        if self._screen and self._screen.pays:  # Few states may ever get past it. Wait until they have cost a table.
            self._states_before_detours += int(SECONDS_PER_HOP * hops / (self._repair_cost + 1e-6))
        self._detours: DetourRouting | None = None
        self._states_asked, self._lock = 0, threading.Lock()

    def state_cost(self, risks_down: float) -> float:
        # Fitted to the benchmarks. Repairs grow with the failures, and conflicts between detours with their square.
        flows = len(self.traffic.flows)
        routing = self._repair_cost * severity(risks_down)
        if self._suits_detours:
            by_detours = 4e-9 * len(self.graph.arcs) + 2.5e-9 * flows + 2e-5 * min(1.0, flows / 3000)
            routing = min(routing, by_detours * (1 + risks_down) ** 2)
        unscreened = max(0.15, 1 - self._screen.reach**2) if self._screen else 1.0
        return 2e-6 * severity(risks_down) + routing * unscreened

    def failures(self, states: Bools, elements: Integers, last_cause: int = LATENCY) -> Bits:
        cuts_only = last_cause == DISCONNECTED
        screen = self._screen if self._screen and (cuts_only or self._screen.pays) else None
        if screen and not cuts_only:
            screen.learn(len(states), self.offered)
        with self._workspaces.borrowed(self.graph) as work:
            if not screen:
                return self._route(work, states, elements, last_cause)
            failed = np.zeros((len(states), word_count(len(self.traffic.flows))), np.uint64)
            unproved = screen.settle(work.outage, states, elements, failed, cuts_only=cuts_only)
            failed[unproved] = self._route(work, states[unproved], elements, last_cause)
            return failed

    def loads(self, states: Bools, elements: Integers) -> LoadLog:
        log = LoadLog(*np.empty((2, len(states), len(self.graph.arcs))))
        with self._workspaces.borrowed(self.graph) as work:
            self._route(work, states, elements, DISCONNECTED, log)
        return log

    def failures_and_loads(self, states: Bools, elements: Integers) -> tuple[Bits, LoadLog]:
        log = LoadLog(*np.empty((2, len(states), len(self.graph.arcs))))
        with self._workspaces.borrowed(self.graph) as work:
            return self._route(work, states, elements, LATENCY, log), log

    def with_capacities(self, capacities: Floats) -> Router:
        """Routes do not depend on capacities, so the copy shares everything else, and is quick to make."""
        with self._workspaces.borrowed(self.graph) as work:
            self._detour_routing(work, self._states_before_detours)
        resized = object.__new__(LeastMetricRouter)
        vars(resized).update(vars(self), graph=resized_graph(self.graph, capacities), _screen=None)
        return resized

    def overloads(self, state: Bools, elements: Integers) -> list[Overload]:
        with self._workspaces.borrowed(self.graph) as work:
            self._route(work, state[None], elements, CROSSINGS_ONLY)
            sharing, members, found = work.sharing, self.graph.members["link"], []
            for arc, start, end in sharing.overloaded[["arc", "start", "end"]][: sharing.overloaded_count[0]].tolist():
                links = members[self.graph.member_start[arc] : self.graph.member_start[arc + 1]]
                flows, needed = capacities_needed(self.traffic, sharing.crossings[start:end])
                found.append(Overload(links[~work.outage.link_down[links]], work.outage.capacity[arc], flows, needed))
            return found

    def can_reuse(self, other: Router) -> bool:
        is_slow = self._suits_detours and not (self._screen and self._screen.pays)
        if not (is_slow and isinstance(other, LeastMetricRouter)) or self.traffic.targets["has_limits"].any():
            return False
        same_arcs = self.graph.ecmp == other.graph.ecmp and np.array_equal(self.graph.arcs, other.graph.arcs)
        return same_arcs and np.array_equal(self.traffic.flows, other.traffic.flows)

    def offered(self, down: Integers) -> tuple[Outage, Floats]:
        with self._workspaces.borrowed(self.graph) as work:
            self._route_by(self._repair_trees, work, np.ones((1, len(down)), np.bool_), down, DISCONNECTED)
            return Outage._make(array.copy() for array in work.outage), np.maximum(work.routes.load, 0.0)

    def explain(self, down: Integers) -> RoutedState:
        flows, work, state = self.traffic.flows, self._workspaces.new(self.graph), np.ones((1, len(down)), np.bool_)
        self._route_by(self._repair_trees, work, state, down, LATENCY)
        route_entries = work.routes.route_entries
        farthest_first = np.argsort(-route_entries["distance"], axis=1)
        connected = route_entries["next_hop_count"][self._tree_of, flows["source"]] > 0
        rates = np.where(unpack(work.sharing.crossing_flows, len(flows)), work.sharing.flows["rate"], flows["demand"])
        rates *= connected

        def loads(chosen: Integers | slice, amounts: Floats) -> Floats:
            trees, tree_rows = np.unique(self._tree_of[chosen], return_inverse=True)
            sent, load = np.zeros((len(trees), route_entries.shape[1])), np.zeros(len(self.graph.arcs))
            np.add.at(sent, (tree_rows, flows["source"][chosen]), amounts)
            carry(self.graph, work.outage, route_entries[trees], farthest_first[trees], sent, load)
            return load

        moved = np.zeros(route_entries.shape, np.bool_)
        find_moved(self.graph, work.outage, self._baseline.route_entries, route_entries, farthest_first, moved)
        position = np.argsort(flows["index"])
        return RoutedState(
            outage=work.outage,
            rates=rates[position],
            offered=loads(slice(None), flows["demand"]),
            carried=loads(slice(None), rates),
            rerouted=(moved[self._tree_of, flows["source"]] & connected)[position],
            arc_shares=lambda flow: loads(position[[flow]], np.ones(1)),
        )

    def _route(
        self, work: Workspace, states: Bools, elements: Integers, last_cause: int, log: LoadLog = NO_LOG
    ) -> Bits:
        detours = self._detour_routing(work, len(states))
        return self._route_by(detours.route if detours else self._repair_trees, work, states, elements, last_cause, log)

    def _route_by(
        self,
        method: Callable[..., int],
        work: Workspace,
        states: Bools,
        elements: Integers,
        last_cause: int,
        log: LoadLog = NO_LOG,
    ) -> Bits:
        failed, done = np.empty((len(states), word_count(len(self.traffic.flows))), np.uint64), 0
        while done < len(states):
            rest = LoadLog(log.offered[done:], log.capacity[done:])
            done += method(work, states[done:], elements, last_cause, failed[done:], rest)
        return failed

    def _repair_trees(
        self, work: Workspace, states: Bools, elements: Integers, last_cause: int, failed: Bits, log: LoadLog
    ) -> int:
        """Returns how many states were done. If that is not all, there is now more room for the rest."""
        network, scratch = (self.graph, self.traffic, self._baseline), (work.outage, work.routes, work.sharing)
        done = route_states(*network, *scratch, states, elements, last_cause, failed, log)
        if done < len(states):
            work.enlarge_sharing()
        return done

    def _detour_routing(self, work: Workspace, more_states: int) -> DetourRouting | None:
        with self._lock:
            before, self._states_asked = self._states_asked, self._states_asked + more_states
            if self._suits_detours and before < self._states_before_detours <= self._states_asked:
                pairs = np.unique(pair_keys(self.graph, self.traffic))
                table = kept_table(self.graph, pairs) or new_table(self.graph, pairs)
                detours = DetourRouting(self.graph, self.traffic, self._baseline, table, work)
                self._detours = detours if detours.reserve_table() else None
            return self._detours

    def _route_without_failure(self) -> Baseline:
        flows, nodes = self.traffic.flows, len(self.graph.out_start) - 1
        route_entries = arrays.new_route_entries(len(self.traffic.targets), nodes)
        route_entries["first_hop"] = route_entries["first_flow"] = NONE
        np.add.at(route_entries["local_demand"], (self._tree_of, flows["source"]), flows["demand"])
        first = np.flatnonzero(np.bincount(flows["next"] + 1, minlength=len(flows) + 1)[1:] == 0)  # of their pairs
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
