"""Merging nodes, with a warning of what that drops."""

import streamlit as st

from dashboard.ui.page import caption, notice
from dashboard.ui.session import apply_edit, current_workspace
from fave_core import Scenario
from fave_core.model.merging import Merge, merge_nodes
from fave_core.model.sites import site_members
from fave_core.text import wording

CHOSEN, EVERY_SITE = "Some nodes", "Each site into one node"
RULES = (
    "Unlike a site, a merge changes the results. The new node takes over the links and flows, fails as often as the "
    "least reliable of its nodes, and then takes down all their links at once. Paths go through the new node."
)


def merge(scenario: Scenario) -> Scenario:
    """Returns the scenario as it would be."""
    groups = _groups(scenario)
    caption(RULES)
    if not groups:
        return scenario
    found, count = merge_nodes(scenario, groups), sum(map(len, groups.values()))
    is_lossy = found.dropped_links or found.dropped_flows
    notice(_consequences(found, scenario.unit), "warning" if is_lossy else "info")
    label = f"Merge {count:,} nodes into {len(groups):,}"
    edit = (label, lambda now: merge_nodes(now, groups).scenario)
    st.button(label, type="primary", icon=":material/merge:", on_click=apply_edit, args=edit)
    return found.scenario


def _groups(scenario: Scenario) -> dict[str, list[str]]:
    members = site_members(scenario.nodes).items()
    sites = {site: [node.name for node in nodes] for site, nodes in members if len(nodes) > 1}
    ways = [CHOSEN, EVERY_SITE]
    if (
        sites
        and st.segmented_control("Merge", ways, default=CHOSEN, required=True, label_visibility="collapsed") != CHOSEN
    ):
        return sites
    key = f"merge-{current_workspace().epoch}-{len(scenario.nodes)}"
    names = st.multiselect("Nodes to merge", [node.name for node in scenario.nodes], key=key, select_all=False)
    name = st.text_input("Name of the new node", placeholder=names[0] if names else "", key=f"{key}-name").strip()
    return {name or names[0]: names} if len(names) > 1 else {}


def _consequences(found: Merge, unit: str) -> str:
    links, flows, lines = found.dropped_links, found.dropped_flows, []
    if links:
        names = wording.listing([link.name for link in links])
        lines.append(f"This drops {wording.count(len(links), 'link')} between the merged nodes: {names}.")
    if flows:
        demand = wording.bandwidth(sum(flow.demand for flow in flows), unit)
        names = wording.listing([flow.name for flow in flows])
        lines.append(f"It drops {wording.count(len(flows), 'flow')} between them, of {demand}: {names}.")
    return (
        "\n".join([*lines, "Undo brings them back."])
        if lines
        else "No link or flow runs between them, so none is dropped."
    )
