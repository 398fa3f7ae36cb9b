"""Routing one network's states by detours: fills in the table as needed, and weighs it by this network's demands."""

from copy import copy

import numpy as np

from fave_core.routing.detour_loads import loads_for, pair_keys
from fave_core.routing.detour_table import MAX_TABLE_BYTES, table_for
from fave_core.routing.joint_failures import MIN_CONFLICT_HOPS
from fave_core.routing.kernels.arrays import NONE, Baseline, Graph, LoadLog, Traffic
from fave_core.routing.kernels.detour_arrays import NO_FAILURE, Rerouting, new_rerouting
from fave_core.routing.kernels.detour_building import trace_failure
from fave_core.routing.kernels.detours import route_states_by_detours
from fave_core.routing.known_states import KnownStates
from fave_core.routing.workspace import GROWTH, Workspace
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import unpack, word_count
from fave_core.runtime.hashing import item_hashes, row_hashes

# A pair has a detour for each link, node and risk group on its route: about this many for each hop.
DETOURS_PER_HOP = 2
BYTES_PER_HOP = 24
BYTES_PER_ENTRY = 16
SECONDS_PER_HOP = 3e-8
# Rankings and plans add failures of their own. Room costs nothing until it is written to.
SPARE_ROOM = 2
# The hash of the empty set; see `_arcs_taken_down`.
NO_ARCS = 0


def likely_table_hops(traffic: Traffic, baseline: Baseline) -> float:
    """A first guess at the size of the whole table, from the mean length of a route."""
    hops = baseline.load.sum() / (traffic.flows["peak"].sum() or 1.0)
    pairs = np.count_nonzero(baseline.route_entries["first_flow"] != NONE)
    return float(DETOURS_PER_HOP * pairs * hops * (hops + 2))


class DetourRouting:
    def __init__(
        self, graph: Graph, traffic: Traffic, baseline: Baseline, work: Workspace, busiest_load: Floats
    ) -> None:
        self._graph = graph
        self._traffic = traffic
        self._baseline = baseline
        self._table = table = table_for(graph, np.flatnonzero(np.bincount(pair_keys(graph, traffic))))
        self._loads = loads_for(table, graph, traffic, baseline, busiest_load)
        self._arcs_down = _arcs_taken_down(graph)
        self._failure_of = np.full(len(self._arcs_down), NONE, np.int64)
        if NO_ARCS not in table.failures:
            table.add(NO_ARCS, traffic, work.outage, self._trace(work, []))
        self._loads.add(table, np.zeros(0, np.int64))

    def with_graph(self, graph: Graph) -> "DetourRouting":
        """For other capacities. Where a link is left out of its bundle, an element may take down other arcs."""
        other = copy(self)
        other._graph = graph
        other._arcs_down = _arcs_taken_down(graph)
        other._failure_of = np.where(other._arcs_down == self._arcs_down, self._failure_of, NONE)
        return other

    def known_states(self) -> KnownStates:
        """For traffic that has no paths. An arc's key is a hash of the flows that normally cross it."""
        flows = self._traffic.flows
        figures = [flows[name] for name in ("index", "source", "target", "demand", "peak", "least_share", "priority")]
        of_flow = row_hashes(np.column_stack(figures).astype(np.float64).view(np.uint64))
        tabled = len(self._table.pairs)
        of_pair = np.zeros(tabled + 1, np.uint64)  # The last is for those that are not in the table.
        np.add.at(of_pair, np.minimum(self._loads.pair_of_flow, tabled), of_flow)
        table = self._table.arrays
        edges = table.crossing_start[NO_FAILURE]
        sums = np.cumsum(np.append(np.uint64(0), of_pair[table.crossing_pair[: edges[-1]]]))
        arc_keys = row_hashes(np.column_stack([np.diff(sums[edges]), item_hashes(len(edges) - 1)]))
        return KnownStates(self._baseline, (self._table.identity, of_pair[-1]), arc_keys)

    def reserve_table(self) -> bool:
        """Make room for the detours of every element. False if they would not fit the memory budget."""
        hops = np.diff(self._table.arrays.hop_start[: self._loads.arrays.tabled + 1]).astype(np.float64)
        routes = DETOURS_PER_HOP * hops.sum()
        detour_hops = DETOURS_PER_HOP * (hops * (hops + 2)).sum()  # `@` would leave BLAS's threads spinning.
        entries = routes * self._baseline.route_entries.size / max(1, len(hops))
        elements = len(self._failure_of)
        by_element = 4 * len(self._graph.arcs) + 20 * word_count(len(hops)) + 4 * len(self._graph.out_start)
        size = BYTES_PER_HOP * detour_hops + BYTES_PER_ENTRY * entries + elements * by_element
        if size > MAX_TABLE_BYTES:
            return False
        self._table.reserve(*(int(SPARE_ROOM * each) for each in (elements, routes, detour_hops, entries)))
        self._table.keep(int(size))
        return True

    def route(
        self,
        work: Workspace,
        states: Bools,
        elements: Integers,
        timed: bool,
        fullness: float,
        failed: Bits,
        log: LoadLog,
    ) -> int:
        """Returns how many states were done. If that is none, there is now more room."""
        joints = self._loads.joints_in(self._table)  # First, so that the arrays read below hold them all.
        if len(log.offered) and len(self._loads.arrays.busiest_load):
            joints = joints[:0]  # Loads that vary are only bounded, and no bound may depend on what was routed before.
        table = self._table.arrays
        network = (
            work.graph,
            self._traffic,
            self._baseline,
            table,
            self._loads.arrays._replace(failure_of=self._failure_of),
            joints,
        )
        rerouting = self._rerouting(work)
        scratch = (work.outage, work.routes, work.crossings, work.paths._replace(detours=table), rerouting)
        hops = np.zeros(len(states), np.int64)
        done = route_states_by_detours(*network, *scratch, states, elements, timed, fullness, failed, log, hops)
        if done < len(states) and work.lacks_hops(rerouting):
            self._rerouting(work, enlarge=True)
        elif not done:
            work.enlarge()
        if self._table.joints.has_room:
            for state in np.flatnonzero(hops[:done] >= MIN_CONFLICT_HOPS):
                self._consider_joining(work, elements[states[state]], int(hops[state]))
        return done

    def _consider_joining(self, work: Workspace, down: Integers, conflict_hops: int) -> None:
        table = self._table
        element_of = {int(self._failure_of[element]): element for element in down.tolist() if element != NONE}
        two = table.joints.worth_joining(element_of.keys() - {NO_FAILURE}, conflict_hops)
        if two is None:
            return
        is_down = unpack(np.bitwise_or(*table.arrays.arcs_down[list(two)]), len(self._graph.arcs))
        arcs = int(item_hashes(len(is_down))[is_down].sum())
        if arcs not in table.failures:
            traced = self._trace(work, [element_of[failure] for failure in two])
            if work.outage.sizes["down_arcs"][0] != is_down.sum():
                return  # Between them they take down a bundle, which other elements with these failures need not.
            table.add(arcs, self._traffic, work.outage, traced)
            table.keep()
        table.joints.add(two, table.failures[arcs])

    def prepare(self, work: Workspace, states: Bools, elements: Integers) -> None:
        """Add to the table whatever `route` will need for these states."""
        is_unknown = (self._failure_of[elements] == NONE) & (elements != NONE)
        if not (is_unknown.any() and len(elements := elements[is_unknown & states.any(axis=0)])):
            return
        arcs_down = self._arcs_down[elements].tolist()
        for element, arcs in zip(elements.tolist(), arcs_down, strict=True):
            if arcs not in self._table.failures:
                self._table.add(arcs, self._traffic, work.outage, self._trace(work, [element]))
        failures = np.array([self._table.failures[arcs] for arcs in arcs_down], np.int64)
        self._table.keep()  # Rankings and plans can add more failures than the network has of its own.
        self._loads.add(self._table, failures)
        self._failure_of[elements] = failures  # Last, so that no other thread sees half a sum.

    def _trace(self, work: Workspace, elements: list[int]) -> Rerouting:
        network = (work.graph, self._table.arrays, self._loads.arrays, work.outage, work.routes)
        state = (np.ones(len(elements), np.bool_), np.array(elements, np.int64))
        rerouting = self._rerouting(work)
        while not trace_failure(*network, rerouting, *state):
            rerouting = self._rerouting(work, enlarge=True)
        return rerouting

    def _rerouting(self, work: Workspace, *, enlarge: bool = False) -> Rerouting:
        if work.rerouting is None or enlarge:
            pairs = len(self._loads.arrays.pairs)
            arcs = len(self._graph.arcs)
            trees = self._baseline.trees
            hops = GROWTH * (len(work.rerouting.hop_arc) if work.rerouting else pairs + arcs)
            elements = len(self._graph.element_start)
            work.rerouting = new_rerouting(word_count(self._loads.arrays.tabled), pairs, trees, arcs, elements, hops)
        return work.rerouting


def _arcs_taken_down(graph: Graph) -> Bits:
    """For each element, the sum of the `item_hashes` of the arcs that lose all their links to it."""
    arc_count = len(graph.arcs)
    members = graph.members[graph.members["capacity"] > 0]
    arc_of = np.full(graph.link_arcs.shape, NONE, np.int64)
    arc_of[members["link"], members["direction"]] = graph.link_arcs[members["link"], members["direction"]]
    owners = np.repeat(np.arange(len(graph.element_share)), np.diff(graph.element_start))
    owned = np.sort(owners * len(arc_of) + graph.element_links)
    owners, links = np.divmod(owned[np.diff(owned, prepend=NONE) > 0], len(arc_of) or 1)  # Far quicker than `unique`.
    is_lost = (arc_of[links] != NONE) & (graph.element_share[owners, None] == 0)
    keys, lost = np.unique((owners[:, None] * arc_count + arc_of[links])[is_lost], return_counts=True)
    owners, arcs = np.divmod(keys, arc_count or 1)
    is_down = lost == np.bincount(arc_of[arc_of != NONE])[arcs]
    sums = np.zeros(len(graph.element_share), np.uint64)
    np.add.at(sums, owners[is_down], item_hashes(arc_count)[arcs[is_down]])
    return sums
