"""Giving nodes their site, in bulk, from a part of their names."""

from typing import Any

import streamlit as st

from dashboard.tables.columns import Column
from dashboard.ui.layout import row
from dashboard.ui.page import caption
from dashboard.ui.remembered import open_tab
from dashboard.ui.session import apply_edit, current_workspace
from dashboard.ui.tables import row_table
from fave_core import Node, Scenario
from fave_core.model.sites import SiteRule, site_members, sites_by_rule, suggested_rule, unplaced, with_sites
from fave_core.text import wording

GROUP_TAB, PLACE_TAB = "Group by name", "Place by city"
RULES: dict[Any, str] = {
    None: "The sites as they are",
    "stem": "The name without its last number",
    "part": "One part of the name",
    "last": "The last part of the name",
    "letters": "The first letters of the name",
}
NUMBER_LABELS = {"part": "Which part", "last": "From the end", "letters": "How many"}
# As in an airport code.
DEFAULT_LETTERS = 3
COLUMNS: list[Column[tuple[str, list[Node]]]] = [
    Column("Site", lambda site: site[0], note=lambda site: wording.listing([n.name for n in site[1]], 2), wraps=True),
    Column("Nodes", lambda site: f"{len(site[1]):,}", lambda site: len(site[1])),
]


def group_by_name(scenario: Scenario) -> Scenario:
    """Returns the scenario as it would be."""
    has_sites = any(node.site for node in scenario.nodes)
    rule = _rule(None if has_sites else suggested_rule(scenario) or SiteRule("stem"), has_sites=has_sites)
    sites = sites_by_rule(scenario.nodes, rule) if rule else {}
    grouped = with_sites(scenario, sites) if sites else scenario
    members = sorted(site_members(grouped.nodes).items(), key=lambda site: -len(site[1]))
    row_table(
        "sites",
        members,
        COLUMNS,
        lambda site: site[0],
        on_map=lambda site: {"nodes": [node.name for node in site[1]]},
        empty="No node has a site.",
        view=rule,
    )
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if rule:
            label = f"Use these {wording.count(len(members), 'site')}"
            is_same = grouped.nodes == scenario.nodes
            st.button(label, type="primary", icon=":material/check:", disabled=is_same, on_click=_apply, args=(sites,))
        else:
            none = dict.fromkeys(node.name for node in scenario.nodes)
            edit = ("Clear the sites", lambda now: with_sites(now, none))
            st.button("Clear the sites", disabled=not has_sites, on_click=apply_edit, args=edit)
        caption("Sites only tidy the maps. They change no result.")
    return grouped


def _rule(first: SiteRule | None, *, has_sites: bool) -> SiteRule | None:
    key = f"site-rule-{current_workspace().epoch}-{has_sites}"
    with row():
        index = list(RULES).index(first.kind if first else None)
        kind = st.selectbox("A node's site is", RULES, index, format_func=RULES.__getitem__, key=key)
        if kind not in NUMBER_LABELS:
            return SiteRule(kind) if kind else None
        start = first.number if first and first.kind == kind else DEFAULT_LETTERS if kind == "letters" else 1
        number = st.number_input(NUMBER_LABELS[kind], 1, 40, start, key=f"{key}-{kind}", width=130)
    keep_digits = kind in ("part", "last") and st.checkbox("Keep its digits, so that fra1 and fra2 are two sites")
    return SiteRule(kind, number, keep_digits)


def _apply(sites: dict[str, str | None]) -> None:
    apply_edit("Group the nodes into sites", lambda now: with_sites(now, sites))
    if unplaced(current_workspace().scenario.nodes):
        open_tab("sites").set(PLACE_TAB)
