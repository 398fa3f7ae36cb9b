"""The pipeline month by month, and the step and prices that its capacity is bought on."""

from datetime import date

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.charts.planning import carry_chart, revenue_chart
from dashboard.tables.columns import Column
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import Form, typed_bandwidth
from dashboard.ui.job_panel import background, waiting_answer
from dashboard.ui.layout import row, window_filling
from dashboard.ui.page import answer, subheading
from dashboard.ui.sizing import current_sizing_terms, step_price_fields
from dashboard.ui.tables import row_table
from dashboard.views.sales.fields import PROTECT_MISSED, live_answer
from fave_core import Deal, InputError, Scenario
from fave_core.formats.values.deal_terms import parse_calendar_month
from fave_core.formats.values.quantities import parse_bandwidth
from fave_core.model.deals import MAX_MONTHS
from fave_core.planning.sales.projection import Order, project_pipeline
from fave_core.planning.sales.upgrades import StepTerms
from fave_core.text import wording
from fave_core.text.sentences.pipeline import month_name, order_deadline, projection_answer

MONTH_HELP = "The month in which the network is as it is now. By default, the earliest start."


def _step_form(scenario: Scenario) -> Form:
    """It starts as the capacity plan's."""
    terms = current_sizing_terms(scenario)
    step = "" if terms.step is None else typed_bandwidth(terms.step, scenario.unit)
    return Form("deal-steps", step=step, fixed_cost=terms.fixed_cost, cost_per_km=terms.cost_per_km)


def step_form(scenario: Scenario) -> None:
    form = _step_form(scenario)
    with form.popover("Step and prices"), form.fields():
        form.text("step", "Step", help="Capacity is added in whole steps, such as 10G or 100G.")
        step_price_fields(form)
        form.submit("Apply")


def step_terms(scenario: Scenario) -> StepTerms:
    form = _step_form(scenario)
    step = form.parsed("step", "Step", lambda text: parse_bandwidth(text, scenario.unit))
    return StepTerms(step, form.values["fixed_cost"], form.values["cost_per_km"])


def _form() -> Form:
    return Form("projection", months=12, percent=20.0, lead=3, this_month="")


def this_month() -> date | None:
    """A faulty one is reported beside its field, which must still be drawn."""
    try:
        return _form().parsed("this_month", "This month", parse_calendar_month)
    except InputError:
        return None


def projection(scenario: Scenario, deals: tuple[Deal, ...], first: date | None, top: DeltaGenerator) -> None:
    form = _form()
    with row():
        with form.fields(), row():
            form.number("months", "Months", min_value=1, max_value=MAX_MONTHS, width=125)
            limits = {"min_value": -99.0, "max_value": 1000.0}
            form.number("percent", "Growth (% a year)", **limits, step=5.0, format="%g", width=150)
            form.number("lead", "Lead time (months)", min_value=0, max_value=MAX_MONTHS, width=150)
            hint = month_name(0, first) if first else "such as 2027-03"
            form.text("this_month", "This month", placeholder=hint, help=MONTH_HELP, width=130)
            form.submit("Project")
        step_form(scenario)
    if form.submitted:
        st.rerun()  # The table was read for the month that had been given before.
    form.parsed("this_month", "This month", parse_calendar_month)
    asked = (deals, form.values["months"], form.values["percent"] / 100, form.values["lead"], step_terms(scenario))
    protect = PROTECT_MISSED.value
    work = background(project_pipeline, scenario, *asked, protect_missed=protect)
    outcome = live_answer("projection", work, scenario, (asked, scenario.nodes, protect))
    with top:
        if outcome is None:
            waiting_answer("projection", "Projecting the pipeline")
            return
        found = outcome.value
        status = "Still projecting" if outcome.narrowing else outcome.status
        answer(*projection_answer(found, scenario.unit, first), status=status)
    left, right = st.columns(2)
    with left, window_filling("projection"):
        show_figure(revenue_chart(found.months, first), "pipeline-revenue")
        show_figure(carry_chart(found.months, first), "pipeline-chance")
    with right, window_filling("orders"):
        subheading("What to order, should every deal be won")
        priced = any(order.spend is not None for order in found.orders)
        row_table(
            "orders",
            found.orders,
            _columns(scenario.unit, first, priced=priced),
            lambda order: f"{order.needed_in} {order.link}",
            empty="Not known yet." if outcome.provisional else "Nothing.",
        )


def _columns(unit: str, first: date | None, *, priced: bool) -> list[Column[Order]]:
    columns: list[Column[Order]] = [
        Column("Link", lambda order: order.link, wraps=True),
        Column("Add", lambda order: wording.bandwidth(order.added, unit), lambda order: order.added),
        Column("Order by", lambda order: order_deadline(order, first), lambda order: order.order_by),
        Column("Needed in", lambda order: month_name(order.needed_in, first), lambda order: order.needed_in),
        Column("Spend", lambda order: wording.number(order.spend or 0.0), lambda order: order.spend or 0.0),
    ]
    return columns if priced else columns[:-1]
