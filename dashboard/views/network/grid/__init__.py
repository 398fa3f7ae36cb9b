"""A grid to type and paste into.

Streamlit's own opens a cell's text box only after the first key, and loses keys that come while the page is busy.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from dashboard.ui.components import Component, mount

_CSS, _SCRIPT = (Path(__file__).with_name(name).read_text(encoding="utf-8") for name in ("grid.css", "grid.js"))
GRID = Component("grid", '<div class="grid"></div>', _CSS, _SCRIPT)
# The text of cells, by the name of their column.
Cells = dict[str, str]


class GridColumn(NamedTuple):
    """A "flag" holds yes or no, and a "list" several of the `choices`, parted by semicolons."""

    name: str
    title: str
    help: str = ""
    kind: Literal["text", "number", "flag", "list"] = "number"
    default: str = ""
    choices: Sequence[str] = ()


class GridRow(NamedTuple):
    """`problems` has a message for each column at fault. It is None for a row that is in the scenario as shown."""

    id: str
    label: str
    cells: Cells
    problems: dict[str, str] | None = None


class GridChange(NamedTuple):
    """What was `typed` into each row, by its id; the grid makes up the id of a new one."""

    subject: str
    typed: dict[str, Cells]
    deleted: Sequence[str] = ()


def grid(
    key: str,
    subject: str,
    columns: Sequence[GridColumn],
    rows: Sequence[GridRow],
    on_change: Callable[[GridChange], None],
    *,
    row_title: str = "Row",
    has_fixed_rows: bool = False,
    note: str = "",
) -> None:
    """Put it in a `window_filling` container. A change names its `subject`, since another may be shown by then."""

    def handle(event: dict[str, Any]) -> None:
        on_change(GridChange(event["subject"], event.get("typed", {}), event.get("deleted", ())))

    data = {
        "subject": subject,
        "columns": [column._asdict() for column in columns],
        "rows": [
            row._replace(cells={name: text for name, text in row.cells.items() if text})._asdict() for row in rows
        ],
        "rowTitle": row_title,
        "hasFixedRows": has_fixed_rows,
        "note": note,
    }
    mount(GRID, key, data, handle, "stretch")
