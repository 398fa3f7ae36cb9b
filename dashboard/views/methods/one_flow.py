"""One flow under every method: the paper's single-flow table, and convergence."""

import streamlit as st

from dashboard.charts.methods import convergence_chart, cv_by_failure_scale_chart
from dashboard.tables.study import SINGLE_FLOW_COLUMNS, single_flow_rows
from dashboard.ui.choices import remembered_choice
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.layout import window_filling
from dashboard.ui.page import caption, subheading
from dashboard.ui.remembered import Remembered
from dashboard.ui.tables import row_table
from fave_core import Scenario
from fave_core.estimation.study.all_flows import Study
from fave_core.estimation.study.single_flow import study_flow

FLOW = Remembered("methods", "flow", "")
USUAL_METHODS = ("mc", "seed-vre", "seed-vre-plus")


def one_flow(scenario: Scenario, samples: int, study: Study | None) -> None:
    names = [flow.name for flow in scenario.flows]
    # All methods do well on a flow that one link brings down, so start with the median flow.
    ranked = sorted(study.comparable("seed-vre") if study else [], key=lambda row: row.reference or 0)
    if not FLOW.value and ranked and (typical := ranked[len(ranked) // 2].flow) in names:
        FLOW.set(typical)
    left, right = st.columns(2, gap="medium")
    with left, window_filling("one-flow-table"):
        name = remembered_choice(FLOW, "Flow", names, label_visibility="collapsed")
        work = background(study_flow, scenario, name, samples)
        outcome = job_panel("flow-study", work, scenario, options=(name, samples), auto=True, keep_outdated=False)
        rows = single_flow_rows(outcome.value.full, outcome.value.partial) if outcome else []
        row_table(
            "one-flow", rows, SINGLE_FLOW_COLUMNS, lambda row: f"{row[1].method} {row[0]}", empty="Not known yet."
        )
        if outcome is None:
            return
        found = outcome.value
        measured = f"From {samples:,} samples each, but SEED-VRE+ runs to 1% and Monte Carlo's row is from theory."
        caption(
            "Theoretical values, over every state." if found.full.exact else measured,
            "As in the paper, there is no defensive share, so a method that may lack SEEDs gives a lower bound.",
            "A CV of 0 is left out of the chart: all samples weighed the same." * (not found.full.exact),
            *found.full.refused.values(),
        )
    with right, window_filling("one-flow-charts"):
        subheading("CV as failures get rarer")
        show_figure(cv_by_failure_scale_chart(found), "cv-by-scale")
        subheading("The estimate converging, with its 95% band")
        show_figure(convergence_chart(found.full, name, USUAL_METHODS), "convergence")
