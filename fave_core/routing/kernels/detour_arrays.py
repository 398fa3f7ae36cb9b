"""The arrays of routing by detours; see `detours.py`.

A *pair* is a source and a target, which any number of flows may share. Its *route* is a list of *hops*: an arc and
the share of the pair's traffic on it, with each node's hops in before its hops out. A *failure* is a set of arcs.
"""

from typing import NamedTuple

import numpy as np

from fave_core.routing.kernels.arrays import NONE, Graph, new_tree_entries
from fave_core.runtime.arrays import Bits, Floats, Integers, Records, records
from fave_core.runtime.bitsets import word_count

# The failure with nothing down. Its routes are the normal ones, in the order of the pairs.
NO_FAILURE = 0


class Detours(NamedTuple):
    """For each failure, the routes of the pairs that it moves. Nothing here depends on demands or capacities."""

    moved: Bits  # [failure] -> the pairs whose normal route it breaks
    route_start: Integers  # [failure] -> its first route; they go by pair
    word_route: Integers  # [failure, word of `moved`] -> the route of the first pair in that word
    route_pair: Integers
    hop_start: Integers  # [route] -> its first hop
    hop_arc: Integers
    hop_share: Floats
    crossing_start: Integers  # [failure, arc]. The same hops again, sorted by arc.
    crossing_pair: Integers
    crossing_share: Floats
    arcs_down: Bits  # [failure]
    entry_start: Integers  # [failure, target node]. The route entries that it changes, in the trees of moved pairs.
    entries: Records  # node, distance, first_hop, next_hop_count


class PairLoads(NamedTuple):
    """What one network's demands make of the detours."""

    pairs: Records  # source, target, tree, first_flow, demand (at peak); untabled ones come last
    only_flow: Integers  # by pair; NONE where it has several, or none
    tabled: int  # how many are in it
    has_latency_limit: Bits  # by pair
    normal_load: Floats  # of the tabled pairs
    busiest_load: Floats  # of each arc in any slot, with nothing down; for fixed traffic, of no arc
    failure_of: Integers  # [element] -> the failure of the arcs that it takes down alone; NONE until it is needed
    effects: Records  # by failure: changed_arcs, cuts (any flow off), is_summed
    changed_arc: Integers  # [failure] -> the arcs whose load it changes, as far as `effects` says
    load_change: Floats  # likewise
    load_gain: Floats  # [failure, arc of `busiest_load`] -> the peaks of the pairs that move onto it
    cut_flows: Bits  # [failure] -> the flows of the tabled pairs that it disconnects


class Rerouting(NamedTuple):
    """Scratch space for one state, and the routes that it has of its own."""

    failures: Integers
    moved: Bits
    conflicts: Bits
    normal_trees: Records  # the baseline's
    trees: Records  # [row, node]
    held: Integers  # [row] -> the tree that has been repaired there for this state, or NONE
    other_arcs: Integers
    routes: Records  # pair, end (of its hops)
    hop_arc: Integers
    hop_share: Floats
    hop_links: Records  # first_flow, previous (hop on the same arc)
    last_hop: Integers  # by arc
    load_bound: Floats  # by arc, where traffic varies
    sizes: Records  # one row: failures, routes, hops, entries (that differ from the baseline's)


def empty_detours(graph: Graph, pairs: int) -> Detours:
    """With the row for no failure, which tracing reads."""
    words = word_count(pairs)
    arc_count = len(graph.arcs)
    return Detours(
        moved=np.zeros((1, words), np.uint64),
        route_start=np.zeros(2, np.int64),
        word_route=np.zeros((1, words), np.uint32),
        route_pair=np.zeros(0, np.uint32),
        hop_start=np.zeros(1, np.uint32),
        hop_arc=np.zeros(0, np.uint32),
        hop_share=np.zeros(0),
        crossing_start=np.zeros((1, arc_count + 1), np.uint32),
        crossing_pair=np.zeros(0, np.uint32),
        crossing_share=np.zeros(0),
        arcs_down=np.zeros((1, word_count(arc_count)), np.uint64),
        entry_start=np.zeros((1, len(graph.out_start)), np.uint32),
        entries=new_tree_entries(0),
    )


def new_joints(rows: list[tuple[int, int, int]]) -> Records:
    """Two failures, and the one that takes down the arcs of both."""
    return np.array(rows, [("first", np.int64), ("second", np.int64), ("both", np.int64)])


def new_rerouting(pair_words: int, pairs: int, trees: Records, arcs: int, elements: int, hops: int) -> Rerouting:
    return Rerouting(
        failures=np.zeros(elements + 1, np.int64),
        moved=np.zeros(pair_words, np.uint64),
        conflicts=np.zeros(pair_words, np.uint64),
        normal_trees=trees,
        trees=new_tree_entries(trees.shape),
        held=np.full(len(trees), NONE, np.int32),
        other_arcs=np.zeros(arcs, np.uint32),
        routes=records(pairs, pair=np.uint32, end=np.uint32),
        hop_arc=np.zeros(hops, np.uint32),
        hop_share=np.zeros(hops),
        hop_links=records(hops, first_flow=np.int32, previous=np.int32),
        last_hop=np.full(arcs, NONE, np.int32),
        load_bound=np.zeros(arcs),
        sizes=records(1, failures=np.int64, routes=np.int64, hops=np.int64, entries=np.int64),
    )
