"""The `shortest-path` and `ecmp` policies.

There are three ways to find the flows that fail in a state, and all give the same answer. The screen proves, where
it can, that nothing is overloaded. Adding up detours is quick once the single failures have been routed. Repairing
the shortest-path trees needs no preparation, and so suits a few states, or a very small or very large network.

Routes do not depend on the slot. So a state is routed once, with every flow at its peak, and only the arcs that this
overloads are then shared out slot by slot.

Loads are kept up by adding and taking off demands. Beside a huge demand they cannot be trusted, so every arc is then
listed, and its load added up afresh from its flows.
"""

import threading
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from fave_core.model.rules import ANY_CAUSE, DISCONNECTED, LATENCY, TOLERANCE
from fave_core.routing.baseline import route_without_failure
from fave_core.routing.bottlenecks import Bottlenecks, ranges
from fave_core.routing.detour_routing import BYTES_PER_HOP, SECONDS_PER_HOP, DetourRouting, likely_table_hops
from fave_core.routing.detour_table import MAX_TABLE_BYTES
from fave_core.routing.explanation import explain_state
from fave_core.routing.kernels.arrays import (
    EVERY_SLOT,
    NO_LOG,
    Graph,
    LoadLog,
    Outage,
    Traffic,
    new_outage,
    ordinary_flows,
)
from fave_core.routing.kernels.known_states import NOTHING, ONLY_CUTS_MATTER
from fave_core.routing.kernels.least_metric import route_states
from fave_core.routing.kernels.outage import find_changed_states
from fave_core.routing.kernels.sharing import load_by_slot
from fave_core.routing.known_states import KnownStates, holds_enough
from fave_core.routing.outcomes import Outcomes
from fave_core.routing.overloads import Overloads, find_overloads
from fave_core.routing.paths import PathRouting
from fave_core.routing.router import LinkLoads, LinkShares, RoutedState, Router, SlotLoads, severity
from fave_core.routing.screen import Screen, can_screen
from fave_core.routing.workspace import Workspace, Workspaces
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import word_count

# With fewer route entries than this, repairing the trees takes only microseconds.
MIN_ENTRIES_FOR_DETOURS = 1000
# Fewer states than this would not repay routing every pair once.
MIN_STATES_FOR_DETOURS = 32
# Looking states up costs some microseconds a call, and a few a state.
MIN_STATES_TO_RECALL = 16
MIN_COST_TO_RECALL = 3e-5
# An arc is listed when it is offered more than this share of its capacity. Loads carry rounding from the repair.
FULL = 1 - TOLERANCE
EVERY_ARC = -np.inf
NO_ARC = np.inf
# Moving a demand this many times a capacity off an arc can take the other flows' load with it, by rounding.
HUGE_DEMAND = 1e9
# Where traffic varies, more arcs may be overloaded, so a state takes this many times longer even in one slot.
VARYING_COST = 2.5
# Sharing out this many slots takes about as long again.
SLOTS_PER_ROUTING = 12


def _least_capacity(graph: Graph) -> float:
    """No arc that is up has less, whatever is down."""
    shares = graph.element_share
    return float(graph.members["capacity"].min(initial=np.inf) * shares.min(where=shares > 0, initial=1.0))


class LeastMetricRouter(Router):
    routes_ignore_load = True
    reads_profiles = True
    keeps_bottlenecks = True

    def __init__(self, graph: Graph, traffic: Traffic, *, few_states: bool = False) -> None:
        super().__init__(graph, traffic)
        self._baseline = route_without_failure(graph, traffic, ordinary_flows(traffic))
        self._paths = PathRouting(graph, traffic) if len(traffic.paths.flows) else None
        self._workspaces = Workspaces(traffic, self._baseline, self._paths)
        self._has_limits = bool(np.isfinite(traffic.flows["latency_limit"]).any())
        self._has_huge_demand = traffic.flows["peak"].max(initial=0) > HUGE_DEMAND * _least_capacity(graph)
        is_screened = not (few_states or self._has_huge_demand) and can_screen(graph, traffic)
        self._screen = Screen(graph, traffic, self._baseline.load) if is_screened else None
        self.finds_cuts_quickly = self._screen is not None
        entries = self._baseline.route_entries.size
        hops = np.inf if few_states else likely_table_hops(traffic, self._baseline)
        self._repair_cost = 8e-9 * entries + 2e-9 * len(traffic.flows)
        self._suits_detours = entries >= MIN_ENTRIES_FOR_DETOURS and hops * BYTES_PER_HOP < MAX_TABLE_BYTES
        self._states_before_detours = MIN_STATES_FOR_DETOURS
        if self._screen and self._screen.pays:  # Few states may ever get past it. Wait until they have cost a table.
            self._states_before_detours += int(SECONDS_PER_HOP * hops / (self._repair_cost + 1e-6))
        self._detours: DetourRouting | None = None
        self._known: KnownStates | None = None
        self._states_asked = 0
        self._lock = threading.Lock()

    def state_cost(self, risks_down: float) -> float:
        # Fitted to the benchmarks. Repairs grow with the failures, and conflicts between detours with their square.
        flows = self.flow_count
        routing = self._repair_cost * severity(risks_down)
        if self._suits_detours:
            by_detours = 4e-9 * len(self.graph.arcs) + 2.5e-9 * flows + 2e-5 * min(1.0, flows / 3000)
            routing = min(routing, by_detours * (1 + risks_down) ** 2)
        unscreened = max(0.15, 1 - self._screen.reach**2) if self._screen else 1.0
        steps = self.traffic.paths.steps
        paths = (1e-9 * len(steps) + 1e-8 * np.count_nonzero(steps["link"] < 0)) * severity(risks_down)
        return (2e-6 * severity(risks_down) + routing * unscreened + paths) * (VARYING_COST if self.varies else 1)

    @property
    def every_slot_cost(self) -> float:
        return 1 + (len(self.traffic.slots.first) - 1) / SLOTS_PER_ROUTING

    def outcomes(
        self, states: Bools, elements: Integers, slots: Integers | None = None, last_cause: int = ANY_CAUSE
    ) -> Outcomes:
        slots = np.full(len(states), EVERY_SLOT) if slots is None else slots
        cuts_only = last_cause == DISCONNECTED
        screen = self._screen if self._screen and (cuts_only or self._screen.pays) else None
        if screen and not cuts_only:
            screen.learn(len(states), self._peak_loads)
        with self._workspaces.borrowed(self.graph) as work:
            if not screen:
                return self._recalled_or_routed(work, states, elements, slots, last_cause)
            found = self.no_failures(len(states))
            unproved = np.flatnonzero(screen.settle(work.outage, states, elements, found.failed, cuts_only=cuts_only))
            found[unproved] = self._recalled_or_routed(work, states[unproved], elements, slots[unproved], last_cause)
            return found

    def _recalled_or_routed(
        self, work: Workspace, states: Bools, elements: Integers, slots: Integers, last_cause: int
    ) -> Outcomes:
        if not self._known or last_cause != ANY_CAUSE or len(states) < MIN_STATES_TO_RECALL:
            return self._outcomes(work, states, elements, slots, last_cause)
        found = self.no_failures(len(states))
        known = self._known.recall(work, states, elements, found.failed)
        if (only_cuts := known == ONLY_CUTS_MATTER).any():
            found.failed[only_cuts] = self.outcomes(states[only_cuts], elements, None, DISCONNECTED).failed
        new = states[is_new := known == NOTHING]
        log = self._known.new_log(len(new))
        routed = self._outcomes(work, new, elements, slots[is_new], last_cause, log)
        self._known.learn(work, new, elements, routed.failed, log)
        if is_new.all():
            return routed
        found.failed[is_new] = routed.failed
        return found

    def outcomes_and_loads(self, states: Bools, elements: Integers, slots: Integers) -> tuple[Outcomes, LinkLoads]:
        found, log = self._logged(states, elements, slots, ANY_CAUSE)
        return found, self._by_link(log)

    def _arc_loads(self, states: Bools, elements: Integers) -> LoadLog:
        return self._logged(states, elements, np.full(len(states), EVERY_SLOT), DISCONNECTED)[1]

    def slot_loads(self, states: Bools, elements: Integers, fullness: float = EVERY_ARC) -> SlotLoads:
        if not self.varies or not len(states):
            return super().slot_loads(states, elements, fullness)
        parts = []
        with self._workspaces.borrowed(self.graph) as work:
            for batch, _ in self._batches(work, states, elements, fullness):
                counts = np.diff(work.crossings.arc_start[: batch.stop - batch.start + 1])
                arcs = work.crossings.arcs[: counts.sum()]
                owners = np.repeat(np.arange(batch.start, batch.stop), counts)
                parts.append((owners, arcs["arc"].copy(), arcs["capacity"].copy(), self._listed_loads(work, len(arcs))))
        owners, arcs, capacities, loads = map(np.concatenate, zip(*parts, strict=True))
        starts = self.graph.member_start.astype(np.int64)
        rows = np.repeat(np.arange(len(arcs)), starts[arcs + 1] - starts[arcs])
        members = self.graph.members[ranges(starts[arcs], starts[arcs + 1])]
        by_slot = loads[rows].take(self.traffic.slots.distinct, axis=1)
        return SlotLoads(owners[rows], members["link"], members["direction"], capacities[rows], by_slot)

    def overloads(self, states: Bools, elements: Integers, rows: Integers, slots: Integers) -> Overloads:
        parts = []
        with self._workspaces.borrowed(self.graph) as work:
            for batch, _ in self._batches(work, states, elements, FULL):
                cases = np.arange(*np.searchsorted(rows, [batch.start, batch.stop]))
                parts.append(find_overloads(self.traffic, work, cases, rows[cases] - batch.start, slots[cases]))
        return Overloads.join(parts)

    def link_shares(self, down: Integers) -> LinkShares:
        part_of_bundle = self.explain(down).by_link(np.ones(len(self.graph.arcs))).ravel()
        work = self._workspaces.new(self.graph)  # Not a kept one, since its lists grow large here.
        self._repair_trees(work, down, EVERY_ARC)
        listed = work.crossings
        spans = {arc: np.arange(start, end) for arc, start, end, _ in listed.arcs[: listed.arc_start[1]].tolist()}
        nothing = np.zeros(0, np.int64)
        arcs = self.graph.link_arcs.ravel().tolist()
        rows = [spans.get(arc, nothing) if part else nothing for arc, part in zip(arcs, part_of_bundle, strict=True)]
        ways = np.repeat(np.arange(len(rows)), [len(each) for each in rows])
        at = np.concatenate([nothing, *rows])
        return LinkShares(ways, self.traffic.flows["index"][listed.flow[at]], listed.share[at] * part_of_bundle[ways])

    def bottlenecks(self, states: Bools, elements: Integers) -> Bottlenecks:
        parts = []
        with self._workspaces.borrowed(self.graph) as work:
            for _, failed in self._batches(work, states, elements, FULL, timed=True):
                loads = self._listed_loads(work, work.crossings.arc_start[len(failed)]).max(axis=1)
                parts.append(Bottlenecks.listed_in(work, failed, loads))
        return Bottlenecks.join(parts)

    def outcomes_with_more(
        self, bottlenecks: Bottlenecks, states: Integers, slots: Integers, remaining: Floats, added: Floats
    ) -> Outcomes:
        with self._workspaces.borrowed(self.graph) as work:
            return bottlenecks.outcomes(self.graph, work, states, slots, remaining, added)

    def explain(self, down: Integers, slot: int = 0) -> RoutedState:
        work = self._workspaces.new(self.graph)
        work.share(np.array([slot]), self._repair_trees(work, down, FULL))
        return explain_state(self.traffic, self._baseline, self._paths, work, slot)

    def outcomes_beside(
        self, others: Sequence[tuple[Router, Bools, Integers]], states: Bools, elements: Integers, slots: Integers
    ) -> list[Outcomes]:
        """A network that differs only in capacities is routed only in the states where that can matter."""
        is_remembered = self._known and self._known.has_room  # Then each finds what the one before it has learnt.
        similar = [not is_remembered and self._differs_only_in_capacity(router) for router, _, _ in others]
        if not any(similar):
            return super().outcomes_beside(others, states, elements, slots)
        ours, log = self._logged(states, elements, slots, ANY_CAUSE)
        found = [ours]
        for (router, its_states, its_elements), is_similar in zip(others, similar, strict=True):
            changed = np.ones(len(states), np.bool_)
            if is_similar:
                find_changed_states(router.graph, new_outage(router.graph), its_states, its_elements, log, changed)
            rows = np.flatnonzero(changed)
            found.append(ours[np.arange(len(states))] if is_similar else router.no_failures(len(states)))
            found[-1][rows] = router.outcomes(its_states[rows], its_elements, slots[rows])
        return found

    def _differs_only_in_capacity(self, other: Router) -> bool:
        is_slow = self._suits_detours and not (self._screen and self._screen.pays)
        if not (is_slow and type(other) is type(self)) or self._has_limits:
            return False
        if self._paths or other._paths:  # A pinned flow notices a link going down even where its bundle stays up.
            return False
        same_arcs = self.graph.ecmp == other.graph.ecmp and np.array_equal(self.graph.arcs, other.graph.arcs)
        same_slots = self.traffic.slots is other.traffic.slots or not (self.varies or other.varies)
        return same_arcs and same_slots and self._flows_digest == other._flows_digest

    @cached_property
    def _flows_digest(self) -> int:
        flows = self.traffic.flows
        return hash(tuple(flows[field].tobytes() for field in flows.dtype.names))

    def with_capacities(self, capacities: Floats | float) -> Router:
        """Routes do not depend on capacities, so the copy shares everything else, and is quick to make."""
        with self._workspaces.borrowed(self.graph) as work:
            self._detour_routing(work, self._states_before_detours)
        resized = object.__new__(type(self))
        vars(resized).update(vars(self), graph=self._resized_graph(capacities), _screen=None)
        vars(resized).pop("whole_capacities", None)
        if self._detours and not (resized.graph.members["capacity"].all() and self.graph.members["capacity"].all()):
            resized._detours = self._detours.with_graph(resized.graph)
        return resized

    def with_metrics(self, metrics: Floats) -> Router:
        return type(self)(self._graph_with_metrics(metrics), self.traffic, few_states=True)

    def _peak_loads(self, down: Integers) -> tuple[Outage, Floats]:
        with self._workspaces.borrowed(self.graph) as work:
            self._repair_trees(work, down, NO_ARC)
            return Outage._make(array.copy() for array in work.outage), np.maximum(work.routes.load, 0.0)

    def _listed_loads(self, work: Workspace, count: int) -> Floats:
        loads = np.empty((count, len(self.traffic.slots.first)))
        load_by_slot(self.traffic.flows, self.traffic.slots, work.crossings, work.sharing, loads)
        return loads

    def _log_listed_loads(self, work: Workspace, offered: Floats) -> None:
        """Into [state, arc], for the states just routed: the most in any slot."""
        owners = np.repeat(np.arange(len(offered)), np.diff(work.crossings.arc_start[: len(offered) + 1]))
        offered[owners, work.crossings.arcs["arc"][: len(owners)]] = self._listed_loads(work, len(owners)).max(axis=1)

    def _logged(self, states: Bools, elements: Integers, slots: Integers, last_cause: int) -> tuple[Outcomes, LoadLog]:
        log = LoadLog(*np.empty((2, len(states), len(self.graph.arcs))))
        with self._workspaces.borrowed(self.graph) as work:
            return self._outcomes(work, states, elements, slots, last_cause, log), log

    def _outcomes(
        self,
        work: Workspace,
        states: Bools,
        elements: Integers,
        slots: Integers,
        last_cause: int,
        log: LoadLog = NO_LOG,
    ) -> Outcomes:
        shares_out = last_cause > DISCONNECTED
        parts = []
        for batch, failed in self._batches(
            work, states, elements, FULL if shares_out else NO_ARC, timed=last_cause >= LATENCY, log=log
        ):
            parts += work.share(slots[batch], failed) if shares_out else [Outcomes(failed)]
        return Outcomes.join(parts or [self.no_failures(0)])

    def _repair_trees(self, work: Workspace, down: Integers, fullness: float) -> Bits:
        """Route one state so that its trees are left in the workspace."""
        return next(self._batches(work, np.ones((1, len(down)), np.bool_), down, fullness, by_trees=True))[1]

    def _batches(
        self,
        work: Workspace,
        states: Bools,
        elements: Integers,
        fullness: float,
        *,
        timed: bool = False,
        log: LoadLog = NO_LOG,
        by_trees: bool = False,
    ) -> Iterator[tuple[slice, Bits]]:
        """Route as many states at a time as `work.crossings` can hold.

        Yields which those are, and the flows that are disconnected there or, if `timed`, too slow.
        """
        timed = timed and self._has_limits
        adds_up_afresh = self._has_huge_demand and len(log.offered) > 0
        if adds_up_afresh or (self._has_huge_demand and fullness != NO_ARC):
            fullness = EVERY_ARC
        detours = None if by_trees else self._detour_routing(work, len(states))
        if detours:
            detours.prepare(work, states, elements)
        failed = np.empty((len(states), word_count(self.flow_count)), np.uint64)
        done = 0
        while done < len(states):
            task = (states[done:], elements, timed, fullness, failed[done:], LoadLog._make(each[done:] for each in log))
            if detours:
                count = detours.route(work, *task)
            else:
                count = route_states(
                    self.graph,
                    self.traffic,
                    self._baseline,
                    work.outage,
                    work.routes,
                    work.crossings,
                    work.paths,
                    *task,
                )
                if not count:
                    work.enlarge()
            if count:
                if adds_up_afresh:
                    self._log_listed_loads(work, log.offered[done : done + count])
                yield slice(done, done + count), failed[done : done + count]
            done += count

    def _detour_routing(self, work: Workspace, more_states: int) -> DetourRouting | None:
        with self._lock:
            before = self._states_asked
            self._states_asked += more_states
            if self._suits_detours and before < self._states_before_detours <= self._states_asked:
                detours = DetourRouting(self.graph, self.traffic, self._baseline, work, self._busiest_loads(work))
                self._detours = detours if detours.reserve_table() else None
                if self._detours and self._suits_known_states:
                    self._known = detours.known_states()
            return self._detours

    @property
    def _suits_known_states(self) -> bool:
        is_plain = not (self.varies or self._paths or self._has_limits or self._has_huge_demand)
        has_room = holds_enough(len(self.graph.arcs), self.flow_count, len(self.graph.element_share))
        return is_plain and has_room and self.state_cost(0) > MIN_COST_TO_RECALL

    def _busiest_loads(self, work: Workspace) -> Floats:
        """Each arc's highest load in any slot, with nothing down. Empty for fixed traffic."""
        if not self.varies:
            return np.zeros(0)
        self._repair_trees(work, np.zeros(0, np.int64), EVERY_ARC)
        return self._listed_loads(work, len(self.graph.arcs)).max(axis=1)
