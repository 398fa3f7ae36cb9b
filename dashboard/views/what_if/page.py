"""What happens when this fails?"""

import streamlit as st

from dashboard.charts.weather_maps import downtime_layer, load_layer, weather_map, worst_load_layer
from dashboard.ui import analyses
from dashboard.ui.figures import show_figure
from dashboard.ui.layout import map_and_panel, window_filling
from dashboard.ui.navigation import (
    AFFECTED_TAB,
    DOWN,
    LOAD_NOW,
    LOADS_TAB,
    WHAT_IF_LAYER,
    WORST_FAILURES_TAB,
    WORST_LOADS_TAB,
)
from dashboard.ui.page import answer, header, stop_if_empty
from dashboard.ui.remembered import page_tabs
from dashboard.ui.session import current_scenario
from dashboard.ui.timeline import chosen_slot, with_timeline
from dashboard.ui.weather import DOWNTIME, WORST_LOAD, map_controls
from dashboard.views.what_if import tables
from dashboard.views.what_if.impact import Impact, element_label
from dashboard.views.what_if.maintenance.view import maintenance_switch, maintenance_view
from dashboard.views.what_if.over_time import OVER_TIME_TAB, link_over_time
from dashboard.views.what_if.tables import restore_all, toggle
from fave_core.model.risks import elements

header("What if", "What happens when this fails?")
scenario = current_scenario()
stop_if_empty(scenario)

# Risk groups come first in the list, since they cannot be clicked on the map.
choices = dict.fromkeys(each.qualified_name for each in sorted(elements(scenario), key=lambda e: e.kind != "group"))
DOWN.set(down := [name for name in DOWN.value if name in choices])
if maintenance_switch():
    maintenance_view(scenario, list(choices))
    st.stop()
slot = chosen_slot(scenario)
series = None if slot is None else analyses.over_time(scenario, down)
impact = Impact(
    scenario, down, analyses.simulated(scenario, down, slot), analyses.simulated(scenario, (), slot), series
)
answer(*impact.summary())
survey = analyses.failure_survey(scenario)

picture, panel = map_and_panel()
with panel:
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        st.multiselect(
            "Down",
            choices,
            [name for name in DOWN.initial if name in choices],
            format_func=element_label,
            key=DOWN.key,
            placeholder="Click the map, or choose what is down",
            label_visibility="collapsed",
            select_all=False,
        )
        st.button("Restore all", icon=":material/restart_alt:", disabled=not down, on_click=restore_all)
    titles = [WORST_FAILURES_TAB, AFFECTED_TAB, LOADS_TAB, *([OVER_TIME_TAB] if series else []), WORST_LOADS_TAB]
    title, tab = page_tabs("what_if", titles)
    flow = None
    with tab, window_filling("what-if-table"):
        if title == WORST_FAILURES_TAB:
            tables.worst_failures(scenario, survey, down)
        elif title == AFFECTED_TAB:
            flow = tables.affected_flows(impact)
        elif title == LOADS_TAB:
            tables.link_loads(impact)
        elif title == OVER_TIME_TAB:
            link_over_time(impact, survey)
        else:
            tables.worst_loads(scenario, survey)

with picture, window_filling("what-if-map"):
    chosen, group = map_controls(scenario, "what_if", WHAT_IF_LAYER)
    if chosen == WORST_LOAD:
        layer = worst_load_layer(scenario, survey)
    elif chosen == DOWNTIME:
        reasons = analyses.downtime_reasons(analyses.current_standings(scenario))
        layer = downtime_layer(scenario, reasons.value.causes if reasons else None)
    else:
        layer = load_layer(scenario, impact.now, impact.usual, down, has_slider=True)
    figure = impact.route_map(flow) if flow and chosen == LOAD_NOW else weather_map(scenario, layer, highlighted=group)
    figure = with_timeline(figure, scenario, down) if chosen == LOAD_NOW and not flow else figure
    show_figure(figure, "what-if-map", on_click=toggle, hint="Click to take it down, or to restore it")
