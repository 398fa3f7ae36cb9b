"""What one set of flows makes of a table of detours. Networks that differ only in capacities or risks share it."""

import hashlib
import threading

import numpy as np

from fave_core.routing.detour_table import DetourTable
from fave_core.routing.kernels.arrays import NONE, Baseline, Graph, Traffic, ordinary_flows
from fave_core.routing.kernels.detour_arrays import NO_FAILURE, PairLoads
from fave_core.routing.kernels.detour_building import sum_changes, sum_normal_load
from fave_core.runtime.arrays import Floats, Integers, Records, grown, records
from fave_core.runtime.bitsets import pack, word_count
from fave_core.runtime.cache import CACHE

BY_FAILURE = ("effects", "changed_arc", "load_change", "load_gain", "cut_flows")


def pair_keys(graph: Graph, traffic: Traffic) -> Integers:
    """Each ordinary flow's pair, as a number that sorts by target and then source."""
    keys = traffic.flows["target"].astype(np.int64) * (len(graph.out_start) - 1) + traffic.flows["source"]
    return keys[ordinary_flows(traffic)]


class DetourLoads:
    """Rows are only added to `arrays`, so a kernel may read it as it grows."""

    def __init__(
        self, table: DetourTable, graph: Graph, traffic: Traffic, baseline: Baseline, busiest_load: Floats
    ) -> None:
        self._traffic = traffic
        self._lock = threading.Lock()
        self._has_normal_load = False
        self._joints: Records = None
        keys, self.pair_of_flow = _numbered_pairs(table.pairs, pair_keys(graph, traffic))
        self.arrays = _pair_loads(keys, self.pair_of_flow, len(table.pairs), graph, traffic, baseline, busiest_load)

    def add(self, table: DetourTable, failures: Integers) -> None:
        """Sum up the table's failures that have not been yet."""
        with self._lock:
            if not self._has_normal_load:
                sum_normal_load(table.arrays, self.arrays)
                self._has_normal_load = True
            if failures.max(initial=0) >= len(self.arrays.effects):
                rows = 2 * failures.max()
                self.arrays = self.arrays._replace(
                    **{name: grown(getattr(self.arrays, name), rows) for name in BY_FAILURE}
                )
            new = np.unique(failures[~self.arrays.effects["is_summed"][failures] & (failures != NO_FAILURE)])
            sum_changes(self._traffic, table.arrays, self.arrays, new, np.zeros(len(self.arrays.normal_load)))

    def joints_in(self, table: DetourTable) -> Records:
        """The table's joint failures, once they are summed up."""
        joints = table.joints.rows
        if joints is not self._joints:
            self.add(table, joints["both"])
            self._joints = joints
        return joints


def loads_for(table: DetourTable, graph: Graph, traffic: Traffic, baseline: Baseline, busiest: Floats) -> DetourLoads:
    flows = traffic.flows
    fields = (flows[name] for name in ("peak", "latency_limit", "index", "source", "target"))
    digest = hashlib.sha256(b"".join(each.tobytes() for each in (*fields, ordinary_flows(traffic), busiest))).digest()
    key = (table.identity, digest)
    if loads := CACHE.get(key):
        return loads
    loads = DetourLoads(table, graph, traffic, baseline, busiest)
    return CACHE.put(key, loads, 2 * sum(getattr(loads.arrays, name).nbytes for name in BY_FAILURE))


def _numbered_pairs(tabled: Integers, of_flow: Integers) -> tuple[Integers, Integers]:
    """The keys of the table's pairs and then of the others, and each ordinary flow's place among them."""
    number = np.searchsorted(tabled, of_flow)
    is_untabled = np.append(tabled, NONE)[number] != of_flow
    untabled, where = np.unique(of_flow[is_untabled], return_inverse=True)
    number[is_untabled] = len(tabled) + where
    return np.concatenate([tabled, untabled]), number


def _pair_loads(
    keys: Integers, number: Integers, tabled: int, graph: Graph, traffic: Traffic, baseline: Baseline, busiest: Floats
) -> PairLoads:
    flows = traffic.flows.take(ordinary_flows(traffic))
    nodes = len(graph.out_start) - 1
    pairs = records(
        len(keys), demand=np.float64, source=np.uint16, target=np.uint16, tree=np.uint16, first_flow=np.int32
    )
    pairs["target"], pairs["source"] = np.divmod(keys, nodes)
    pairs["tree"] = np.searchsorted(traffic.targets["node"], pairs["target"])
    pairs["first_flow"] = baseline.route_entries["first_flow"][pairs["tree"], pairs["source"]]
    pairs["demand"] = np.bincount(number, flows["peak"], len(keys))
    limits = np.bincount(number, np.isfinite(flows["latency_limit"]), len(keys))
    failures = len(graph.element_start)
    arcs = len(graph.arcs)
    return PairLoads(
        pairs=pairs,
        only_flow=np.where(np.bincount(number, minlength=len(keys)) == 1, pairs["first_flow"], np.int32(NONE)),
        tabled=tabled,
        has_latency_limit=pack(limits[:tabled] > 0),
        normal_load=np.zeros(arcs),
        busiest_load=busiest,
        failure_of=np.zeros(0, np.int64),
        effects=records(failures, changed_arcs=np.int64, cuts=np.bool_, is_summed=np.bool_),
        changed_arc=np.zeros((failures, arcs), np.uint32),
        load_change=np.zeros((failures, arcs)),
        load_gain=np.zeros((failures, len(busiest))),
        cut_flows=np.zeros((failures, word_count(len(traffic.flows))), np.uint64),
    )
