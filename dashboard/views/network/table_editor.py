"""The editable tables of nodes, links, flows and risk groups."""

import math

import streamlit as st

from dashboard.ui.page import notice
from dashboard.ui.session import attempt, current_workspace, page_memory
from dashboard.views.network.cells import NAMES
from dashboard.views.network.columns import columns_of, heading
from dashboard.views.network.deleting import asking_about_paths
from dashboard.views.network.drawing import NOUNS
from dashboard.views.network.grid import GridChange, GridRow, grid
from dashboard.views.network.sheet import Line, Sheet
from fave_core import Scenario
from fave_core.model.rows import ROW_TYPES, field_help
from fave_core.text import wording

PAGE_ROWS = 250  # Every edit sends the whole page of rows to the browser again.
MAX_PROBLEMS_SHOWN = 4


def matching(scenario: Scenario, table: str, search: str) -> list[int]:
    """The positions of the rows whose name, ends, site, profile, IDs or addresses contain `search`."""
    rows = getattr(scenario, table)
    wanted = search.strip().casefold()
    if not wanted:
        return list(range(len(rows)))
    fields = [field for field in field_help(ROW_TYPES[table]) if field in NAMES]
    texts = ([getattr(row, field) or "" for field in fields] for row in rows)
    return [at for at, names in enumerate(texts) if any(wanted in name.casefold() for name in names)]


def current_page(key: str, row_count: int) -> slice:
    page = st.session_state.get(f"page-{key}-{math.ceil(row_count / PAGE_ROWS)}", 1)
    return slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS)


def page_numbers(key: str, row_count: int) -> None:
    if (pages := math.ceil(row_count / PAGE_ROWS)) > 1:
        st.pagination(pages, key=f"page-{key}-{pages}", max_visible_pages=5)


def table_editor(table: str, search: str) -> None:
    """Put it in a `window_filling` container."""
    scenario = current_workspace().scenario
    found = matching(scenario, table, search)
    amount = wording.count(len(getattr(scenario, table)), NOUNS[table])
    amount = f"{len(found):,} of {amount} match" if search.strip() else amount
    page = current_page(table, len(found))

    sheet = _sheet(table)
    memory = page_memory("sheets")
    is_same_view = memory.get("view") == (table, search, page)
    memory["view"] = (table, search, page)
    sheet.touched_names = sheet.touched_names[-PAGE_ROWS:] if is_same_view else []
    lines = sheet.lines(scenario, found[page])
    note = f"{amount}. Type or paste; tick rows to delete."
    grid("table-grid", table, columns_of(scenario, table), list(map(_grid_row, lines)), _apply, note=note)
    _show_unfinished(sheet, [line for line in lines if line.problems is not None])
    page_numbers(table, len(found))


def _sheet(table: str) -> Sheet:
    return page_memory("sheets").setdefault(table, Sheet(table, current_workspace().unfinished[table]))


def _apply(change: GridChange) -> None:
    workspace = current_workspace()
    with asking_about_paths():
        workspace.apply(*_sheet(change.subject).apply(workspace.scenario, change.typed, change.deleted))


def _grid_row(line: Line) -> GridRow:
    row = GridRow(line.id, str(line.number or "new"), line.cells)
    if line.problems is None:
        return row
    return row._replace(problems={problem.field or "": problem.message or "Fill this in." for problem in line.problems})


def _show_unfinished(sheet: Sheet, lines: list[Line]) -> None:
    if not lines:
        return
    messages = [text for line in lines for text in _problem_messages(line)]
    if len(messages) > MAX_PROBLEMS_SHOWN:
        messages[MAX_PROBLEMS_SHOWN:] = [f"… and {len(messages) - MAX_PROBLEMS_SHOWN:,} more."]
    lead = f"{wording.count(len(lines), 'row is', 'rows are')} not in the scenario yet. What you typed is kept."
    notice("\n".join([lead, *messages]), "warning")
    with st.container(horizontal=True):
        if not all(line.problems for line in lines):
            no_change = GridChange(sheet.table, {})
            st.button("Apply the valid rows", type="primary", on_click=attempt, args=(_apply, no_change))
        st.button("Discard what was typed", on_click=sheet.unfinished.clear)


def _problem_messages(line: Line) -> list[str]:
    name = line.cells.get("name")
    place = (f"Row {line.number}" if line.number else "New row") + (f" ({name})" if name else "")
    problems = line.problems or []
    missing = [heading(problem.field or "") for problem in problems if not problem.message]
    return [f"{place} still needs: {', '.join(missing).rstrip('.')}."] * bool(missing) + [
        f"{place}, {heading(problem.field)}: {problem.message}" if problem.field else f"{place}: {problem.message}"
        for problem in problems
        if problem.message
    ]
