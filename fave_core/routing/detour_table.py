"""The detours of one topology, shared by every scenario that has it.

Routes depend only on the arcs and their metrics. So one table serves a network through any edit of a demand,
capacity, target or probability, through sales and growth, and with new links bundled beside old ones. Failures are
added as they are first needed. Which ones are there changes no answer, only the time taken.
"""

import hashlib
import threading

import numpy as np

from fave_core.routing.joint_failures import JointFailures
from fave_core.routing.kernels.arrays import Graph, Outage, Traffic
from fave_core.routing.kernels.detour_arrays import Rerouting, empty_detours
from fave_core.routing.kernels.detour_building import store_failure
from fave_core.runtime.arrays import Integers, grown
from fave_core.runtime.cache import CACHE

# A network whose table would be larger is routed by repairing trees instead.
MAX_TABLE_BYTES = 3_000_000_000
# A table also serves a network with a few more pairs, such as a sale's. Those are traced in every state.
MAX_UNTABLED_PAIRS = 16


class DetourTable:
    """`pairs` are sorted keys, target × nodes + source. Only appended to, so a kernel may read it as it grows."""

    def __init__(self, pairs: Integers, graph: Graph) -> None:
        self.pairs = pairs
        self.failures = dict[int, int]()  # by the sum of their arcs' `item_hashes`
        self.identity = object()  # For cache keys, which must not keep the table alive.
        self._lock = threading.Lock()
        self.arrays = empty_detours(graph, len(pairs))
        self._key = _key(graph, pairs)
        self._expected_bytes = 0
        self._used = (0, 0, 0, 0)  # failures, routes, hops, entries
        self._hop_counts: list[int] = []  # by failure
        self.joints = JointFailures(self._hop_counts)

    def keep(self, expected_bytes: int = 0) -> None:
        """Put it in the cache, for other networks of this topology; or tell the cache how it has grown."""
        self._expected_bytes = max(self._expected_bytes, expected_bytes)
        lengths = _lengths(*self._used)
        used_bytes = sum(array[: lengths[name]].nbytes for name, array in self.arrays._asdict().items())
        CACHE.put(self._key, self, max(used_bytes, self._expected_bytes))

    def add(self, arcs: int, traffic: Traffic, outage: Outage, traced: Rerouting) -> None:
        """Keep what `trace_failure` has just found."""
        with self._lock:
            if arcs not in self.failures:  # Another thread may have traced it too.
                failures, routes, hops, entries = self._used
                more_routes, more_hops, more_entries = traced.sizes[["routes", "hops", "entries"]].item(0)
                used = (failures + 1, routes + more_routes, hops + more_hops, entries + more_entries)
                self._make_room(*used)
                store_failure(traffic.targets, outage, traced, self.arrays, failures)
                self._hop_counts.append(more_hops)
                self.failures[arcs] = failures
                self._used = used

    def reserve(self, failures: int, routes: int, hops: int, entries: int) -> None:
        """Spares copying as it grows. Memory that is never written to costs nothing."""
        with self._lock:
            self._make_room(failures, routes, hops, entries)

    def _make_room(self, failures: int, routes: int, hops: int, entries: int) -> None:
        for name, length in _lengths(failures, routes, hops, entries).items():
            old = getattr(self.arrays, name)
            if length > len(old):
                self.arrays = self.arrays._replace(**{name: grown(old, int(1.5 * length))})


def _lengths(failures: int, routes: int, hops: int, entries: int) -> dict[str, int]:
    return {
        **dict.fromkeys(("moved", "word_route", "crossing_start", "arcs_down", "entry_start"), failures),
        **dict.fromkeys(("hop_arc", "hop_share", "crossing_pair", "crossing_share"), hops),
        "route_start": failures + 1,
        "route_pair": routes,
        "hop_start": routes + 1,
        "entries": entries,
    }


def _key(graph: Graph, pairs: Integers) -> tuple[bytes, bool, int]:
    """The topology, and roughly how many pairs: a table for a few flows must not push out the one for all."""
    topology = hashlib.sha256(graph.arcs.tobytes() + graph.out_start.tobytes()).digest()
    return topology, graph.ecmp, len(pairs).bit_length() // 3


def table_for(graph: Graph, pairs: Integers) -> DetourTable:
    """The table of this topology, if there is one and it suits these pairs; otherwise a new one."""
    table: DetourTable | None = CACHE.get(_key(graph, pairs))
    if table is None or np.array_equal(table.pairs, pairs):
        return table or DetourTable(pairs, graph)
    nodes = len(graph.out_start) - 1
    shared = np.isin(pairs, table.pairs, assume_unique=True).sum()
    has_every_tree = np.isin(table.pairs // nodes, pairs // nodes).all()
    suits = has_every_tree and len(pairs) - shared <= MAX_UNTABLED_PAIRS and len(table.pairs) < 2 * shared
    return table if suits else DetourTable(pairs, graph)
