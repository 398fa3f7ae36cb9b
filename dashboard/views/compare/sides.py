"""Choosing the two scenarios to compare."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.report.page import Baseline
from dashboard.state.workspace import UNTITLED, Workspace
from dashboard.ui.choices import select
from dashboard.ui.computed import computed
from dashboard.ui.navigation import COMPARED_AFTER, COMPARED_BEFORE
from dashboard.ui.sidebar import distinct_labels
from fave_core import Scenario, scaled

# Beside the library's keys: the working scenario, the same as it was when opened, and the same with more demand.
WORKING, AS_OPENED, GROWN = "working", "as opened", "grown"
# With nothing else to compare against, the page opens on about a year's growth.
GROWTH = 0.25


def choose_sides(workspace: Workspace) -> tuple[Baseline, Baseline, bool]:
    """The scenario before, the one after, and whether that is the working one."""
    entries = [entry for entry in workspace.library.entries() if entry.key != workspace.key and not entry.damaged]
    original, name = workspace.original(), workspace.scenario.name or UNTITLED
    differs = original.scenario.availability_fingerprint != workspace.scenario.availability_fingerprint
    is_edited = differs and bool(original.scenario.nodes)
    labels = {WORKING: f"{name} (open now)"}
    if is_edited and original.key is None:
        labels[AS_OPENED] = original.label
    labels |= {GROWN: f"{name}, with {GROWTH:.0%} more demand", **distinct_labels(entries)}

    copy = next((entry.key for entry in entries if workspace.library.origin_of(entry.key) == workspace.key), GROWN)
    defaults = (original.key or AS_OPENED, WORKING) if is_edited else (WORKING, copy)
    before, after = COMPARED_BEFORE.among(labels, defaults[0]), COMPARED_AFTER.among(labels, defaults[1])
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        select("Before", labels, COMPARED_BEFORE, format_func=labels.__getitem__)
        st.button("Swap", icon=":material/swap_horiz:", on_click=_swap)
        select("After", labels, COMPARED_AFTER, format_func=labels.__getitem__)

    def side(key: str) -> Baseline:
        if key == GROWN:
            grow = partial(_grown, workspace.scenario, labels[key])
            return Baseline(
                labels[key], computed("Scaling", grow, workspace.scenario, (name, workspace.scenario.nodes))
            )
        known = {WORKING: workspace.scenario, AS_OPENED: original.scenario}
        return Baseline(name if key == WORKING else labels[key], known.get(key) or workspace.library.load(key))

    return side(before), side(after), after == WORKING


def _grown(scenario: Scenario, name: str) -> Scenario:
    return replace(scaled(scenario, demand_scale=1 + GROWTH), name=name)


def _swap() -> None:
    before, after = COMPARED_BEFORE.value, COMPARED_AFTER.value
    COMPARED_BEFORE.set(after)
    COMPARED_AFTER.set(before)
