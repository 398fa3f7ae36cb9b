"""Decides the states that provably overload nothing, without routing. It changes no answer, only the time taken."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.routing.kernels.arrays import NONE, Graph, Outage, Traffic, new_outage
from fave_core.routing.kernels.screen import Margins, screen_states
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, records, starts

# 160 MB of loads.
MAX_TABLE_CELLS = 20_000_000
# Each row of the table costs one routed state, so rows are filled only as fast as this many states come in.
STATES_PER_ROW = 3
# A network where it decides fewer of the single failures than this is too loaded for it.
MIN_REACH = 0.3


def can_screen(graph: Graph, traffic: Traffic) -> bool:
    ways = graph.link_arcs
    tails = graph.arcs["tail"]
    heads = graph.arcs["head"]
    # Its test of connectivity needs every link to lead both ways between the same two nodes.
    symmetric = bool(np.all(ways != NONE) and np.all(heads[ways] == tails[ways[:, ::-1]]))
    fits = 0 < len(graph.link_arcs) * len(graph.arcs) <= MAX_TABLE_CELLS
    # A flow with a latency limit or a path of its own can fail although its ends are connected.
    return symmetric and fits and not traffic.targets["has_limits"].any() and not len(traffic.paths.flows)


class Screen:
    def __init__(self, graph: Graph, traffic: Traffic, normal_load: Floats) -> None:
        self._graph = graph
        self._nodes = len(graph.out_start) - 1
        flows = traffic.flows
        at = np.concatenate([flows["source"], flows["target"]]).astype(np.uint16)
        order = np.argsort(at, kind="stable")
        ends = records(len(at), other=np.uint32, index=np.uint32)
        ends["other"] = np.concatenate([flows["target"], flows["source"]])[order]
        ends["index"] = np.tile(flows["index"], 2)[order]
        rows = len(graph.link_arcs) + 1
        self._margins = Margins(
            np.zeros((rows, len(graph.arcs))), np.full(rows, -np.inf), ends, starts(at, self._nodes)
        )
        # The one arc to or from a node carries that node's own traffic at most, whatever moves.
        is_leaf = (np.diff(graph.out_start) == 1) & (np.diff(graph.in_start) == 1)
        self._never_gains = is_leaf[graph.arcs["tail"]] | is_leaf[graph.arcs["head"]]
        self._fill(rows - 1, new_outage(graph), normal_load)
        link_loads = normal_load[graph.link_arcs].sum(axis=1)
        self._unfilled = iter(np.argsort(-link_loads).tolist())
        self.reach = float(np.mean(link_loads <= self._margins.spare[-1]))  # the share of single failures it settles

    @property
    def pays(self) -> bool:
        return self.reach >= MIN_REACH

    def learn(self, states: int, offered: Callable[[Integers], tuple[Outage, Floats]]) -> None:
        """Fill some more rows, busiest link first. Links are the first elements."""
        is_unlimited = self._margins.spare[-1] == np.inf
        for link in islice(self._unfilled, 0 if is_unlimited else states // STATES_PER_ROW):
            self._fill(link, *offered(np.array([link], np.int64)))

    def settle(self, outage: Outage, states: Bools, elements: Integers, failed: Bits, cuts_only: bool = False) -> Bools:
        """Fill in `failed` where there is a proof, and return the states that still have to be routed."""
        unproved = np.empty(len(states), np.bool_)
        scratch = np.empty((2, self._nodes), np.int32)
        screen_states(self._graph, outage, self._margins, states, elements, cuts_only, scratch, failed, unproved)
        return unproved

    def _fill(self, row: int, outage: Outage, load: Floats) -> None:
        spare = outage.capacity * (1 - TOLERANCE) - load
        at_risk = (outage.capacity > 0) & ~(self._never_gains & (spare >= 0))
        # In this order, so that another thread never sees the room without the loads.
        self._margins.load[row] = load
        self._margins.spare[row] = spare.min(where=at_risk, initial=np.inf)
