"""How good is the estimate?"""

import streamlit as st

from dashboard.charts.methods import METHOD_NAMES
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import background, job_panel, waiting_answer
from dashboard.ui.page import answer, header, notice, stop_if_empty
from dashboard.ui.remembered import page_tabs
from dashboard.ui.session import current_scenario
from dashboard.views.methods.tabs import GLOSSARY, all_flows, one_flow, study_answer
from fave_core import study
from fave_core.estimation.estimate import DEFAULT_DEFENSIVE, WEIGHTINGS
from fave_core.estimation.study.all_flows import STUDY_SAMPLES

ALL_TAB = "All flows"
ONE_TAB = "One flow"
WORDS_TAB = "What the words mean"
# Each is drawn as soon as it is measured, so those that people come for go first.
METHODS_IN_ORDER = ("seed-vre", "mc", "seed-vre-plus", "seed-bre", "seed-zv", "is")
# Enough for smooth curves. The paper's samplers slow down with each flow.
DEFAULT_MAX_FLOWS = 200

frame = header("Methods", "How good is the estimate?")
scenario = current_scenario()
stop_if_empty(scenario)

form = Form(
    "study", samples=STUDY_SAMPLES, max_flows=DEFAULT_MAX_FLOWS, defensive=DEFAULT_DEFENSIVE, weights=WEIGHTINGS[0]
)
with frame.tools, form.popover("Settings"), form.fields():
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
work = background(study, scenario, METHODS_IN_ORDER, flows=names, **chosen)
options = tuple(form.values.items())
outcome = job_panel("study", work, scenario, options=options, auto=True, start=form.submitted, live=True)
if outcome is None:
    waiting_answer("study", "Running each method on the same flows")
elif outcome.provisional:
    done = ", ".join(METHOD_NAMES[each.method] for each in outcome.value.summaries)
    answer("The methods appear as each is measured.", f"So far: {done}.", status=outcome.status)
else:
    answer(*study_answer(outcome.value), status=outcome.status)
    with frame.notices:
        for method, reason in outcome.value.refused.items():
            notice(f"{METHOD_NAMES[method]} is left out. {reason}")

title, tab = page_tabs("methods", [ALL_TAB, ONE_TAB, WORDS_TAB])
with tab:
    if title == ONE_TAB:
        one_flow(scenario, chosen["samples"], outcome.value if outcome else None)
    elif title == ALL_TAB and outcome:
        all_flows(outcome)
    else:  # Also something to read until the first method is in.
        for column, part in zip(st.columns(2, gap="large"), GLOSSARY, strict=True):
            column.markdown(part)
