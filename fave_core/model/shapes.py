"""Typical weeks of traffic, for flows that were not measured. They become profiles that are marked as assumed."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fave_core.errors import InputError, suggestion
from fave_core.model.edits import set_field, set_fields
from fave_core.model.rows import Flow, Profile
from fave_core.model.scenario import Scenario, slot_grid
from fave_core.model.series import Series
from fave_core.model.slots import SlotGrid, parse_moment, time_zone

HOURS_IN_WEEK = 168
WORKING_DAYS = 5
# A Monday, in a week in which no country changes its clocks.
WEEK_START = "2026-01-05T00:00"


class Shape(NamedTuple):
    """The percentage of its demand that a flow sends in each hour from local midnight."""

    weekday: Sequence[int]
    weekend: Sequence[int]


# fmt: off
_BUSINESS = (15, 15, 15, 15, 15, 15, 25, 50, 85, 100, 100, 100, 90, 100, 100, 95, 80, 55, 35, 25, 20, 20, 15, 15)
_EVENING =  (50, 35, 25, 20, 20, 20, 25, 35, 40, 45, 45, 50, 50, 50, 55, 60, 65, 75, 85, 95, 100, 100, 90, 70)
_DAY_OFF =  (55, 40, 30, 20, 20, 20, 25, 30, 45, 60, 65, 70, 70, 70, 75, 75, 80, 85, 90, 95, 100, 100, 90, 75)
_NIGHT =    (100, 100, 100, 100, 90, 60, 25, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 15, 30, 70, 100)
# fmt: on
SHAPES = {
    "Business hours": Shape(_BUSINESS, (15,) * 24),
    "Evening peak": Shape(_EVENING, _DAY_OFF),
    "Overnight": Shape(_NIGHT, _NIGHT),
}


class HourOfDay(NamedTuple):
    is_weekend: bool
    hour: int


def profile_names(scenario: Scenario) -> list[str]:
    """What a flow may be given: the shapes, then the scenario's other profiles."""
    return list(dict.fromkeys([*SHAPES, *(profile.name for profile in scenario.profiles)]))


def find_profile(scenario: Scenario, typed: str) -> str:
    """The name of the profile or shape that is meant. A shape may be typed as 'business-hours'."""
    if any(profile.name == typed for profile in scenario.profiles):
        return typed
    shape = " ".join(re.split(r"[\s_-]+", typed.strip())).capitalize()
    if shape not in SHAPES:
        hint = suggestion(typed, profile_names(scenario))
        raise InputError(
            f"There is no profile {typed!r}.{hint} Give the scenario's own, or one of: {', '.join(SHAPES)}."
        )
    return shape


def with_shape(scenario: Scenario, name: str) -> Scenario:
    """The scenario with a profile of that name: as it is if it has one, and otherwise with the shape added.

    The shape is laid on the scenario's slots by its local clock. With no slots yet, it gets an hourly week.

    >>> import fave_core as fave
    >>> week = with_shape(fave.load_scenario("five-node"), "Business hours").profiles[0].values
    >>> len(week), week[10], week[5 * 24 + 10]
    (168, 1.0, 0.15)
    """
    name = find_profile(scenario, name)
    if any(profile.name == name for profile in scenario.profiles):
        return scenario
    grid = slot_grid(scenario)
    if grid is None:
        zone = time_zone(scenario.time_zone)
        grid = SlotGrid(parse_moment(WEEK_START, zone), 60, HOURS_IN_WEEK, zone)
        scenario = replace(scenario, start=WEEK_START, slot_minutes=60)
    profile = Profile(name=name, values=Series(_on_grid(SHAPES[name], grid)), assumed=True)
    return replace(scenario, profiles=(*scenario.profiles, profile))


def with_shapes_of(scenario: Scenario, flows: Iterable[Flow]) -> Scenario:
    """The scenario with every shape that these flows name, so that they can be added to it."""
    return reduce(with_shape, sorted({flow.profile for flow in flows if flow.profile}), scenario)


def give_profile(scenario: Scenario, name: str | None, flows: Collection[str]) -> Scenario:
    """Give these flows one of the scenario's profiles, or a shape. With None they always send their demand."""
    if name is None:
        return set_field(scenario, "flows", "profile", None, flows)
    return set_field(with_shape(scenario, name), "flows", "profile", find_profile(scenario, name), flows)


def hourly_values(profile: Profile, grid: SlotGrid) -> dict[HourOfDay, float]:
    """The highest value of the slots that begin in each hour of a weekday or a weekend day, where there are any."""
    values = np.asarray(profile.values)
    return {hour: float(values[slots].max()) for hour, slots in _slots_by_hour(grid).items()}


def with_hourly_values(scenario: Scenario, profile: Profile, changes: Mapping[HourOfDay, float]) -> Scenario:
    slots = _slots_by_hour(require_grid(scenario))
    values = np.array(profile.values)
    for hour, value in changes.items():
        values[slots.get(hour, [])] = value
    return set_fields(scenario, "profiles", {profile.name: {"values": values}})


def with_clock(scenario: Scenario, *, start: str, zone: str) -> Scenario:
    """Change the start or the time zone. Measured values keep their slots, and shapes their local hours."""
    old = require_grid(scenario)
    moved = replace(scenario, start=start, time_zone=zone)
    if not any(profile.assumed for profile in scenario.profiles):
        return moved
    new = require_grid(moved)
    old_slots = [old.slot_at(new.moment(slot).replace(tzinfo=None, fold=0)) for slot in range(new.count)]
    profiles = tuple(
        replace(profile, values=Series(np.asarray(profile.values)[old_slots])) if profile.assumed else profile
        for profile in scenario.profiles
    )
    return replace(moved, profiles=profiles)


def require_grid(scenario: Scenario) -> SlotGrid:
    if (grid := slot_grid(scenario)) is None:
        raise InputError("The scenario has no profiles. Import a time series, or give some flows a shape.")
    return grid


def _on_grid(shape: Shape, grid: SlotGrid) -> NDArray[np.float64]:
    """A slot that spans several hours takes the busiest, since their mean would hide the peak."""
    week = np.array([*shape.weekday] * WORKING_DAYS + [*shape.weekend] * (7 - WORKING_DAYS)) / 100
    starts = grid.minutes_into_week()
    length = min(grid.minutes, HOURS_IN_WEEK * 60)
    offsets = [*range(0, math.ceil(length), 60), length * (1 - 1e-6)]
    return np.max([week[((starts + offset) // 60).astype(int) % HOURS_IN_WEEK] for offset in offsets], axis=0)


def _slots_by_hour(grid: SlotGrid) -> dict[HourOfDay, NDArray[np.intp]]:
    days, hours = np.divmod(grid.minutes_into_week() // 60, 24)
    every_hour = (HourOfDay(is_weekend, hour) for is_weekend in (False, True) for hour in range(24))
    found = {
        each: np.flatnonzero(((days >= WORKING_DAYS) == each.is_weekend) & (hours == each.hour)) for each in every_hour
    }
    return {hour: slots for hour, slots in found.items() if len(slots)}
