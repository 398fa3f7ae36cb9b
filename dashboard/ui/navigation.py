"""From a figure to its reason: what one page may set on another before it leads there.

Call these from a callback. The next run then opens the other page.
"""

from collections.abc import Sequence

import streamlit as st

from dashboard.ui.remembered import Remembered, open_tab

FLOWS_TAB = "Flows"
WHY_TAB = "Why a flow fails"
WORST_FAILURES_TAB = "Worst failures"
AFFECTED_TAB = "Flows"
LOADS_TAB = "Link loads"
WORST_LOADS_TAB = "Worst loads"
ALL_FLOWS = "All"
MISSED_FLOWS = "Missed"
UNATTAINABLE_FLOWS = "Capacity cannot help"
LOAD_NOW = "Load now"
SITES_TASK = "Sites"
COUNTERS_TASK = "Counters"

FLOW_FILTER = Remembered("availability", "filter", ALL_FLOWS)
FLOW_EXPLAINED = Remembered("availability", "flow", "")
# What is down on What if, by prefixed name.
DOWN = Remembered[list[str]]("what_if", "down", [])
# Where traffic varies, the time on the weather maps. None is the busiest slot.
CHOSEN_SLOT = Remembered[int | None]("weather", "slot", None)
WHAT_IF_LAYER = Remembered("what_if", "layer", LOAD_NOW)
NETWORK_TASK = Remembered("network", "task", "Edit")
NETWORK_TABLE = Remembered("network", "table", "links")
COMPARED_BEFORE = Remembered("compare", "before", "")
COMPARED_AFTER = Remembered("compare", "after", "")
_NEXT_PAGE = "_next-page"


def go_to(page: str) -> None:
    st.session_state[_NEXT_PAGE] = page


def follow_link(current_page: str) -> None:
    page = st.session_state.pop(_NEXT_PAGE, current_page)
    if page != current_page:
        st.switch_page(f"views/{page}/page.py")


def open_flows(shown: str) -> None:
    FLOW_FILTER.set(shown)
    Remembered("availability", "search", "").set("")
    open_tab("availability").set(FLOWS_TAB)
    go_to("availability")


def open_flow(name: str) -> None:
    FLOW_EXPLAINED.set(name)
    open_tab("availability").set(WHY_TAB)
    go_to("availability")


def open_failure(down: Sequence[str], tab: str = AFFECTED_TAB, slot: int | None = None) -> None:
    if slot is not None:
        CHOSEN_SLOT.set(slot)
    DOWN.set(list(down))
    WHAT_IF_LAYER.set(LOAD_NOW)
    open_tab("what_if").set(tab)
    go_to("what_if")


def open_sites() -> None:
    NETWORK_TASK.set(SITES_TASK)
    go_to("network")


def open_comparison_with_original() -> None:
    for side in (COMPARED_BEFORE, COMPARED_AFTER):
        side.set("")  # The page then starts from its defaults.
    go_to("compare")
