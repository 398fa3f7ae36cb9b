"""How available is each flow, and why?"""

import streamlit as st

from dashboard import tables
from dashboard.charts.availability import availability_ccdf, intervals_chart
from dashboard.charts.methods import METHOD_NAMES
from dashboard.charts.style import ANSWER_TONES
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.page import answer, caption, header, notice, row, stop_if_empty, subheading
from dashboard.ui.session import current_scenario
from dashboard.ui.tables import csv_button, rate_column
from dashboard.views.availability.estimation import estimate_with_table
from dashboard.views.availability.why import why_a_flow_fails
from fave_core.estimation.estimate import DEFAULT_METHOD
from fave_core.text import sentences

PRECISIONS = (0.1, 0.05, 0.01, 0.005, 0.001)
# As many as have room for their names.
FLOWS_PER_CHART = 20

header("Availability", "How available is each flow, and why?")
scenario = current_scenario()
stop_if_empty(scenario)

top = st.container()
form = Form("estimate", method=DEFAULT_METHOD, precision=0.01, demand_scale=1.0, time_limit=60)
with form.fields(), row():
    form.choice("method", "Method", list(METHOD_NAMES), format_func=METHOD_NAMES.get, help="See the Methods page.")
    form.choice("precision", "Precision", PRECISIONS, format_func="± {:.1%} of downtime".format)
    form.number("demand_scale", "Demand multiplier", min_value=0.0, max_value=1000.0, step=0.1, format="%g")
    form.number("time_limit", "Time limit (s)", min_value=1, max_value=86_400, step=10)
    form.submit("Estimate")

with top:
    work = background(estimate_with_table, scenario, **form.values)
    outcome = job_panel("estimate", work, scenario, options=tuple(form.values.items()), auto=True, start=form.submitted)
    if not outcome:
        st.stop()
    found, result, multiplier = outcome.value, outcome.value.result, dict(outcome.options)["demand_scale"]
    at_multiplier = f"With every demand × {multiplier:g}. " if multiplier != 1 else ""
    answer(sentences.verdict(result), at_multiplier + sentences.provenance(result), ANSWER_TONES[result.feasible])
    for caveat in sentences.caveats(result):
        notice(caveat, "warning")

flows, charts, why = st.tabs(
    ["Flows", "Against targets", "Why a flow fails"], key="availability-tab", on_change="rerun"
)
if flows.open:
    with flows:
        columns = {
            tables.DOWNTIME: st.column_config.NumberColumn(format="%,.2f"),
            "Demand": rate_column("Demand", found.scenario.unit),
        }
        st.dataframe(found.table, hide_index=True, column_config=columns, height=min(388, 38 + 35 * len(found.table)))
        csv_button(result.to_frame, scenario.name, "availability")
elif charts.open:
    left, right = charts.columns(2, gap="medium")
    with left:
        subheading("Intervals against targets")
        picture, pages = st.container(), -(-len(found.worst_first) // FLOWS_PER_CHART)
        page = st.number_input(f"Page of {pages:,}, worst first", 1, pages, width=200) if pages > 1 else 1
        with picture:
            show_figure(
                intervals_chart(found.worst_first[(page - 1) * FLOWS_PER_CHART :][:FLOWS_PER_CHART]), "intervals"
            )
    with right:
        subheading("Availability over flows (CCDF)")
        show_figure(availability_ccdf({"Flows": result}), "ccdf")
        caption("An interval is often narrower than its marker. Point at a flow to read it.")
else:
    with why:
        why_a_flow_fails(found.scenario, found.worst_first)
