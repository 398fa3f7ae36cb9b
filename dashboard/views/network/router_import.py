"""The parts of the import that only a routers' database needs: which database, and how it differs from the scenario."""

from collections import Counter
from dataclasses import replace

import pandas as pd
import streamlit as st

from dashboard.ui.page import notice
from dashboard.views.network.drawing import NOUNS
from fave_core import Scenario
from fave_core.formats.options import ImportOptions
from fave_core.formats.preview import Preview
from fave_core.formats.readers.routers.dialects import DIALECTS

CHANGE_LABELS = {"appeared": "Appeared", "changed": "Changed", "vanished": "Vanished, kept", "removed": "Removed"}
ROW_PIXELS = 28
MAX_ROWS_IN_VIEW = 8  # A longer list of differences scrolls.


def show_commands() -> None:
    commands = {f"{dialect.protocol} on {dialect.platform}": dialect.command for dialect in DIALECTS}
    with st.container(border=True):
        st.markdown("**Start from your routers**")
        st.markdown("Any one router knows the whole topology. FAVE reads its link-state database from pasted text.")
        platform = st.selectbox("Protocol and platform", list(commands), key="dump-platform", persist_state="session")
        st.markdown(f"1. Turn paging off.\n2. Run {commands[platform]}.\n3. Paste all of the output, prompts included.")
        st.caption("FAVE itself connects to no router.")


def with_router_answers(options: ImportOptions, key: str, last: Preview | None) -> ImportOptions:
    """The widgets' choices come from a preview, so they are drawn after it and read here, before the next."""
    label = st.session_state.get(f"{key}-database")
    if chosen := next((each for each in (last.databases if last else ()) if each.label == label), None):
        options = replace(options, instance=chosen.instance, level=chosen.level, area=chosen.area)
    return replace(options, remove_vanished=tuple(st.session_state.get(f"{key}-remove", ())))


def ask_for_database(preview: Preview, key: str) -> None:
    if len(preview.databases) > 1:
        is_asked = any(question.option == "database" for question in preview.questions)
        st.selectbox(
            "Database to import",
            [each.label for each in preview.databases],
            index=None,
            placeholder="Choose one" if is_asked else "The backbone",
            key=f"{key}-database",
            persist_state="session",
        )


def suggest_update(preview: Preview, current: Scenario, label: str) -> None:
    """A new scenario from next week's dump would lose all that the user has added to this one."""
    if preview.databases and any(node.router_id or node.system_id for node in current.nodes):
        notice(f"The open scenario came from routers too. To update it and keep its flows and risks, choose “{label}”.")


def show_changes(preview: Preview, key: str) -> None:
    if not (changes := preview.changes):
        return
    counts = Counter(change.kind for change in changes)
    st.markdown(f"**Differences from this scenario:** {', '.join(f'{n:,} {kind}' for kind, n in counts.items())}")
    rows = [(CHANGE_LABELS[it.kind], NOUNS[it.table].capitalize(), it.name, it.detail) for it in changes]
    st.dataframe(
        pd.DataFrame(rows, columns=["Change", "Of", "Name", "Detail"]),
        hide_index=True,
        row_height=ROW_PIXELS,
        height="content" if len(rows) <= MAX_ROWS_IN_VIEW else ROW_PIXELS * (MAX_ROWS_IN_VIEW + 2),
    )
    if vanished := [it.name for it in changes if it.table == "links" and it.kind in ("vanished", "removed")]:
        st.multiselect(
            "Vanished links to remove",
            vanished,
            placeholder="None: they may only be down",
            key=f"{key}-remove",
            persist_state="session",
        )
