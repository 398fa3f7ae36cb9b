"""The flows that have paths of their own: their normal hops, and each thread's state for `kernels/paths.py`."""

from functools import cache
from typing import NamedTuple

import numpy as np

from fave_core.model.scenario import Scenario
from fave_core.routing.baseline import route_without_failure
from fave_core.routing.kernels.arrays import Graph, Traffic, new_outage, new_routes
from fave_core.routing.kernels.detour_arrays import empty_detours, new_rerouting
from fave_core.routing.kernels.path_arrays import NormalPaths, PathState
from fave_core.routing.kernels.paths import route_paths
from fave_core.routing.network import build_graph
from fave_core.routing.traffic import build_traffic
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, starts
from fave_core.runtime.bitsets import unpack, word_count

HOP_GROWTH = 4


class Hops(NamedTuple):
    """Each is one flow's share of one arc. Flows go by their position in the traffic."""

    positions: Integers
    arcs: Integers
    shares: Floats


class PathRouting:
    def __init__(self, graph: Graph, traffic: Traffic) -> None:
        self._graph = graph
        self._traffic = traffic
        self._positions = traffic.paths.flows["position"]
        nothing = np.zeros(0, np.int64)
        words = word_count(len(traffic.flows))
        self._baseline = route_without_failure(graph, traffic._replace(targets=traffic.paths.targets), nothing)
        load = np.zeros(len(graph.arcs))
        disconnected = np.zeros(words, np.uint64)
        slow = np.zeros(words, np.uint64)
        unknown = self._indexed(Hops(nothing, nothing, np.zeros(0)), load.copy(), disconnected.copy(), slow.copy())
        self._normal = unknown._replace(is_known=False)
        state = self.new_state()
        while not route_paths(graph, traffic, new_outage(graph), state, nothing, load, disconnected, slow):
            state = self.new_state(larger_than=state)
            load[:] = 0.0
        self.normal_hops = self._traced_hops(state)
        self._normal = self._indexed(self.normal_hops, load, disconnected, slow)

    def new_state(self, larger_than: PathState | None = None) -> PathState:
        flows = len(self._positions)
        arcs = len(self._graph.arcs)
        hops = HOP_GROWTH * (len(larger_than.rerouting.hop_arc) if larger_than else flows + arcs)
        rerouting = new_rerouting(
            word_count(flows), 0, self._baseline.trees, arcs, len(self._graph.element_start), hops
        )
        routes = new_routes(self._graph, self._baseline)
        return PathState(self._normal, empty_detours(self._graph, 0), routes, rerouting)

    def hops(self, state: PathState) -> Hops:
        """In the state that was routed last."""
        moved = self._positions[unpack(state.rerouting.moved, len(self._positions))]
        stay = ~np.isin(self.normal_hops.positions, moved)
        columns = zip(self.normal_hops, self._traced_hops(state), strict=True)
        return Hops._make(np.append(normal[stay], traced) for normal, traced in columns)

    def differing(self, hops: Hops) -> Bools:
        """By position: the flows that have a hop here which they do not have with nothing down, or the reverse."""
        now, normal = (
            set(zip(*(column.tolist() for column in each), strict=True)) for each in (hops, self.normal_hops)
        )
        return np.isin(np.arange(len(self._traffic.flows)), [position for position, _, _ in now ^ normal])

    def _traced_hops(self, state: PathState) -> Hops:
        traced = state.rerouting
        count = state.rerouting.sizes["hops"][0]
        positions = traced.hop_links["first_flow"][:count]
        arcs = traced.hop_arc[:count]
        return Hops(positions.astype(np.int64), arcs.astype(np.int64), traced.hop_share[:count].copy())

    def _indexed(self, hops: Hops, load: Floats, disconnected: Bits, slow: Bits) -> NormalPaths:
        """The hops come flow by flow."""
        number = np.zeros(len(self._traffic.flows), np.int64)
        number[self._positions] = np.arange(len(self._positions))
        flows = number[hops.positions]
        by_arc = np.argsort(hops.arcs, kind="stable")
        return NormalPaths(
            hop_start=starts(flows, len(self._positions)),
            hop_arc=hops.arcs,
            hop_share=hops.shares,
            crossing_start=starts(hops.arcs, len(load)),
            crossing_flow=flows[by_arc],
            crossing_share=hops.shares[by_arc],
            load=load,
            disconnected=disconnected,
            slow=slow,
            is_known=True,
        )


@cache
def no_paths() -> PathState:
    """For traffic with no paths. The kernels never touch it, so every thread can share it."""
    return PathRouting(build_graph(Scenario(), []), build_traffic(Scenario())).new_state()
