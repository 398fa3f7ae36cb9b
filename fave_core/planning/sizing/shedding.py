"""Smaller and smaller plans, down to nothing, each giving up as few targets as it can for what it saves.

It works on the requirements alone, with no routing. The link whose next steps cost fewest targets for their price goes
first. The last few targets are often the dearest, since each holds up many links, so the first choices also look at
what else they set free. Invariant: `unmet` counts each case's requirements that the plan does not satisfy.
"""

import copy
import heapq

import numpy as np

from fave_core.planning.sizing.requirements import Requirements
from fave_core.runtime.arrays import Floats, Integers
from fave_core.runtime.workers import Run

# How many of the first cuts are chosen by trying them out. Later ones go by a link's own price alone.
CAREFUL_CHOICES = 4
# How many links are tried for each of those.
LINKS_TRIED = 10


def smaller_plans(run: Run, requirements: Requirements, plan: Integers, slack: Floats, costs: Floats) -> list[Integers]:
    """From this plan down."""
    state = _Shedding(requirements, plan, slack, costs)
    plans = [plan]
    for _ in range(CAREFUL_CHOICES):
        run.monitor.check()
        links = sorted(np.flatnonzero(state.plan).tolist(), key=state.targets_for_price)[:LINKS_TRIED]
        if links:
            state = min((state.after(link) for link in links), key=state.loss_for_saving)
            plans.append(state.plan.copy())
    queue = sorted((state.targets_for_price(link), link) for link in np.flatnonzero(state.plan).tolist())
    while queue:
        run.monitor.check()
        _, link = heapq.heappop(queue)
        if not queue or state.targets_for_price(link) <= queue[0][0]:  # Otherwise its place was out of date.
            state.lower(link)
            plans.append(state.plan.copy())
        if state.plan[link]:
            heapq.heappush(queue, (state.targets_for_price(link), link))
    return plans


class _Shedding:
    def __init__(self, requirements: Requirements, plan: Integers, slack: Floats, costs: Floats) -> None:
        self._requirements = requirements
        self._costs = costs
        self.plan = plan.copy()
        order = np.lexsort((requirements.steps, requirements.link))
        self._cases = requirements.case[order]
        self._steps = requirements.steps[order]
        self._starts = np.searchsorted(requirements.link[order], np.arange(len(plan) + 1))
        unmet = requirements.case[requirements.steps > plan[requirements.link]]
        self.unmet = np.bincount(unmet, minlength=len(requirements.case_flow)).astype(np.int16)
        # The plan is known to meet these targets, although the requirements, which ask for more, may say otherwise.
        self.spare = np.maximum(slack - requirements.congestion(plan), 0.0)

    def _next_level(self, link: int) -> tuple[int, Integers]:
        """The next lower number of steps that differs in what it satisfies, and the cases that it lets down."""
        steps = self._steps[self._starts[link] : self._starts[link + 1]]
        end = int(np.searchsorted(steps, self.plan[link], side="right"))
        start = int(np.searchsorted(steps, steps[end - 1])) if end else 0
        return int(steps[start - 1]) if start else 0, self._cases[self._starts[link] + start : self._starts[link] + end]

    def _more_congestion(self, cases: Integers) -> Floats:
        newly = cases[self.unmet[cases] == 0]
        flows = self._requirements.case_flow[newly]
        weights = self._requirements.case_weight[newly]
        return np.bincount(flows, weights, len(self.spare)).astype(np.float64)

    def targets_for_price(self, link: int) -> float:
        level, cases = self._next_level(link)
        lost = np.count_nonzero((self.spare >= 0) & (self._more_congestion(cases) > self.spare))
        return float(lost / (self._costs[link] * (self.plan[link] - level)))

    def lower(self, link: int) -> None:
        self.plan[link], cases = self._next_level(link)
        self.spare -= self._more_congestion(cases)
        self.unmet[cases] += 1

    def after(self, link: int) -> "_Shedding":
        """With this link lowered, and then every other as far as costs no further target."""
        after = copy.copy(self)
        after.plan = self.plan.copy()
        after.unmet = self.unmet.copy()
        after.spare = self.spare.copy()
        after.lower(link)
        for other in np.flatnonzero(after.plan).tolist():
            while after.plan[other] and not after.targets_for_price(other):
                after.lower(other)
        return after

    def loss_for_saving(self, after: "_Shedding") -> float:
        lost = np.count_nonzero(after.spare < 0) - np.count_nonzero(self.spare < 0)
        return float(lost / (self._costs @ (self.plan - after.plan)))
