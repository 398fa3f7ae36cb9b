"""The `shortest-path` and `ecmp` policies.

There are three ways to find the flows that fail in a state, and all give the same answer. The screen proves, where
it can, that nothing is overloaded. Adding up detours is quick once the single failures have been routed. Repairing
the shortest-path trees needs no preparation, and so suits a few states, or a very small or very large network.
"""

import threading
from collections.abc import Callable

import numpy as np

from fave_core.model.rules import DISCONNECTED, LATENCY
from fave_core.routing.baseline import route_without_failure
from fave_core.routing.detour_routing import (
    BYTES_PER_HOP,
    SECONDS_PER_HOP,
    DetourRouting,
    likely_table_hops,
    pair_keys,
)
from fave_core.routing.detour_table import MAX_TABLE_BYTES, kept_table, new_table
from fave_core.routing.explanation import explain_state
from fave_core.routing.kernels.arrays import (
    CROSSINGS_ONLY,
    NO_LOG,
    NONE,
    Graph,
    LoadLog,
    Outage,
    Traffic,
    ordinary_flows,
)
from fave_core.routing.kernels.least_metric import route_states
from fave_core.routing.overloads import Overload, capacities_needed
from fave_core.routing.paths import PathRouting
from fave_core.routing.router import RoutedState, Router, resized_graph, severity
from fave_core.routing.screen import Screen, can_screen
from fave_core.routing.workspace import Workspace, Workspaces
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import word_count

# With fewer route entries than this, repairing the trees takes only microseconds.
MIN_ENTRIES_FOR_DETOURS = 1000
# Fewer states than this would not repay routing every pair once.
MIN_STATES_FOR_DETOURS = 32


class LeastMetricRouter(Router):
    def __init__(self, graph: Graph, traffic: Traffic) -> None:
        super().__init__(graph, traffic)
        self._baseline = route_without_failure(graph, traffic, ordinary_flows(traffic))
        self._paths = PathRouting(graph, traffic) if len(traffic.paths.flows) else None
        self._workspaces = Workspaces(traffic, self._baseline, self._paths)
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
        steps = self.traffic.paths.steps
        paths = (1e-9 * len(steps) + 1e-8 * np.count_nonzero(steps["link"] == NONE)) * severity(risks_down)
        return 2e-6 * severity(risks_down) + routing * unscreened + paths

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
                up = links[work.outage.link_share[links] > 0]
                found.append(Overload(up, work.outage.link_share[up], work.outage.capacity[arc], flows, needed))
            return found

    def can_reuse(self, other: Router) -> bool:
        is_slow = self._suits_detours and not (self._screen and self._screen.pays)
        if not (is_slow and isinstance(other, LeastMetricRouter)) or self.traffic.targets["has_limits"].any():
            return False
        if self._paths or other._paths:  # A pinned flow notices a link going down even where its bundle stays up.
            return False
        same_arcs = self.graph.ecmp == other.graph.ecmp and np.array_equal(self.graph.arcs, other.graph.arcs)
        return same_arcs and np.array_equal(self.traffic.flows, other.traffic.flows)

    def offered(self, down: Integers) -> tuple[Outage, Floats]:
        with self._workspaces.borrowed(self.graph) as work:
            self._route_by(self._repair_trees, work, np.ones((1, len(down)), np.bool_), down, DISCONNECTED)
            return Outage._make(array.copy() for array in work.outage), np.maximum(work.routes.load, 0.0)

    def explain(self, down: Integers) -> RoutedState:
        work = self._workspaces.new(self.graph)
        self._route_by(self._repair_trees, work, np.ones((1, len(down)), np.bool_), down, LATENCY)
        return explain_state(self.traffic, self._baseline, self._paths, work)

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
        network = (self.graph, self.traffic, self._baseline, work.outage, work.routes, work.sharing, work.paths)
        done = route_states(*network, states, elements, last_cause, failed, log)
        if done < len(states):
            work.enlarge()
        return done

    def _detour_routing(self, work: Workspace, more_states: int) -> DetourRouting | None:
        with self._lock:
            before, self._states_asked = self._states_asked, self._states_asked + more_states
            if self._suits_detours and before < self._states_before_detours <= self._states_asked:
                pairs = np.flatnonzero(np.bincount(pair_keys(self.graph, self.traffic)))
                table = kept_table(self.graph, pairs) or new_table(self.graph, pairs)
                detours = DetourRouting(self.graph, self.traffic, self._baseline, table, work)
                self._detours = detours if detours.reserve_table() else None
            return self._detours
