"""The bundles that lack capacity, and how much would surely serve each flow that may go short."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fave_core.routing.bottlenecks import ranges
from fave_core.routing.kernels.arrays import Traffic
from fave_core.routing.kernels.overloads import list_short_flows
from fave_core.routing.workspace import Workspace
from fave_core.runtime.arrays import Floats, Integers, records

# The flows that one call of the kernel may have to list.
MAX_SHORT_FLOWS = 2_000_000


class Overloads(NamedTuple):
    """An *overload* is a bundle, in one direction, that may leave a flow short in one of the cases asked about."""

    case: Integers  # by overload
    links: Integers  # [overload, member], up or not; a small bundle's last is repeated
    capacity: Floats
    overload: Integers  # a row for each flow that may go short; they ascend
    flow: Integers  # by its place in the scenario
    needed: Floats

    @staticmethod
    def join(parts: Sequence["Overloads"]) -> "Overloads":
        joined = Overloads(*map(np.concatenate, zip(*parts, strict=True)))
        firsts = np.cumsum([0, *(len(part.case) for part in parts[:-1])])
        joined.overload[:] += np.repeat(firsts, [len(part.flow) for part in parts])
        return joined


def find_overloads(traffic: Traffic, work: Workspace, cases: Integers, states: Integers, slots: Integers) -> Overloads:
    """Each case is one of the states that the workspace has just routed, in one slot."""
    crossings = work.crossings
    first, end = crossings.arc_start[states], crossings.arc_start[states + 1]
    rows = ranges(first, end)
    cases, slots = (np.repeat(each.astype(np.int64), end - first) for each in (cases, slots))
    crossing = crossings.arcs["end"][rows] - crossings.arcs["start"][rows]
    heap = records(2 * crossing.max(initial=0) + 1, distance=np.float64, node=np.uint32)
    member_start = work.graph.member_start.astype(np.int64)
    widest = np.arange(np.diff(member_start).max(initial=1))
    parts = []
    for part in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(np.cumsum(crossing) // MAX_SHORT_FLOWS)) + 1):
        short = records(crossing[part].sum(), overload=np.int32, flow=np.int32, needed=np.float64)
        task = (rows[part], slots[part], heap, short)
        short = short[: list_short_flows(traffic.flows, traffic.slots, crossings, work.sharing, *task)]
        is_first = np.diff(short["overload"], prepend=-1) != 0
        found = part[short["overload"][is_first]]
        arcs = crossings.arcs.take(rows[found])
        members = np.minimum(member_start[arcs["arc"], None] + widest, member_start[arcs["arc"] + 1, None] - 1)
        bundles = (cases[found], work.graph.members["link"][members], arcs["capacity"])
        parts.append(Overloads(*bundles, np.cumsum(is_first) - 1, short["flow"], short["needed"]))
    return Overloads.join(parts)
