"""The scratch arrays that one thread needs to route states of one network, and to share out what is overloaded."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fave_core.routing.kernels import arrays
from fave_core.routing.kernels.arrays import Baseline, Crossings, Graph, Sharing, Traffic
from fave_core.routing.kernels.detour_arrays import Rerouting
from fave_core.routing.kernels.sharing import share_states
from fave_core.routing.outcomes import Outcomes, new_slot_rows
from fave_core.routing.paths import PathRouting, no_paths
from fave_core.runtime.arrays import Bits, Integers, records
from fave_core.runtime.bitsets import word_count
from fave_core.runtime.cache import CACHE, MAX_BYTES

# A list that runs out of room gets this many times as much.
GROWTH = 4
# What one call of a kernel can list: enough to hide the cost of the call, and small enough for the processor's cache.
BATCH_STATES = 4096
BATCH_CROSSINGS = 1 << 17
BATCH_SLOT_ROWS = 2048
RECENT_RESULTS = 2048


class Workspace:
    def __init__(self, graph: Graph, traffic: Traffic, baseline: Baseline, paths: PathRouting | None) -> None:
        self.graph = graph
        self._traffic = traffic
        self._path_routing = paths
        self.paths = paths.new_state() if paths else no_paths()
        self.outage = arrays.new_outage(graph)
        self.routes = arrays.new_routes(graph, baseline)
        self.crossings = _new_crossings(graph, BATCH_CROSSINGS + 2 * GROWTH * len(traffic.flows))
        self.sharing = _new_sharing(graph, traffic, len(self.crossings.flow))
        self.rerouting: Rerouting | None = None

    @property
    def likely_bytes(self) -> int:
        """About half of its room is never written to, and so costs nothing."""
        parts = (*self.routes, *self.crossings, *self.sharing, *(self.rerouting or ()))
        return sum(array.nbytes for array in parts) // 2

    def lacks_hops(self, rerouting: Rerouting) -> bool:
        return bool(rerouting.sizes["hops"][0] + len(self.graph.arcs) > len(rerouting.hop_arc))

    def enlarge(self) -> None:
        """Make more room for whatever one state has just run out of."""
        if self._path_routing and self.lacks_hops(self.paths.rerouting):
            self.paths = self._path_routing.new_state(larger_than=self.paths)
        else:
            self.crossings = _new_crossings(self.graph, GROWTH * len(self.crossings.flow))
            self.make_room_to_share(len(self.crossings.flow))

    def make_room_to_share(self, crossings: int) -> None:
        if crossings > len(self.sharing.asked):
            self.sharing = _new_sharing(self.graph, self._traffic, crossings)

    def share(self, slots: Integers, failed: Bits, crossings: Crossings | None = None) -> list[Outcomes]:
        """The outcomes, in parts, of the states in `crossings`: by default those just listed.

        `failed` has those of their routes."""
        sharing = self.sharing
        crossings = self.crossings if crossings is None else crossings
        parts = []
        done = 0
        while done < len(failed):
            end = share_states(self._traffic.flows, self._traffic.slots, crossings, sharing, done, slots, failed)
            count = sharing.sizes["slot_rows"][0]
            parts.append(Outcomes(failed[done:end], sharing.slot_rows[:count].copy(), sharing.congested[:count].copy()))
            parts[-1].slot_rows["state"] -= done
            sharing.congested[:count] = 0
            done = end
        return parts


class Workspaces:
    """Lends each thread a workspace, and keeps it for the next. The graphs may differ in their capacities.

    Only the cache holds the idle ones, so that jobs which are waiting their turn keep no memory past its budget.
    """

    def __init__(self, traffic: Traffic, baseline: Baseline, paths: PathRouting | None) -> None:
        self._network = (traffic, baseline, paths)
        self._key = CACHE.key_for(self)

    def new(self, graph: Graph) -> Workspace:
        return Workspace(graph, *self._network)

    @contextmanager
    def borrowed(self, graph: Graph) -> Iterator[Workspace]:
        idle: list[Workspace] = CACHE.get(self._key) or []
        try:
            work = idle.pop()
        except IndexError:
            work = self.new(graph)
        if work.graph is not graph:
            work.graph = graph
            work.outage = arrays.new_outage(graph)
        yield work
        idle = CACHE.get(self._key) or []
        idle.append(work)
        # On many cores they must not take the place of a very large table.
        CACHE.put(self._key, idle, min(len(idle) * work.likely_bytes, MAX_BYTES // 4))


def _new_crossings(graph: Graph, room: int) -> Crossings:
    whole = np.int64
    return Crossings(
        arc_start=np.zeros(BATCH_STATES + 1, whole),
        arcs=records(2 * len(graph.arcs) + BATCH_STATES, arc=whole, start=whole, end=whole, capacity=float),
        flow=np.empty(room, np.uint32),
        share=np.empty(room),
        is_listed=np.zeros(len(graph.arcs), np.bool_),
        upstream=np.zeros(len(graph.out_start), np.uint32),
    )


def _new_sharing(graph: Graph, traffic: Traffic, room: int) -> Sharing:
    flows = len(traffic.flows)
    profiles, slots = traffic.slots.by_profile.shape
    slot_rows = slots + BATCH_SLOT_ROWS * (slots > 1)
    wholes = dict.fromkeys(("start", "end", "place", "throttled_before"), np.int64)
    fields = {"demand": np.float64, "profile": np.int32, "priority": np.int32}
    return Sharing(
        flows=traffic.flows[list(fields)].astype(records(0, **fields).dtype),
        busy=records(len(graph.arcs) + 1, **wholes, capacity=float, priority=np.int32, level=float),
        asked=np.empty(room),
        demands=np.empty(room),
        profiles=np.empty(room, np.uint32),
        classes=np.empty(room, np.int32),
        rate=np.full(flows, np.inf),
        throttled=np.empty(flows + 1, np.uint32),
        profiles_met=np.empty(flows + 1, np.uint32),
        profile_demand=np.zeros(profiles),
        loads=np.empty((len(graph.arcs), traffic.slots.tiles.shape[2]), np.float32),
        slot_rows=new_slot_rows(slot_rows),
        congested=np.zeros((slot_rows, word_count(flows)), np.uint64),
        recent_keys=np.zeros(RECENT_RESULTS, np.uint64),
        recent=np.empty((RECENT_RESULTS, word_count(flows)), np.uint64),
        sizes=records(1, throttled=np.int64, slot_rows=np.int64),
    )
