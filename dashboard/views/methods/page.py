"""How good is the estimate?"""

import streamlit as st

from dashboard import tables
from dashboard.charts.methods import METHOD_NAMES
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.page import answer, caption, header, notice, row, stop_if_empty, subheading
from dashboard.ui.session import current_scenario
from dashboard.ui.tables import csv_button
from dashboard.views.methods.all_flows import cdfs, study_answer
from dashboard.views.methods.glossary import GLOSSARY
from dashboard.views.methods.one_flow import one_flow
from fave_core import study
from fave_core.estimation.estimate import DEFAULT_DEFENSIVE, WEIGHTINGS
from fave_core.estimation.study.all_flows import STUDY_SAMPLES
from fave_core.text import wording

header("Methods", "How good is the estimate?")
scenario = current_scenario()
stop_if_empty(scenario)

top = st.container()
form = Form("study", samples=STUDY_SAMPLES, max_flows=200, defensive=DEFAULT_DEFENSIVE, weights=WEIGHTINGS[0])
with form.fields(), row():
    form.number("samples", "Samples for each method", min_value=100, max_value=10_000_000, step=5000)
    form.number(
        "max_flows",
        "Flows, at most",
        min_value=1,
        step=50,
        help="Taken evenly from the list. The others still compete for capacity.",
    )
    form.number(
        "defensive",
        "Defensive share",
        min_value=0.0,
        max_value=1.0,
        step=0.05,
        help="The share of samples that can reach any state. The paper has none.",
    )
    form.choice("weights", "Mixture weights", WEIGHTINGS, format_func=str.capitalize, help="The paper's are equal.")
    form.submit("Run the study")

chosen = dict(form.values)
count = min(chosen.pop("max_flows"), len(scenario.flows))
names = [scenario.flows[k * len(scenario.flows) // count].name for k in range(count)]
with top:
    work = background(study, scenario, flows=names, **chosen)
    options = tuple(form.values.items())
    outcome = job_panel("study", work, scenario, options=options, auto=True, start=form.submitted, draw_partial=cdfs)
    if outcome:
        answer(*study_answer(outcome.value))
        for method, reason in outcome.value.refused.items():
            notice(f"{METHOD_NAMES[method]} is left out. {reason}")

overall, single, words = st.tabs(["All flows", "One flow", "What the words mean"], key="methods-tab", on_change="rerun")
if overall.open and outcome:
    with overall:
        result = outcome.value
        cdfs(result)
        subheading("What 80% of the flows reach")
        st.dataframe(tables.study_summary(result), hide_index=True)
        studied, compared = len({each.flow for each in result.rows}), len(result.comparable("mc"))
        caption(
            f"{studied:,} of {wording.count(len(outcome.scenario.flows), 'flow')} studied.",
            f"{studied - compared:,} of them fail too rarely, or never, to be compared." * (compared < studied),
            "A flow that a method never saw fail has no CV, and counts as that method's worst.",
        )
        csv_button(result.to_frame, scenario.name, "methods")
elif single.open:
    with single:
        one_flow(scenario, chosen["samples"], outcome.value if outcome else None)
elif words.open:
    words.markdown(GLOSSARY)
