"""What lets a reload, or the next visit, find the visitor's work again."""

import json
from urllib.parse import quote, urlencode

import streamlit as st

from dashboard.ui.page import ASSETS
from dashboard.ui.session import LAST_SCENARIO_COOKIE, current_tab

COOKIE_SECONDS = 365 * 24 * 3600


def keep_address() -> None:
    """Put the tab and its scenario into the address for a reload, and the scenario into a cookie for the next visit."""
    tab = current_tab()
    address = {"scenario": tab.workspace.key, "tab": tab.token}
    cookie = f"{LAST_SCENARIO_COOKIE}={quote(tab.workspace.key)}; max-age={COOKIE_SECONDS}; path=/; samesite=strict"
    with st.container(key="address"):
        # Bound widgets stay in the address across pages, but reach it only from the second run on; hence the script.
        for name, value in address.items():
            st.session_state[name] = value
            st.text_input(name, key=name, bind="query-params")
        st.html(
            f"<script>document.cookie = {json.dumps(cookie)};"
            f"history.replaceState(history.state, '', {json.dumps('?' + urlencode(address))})</script>",
            unsafe_allow_javascript=True,
        )
        st.html(f"<script>{(ASSETS / 'fill_window.js').read_text()}</script>", unsafe_allow_javascript=True)
