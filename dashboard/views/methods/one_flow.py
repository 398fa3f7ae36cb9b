"""One flow under every method: the paper's single-flow table, and convergence."""

import streamlit as st

from dashboard import tables
from dashboard.charts.methods import METHOD_NAMES, convergence_chart, cv_by_failure_scale_chart
from dashboard.ui.choices import remembered_choice
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.page import caption, subheading
from dashboard.ui.session import page_memory
from fave_core import Scenario
from fave_core.estimation.study.all_flows import Study
from fave_core.estimation.study.single_flow import study_flow


def one_flow(scenario: Scenario, samples: int, study: Study | None) -> None:
    # All methods do well on a flow that one link brings down, so start with the median flow.
    names, ranked = (
        [flow.name for flow in scenario.flows],
        sorted(study.comparable("mc") if study else [], key=lambda row: row.reference or 0),
    )
    if ranked and (typical := ranked[len(ranked) // 2].flow) in names:
        page_memory("methods").setdefault("Flow", typical)
    name = remembered_choice("methods", "Flow", names, width=360)
    outcome = job_panel(
        "flow-study", background(study_flow, scenario, name, samples), scenario, options=(name, samples), auto=True
    )
    if not outcome or outcome.outdated:
        return
    found = outcome.value
    table = tables.single_flow(found.full, found.partial)
    st.dataframe(table, hide_index=True, height="content")
    caption(
        "Theoretical values, over every state." if found.full.exact else f"Measured on {samples:,} samples each.",
        "There is no defensive share here, as in the paper, so a method that may lack SEEDs gives a lower bound.",
        "A measured CV of 0 means that all samples weighed the same; it is left out of the chart."
        * (not found.full.exact),
        *found.full.refused.values(),
    )
    left, right = st.columns(2, gap="medium")
    with left:
        subheading("CV as failures get rarer")
        show_figure(cv_by_failure_scale_chart(found), "shrinking")
    with right:
        subheading("The estimate converging, with its 95% band")
        methods = [summary.method for summary in found.full.summaries]
        usual = [method for method in ("mc", "seed-vre", "seed-vre-plus") if method in methods]
        picture = st.container()
        shown = st.pills(
            "Methods",
            methods,
            selection_mode="multi",
            default=usual,
            format_func=METHOD_NAMES.__getitem__,
            label_visibility="collapsed",
        )
        with picture:
            show_figure(convergence_chart(found.full, name, shown), "convergence")
