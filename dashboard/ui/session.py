"""The visitor's tab, as pages see it: the working scenario, edits to it, and messages that outlast a rerun."""

import json
from collections.abc import Callable
from typing import Any
from urllib.parse import quote, unquote, urlencode

import streamlit as st
from streamlit import runtime
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard import escape
from dashboard.settings import data_folder, settings
from dashboard.state.library import DEFAULT_EXAMPLE, Library
from dashboard.state.tabs import Tab, TabRegistry
from dashboard.state.workspace import Workspace
from dashboard.ui.page import ASSETS, notice
from fave_core import InputError, Scenario

LAST_SCENARIO_COOKIE = "fave-scenario"
REGISTRY = TabRegistry()
COOKIE_SECONDS = 365 * 24 * 3600


def current_scenario() -> Scenario:
    return current_workspace().scenario


def current_workspace() -> Workspace:
    return current_tab().workspace


def current_tab() -> Tab:
    context = get_script_run_ctx()
    session = context.session_id if context else ""
    tab: Tab | None = st.session_state.get("_tab")
    if tab is None or tab.session != session:
        token = tab.token if tab else st.query_params.get("tab")
        wanted = tab.workspace.key if tab else st.query_params.get("scenario")
        tab = REGISTRY.resume(token, session, _is_connected) or Tab(_first_workspace(wanted), session)
        st.session_state["_tab"] = tab
    REGISTRY.keep(tab, _is_connected)
    if tab.epoch_of_jobs != tab.workspace.epoch:  # Another scenario has been opened.
        tab.epoch_of_jobs = tab.workspace.epoch
        REGISTRY.jobs.abandon(tab.token)
    return tab


def page_memory(name: str) -> dict[str, Any]:
    """A page's own small state. It survives a page switch and a reload, and empties when another scenario opens."""
    tab = current_tab()
    epoch, memory = tab.memory.get(name, (None, {}))
    if epoch != tab.workspace.epoch:
        memory = {}
        tab.memory[name] = (tab.workspace.epoch, memory)
    return memory


def apply_edit(label: str, change: Callable[[Scenario], Scenario]) -> None:
    """Change the working scenario as one step of undo. A refusal is shown to the user.

    Call it from a widget's callback. From the body of a page, follow it with `st.rerun()`.
    """
    workspace = current_workspace()
    attempt(lambda: workspace.apply(change(workspace.scenario), label))


def attempt(action: Callable[..., object], *arguments: object) -> None:
    """For callbacks, which run outside the page's guard: an `InputError` is shown at the top of the next run."""
    try:
        action(*arguments)
    except InputError as error:
        _errors().append(str(error))


def show_messages() -> DeltaGenerator:
    """Returns the place for errors, which is at the top of the page."""
    workspace = current_workspace()
    errors = _errors()
    # One container whether or not there is a message, so that the page below is not rebuilt when one appears.
    with (place := st.container(key="messages")):
        while errors:
            notice(errors.pop(0), "error")
    while workspace.notices:
        st.toast(escape.markdown(workspace.notices.pop(0)), duration="long")
    return place


def _first_workspace(wanted: str | None) -> Workspace:
    library = Library(data_folder(), settings().scenario)
    if not wanted and settings().scenario is None:
        remembered = unquote(str(st.context.cookies.get(LAST_SCENARIO_COOKIE, "")))
        wanted = remembered if library.find(remembered) else None
    for key in dict.fromkeys(filter(None, [wanted, library.start_key])):
        try:
            return Workspace(library, key)
        except InputError as error:
            _errors().append(str(error))
    return Workspace(library, f"example.{DEFAULT_EXAMPLE}")


def _errors() -> list[str]:
    return st.session_state.setdefault("_errors", [])


def _is_connected(session: str) -> bool:
    return runtime.exists() and runtime.get_instance().is_active_session(session)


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
