"""How available is each flow, and why?"""

from functools import partial

import streamlit as st

from dashboard.charts.style import ANSWER_TONES
from dashboard.ui.computed import computed
from dashboard.ui.job_panel import waiting_answer
from dashboard.ui.layout import toolbar
from dashboard.ui.navigation import FLOWS_TAB, WHY_TAB
from dashboard.ui.page import answer, header, notice, stop_if_empty
from dashboard.ui.remembered import page_tabs
from dashboard.ui.session import current_scenario
from dashboard.views.availability.convergence import convergence, how_far
from dashboard.views.availability.flows import against_targets, flows_table
from dashboard.views.availability.settings import CONVERGENCE_TAB, estimate_as_set
from dashboard.views.availability.why import why_a_flow_fails
from fave_core.estimation.estimate import DEFAULT_METHOD
from fave_core.planning.sales.diversity import shared_risks
from fave_core.text import sentences
from fave_core.text.sentences.estimates import verdict_so_far

CHARTS_TAB = "Against targets"

frame = header("Availability", "How available is each flow, and why?")
scenario = current_scenario()
stop_if_empty(scenario)

with toolbar():
    top = st.container()
    launcher = st.container(horizontal=True, width="content", gap="xsmall", wrap=False)
slot, standings = estimate_as_set(scenario, launcher)
title, tab = page_tabs("availability", [FLOWS_TAB, CHARTS_TAB, WHY_TAB, CONVERGENCE_TAB])
scale = dict(standings.options).get("demand_scale", 1) if standings else 1
premise = f"With every demand × {scale:g}. " if scale != 1 else ""

if standings is None:
    with top:
        waiting_answer(slot, "Estimating each flow's availability")
else:
    result = standings.value.estimate
    with frame.notices:
        for caveat in sentences.caveats(result) if not standings.narrowing else ():
            notice(caveat, "warning")
        if title == FLOWS_TAB and (shared := computed("Routing", partial(shared_risks, scenario), scenario)):
            notice(sentences.shared_risk_warning(shared), "warning")
    if title != WHY_TAB:
        with top:
            headline = verdict_so_far(result) if standings.narrowing else sentences.verdict(result)
            hint = "Click a flow for its route and its causes." if title == FLOWS_TAB else "Intervals are at 95%."
            if title == CONVERGENCE_TAB or result.method != DEFAULT_METHOD:
                hint = how_far(result)
            answer(headline, premise + hint, ANSWER_TONES[result.feasible], standings.status)

with tab:
    if title == WHY_TAB and standings:
        why_a_flow_fails(standings, top, premise)
    elif title == CHARTS_TAB and standings:
        against_targets(standings.value)
    elif title == CONVERGENCE_TAB:
        convergence(standings)
    else:
        flows_table(scenario, standings)
