"""What should we build?"""

import streamlit as st

from dashboard.charts.planning import frontier_chart
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.layout import map_and_panel, window_filling
from dashboard.ui.page import header, stop_if_empty, subheading
from dashboard.ui.plans import cheapest_frontier, frontier_plan
from dashboard.ui.remembered import page_tabs
from dashboard.ui.report_panel import report_panel
from dashboard.ui.session import current_scenario
from dashboard.ui.terms import current_terms, terms_form
from dashboard.views.proposals.comparison import BUILDS_TAB, SLOT, one_proposal, proposals_answer, side_by_side
from dashboard.views.proposals.own import own_proposals
from fave_core import plan

COMPARISON_TAB, OWN_TAB, CHEAPEST_TAB = "Comparison", "Your own", "Cheapest way to meet every target"

frame = header("Proposals", "What should we build?")
scenario = current_scenario()
stop_if_empty(scenario)

top = st.container()
submitted = terms_form(scenario)
terms = current_terms(scenario)
work, options = background(plan, scenario, **vars(terms)), (terms, scenario.proposals, scenario.nodes)
outcome = job_panel(SLOT, work, scenario, options=options, auto=True, start=submitted, live=True)
with frame.tools:
    report_panel(scenario)

title, tab = page_tabs("proposals", [COMPARISON_TAB, BUILDS_TAB, OWN_TAB, CHEAPEST_TAB])
if title == CHEAPEST_TAB:
    with top:
        frontier = cheapest_frontier("cheapest", scenario, terms)
    with tab:
        picture, panel = map_and_panel()
    with picture, window_filling("cheapest-map"):
        frontier_plan("cheapest", scenario, terms, frontier)
    with panel, window_filling("cheapest-steps"):
        subheading("What each step buys")
        if frontier:
            show_figure(frontier_chart(frontier.value), "cheapest-frontier")
else:
    with top:
        proposals_answer(outcome)
    with tab:
        if title == OWN_TAB:
            own_proposals(scenario)
        elif title == COMPARISON_TAB and outcome:
            side_by_side(outcome)
        else:
            one_proposal(scenario, outcome)
