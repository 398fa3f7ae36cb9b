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
# With more of the arcs' keys changed than this, little that was learnt would be found again.
MAX_CHANGED_SHARE = 0.25


class KnownStates:
    """One network's view of the facts. `topology` stands for all that they depend on and no key holds."""

    def __init__(self, baseline: Baseline, topology: object, arc_keys: Bits) -> None:
        self._key = ("known states", topology, baseline.disconnected.tobytes())
        kept: tuple[Facts, threading.Lock] | None = CACHE.get(self._key)
        if kept is None or np.count_nonzero(kept[0].arc_keys != arc_keys) > MAX_CHANGED_SHARE * len(arc_keys):
            tables = (_keyed_rows(len(arc_keys), np.uint16), _keyed_rows(len(baseline.disconnected), np.uint64))
            kept = (Facts(arc_keys, baseline.load, *tables), threading.Lock())
        self._kept = kept
        self._facts = kept[0]._replace(arc_keys=arc_keys, normal_load=baseline.load)
        self._lock = kept[1]

    @property
    def has_room(self) -> bool:
        return _has_room(self._facts.gains) and _has_room(self._facts.failed)

    def new_log(self, states: int) -> LoadLog:
        return LoadLog(gains=np.empty((states * _has_room(self._facts.gains), len(self._facts.arc_keys)), np.uint16))

    def recall(self, work: Workspace, states: Bools, elements: Integers, failed: Bits) -> Integers:
        """Returns what is known of each state, and fills in `failed` where that is its `OUTCOME`."""
        known = np.empty(len(states), np.int64)
        with self._lock:
            recall_states(work.graph, work.outage, self._facts, states, elements, known, failed)
        return known

    def learn(self, work: Workspace, states: Bools, elements: Integers, failed: Bits, log: LoadLog) -> None:
        """From states that have just been routed with a `new_log`."""
        with self._lock:
            remember_states(work.graph, work.outage, self._facts, states, elements, failed, log)
        tables = (self._facts.gains, self._facts.failed)
        CACHE.put(self._key, self._kept, sum(each.rows[: each.used[0]].nbytes + each.index.nbytes for each in tables))


def _keyed_rows(width: int, kind: type) -> KeyedRows:
    count = min(MAX_ROWS, MAX_BYTES // (max(1, width) * np.dtype(kind).itemsize))
    # The rows cost nothing until they are written to.
    return KeyedRows(
        np.empty((count, width), kind), records(INDEX_SIZE, key=np.uint64, end=np.int64), np.zeros(1, np.int64)
    )


def _has_room(table: KeyedRows) -> bool:
    return bool(table.used[0] < len(table.rows))
