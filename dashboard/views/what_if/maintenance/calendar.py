"""The scenario's windows in order of time, with the clashes marked and explained."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cache
from zoneinfo import available_timezones

import streamlit as st

from dashboard.charts.maintenance import calendar_chart
from dashboard.tables.columns import Column
from dashboard.tables.maintenance import CalendarRow, calendar_columns, calendar_rows
from dashboard.ui.figures import show_clickable_chart
from dashboard.ui.job_panel import background, job_panel, waiting_answer
from dashboard.ui.layout import row, window_filling
from dashboard.ui.page import answer
from dashboard.ui.remembered import Remembered
from dashboard.ui.session import apply_edit
from dashboard.ui.stored_value import editing
from dashboard.ui.tables import row_table
from dashboard.views.what_if.maintenance.chosen import PAGE, open_window
from dashboard.views.what_if.maintenance.files import calendar_button, notify_button
from fave_core import Scenario, maintenance
from fave_core.model.edits import with_time_zone
from fave_core.planning.maintenance.assessment import Clash, clashes
from fave_core.text import wording
from fave_core.text.sentences.maintenance import clash_reason

SHOWS_PAST = Remembered(PAGE, "past", False)
MAX_WINDOWS_CHARTED = 50


def _is_shown(end: datetime) -> bool:
    return SHOWS_PAST.value or end > datetime.now(UTC)


def calendar_answer(scenario: Scenario) -> Sequence[Clash] | None:
    """Says the answer, and returns the clashes that are in view, once they are known."""
    if not scenario.windows:
        answer("No work is planned.", "Add a window on the first tab, or import a table or providers' notices.")
        return None
    options = (scenario.windows, scenario.time_zone)
    outcome = job_panel(
        "clashes", background(clashes, scenario), scenario, options=options, auto=True, keep_outdated=False
    )
    if not outcome:
        waiting_answer("clashes", "Looking for clashes")
        return None
    found = [clash for clash in outcome.value if _is_shown(clash.end)]
    count = sum(_is_shown(each.end) for each in calendar_rows(scenario, ()))
    shown = wording.count(count, "window") + ("" if SHOWS_PAST.value else " to come")
    if found:
        headline = f"{wording.count(len(found), 'clash', 'clashes')} among {shown}."
        answer(headline, clash_reason(scenario, min(found, key=lambda clash: clash.start)), "bad")
    elif count:
        answer(f"No clash among {shown}.", "A window may still hit flows by itself: click it to see.", "good")
    else:
        answer("All the windows are past.")
    return found


def calendar_tab(scenario: Scenario, found: Sequence[Clash] | None) -> None:
    every = calendar_rows(scenario, found or ())
    rows = [each for each in every if _is_shown(each.end)] if found is not None else []
    with row():
        if not scenario.profiles:  # Otherwise the zone is the traffic's too, and is set beside the profiles.
            _zone_field(scenario)
        if rows:
            names = [each.window.name for each in rows]
            notify_button(scenario, lambda: background(maintenance, scenario, windows=names)().windows)
        if every:
            calendar_button(scenario)
        if past := sum(each.end <= datetime.now(UTC) for each in every):
            st.toggle(f"Show {wording.count(past, 'past window')}", SHOWS_PAST.initial, key=SHOWS_PAST.key)
    if rows:
        _chart_and_tables(scenario, rows, found or ())


def _chart_and_tables(scenario: Scenario, rows: list[CalendarRow], found: Sequence[Clash]) -> None:
    picture, panel = st.columns(2)
    with picture, window_filling("calendar-chart"):
        figure = calendar_chart(scenario, rows[:MAX_WINDOWS_CHARTED])
        show_clickable_chart(figure, "calendar", lambda point: open_window(rows[point].window.name))
    with panel, window_filling("calendar-table"):
        row_table("windows", rows, calendar_columns(), lambda each: each.window.name, on_click=open_window)
        if len(found) > 1:
            reasons = [Column[Clash]("Why they clash", lambda clash: clash_reason(scenario, clash), wraps=True)]
            row_table("clashes", found, reasons, lambda clash: repr(clash.windows))


def _zone_field(scenario: Scenario) -> None:
    def store(zone: str) -> None:
        apply_edit(f"Show times in {zone}", lambda current: with_time_zone(current, zone))

    zones = sorted({*_zones(), scenario.time_zone})
    chosen = editing("window-zone", scenario.time_zone, store)
    st.selectbox("Time zone", zones, zones.index(scenario.time_zone), width=240, **chosen)


_zones = cache(available_timezones)
