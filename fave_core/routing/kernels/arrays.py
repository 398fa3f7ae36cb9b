"""The arrays that the routing kernels read and write.

An *arc* is one next hop: one direction of a link, or of a bundle of parallel links. An *element* is a link, node or
risk group. Lists of lists are stored flat: node n's arcs are `arcs[out_start[n] : out_start[n + 1]]`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, Records, records
from fave_core.runtime.bitsets import word_count

NONE = -1
# In place of a state's slot.
EVERY_SLOT = -1


class Graph(NamedTuple):
    arcs: Records  # tail, head, metric; by tail, then in the order that breaks ties
    out_start: Integers
    incoming: Records  # arc, tail; by head
    in_start: Integers
    members: Records  # link, direction, capacity, latency; by arc
    member_start: Integers
    link_arcs: Integers  # [link, direction], NONE for the way back of a one-way link
    element_links: Integers
    element_start: Integers
    element_share: Floats  # of its links' capacity that is left while it is down: 0 but for a partial failure
    ecmp: bool


class Paths(NamedTuple):
    """The flows that have paths of their own. Falling back on the ordinary route is a last path of one leg."""

    flows: Records  # index (in the scenario), position (in `Traffic.flows`), first_path, end_path
    step_start: Integers  # [path] -> its first step
    steps: Records  # link and direction or, where link is NONE, a leg: source, target and the target's tree
    targets: Records  # of the legs: node, has_limits


class Slots(NamedTuple):
    """The profiles. Slots in which they all have the same values are one *distinct* slot. Profile 0 is always 1."""

    by_profile: Floats  # [profile, distinct slot]
    by_slot: Floats  # the same, transposed
    tiles: NDArray[np.float32]  # [tile, profile, slot of the tile]: the same, in pieces that suit the processor's cache
    highest: Floats  # by profile
    share: Floats  # of the time, for each distinct slot
    first: Integers  # [distinct slot] -> the first slot that it stands for
    distinct: Integers  # [slot] -> its distinct slot


class Traffic(NamedTuple):
    # source, target, demand, profile, peak (the most that it sends), least_share (of its demand, to be served),
    # latency_limit, priority, index (in the scenario) and next (with the same ends, and no paths). They are sorted by
    # their ends, and a flow's place in that order is its *position*. Routing adds up the peaks.
    flows: Records
    targets: Records  # of the flows with no paths: node, has_limits
    slots: Slots
    paths: Paths


class Outage(NamedTuple):
    """The links and arcs in the current state."""

    down_elements: Integers
    link_share: Floats  # of its capacity that is left: 1 if it is whole, and 0 if it is down
    changed_links: Integers  # those that are down or degraded
    metric: Floats  # infinite for an arc that is down
    capacity: Floats
    latency: Floats
    down_arcs: Integers
    sizes: Records  # one row: down_elements, changed_links, down_arcs, latency_changed

    @property
    def link_down(self) -> Bools:
        return self.link_share == 0


class Baseline(NamedTuple):
    """The routes with no failure: a tree for each target, or with ECMP an acyclic graph."""

    route_entries: Records  # [target, node]; see `new_route_entries`
    trees: Records  # the same, with only what tracing needs; see `new_tree_entries`
    order: Integers  # [target, rank] -> node, farthest first, then NONE
    load: Floats
    disconnected: Bits
    slow: Bits


class Routes(NamedTuple):
    """The routes in the current state, and the scratch space for repairing them."""

    route_entries: Records
    load: Floats
    slow: Bits
    undo: Records  # target, node: the route entries that differ from the baseline
    undo_size: Integers
    nodes: Records  # affected, orphaned, hops_left, and a value in passing: a load, share or latency
    affected: Integers
    orphaned: Integers
    settled: Integers
    heap: Records  # distance, node
    dirty: Bits  # by rank: nodes with a change of load to pass on


class Crossings(NamedTuple):
    """For a batch of states: the arcs that may be overloaded, and the flows that cross them."""

    arc_start: Integers  # [state] -> its first row in `arcs`
    arcs: Records  # arc, capacity, and start and end in `flow` and `share`
    flow: Integers  # positions
    share: Floats  # of that flow's traffic
    is_listed: Bools  # scratch space, by arc
    upstream: Integers  # scratch space: nodes still to visit


class Sharing(NamedTuple):
    """Scratch space for max-min fair sharing; see `sharing.py`."""

    flows: Records  # demand, profile, priority: a copy that is small enough to stay in the processor's cache
    busy: Records  # the overloaded arcs: start, end, capacity, place, priority and level, throttled_before (that)
    demands: Floats  # of the flows that cross the state's arcs, from each arc's place on
    profiles: Integers  # likewise
    classes: Integers  # their priorities
    asked: Floats  # what they send, or their rate once they are throttled
    rate: Floats  # by position
    throttled: Integers
    profiles_met: Integers  # on one arc
    profile_demand: Floats  # on that arc
    loads: NDArray[np.float32]  # [arc of the state, slot of the tile] -> as a share of its capacity
    slot_rows: Records  # as in `Outcomes`
    congested: Bits  # likewise; zeros until used
    recent_keys: Bits  # hashes of overloaded arcs that were lately shared out in one slot
    recent: Bits  # the flows that failed on them
    sizes: Records  # one row: throttled, slot_rows


class MaxFlowScratch(NamedTuple):
    """Scratch space for one maximum flow."""

    flow: Floats
    reached_by: Integers
    queue: Integers


class LoadLog(NamedTuple):
    """[state, arc]. Kernels fill in the first two, and the last, unless they have no rows."""

    offered: Floats = np.zeros((0, 0))
    capacity: Floats = np.zeros((0, 0))
    gains: NDArray[np.uint16] = np.zeros((0, 0), np.uint16)  # over the normal load; see `rounded_up`


NO_LOG = LoadLog()


def ordinary_flows(traffic: Traffic) -> Integers:
    """The positions of the flows that have no paths."""
    return np.delete(np.arange(len(traffic.flows)), traffic.paths.flows["position"])


def new_route_entries(targets: int, nodes: int) -> Records:
    """What a routing table says of one target at one node.

    There are `next_hop_count` next hops, from the arc `first_hop` on. `local_demand` starts at the node, in the flows
    from `first_flow` on, and `total_load` leaves it. `rank` is the node's position in the baseline's order.
    """
    whole = np.int32
    real = np.float64
    fields = {"distance": real, "local_demand": real, "total_load": real, "first_hop": whole, "first_flow": whole}
    return records((targets, nodes), **fields, next_hop_count=np.uint32, rank=np.uint32)


def new_tree_entries(shape: int | tuple[int, int]) -> Records:
    """Route entries with no traffic. They are small, so that more of them stay in the processor's cache."""
    return records(shape, distance=np.float64, first_hop=np.int32, next_hop_count=np.uint16, node=np.uint16)


def new_outage(graph: Graph) -> Outage:
    links = len(graph.link_arcs)
    arcs = len(graph.arcs)
    first_members = graph.member_start[:-1].astype(np.intp)
    return Outage(
        down_elements=np.zeros(len(graph.element_start), np.uint32),
        link_share=np.ones(links),
        changed_links=np.zeros(links, np.uint32),
        metric=graph.arcs["metric"].copy(),
        capacity=np.add.reduceat(graph.members["capacity"], first_members),
        latency=np.maximum.reduceat(graph.members["latency"], first_members),
        down_arcs=np.zeros(arcs, np.uint32),
        sizes=records(1, down_elements=np.int64, changed_links=np.int64, down_arcs=np.int64, latency_changed=np.bool_),
    )


def new_routes(graph: Graph, baseline: Baseline) -> Routes:
    nodes = baseline.route_entries.shape[1]
    return Routes(
        route_entries=baseline.route_entries.copy(),
        load=baseline.load.copy(),
        slow=baseline.slow.copy(),
        undo=records(baseline.route_entries.size, target=np.uint16, node=np.uint16),
        undo_size=np.zeros(1, np.int64),
        nodes=records(nodes, value=np.float64, hops_left=np.int32, affected=np.bool_, orphaned=np.bool_),
        affected=np.zeros(nodes, np.uint32),
        orphaned=np.zeros(nodes + 1, np.uint32),
        settled=np.zeros(nodes, np.uint32),
        heap=records(nodes + len(graph.arcs), distance=np.float64, node=np.uint32),
        dirty=np.zeros(word_count(nodes), np.uint64),
    )


def new_max_flow_scratch(graph: Graph) -> MaxFlowScratch:
    nodes = len(graph.out_start) - 1
    return MaxFlowScratch(np.zeros(len(graph.arcs)), np.zeros(nodes, np.int64), np.zeros(nodes, np.uint32))
