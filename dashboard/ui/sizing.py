"""The terms of the capacity plan, the way there from other pages, and the plan that goes into the report."""

from dataclasses import replace

import streamlit as st

from dashboard.sizing import CapacityPlan, SizingTerms
from dashboard.ui.forms import Form, typed_bandwidth
from dashboard.ui.layout import row
from dashboard.ui.navigation import go_to
from dashboard.ui.prospects import read_prospects
from dashboard.ui.remembered import open_tab
from dashboard.ui.session import page_memory
from dashboard.ui.tuning import changes_on_offer
from fave_core import Flow, Scenario
from fave_core.formats.values.quantities import parse_bandwidth, parse_number
from fave_core.planning.sizing.capacity_plan import MAX_GROWTH, MAX_YEARS
from fave_core.text import wording

CAPACITY_TAB = "Capacity plan"
BUDGET_HELP = (
    "Money where there are prices, and otherwise a capacity, such as 400G. It meets as many targets as it can."
)


def _form(scenario: Scenario) -> Form:
    smallest = min((link.capacity for link in scenario.links if link.capacity), default=1.0)
    step = "10G" if scenario.unit in wording.BIT_RATES else f"{smallest:g}"
    prices = {"fixed_cost": 0.0, "cost_per_km": 0.0}
    return Form("sizing", step=step, growth=0.0, years=0, budget="", **prices, prospects=False, tuned=False)


def sizing_form(scenario: Scenario) -> bool:
    """Returns whether it was just submitted."""
    form = _form(scenario)
    file = page_memory("prospects").get("file")
    with form.fields(), row():
        form.text("step", "Step", help="Capacity is added in whole steps, such as 10G or 100G.", width=100)
        limits = {"min_value": -99.0, "max_value": 100.0 * MAX_GROWTH}
        form.number("growth", "Growth (% a year)", **limits, step=5.0, format="%g", width=150)
        form.number("years", "Years", min_value=0, max_value=MAX_YEARS, width=130)
        form.text("budget", "Budget", placeholder="no limit", help=BUDGET_HELP, width=130)
        with st.popover("Prices"):
            step_price_fields(form)
        about = "Plan for the table of prospects on Sales too." if file else "First drop in a table of them on Sales."
        form.check("prospects", "With prospects", disabled=not file, help=about)
        if changes_on_offer(scenario):
            form.check("tuned", "After new metrics", help="Start from the changes found under Change metrics.")
        form.submit("Size the links")
    return form.submitted


def current_sizing_terms(scenario: Scenario) -> SizingTerms:
    form = _form(scenario)
    values = form.values

    def bandwidth(text: str) -> float:
        return parse_bandwidth(text, scenario.unit)

    terms = SizingTerms(
        step=form.parsed("step", "Step", bandwidth),
        growth=values["growth"] / 100,
        prospects=_prospects(scenario) if values["prospects"] else (),
        metrics=changes_on_offer(scenario) if values["tuned"] else None,
        **{key: values[key] for key in ("years", "fixed_cost", "cost_per_km")},
    )
    if terms.steps(scenario).priced:
        return replace(terms, budget=form.parsed("budget", "Budget, in money since there are prices", parse_number))
    return replace(terms, budget=form.parsed("budget", "Budget, in capacity since there are no prices", bandwidth))


def _prospects(scenario: Scenario) -> tuple[Flow, ...]:
    """The table that was dropped in on Sales, as that page reads it."""
    return read_prospects(scenario)[0] if "file" in page_memory("prospects") else ()


def set_budget(plan: CapacityPlan, budget: float | None) -> None:
    """With every digit, since a budget rounded down would not buy the plan that it was taken from."""
    unit = plan.scenario.unit
    if budget is None:
        text = ""
    elif plan.sizing.spend is None:
        text = typed_bandwidth(budget, unit)
    else:
        text = f"{budget:.14g}"
    _form(plan.scenario).fill(budget=text)


def open_capacity_plan(scenario: Scenario, growth_percent: float, years: int) -> None:
    _form(scenario).fill(growth=growth_percent, years=years)
    open_tab("proposals").set(CAPACITY_TAB)
    go_to("proposals")


def open_capacity_plan_after_tuning(scenario: Scenario) -> None:
    _form(scenario).fill(tuned=True)
    open_tab("proposals").set(CAPACITY_TAB)


def reported_plan() -> CapacityPlan | None:
    """It stays in the report once it is adopted, when the page itself has nothing left to order."""
    return page_memory("report").get("capacity plan")


def set_reported_plan(plan: CapacityPlan | None) -> None:
    page_memory("report")["capacity plan"] = plan


def step_price_fields(form: Form) -> None:
    form.number("fixed_cost", "Fixed cost of a step", min_value=0.0, help="A link's own cost comes first.")
    form.number("cost_per_km", "Cost of a step for each km", min_value=0.0)
