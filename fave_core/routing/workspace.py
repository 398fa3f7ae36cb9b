"""The scratch arrays that one thread needs to route states of one network."""

from collections.abc import Iterator
from contextlib import contextmanager

from fave_core.routing.kernels import arrays
from fave_core.routing.kernels.arrays import Baseline, Graph, Traffic
from fave_core.routing.kernels.detour_arrays import Rerouting
from fave_core.routing.paths import PathRouting, no_paths

# Room for this many crossings of overloaded arcs for each flow at first, and this many times more when it runs out.
GROWTH = 4


class Workspace:
    def __init__(self, graph: Graph, traffic: Traffic, baseline: Baseline, paths: PathRouting | None) -> None:
        self.graph, self._traffic, self._path_routing = graph, traffic, paths
        self.paths = paths.new_state() if paths else no_paths()
        self.outage, self.routes = arrays.new_outage(graph), arrays.new_routes(graph, baseline)
        self.sharing = arrays.new_sharing(graph, traffic, GROWTH * len(traffic.flows))
        self.rerouting: Rerouting | None = None

    def lacks_hops(self, rerouting: Rerouting) -> bool:
        return bool(rerouting.sizes["hops"][0] + len(self.graph.arcs) > len(rerouting.hop_arc))

    def enlarge(self) -> None:
        """Make more room for whatever has just run out of it."""
        if self._path_routing and self.lacks_hops(self.paths.rerouting):
            self.paths = self._path_routing.new_state(larger_than=self.paths)
        else:
            self.sharing = arrays.new_sharing(self.graph, self._traffic, GROWTH * len(self.sharing.crossings))


class Workspaces:
    """Lends each thread a workspace, and keeps it for the next. The graphs may differ in their capacities."""

    def __init__(self, traffic: Traffic, baseline: Baseline, paths: PathRouting | None) -> None:
        self._network, self._idle = (traffic, baseline, paths), list[Workspace]()

    def new(self, graph: Graph) -> Workspace:
        return Workspace(graph, *self._network)

    @contextmanager
    def borrowed(self, graph: Graph) -> Iterator[Workspace]:
        try:
            work = self._idle.pop()
        except IndexError:
            work = self.new(graph)
        if work.graph is not graph:
            work.graph, work.outage = graph, arrays.new_outage(graph)
        yield work
        self._idle.append(work)
