"""What happens when this fails?"""

from functools import partial

import streamlit as st

from dashboard.ui.computed import computed
from dashboard.ui.figures import show_figure
from dashboard.ui.page import answer, header, stop_if_empty
from dashboard.ui.session import current_scenario, page_memory
from dashboard.views.what_if.failure_map import failure_map
from dashboard.views.what_if.impact import Impact, element_label
from dashboard.views.what_if.tables import flows_table, loads_table, single_failures_table
from fave_core.model.risks import elements
from fave_core.routing.simulation import Simulation, simulate

header("What if", "What happens when this fails?")
scenario = current_scenario()
stop_if_empty(scenario)

memory = page_memory("what-if")
# Risk groups come first in the list, since they cannot be clicked on the map.
choices = dict.fromkeys(each.qualified_name for each in sorted(elements(scenario), key=lambda e: e.kind != "group"))
down = [name for name in memory.get("down", []) if name in choices]


def apply_failure(names: list[str]) -> None:
    memory["down"] = names


def take_down(names: list[str]) -> None:
    memory.update(down=names, changes=memory.get("changes", 0) + 1)


def toggle(name: str) -> None:
    take_down([other for other in down if other != name] if name in down else [*down, name])


def simulated(names: list[str]) -> Simulation:
    return computed("Routing", partial(simulate, scenario, names), scenario, tuple(sorted(names)))


with st.container():
    impact = Impact(scenario, down, simulated(down), simulated([]))
    answer(*impact.summary())

with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
    st.session_state["down"] = down
    st.multiselect(
        "Down",
        choices,
        format_func=element_label,
        key="down",
        on_change=lambda: take_down(st.session_state["down"]),
        placeholder="Click a link or node on the map to take it down, or choose links, nodes and risk groups here",
        label_visibility="collapsed",
        select_all=False,
    )
    st.button("Restore all", icon=":material/restart_alt:", disabled=not down, on_click=take_down, args=([],))

map_column, table_column = st.columns(2)
with table_column:
    flows, loads, worst = st.tabs(
        ["Affected flows", "Link loads", "Worst load on each link"], key="what-if-table", on_change="rerun"
    )
    flow = None
    if flows.open:
        with flows:
            flow = flows_table(impact)
    elif loads.open:
        with loads:
            loads_table(impact)
    else:
        with worst:
            single_failures_table(scenario, apply_failure, memory.get("changes", 0))
with map_column:
    show_figure(failure_map(impact, flow, width=510, height=480), "what-if-map", on_click=toggle)
