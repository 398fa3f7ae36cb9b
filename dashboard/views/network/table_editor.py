"""The editable tables of nodes, links, flows and risk groups."""

import copy
import math
import threading
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts import style
from dashboard.state.workspace import Workspace
from dashboard.ui.page import notice
from dashboard.ui.session import attempt, current_workspace, page_memory
from dashboard.views.network.columns import COLUMNS, FLAGS, NAMES, default_text, heading, help_for
from dashboard.views.network.deleting import asking_about_paths
from dashboard.views.network.drawing import NOUNS
from dashboard.views.network.path_cells import is_path_column
from dashboard.views.network.sheet import Line, Sheet
from fave_core import Scenario
from fave_core.model.path_edits import PathsInUseError
from fave_core.text import wording

PAGE_ROWS = 500  # Every edit sends the whole page of rows to the browser again.
MAX_PROBLEMS_SHOWN = 8
REFERRED_TABLES = {"nodes": (), "links": ("nodes",), "flows": ("nodes", "links"), "risk_groups": ("links",)}
NO_CHANGES: dict[str, Any] = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}
# Streamlit starts the next run without waiting for the last, and both may hold the same sheet.
_SHEET_LOCK = threading.Lock()


def matching(scenario: Scenario, table: str, search: str) -> list[int]:
    """The positions of the rows whose name, ends, site, IDs or addresses contain `search`."""
    rows, wanted = getattr(scenario, table), search.strip().casefold()
    if not wanted:
        return list(range(len(rows)))
    fields = [field for field in COLUMNS[table] if field in NAMES]
    texts = ([getattr(row, field) or "" for field in fields] for row in rows)
    return [at for at, names in enumerate(texts) if any(wanted in name.casefold() for name in names)]


def table_editor(table: str, search: str, height: int) -> None:
    workspace = current_workspace()
    scenario = workspace.scenario
    found = matching(scenario, table, search)
    pages = max(1, math.ceil(len(found) / PAGE_ROWS))
    grid, problems = st.container(), st.container(key="problems")
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        amount = wording.count(len(getattr(scenario, table)), NOUNS[table])
        amount = f"{len(found):,} of {amount} match" if search.strip() else amount
        st.caption(f"{amount}. Type or paste. The empty last row adds one; tick rows to delete.", width="content")
        page = st.pagination(pages, key=f"page-{table}-{pages}", max_visible_pages=5) if pages > 1 else 1

    sheet = _sheet(workspace, table, found[(page - 1) * PAGE_ROWS : page * PAGE_ROWS], (search, page))
    with grid:
        st.data_editor(
            _frame(sheet),
            key=sheet.key,
            column_config=_column_config(scenario, sheet),
            disabled=["#"],
            num_rows="dynamic",
            hide_index=True,
            height=height,
            row_height=30,
            placeholder="",
            on_change=attempt,
            args=(_apply_changes, workspace, sheet),
        )
    with problems:
        _show_pending(workspace, sheet)


def _sheet(workspace: Workspace, table: str, shown: list[int], window: tuple[str, int]) -> Sheet:
    """The same sheet while its grid lives and nothing else changes the table, so that typing is not cut off."""
    memory, scenario = page_memory("sheets"), workspace.scenario
    # Pending lines are checked against the nodes or links that they name, and the unit is in the headings.
    setting = (window, scenario.unit, [[row.name for row in getattr(scenario, it)] for it in REFERRED_TABLES[table]])
    sheet, made_for = memory.get(table, (None, None))
    if sheet and sheet.key in st.session_state and made_for == setting and sheet.source == getattr(scenario, table):
        if dict(st.session_state[sheet.key]) != (
            sheet.applied_changes or NO_CHANGES
        ):  # The callback's run was cut short.
            _apply_changes(workspace, sheet)
            st.rerun()
        return sheet
    sheet = Sheet(scenario, table, shown, sheet.pending if sheet else ())
    memory[table] = (sheet, setting)
    return sheet


def _apply_changes(workspace: Workspace, sheet: Sheet) -> None:
    changes = copy.deepcopy(dict(st.session_state.get(sheet.key, NO_CHANGES)))
    with _SHEET_LOCK, asking_about_paths():
        if sheet.source == getattr(workspace.scenario, sheet.table):
            try:
                edit = sheet.apply_changes(workspace.scenario, changes)
            except PathsInUseError:
                page_memory("sheets")[sheet.table] = (
                    sheet,
                    None,
                )  # A new grid, with the rows back until it is settled.
                raise
            workspace.apply(edit.scenario, edit.label, edit.remark)


def _frame(sheet: Sheet) -> Any:
    columns = sheet.columns
    frame = pd.DataFrame([cells for _, cells in sheet.base], columns=list(columns), dtype=object)
    frame = frame.astype({name: "boolean" if name in FLAGS else "string" for name in columns if name != "links"})
    frame.insert(0, "#", pd.array([str(number or "new") for number, _ in sheet.base], dtype="string"))
    if not (invalid := sheet.invalid_positions):
        return frame
    # A style marks the rows without changing the data, which would reset the grid.
    marked = pd.IndexSlice[invalid, ["#"]]
    look = {"background-color": style.RED, "color": "white"}
    return frame.style.format("✕ {}", subset=marked).set_properties(subset=marked, **look)


def _column_config(scenario: Scenario, sheet: Sheet) -> dict[str, Any]:
    """Numbers are typed as text, because a number cell drops 3e-7, '99.99%' and '100G'."""
    config: dict[str, Any] = {"#": st.column_config.TextColumn("Row", width=48, pinned=True, alignment="right")}
    table = sheet.table
    for name in sheet.columns:
        label, help = heading(name, scenario.unit), help_for(table, name)
        if name in FLAGS:
            config[name] = st.column_config.CheckboxColumn(label, help=help, default=True)
        elif is_path_column(name):
            config[name] = st.column_config.TextColumn(label, help=help, width="medium")
        elif name == "links":
            names = [link.name for link in scenario.links]
            config[name] = st.column_config.MultiselectColumn(
                label, help=help, options=names, accept_new_options=True, width="large", color="gray"
            )
        else:
            config[name] = st.column_config.TextColumn(
                label, help=help, default=default_text(table, name), alignment="left" if name in NAMES else "right"
            )
    return config


def _show_pending(workspace: Workspace, sheet: Sheet) -> None:
    if not (pending := sheet.pending):
        return
    messages = [text for line in pending for text in _problem_messages(sheet.table, line)]
    if len(messages) > MAX_PROBLEMS_SHOWN:
        messages[MAX_PROBLEMS_SHOWN:] = [f"… and {len(messages) - MAX_PROBLEMS_SHOWN:,} more."]
    lead = f"{wording.count(len(pending), 'row is', 'rows are')} not in the scenario yet. What you typed is kept."
    notice("\n".join([lead, *messages]), "warning")
    with st.container(horizontal=True):
        if not all(line.problems for line in pending):
            st.button("Apply the valid rows", type="primary", on_click=attempt, args=(_apply_changes, workspace, sheet))
        st.button("Discard what was typed", on_click=page_memory("sheets").pop, args=(sheet.table, None))


def _problem_messages(table: str, line: Line) -> list[str]:
    name = line.cells.get("name")
    place = (f"Row {line.number}" if line.number else "New row") + (f" ({name})" if name else "")
    missing = [heading(problem.field or "") for problem in line.problems if not problem.message]
    return [f"{place} still needs: {', '.join(missing).rstrip('.')}."] * bool(missing) + [
        f"{place}, {heading(problem.field)}: {problem.message}" if problem.field else f"{place}: {problem.message}"
        for problem in line.problems
        if problem.message
    ]
