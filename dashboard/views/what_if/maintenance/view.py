"""Can we take this down on Saturday night?"""

from collections.abc import Sequence

import streamlit as st

from dashboard.charts.maintenance import starts_chart
from dashboard.charts.style import Tone
from dashboard.charts.weather_maps import load_layer, weather_map
from dashboard.tables.flows import matching
from dashboard.tables.maintenance import risk_columns, risk_rows
from dashboard.ui import analyses
from dashboard.ui.choices import search_box
from dashboard.ui.figures import show_clickable_chart, show_figure
from dashboard.ui.job_panel import Outcome, background, job_panel, waiting_answer
from dashboard.ui.layout import map_and_panel, row, toolbar, window_filling
from dashboard.ui.page import answer, caption, frame
from dashboard.ui.remembered import Remembered, open_tab, page_tabs
from dashboard.ui.stored_value import editing
from dashboard.ui.tables import row_table
from dashboard.views.what_if.impact import element_label
from dashboard.views.what_if.maintenance.calendar import calendar_answer, calendar_tab
from dashboard.views.what_if.maintenance.chosen import BEST_HOUR_TAB, CALENDAR_TAB, CHOSEN, PAGE, WINDOW_TAB, Chosen
from dashboard.views.what_if.maintenance.files import import_button, import_notices, notify_button
from fave_core import Maintenance, Scenario, maintenance
from fave_core.formats.values.times import parse_time
from fave_core.model.scenario import slot_grid
from fave_core.planning.maintenance.assessment import WindowRisk
from fave_core.text import wording
from fave_core.text.sentences import maintenance as words

TABS = [WINDOW_TAB, BEST_HOUR_TAB, CALENDAR_TAB]
IS_OPEN = Remembered("what_if", "maintenance", False)
DAYS = Remembered(PAGE, "days", 7)
MAX_DAYS = 31


def maintenance_switch() -> bool:
    help = "Plan work: give what is down a start and a length."
    return frame().tools.toggle("Maintenance", IS_OPEN.initial, key=IS_OPEN.key, help=help)


def maintenance_view(scenario: Scenario, choices: Sequence[str]) -> None:
    """`choices` are the prefixed names of all that can be down."""
    import_button()
    import_notices()
    chosen = Chosen.now()
    title = open_tab(PAGE, WINDOW_TAB).value
    if title == CALENDAR_TAB:
        clashes = calendar_answer(scenario)
        with page_tabs(PAGE, TABS)[1]:
            calendar_tab(scenario, clashes)
        return
    window = _answer(chosen, DAYS.value if title == BEST_HOUR_TAB else None)
    with page_tabs(PAGE, TABS)[1]:
        if title == BEST_HOUR_TAB:
            _best_hour_tab(chosen, window)
        else:
            _window_tab(chosen, window, choices)


def _answer(chosen: Chosen, days: int | None) -> WindowRisk | None:
    if not chosen.down:
        answer("What is to be taken down?", "Click it on the map, and give the work a start and a length.")
        return None
    scenario = chosen.assessed
    slot = "best-hour" if days else "window"
    work = background(maintenance, scenario, best_start=days, windows=chosen.name)
    options = (scenario.windows, scenario.time_zone, chosen.name, days)
    outcome: Outcome[Maintenance] | None = job_panel(
        slot, work, scenario, options=options, auto=True, keep_outdated=False
    )
    if not outcome:
        waiting_answer(slot, "Trying each hour" if days else "Weighing the risk in the window")
        return None
    [window] = outcome.value.windows
    if days:
        headline, detail = words.best_start_answer(scenario, window)
        answer(headline, detail, "neutral" if window.best_start else "bad")
    else:
        tone: Tone = "bad" if window.hit else "unsure" if window.unprotected else "good"
        answer(*words.window_answer(scenario, window, outcome.value.clashes), tone)
    return window


def _window_tab(chosen: Chosen, window: WindowRisk | None, choices: Sequence[str]) -> None:
    _fields(chosen)
    picture, panel = map_and_panel()
    with panel, window_filling("window-flows"):
        st.multiselect(
            "Down",
            choices,
            chosen.down,
            format_func=element_label,
            placeholder="Click the map, or choose what is down",
            label_visibility="collapsed",
            select_all=False,
            **editing("window-down", chosen.down, lambda names: Chosen.now().set_down(names)),
        )
        if window:
            with toolbar():
                search = search_box(PAGE)
                notify_button(chosen.assessed, lambda: [window])
            rows = matching(risk_rows(chosen.scenario, window), search)
            columns = risk_columns(window)
            row_table("window-flows", rows, columns, lambda row: row[0].name, empty="No flow matches.", view=search)
    with picture, window_filling("window-map"):
        scenario = chosen.scenario
        grid = slot_grid(scenario)
        slot = grid.slot_at(chosen.start) if grid else None
        now, usual = (analyses.simulated(scenario, down, slot) for down in (chosen.down, ()))
        figure = weather_map(scenario, load_layer(scenario, now, usual, chosen.down, has_slider=True))
        show_figure(figure, "window-map", on_click=_toggle, hint="Click to take it down, or to restore it")
        if grid:
            caption("The loads are those at its start, with only this window's work down.")


def _toggle(names: list[str]) -> None:
    chosen = Chosen.now()
    kept = [name for name in chosen.down if name not in names]
    chosen.set_down(kept if kept != chosen.down else [*kept, *names])


def _fields(chosen: Chosen) -> None:
    names = ["", *(window.name for window in chosen.scenario.windows)]
    current = chosen.name if chosen.stored else ""
    start = f"{chosen.start:%Y-%m-%d %H:%M}"
    with row():
        if chosen.scenario.windows:
            picked = editing("window-chosen", current, CHOSEN.set)
            st.selectbox("Window", names, names.index(current), lambda name: name or "A new window", **picked)
        st.text_input(
            "Name", chosen.name, **editing("window-name", chosen.name, lambda name: Chosen.now().rename(name))
        )
        st.text_input(
            f"Start ({chosen.scenario.time_zone})",
            start,
            help="A time in another zone will do too, such as 2026-03-07 23:00 CET.",
            **editing("window-start", start, lambda text: Chosen.now().move(parse_time(text))),
        )
        st.number_input(
            "Hours",
            value=chosen.hours,
            step=1.0,
            format="%g",
            width=130,
            **editing("window-hours", chosen.hours, lambda hours: Chosen.now().set_hours(hours)),
        )
        if chosen.stored:
            st.button("Delete", icon=":material/delete:", on_click=lambda: Chosen.now().delete())
        else:
            st.button(
                "Add to the calendar", type="primary", disabled=not chosen.down, on_click=lambda: Chosen.now().keep()
            )


def _best_hour_tab(chosen: Chosen, window: WindowRisk | None) -> None:
    with row():
        st.number_input("Days to try", 1, MAX_DAYS, DAYS.initial, key=DAYS.key, width=160)
        if window and window.best_start and words.best_of(window) is not window.starts[0]:
            best = window.best_start
            label = f"Move it to {wording.moment(best)}"
            st.button(label, type="primary", icon=":material/schedule:", on_click=lambda: Chosen.now().move(best))
    if window:
        with window_filling("best-hour"):
            figure = starts_chart(chosen.scenario, window)
            show_clickable_chart(figure, "starts", lambda point: Chosen.now().move(window.starts[point].start))
