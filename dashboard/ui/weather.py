"""The controls over a weather map: what its colours show, and which risk group it picks out."""

from collections.abc import Sequence

import streamlit as st

from dashboard.ui.choices import segments, select
from dashboard.ui.navigation import LOAD_NOW, open_sites
from dashboard.ui.remembered import Remembered
from fave_core import Scenario
from fave_core.model.sites import suggested_rule

WORST_LOAD = "Worst load"
DOWNTIME = "Downtime caused"
LAYERS = (LOAD_NOW, WORST_LOAD, DOWNTIME)
# With fewer nodes than this, a map is readable without sites.
MIN_NODES_FOR_SITES_HINT = 40


def map_controls(scenario: Scenario, page: str, layer: Remembered[str]) -> tuple[str, Sequence[str]]:
    """Returns one of `LAYERS`, and the links of the risk group chosen."""
    groups = {each.name: each.links for each in scenario.risk_groups}
    group = Remembered[str | None](page, "group", None)
    chosen = group.among(groups, None)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        segments("Colours", LAYERS, layer)
        if lacks_sites(scenario):
            st.button("Group by site", icon=":material/workspaces:", on_click=open_sites)
        if groups:
            select("Risk group", [None, *groups], group, format_func=_group_label, label_visibility="collapsed")
    return layer.value, groups[chosen] if chosen else ()


def lacks_sites(scenario: Scenario) -> bool:
    nodes = scenario.nodes
    is_crowded = len(nodes) >= MIN_NODES_FOR_SITES_HINT and not any(node.site for node in nodes)
    return is_crowded and suggested_rule(scenario) is not None


def _group_label(name: str | None) -> str:
    return "Show a risk group…" if name is None else name
