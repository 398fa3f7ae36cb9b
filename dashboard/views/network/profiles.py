"""The Network page's Profiles task: how each profile varies, its name and values, and the clock that all share."""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from dashboard.charts import style
from dashboard.tables.columns import Column
from dashboard.ui.figures import show_figure
from dashboard.ui.layout import row, window_filling
from dashboard.ui.page import caption
from dashboard.ui.session import apply_edit, current_workspace, page_memory
from dashboard.ui.stored_value import editing
from dashboard.ui.tables import row_table
from dashboard.views.network.grid import GridChange, GridColumn, GridRow, grid
from dashboard.views.network.table_editor import current_page, page_numbers
from fave_core import Profile, Scenario
from fave_core.errors import require
from fave_core.formats.values.quantities import parse_percentage, quoted
from fave_core.model import edits, shapes
from fave_core.model.slots import SlotGrid, time_zone_names
from fave_core.text import wording

# A longer series is drawn by the highest value of every few slots.
MAX_POINTS = 4000
VALUE_HELP = "What a flow sends, as a percentage of its demand. Above 100% is a burst."
WEEKDAY = GridColumn("weekday", "Mon–Fri", VALUE_HELP)
WEEKEND = GridColumn("weekend", "Sat–Sun", VALUE_HELP)
MEASURED = GridColumn("value", "Sent", VALUE_HELP)


def profiles_panel(scenario: Scenario) -> None:
    slots = shapes.require_grid(scenario)
    memory = page_memory("profiles")
    profile = next((each for each in scenario.profiles if each.name == memory.get("shown")), scenario.profiles[0])
    users = Counter(flow.profile for flow in scenario.flows)
    listing, picture, values = st.columns([5, 10, 5])
    with listing, window_filling("profiles"):
        columns: list[Column[Profile]] = [
            Column("Profile", lambda it: it.name, note=lambda it: "Assumed" * it.assumed, wraps=True),
            Column("Flows", lambda it: f"{users[it.name]:,}", lambda it: users[it.name]),
        ]
        row_table(
            "profile-list",
            scenario.profiles,
            columns,
            lambda it: it.name,
            on_click=lambda name: memory.update(shown=name),
            selected=profile.name,
        )
        _clock(scenario)
    with picture, window_filling("profile-chart"):
        _name_and_deletion(scenario, profile)
        show_figure(_chart(profile, slots), "profile-chart")
        caption(_description(scenario, profile, slots))
    with values, window_filling("profile-values"):
        if profile.assumed:
            _hourly_grid(profile, slots)
        else:
            _slot_grid(profile, slots)


def _clock(scenario: Scenario) -> None:
    def change(label: str, **new: str) -> None:
        apply_edit(label, lambda now: shapes.with_clock(now, **{"start": now.start or "", "zone": now.time_zone} | new))

    zones = sorted({scenario.time_zone, *time_zone_names()})
    on_zone = editing("time-zone", scenario.time_zone, lambda zone: change("Change the time zone", zone=zone))
    st.selectbox("Time zone", zones, zones.index(scenario.time_zone), **on_zone)
    on_start = editing("series-start", scenario.start, lambda start: change("Move the series", start=start.strip()))
    about = "A time with no offset is on the time zone's clock. For a series that was logged in UTC, end it with Z."
    st.text_input("The series starts", scenario.start or "", help=about, **on_start)


def _name_and_deletion(scenario: Scenario, profile: Profile) -> None:
    def rename(typed: str) -> None:
        workspace = current_workspace()
        renamed = edits.rename(workspace.scenario, "profiles", profile.name, typed.strip())
        workspace.apply(renamed, f"Rename profile {profile.name}")
        page_memory("profiles")["shown"] = typed.strip()

    with row():
        st.text_input("Name of the profile", profile.name, **editing("profile-name", profile.name, rename))
        _delete_button("Delete", [profile.name], "Its flows then always send their demand.")
        if len(scenario.profiles) > 1:
            _delete_button("Delete all", [each.name for each in scenario.profiles], "Every flow then sends its demand.")


def _delete_button(label: str, names: list[str], help: str) -> None:
    what = f"profile {names[0]}" if len(names) == 1 else wording.count(len(names), "profile")
    edit = (f"Delete {what}", lambda now: edits.edit_rows(now, "profiles", deleted=names))
    st.button(label, icon=":material/delete:", help=help, on_click=apply_edit, args=edit)


def _description(scenario: Scenario, profile: Profile, slots: SlotGrid) -> str:
    flows = [flow.name for flow in scenario.flows if flow.profile == profile.name]
    origin = "An assumed shape, not a measurement" if profile.assumed else "Measured"
    length = f"{wording.count(slots.count, 'slot')} of {wording.duration(slots.minutes * 60)}"
    users = f"Used by {wording.listing(flows, 3)}." if flows else "No flow has it: give it to some under Edit, Traffic."
    return f"{origin}, in {length}. {users}"


def _chart(profile: Profile, slots: SlotGrid) -> go.Figure:
    firsts = np.arange(0, slots.count, math.ceil(slots.count / MAX_POINTS))
    peaks = np.maximum.reduceat(np.asarray(profile.values), firsts)
    times = [slots.moment(slot).replace(tzinfo=None) for slot in [*firsts.tolist(), slots.count]]
    # The dates of a shape's own week mean nothing.
    day = "%a" if profile.assumed and slots.count * slots.minutes <= shapes.HOURS_IN_WEEK * 60 else "%a %e %b"
    figure = style.new_figure(y_title="Share of the demand that is sent", hovermode="x")
    figure.add_scatter(
        x=times,
        y=np.append(peaks, peaks[-1]),
        mode="lines",
        line={"color": style.BLUE, "width": 1.5, "shape": "hv"},
        fill="tozeroy",
        hovertemplate="%{y:.0%}<extra></extra>",
    )
    figure.add_hline(1, line={"color": style.GREY, "dash": "dash"}, annotation_text="Promised")
    figure.update_xaxes(tickformat=f"%H:%M<br>{day}", hoverformat=f"{day} %H:%M")
    return figure.update_yaxes(tickformat=".0%", range=[0, 1.1 * max(1, peaks.max())])


def _hourly_grid(profile: Profile, slots: SlotGrid) -> None:
    cells: dict[int, dict[str, str]] = {}
    for (is_weekend, hour), value in shapes.hourly_values(profile, slots).items():
        cells.setdefault(hour, {})[(WEEKEND if is_weekend else WEEKDAY).name] = _percentage(value)
    rows = [GridRow(str(hour), f"{hour:02}:00", cells[hour]) for hour in sorted(cells)]
    on_change = partial(_apply, _with_hours)
    grid("shape-grid", profile.name, [WEEKDAY, WEEKEND], rows, on_change, row_title="Hour", has_fixed_rows=True)


def _slot_grid(profile: Profile, slots: SlotGrid) -> None:
    rows = [
        GridRow(str(slot), f"{slots.moment(slot):%d %b %H:%M}", {MEASURED.name: _percentage(profile.values[slot])})
        for slot in range(slots.count)[current_page("slots", slots.count)]
    ]
    on_change = partial(_apply, _with_slots)
    grid("slot-grid", profile.name, [MEASURED], rows, on_change, row_title="Time", has_fixed_rows=True)
    page_numbers("slots", slots.count)


def _apply(edit: Callable[[Scenario, Profile, GridChange], Scenario], change: GridChange) -> None:
    workspace = current_workspace()
    for profile in (each for each in workspace.scenario.profiles if each.name == change.subject):
        workspace.apply(edit(workspace.scenario, profile, change), f"Edit profile {profile.name}")


def _with_hours(scenario: Scenario, profile: Profile, change: GridChange) -> Scenario:
    values = {
        shapes.HourOfDay(column == WEEKEND.name, int(hour)): _share(text)
        for hour, cells in change.typed.items()
        for column, text in cells.items()
    }
    return shapes.with_hourly_values(scenario, profile, values)


def _with_slots(scenario: Scenario, profile: Profile, change: GridChange) -> Scenario:
    values = np.array(profile.values)
    for slot, cells in change.typed.items():
        values[int(slot)] = _share(cells[MEASURED.name])
    return edits.set_fields(scenario, "profiles", {profile.name: {"values": values}})


def _percentage(value: float) -> str:
    return f"{100 * value:.4g}%"


def _share(text: str) -> float:
    """A bare 0.5 may be meant as a half or as half a percent, so it is refused."""
    require(bool(text.strip()), "Every slot needs a value. Give a percentage, such as 0% or 80%.")
    share = parse_percentage(text)
    require(share >= 0, f"{quoted(text)} is below 0. Give a percentage, such as 0% or 80%.")
    require("%" in text or not 0 < share < 0.02, f"{quoted(text)} may be meant as a multiple. Write it with a % sign.")
    return share
