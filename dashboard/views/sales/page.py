"""Can we sell this?"""

import streamlit as st

from dashboard.ui.page import header, stop_if_empty
from dashboard.ui.remembered import page_tabs
from dashboard.ui.session import current_scenario
from dashboard.views.sales.fields import PIPELINE_TAB, SALE_TAB, protection_switch
from dashboard.views.sales.growth import growth
from dashboard.views.sales.headroom import headroom_everywhere
from dashboard.views.sales.pipeline import pipeline_question
from dashboard.views.sales.sale import sale_question
from dashboard.views.sales.sla_risk import sla_risk

QUESTIONS = {
    SALE_TAB: sale_question,
    PIPELINE_TAB: pipeline_question,
    "Headroom map": headroom_everywhere,
    "Growth": growth,
    "SLA risk": sla_risk,
}

frame = header("Sales", "Can we sell this?")
scenario = current_scenario()
stop_if_empty(scenario, needs_flows=False)

top = st.container()
title, tab = page_tabs("sales", list(QUESTIONS))
with frame.tools:
    protection_switch(disabled=QUESTIONS[title] in (growth, sla_risk))
with tab:
    QUESTIONS[title](scenario, top)
