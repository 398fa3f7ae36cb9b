"""Maintenance windows in a scenario: their checks, their slots, and how they follow edits."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta

import pytest

import fave_core as fave
from fave_core.model import edits
from fave_core.model.document import scenario_from_document, scenario_to_document
from fave_core.model.merging import merge_nodes
from fave_core.model.scenario import slot_grid
from fave_core.model.windows import WindowsInUseError
from tests.support.networks import network
from tests.support.plain_windows import TICK, in_utc, slot_at

BARE = network([("A", "B", 10, 0.01), ("A", "C", 10, 0.02), ("C", "B", 10, 0.03)], [("A", "B", 1, 0.999)])
PLANNED = edits.with_new_window(edits.with_new_window(BARE, ["1", "C"], "2026-03-07T23:00", 4), ["3"], "2026-03-09", 1)


def downs(scenario):
    return [window.down for window in scenario.windows]


def test_windows_are_of_version_3_and_count_in_no_fingerprint():
    document = scenario_to_document(PLANNED)
    assert (document["version"], scenario_from_document(document)) == (3, PLANNED)
    assert "windows" not in scenario_to_document(BARE)
    assert PLANNED.fingerprint == BARE.fingerprint


@pytest.mark.parametrize(
    ("change", "message"),
    [({"hours": -2}, "ends after it starts"), ({"start": "Saturday"}, "Give a time"), ({"down": ["D"]}, "no link, n")],
)
def test_a_bad_window_is_named(change, message):
    document = scenario_to_document(PLANNED)
    document["windows"][1] |= change
    with pytest.raises(fave.ScenarioError, match=rf"windows row 2 \('Planned work 2'\).*{message}"):
        scenario_from_document(document)


def test_a_window_keeps_its_meaning_through_renames_and_merges():
    assert downs(edits.rename(PLANNED, "links", "1", "North")) == [("North", "C"), ("3",)]
    shared = edits.rename(PLANNED, "links", "1", "C")
    assert downs(shared) == downs(fave.scaled(shared, failure_scale=0)) == [("link:C", "node:C"), ("3",)]
    assert downs(merge_nodes(PLANNED, {"BC": ["B", "C"]}).scenario) == [("1", "BC"), ()]


def test_a_deletion_asks_first():
    with pytest.raises(WindowsInUseError) as raised:
        edits.edit_rows(PLANNED, "nodes", deleted=["C"])
    assert raised.value.windows == ("Planned work", "Planned work 2")
    assert downs(edits.edit_rows(PLANNED, "nodes", deleted=["C"], leave_windows=True)) == [("1",)]
    assert downs(edits.edit_rows(PLANNED, "links", deleted=["2"])) == downs(PLANNED)


@pytest.mark.parametrize("first", ["2026-03-23T00:00", "2026-10-19T00:10", "2026-10-25T01:00", "2026-06-01T07:35"])
@pytest.mark.parametrize(("minutes", "count"), [(60, 167), (60, 168), (25, 7), (50, 80), (35, 500)])
def test_the_time_in_each_slot_is_that_of_its_moments(first, minutes, count):
    profiles = [fave.Profile(name="flat", values=[1] * count)]
    scenario = replace(BARE, profiles=profiles, start=first, slot_minutes=minutes, time_zone="Europe/Oslo")
    for text in ("2026-03-28T20:05", "2026-10-24T22:00", "2026-10-31T23:00", "2026-04-04T21:00", "2027-10-30T22:15"):
        start = in_utc(scenario, text)
        spent = slot_grid(scenario).time_in_slots(start, start + 320 * TICK) / (TICK // timedelta.resolution)
        truth = Counter(slot_at(scenario, start + tick * TICK) for tick in range(320))
        assert {slot: ticks for slot, ticks in enumerate(spent) if ticks} == truth
