"""The search for the least capacity that meets every attainable target.

A flow's *slack* is the downtime that its target allows, less what it has with unlimited capacity. That much may go to
congestion. The search has three stages:

1. Annealing finds a plan that satisfies each flow's requirements, within its slack (`requirements.py`).
2. Steps are taken away again, and on small networks exchanged, while true sharing keeps the targets (`trial.py`).
3. A fresh estimate checks the plan. A flow that met its target in the search, but misses it in fresh samples, gets
   less slack and more steps.

Invariant: `best` always meets every wanted target in the search's own states, so a cancel leaves a usable plan.
"""

from dataclasses import replace
from functools import cached_property
from itertools import combinations, combinations_with_replacement

import numpy as np

from fave_core.estimation.default_estimate import estimate_verdicts
from fave_core.estimation.seed_vre_plus.method import MAX_EXACT_STATES
from fave_core.estimation.stopping import Goal
from fave_core.model.risks import elements
from fave_core.model.scenario import Scenario
from fave_core.planning.sizing.requirements import Requirements
from fave_core.planning.sizing.shedding import smaller_plans
from fave_core.planning.sizing.steps import CapacitySteps
from fave_core.planning.sizing.trial import BusyStates, Trial
from fave_core.runtime.arrays import Floats, Integers
from fave_core.runtime.bitsets import pack
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds
from fave_core.states.streams import Stream

# A target is met only once its whole interval is inside, so leave this share of it for the interval.
INTERVAL_SHARE = 0.001
MAX_CHECKS = 4
# Exchanges are tried where a plan has at most this many links to choose from, for about this much routing.
MAX_LINKS_FOR_EXCHANGES = 16
EXCHANGE_SECONDS = 2
# Trimming saves less than this share of a plan, so plans further over a budget are not tried.
MAX_TRIMMING = 0.2


class Search:
    """For one level of demand. `unlimited` is each flow's unavailability with unlimited capacity."""

    def __init__(self, run: Run, scenario: Scenario, steps: CapacitySteps, unlimited: Bounds, exact: bool) -> None:
        risks = sum(0 < element.probability < 1 for element in elements(scenario))
        # One close verdict can make an estimate go through far more states than a search can afford.
        exact = exact and 2**risks <= MAX_EXACT_STATES
        self._run = run
        self.scenario = scenario
        self._steps = steps
        self._exact = exact
        self._allowed = Goal.for_flows(scenario.flows).allowed
        self.attainable = unlimited.high <= self._allowed
        left = self._allowed * (1 - INTERVAL_SHARE * (not exact)) - unlimited.high
        self.slack: Floats = np.where(self.attainable, np.maximum(left, 0.0), np.inf)
        self.states = BusyStates(run, scenario, steps, every_state=exact)
        self.best: Trial | None = None
        self._listed: Requirements | None = None

    @property
    def _requirements(self) -> Requirements:
        # Not a `cached_property`, whose lock in Python 3.11 would make one visitor's sizing wait for another's.
        self._listed = self._listed or Requirements(self._run, self.states, self.slack)
        return self._listed

    def met_by(self, trial: Trial) -> int:
        return int(np.count_nonzero(self.attainable & (trial.congestion <= self.slack)))

    def trial(self, plan: Integers) -> Trial:
        return Trial(self._run, self.states, plan)

    def _cheapest(self, slack: Floats, floor: Integers) -> Trial:
        """The requirements list only some of the slots. Where they fall short, the worst state gets more steps."""
        busy = self.states
        trial = self.trial(self._requirements.cheapest(self._run, slack, floor))
        while busy.oracle.varies and not trial.meets(slack):
            missing = pack(trial.congestion > slack)
            harm = busy.states.weights * (trial.outcomes.counts(missing) - busy.unlimited.counts(missing))
            lacking = np.maximum(busy.lacking[np.argmax(harm)] - trial.plan, 0)
            if not lacking.any():  # What is left is rounding.
                break
            trial.accept(trial.change_to(trial.plan + np.ceil(lacking / 2).astype(np.int64)))
        return trial

    def least_plan(self, *, exchanges: bool = True, start: Integers | None = None) -> Trial:
        """A `start` that meets the targets is only trimmed, which is far quicker than choosing the steps."""
        self._run.monitor.report("Choosing the steps", 0.1)
        given = None if start is None else self.trial(start)
        self.best = given if given and given.meets(self.slack) else self._cheapest(self.slack, self._steps.none())
        self._run.monitor.report("Taking away the steps that are not needed", 0.4)
        trimmed = self._trimmed(self.best, self.slack)
        self.best = self._exchanged(trimmed) if exchanges else trimmed
        return self._checked(self.best)

    def least_plan_within(self, ceiling: Integers) -> Trial:
        """Keeps the targets that the ceiling keeps, with no more than its steps on any link."""
        trial = self.trial(ceiling)
        self.slack = self._slack_of_flows_met(trial)
        start = self.trial(np.minimum(self._cheapest(self.slack, self._steps.none()).plan, ceiling))
        return self._checked(self._trimmed(start if start.meets(self.slack) else trial, self.slack), ceiling)

    def smaller_plans(self, plan: Integers) -> list[Integers]:
        return smaller_plans(self._run, self._requirements, plan, self.slack, self._steps.costs)

    def best_for_budget(self, plans: list[Integers], budget: float) -> Trial:
        """`plans` fall in spend, and end with nothing."""
        budget = budget * (1 + 1e-12)
        spend = self._steps.spend
        over = [plan for plan in plans if budget < spend(plan) <= budget / (1 - MAX_TRIMMING)]
        best = self._trimmed_keeping_its_targets(next(plan for plan in plans if spend(plan) <= budget))
        while over:  # Bisect for the largest that trimming brings within the budget.
            middle = len(over) // 2
            trial = self._trimmed_keeping_its_targets(over[middle])
            if spend(trial.plan) <= budget:
                best = max(best, trial, key=self.met_by)
                over = over[:middle]
            else:
                over = over[middle + 1 :]
        # Building up from nothing can find what coming down cannot, where there are few links to try.
        is_small = len(self._useful_links) <= MAX_LINKS_FOR_EXCHANGES
        starts = [best, self.trial(self._steps.none())] if is_small else [best]
        return max((self._topped_up(start, plans[0], budget) for start in starts), key=self.met_by)

    @cached_property
    def _useful_links(self) -> list[int]:
        return np.flatnonzero(
            (self.states.lacking > 0).any(axis=0) & np.isfinite(self._steps.capacities(self._steps.none())).any(axis=1)
        ).tolist()

    def _slack_of_flows_met(self, trial: Trial) -> Floats:
        return np.where(trial.congestion <= self.slack, self.slack, np.inf)

    def _trimmed_keeping_its_targets(self, plan: Integers) -> Trial:
        trial = self.trial(plan)
        return self._trimmed(trial, self._slack_of_flows_met(trial))

    def _trimmed(self, trial: Trial, slack: Floats, spared: tuple[int, ...] = ()) -> Trial:
        """Take steps away, dearest link first, until none can go. Less on one link can relieve the next."""
        links = [link for link in np.argsort(-self._steps.costs, kind="stable").tolist() if link not in spared]
        while True:
            before = trial.plan
            for link in links:
                stride = 1
                while trial.plan[link] and stride:
                    fewer = _plus(trial.plan, [link], -min(stride, trial.plan[link]))
                    stride = 2 * stride if trial.move_if_within(fewer, slack) else stride // 2
            if trial.plan is before:
                return trial

    def _exchanged(self, trial: Trial) -> Trial:
        """Add a step or two somewhere, and keep them if that lets dearer ones go."""
        links = self._useful_links
        costs = self._steps.costs
        limit = self.states.seconds + EXCHANGE_SECONDS
        additions = [added for count in (1, 2) for added in combinations_with_replacement(links, count)]
        untried = list(additions) if len(links) <= MAX_LINKS_FOR_EXCHANGES and trial.plan.any() else []
        while untried and self.states.seconds < limit:
            added = untried.pop(0)
            other = self.trial(_plus(trial.plan, list(added), 1))
            other = self._trimmed(self._trimmed(other, self.slack, added), self.slack)
            if other.meets(self.slack) and costs @ other.plan < costs @ trial.plan * (1 - 1e-9):
                self.best = trial = other
                untried = list(additions)
        return trial

    def _topped_up(self, trial: Trial, full: Integers, budget: float) -> Trial:
        """Spend what is left of the budget on whatever meets most further targets for its price."""
        links = self._useful_links
        spend = self._steps.spend
        is_small = len(links) <= MAX_LINKS_FOR_EXCHANGES
        while True:
            lacking = np.flatnonzero(full > trial.plan).tolist()
            groups = [[link] for link in (links if is_small else lacking)]
            if is_small:  # A detour may need a step on each of its links before it saves anyone.
                groups += map(list, (*combinations(links, 2), *combinations(lacking, 3)))
            options = (
                _plus(trial.plan, group, steps) for group in groups for steps in ((1, 2, 3) if is_small else (1,))
            )
            changes = [trial.change_to(plan) for plan in options if spend(plan) <= budget]
            gains = [
                np.count_nonzero(self.attainable & (each.congestion <= self.slack)) - self.met_by(trial)
                for each in changes
            ]
            if max(gains, default=0) <= 0:
                return trial
            prices = [self._steps.costs @ (each.plan - trial.plan) for each in changes]
            trial.accept(changes[int(np.argmax(np.divide(gains, prices)))])

    def _checked(self, trial: Trial, ceiling: Integers | None = None) -> Trial:
        for check in range(0 if self._exact else MAX_CHECKS):
            part = self._run.part("Checking the plan with fresh samples", 0.6, 0.9).independent(Stream.PLAN_CHECK)
            sized = replace(self.scenario, links=self._steps.links(trial.plan))
            # To the full precision: a wide interval would buy capacity that no flow needs.
            fresh, _ = estimate_verdicts(part.independent(check), sized, verdict_only=False)
            # With room to spare, since the final estimate will not be quite the same.
            excess = fresh.high + fresh.half_width / 2 - self._allowed
            overfitted = np.isfinite(self.slack) & (excess > 0) & (trial.congestion > 0)
            if not overfitted.any():
                break
            # By half at most: the last of a flow's congestion is by far the dearest to remove.
            self.slack = np.where(overfitted, np.maximum(trial.congestion - excess, trial.congestion / 2), self.slack)
            plan = self._cheapest(np.where(overfitted, self.slack, np.inf), trial.plan).plan
            trial = self.trial(plan if ceiling is None else np.minimum(plan, ceiling))
            self.best = trial = self._trimmed(trial, np.maximum(self.slack, trial.congestion))
        return trial


def _plus(plan: Integers, links: list[int], steps: int) -> Integers:
    changed = plan.copy()
    np.add.at(changed, links, steps)
    return changed
