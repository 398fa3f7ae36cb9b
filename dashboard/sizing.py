"""A capacity plan with the terms that it was made on, for the Proposals page and the report."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple, Unpack

from fave_core import Cancelled, Flow, Progress, Proposal, Scenario, Sizing, size
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.sizing.results import Point, Rule, RulesProgress
from fave_core.planning.sizing.steps import CapacitySteps
from fave_core.runtime.workers import RunOptions
from fave_core.text import sentences, wording
from fave_core.text.sentences.tuning import capacity_saving


@dataclass(frozen=True)
class SizingTerms:
    """The arguments of `size`, except that with no prices the `budget` is a capacity.

    The plan starts from the network with the changes in `metrics`, if there are any.
    """

    step: float | None = None
    growth: float = 0.0
    years: int = 0
    fixed_cost: float = 0.0
    cost_per_km: float = 0.0
    budget: float | None = None
    prospects: tuple[Flow, ...] = ()
    metrics: Proposal | None = None

    @property
    def growth_phrase(self) -> str:
        return f"{self.growth * 100:g}% growth a year for {wording.count(self.years, 'year')}"

    def steps(self, scenario: Scenario) -> CapacitySteps:
        return CapacitySteps(scenario, self.step, self.fixed_cost, self.cost_per_km)


class RulesAlone(NamedTuple):
    """What there is to show until the search has a first plan."""

    scenario: Scenario
    step: float
    priced: bool
    rules: RulesProgress


class CapacityPlan(NamedTuple):
    scenario: Scenario
    terms: SizingTerms
    sizing: Sizing
    untuned: Sizing | None = None  # on the same terms, but without their changes of metric

    @property
    def proposal(self) -> Proposal:
        """The upgrades, with any changes of metric that they count on."""
        upgrades = self.sizing.proposal
        if not (metrics := self.terms.metrics):
            return upgrades
        new = {link.name: link for link in metrics.upgrades + upgrades.upgrades}
        old = {link.name: link for link in upgrades.upgraded_from + metrics.upgraded_from}
        return replace(upgrades, upgrades=tuple(new.values()), upgraded_from=tuple(old.values()))

    @property
    def step(self) -> float:
        return self.sizing.step

    @property
    def priced(self) -> bool:
        return self.sizing.spend is not None

    @property
    def knee(self) -> "CapacityPlan | None":
        return self._replace(sizing=self.sizing.knee, untuned=None) if self.sizing.knee else None

    @property
    def meets_all_attainable(self) -> bool:
        return self.sizing.complete and self.sizing.targets_met >= self.sizing.attainable > 0

    def answer(self) -> tuple[str, str]:
        terms = self.terms
        headline, detail = sentences.sizing_answer(self.sizing, self.scenario.unit)
        if self.untuned:
            detail = f"{capacity_saving(self.untuned, self.sizing, self.scenario.unit)} {detail}"
        assumed = ["the changes of metric"] if terms.metrics else []
        if terms.years:
            assumed.append(terms.growth_phrase)
        if terms.prospects:
            assumed.append(wording.count(len(terms.prospects), "prospect"))
        if terms.budget is not None:
            assumed.append(f"a budget of {self.amount(terms.budget)}")
        if assumed:
            headline = f"With {wording.listing(assumed)}, {headline[0].lower()}{headline[1:]}"
        return headline, detail

    def amount(self, budget: float) -> str:
        return wording.bandwidth(budget, self.scenario.unit, 4) if self.sizing.spend is None else wording.number(budget)


def cost_of(plan: Sizing | Rule | Point) -> float:
    """Money or, with no prices, capacity."""
    return plan.added if plan.spend is None else plan.spend


def capacity_plan(scenario: Scenario, terms: SizingTerms, **options: Unpack[RunOptions]) -> CapacityPlan:
    """Its progress holds the rules alone at first, and then the plan so far."""
    untuned = scenario
    scenario = apply_proposal(untuned, terms.metrics) if terms.metrics else untuned
    report = options.get("progress")
    steps = terms.steps(scenario)
    shown: CapacityPlan | RulesAlone | None = None

    def progress(step: Progress) -> None:
        nonlocal shown
        if isinstance(step, RulesProgress):
            shown = RulesAlone(scenario, steps.size, steps.priced, step)
        elif isinstance(step.partial, Sizing) and getattr(shown, "sizing", None) is not step.partial:
            shown = CapacityPlan(scenario, terms, step.partial)
        if report:
            report(replace(step, partial=shown))

    options["progress"] = progress
    arguments = {name: value for name, value in vars(terms).items() if name != "metrics"}
    if not steps.priced:
        arguments["max_added"] = arguments.pop("budget")
    plan = CapacityPlan(scenario, terms, size(scenario, **arguments, **options))
    if terms.metrics and plan.sizing.complete:
        stage = "Sizing without the changes of metric"
        options["progress"] = report and (lambda step: report(Progress(stage, step.fraction, plan)))
        with suppress(Cancelled):
            without = size(untuned, **arguments, **options)
            return plan._replace(untuned=without if without.complete else None)
    return plan
