"""The pipeline month by month: the revenue to expect, the chance of carrying all that is won, and what to order when.

Deals are won independently. The existing flows grow, and a deal keeps the size that it was sold at.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any, NamedTuple, Unpack

import numpy as np

from fave_core.errors import require
from fave_core.model.deals import MAX_MONTHS, PINNED_OUT, Deal, flows_of
from fave_core.model.ends import ready_for
from fave_core.model.scaling import scaled
from fave_core.model.scenario import Scenario
from fave_core.planning.sales.admission import AdmissionControl
from fave_core.planning.sales.pipeline import beyond_capacity, checked_deals
from fave_core.planning.sales.selection import DealJudge, DealSet
from fave_core.planning.sales.upgrades import StepTerms, link_upgrades, plan_that_admits
from fave_core.planning.sizing.capacity_plan import check_growth
from fave_core.planning.sizing.steps import CapacitySteps
from fave_core.results import as_dicts
from fave_core.runtime.arrays import Integers
from fave_core.runtime.workers import Run, RunOptions, start_run
from fave_core.states.intervals import proportion
from fave_core.states.streams import Stream

# Up to this many uncertain deals, every way of winning and losing them is judged.
MAX_DEALS_JUDGED = 6
# Up to this many, every way is still listed, but only some are judged. With more, the ways are sampled.
MAX_DEALS_LISTED = 10
SAMPLES = 400
# The work for one month's chance, by the cost model of `selection.py`. What it leaves open widens the interval.
SECONDS_PER_MONTH = 3.0


class Chance(NamedTuple):
    """`low` counts what is undecided as a no, and `high` as a yes; both widen for sampling.

    Unless it `is_exact`, part of a set that can be carried was taken to be carried too, and the reverse.
    """

    value: float
    low: float
    high: float
    is_exact: bool


@dataclass(frozen=True, slots=True)
class Month:
    """`chance` is that the network, with no upgrade, can carry all the deals that are won and have started."""

    month: int
    expected_revenue: float
    chance: float
    low: float
    high: float
    is_exact: bool


@dataclass(frozen=True, slots=True)
class Order:
    """An `order_by` below 0 has passed."""

    link: str
    added: float
    spend: float | None
    needed_in: int
    order_by: int


@dataclass(frozen=True)
class Projection:
    """The `orders` carry every deal but those `beyond_capacity`, up to any month in which no plan was found."""

    months: tuple[Month, ...]
    orders: tuple[Order, ...] = ()
    beyond_capacity: tuple[str, ...] = ()
    no_plan_from: int | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "months": as_dicts(self.months, Month),
            "orders": as_dicts(self.orders, Order),
            "beyond_capacity": list(self.beyond_capacity),
            "no_plan_from": self.no_plan_from,
        }


def project_pipeline(
    scenario: Scenario,
    prospects: Iterable[Deal],
    months: int,
    growth: float,
    lead_months: int,
    terms: StepTerms,
    *,
    protect_missed: bool = False,
    **options: Unpack[RunOptions],
) -> Projection:
    """From month 0 to `months`, for every deal that is not pinned out. `growth` is yearly, such as 0.3."""
    require(0 <= months <= MAX_MONTHS, f"There are {months} months. Give 0 to {MAX_MONTHS}.")
    require(0 <= lead_months <= MAX_MONTHS, f"The lead time is {lead_months} months. Give 0 to {MAX_MONTHS}.")
    check_growth(growth)
    deals = [deal for deal in checked_deals(scenario, prospects) if deal.pin != PINNED_OUT and deal.chance > 0]
    network = ready_for(scenario, flows_of(deals))
    steps = CapacitySteps(network, *terms)
    # Months with the same demands and the same deals have the same answers.
    settings = [
        ((1 + growth) ** (month / 12), tuple(deal for deal in deals if deal.start <= month))
        for month in range(months + 1)
    ]
    with start_run(**options) as run:

        @cache
        def chance(scale: float, started: tuple[Deal, ...]) -> Chance:
            if not started:
                return Chance(1.0, 1.0, 1.0, is_exact=True)
            control = AdmissionControl(part, scaled(network, demand_scale=scale), protect_missed=protect_missed)
            return chance_of_carrying(DealJudge(part, control, started))

        rows: list[Month] = []
        for month, (scale, started) in enumerate(settings):
            done = 0.7 * month / len(settings)
            part = run.part(f"Month {month}", done, done)
            revenue = math.fsum(deal.chance * (deal.revenue or 0.0) for deal in started)
            rows.append(Month(month, revenue, *chance(scale, started)))
            run.monitor.report(f"Month {month}", done, Projection(tuple(rows)))

        hopeless = beyond_capacity(part, network, [deal for deal in deals if deal.start <= months])
        found = Projection(tuple(rows), beyond_capacity=tuple(deal.name for deal in deals if deal.name in hopeless))

        def sized(month: int, done: float, plan: Integers, later: Integers | None = None) -> Integers | None:
            scale, started = settings[month]
            sold = flows_of(deal for deal in started if deal.name not in hopeless)
            if not sold:
                return plan
            sizing = run.part(f"Sizing for month {month}", done, done)
            grown = scaled(network, demand_scale=scale)
            return plan_that_admits(sizing, grown, sold, steps, plan, protect_missed=protect_missed, later=later)

        plan = steps.none()
        # Each month takes what it needs of the last month's plan, so the steps are chosen only once.
        last = sized(months, 0.7, plan)
        for month, setting in enumerate(settings):
            if setting in settings[:month]:
                continue
            needed = sized(month, 0.7 + 0.3 * month / len(settings), plan, last)
            if needed is None:
                return replace(found, no_plan_from=month)
            orders = (
                Order(each.link, each.added, each.spend, month, month - lead_months)
                for each in link_upgrades(network, steps, needed - plan)
            )
            found = replace(found, orders=(*found.orders, *orders))
            plan = needed
    return found


def chance_of_carrying(judge: DealJudge) -> Chance:
    """That the deals which are won, of all that the judge has, are admissible as one sale."""
    chances = [deal.chance for deal in judge.deals]
    uncertain = sum(chance < 1 for chance in chances)
    is_sampled = uncertain > MAX_DEALS_LISTED
    ways = _sampled_ways(judge.run, chances) if is_sampled else _every_way(chances)
    is_exact = uncertain <= MAX_DEALS_JUDGED
    answers = {won: judge.judge(won).admissible for won in ways} if is_exact else _inferred(judge, ways)
    low = min(1.0, math.fsum(weight for won, weight in ways.items() if answers[won]))
    high = min(1.0, math.fsum(weight for won, weight in ways.items() if answers[won] is not False))
    if not is_sampled or all(answers.values()):
        return Chance(low, low, high, is_exact)
    bounds = proportion(np.round(np.array([low, high]) * SAMPLES), SAMPLES)
    return Chance(low, float(bounds.low[0]), float(bounds.high[1]), is_exact)


def _every_way(chances: Sequence[float]) -> dict[DealSet, float]:
    fates = [[(True, chance), (False, 1 - chance)][: 1 + (chance < 1)] for chance in chances]
    return {
        DealSet(index for index, (is_won, _) in enumerate(way) if is_won): math.prod(share for _, share in way)
        for way in product(*fates)
    }


def _sampled_ways(run: Run, chances: Sequence[float]) -> dict[DealSet, float]:
    """Winning them all is always among them, with no weight of its own."""
    ways = {DealSet(range(len(chances))): 0.0}
    for row in run.rng(Stream.DEALS_WON).random((SAMPLES, len(chances))) < chances:
        won = DealSet(np.flatnonzero(row).tolist())
        ways[won] = ways.get(won, 0.0) + 1 / SAMPLES
    return ways


def _inferred(judge: DealJudge, ways: dict[DealSet, float]) -> dict[DealSet, bool | None]:
    """Judge only the sets that are neither within one that passed nor around one that was refused."""
    limit = judge.affordable_work(SECONDS_PER_MONTH)

    def answer(won: DealSet) -> bool | None:
        for known, judgement in judge.judged.items():
            if (judgement.admissible and won <= known) or (judgement.admissible is False and won >= known):
                return judgement.admissible
        return judge.judge(won).admissible if judge.work < limit else None

    # These settle most others.
    everything = DealSet(range(len(judge.deals)))
    for won in (everything, *(DealSet([index]) for index in everything)):
        answer(won)
    return {won: answer(won) for won in sorted(ways, key=lambda won: -ways[won])}
