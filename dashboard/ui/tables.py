"""A table whose rows lead somewhere, and the CSV download.

Streamlit's own grid sorts by what it shows, so it cannot show "31 days" and sort it, and it needs every row sent.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import pandas as pd

from dashboard import escape
from dashboard.tables.columns import Column, Row
from dashboard.ui.components import Component, Height, asset, mount
from dashboard.ui.layout import download_button
from dashboard.ui.session import page_memory
from fave_core.formats.export import spreadsheet_csv

TABLE = Component("table", '<div class="row-table"></div>', asset("row_table.css"), asset("row_table.js"))
# A few screens' worth. "Show more" adds as many again.
ROWS_PER_STEP = 100


def row_table(
    key: str,
    rows: Sequence[Row],
    columns: Sequence[Column[Row]],
    identity: Callable[[Row], str],
    *,
    on_click: Callable[[str], None] | None = None,
    selected: str | None = None,
    on_map: Callable[[Row], dict[str, list[str]]] | None = None,
    empty: str = "",
    view: Hashable = (),
    refining: bool = False,
    height: Height = "stretch",
) -> None:
    """Show the rows in the order given, until the user sorts them by a column.

    Args:
        identity: Tells the rows apart. `on_click` gets it, before the page runs, and `selected` is one.
        on_map: The "links" and "nodes" that the page's map picks out while the pointer is on a row.
        empty: What to say if there are no rows.
        view: What chose these rows, such as a search. When it changes, the table starts from the top.
        refining: The figures are still changing, so rows keep their places while the pointer is over them.
    """
    memory = page_memory(f"table-{key}")
    titles = [column.title for column in columns]
    title, descending, _ = memory.get("sort", (None, False, 0))
    order = repr((view, title, descending))
    if title in titles:
        rows = columns[titles.index(title)].sorted(rows, descending=descending)
    if memory.get("order") != order:
        memory.update(order=order, limit=ROWS_PER_STEP)
    shown = rows[: memory["limit"]]

    def handle(event: dict[str, Any]) -> None:
        if "sort" in event:
            _sort_by(memory, columns[event["sort"]])
        elif "more" in event:
            memory["limit"] += ROWS_PER_STEP
        elif on_click:
            on_click(event["id"])

    data = {
        "columns": [
            {"title": each.title, "help": each.help, "numeric": bool(each.number), "wraps": each.wraps}
            for each in columns
        ],
        "rows": [
            {
                "id": identity(row),
                "selected": identity(row) == selected,
                "cells": [column.cell(row) for column in columns],
                "onMap": on_map(row) if on_map else None,
            }
            for row in shown
        ],
        "sorted": [titles.index(title), descending] if title in titles else None,
        "order": order,
        "view": repr((order, titles, memory["limit"])),
        "footer": f"{len(shown):,} of {len(rows):,}" if len(shown) < len(rows) else "" if rows else empty,
        "hasMore": len(shown) < len(rows),
        "clickable": on_click is not None,
        "refining": refining,
    }
    mount(TABLE, key, data, handle, height)


def _sort_by(memory: dict[str, Any], column: Column[Any]) -> None:
    """Numbers start with the largest, and text with A. A second click reverses that, and a third undoes the sort."""
    title, descending, clicks = memory.pop("sort", (None, False, 0))
    if title != column.title:
        memory["sort"] = (column.title, bool(column.number), 1)
    elif clicks == 1:
        memory["sort"] = (title, not descending, 2)


def csv_button(
    frame: Callable[[], pd.DataFrame],
    scenario_name: str,
    subject: str,
    *,
    label: str = "Download CSV",
    disabled: bool = False,
) -> None:
    name = f"{escape.file_stem(scenario_name)}-{subject}.csv"
    download_button(label, lambda: spreadsheet_csv(frame()), name, "text/csv", disabled=disabled)
