"""A capacity plan with the terms that it was made on, for the Proposals page and the report."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Unpack

from fave_core import Flow, Progress, Scenario, Sizing, size
from fave_core.planning.sizing.results import Point, Rule
from fave_core.planning.sizing.steps import CapacitySteps
from fave_core.runtime.workers import RunOptions
from fave_core.text import sentences, wording


@dataclass(frozen=True)
class SizingTerms:
    """The arguments of `size`, except that with no prices the `budget` is a capacity."""

    step: float | None = None
    growth: float = 0.0
    years: int = 0
    fixed_cost: float = 0.0
    cost_per_km: float = 0.0
    budget: float | None = None
    prospects: tuple[Flow, ...] = ()

    def steps(self, scenario: Scenario) -> CapacitySteps:
        return CapacitySteps(scenario, self.step, self.fixed_cost, self.cost_per_km)


class CapacityPlan(NamedTuple):
    scenario: Scenario
    terms: SizingTerms
    sizing: Sizing

    @property
    def meets_all_attainable(self) -> bool:
        return self.sizing.complete and self.sizing.targets_met >= self.sizing.attainable > 0

    def answer(self) -> tuple[str, str]:
        terms = self.terms
        headline, detail = sentences.sizing_answer(self.sizing, self.scenario.unit)
        assumed = []
        if terms.years:
            assumed.append(f"{terms.growth * 100:g}% growth a year for {wording.count(terms.years, 'year')}")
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
    """Its progress holds the plan so far."""
    report = options.get("progress")

    def progress(step: Progress) -> None:
        if report:
            so_far = CapacityPlan(scenario, terms, step.partial) if isinstance(step.partial, Sizing) else None
            report(replace(step, partial=so_far))

    options["progress"] = progress
    arguments = dict(vars(terms))
    if not terms.steps(scenario).priced:
        arguments["max_added"] = arguments.pop("budget")
    return CapacityPlan(scenario, terms, size(scenario, **arguments, **options))
