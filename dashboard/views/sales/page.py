"""Can we sell this?"""

import streamlit as st

from dashboard.ui.page import header, stop_if_empty
from dashboard.ui.session import current_scenario
from dashboard.views.sales.growth import growth
from dashboard.views.sales.headroom import headroom_heat_map, pair_headroom
from dashboard.views.sales.sale import sale_question

QUESTIONS = {"A sale": sale_question, "Headroom": pair_headroom, "Headroom map": headroom_heat_map, "Growth": growth}

header("Sales", "Can we sell this?")
scenario = current_scenario()
stop_if_empty(scenario, needs_flows=False)

top = st.container()
for tab, question in zip(st.tabs(list(QUESTIONS), key="sales-tab", on_change="rerun"), QUESTIONS.values(), strict=True):
    if tab.open:
        with tab:
            question(scenario, top)
