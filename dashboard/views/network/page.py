"""What do we have?"""

import streamlit as st

from dashboard.ui.page import answer, guard, header
from dashboard.ui.session import attempt, current_workspace
from dashboard.views.network.bulk_edits import bulk_edits
from dashboard.views.network.graph_editor import graph_editor
from dashboard.views.network.importing import IMPORTS_DONE, catalogue, import_files
from dashboard.views.network.summary import summary
from dashboard.views.network.table_editor import table_editor
from dashboard.views.network.tools import export, routing, traffic
from fave_core import Scenario

HEIGHT = 510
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
answer(*summary(scenario))

with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    mode = st.segmented_control(
        "Task",
        ["Edit", "Import", "Catalogue"],
        default="Edit",
        required=True,
        key=f"network-mode-{workspace.epoch}-{st.session_state.get(IMPORTS_DONE, 0)}",
        label_visibility="collapsed",
    )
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
elif mode == "Catalogue":
    catalogue()
else:
    columns = st.columns([2, 3] if with_drawing else 1)
    if with_drawing:
        with columns[0]:
            graph_editor(HEIGHT)
    with columns[-1]:
        with st.container(horizontal=True, wrap=False):
            table = st.segmented_control(
                "Table",
                TABLES,
                default="links",
                required=True,
                format_func=TABLES.__getitem__,
                key="network-table",
                label_visibility="collapsed",
                persist_state="session",
            )
            search = st.text_input(
                "Find",
                key=f"find-{table}-{workspace.epoch}",
                placeholder="Find by name or node",
                icon=":material/search:",
                label_visibility="collapsed",
            )
        table_editor(table, search, HEIGHT - 113)
