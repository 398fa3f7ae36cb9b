"""Which flows gain and which lose between two estimates."""

from collections.abc import Callable, Hashable

import streamlit as st

from dashboard.comparison import BeforeAndAfter
from dashboard.tables.flows import DIRECTIONS, change_columns, matching
from dashboard.ui.choices import search_box, segments
from dashboard.ui.navigation import open_flow
from dashboard.ui.remembered import Remembered
from dashboard.ui.tables import row_table

SHOWN = {label: direction for direction, label in DIRECTIONS.items() if direction}


def changes_table(
    page: str, both: BeforeAndAfter | None, *, view: Hashable, on_click: Callable[[str], None] | None = open_flow
) -> None:
    """Changed verdicts come first. Put it in a `window_filling` container."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        search = search_box(page)
        shown = segments("Show only", SHOWN, Remembered(page, "direction", None), required=False)
    rows = [row for row in both.rows if not shown or row[1].direction == SHOWN[shown]] if both else []
    row_table(
        f"{page}-changes",
        matching(rows, search),
        change_columns(),
        lambda row: row[0].name,
        on_click=on_click,
        on_map=lambda row: {"nodes": [row[0].source, row[0].target]},
        empty="Not known yet." if both is None else "No flow matches." if both.rows else "No flow gains or loses.",
        view=(view, search, shown),
    )
