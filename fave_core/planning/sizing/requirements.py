"""What each flow requires of each link in each state, and the cheapest plan that satisfies enough of it.

A *requirement* says that a flow is served in a state only if a link gets so many steps (`routing/overloads.py`). A
*case* is one flow in one state, with all its requirements. Choosing the cases to give up, so that each flow's are
within its slack, is an integer program. Few flows bind, so they are added to it only as a solution breaks them.

Invariant: the requirements are sufficient. They ignore that one full link can relieve another, so a plan that
satisfies them keeps its promises in these states, and can often be trimmed.
"""

from collections import defaultdict

import numpy as np

from fave_core.estimation.oracle import with_always_down
from fave_core.model.rules import TOLERANCE
from fave_core.planning.sizing.solver import Constraint, minimise
from fave_core.planning.sizing.trial import BusyStates
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.workers import Run

# Past this many requirements, the later states list only what the plan might still lack.
MAX_FULL_REQUIREMENTS = 2_000_000
FLOWS_ADDED_AT_ONCE = 40
# The solver stops this near to its own bound, or after this many branches. The trimming gains more than that.
SOLVER_OPTIONS = {"mip_rel_gap": 0.005, "mip_max_nodes": 200}

# Pairs of a link and the steps that it must get.
Needs = tuple[tuple[int, int], ...]


class Requirements:
    """Sorted by case. `slack` is each flow's allowance for congestion, or infinity where its target is not wanted."""

    def __init__(self, run: Run, states: BusyStates, slack: Floats) -> None:
        self._steps = states.steps
        self._flow_count = len(slack)
        found: list[Integers] = [np.zeros((4, 0), np.int32)]
        floor = states.steps.none()
        listed = 0
        for row in range(len(states.weights)):
            run.monitor.check()
            ignored = floor * (listed > MAX_FULL_REQUIREMENTS)
            if (states.lacking[row] > ignored).any():
                found.append(_requirements_in(states, row, np.isfinite(slack), ignored))
                _, flows, links, steps = found[-1]
                binding = states.weights[row] > slack[flows]
                np.maximum.at(floor, links[binding], steps[binding])
                listed += len(flows)
        rows, flows, self.link, self.steps = np.hstack(found)
        is_first = (np.diff(rows, prepend=-1) != 0) | (np.diff(flows, prepend=-1) != 0)
        self.case = np.cumsum(is_first, dtype=np.int32) - 1
        self.case_flow = flows[is_first]
        self.case_weight = states.weights[rows[is_first]]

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


def _requirements_in(states: BusyStates, row: int, wanted: Bools, ignored: Integers) -> Integers:
    """One state's requirements, by flow, as rows of: the state, the flow, the link and its steps."""
    state = with_always_down(states.states[row, None], states.elements)[0]
    found = [np.zeros((4, 0), np.int32)]
    at_stake = wanted & ~unpack(states.unlimited[row], len(wanted))
    for links, shares, capacity, flows, needed in states.subject.router.overloads(state, states.elements):
        # Of a bundle's links that are up, the cheapest takes the steps; at one price, the most reliable.
        link, share = min(
            zip(links.tolist(), shares.tolist(), strict=True),
            key=lambda each: (states.steps.costs[each[0]] / each[1], states.subject.elements[each[0]].probability),
        )
        steps = states.steps.to_cover((needed * (1 - TOLERANCE / 2) - capacity) / share)
        kept = (steps > ignored[link]) & at_stake[flows]
        found.append(np.empty((4, np.count_nonzero(kept)), np.int32))
        found[-1][0], found[-1][1], found[-1][2], found[-1][3] = row, flows[kept], link, steps[kept]
    requirements = np.hstack(found)
    return requirements[:, np.argsort(requirements[1], kind="stable")]
