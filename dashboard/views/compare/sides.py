"""Choosing the two scenarios to compare."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.report.page import Baseline
from dashboard.state.workspace import UNTITLED, Workspace
from dashboard.ui.choices import select
from dashboard.ui.computed import computed
from dashboard.ui.navigation import COMPARED_AFTER, COMPARED_BEFORE
from dashboard.ui.session import page_memory
from dashboard.ui.sidebar import distinct_labels
from fave_core import Scenario, scaled, with_fixed_traffic
from fave_core.model.scenario import traffic_varies

# Beside the library's keys: the working scenario, and the same as when opened, with more demand, or with fixed traffic.
WORKING = "working"
AS_OPENED = "as opened"
GROWN = "grown"
FIXED = "fixed"
NOT_CHOSEN = "not chosen"
# About a year's growth. It is on offer, but the page never opens on a scenario that nobody made.
GROWTH = 0.25


def choose_sides(workspace: Workspace) -> tuple[Baseline | None, Baseline | None, bool]:
    """The scenario before, the one after, and whether that is the working one. A side not yet chosen is None."""
    library = workspace.library
    entries = [entry for entry in library.entries() if entry.key != workspace.key and not entry.damaged]
    original = workspace.original()
    name = workspace.scenario.name or UNTITLED
    differs = original.scenario.availability_fingerprint != workspace.scenario.availability_fingerprint
    is_edited = differs and bool(original.scenario.nodes)
    copy = next((entry.key for entry in entries if library.origin_of(entry.key) == workspace.key), NOT_CHOSEN)
    defaults = (original.key or AS_OPENED, WORKING) if is_edited else (WORKING, copy)

    labels = {NOT_CHOSEN: "Choose a scenario"} if NOT_CHOSEN in defaults else {}
    labels[WORKING] = f"{name} (open now)"
    if is_edited and original.key is None:
        labels[AS_OPENED] = original.label
    if traffic_varies(workspace.scenario):
        labels[FIXED] = f"{name}, with fixed traffic"
    labels |= {GROWN: f"{name}, with {GROWTH:.0%} more demand", **distinct_labels(entries)}

    _follow_defaults(defaults)
    before = COMPARED_BEFORE.among(labels, defaults[0])
    after = COMPARED_AFTER.among(labels, defaults[1])
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        select("Before", labels, COMPARED_BEFORE, format_func=labels.__getitem__)
        st.button("Swap", icon=":material/swap_horiz:", on_click=_choose, args=(after, before))
        select("After", labels, COMPARED_AFTER, format_func=labels.__getitem__)

    def side(key: str) -> Baseline | None:
        if key == NOT_CHOSEN:
            return None
        if key in (GROWN, FIXED):
            make = partial(_variant, workspace.scenario, key, labels[key])
            variant = computed("Scaling", make, workspace.scenario, (key, name, workspace.scenario.nodes))
            return Baseline(labels[key], variant)
        known = {WORKING: workspace.scenario, AS_OPENED: original.scenario}
        return Baseline(name if key == WORKING else labels[key], known.get(key) or library.load(key))

    return side(before), side(after), after == WORKING


def _follow_defaults(defaults: tuple[str, str]) -> None:
    """The first edit gives the page a new pair to open on, which replaces whatever was compared before it."""
    memory = page_memory("compare")
    if memory.setdefault("defaults", defaults) != defaults:
        memory["defaults"] = defaults
        _choose(*defaults)


def _variant(scenario: Scenario, key: str, name: str) -> Scenario:
    changed = with_fixed_traffic(scenario) if key == FIXED else scaled(scenario, demand_scale=1 + GROWTH)
    return replace(changed, name=name)


def _choose(before: str, after: str) -> None:
    COMPARED_BEFORE.set(before)
    COMPARED_AFTER.set(after)
