"""Preparing and downloading the report."""

import streamlit as st

from dashboard import escape
from dashboard.report.page import Baseline, report_html
from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.layout import download_button
from dashboard.ui.session import current_workspace
from dashboard.ui.sizing import reported_plan
from dashboard.ui.terms import current_terms, current_weighing
from dashboard.ui.tuning import reported_changes
from fave_core import Scenario


def report_panel(scenario: Scenario, baseline: Baseline | None = None) -> None:
    """By default the report is set against the network before a plan was adopted, or else against the original."""
    if baseline is None:
        earlier = current_workspace().before_adoption() or current_workspace().original()
        baseline = Baseline(earlier.label, earlier.scenario)
    terms = current_terms(scenario)
    weigh = current_weighing(scenario)
    sized = reported_plan()
    tuned = reported_changes()
    drawn = (scenario.name, scenario.description, scenario.nodes, scenario.proposals)
    action = st.empty()
    start = action.button("Prepare the report", icon=":material/description:", help="One HTML file that opens offline.")
    work = background(report_html, scenario, terms, baseline=baseline, weigh=weigh, sized=sized, tuned=tuned)
    options = (terms, weigh, sized, tuned, drawn, baseline.identity)
    if outcome := job_panel("report", work, scenario, options=options, start=start, keep_outdated=False):
        name = f"{escape.file_stem(scenario.name)}-report.html"
        with action:
            download_button("Download the report", outcome.value, name, "text/html", type="primary")
