"""The report's plans on one footing, and the one that it recommends."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dashboard.report import markup
from dashboard.sizing import CapacityPlan
from dashboard.tables.columns import Column
from fave_core import Comparison, Estimate, Scenario
from fave_core.estimation.stopping import ACHIEVED, UNREACHED
from fave_core.model.proposals import only_changes_metrics
from fave_core.model.rows import Proposal
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.weights import weigh_targets
from fave_core.text import sentences, wording
from fave_core.text.sentences.proposals import built_listing

MAX_LINKS_NAMED = 4


class Plan(NamedTuple):
    """Something that could be done, and the `estimate` of the network with it."""

    title: str
    action: str  # completes "Recommended: ..."
    detail: str
    money: float | None
    capacity: float  # added, summed over links
    estimate: Estimate
    premise: str = ""  # what it assumes
    outlook: str = ""  # where it is judged on other demand than today's, which

    def cost(self, unit: str) -> str:
        if not self.capacity and not self.money:
            return "Nothing to buy"
        added = f"{wording.bandwidth(self.capacity, unit)} of capacity"
        return f"{added}; no prices given" if self.money is None else f"{wording.number(self.money)}, for {added}"


def new_link_plans(scenario: Scenario, terms: Terms, comparison: Comparison) -> list[Plan]:
    """The best of the proposals, unless that is the network as it is."""
    best = sentences.best_proposal(comparison)
    if best is comparison.proposals[0]:
        return []
    proposal = best.proposal
    steps = [f"build {wording.count(len(proposal.new_links), 'new link')}"] * bool(proposal.new_links)
    verb = "change the metrics of" if only_changes_metrics(proposal) else "upgrade"
    steps += [f"{verb} {wording.count(len(proposal.upgrades), 'link')}"] * bool(proposal.upgrades)
    is_own = any(each.name == best.name for each in scenario.proposals)
    where = "Where:" if is_own or terms.new_adjacencies else "Beside"
    premise = " ".join(sentences.proposal_warnings(scenario, comparison)) if is_own else ""
    return [
        Plan(
            title=f"New links ({best.name})" if proposal.new_links else best.name,
            action=f"{wording.listing(steps) or 'adopt it'} ({best.name})",
            detail=f"{where} {built_listing(proposal, MAX_LINKS_NAMED)}.",
            money=best.spend if comparison.priced else None,
            capacity=_capacity_added(scenario, proposal),
            estimate=best.estimate,
            premise=premise if is_own else sentences.new_links(terms, scenario.unit),
        )
    ]


def _capacity_added(scenario: Scenario, proposal: Proposal) -> float:
    now = {link.name: link.capacity for link in scenario.links}
    new = [link.capacity or math.inf for link in proposal.new_links]
    raised = [(link.capacity or math.inf) - was for link in proposal.upgrades if (was := now.get(link.name))]
    return sum(new) + sum(max(0.0, each) for each in raised)


def capacity_plans(scenario: Scenario, sized: CapacityPlan | None) -> list[Plan]:
    """The plan and its knee, if they were made for this very network, add something, and have been checked."""
    if sized is None or sized.scenario.fingerprint != scenario.fingerprint:
        return []
    terms = sized.terms
    ahead = [terms.growth_phrase] if terms.years and terms.growth else []
    ahead += [wording.count(len(terms.prospects), "prospect")] * bool(terms.prospects)
    return [
        Plan(
            title=title,
            action=f"add capacity to {wording.count(len(sizing.proposal.upgrades), 'existing link')}",
            detail=f"On {built_listing(sizing.proposal, MAX_LINKS_NAMED)}.",
            money=sizing.spend,
            capacity=sizing.added,
            estimate=sizing.estimate,
            outlook=wording.listing(ahead),
        )
        for title, sizing in (
            ("The capacity plan", sized.sizing),
            ("The capacity plan, up to its knee", sized.sizing.knee),
        )
        if sizing and sizing.upgrades and sizing.estimate
    ]


class Recommendation:
    """A plan for the demand to come goes first, since no other is judged on that. Then the most met, for the least."""

    def __init__(self, scenario: Scenario, today: Estimate, plans: Sequence[Plan], weigh: str) -> None:
        self._scenario = scenario
        self._today = today
        self._weigh = weigh
        are_priced = all(plan.money is not None or not plan.capacity for plan in plans)

        def merit(plan: Plan) -> tuple[float, ...]:
            met = plan.estimate.count(ACHIEVED) if plan.outlook else self._met(plan.estimate)
            return not plan.outlook, -met, (plan.money or 0.0) if are_priced else plan.capacity

        self.plans = sorted(plans, key=merit)
        self.best = next((it for it in self.plans if it.outlook or self._met(it.estimate) > self._met(today)), None)

    def _met(self, estimate: Estimate) -> float:
        return weigh_targets(self._scenario, estimate)[self._weigh].met

    def _targets(self, estimate: Estimate) -> str:
        return f"{estimate.count(ACHIEVED):,} of {len(estimate.flows):,}"

    def _unserved(self, estimate: Estimate) -> str:
        pairs = zip(self._scenario.flows, estimate.flows, strict=True)
        return wording.bandwidth(math.fsum(flow.demand * it.unavailability for flow, it in pairs), self._scenario.unit)

    def summary(self) -> list[str]:
        """For the first page."""
        best = self.best
        if best is None and self._today.feasible:
            return [markup.answer("Nothing needs building.", "The network meets every target today.", "good")]
        if best is None:
            advice = "Try more or larger links, or new adjacencies. The appendix has the plans that were tried."
            return [markup.answer("No plan that was tried meets more targets than today.", advice, "unsure")]
        facts = [("Cost", best.cost(self._scenario.unit)), *self._gain(best)]
        return [
            markup.answer(f"{best.action[0].upper()}{best.action[1:]}.", best.detail, "good"),
            markup.facts(facts),
            markup.paragraph(self._why(best)),
        ]

    def _gain(self, best: Plan) -> list[tuple[str, str]]:
        met = f"{self._targets(best.estimate)} targets met"
        missed = [flow.name for flow in best.estimate.flows if flow.verdict == UNREACHED]
        left = [("Still missed", wording.listing(missed, 3))] if missed else []
        if best.outlook:
            return [
                ("Gain", f"{met} with {best.outlook}; today, with none of that, {self._targets(self._today)}"),
                *left,
            ]
        gain = f"{met}, against {self._today.count(ACHIEVED):,} today"
        if self._weigh != "flows":
            before, after = (
                weigh_targets(self._scenario, it)[self._weigh].share for it in (self._today, best.estimate)
            )
            gain += f"; {wording.percent(after or 0)} of the {self._weigh}, against {wording.percent(before or 0)}"
        unserved = f"{self._unserved(best.estimate)} on average, against {self._unserved(self._today)} today"
        pairs = zip(self._today.flows, best.estimate.flows, strict=True)
        lost = [now.name for now, then in pairs if (now.verdict, then.verdict) == (ACHIEVED, UNREACHED)]
        return [
            ("Gain", gain),
            ("Unserved", unserved),
            *[("Newly missed", wording.listing(lost, 3))] * bool(lost),
            *left,
        ]

    def _why(self, best: Plan) -> str:
        others = [plan for plan in self.plans if plan is not best]
        if not others:
            return "It is the best of the plans that were tried, which are in the appendix. A better one may exist."
        unit = self._scenario.unit
        compared = [
            f"{plan.title}: {self._targets(plan.estimate)} targets met{self._footing(plan, best)} "
            f"({plan.cost(unit)[0].lower()}{plan.cost(unit)[1:]})."
            for plan in others
        ]
        return f"The other plans are alternatives to it, and their gains do not add up. {' '.join(compared)}"

    @staticmethod
    def _footing(plan: Plan, best: Plan) -> str:
        return ", but only on today's demand" if best.outlook and not plan.outlook else ""

    def side_by_side(self) -> list[str]:
        """For the appendix."""
        if len(self.plans) < 2:
            return []
        unit = self._scenario.unit
        most = "targets" if self._weigh == "flows" else self._weigh
        rule = f"The one that meets the most {most} is recommended and, of equals, the cheaper."
        if any(plan.outlook for plan in self.plans):
            rule = "The capacity plan is recommended, since only it is made for the demand to come."
        today = Plan("As it is today", "", "", 0.0, 0.0, self._today)
        columns: list[Column[Plan]] = [
            Column("Plan", lambda plan: plan.title, note=lambda plan: "Recommended" * (plan is self.best)),
            Column("Judged on", lambda plan: plan.outlook or "Today's demand"),
            Column("Targets met", lambda plan: self._targets(plan.estimate)),
            Column("Cost", lambda plan: plan.cost(unit)),
        ]
        return [
            markup.heading("The plans side by side"),
            markup.paragraph("Each is worked out by itself, on today's network, so their gains do not add up.", rule),
            markup.table([today, *self.plans], columns),
        ]
