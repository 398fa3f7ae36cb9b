"""The Sites task: grouping nodes into sites, placing those by their city, and merging nodes.

Each step returns the scenario as it would be, for the map to preview. Nothing changes until the user confirms it.
"""

from typing import Any, NamedTuple

import streamlit as st

from dashboard.charts import style
from dashboard.charts.network_map import network_map
from dashboard.tables.columns import Column
from dashboard.ui.figures import show_figure
from dashboard.ui.layout import map_and_panel, row, toolbar, window_filling
from dashboard.ui.page import caption, guard, notice
from dashboard.ui.remembered import open_tab, page_tabs
from dashboard.ui.session import apply_edit, current_workspace, page_memory
from dashboard.ui.stored_value import editing
from dashboard.ui.tables import row_table
from fave_core import Node, Scenario
from fave_core.formats.values.cities import City, match_city, words_common_to
from fave_core.model.merging import Merge, merge_nodes
from fave_core.model.sites import (
    SiteRule,
    site_members,
    sites_by_rule,
    suggested_rule,
    unplaced,
    with_places,
    with_sites,
)
from fave_core.text import wording

GROUP_TAB = "Group by name"
PLACE_TAB = "Place by city"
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
SITE_COLUMNS: list[Column[tuple[str, list[Node]]]] = [
    Column("Site", lambda site: site[0], note=lambda site: wording.listing([n.name for n in site[1]], 2), wraps=True),
    Column("Nodes", lambda site: f"{len(site[1]):,}", lambda site: len(site[1])),
]
CREDIT = "Cities from GeoNames (CC BY 4.0)."
LEAVE = "Leave it without a place"
# In the order in which they need the user's eye.
CHECK, UNKNOWN, LEFT, CHOSEN, CLEAR = STATES = ("? Check", "✕ No match", "Left out", "✓ Chosen", "✓ Clear")
COLORS = {CHECK: style.AMBER, UNKNOWN: style.RED, CHOSEN: style.BLUE, CLEAR: style.BLUE}
SOME_NODES = "Some nodes"
EVERY_SITE = "Each site into one node"
MERGE_RULES = (
    "Unlike a site, a merge changes the results. The new node takes over the links and flows, fails as often as the "
    "least reliable of its nodes, and then takes down all their links at once. Paths go through the new node."
)


class Match(NamedTuple):
    site: str
    nodes: list[str]
    city: City | None
    state: str
    candidates: tuple[City, ...]


MATCH_COLUMNS: list[Column[Match]] = [
    Column("Site", lambda row: row.site, wraps=True),
    Column("City", lambda row: row.city.title if row.city else "", wraps=True),
    Column("Match", lambda row: row.state, color=lambda row: COLORS.get(row.state)),
]


def sites_panel(scenario: Scenario) -> None:
    steps = {GROUP_TAB: group_by_name, PLACE_TAB: place_by_city, "Merge nodes": merge}
    picture, panel = map_and_panel()
    with panel:
        title, tab = page_tabs("sites", list(steps))
        preview = scenario
        with tab, window_filling("sites-step"), guard():
            preview = steps[title](scenario)
    with picture, window_filling("sites-map"):
        show_figure(network_map(preview, title="" if preview == scenario else "Preview"), "sites-map")


def group_by_name(scenario: Scenario) -> Scenario:
    has_sites = any(node.site for node in scenario.nodes)
    rule = _rule(None if has_sites else suggested_rule(scenario) or SiteRule("stem"), has_sites=has_sites)
    sites = sites_by_rule(scenario.nodes, rule) if rule else {}
    grouped = with_sites(scenario, sites) if sites else scenario
    members = sorted(site_members(grouped.nodes).items(), key=lambda site: -len(site[1]))
    row_table(
        "sites",
        members,
        SITE_COLUMNS,
        lambda site: site[0],
        on_map=lambda site: {"nodes": [node.name for node in site[1]]},
        empty="No node has a site.",
        view=rule,
    )
    with toolbar():
        if rule:
            label = f"Use these {wording.count(len(members), 'site')}"
            is_same = grouped.nodes == scenario.nodes
            st.button(
                label, type="primary", icon=":material/check:", disabled=is_same, on_click=_use_sites, args=(sites,)
            )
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


def _use_sites(sites: dict[str, str | None]) -> None:
    apply_edit("Group the nodes into sites", lambda now: with_sites(now, sites))
    if unplaced(current_workspace().scenario.nodes):
        open_tab("sites").set(PLACE_TAB)


def place_by_city(scenario: Scenario) -> Scenario:
    memory = page_memory("placing")
    matches = _matches(scenario, memory.setdefault("chosen", {}))
    if not matches:
        caption("Every site has coordinates. To move one, drag it under Edit, or change the Nodes table.")
        return scenario
    selected = matches.get(memory.get("selected", "")) or next(iter(matches.values()))
    row_table(
        "city-matches",
        list(matches.values()),
        MATCH_COLUMNS,
        lambda row: row.site,
        on_click=lambda site: memory.update(selected=site),
        selected=selected.site,
        on_map=lambda row: {"nodes": row.nodes},
    )
    _city_picker(selected, memory)
    places = {site: (row.city.latitude, row.city.longitude) for site, row in matches.items() if row.city}
    with toolbar():
        st.button(
            f"Place {wording.count(len(places), 'site')}",
            type="primary",
            icon=":material/check:",
            disabled=not places,
            on_click=apply_edit,
            args=("Place the sites", lambda now: with_places(now, places)),
        )
        caption(CREDIT)
    return with_places(scenario, places)


def _matches(scenario: Scenario, chosen: dict[str, City | None]) -> dict[str, Match]:
    found = []
    common_words = words_common_to([node.name for node in scenario.nodes])
    for site, members in unplaced(scenario.nodes).items():
        names = [node.name for node in members]
        match = match_city(site, names, common_words)
        city = next(iter(match.candidates), None)
        state = UNKNOWN if city is None else CLEAR if match.is_clear else CHECK
        row = Match(site, names, city, state, match.candidates)
        # Sorted by the first state, so that a row does not move when it is corrected.
        corrected = row._replace(city=chosen[site], state=CHOSEN if chosen[site] else LEFT) if site in chosen else row
        found.append((STATES.index(state), site.casefold(), corrected))
    return {row.site: row for *_, row in sorted(found, key=lambda each: each[:2])}


def _city_picker(row: Match, memory: dict) -> None:
    cities = {city.title: city for city in reversed([*filter(None, [row.city]), *row.candidates])}
    titles = [*reversed(cities), LEAVE]

    def choose(typed: str) -> None:
        found = None if typed == LEAVE else cities.get(typed) or next(iter(match_city(typed).candidates), None)
        memory["selected"] = row.site
        if found or typed == LEAVE:
            memory["chosen"][row.site] = found
        else:
            memory["unknown"] = typed

    title = row.city.title if row.city else LEAVE
    label = "City of the selected site: choose one, or type another"
    st.selectbox(
        label, titles, titles.index(title), accept_new_options=True, **editing(f"city-{row.site}", title, choose)
    )
    if unknown := memory.pop("unknown", None):
        caption(f"The list has no city {unknown!r}. It has those of over 15,000 people, so try a larger one nearby.")


def merge(scenario: Scenario) -> Scenario:
    groups = _nodes_to_merge(scenario)
    caption(MERGE_RULES)
    if not groups:
        return scenario
    found = merge_nodes(scenario, groups)
    count = sum(map(len, groups.values()))
    is_lossy = found.dropped_links or found.dropped_flows
    notice(_consequences(found, scenario.unit), "warning" if is_lossy else "info")
    label = f"Merge {count:,} nodes into {len(groups):,}"
    edit = (label, lambda now: merge_nodes(now, groups).scenario)
    st.button(label, type="primary", icon=":material/merge:", on_click=apply_edit, args=edit)
    return found.scenario


def _nodes_to_merge(scenario: Scenario) -> dict[str, list[str]]:
    members = site_members(scenario.nodes).items()
    sites = {site: [node.name for node in nodes] for site, nodes in members if len(nodes) > 1}
    ways = [SOME_NODES, EVERY_SITE]
    if (
        sites
        and st.segmented_control("Merge", ways, default=SOME_NODES, required=True, label_visibility="collapsed")
        != SOME_NODES
    ):
        return sites
    key = f"merge-{current_workspace().epoch}-{len(scenario.nodes)}"
    names = st.multiselect("Nodes to merge", [node.name for node in scenario.nodes], key=key, select_all=False)
    name = st.text_input("Name of the new node", placeholder=names[0] if names else "", key=f"{key}-name").strip()
    return {name or names[0]: names} if len(names) > 1 else {}


def _consequences(found: Merge, unit: str) -> str:
    links = found.dropped_links
    flows = found.dropped_flows
    lines = []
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
