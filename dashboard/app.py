"""Declares the pages, and the frame around them."""

import streamlit as st

from dashboard.ui.navigation import follow_link
from dashboard.ui.page import footnote_answers, guard, set_up_frame, warn_under_answers
from dashboard.ui.session import REGISTRY, current_tab, current_workspace, keep_address, show_messages
from dashboard.ui.sidebar import sidebar, unfinished_rows
from fave_core.text import sentences

PAGES = [
    ("overview", "Overview", "verified"),
    ("network", "Network", "hub"),
    ("availability", "Availability", "monitoring"),
    ("what_if", "What if", "bolt"),
    ("links", "Links", "cable"),
    ("proposals", "Proposals", "construction"),
    ("sales", "Sales", "handshake"),
    ("compare", "Compare", "compare_arrows"),
    ("methods", "Methods", "science"),
]

set_up_frame()
page = st.navigation(
    [
        st.Page(f"views/{name}/page.py", title=title, icon=f":material/{icon}:", url_path=name)
        for name, title, icon in PAGES
    ]
)
st.set_page_config(page_title=f"{page.title} · FAVE")
follow_link(page.url_path)
with guard(), st.sidebar:
    sidebar()
    keep_address()
with guard(show_messages()), REGISTRY.jobs.drawing_page(current_tab().token):
    workspace = current_workspace()
    is_editor = page.url_path == "network"  # Its tables show both of these, cell by cell.
    footnote_answers(*(() if is_editor else sentences.assumptions(workspace.scenario)))
    warn_under_answers("" if is_editor else unfinished_rows(workspace))
    page.run()
