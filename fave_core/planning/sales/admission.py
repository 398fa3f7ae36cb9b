"""Whether a sale is admissible: the flows sold achieve their targets, and it harms no other.

Today's estimate is made once. `effect.py` then finds what the sale adds to each flow's downtime, in as many states as
it takes for `harm.py` to tell. What that leaves open, and the flows sold, are estimated in the network after the sale.
Invariant: an existing flow leaves the answer undecided only where a work limit cut the run short.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fave_core.estimation.comparison import LOSES, FlowChange
from fave_core.estimation.default_estimate import default_estimate
from fave_core.estimation.estimate import FlowEstimate, flow_estimates
from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.stopping import ACHIEVED, UNREACHED, Goal, convergence_steps, run_until_converged
from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario
from fave_core.planning.sales.effect import Effect, Sale
from fave_core.planning.sales.harm import HARMFUL_SHARE, WORSENING_SHARE, Harm
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.workers import Run
from fave_core.states.cache import StateCache
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.streams import Stream

# It gives up on the existing flows after about this much routing, or this many states.
WORK_LIMIT_SECONDS = 60
MAX_STATES = 4_000_000
# Once the answer is known, this much routing may go into its details: who else is harmed, and more digits.
DETAIL_SECONDS = 0.7
# Most demands that a search for headroom tries are far too large, and so few of the likeliest states show it.
QUICK_CHECK_STATES = (1, 64)
# How many of the harmed flows such a refusal names.
QUICK_CHECK_NAMES = 3


@dataclass(frozen=True)
class Judgement:
    """Each flow as it would be after the sale.

    `left_alone` flows sit on their target, and get under 1% more of the downtime that it allows. `at_risk` flows were
    left open by a work limit. `worsened` ones miss their target already, and would be down a tenth longer.
    """

    admissible: bool | None
    sold: tuple[FlowEstimate, ...]
    harmed: tuple[FlowEstimate, ...] = ()
    at_risk: tuple[FlowEstimate, ...] = ()
    left_alone: tuple[FlowEstimate, ...] = ()
    worsened: tuple[FlowChange, ...] = ()

    @property
    def probable(self) -> bool:
        """The same as `admissible is True`. Programs written for the first release ask for it."""
        return self.admissible is True


class AdmissionControl:
    """Judges sales against one scenario. With `protect_missed`, a flow that is worsened counts as harmed."""

    def __init__(self, run: Run, scenario: Scenario, *, protect_missed: bool = False) -> None:
        self.scenario = scenario
        self._protect_missed = protect_missed
        self._today = NetworkUnderTest.of(scenario)
        outcome, self._is_exact = default_estimate(run, scenario, self._today)
        self._before = outcome.bounds
        self._goal = Goal.for_flows(scenario.flows)
        self._states = StateCache(self._today, scenario.availability_fingerprint, run.rng_seed)
        self._priorities = np.array([flow.priority for flow in scenario.flows], np.int64)
        self._detail_states = int(DETAIL_SECONDS / self._states.oracle.state_cost)

    @property
    def protected(self) -> list[str]:
        """The flows that have a target to lose."""
        return [self.scenario.flows[k].name for k in np.flatnonzero(self._before.low <= self._goal.allowed)]

    def sale(self, sold: Sequence[Flow]) -> Sale:
        return Sale(self.scenario, self._states, sold)

    def judge(self, run: Run, sale: Sale, scale: float = 1.0, *, answer_only: bool = False) -> Judgement:
        """With `answer_only`, it stops at the first sure no, and nothing but the verdicts is made precise."""
        effect = Effect(sale, scale)
        sold = sale.flows(scale)
        sold_goal = Goal.for_flows(sold, verdict_only=True)
        if not self._today.router.flows_compete:
            bounds = self._estimate_after(run, effect, sale.indices, sold, is_no=False, answer_only=answer_only)
            return _with_answer(Judgement(None, flow_estimates(sold, bounds)))

        for states in QUICK_CHECK_STATES if answer_only else ():
            if refusal := self._quick_refusal(sale, effect.least_unavailabilities(run, states), sold):
                return refusal
        harm, is_no = self._find_harm(run, sale, effect, sold_goal, answer_only)
        # What is in doubt for some other reason than the size of its difference needs an estimate of its own.
        open_flows = harm.in_doubt & ~harm.left_alone & ~harm.pushed_off_target
        sold_bounds = effect.results()[1].clipped()
        after = harm.after
        sold_are_clear = sold_goal.is_precise(sold_bounds) and not sold_goal.undecided(sold_bounds).any()
        answer_is_known = is_no or (sold_are_clear and not open_flows.any())
        if not (answer_only and answer_is_known):
            chosen = np.flatnonzero(open_flows)
            flows = [*sold, *(self.scenario.flows[k] for k in chosen)]
            bounds = self._estimate_after(
                run, effect, np.concatenate([sale.indices, chosen]), flows, is_no=is_no, answer_only=answer_only
            )
            sold_bounds = bounds[: len(sold)]
            after = after.with_rows(chosen, bounds[len(sold) :])
        return _with_answer(self._judgement(flow_estimates(sold, sold_bounds), harm, open_flows, after))

    def _quick_refusal(self, sale: Sale, least: Floats, sold: list[Flow]) -> Judgement | None:
        before = self._before
        allowed = self._goal.allowed
        existing = least[: len(self._priorities)].copy()
        existing[sale.indices[sale.indices < len(existing)]] = 0.0
        harmed = (before.high <= allowed) & (existing > allowed)
        if self._protect_missed:
            harmed |= (before.low > allowed) & (existing > (1 + WORSENING_SHARE) * before.high)
        rows = flow_estimates(sold, Bounds(least[sale.indices], least[sale.indices], np.ones(len(sold))))
        if not harmed.any() and all(flow.verdict != UNREACHED for flow in rows):
            return None
        worst = np.flatnonzero(harmed)[np.argsort(-existing[harmed], kind="stable")[:QUICK_CHECK_NAMES]]
        bounds = Bounds(existing[worst], existing[worst], np.ones(len(worst)))
        return Judgement(False, rows, flow_estimates([self.scenario.flows[k] for k in worst], bounds))

    def _find_harm(self, run: Run, sale: Sale, effect: Effect, sold_goal: Goal, answer_only: bool) -> tuple[Harm, bool]:
        """The harm, once it is clear or the work allowed is spent; and whether the answer is a sure no."""
        replaced = sale.indices[sale.indices < len(self._priorities)]
        # Classes are filled in turn, so nothing can happen to a flow of an earlier class.
        at_stake = self._priorities >= min(*(flow.priority for flow in sale.sold), *self._priorities[replaced], np.inf)
        at_stake |= not self._today.router.routes_ignore_load
        at_stake[replaced] = False
        budget = min(MAX_STATES, WORK_LIMIT_SECONDS / self._states.oracle.state_cost)
        effect.mean.start(run, every_state=self._is_exact)
        while True:
            added, sold = effect.results()
            harm = Harm(self._goal, self._before, added, at_stake)
            sold_misses = np.any(sold.low - sold.half_width > sold_goal.allowed)
            is_no = bool(sold_misses or self._surely_harmed(harm).any())
            missed_matter = self._protect_missed or not (answer_only or is_no)
            unclear = (harm.in_doubt | (harm.missed & missed_matter)) & ~harm.size_known
            if is_no:  # The estimate after the sale will settle the flows that had achieved their target.
                budget = 0 if answer_only else self._detail_states
                unclear = unclear & ~harm.achieved
            if not unclear.any() or effect.mean.work >= budget:
                return harm, is_no
            effect.refine(run, np.where(unclear, harm.wanted, np.inf))

    def _surely_harmed(self, harm: Harm) -> Bools:
        precise = self._before.half_width <= self._goal.tolerance(self._before)
        return harm.loses_target | (harm.pushed_off_target & precise) | (harm.worsened & self._protect_missed)

    def _estimate_after(
        self, run: Run, effect: Effect, indices: Integers, flows: Sequence[Flow], *, is_no: bool, answer_only: bool
    ) -> Bounds:
        run = run.independent(Stream.AFTER_SALE)
        estimator = SeedVrePlus(Oracle(replace(effect.after, flows=indices)))
        detail_states = max(1, int(DETAIL_SECONDS / estimator.oracle.state_cost))
        goal = Goal.for_flows(flows, verdict_only=True)
        for outcome in convergence_steps(run, estimator, goal, detail_states if is_no else None):
            if is_no and outcome.converged and outcome.evaluations:
                break  # Close verdicts are not worth more work.
        goal = replace(goal, verdict_only=np.arange(len(flows)) >= effect.sold_count)
        if not answer_only and not goal.is_precise(outcome.bounds) and estimator.evaluations < detail_states:
            outcome = run_until_converged(run, estimator, goal, detail_states)
        run.monitor.check()
        return outcome.bounds

    def _judgement(self, sold: tuple[FlowEstimate, ...], harm: Harm, open_flows: Bools, after: Bounds) -> Judgement:
        def rows(marked: Bools, bounds: Bounds = after) -> tuple[FlowEstimate, ...]:
            return flow_estimates([self.scenario.flows[k] for k in np.flatnonzero(marked)], bounds[marked])

        misses = open_flows & ~harm.undecided_before & (after.low > self._goal.allowed)
        on_target = open_flows & self._goal.undecided(after) & (after.half_width <= self._goal.tolerance(after))
        adds_much = harm.size_known | (after.value - self._before.value >= HARMFUL_SHARE * self._goal.allowed)
        left_alone = harm.left_alone | (on_target & ~adds_much)
        harmed = self._surely_harmed(harm) | misses | (on_target & adds_much)
        unsettled = harm.in_doubt & ~left_alone & (after.high > self._goal.allowed)
        at_risk = (unsettled | (harm.missed & ~harm.size_known & self._protect_missed)) & ~harmed
        changes = map(FlowChange, rows(harm.worsened, self._before), rows(harm.worsened), [LOSES] * harm.worsened.sum())
        worsened = sorted(changes, key=lambda change: change.before.unavailability - change.after.unavailability)
        return Judgement(None, sold, rows(harmed), rows(at_risk), rows(left_alone), tuple(worsened))


def _with_answer(judgement: Judgement) -> Judgement:
    verdicts = {flow.verdict for flow in judgement.sold}
    if judgement.harmed or UNREACHED in verdicts:
        return replace(judgement, admissible=False)
    return replace(judgement, admissible=True if verdicts == {ACHIEVED} and not judgement.at_risk else None)
