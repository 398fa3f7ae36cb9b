"""The arrays for flows that have paths of their own; see `paths.py`. Here a flow's number is its row in `Paths`."""

from typing import NamedTuple

from fave_core.routing.kernels.arrays import Routes
from fave_core.routing.kernels.detour_arrays import Detours, Rerouting
from fave_core.runtime.arrays import Bits, Floats, Integers


class NormalPaths(NamedTuple):
    """The hops of these flows with nothing down: by flow, and again by arc."""

    hop_start: Integers
    hop_arc: Integers
    hop_share: Floats
    crossing_start: Integers
    crossing_flow: Integers
    crossing_share: Floats
    load: Floats
    disconnected: Bits  # by their place in the scenario
    slow: Bits
    is_known: bool  # False while they are being found


class PathState(NamedTuple):
    """One thread's view of these flows. `rerouting` has the flows that the current state moves, and their hops."""

    normal: NormalPaths
    detours: Detours  # its trees make those quicker to repair; it may be empty
    routes: Routes
    rerouting: Rerouting
