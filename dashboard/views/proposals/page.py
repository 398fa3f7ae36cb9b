"""What should we build?"""

import streamlit as st

from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.page import header, stop_if_empty
from dashboard.ui.plans import cheapest_frontier
from dashboard.ui.remembered import page_tabs
from dashboard.ui.report_panel import report_panel
from dashboard.ui.session import current_scenario
from dashboard.ui.sizing import CAPACITY_TAB, sizing_form
from dashboard.ui.terms import current_terms, current_weighing, terms_form
from dashboard.ui.tuning import tuning_form
from dashboard.views.proposals.capacity import capacity_answer, capacity_details, current_capacity_plan
from dashboard.views.proposals.cheapest import cheapest_details
from dashboard.views.proposals.comparison import (
    BUILDS_TAB,
    COMPARISON_TAB,
    SLOT,
    one_proposal,
    proposals_answer,
    side_by_side,
)
from dashboard.views.proposals.own import own_proposals
from dashboard.views.proposals.tuning import TUNING_TAB, current_metric_plan, metrics_answer, metrics_details
from dashboard.views.proposals.unattainable import unattainable_answer, unattainable_details
from fave_core import plan

OWN_TAB = "Your own"
CHEAPEST_TAB = "Cheapest way to meet every target"
# Each with its answer and its content.
SIZING_TABS = {
    CAPACITY_TAB: (capacity_answer, capacity_details),
    "Where capacity cannot help": (unattainable_answer, unattainable_details),
}

frame = header("Proposals", "What should we build?")
scenario = current_scenario()
stop_if_empty(scenario)

top = st.container()
form = st.container()
title, tab = page_tabs("proposals", [COMPARISON_TAB, BUILDS_TAB, OWN_TAB, CHEAPEST_TAB, TUNING_TAB, *SIZING_TABS])
with form:
    if title in SIZING_TABS:
        submitted = sizing_form(scenario)
    elif title == TUNING_TAB:
        submitted = tuning_form(scenario)
    else:
        submitted = terms_form(scenario, limited=title != CHEAPEST_TAB)

if title in SIZING_TABS:
    sized = current_capacity_plan(scenario, start=submitted)
    show_answer, show_details = SIZING_TABS[title]
    with top:
        show_answer(sized)
    with tab:
        show_details(scenario, sized)
elif title == TUNING_TAB:
    tuned = current_metric_plan(scenario, start=submitted)
    with top:
        metrics_answer(tuned)
    with tab:
        metrics_details(scenario, tuned)
elif title == CHEAPEST_TAB:
    terms = current_terms(scenario)
    with top:
        frontier = cheapest_frontier("cheapest", scenario, terms)
    with tab:
        cheapest_details(scenario, terms, frontier)
else:
    terms = current_terms(scenario)
    weigh = current_weighing(scenario)
    work = background(plan, scenario, **vars(terms), weigh=weigh)
    options = (terms, weigh, scenario.proposals, scenario.nodes)
    outcome = job_panel(SLOT, work, scenario, options=options, auto=True, start=submitted, live=True)
    with top:
        proposals_answer(outcome)
    with tab:
        if title == OWN_TAB:
            own_proposals(scenario, outcome)
        elif title == COMPARISON_TAB and outcome:
            side_by_side(outcome)
        else:
            one_proposal(scenario, outcome)

with frame.tools:
    report_panel(scenario)
