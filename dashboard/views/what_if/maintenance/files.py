"""Importing planned work, and downloading the calendar and the customers to notify."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from dashboard import escape
from dashboard.ui.layout import download_button, toolbar
from dashboard.ui.page import caption, frame, notice
from dashboard.ui.remembered import open_tab
from dashboard.ui.session import apply_edit, current_scenario, page_memory
from dashboard.views.what_if.maintenance.chosen import CALENDAR_TAB, PAGE
from fave_core import Scenario
from fave_core.formats.export.calendar import write_calendar
from fave_core.formats.export.sheets import csv_bytes
from fave_core.formats.importer import preview_import
from fave_core.formats.options import ImportOptions
from fave_core.formats.values.times import DATE_ORDERS, DateOrder
from fave_core.planning.maintenance.assessment import WindowRisk
from fave_core.text.sentences.maintenance import customers_to_notify

EXPECTED = "Give providers' notices (.ics), or a table with a circuit or router, a start and an end in each row."


def import_button() -> None:
    memory = page_memory("work-import")
    key = f"work-files-{memory.get('count', 0)}"  # A new key empties the field and closes its panel.

    def read() -> None:
        if files := st.session_state.get(key):
            memory.update(count=memory.get("count", 0) + 1, files=[(file.name, file.getvalue()) for file in files])
            _import()

    with frame().tools, st.popover("Import", icon=":material/upload:", key=f"{key}-panel"):
        st.file_uploader("Planned work", accept_multiple_files=True, key=key, on_change=read)
        caption(EXPECTED)


def _import(date_order: DateOrder | None = None) -> None:
    memory = page_memory("work-import")
    before = current_scenario()
    preview = preview_import(memory["files"], ImportOptions(base=before, date_order=date_order))
    memory.update(problems=preview.problems, warnings=(), notices=(), question="")
    if any(table.kind != "ignore" for table in preview.tables):
        others = ", ".join(table.name for table in preview.tables if table.kind != "ignore")
        memory["problems"] = (f"No planned work was found in {others}, so nothing was imported. {EXPECTED}",)
    elif preview.scenario:
        windows = preview.scenario.windows
        apply_edit("Import planned work", lambda scenario: replace(scenario, windows=windows))
        memory.update(warnings=preview.warnings, notices=preview.notices[len(preview.warnings) :])
        open_tab(PAGE).set(CALENDAR_TAB)
    elif not preview.problems:
        memory["question"] = preview.questions[0].text


def import_notices() -> None:
    """They stay until they are dismissed, since a warning may be about work that was left out."""
    memory = page_memory("work-import")
    kinds = {"problems": "error", "warnings": "warning", "notices": "info"}
    if not any(memory.get(key) for key in (*kinds, "question")):
        return
    with frame().notices, toolbar():
        with st.container(gap="xsmall"):
            for key, kind in kinds.items():
                if memory[key]:
                    notice((" " if key == "notices" else "\n").join(memory[key]), kind)  # type: ignore[arg-type]
            if memory["question"]:
                notice(memory["question"], "warning")
        for order, label in DATE_ORDERS.items() if memory["question"] else ():
            st.button(escape.markdown(label), on_click=_import, args=(order,))
        st.button("Dismiss", on_click=memory.update, args=(dict.fromkeys([*kinds, "question"], ()),))


def notify_button(scenario: Scenario, windows: Callable[[], Sequence[WindowRisk]]) -> None:
    name = f"{escape.file_stem(scenario.name)}-customers-to-notify.csv"
    download_button("Whom to notify", lambda: csv_bytes(customers_to_notify(scenario, windows())), name, "text/csv")


def calendar_button(scenario: Scenario) -> None:
    name = f"{escape.file_stem(scenario.name)}-maintenance.ics"
    download_button("Calendar file", lambda: write_calendar(scenario), name, "text/calendar")
