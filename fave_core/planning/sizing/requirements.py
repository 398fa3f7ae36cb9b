"""What each flow requires of each link in each state, and the cheapest plan that satisfies enough of it.

A *requirement* says that a flow is served in a state only if a link gets enough steps (`Router.overloads`). A
*case* is one flow in one state and slot, with all its requirements. Choosing the cases to give up, so that each flow's
are within its slack, is left to `annealing.py`. Few flows bind, so they are added only as a solution breaks them.

Invariant: the requirements are sufficient. They ignore that one full link can relieve another, so a plan that
satisfies them keeps its promises in these states, and can often be trimmed. Where traffic varies that holds only
roughly, since one slot stands for several that are less busy.
"""

from collections.abc import Iterator

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.planning.sizing.annealing import cheapest_steps
from fave_core.planning.sizing.trial import BusyStates
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import pack, unpack
from fave_core.runtime.workers import Run

# Past this many requirements, the later states list only what the plan might still lack.
MAX_FULL_REQUIREMENTS = 2_000_000
FLOWS_ADDED_AT_ONCE = 40
# The slots that are listed beyond one for each state, in all. They go to the likeliest states.
MAX_MORE_SLOTS = 3000
# Pairs of a state and a slot that are listed in one go.
CHUNK = 128


class Requirements:
    """Sorted by case. `slack` is each flow's allowance for congestion, or infinity where its target is not wanted."""

    def __init__(self, run: Run, busy: BusyStates, slack: Floats) -> None:
        self._steps = busy.steps
        self._flow_count = len(slack)
        states, slots, weights = _slots_to_list(busy)
        wanted = pack(np.isfinite(slack))
        found: list[Integers] = [np.zeros((4, 0), np.int32)]
        floor = busy.steps.none()
        ignored = busy.steps.none()

        def chunks() -> Iterator[Integers]:
            """Workers run ahead of `ignored`, so they may list more than is kept, but never less."""
            for chunk in np.split(np.arange(len(states)), range(CHUNK, len(states), CHUNK)):
                if len(chunk := chunk[(busy.lacking[states[chunk]] > ignored).any(axis=1)]):
                    yield chunk

        def list_chunk(_: None, chunk: Integers) -> Integers:
            return _requirements_in(busy, chunk, states[chunk], slots[chunk], wanted)

        for _, listed in run.map(list_chunk, None, chunks(), local=True):
            found.append(listed[:, listed[3] > ignored[listed[2]]])
            rows, flows, links, steps = found[-1]
            binding = weights[rows] > slack[flows]
            np.maximum.at(floor, links[binding], steps[binding])
            if sum(each.shape[1] for each in found) > MAX_FULL_REQUIREMENTS:
                ignored = floor.copy()
        rows, flows, self.link, self.steps = np.hstack(found)
        is_first = (np.diff(rows, prepend=-1) != 0) | (np.diff(flows, prepend=-1) != 0)
        self.case = np.cumsum(is_first, dtype=np.int32) - 1
        self.case_flow = flows[is_first]
        self.case_weight = weights[rows[is_first]]

    def congestion(self, plan: Integers) -> Floats:
        unmet = np.zeros(len(self.case_flow), np.bool_)
        unmet[self.case[self.steps > plan[self.link]]] = True
        return np.bincount(self.case_flow[unmet], self.case_weight[unmet], self._flow_count).astype(np.float64)

    def cheapest(self, run: Run, slack: Floats, floor: Integers) -> Integers:
        """The cheapest plan found, with at least these steps, that leaves each flow's congestion within its slack."""
        floor = floor.copy()
        binding = (self.case_weight > slack[self.case_flow])[self.case]
        np.maximum.at(floor, self.link[binding], self.steps[binding])
        plan = floor
        included = np.zeros(self._flow_count, np.bool_)
        while len(broken := np.flatnonzero(((congestion := self.congestion(plan)) > slack) & ~included)):
            run.monitor.check()
            worst_first = broken[np.argsort(slack[broken] / congestion[broken], kind="stable")]
            included[worst_first[:: 1 + len(broken) // FLOWS_ADDED_AT_ONCE]] = True
            plan = self._solve(run, slack, floor, included)
        return plan

    def _solve(self, run: Run, slack: Floats, floor: Integers, flows: Bools) -> Integers:
        is_open = flows[self.case_flow][self.case] & (self.steps > floor[self.link])
        requirements = np.array([self.case[is_open], self.link[is_open], self.steps[is_open]])
        with np.errstate(divide="ignore", invalid="ignore"):  # With no slack, all of a flow's cases are in the floor.
            shares = np.nan_to_num(self.case_weight / slack[self.case_flow])
        return cheapest_steps(run, self._steps.costs, floor, requirements, self.case_flow, shares)


def _slots_to_list(busy: BusyStates) -> tuple[Integers, Integers, Floats]:
    """A row for some of each state's overloaded slots: the state, the slot, and the weight of those it stands for.

    The slots are sorted by their shortage, and cut into groups that grow longer. The worst of a group stands for it.
    """
    states = busy.states
    if not (busy.oracle.varies and len(states)):
        return np.arange(len(states)), np.zeros(len(states), np.int64), states.weights
    shares = np.bincount(busy.network.router.first_equal_slots)[busy.slots] / busy.oracle.slot_count
    weights = states.weights[:, None] * np.where(states.in_every_slot[:, None], shares, 1) * (busy.shortages > 0)
    most = np.count_nonzero(weights, axis=1)
    choices = (np.clip(weights.sum(axis=1) // unit, 1, most) for unit in np.geomspace(1e-12, 1, 100))
    counts = next(each for each in choices if each.sum() <= len(states) + MAX_MORE_SLOTS).astype(int)
    slots = []
    sums = []
    for shortages, its_weights, count, busy_slots in zip(busy.shortages, weights, counts, most, strict=True):
        order = np.argsort(-shortages, kind="stable")[:busy_slots]
        starts = np.arange(count)
        if count < busy_slots:
            starts += np.geomspace(1, busy_slots - count + 1, count + 1)[:-1].astype(int) - 1
        slots.append(busy.slots[order[starts]])
        sums.append(np.add.reduceat(its_weights[order], starts))
    return np.repeat(np.arange(len(states)), counts), np.concatenate(slots), np.concatenate(sums)


def _requirements_in(busy: BusyStates, numbers: Integers, states: Integers, slots: Integers, wanted: Bits) -> Integers:
    """For some numbered pairs of a state and a slot: rows of their number, the flow, the link and its steps."""
    distinct, rows = np.unique(states, return_inverse=True)
    found = busy.oracle.overloads(busy.states[distinct], rows, slots)
    # Of a bundle's links that are up, the cheapest takes the steps; at one price, the most reliable.
    shares = busy.remaining[states[found.case, None], found.links]
    prices = np.divide(busy.steps.costs[found.links], shares, np.full(shares.shape, np.inf), where=shares > 0)
    risks = np.array([element.probability for element in busy.network.elements])[found.links]
    chosen = (np.arange(len(shares)), np.lexsort((risks, prices))[:, 0])
    case, link = found.case[found.overload], found.links[chosen][found.overload]
    share, capacity = shares[chosen][found.overload], found.capacity[found.overload]
    steps = busy.steps.to_cover((found.needed * (1 - TOLERANCE / 2) - capacity) / share)
    at_stake = unpack(wanted & ~busy.unlimited.failed[distinct], busy.oracle.flow_count)[rows[case], found.flow]
    kept = np.flatnonzero(at_stake & (steps > 0))
    kept = kept[np.argsort(case[kept] << 32 | found.flow[kept])]
    return np.array([numbers[case[kept]], found.flow[kept], link[kept], steps[kept]], np.int32)
