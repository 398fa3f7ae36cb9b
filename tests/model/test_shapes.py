"""Typical shapes, and what edits do to profiles."""

from dataclasses import replace

import pytest

import fave_core as fave
from fave_core.model import edits, shapes
from fave_core.model.differences import differences
from fave_core.model.document import scenario_to_document
from fave_core.model.merging import merge_nodes
from fave_core.model.paths import reversed_flow
from fave_core.model.scenario import slot_grid
from fave_core.text import sentences
from fave_core.text.sentences.differences import difference_detail, differences_summary
from tests.support.networks import network

FIXED = network([("A", "B", 10, 0.01), ("B", "C", 10, 0.01)], [("A", "C", 1, 0.9), ("B", "C", 2, 0.9)])
OFFICE = shapes.give_profile(FIXED, "business-hours", ["F1"])


def measured(start, minutes, count, zone):
    profile = fave.Profile(name="Measured", values=range(count))
    return replace(FIXED, profiles=[profile], start=start, slot_minutes=minutes, time_zone=zone)


def by_the_clock(name, scenario):
    grid, shape = slot_grid(scenario), shapes.SHAPES[name]
    moments = map(grid.moment, range(grid.count))
    return [(shape.weekend if moment.weekday() > 4 else shape.weekday)[moment.hour] / 100 for moment in moments]


@pytest.mark.parametrize("name", shapes.SHAPES)
@pytest.mark.parametrize(
    "grid",
    [
        ("2026-03-27T07:10", 5, 1500, "Europe/Oslo"),
        ("2026-10-24T22:00Z", 60, 200, "Europe/Oslo"),
        ("1999-06-04T00:00Z", 15, 400, "Asia/Kathmandu"),
        ("2026-01-09T23:00", 1 / 6, 1000, "America/New_York"),
    ],
)
def test_a_shape_follows_the_local_clock_on_any_grid(name, grid):
    scenario = shapes.with_shape(measured(*grid), name)
    assert list(scenario.profiles[1].values) == by_the_clock(name, scenario)


@pytest.mark.parametrize("name", shapes.SHAPES)
def test_with_no_slots_a_shape_gets_an_hourly_week_that_peaks_at_the_demand(name):
    scenario = shapes.with_shape(replace(FIXED, time_zone="Asia/Tokyo"), name)
    [profile] = scenario.profiles
    assert (len(profile.values), max(profile.values), profile.assumed) == (168, 1, True)
    assert list(profile.values) == by_the_clock(name, scenario)
    assert shapes.with_shape(scenario, name.lower()) is scenario


def test_a_long_slot_takes_its_busiest_hour():
    daily = shapes.with_shape(measured("2026-01-05", 1440, 7, "UTC"), "Business hours")
    assert list(daily.profiles[1].values) == [1] * 5 + [0.15] * 2


def test_an_unknown_profile_is_refused_with_a_suggestion():
    with pytest.raises(fave.InputError, match="Did you mean 'Overnight'"):
        shapes.with_shape(FIXED, "Overnite")


def test_an_edited_hour_changes_on_every_such_day_and_stays_assumed():
    hour = shapes.HourOfDay(is_weekend=True, hour=3)
    edited = shapes.with_hourly_values(OFFICE, OFFICE.profiles[0], {hour: 1.5})
    [profile] = edited.profiles
    assert [slot for slot, value in enumerate(profile.values) if value == 1.5] == [5 * 24 + 3, 6 * 24 + 3]
    assert shapes.hourly_values(profile, slot_grid(edited))[hour] == 1.5
    assert sentences.assumptions(edited) == ["How the traffic of F1 varies is assumed, not measured: Business hours."]
    [found] = differences(OFFICE, edited)
    assert difference_detail(found, "", "") == "other values (peak 100% → 150%)"


def test_in_another_zone_shapes_keep_their_hours_and_measurements_their_slots():
    before = shapes.with_shape(measured("2026-01-06T00:00Z", 60, 168, "UTC"), "Business hours")
    after = shapes.with_clock(before, start=before.start, zone="America/Chicago")
    assert after.profiles[0] == before.profiles[0]
    assert list(after.profiles[1].values) == by_the_clock("Business hours", after) != list(before.profiles[1].values)
    assert differences_summary(differences(before, after)) == "1 setting changed and 1 profile changed."


def test_flows_follow_a_renamed_profile_and_stop_varying_when_it_is_deleted():
    renamed = edits.rename(OFFICE, "profiles", "Business hours", "Office")
    assert [flow.profile for flow in renamed.flows] == ["Office", None]
    assert renamed.profiles[0].values is OFFICE.profiles[0].values
    deleted = edits.edit_rows(renamed, "profiles", deleted=["Office"])
    assert (deleted, scenario_to_document(deleted)["version"]) == (FIXED, 1)
    assert differences_summary(differences(FIXED, OFFICE)) == "1 profile added and 1 flow changed."


@pytest.mark.parametrize(
    "edit",
    [
        lambda it: edits.rename(it, "nodes", "A", "Z"),
        lambda it: edits.rename(it, "flows", "F1", "Bank"),
        lambda it: edits.edit_rows(it, "nodes", deleted=["B"]),
        lambda it: merge_nodes(it, {"AB": ["A", "B"]}).scenario,
        lambda it: fave.scaled(edits.scale_demands(it, 2), demand_scale=3, failure_scale=2),
        lambda it: replace(it, flows=[reversed_flow(it.flows[0], "Back", {})]),
    ],
)
def test_other_edits_keep_a_flows_profile(edit):
    edited = edit(OFFICE)
    assert edited.flows[0].profile == "Business hours"
    assert edited.profiles[0] is OFFICE.profiles[0]
