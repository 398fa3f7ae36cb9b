"""Routing one network's states by detours: fills in the table as needed, and weighs it by this network's demands."""

import threading
from collections import Counter

import numpy as np

from fave_core.routing.detour_table import MAX_TABLE_BYTES, Arcs, table_for
from fave_core.routing.kernels.arrays import NONE, Baseline, Graph, LoadLog, Traffic, ordinary_flows
from fave_core.routing.kernels.detour_arrays import NO_FAILURE, PairLoads, Rerouting, new_rerouting
from fave_core.routing.kernels.detour_building import sum_changes, sum_normal_load, trace_failure
from fave_core.routing.kernels.detours import route_states_by_detours
from fave_core.routing.workspace import GROWTH, Workspace
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, records
from fave_core.runtime.bitsets import pack, word_count

# A pair has a detour for each link, node and risk group on its route: about this many for each hop.
DETOURS_PER_HOP = 2
BYTES_PER_HOP = 24
BYTES_PER_ENTRY = 16
SECONDS_PER_HOP = 1e-7


def _pair_keys(graph: Graph, traffic: Traffic) -> Integers:
    """Each ordinary flow's pair, as a number that sorts by target and then source."""
    keys = traffic.flows["target"].astype(np.int64) * (len(graph.out_start) - 1) + traffic.flows["source"]
    return keys[ordinary_flows(traffic)]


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
        self._table = table = table_for(graph, np.flatnonzero(np.bincount(_pair_keys(graph, traffic))))
        self._loads = self._pair_loads(busiest_load)
        self._lock = threading.Lock()
        self._link_arcs = graph.link_arcs.tolist()
        self._member_counts = np.diff(graph.member_start).tolist()
        self._element_links = graph.element_links.tolist()
        self._element_start = graph.element_start.tolist()
        if () not in table.failures:
            self._add_to_table(work, (), [])
        sum_normal_load(table.arrays, self._loads)

    def reserve_table(self) -> bool:
        """Make room for the detours of every element. False if they would not fit the memory budget."""
        hops = np.diff(self._table.arrays.hop_start[: self._loads.tabled + 1]).astype(np.float64)
        routes = DETOURS_PER_HOP * hops.sum()
        detour_hops = DETOURS_PER_HOP * (hops * (hops + 2)).sum()  # `@` would leave BLAS's threads spinning.
        entries = routes * self._baseline.route_entries.size / max(1, len(hops))
        elements = len(self._loads.failure_of)
        by_element = 16 * len(self._graph.arcs) + 20 * word_count(len(hops)) + 4 * len(self._graph.out_start)
        size = BYTES_PER_HOP * detour_hops + BYTES_PER_ENTRY * entries + elements * by_element
        if size > MAX_TABLE_BYTES:
            return False
        self._table.reserve(elements, int(routes), int(detour_hops), int(entries))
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
        unknown = np.flatnonzero((self._loads.failure_of[elements] == NONE) & (elements != NONE))
        new = elements[unknown[states[:, unknown].any(axis=0)]]
        if len(new):
            self._add_elements(work, np.unique(new))
        table = self._table.arrays
        network = (work.graph, self._traffic, self._baseline, table, self._loads)
        rerouting = self._rerouting(work)
        scratch = (work.outage, work.routes, work.crossings, work.paths._replace(detours=table), rerouting)
        done = route_states_by_detours(*network, *scratch, states, elements, timed, fullness, failed, log)
        if done < len(states) and work.lacks_hops(rerouting):
            self._rerouting(work, enlarge=True)
        elif not done:
            work.enlarge()
        return done

    def _add_elements(self, work: Workspace, elements: Integers) -> None:
        arcs_down = [self._arcs_taken_down(element) for element in elements.tolist()]
        for element, arcs in zip(elements.tolist(), arcs_down, strict=True):
            if arcs not in self._table.failures:
                self._add_to_table(work, arcs, [element])
        failures = np.array([self._table.failures[arcs] for arcs in arcs_down], np.int64)
        with self._lock:
            new = (self._loads.failure_of[elements] == NONE) & (failures != NO_FAILURE)
            sum_changes(
                self._traffic,
                self._table.arrays,
                self._loads,
                failures[new],
                elements[new],
                np.zeros(len(self._graph.arcs)),
            )
            self._loads.failure_of[elements] = failures  # Last, so that no other thread sees half a sum.

    def _arcs_taken_down(self, element: int) -> Arcs:
        if self._graph.element_share[element] > 0:
            return ()
        links = set(self._element_links[self._element_start[element] : self._element_start[element + 1]])
        members_down = Counter(arc for link in links for arc in self._link_arcs[link] if arc != NONE)
        return tuple(sorted(arc for arc, count in members_down.items() if count == self._member_counts[arc]))

    def _add_to_table(self, work: Workspace, arcs: Arcs, elements: list[int]) -> None:
        network = (work.graph, self._table.arrays, self._loads, work.outage, work.routes)
        state = (np.ones(len(elements), np.bool_), np.array(elements, np.int64))
        rerouting = self._rerouting(work)
        while not trace_failure(*network, rerouting, *state):
            rerouting = self._rerouting(work, enlarge=True)
        self._table.add(arcs, self._traffic, work.outage, rerouting)

    def _rerouting(self, work: Workspace, *, enlarge: bool = False) -> Rerouting:
        if work.rerouting is None or enlarge:
            pairs = len(self._loads.pairs)
            arcs = len(self._graph.arcs)
            trees = self._baseline.trees
            hops = GROWTH * (len(work.rerouting.hop_arc) if work.rerouting else pairs + arcs)
            elements = len(self._graph.element_start)
            work.rerouting = new_rerouting(word_count(self._loads.tabled), pairs, trees, arcs, elements, hops)
        return work.rerouting

    def _pair_loads(self, busiest_load: Floats) -> PairLoads:
        flows = self._traffic.flows.take(ordinary_flows(self._traffic))
        tabled = self._table.pairs
        nodes = len(self._graph.out_start) - 1
        of_flow = _pair_keys(self._graph, self._traffic)
        number = np.searchsorted(tabled, of_flow)
        is_untabled = np.append(tabled, NONE)[number] != of_flow
        untabled, where = np.unique(of_flow[is_untabled], return_inverse=True)
        number[is_untabled] = len(tabled) + where
        keys = np.concatenate([tabled, untabled])
        pairs = records(
            len(keys),
            demand=np.float64,
            source=np.uint16,
            target=np.uint16,
            tree=np.uint16,
            first_flow=np.int32,
        )
        pairs["target"], pairs["source"] = np.divmod(keys, nodes)
        pairs["tree"] = np.searchsorted(self._traffic.targets["node"], pairs["target"])
        pairs["first_flow"] = self._baseline.route_entries["first_flow"][pairs["tree"], pairs["source"]]
        pairs["demand"] = np.bincount(number, flows["peak"], len(keys))
        limits = np.bincount(number, np.isfinite(flows["latency_limit"]), len(keys))
        elements = len(self._graph.element_start) - 1
        arcs = len(self._graph.arcs)
        return PairLoads(
            pairs=pairs,
            only_flow=np.where(np.bincount(number, minlength=len(keys)) == 1, pairs["first_flow"], np.int32(NONE)),
            tabled=len(tabled),
            has_latency_limit=pack(limits[: len(tabled)] > 0),
            normal_load=np.zeros(arcs),
            failure_of=np.full(elements, NONE, np.int64),
            effects=records(elements, changed_arcs=np.int64, cuts=np.bool_),
            changed_arc=np.zeros((elements, arcs), np.uint32),
            load_change=np.zeros((elements, arcs)),
            busiest_load=busiest_load,
            load_gain=np.zeros((elements, len(busiest_load))),
            cut_flows=np.zeros((elements, word_count(len(self._traffic.flows))), np.uint64),
        )
