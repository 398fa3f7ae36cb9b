"""The overloaded arcs of some states, kept with their flows, so that more capacity can be tried without routing again.

Invariant: routes ignore load, and capacity is only added. So no other arc of these states can ever be overloaded.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fave_core.routing.kernels.arrays import Graph
from fave_core.routing.outcomes import Outcomes
from fave_core.routing.workspace import Workspace
from fave_core.runtime.arrays import Bits, Floats, Integers, Records, starts


def ranges(first: Integers, end: Integers) -> Integers:
    """The numbers from each first up to its end, one range after another."""
    lengths = end.astype(np.int64) - first
    return np.repeat(first - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


@dataclass(frozen=True)
class Bottlenecks:
    """A row for each overloaded arc, state by state."""

    failed: Bits  # [state] -> the flows that fail however much room there is
    state: Integers
    arcs: Records  # as in `Crossings`
    load: Floats  # the most in any slot
    flow: Integers
    share: Floats

    @staticmethod
    def listed_in(work: Workspace, failed: Bits, loads: Floats) -> "Bottlenecks":
        """From the states that have just been routed, given the load of each arc that was listed."""
        crossings = work.crossings
        rows = np.flatnonzero(loads > crossings.arcs["capacity"][: len(loads)])
        arcs = crossings.arcs.take(rows)
        at = ranges(arcs["start"], arcs["end"])
        lengths = arcs["end"] - arcs["start"]
        arcs["start"], arcs["end"] = np.cumsum(lengths) - lengths, np.cumsum(lengths)
        states = np.searchsorted(crossings.arc_start[: len(failed) + 1], rows, side="right") - 1
        return Bottlenecks(failed, states, arcs, loads[rows], crossings.flow[at], crossings.share[at])

    @staticmethod
    def join(parts: Sequence["Bottlenecks"]) -> "Bottlenecks":
        joined = Bottlenecks(
            *(np.concatenate(columns) for columns in zip(*(vars(part).values() for part in parts), strict=True))
        )
        rows = [len(part.state) for part in parts]
        joined.state[:] += np.repeat(np.cumsum([0, *(len(part.failed) for part in parts[:-1])]), rows)
        for end in ("start", "end"):
            joined.arcs[end] += np.repeat(np.cumsum([0, *(len(part.flow) for part in parts[:-1])]), rows)
        return joined

    @property
    def nbytes(self) -> int:
        return sum(column.nbytes for column in vars(self).values())

    def outcomes(
        self, graph: Graph, work: Workspace, states: Integers, slots: Integers, remaining: Floats, added: Floats
    ) -> Outcomes:
        """For some of the states, with capacity `added` to each link. `remaining` is their links' remaining shares."""
        first = np.searchsorted(self.state, states)
        end = np.searchsorted(self.state, states, side="right")
        rows = ranges(first, end)
        owners = np.repeat(np.arange(len(states)), end - first)
        arcs = self.arcs.take(rows)
        member_first = graph.member_start[arcs["arc"]]
        member_end = graph.member_start[arcs["arc"] + 1]
        links = graph.members["link"][ranges(member_first, member_end)]
        row_of = np.repeat(np.arange(len(rows)), member_end - member_first)
        shares = remaining[states[owners[row_of]], links]
        arcs["capacity"] += np.bincount(row_of, np.where(shares > 0, added[links], 0.0) * shares, len(rows))
        still = np.flatnonzero(self.load[rows] > arcs["capacity"])
        arcs = arcs.take(still)
        work.make_room_to_share(int(np.bincount(owners[still], arcs["end"] - arcs["start"]).max(initial=0)))
        arc_start = starts(owners[still], len(states)).astype(np.int64)
        crossings = work.crossings._replace(arc_start=arc_start, arcs=arcs, flow=self.flow, share=self.share)
        return Outcomes.join(work.share(slots, self.failed[states], crossings))
