"""The Network page's smaller tools: synthetic traffic, routing policy and export."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard import escape
from dashboard.ui.page import guard, working
from dashboard.ui.session import apply_edit, current_workspace
from dashboard.ui.stored_value import editing
from dashboard.views.network.bulk_edits import field, vary_traffic
from dashboard.views.network.summary import ROUTING
from fave_core import Scenario
from fave_core.formats.assembly.gravity import with_gravity_traffic
from fave_core.formats.export import EXPORT_FORMATS, export_scenario
from fave_core.text import wording

ROUTING_HELP = [
    "One least-metric path for each flow.",
    "Split equally at each hop among least-metric next hops.",
    "Each flow is judged alone, over any paths. Priority, latency, paths and max loss play no part.",
]
PARALLEL_LINKS = {"bundle": "Bundled", "separate": "Separate"}
PARALLEL_HELP = ["One next hop, with their capacities summed.", "Each is a next hop of its own."]


def traffic(scenario: Scenario) -> None:
    generating, varying = st.tabs(["Synthetic flows", "Time of day"])
    with generating, guard():
        _gravity_traffic(scenario)
    with varying, guard():
        vary_traffic(scenario)


def _gravity_traffic(scenario: Scenario) -> None:
    st.caption("Gravity traffic is for trying a network out. It is labelled synthetic wherever it is used.")
    with st.form("traffic", border=False):
        flow_count = st.number_input("Number of flows", min_value=1, value=None, placeholder="Every pair of nodes")
        peak = field("Utilization of the busiest link", "percentage", scenario, "50%")
        target = field("Availability target", "availability_target", scenario, "99.9%")
        replacing = f"Replace the {wording.count(len(scenario.flows), 'flow')}" if scenario.flows else "Generate"
        if st.form_submit_button(replacing, type="primary", disabled=not scenario.links):
            with working("Generating traffic"):
                generated = with_gravity_traffic(
                    scenario, flow_count=flow_count, peak_utilization=peak(), availability_target=target()
                )
            remark = f"Generated {wording.count(len(generated.flows), 'synthetic flow')}."
            current_workspace().apply(generated, "Generate traffic", remark)
            st.rerun()


def routing(scenario: Scenario) -> None:
    _setting(scenario, "routing", "Routing policy", ROUTING, ROUTING_HELP)
    _setting(scenario, "parallel_links", "Parallel links with the same metric", PARALLEL_LINKS, PARALLEL_HELP)


def _setting(scenario: Scenario, name: str, label: str, choices: dict[str, str], captions: list[str]) -> None:
    def change(chosen: Any) -> None:
        apply_edit(f"{label}: {choices[chosen]}", lambda old: replace(old, **{name: chosen}))

    current = getattr(scenario, name)
    values = list(choices)
    setting = editing(f"setting-{name}", current, change)
    st.radio(label, values, values.index(current), format_func=choices.__getitem__, captions=captions, **setting)


def export(scenario: Scenario) -> None:
    for name, kind in EXPORT_FORMATS.items():
        button, holds = st.columns(2, vertical_alignment="center")
        button.download_button(
            kind.label,
            partial(export_scenario, scenario, name),
            escape.file_stem(scenario.name) + kind.suffix,
            kind.media_type,
            on_click="ignore",
            width="stretch",
            disabled=bool(kind.obstacle(scenario)),
        )
        holds.caption(kind.obstacle(scenario) or kind.holds)
