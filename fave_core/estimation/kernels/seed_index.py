"""An index from each SEED to the flows that it fails. It tells which flows have a SEED inside a given state.

SEEDs are paths in a trie over ascending risks, so those inside a state are found without looking at the others. A
trie node's flows are one or more *segments*, each the non-zero words of a bit set. Invariant: a SEED is stored for a
flow only if no SEED stored for it before lies inside.
"""

from typing import NamedTuple

import numpy as np

from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, Records
from fave_core.runtime.bitsets import next_flagged
from fave_core.runtime.compilation import ZERO, inlined, kernel
from fave_core.runtime.tally import add_to_marked
from fave_core.states.kernels.listing import Tail, draw_risks

NONE = -1


class Index(NamedTuple):
    nodes: Records  # parent, risk, segment, has_children; node 0 is the empty set
    slots: Integers  # a hash table of the nodes by parent and risk; 0 is free
    segments: Records  # node, start, end, next
    words: Records  # word, bits
    sizes: Integers  # nodes, segments, words


class Search(NamedTuple):
    down: Integers
    stack: Integers  # [depth] -> node, next position
    found: Integers
    flows: Bits


@inlined
def _slot(index: Index, parent: int, risk: int) -> int:
    """Where this child is, or would go."""
    slot = ((parent * 65537 + risk) * 0x1E3779B97F4A7C15 >> 32) & (len(index.slots) - 1)
    while index.slots[slot]:
        node = index.nodes[index.slots[slot]]
        if node.parent == parent and node.risk == risk:
            break
        slot = (slot + 1) & (len(index.slots) - 1)
    return slot


@kernel
def rehash(index: Index) -> None:
    for node in range(1, index.sizes[0]):
        index.slots[_slot(index, index.nodes[node].parent, index.nodes[node].risk)] = node


@inlined
def _find_segments(index: Index, search: Search, count: int) -> int:
    """List the segments of every SEED inside `search.down[:count]`, which ascends."""
    node = ZERO
    position = 0
    depth = 0
    found = 0
    while True:
        segment = index.nodes[node].segment
        while segment != NONE:
            search.found[found] = segment
            found += 1
            segment = index.segments[segment].next
        if index.nodes[node].has_children:
            search.stack[depth, 0] = node
            search.stack[depth, 1] = position
            depth += 1
        node = ZERO
        while depth and not node:
            position = search.stack[depth - 1, 1] + 1
            search.stack[depth - 1, 1] = position
            if position > count:
                depth -= 1
            else:
                node = index.slots[_slot(index, search.stack[depth - 1, 0], search.down[position - 1])]
        if not node:
            return found


@inlined
def _is_single(index: Index, segment: int) -> bool:
    """Whether its SEED has at most one risk."""
    return index.nodes[index.segments[segment].node].parent == 0


@inlined
def _mark_segment(index: Index, segment: int, flows: Bits) -> None:
    for w in range(index.segments[segment].start, index.segments[segment].end):
        flows[index.words[w].word] |= index.words[w].bits


@inlined
def _explain(index: Index, search: Search, state: Bools, singles_only: bool, flows: Bits) -> int:
    count = ZERO
    risk = next_flagged(state, ZERO)
    while risk < len(state):
        search.down[count] = risk
        count += 1
        risk = next_flagged(state, risk + 1)
    for k in range(_find_segments(index, search, count)):
        if not singles_only or _is_single(index, search.found[k]):
            _mark_segment(index, search.found[k], flows)
    return count


@kernel
def explain_states(index: Index, search: Search, states: Bools, singles_only: bool, explained: Bits) -> None:
    """Mark the flows that have a SEED inside each state."""
    for k in range(len(states)):
        _explain(index, search, states[k], singles_only, explained[k])


@inlined
def _add_segment(index: Index, search: Search, count: int, start: int) -> None:
    node = ZERO
    for k in range(count):
        slot = _slot(index, node, search.down[k])
        if not index.slots[slot]:
            child = index.nodes[index.sizes[0]]
            child.parent = node
            child.risk = search.down[k]
            child.segment = NONE
            index.slots[slot] = index.sizes[0]
            index.nodes[node].has_children = True
            index.sizes[0] += 1
        node = index.slots[slot]
    segment = index.segments[index.sizes[1]]
    segment.node = node
    segment.start = start
    segment.end = index.sizes[2]
    segment.next = index.nodes[node].segment
    index.nodes[node].segment = index.sizes[1]
    index.sizes[1] += 1


@kernel
def learn_states(index: Index, search: Search, states: Bools, failed: Bits) -> None:
    """Make each state a SEED of the flows that fail in it and have no SEED inside it yet."""
    for k in range(len(states)):
        count = _explain(index, search, states[k], False, search.flows)
        start = index.sizes[2]
        for word in range(len(search.flows)):
            unexplained = failed[k, word] & ~search.flows[word]
            search.flows[word] = 0
            if unexplained:
                index.words[index.sizes[2]].word = word
                index.words[index.sizes[2]].bits = unexplained
                index.sizes[2] += 1
        if index.sizes[2] > start:
            _add_segment(index, search, count, start)


@inlined
def _sort(items: Integers, count: int) -> None:
    for k in range(1, count):
        item = items[k]
        hole = k
        while hole and items[hole - 1] > item:
            items[hole] = items[hole - 1]
            hole -= 1
        items[hole] = item


@kernel
def count_explained(
    index: Index,
    search: Search,
    tail: Tail,
    rng: np.random.Generator,
    samples: int,
    skip_singles: bool,
    hits: Floats,
    counts: Floats,
) -> None:
    """Count the draws from the tail that contain a SEED of each flow; with `skip_singles`, only those that contain
    none of its single-risk SEEDs. Nothing is routed.

    Hits are counted by segment, and a flow that an earlier segment of the same draw has named is counted back.
    Each draw is from its own slice of the tail. That reads memory in order, and can only lessen the count's spread.
    """
    for number in range(samples):
        count = draw_risks(tail, (number + rng.random()) / samples, rng, search.down)
        _sort(search.down, count)
        found = _find_segments(index, search, count)
        counted = 0
        for k in range(found):  # Those to count go first.
            segment = search.found[k]
            if not (skip_singles and _is_single(index, segment)):
                hits[segment] += 1
                search.found[k] = search.found[counted]
                search.found[counted] = segment
                counted += 1
        if not counted or found == 1:
            continue
        for k in range(counted, found):
            _mark_segment(index, search.found[k], search.flows)
        for k in range(counted):
            for w in range(index.segments[search.found[k]].start, index.segments[search.found[k]].end):
                entry = index.words[w]
                add_to_marked(counts, entry.word, entry.bits & search.flows[entry.word], -1.0)
                search.flows[entry.word] |= entry.bits
        search.flows[:] = 0
    for segment in range(len(hits)):
        for w in range(index.segments[segment].start, index.segments[segment].end if hits[segment] else 0):
            add_to_marked(counts, index.words[w].word, index.words[w].bits, hits[segment])
