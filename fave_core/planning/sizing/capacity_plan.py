"""The capacity plan: what to add to which link in which year, beside the usual rules."""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from fave_core.errors import Cancelled, require, whole_number
from fave_core.estimation.comparison import standard_estimate
from fave_core.estimation.default_estimate import estimate_verdicts
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.stopping import ACHIEVED, Goal
from fave_core.model.edits import with_unlimited_capacity
from fave_core.model.ends import ready_for
from fave_core.model.numbers import plain_number
from fave_core.model.risks import risk_names
from fave_core.model.rows import Flow, Proposal
from fave_core.model.scaling import scaled
from fave_core.model.scenario import Scenario
from fave_core.planning.sizing.results import Point, Rule, RuleOrder, RulesProgress, Sizing, Upgrade
from fave_core.planning.sizing.search import Search
from fave_core.planning.sizing.steps import CapacitySteps
from fave_core.planning.sizing.trial import Trial
from fave_core.planning.sizing.unattainable import Unattainable, explain_unattainable
from fave_core.planning.sizing.usual_rules import HALF_FULL, SINGLE_FAILURE, half_full_rule, single_failure_rule
from fave_core.runtime.arrays import Integers
from fave_core.runtime.bitsets import pack
from fave_core.runtime.progress import OnProgress, Progress
from fave_core.runtime.workers import DEFAULT_RNG_SEED, Run, start_run
from fave_core.states.oracle import NetworkUnderTest

PLAN_NAME = "Capacity plan"
KNEE_NAME = "Capacity plan, to the knee"
MAX_YEARS = 30
MAX_GROWTH = 10
# The points of the curve, as shares of the full plan's spend.
CURVE_SHARES = (0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9)
# A knee's share of the targets gained is at least this far above its share of the spend.
MIN_KNEE_LEAD = 0.15
# By link: the risks that are down, and the flows saved.
Reasons = dict[int, tuple[tuple[str, ...] | None, tuple[str, ...]]]


def size(
    scenario: Scenario,
    step: float | None = None,
    *,
    growth: float = 0.0,
    years: int = 0,
    fixed_cost: float = 0.0,
    cost_per_km: float = 0.0,
    budget: float | None = None,
    max_added: float | None = None,
    prospects: Iterable[Flow] = (),
    rng_seed: int | None = DEFAULT_RNG_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Sizing:
    """Find the least capacity to add to the existing links, so that every attainable target is met.

    A target is attainable if it is achieved with unlimited capacity. The plan is the least found; a smaller one may
    exist.

    Parameters
    ----------
    scenario : Scenario
        The network and its flows.
    step : float, optional
        Capacity is added in whole steps, the same in both directions. In the scenario's unit; by default 10 Gbit/s.
    growth : float, default 0
        The yearly growth of every demand, such as 0.3 for 30%.
    years : int, default 0
        How many years ahead to plan. Each upgrade is ordered as late as it can be.
    fixed_cost, cost_per_km : float, default 0
        The price of one step on a link that has no `cost`. A link's `cost` is for its present capacity again. With
        prices, it is the spend that is made least.
    budget : float, optional
        The most money to spend. It then meets as many targets as it can.
    max_added : float, optional
        In place of a budget where there are no prices: the most capacity to add, summed over links.
    prospects : iterable of Flow, optional
        Further flows to plan for. One with the name of an existing flow replaces it.
    rng_seed : int or None, default 1
        Seeds the random numbers. The same seed gives the same result for any number of workers. None picks a fresh one.
    workers : int, optional
        Threads to use; by default one for each core.
    scheduler : str, optional
        The address of a Dask scheduler to route states on.
    progress : callable, optional
        Called with a `Progress` from time to time.
    cancel : threading.Event, optional
        Set it from another thread to stop the work.

    Returns
    -------
    Sizing
        If cancelled, the best plan so far, with `complete=False`.

    Raises
    ------
    InputError
        If an argument is not valid.
    Cancelled
        If it is cancelled before there is any plan.

    Examples
    --------
    >>> import fave_core as fave
    >>> result = fave.size(fave.load_scenario("abilene"))
    >>> result.targets_met, result.attainable, [rule.targets_met for rule in result.rules]
    (110, 110, [107, 101])
    """
    growth, fixed_cost, cost_per_km = map(plain_number, (growth, fixed_cost, cost_per_km))
    step, budget, max_added = map(plain_number, (step, budget, max_added))
    years = whole_number(years, "The number of years")
    prospects = tuple(prospects)
    scenario = ready_for(scenario, prospects)
    steps = CapacitySteps(scenario, step, fixed_cost, cost_per_km)
    require(0 <= years <= MAX_YEARS, f"There are {years} years. Give 0 to {MAX_YEARS}.")
    check_growth(growth)
    require(years > 0 or growth == 0, "Growth needs a number of years to plan for. Give one.")
    require(budget is None or 0 <= budget < math.inf, f"The budget is {budget}. Give a number, 0 or more.")
    require(
        budget is None or steps.priced,
        "A budget needs prices. Give a fixed cost, a cost a km, or a cost for every link; or limit the capacity added.",
    )
    require(
        max_added is None or 0 <= max_added < math.inf, f"The most to add is {max_added}. Give a capacity, 0 or more."
    )
    require(
        max_added is None or not steps.priced, "With prices it is the spend that is limited. Give a budget instead."
    )
    budget = budget if steps.priced else max_added  # With no prices, a plan's spend is its capacity.
    flows = {flow.name: flow for flow in (*scenario.flows, *prospects)}
    scenario = replace(scenario, flows=tuple(flows.values()), proposals=())
    with start_run(rng_seed=rng_seed, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel) as run:
        planner = _Planner(scenario, steps, [(1 + growth) ** year for year in range(years + 1)], budget)
        with suppress(Cancelled):
            planner.plan(run)
        if (result := planner.best_so_far()) is None:
            raise Cancelled
        return result


def check_growth(growth: float) -> None:
    require(-1 < growth <= MAX_GROWTH, f"The growth is {growth:.0%} a year. Give one above -100%, up to 1,000%.")


class _Planner:
    def __init__(
        self, scenario: Scenario, steps: CapacitySteps, demand_scales: list[float], budget: float | None
    ) -> None:
        self._years = [scaled(scenario, demand_scale=scale) for scale in demand_scales]
        self._steps = steps
        self._budget = budget
        self._peak_year = int(np.argmax(demand_scales))
        self._allowed = Goal.for_flows(scenario.flows).allowed
        self._rules: tuple[Rule, ...] = ()
        self._search: Search | None = None
        self._result: Sizing | None = None

    def best_so_far(self) -> Sizing | None:
        search = self._search
        if self._result or search is None or search.best is None:
            return self._result
        if self._budget is not None and self._steps.spend(search.best.plan) > self._budget:
            return None
        return replace(self._draft(search, search.best, [search.best.plan], {}), rules=self._rules)

    def plan(self, run: Run) -> None:
        """Each part is reported as it is known: the rules, a first plan, the checked plan, and its knee."""
        self._apply_rules(run)
        run = self._reporting_best(run)
        peak = self._years[self._peak_year]
        part = run.part("Finding the attainable targets", 0.1, 0.15)
        unlimited, exact = estimate_verdicts(part, with_unlimited_capacity(peak), verdict_only=False)

        def beside_the_search(run: Run) -> Unattainable:
            if self._is_today(peak, self._steps.none()):
                standard_estimate(run, peak)  # It is kept, for the curve.
            return explain_unattainable(run, peak, unlimited)

        with run.meanwhile(beside_the_search) as unattainable:
            result = self._plan_and_knee(run, partial(Search, steps=self._steps, unlimited=unlimited, exact=exact))
            run.monitor.report("Looking beyond capacity", 0.9)
            self._result = replace(result, unattainable=unattainable(), complete=True)

    def _plan_and_knee(self, run: Run, new_search: Callable[[Run, Scenario], Search]) -> Sizing:
        steps = self._steps
        peak = self._years[self._peak_year]
        search = self._search = new_search(run.part("Sizing the links", 0.15, 0.5), peak)
        full = trial = search.least_plan()
        smaller = search.smaller_plans(full.plan)
        if self._budget is not None and steps.spend(full.plan) > self._budget:
            search.best = trial = search.best_for_budget(smaller, self._budget)

        plans, reasons = self._by_year(run.part("Sizing the earlier years", 0.5, 0.6), new_search, search, trial)
        self._result = replace(self._draft(search, trial, plans, reasons), rules=self._rules)
        self._result = self._judged(run.part("Judging the plan", 0.6, 0.7), self._result, plans)

        part = run.part("Looking for the knee of the curve", 0.7, 0.9)
        trials = [full, trial, *self._cheaper_trials(search, smaller)]
        curve = self._curve(part, search, trials)
        self._result = replace(self._result, curve=tuple(curve))
        if self._budget is None and (bend := knee_of(self._result.curve)):
            trial = search.best_for_budget([curve[bend]], steps.spend(curve[bend]))
            plans, reasons = self._by_year(part, new_search, search, trial)
            knee = self._judged(part, self._draft(search, trial, plans, reasons), plans)
            if knee.upgrades:
                knee = replace(knee, proposal=replace(knee.proposal, name=KNEE_NAME), complete=True)
                self._result = replace(
                    self._result, knee=knee, curve=tuple(self._curve(part, search, [*trials, trial]))
                )
        return self._result

    def _apply_rules(self, run: Run) -> None:
        stage = "Applying the usual rules"
        part = run.part(stage, 0, 0.1)
        last = self._years[-1]
        network = NetworkUnderTest.of(last)
        plans = {
            SINGLE_FAILURE: single_failure_rule(part, network, self._steps),
            HALF_FULL: half_full_rule(part, network, self._steps),
        }
        orders = tuple(self._order(name, plan) for name, plan in plans.items())
        report = run.monitor.on_progress or (lambda _: None)
        report(RulesProgress(stage, 0.05, orders=orders))
        for order, plan in zip(orders, plans.values(), strict=True):
            met = self._targets_met(part, last, plan)
            self._rules += (Rule(order.name, self._steps.added(plan), order.spend, met, order.added_by_link),)
            report(RulesProgress(stage, 0.1, orders=orders, judged=self._rules))

    def _reporting_best(self, run: Run) -> Run:
        """Make a run whose progress holds the best plan so far: the same object until that changes."""
        monitor = run.monitor
        shown: Sizing | None = None

        def relay(step: Progress) -> None:
            nonlocal shown
            best = self.best_so_far()
            shown = shown if best is shown or best == shown else best
            monitor.report(step.stage, step.fraction, shown)

        return replace(run, monitor=replace(monitor, on_progress=relay)) if monitor.on_progress else run

    def _by_year(
        self, run: Run, new_search: Callable[[Run, Scenario], Search], search: Search, trial: Trial
    ) -> tuple[list[Integers], dict[int, Reasons]]:
        """Work back from the year of most demand, so that no early order turns out to be a waste."""
        plans = [trial.plan] * (len(self._years) - self._peak_year)
        reasons = dict[int, Reasons]()
        later = (search, trial)
        for year in reversed(range(self._peak_year)):
            done = (self._peak_year - year - 1) / self._peak_year
            earlier = new_search(run.part(f"Sizing for year {year}", done, done), self._years[year])
            needed = earlier.least_plan_within(plans[0])
            reasons[year + 1] = _reasons_for(*later, needed.plan)
            plans = [needed.plan, *plans]
            later = (earlier, needed)
        reasons[0] = _reasons_for(*later, self._steps.none())
        return plans, reasons

    def _judged(self, run: Run, draft: Sizing, plans: list[Integers]) -> Sizing:
        final = self._estimate(run, self._years[-1], plans[-1])
        met = [self._targets_met(run, *each) for each in zip(self._years[:-1], plans, strict=False)]
        by_year = tuple(map(self._point, plans, [*met, final.count(ACHIEVED)]))
        return replace(draft, estimate=final, targets_met=final.count(ACHIEVED), years=by_year)

    def _draft(self, search: Search, trial: Trial, plans: list[Integers], reasons: dict[int, Reasons]) -> Sizing:
        steps = self._steps
        links = self._years[0].links
        upgrades = []
        for year, ordered in enumerate(np.diff([steps.none(), *plans], axis=0)):
            for link in sorted(np.flatnonzero(ordered).tolist(), key=lambda link: (-ordered[link], links[link].name)):
                spend = float(steps.prices[link] * ordered[link]) if steps.priced else None
                why = reasons.get(year, {}).get(link, (None, ()))
                upgrades.append(Upgrade(links[link].name, steps.size * int(ordered[link]), year, spend, *why))
        sized = tuple(link for link, count in zip(steps.links(trial.plan), trial.plan, strict=True) if count)
        originals = tuple(links[link] for link in np.flatnonzero(trial.plan))
        totals = self._point(trial.plan, search.met_by(trial))
        proposal = Proposal(name=PLAN_NAME, upgrades=sized, upgraded_from=originals)
        attainable = int(search.attainable.sum())
        return Sizing(totals.added, totals.spend, totals.targets_met, attainable, tuple(upgrades), proposal, steps.size)

    def _point(self, plan: Integers, targets_met: int) -> Point:
        return Point(self._steps.added(plan), self._steps.spend(plan) if self._steps.priced else None, targets_met)

    def _estimate(self, run: Run, scenario: Scenario, plan: Integers) -> Estimate:
        """Estimate the sized network as `estimate` would. The search has seen none of its samples."""
        return standard_estimate(run, replace(scenario, links=self._steps.links(plan)))

    def _is_today(self, scenario: Scenario, plan: Integers) -> bool:
        return not plan.any() and scenario.availability_fingerprint == self._years[0].availability_fingerprint

    def _targets_met(self, run: Run, scenario: Scenario, plan: Integers) -> int:
        if self._is_today(scenario, plan):
            return standard_estimate(run, scenario).count(ACHIEVED)
        bounds, _ = estimate_verdicts(run, replace(scenario, links=self._steps.links(plan)))
        return int(np.count_nonzero(bounds.high <= self._allowed))

    def _order(self, name: str, plan: Integers) -> RuleOrder:
        links = self._years[-1].links
        by_link = {links[link].name: self._steps.size * int(plan[link]) for link in np.flatnonzero(plan)}
        return RuleOrder(name, by_link, self._steps.spend(plan) if self._steps.priced else None)

    def _cheaper_trials(self, search: Search, smaller: list[Integers]) -> list[Trial]:
        spend = self._steps.spend
        wanted = [0.0, *(share * spend(smaller[0]) for share in CURVE_SHARES)]
        # The first few show what the dearest targets cost.
        chosen = {1, 2, *(next(k for k, plan in enumerate(smaller) if spend(plan) <= limit) for limit in wanted)}
        return [search.trial(plan) for k, plan in enumerate(smaller) if k in chosen or k == len(smaller) - 1]

    def _curve(self, run: Run, search: Search, trials: list[Trial]) -> dict[Point, Integers]:
        """Only the plans that meet more targets than every cheaper one."""
        spend = self._steps.spend
        peak = self._years[self._peak_year]
        plans: dict[Point, Integers] = {}
        for trial in sorted(trials, key=lambda trial: (spend(trial.plan), trial.plan.sum(), -search.met_by(trial))):
            is_today = self._is_today(peak, trial.plan)
            met = self._targets_met(run, peak, trial.plan) if is_today else search.met_by(trial)
            if all(met > point.targets_met for point in plans):
                plans[self._point(trial.plan, met)] = trial.plan
        return plans


def knee_of(curve: Sequence[Point]) -> Point | None:
    """Find the point furthest above the straight line from the first to the last, if the curve bends enough."""
    first, last = curve[0], curve[-1]

    def lead(point: Point) -> float:
        gain = (point.targets_met - first.targets_met) / (last.targets_met - first.targets_met)
        return gain - ((point.spend or 0.0) / last.spend if last.spend else point.added / last.added)

    best = max(curve[1:-1], key=lead, default=None)
    return best if best and lead(best) >= MIN_KNEE_LEAD else None


def _reasons_for(search: Search, trial: Trial, earlier: Integers) -> Reasons:
    """Why the plan adds steps to an `earlier` one: the failure that needs them, and the flows that they save."""
    busy = search.states
    names = risk_names(search.states.network.elements)
    reasons = Reasons()
    for link in np.flatnonzero(trial.plan > earlier).tolist():
        without = trial.change_to(np.where(np.arange(len(earlier)) == link, earlier, trial.plan))
        saved = (trial.congestion <= search.slack) & (without.congestion > search.slack)
        newly_failing = without.outcomes.counts(pack(saved)) - trial.outcomes[without.rows].counts(pack(saved))
        failure = None
        if saved.any():
            row = without.rows[np.argmax(busy.states.weights[without.rows] * newly_failing)]
            failure = tuple(
                names[element] for element in busy.oracle.elements[0][np.flatnonzero(busy.states.down[row])]
            )
        reasons[link] = failure, tuple(search.scenario.flows[flow].name for flow in np.flatnonzero(saved))
    return reasons
