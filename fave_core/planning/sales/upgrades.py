"""The capacity that would let refused deals in, and when it pays back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Unpack

import numpy as np

from fave_core.errors import require, suggestion
from fave_core.estimation.default_estimate import default_estimate, estimate_verdicts
from fave_core.estimation.stopping import Goal
from fave_core.model.deals import Deal, flows_of
from fave_core.model.edits import with_unlimited_capacity
from fave_core.model.ends import ready_for
from fave_core.model.rows import Flow, Proposal
from fave_core.model.scenario import Scenario
from fave_core.planning.sales.admission import AdmissionControl
from fave_core.planning.sales.harm import HARMFUL_SHARE, WORSENING_SHARE
from fave_core.planning.sales.pipeline import Pipeline, beyond_capacity, checked_deals, signed
from fave_core.planning.sizing.search import Search
from fave_core.planning.sizing.steps import CapacitySteps
from fave_core.results import as_dicts
from fave_core.runtime.arrays import Integers
from fave_core.runtime.workers import Run, RunOptions, start_run

# Capacity can lift a flow over its target, and the sale must then keep it there. So the sizing may need repeating.
MAX_ROUNDS = 4


class StepTerms(NamedTuple):
    """As for `size`: the capacity of one step, and its price on a link that has no cost."""

    step: float | None = None
    fixed_cost: float = 0.0
    cost_per_km: float = 0.0


@dataclass(frozen=True, slots=True)
class LinkUpgrade:
    link: str
    added: float
    spend: float | None


@dataclass(frozen=True)
class DealCapacity:
    """With the `upgrades`, the deal is admissible beside those chosen, if `is_enough`. There are none otherwise."""

    deal: str
    is_enough: bool
    upgrades: tuple[LinkUpgrade, ...] = ()
    spend: float | None = None
    payback_months: float | None = None
    proposal: Proposal | None = None

    @property
    def added(self) -> float:
        return math.fsum(upgrade.added for upgrade in self.upgrades)

    def to_dict(self) -> dict[str, Any]:
        totals = {key: getattr(self, key) for key in ("deal", "is_enough", "added", "spend", "payback_months")}
        return totals | {"upgrades": as_dicts(self.upgrades, LinkUpgrade)}


def deal_named(deals: Sequence[Deal], name: str) -> Deal:
    by_name = {deal.name: deal for deal in deals}
    require(name in by_name, f"There is no deal {name!r}.{suggestion(name, by_name) or ' Give the name of a deal.'}")
    return by_name[name]


def capacity_for_deal(
    scenario: Scenario,
    deals: Sequence[Deal],
    choice: Pipeline,
    name: str,
    terms: StepTerms,
    *,
    protect_missed: bool = False,
    **options: Unpack[RunOptions],
) -> DealCapacity:
    """The least found that lets this deal in beside those chosen. It mends no target that is missed today."""
    deals = checked_deals(scenario, deals)
    deal = deal_named(deals, name)
    sold = flows_of(each for each in deals if each is deal or each.name in choice.accepted)
    network = ready_for(scenario, sold)
    steps = CapacitySteps(network, *terms)
    with start_run(**options) as run:
        if beyond_capacity(run, network, [deal]):
            return DealCapacity(name, is_enough=False)
        plan = plan_that_admits(run, network, sold, steps, steps.none(), protect_missed=protect_missed)
    if plan is None:
        return DealCapacity(name, is_enough=False)
    spend = steps.spend(plan) if steps.priced else None
    payback = spend / deal.revenue if spend is not None and deal.revenue else None
    sized = tuple(link for link, count in zip(steps.links(plan), plan, strict=True) if count)
    proposal = Proposal(name=f"Capacity for {name}", upgrades=sized)
    return DealCapacity(name, True, link_upgrades(network, steps, plan), spend, payback, proposal)


def link_upgrades(scenario: Scenario, steps: CapacitySteps, plan: Integers) -> tuple[LinkUpgrade, ...]:
    return tuple(
        LinkUpgrade(link.name, steps.size * count, float(price * count) if steps.priced else None)
        for link, count, price in zip(scenario.links, plan.tolist(), steps.prices, strict=True)
        if count
    )


def plan_that_admits(
    run: Run,
    scenario: Scenario,
    sold: Sequence[Flow],
    steps: CapacitySteps,
    plan: Integers,
    *,
    protect_missed: bool,
    later: Integers | None = None,
) -> Integers | None:
    """`plan` with the further steps that make the sale admissible, as judged in the upgraded network; or None.

    They are taken from the plan for a `later` month, where that is enough.
    """
    for rounds_left in reversed(range(MAX_ROUNDS + 1)):
        upgraded = replace(scenario, links=steps.links(plan), proposals=())
        control = AdmissionControl(run, upgraded, protect_missed=protect_missed)
        if control.judge(run, control.sale(sold), answer_only=True).admissible:
            return plan
        if not rounds_left:
            break
        after = signed(_with_targets_to_keep(run, upgraded, protect_missed), sold)
        unlimited, exact = estimate_verdicts(run, with_unlimited_capacity(after), verdict_only=False)
        search = Search(run, after, steps.on_top_of(plan), unlimited, exact)
        start = None if later is None else np.maximum(later - plan, 0)
        # Exchanges take seconds, and a projection sizes many times.
        more = search.least_plan(exchanges=False, start=start).plan
        if not more.any():
            break
        plan = plan + more
    return None


def _with_targets_to_keep(run: Run, scenario: Scenario, protect_missed: bool) -> Scenario:
    """Each flow's target becomes the least that a sale must leave it, by the rules of `harm.py`."""
    before = default_estimate(run, scenario).outcome.bounds
    allowed = Goal.for_flows(scenario.flows).allowed
    if_missed = (1 + WORSENING_SHARE) * before.low if protect_missed else 1.0
    eased = np.where(before.low > allowed, if_missed, before.high + HARMFUL_SHARE / 2 * allowed)
    flows = (
        flow if is_achieved else replace(flow, availability_target=max(0.0, 1 - most))
        for flow, is_achieved, most in zip(scenario.flows, before.high <= allowed, eased.tolist(), strict=True)
    )
    return replace(scenario, flows=tuple(flows))
