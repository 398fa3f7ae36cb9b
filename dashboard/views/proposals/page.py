"""What should we build?"""

import streamlit as st

from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.page import answer, caption, header, notice, stop_if_empty
from dashboard.ui.plans import cheapest_panel
from dashboard.ui.report_panel import report_panel
from dashboard.ui.session import current_scenario
from dashboard.ui.terms import current_terms, terms_form
from dashboard.views.proposals.comparison import compare_proposals, distributions, one_proposal, proposals_table
from dashboard.views.proposals.own import own_proposals
from fave_core.text import sentences

header("Proposals", "What should we build?")
scenario = current_scenario()
stop_if_empty(scenario)

top = st.container()
submitted = terms_form(scenario)
terms = current_terms(scenario)
caption(sentences.new_links(terms, scenario.unit))
with top:
    outcome = job_panel(
        "proposals",
        background(compare_proposals, scenario, terms),
        scenario,
        options=(terms, scenario.proposals, scenario.nodes),
        auto=True,
        start=submitted,
        draw_partial=lambda so_far: proposals_table(scenario, so_far),
    )
    if outcome:
        comparison = outcome.value.comparison
        best = sentences.best_proposal(comparison)
        answer(*sentences.proposal_answer(comparison), "good" if best.feasible else "neutral")
        for warning in sentences.proposal_warnings(outcome.scenario, comparison):
            notice(warning, "warning")

titles = ["Comparison", "What each builds", "Your own", "Cheapest way to meet every target"]
overall, details, own, cheapest = st.tabs(titles, key="proposals-tab", on_change="rerun")
if overall.open and outcome:
    with overall:
        proposals_table(outcome.scenario, comparison)
        distributions(outcome.scenario, outcome.value)
elif details.open and outcome:
    with details:
        one_proposal(outcome.scenario, comparison, outdated=outcome.outdated)
elif own.open:
    with own:
        own_proposals(scenario)
elif cheapest.open:
    with cheapest:
        cheapest_panel("cheapest", scenario, terms, "Find the cheapest plan")
report_panel(scenario)
