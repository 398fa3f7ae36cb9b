"""What do we have?"""

import streamlit as st

from dashboard.ui.choices import segments
from dashboard.ui.layout import window_filling
from dashboard.ui.navigation import COUNTERS_TASK, NETWORK_TABLE, NETWORK_TASK, SITES_TASK
from dashboard.ui.page import answer, guard, header
from dashboard.ui.session import attempt, current_workspace
from dashboard.ui.weather import lacks_sites
from dashboard.views.network.bulk_edits import bulk_edits
from dashboard.views.network.counters import counters_panel
from dashboard.views.network.deleting import deletion_question
from dashboard.views.network.graph_editor import graph_editor
from dashboard.views.network.importing import IMPORTS_DONE, catalogue, import_files
from dashboard.views.network.paths import paths_panel
from dashboard.views.network.profiles import profiles_panel
from dashboard.views.network.sites import sites_panel
from dashboard.views.network.summary import summary
from dashboard.views.network.table_editor import table_editor
from dashboard.views.network.tools import export, routing, traffic
from fave_core import Scenario

TABLES = {"nodes": "Nodes", "links": "Links", "flows": "Flows", "risk_groups": "Risk groups"}
TOOLS = [
    ("Bulk edit", "edit_note", bulk_edits),
    ("Traffic", "science", traffic),
    ("Routing", "alt_route", routing),
    ("Export", "download", export),
]

header("Network", "What do we have?")
workspace = current_workspace()
scenario = workspace.scenario
headline, detail, tone = summary(scenario)
answer(headline, detail + " For a clearer map, group the nodes under Sites." * lacks_sites(scenario), tone)
if next_task := st.session_state.pop(IMPORTS_DONE, None):
    NETWORK_TASK.set(next_task)

with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    tasks = ["Edit", "Paths", SITES_TASK, *["Profiles"] * bool(scenario.profiles), "Import", COUNTERS_TASK, "Catalogue"]
    NETWORK_TASK.among(tasks, "Edit")
    mode = segments("Task", tasks, NETWORK_TASK)
    st.button(
        "New",
        icon=":material/add:",
        help="Start an empty scenario",
        on_click=attempt,
        args=(workspace.create, Scenario()),
    )
    st.space("stretch")
    if mode == "Edit":
        with_drawing = st.toggle("Drawing", True, key="network-drawing", persist_state="session")
        st.space("xsmall")
        for label, icon, draw in TOOLS:
            with st.popover(label, icon=f":material/{icon}:"), st.container(width=380), guard():
                draw(scenario)

if mode == "Import":
    import_files()
elif mode == COUNTERS_TASK:
    counters_panel(scenario)
elif mode == "Paths":
    paths_panel(scenario)
elif mode == SITES_TASK:
    sites_panel(scenario)
elif mode == "Profiles":
    profiles_panel(scenario)
elif mode == "Catalogue":
    catalogue()
else:
    columns = st.columns([9, 11] if with_drawing else 1)
    if with_drawing:
        with columns[0], window_filling("editor"):
            graph_editor()
    with columns[-1]:
        with st.container(horizontal=True, wrap=False):
            table = segments("Table", TABLES, NETWORK_TABLE, format_func=TABLES.__getitem__)
            search = st.text_input(
                "Find",
                key=f"find-{table}-{workspace.epoch}",
                placeholder="Find by name or node",
                icon=":material/search:",
                label_visibility="collapsed",
            )
        with window_filling("network-table"):
            table_editor(table, search)
    deletion_question()
