"""Preparing and downloading the report."""

import streamlit as st

from dashboard import escape
from dashboard.report.page import report_html
from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.terms import current_terms
from fave_core import Scenario


def report_panel(scenario: Scenario) -> None:
    terms = current_terms(scenario)
    shown = (terms, scenario.name, scenario.description, scenario.nodes, scenario.proposals)
    action = st.empty()
    start = action.button("Prepare the report", icon=":material/description:", help="One HTML file that opens offline.")
    work = background(report_html, scenario, terms)
    if outcome := job_panel("report", work, scenario, options=shown, start=start, keep_outdated=False):
        name = f"{escape.file_stem(scenario.name)}-report.html"
        action.download_button(
            "Download the report",
            outcome.value,
            name,
            "text/html",
            type="primary",
            icon=":material/download:",
            on_click="ignore",
        )
