"""How long the targets hold as demand grows."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.charts.planning import growth_chart
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import Outcome, background, waiting_answer
from dashboard.ui.layout import row, window_filling
from dashboard.ui.page import answer
from dashboard.ui.sizing import open_capacity_plan
from dashboard.views.sales.fields import live_answer
from fave_core import Scenario
from fave_core.planning.sales.growth import Growth, project_growth
from fave_core.text import wording


def growth(scenario: Scenario, top: DeltaGenerator) -> None:
    form = Form("growth", percent=20.0, years=5)
    with row():
        with form.fields(), row():
            limits = {"min_value": -99.0, "max_value": 1000.0}
            form.number("percent", "Growth (% a year)", **limits, step=5.0, format="%g", width=190)
            form.number("years", "Years", min_value=1, max_value=30, width=140)
            form.submit("Project")
        percent = form.values["percent"]
        years = form.values["years"]
        st.button(
            "Plan the capacity for this growth",
            icon=":material/arrow_forward:",
            help=f"What to order in which year, at {percent:g}% a year for {wording.count(years, 'year')}.",
            on_click=open_capacity_plan,
            args=(scenario, percent, years),
        )
    outcome = live_answer("growth", background(project_growth, scenario, percent, years), scenario, (percent, years))
    with top:
        if outcome:
            _answer(outcome, percent, years, len(scenario.flows))
        else:
            waiting_answer("growth", "Projecting the growth")
    if outcome:
        with window_filling("growth"):
            show_figure(growth_chart(outcome.value).update_xaxes(range=[-0.02 * years, 1.02 * years]), "growth")


def _answer(outcome: Outcome[Growth], percent: float, years: int, flows: int) -> None:
    found = outcome.value
    pace = f"At {percent:g}% a year"
    today = found.points[0]
    last = found.points[-1]
    horizon = wording.count(last.month, "month") if outcome.provisional else wording.count(years, "year")
    detail = f"Targets met: {today.targets_met:,} of {flows:,} today, and {last.targets_met:,} after {horizon}."
    detail += f" {last.targets_undecided:,} more are then too close to call." if last.targets_undecided else ""
    if outcome.provisional:
        answer(f"{pace}, {horizon} are projected so far.", detail, status=outcome.status)
    elif found.first_break is None:
        answer(f"{pace}, no target met today is lost within {horizon}.", detail, "good")
    else:
        headline = f"{pace}, the first target is lost within {wording.count(found.first_break, 'month')}."
        answer(headline, f"First to go: {wording.listing(found.broken, 3)}. {detail}", "bad")
