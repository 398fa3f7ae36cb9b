"""Placing sites by their city's name. Nothing changes until the user confirms the matches."""

from typing import NamedTuple

import streamlit as st

from dashboard.charts import style
from dashboard.tables.columns import Column
from dashboard.ui.page import caption
from dashboard.ui.session import apply_edit, page_memory
from dashboard.ui.stored_value import editing
from dashboard.ui.tables import row_table
from fave_core import Scenario
from fave_core.formats.values.cities import City, match_city, words_common_to
from fave_core.model.sites import unplaced, with_places
from fave_core.text import wording

CREDIT = "Cities from GeoNames (CC BY 4.0)."
LEAVE = "Leave it without a place"
# In the order in which they need the user's eye.
CHECK, UNKNOWN, LEFT, CHOSEN, CLEAR = STATES = ("? Check", "✕ No match", "Left out", "✓ Chosen", "✓ Clear")
COLORS = {CHECK: style.AMBER, UNKNOWN: style.RED, CHOSEN: style.BLUE, CLEAR: style.BLUE}


class Match(NamedTuple):
    site: str
    nodes: list[str]
    city: City | None
    state: str
    candidates: tuple[City, ...]


COLUMNS: list[Column[Match]] = [
    Column("Site", lambda row: row.site, wraps=True),
    Column("City", lambda row: row.city.title if row.city else "", wraps=True),
    Column("Match", lambda row: row.state, color=lambda row: COLORS.get(row.state)),
]


def place_by_city(scenario: Scenario) -> Scenario:
    """Returns the scenario as it would be."""
    memory = page_memory("placing")
    matches = _matches(scenario, memory.setdefault("chosen", {}))
    if not matches:
        caption("Every site has coordinates. To move one, drag it under Edit, or change the Nodes table.")
        return scenario
    selected = matches.get(memory.get("selected", "")) or next(iter(matches.values()))
    row_table(
        "city-matches",
        list(matches.values()),
        COLUMNS,
        lambda row: row.site,
        on_click=lambda site: memory.update(selected=site),
        selected=selected.site,
        on_map=lambda row: {"nodes": row.nodes},
    )
    _correct(selected, memory)
    places = {site: (row.city.latitude, row.city.longitude) for site, row in matches.items() if row.city}
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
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


def _correct(row: Match, memory: dict) -> None:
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
