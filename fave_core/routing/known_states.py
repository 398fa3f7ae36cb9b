"""What routing a state has shown, kept for other analyses and for the network as it is after an edit.

Two facts are kept, each under a key made of all that it depends on:

1. How much load each arc gains. That depends on the arcs that are down, and on the flows that normally cross them.
2. The flows that fail. That depends also on the arcs that may be full, their capacities and the flows that cross them.

So an arc's key is a hash of the flows that normally cross it. An edit of one demand changes the keys along one route,
and an edit of one capacity changes none. Every state that is not down or full there is still found.

It is for fixed traffic with no paths or latency limits. Once it is full it learns no more, so it holds the states
that came first: the likeliest. Invariant: rows are only added, and a key is published after its row is written.
"""

import threading
from itertools import repeat
from typing import Any

import numpy as np

from fave_core.routing.kernels.arrays import NONE, Baseline, LoadLog
from fave_core.routing.kernels.known_states import key_arcs_down, key_tight_arcs
from fave_core.routing.workspace import Workspace
from fave_core.runtime.arrays import Bits, Bools, Integers
from fave_core.runtime.cache import CACHE

# For each of the two kinds of fact.
MAX_BYTES = 120_000_000
BYTES_PER_KEY = 100
# With more of the arcs' keys changed than this, little that was learnt would be found again.
MAX_CHANGED_SHARE = 0.25


class _Rows:
    """A table with a row for each key."""

    def __init__(self, width: int, kind: type) -> None:
        self._row_bytes = width * np.dtype(kind).itemsize + BYTES_PER_KEY
        self.table: Any = np.empty((MAX_BYTES // self._row_bytes, width), kind)  # It costs nothing until written to.
        self._row_of: dict[int, int] = {}
        self._used = 0
        self._lock = threading.Lock()

    @property
    def is_full(self) -> bool:
        return self._used == len(self.table)

    @property
    def nbytes(self) -> int:
        return self._used * self._row_bytes

    def find(self, keys: Bits) -> Integers:
        return np.fromiter(map(self._row_of.get, keys.tolist(), repeat(NONE)), np.int64, len(keys))

    def add(self, keys: Bits, rows: Any, chosen: Bools) -> None:
        if not chosen.any():
            return
        places = np.flatnonzero(chosen & (self.find(keys) == NONE))
        with self._lock:
            first = self._used
            self._used = end = min(len(self.table), first + len(places))
        rows.take(places[: end - first], axis=0, out=self.table[first:end], mode="clip")  # That mode needs no buffer.
        for row, key in zip(range(first, end), keys[places].tolist(), strict=False):
            self._row_of.setdefault(key, row)


class KnownStates:
    """One network's view of the facts. `topology` stands for all that they depend on and no key holds."""

    def __init__(self, baseline: Baseline, topology: object, arc_keys: Bits) -> None:
        self._arc_keys = arc_keys
        self._normal_load = baseline.load
        self._key = ("known states", topology, baseline.disconnected.tobytes())
        kept = CACHE.get(self._key)
        if kept is None or np.mean(kept[0] != arc_keys) > MAX_CHANGED_SHARE:
            kept = (arc_keys, _Rows(len(arc_keys), np.uint16), _Rows(len(baseline.disconnected), np.uint64))
        self._kept = kept
        _, self._gains, self._failed = kept

    @property
    def has_room(self) -> bool:
        return not (self._gains.is_full or self._failed.is_full)

    def new_log(self, states: int) -> LoadLog:
        return LoadLog(gains=np.empty((0 if self._gains.is_full else states, len(self._arc_keys)), np.uint16))

    def look_up(self, work: Workspace, states: Bools, elements: Integers, failed: Bits) -> tuple[Bits, Bools, Bools]:
        """Fill in the rows of `failed` that are known.

        Returns the states' keys, those in which only disconnected flows can fail, and those that must be routed.
        """
        keys = np.zeros(len(states), np.uint64)
        key_arcs_down(work.graph, work.outage, self._arc_keys, states, elements, keys)
        has_gains, tight = self._tight_keys(work, states, elements, keys)
        rows = np.where(tight > 0, self._failed.find(keys + tight), NONE)
        failed[rows != NONE] = self._failed.table[rows[rows != NONE]]
        only_cuts = has_gains & (tight == 0)
        return keys, only_cuts, ~only_cuts & (rows == NONE)

    def learn(self, work: Workspace, states: Bools, elements: Integers, keys: Bits, failed: Bits, log: LoadLog) -> None:
        """From states that have just been routed with a `new_log`."""
        self._gains.add(keys, log.gains, np.full(len(keys), len(log.gains) > 0))
        if not self._failed.is_full:
            tight = self._tight_keys(work, states, elements, keys)[1]
            self._failed.add(keys + tight, failed, tight > 0)
        CACHE.put(self._key, self._kept, self._gains.nbytes + self._failed.nbytes)

    def _tight_keys(self, work: Workspace, states: Bools, elements: Integers, keys: Bits) -> tuple[Bools, Bits]:
        rows = self._gains.find(keys)
        tight = np.zeros(len(keys), np.uint64)
        known = (self._arc_keys, self._normal_load, self._gains.table, rows)
        key_tight_arcs(work.graph, work.outage, *known, states, elements, tight)
        return rows != NONE, tight
