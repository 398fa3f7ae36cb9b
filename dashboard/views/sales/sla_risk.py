"""The whole book's chance of breaching its SLAs, the credits to expect, and the terms that a quote shares."""

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.sla_outlook import Outlook, SlaTerms, sla_outlook
from dashboard.tables.columns import Column
from dashboard.tables.sla import risk_columns
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import background, waiting_answer
from dashboard.ui.layout import row, window_filling
from dashboard.ui.navigation import open_flow
from dashboard.ui.page import answer, subheading
from dashboard.ui.tables import csv_button, row_table
from dashboard.views.sales.fields import live_answer
from fave_core import Flow, Scenario
from fave_core.formats.values.quantities import parse_duration
from fave_core.planning.sla.breach_risk import DEFAULT_CREDIT, PERIOD_HOURS, lacking_repair_times
from fave_core.text import wording
from fave_core.text.sentences.estimates import flow_title
from fave_core.text.sentences.sla import riskiest_first, sla_answer

COUNTS = {"unserved": "Any shortfall", "disconnected": "Only a total outage"}
FLOW_COLUMNS: list[Column[Flow]] = [
    Column("Flow", flow_title, wraps=True),
    Column("Target", lambda flow: wording.target(flow.availability_target), lambda flow: flow.availability_target),
]


def sla_terms(scenario: Scenario) -> SlaTerms | None:
    """Draws the form. None until there is a repair time for every risk."""
    form = Form("sla", mttr="", count="unserved", percent=100 * DEFAULT_CREDIT)
    lacking = lacking_repair_times(scenario)
    with form.fields(), row():
        if lacking:
            help = f"For the {wording.count(len(lacking), 'risk')} with no repair time in the scenario."
            form.text("mttr", "Repair time", placeholder="such as 4 h", width=110, help=help)
        form.choice("count", "Downtime is", list(COUNTS), format_func=COUNTS.get, width=190)
        form.number("percent", "Credit (%)", min_value=0.0, max_value=100.0, step=5.0, format="%g", width=90)
        form.submit("Simulate")
    hours = form.parsed("mttr", "Repair time", lambda text: parse_duration(text, "h")) if lacking else None
    if lacking and hours is None:
        return None
    return SlaTerms(hours, form.values["count"], round(form.values["percent"] / 100, 12))


def repair_time_request(scenario: Scenario) -> str:
    lacking = [risk.name for risk in lacking_repair_times(scenario)]
    return f"The scenario has no repair time for {wording.listing(lacking, 3)}. Type one, and press Simulate."


def sla_risk(scenario: Scenario, top: DeltaGenerator) -> None:
    line = st.container(horizontal=True, vertical_alignment="bottom", wrap=False)
    with line:
        terms = sla_terms(scenario)
    outcome = live_answer("sla", background(sla_outlook, scenario, terms), scenario, terms) if terms else None
    with top:
        if terms is None:
            answer("How long does a repair take?", repair_time_request(scenario))
        elif outcome is None:
            waiting_answer("sla", "Simulating months")
        else:
            headline, detail = sla_answer(outcome.value.month)
            is_year_rough = outcome.value.year and not (outcome.value.year.converged or outcome.provisional)
            answer(
                headline,
                detail + (" The yearly intervals are wider than 5%." if is_year_rough else ""),
                status=outcome.status,
            )
    if outcome:
        with line:
            csv_button(lambda: _frame(outcome.value), scenario.name, "sla", disabled=outcome.provisional)
        with window_filling("sla-table"):
            _table(scenario, outcome.value, refining=outcome.narrowing)
    elif terms is None:
        with window_filling("sla-table"):
            _allowances(scenario)


def _allowances(scenario: Scenario) -> None:
    """What is known without a repair time."""

    def allowed(period: str) -> Column[Flow]:
        def seconds(flow: Flow) -> float:
            return (1 - flow.availability_target) * PERIOD_HOURS[period] * 3600

        return Column(f"Downtime allowed a {period}", lambda flow: wording.duration(seconds(flow)), seconds)

    subheading("What each target allows", "How often that is exceeded depends on how long each outage lasts.")
    rows = sorted(scenario.flows, key=lambda flow: -flow.availability_target)
    columns = [*FLOW_COLUMNS, *map(allowed, PERIOD_HOURS)]
    row_table("sla-allowances", rows, columns, lambda flow: flow.name, on_click=open_flow)


def _table(scenario: Scenario, outlook: Outlook, *, refining: bool) -> None:
    flows = {flow.name: flow for flow in scenario.flows}
    has_credits = outlook.month.expected_credit is not None
    columns: list[Column[Flow]] = [
        *FLOW_COLUMNS,
        *risk_columns(lambda flow: outlook.rows[flow.name], credits=has_credits, intervals=True),
    ]
    rows = [flows[risk.name] for risk in riskiest_first(outlook.month)]
    row_table("sla-risk", rows, columns, lambda flow: flow.name, on_click=open_flow, refining=refining)


def _frame(outlook: Outlook) -> pd.DataFrame:
    return pd.concat([risk.to_frame().assign(period=risk.period) for risk in (outlook.month, outlook.year) if risk])
