"""What each flow requires of each link in each state, and the cheapest plan that satisfies enough of it.

A *requirement* says that a flow is served in a state only if a link gets enough steps (`Router.overloads`). A
*case* is one flow in one state and slot, with all its requirements. Choosing the cases to give up, so that each flow's
are within its slack, is an integer program. Few flows bind, so they are added to it only as a solution breaks them.

Invariant: the requirements are sufficient. They ignore that one full link can relieve another, so a plan that
satisfies them keeps its promises in these states, and can often be trimmed. Where traffic varies that holds only
roughly, since one slot stands for several that are less busy.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.planning.sizing.solver import Constraint, minimise
from fave_core.planning.sizing.trial import BusyStates
from fave_core.routing.router import Overload
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.workers import Run

# Past this many requirements, the later states list only what the plan might still lack.
MAX_FULL_REQUIREMENTS = 2_000_000
FLOWS_ADDED_AT_ONCE = 40
# The slots that are listed beyond one for each state, in all. They go to the likeliest states.
MAX_MORE_SLOTS = 3000
# The solver stops this near to its own bound, or after this many branches. The trimming gains more than that.
SOLVER_OPTIONS = {"mip_rel_gap": 0.005, "mip_max_nodes": 200}

# Pairs of a link and the steps that it must get.
Needs = tuple[tuple[int, int], ...]


class Requirements:
    """Sorted by case. `slack` is each flow's allowance for congestion, or infinity where its target is not wanted."""

    def __init__(self, run: Run, busy: BusyStates, slack: Floats) -> None:
        self._steps = busy.steps
        self._flow_count = len(slack)
        found: list[Integers] = [np.zeros((4, 0), np.int32)]
        floor = busy.steps.none()
        listed = 0
        weights: list[float] = []
        for row, (slots, slot_weights) in enumerate(_slots_to_list(busy)):
            run.monitor.check()
            ignored = floor * (listed > MAX_FULL_REQUIREMENTS)
            if not (busy.lacking[row] > ignored).any():
                continue
            at_stake = np.isfinite(slack) & ~unpack(busy.unlimited.failed[row], len(slack))
            by_slot = busy.network.router.overloads(busy.oracle.elements_down(busy.states.down[row]), slots)
            for overloads, weight in zip(by_slot, slot_weights, strict=True):
                found.append(_requirements_in(busy, len(weights), overloads, at_stake, ignored))
                _, flows, links, steps = found[-1]
                binding = weight > slack[flows]
                np.maximum.at(floor, links[binding], steps[binding])
                listed += len(flows)
                weights.append(weight)
        rows, flows, self.link, self.steps = np.hstack(found)
        is_first = (np.diff(rows, prepend=-1) != 0) | (np.diff(flows, prepend=-1) != 0)
        self.case = np.cumsum(is_first, dtype=np.int32) - 1
        self.case_flow = flows[is_first]
        self.case_weight = np.array(weights)[rows[is_first]]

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
        # The variables: whether a link reaches a number of steps, and whether a set of requirements is given up.
        shares = self._shares_of_slack(slack, floor, flows)
        levels = sorted({level for needs in shares for level in needs})
        number = {level: k for k, level in enumerate(levels)}
        costs = np.zeros(len(levels) + len(shares))
        constraints: list[Constraint] = []
        flow_rows: dict[int, dict[int, float]] = defaultdict(dict)
        for k, (link, steps) in enumerate(levels):
            has_lower = k > 0 and levels[k - 1][0] == link
            costs[k] = self._steps.costs[link] * (steps - (levels[k - 1][1] if has_lower else floor[link]))
            if has_lower:
                constraints.append(Constraint({k - 1: 1, k: -1}, 0))
        for given_up, (needs, by_flow) in enumerate(shares.items(), len(levels)):
            constraints += [Constraint({number[level]: 1, given_up: 1}, 1) for level in needs]
            for flow, share in by_flow.items():
                flow_rows[flow][given_up] = -share
        constraints += [Constraint(row, -1) for row in flow_rows.values()]

        solution = minimise(
            run.monitor, costs, constraints, integer_variables=len(levels), upper_bound=1, options=SOLVER_OPTIONS
        )
        plan = floor.copy()
        for k, (link, steps) in enumerate(levels):
            if solution is None or solution[k] > 0.5:  # With no solution in time, satisfy everything.
                plan[link] = steps
        return plan

    def _shares_of_slack(self, slack: Floats, floor: Integers, flows: Bools) -> dict[Needs, dict[int, float]]:
        """For each set of requirements, the share of each flow's slack that giving it up would use."""
        open_ = np.flatnonzero(flows[self.case_flow][self.case] & (self.steps > floor[self.link]))
        by_case: dict[int, dict[int, int]] = defaultdict(dict)
        for case, link, steps in zip(
            *(column[open_].tolist() for column in (self.case, self.link, self.steps)), strict=True
        ):
            by_case[case][link] = max(steps, by_case[case].get(link, 0))
        shares: dict[Needs, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for case, needs in by_case.items():
            flow = self.case_flow[case]
            # A little over, so that the solver's own tolerance cannot take a flow past its slack.
            shares[tuple(sorted(needs.items()))][flow] += self.case_weight[case] / slack[flow] * (1 + 1e-5)
        return shares


def _slots_to_list(busy: BusyStates) -> Iterator[tuple[list[int], Floats]]:
    """For each state: some of its overloaded slots, and the weight of those that each one stands for.

    The slots are sorted by their shortage, and cut into groups that grow longer. The worst of a group stands for it.
    """
    states = busy.states
    shares = np.bincount(busy.network.router.first_equal_slots)[busy.slots] / busy.oracle.slot_count
    weights = states.weights[:, None] * np.where(states.in_every_slot[:, None], shares, 1) * (busy.shortages > 0)
    most = np.count_nonzero(weights, axis=1)
    choices = (np.clip(weights.sum(axis=1) // unit, 1, most) for unit in np.geomspace(1e-12, 1, 100))
    counts = next(each for each in choices if each.sum() <= len(states) + MAX_MORE_SLOTS).astype(int)
    for shortages, its_weights, count, busy_slots in zip(busy.shortages, weights, counts, most, strict=True):
        order = np.argsort(-shortages, kind="stable")[:busy_slots]
        starts = np.arange(count)
        if count < busy_slots:
            starts += np.geomspace(1, busy_slots - count + 1, count + 1)[:-1].astype(int) - 1
        yield busy.slots[order[starts]].tolist(), np.add.reduceat(its_weights[order], starts)


def _requirements_in(
    busy: BusyStates, number: int, overloads: list[Overload], at_stake: Bools, ignored: Integers
) -> Integers:
    """The requirements of one state and slot, by flow, as rows of: their number, the flow, the link and its steps."""
    found = [np.zeros((4, 0), np.int32)]
    for links, shares, capacity, flows, needed in overloads:
        # Of a bundle's links that are up, the cheapest takes the steps; at one price, the most reliable.
        link, share = min(
            zip(links.tolist(), shares.tolist(), strict=True),
            key=lambda each: (busy.steps.costs[each[0]] / each[1], busy.network.elements[each[0]].probability),
        )
        steps = busy.steps.to_cover((needed * (1 - TOLERANCE / 2) - capacity) / share)
        kept = (steps > ignored[link]) & at_stake[flows]
        found.append(np.array(np.broadcast_arrays(number, flows[kept], link, steps[kept]), np.int32))
    requirements = np.hstack(found)
    return requirements[:, np.argsort(requirements[1], kind="stable")]
