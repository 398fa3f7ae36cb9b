"""Declares the pages, and the frame around them."""

import streamlit as st

from dashboard.ui.navigation import follow_link
from dashboard.ui.page import footnote_answers, guard, set_up_frame
from dashboard.ui.session import current_scenario, keep_address, show_messages
from dashboard.ui.sidebar import sidebar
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
with guard(show_messages()):
    footnote_answers(*sentences.assumptions(current_scenario()))
    page.run()
