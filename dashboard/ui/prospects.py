"""The table of prospects that was dropped in on Sales. Sizing reads it too.

The file is kept in the page's memory, since Streamlit forgets an upload when its page is left.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

import streamlit as st

from dashboard import escape
from dashboard.ui.layout import toolbar
from dashboard.ui.session import page_memory
from dashboard.ui.unknown_names import ask_about_names
from fave_core import Flow, Scenario
from fave_core.formats import prospects
from fave_core.formats.preview import IncompleteImport
from fave_core.model.ends import site_ends
from fave_core.text.wording import listing

T = TypeVar("T")


def ask_for_table(label: str) -> bool:
    """Shows the uploader, or else the file's name. Returns whether there is a file."""
    memory = page_memory("prospects")
    if "file" not in memory:
        if file := st.file_uploader(label):
            memory["file"] = (file.name, file.getvalue())
            st.rerun()
        return False
    with toolbar():
        st.markdown(f":material/description: {escape.markdown(memory['file'][0])}", width="stretch")
        st.button("Remove", icon=":material/close:", on_click=memory.clear)
    return True


def read_prospects(scenario: Scenario) -> tuple[tuple[Flow, ...], tuple[str, ...]]:
    """The flows and the notices, with the names as they were last corrected. Raises `InputError`."""
    return _read(prospects.read_prospects, scenario)


def read_pipeline(scenario: Scenario, this_month: date | None) -> prospects.DealTable:
    """The deals that are not in the scenario yet."""
    table = _read(prospects.read_deals, scenario, this_month)
    flows = set(scenario.flows)
    is_signed = {deal.name: flows.issuperset(deal.flows) for deal in table.deals}
    signed = [name for name in is_signed if is_signed[name]]
    notices = (*([f"In the scenario already: {listing(signed)}."] if signed else []), *table.notices)
    return replace(table, deals=tuple(deal for deal in table.deals if not is_signed[deal.name]), notices=notices)


def _read(read: Callable[..., T], scenario: Scenario, *arguments: Any) -> T:
    memory = page_memory("prospects")
    corrections = memory.get("corrections", {})
    asked = (scenario.availability_fingerprint, scenario.nodes, corrections, arguments)
    if memory.get(read.__name__, [None])[0] != asked:
        # Without the flows that were added from this table, so that its rows keep their names.
        others = tuple(flow for flow in scenario.flows if flow.name not in memory.get("signed", ()))
        memory[read.__name__] = asked, read(*memory["file"], replace(scenario, flows=others), *arguments, **corrections)
    return memory[read.__name__][1]


def correct_and_read(read: Callable[[], T], scenario: Scenario) -> T:
    """Asks what the table's unknown names mean, and then calls one of the readers above."""
    memory = page_memory("prospects")
    unknown = memory.get("unknown names", ())
    sites = list(site_ends(scenario)) if unknown else []
    offered = [replace(each, choices=(*sites, *each.choices)) if each.noun == "node" else each for each in unknown]
    memory["corrections"] = ask_about_names(f"prospects-{memory['file'][0]}", offered)
    try:
        return read()
    except IncompleteImport as error:
        known = {each.name for each in unknown}
        if further := [each for each in error.preview.unknown_names if each.name not in known]:
            memory["unknown names"] = (*unknown, *further)
            st.rerun()  # So that they are asked about.
        raise
