"""Looks up and adds the facts that `known_states.py` explains."""

from typing import Any, NamedTuple

import numpy as np

from fave_core.routing.kernels.arrays import NONE, Graph, LoadLog, Outage
from fave_core.routing.kernels.outage import enter_state, widened
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, Records
from fave_core.runtime.compilation import inlined, kernel
from fave_core.runtime.hashing import mixed

# An arc that may be this near to full is *tight*. That is far more than rounding can hide.
TIGHT = 1 - 1e-6
# What is known of a state.
NOTHING, ONLY_CUTS_MATTER, OUTCOME = range(3)


class KeyedRows(NamedTuple):
    rows: Any
    index: Records  # key, end (its row + 1, or 0 where free): a hash table that is at most half full
    used: Integers  # one number


class Facts(NamedTuple):
    arc_keys: Bits
    normal_load: Floats
    gains: KeyedRows
    failed: KeyedRows


@inlined
def _entry(table: KeyedRows, key: np.uint64) -> Records:
    """Where the key is, or would go."""
    last = len(table.index) - 1
    place = np.int64(key >> np.uint64(1)) & last
    while table.index[place].end and table.index[place].key != key:
        place = (place + 1) & last
    return table.index[place]


@inlined
def _add(table: KeyedRows, key: np.uint64, row: Any) -> int:
    """Returns the key's row, or NONE if it is new and there is no room."""
    entry = _entry(table, key)
    if not entry.end and table.used[0] < len(table.rows):
        kept = table.rows[table.used[0]]
        for k in range(len(row)):
            kept[k] = row[k]
        table.used[0] += 1
        entry.key, entry.end = key, table.used[0]
    return entry.end - 1


@inlined
def _key_of_arcs_down(facts: Facts, outage: Outage) -> np.uint64:
    key = np.uint64(0)
    for arc in outage.down_arcs[: outage.sizes[0].down_arcs]:
        key += facts.arc_keys[arc]
    return key


@inlined
def _key_of_tight_arcs(facts: Facts, outage: Outage, row: int) -> np.uint64:
    """With their capacities. It is 0 where there are none."""
    gains = facts.gains.rows[row]
    key = np.uint64(0)
    for arc in range(len(gains)):
        capacity = outage.capacity[arc]
        if (facts.normal_load[arc] + widened(gains[arc]) > capacity * TIGHT) & (capacity > 0):
            key += mixed(facts.arc_keys[arc] + np.float64(capacity).view(np.uint64))
    return key


@kernel
def recall_states(
    graph: Graph, outage: Outage, facts: Facts, states: Bools, elements: Integers, known: Integers, failed: Bits
) -> None:
    """Say what is `known` of each state, and fill in `failed` where that is its outcome."""
    for k in range(len(states)):
        enter_state(graph, outage, states[k], elements)
        key = _key_of_arcs_down(facts, outage)
        row = _entry(facts.gains, key).end - 1
        known[k] = NOTHING
        if row == NONE:
            continue
        tight = _key_of_tight_arcs(facts, outage, row)
        row = _entry(facts.failed, key + tight).end - 1
        known[k] = ONLY_CUTS_MATTER if not tight else NOTHING if row == NONE else OUTCOME
        for word in range(failed.shape[1] if known[k] == OUTCOME else 0):
            failed[k, word] = facts.failed.rows[row, word]


@kernel
def remember_states(
    graph: Graph, outage: Outage, facts: Facts, states: Bools, elements: Integers, failed: Bits, log: LoadLog
) -> None:
    for k in range(len(states)):
        enter_state(graph, outage, states[k], elements)
        key = _key_of_arcs_down(facts, outage)
        row = _add(facts.gains, key, log.gains[k]) if len(log.gains) else _entry(facts.gains, key).end - 1
        tight = np.uint64(0) if row == NONE else _key_of_tight_arcs(facts, outage, row)
        if tight:
            _add(facts.failed, key + tight, failed[k])
