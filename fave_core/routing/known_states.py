"""What routing a state has shown, kept for other analyses and for the network as it is after an edit.

Two facts are kept, each under a key made of all that it depends on:

1. How much load each arc gains. That depends on the arcs that are down, and on the flows that normally cross them.
2. The flows that fail. That depends also on the arcs that may be full, their capacities and the flows that cross them.

So an arc's key is a hash of the flows that normally cross it. An edit of one demand changes the keys along one route,
and an edit of one capacity changes none. Every state that is not down or full there is still found.

It is for fixed traffic with no paths or latency limits. Once it is full it learns no more, so it holds the states
that came first: the likeliest.
"""

import threading

import numpy as np

from fave_core.routing.kernels.arrays import Baseline, LoadLog
from fave_core.routing.kernels.known_states import Facts, KeyedRows, recall_states, remember_states
from fave_core.routing.workspace import Workspace
from fave_core.runtime.arrays import Bits, Bools, Integers, records
from fave_core.runtime.cache import CACHE

# For each of the two kinds of fact.
MAX_BYTES = 120_000_000
INDEX_SIZE = 2**18
MAX_ROWS = INDEX_SIZE // 2
# An estimate of a loaded network routes 35 to 150 states for each link, node and risk group.
MIN_STATES_PER_ELEMENT = 30
# With more of the arcs' keys changed than this, little that was learnt would be found again.
MAX_CHANGED_SHARE = 0.25


def holds_enough(arcs: int, flows: int, elements: int) -> bool:
    """Whether there is room for a good part of an estimate's states. If not, keeping them costs more than it saves."""
    return MAX_BYTES / max(2 * arcs, flows / 8) >= MIN_STATES_PER_ELEMENT * elements


class KnownStates:
    """One network's view of the facts. `topology` stands for all that they depend on and no key holds."""

    def __init__(self, baseline: Baseline, topology: object, arc_keys: Bits) -> None:
        self._key = ("known states", topology, baseline.disconnected.tobytes())
        self._arc_keys = arc_keys
        self._baseline = baseline
        kept = CACHE.get(self._key)
        if kept and np.count_nonzero(kept[0].arc_keys != arc_keys) > MAX_CHANGED_SHARE * len(arc_keys):
            CACHE.discard(self._key)

    def _kept(self) -> tuple[Facts, threading.Lock]:
        """Only the cache holds them, so that a job which is waiting its turn keeps no memory past the budget."""
        if kept := CACHE.get(self._key):
            return kept
        tables = (_keyed_rows(len(self._arc_keys), np.uint16), _keyed_rows(len(self._baseline.disconnected), np.uint64))
        return CACHE.put(self._key, (Facts(self._arc_keys, self._baseline.load, *tables), threading.Lock()), 0)

    def _our_view(self, facts: Facts) -> Facts:
        return facts._replace(arc_keys=self._arc_keys, normal_load=self._baseline.load)

    @property
    def has_room(self) -> bool:
        facts, _ = self._kept()
        return _has_room(facts.gains) and _has_room(facts.failed)

    def new_log(self, states: int) -> LoadLog:
        return LoadLog(gains=np.empty((states * _has_room(self._kept()[0].gains), len(self._arc_keys)), np.uint16))

    def recall(self, work: Workspace, states: Bools, elements: Integers, failed: Bits) -> Integers:
        """Returns what is known of each state, and fills in `failed` where that is its `OUTCOME`."""
        known = np.empty(len(states), np.int64)
        facts, lock = self._kept()
        with lock:
            recall_states(work.graph, work.outage, self._our_view(facts), states, elements, known, failed)
        return known

    def learn(self, work: Workspace, states: Bools, elements: Integers, failed: Bits, log: LoadLog) -> None:
        """From states that have just been routed with a `new_log`."""
        facts, lock = self._kept()
        with lock:
            remember_states(work.graph, work.outage, self._our_view(facts), states, elements, failed, log)
        size = sum(each.rows[: each.used[0]].nbytes + each.index.nbytes for each in (facts.gains, facts.failed))
        CACHE.put(self._key, (facts, lock), size)


def _keyed_rows(width: int, kind: type) -> KeyedRows:
    count = min(MAX_ROWS, MAX_BYTES // (max(1, width) * np.dtype(kind).itemsize))
    # The rows cost nothing until they are written to.
    return KeyedRows(
        np.empty((count, width), kind), records(INDEX_SIZE, key=np.uint64, end=np.int64), np.zeros(1, np.int64)
    )


def _has_room(table: KeyedRows) -> bool:
    return bool(table.used[0] < len(table.rows))
