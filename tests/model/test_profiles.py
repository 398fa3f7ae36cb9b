"""Profiles in the scenario and its file, and the grid of slots."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.model import consistency
from fave_core.model.document import scenario_from_document, scenario_to_document
from fave_core.model.scenario import slot_grid, with_fixed_traffic
from tests.support.networks import random_network, with_profiles

VARYING = with_profiles(random_network(1, nodes=5, links=7), 1)


def refusal(**changes):
    with pytest.raises(fave.ScenarioError) as caught:
        scenario_from_document(scenario_to_document(VARYING) | changes)
    return str(caught.value)


def with_values(values):
    return [{"name": profile.name, "values": values} for profile in VARYING.profiles]


def test_only_a_scenario_with_profiles_is_version_3_and_it_reads_back_the_same():
    document = scenario_to_document(VARYING)
    assert document["version"] == 3
    assert scenario_from_document(document) == VARYING == pickle.loads(pickle.dumps(VARYING))
    fixed = scenario_to_document(with_fixed_traffic(VARYING))
    assert fixed == scenario_to_document(random_network(1, nodes=5, links=7))
    assert fixed["version"] == 1


def test_an_edit_shares_the_series_and_a_new_value_changes_the_fingerprint():
    first, *others = VARYING.profiles
    assert replace(first, name="Renamed").values is first.values
    changed = replace(first, values=np.asarray(first.values) + 0.1)
    assert replace(VARYING, profiles=[changed, *others]).fingerprint != VARYING.fingerprint
    with pytest.raises(ValueError, match="read-only"):
        np.asarray(first.values)[0] = 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"profiles": with_values([1, -2])}, "values: value 2 is -2. Give a finite number, 0 or more."),
        ({"profiles": with_values([1, float("nan")])}, "value 2 is nan"),
        ({"profiles": with_values([1, None])}, "value 2 is None"),
        ({"profiles": with_values([1, True])}, "value 2 is True"),
        ({"profiles": with_values([1, "2"])}, "value 2 is '2'"),
        ({"profiles": with_values([])}, "a number for each slot"),
        ({"profiles": [*with_values([1]), {"name": "Odd", "values": [1, 2]}]}, "('Odd'), values: there are 2"),
        ({"profiles": []}, "there is no profile 'P"),
        ({"start": None}, "start: is missing, and profiles need it"),
        ({"start": "2 March"}, "start: '2 March' is not a time"),
        ({"slot_minutes": 0}, "slot_minutes: 0 is not allowed"),
        ({"time_zone": "Oslo"}, "time_zone: 'Oslo' is not a time zone"),
        ({"start": "9999-12-31T23:00"}, "past the year 9999"),
    ],
)
def test_bad_values_are_named(changes, message):
    assert message in refusal(**changes)


def test_the_limit_is_named(monkeypatch):
    monkeypatch.setattr(consistency, "MAX_PROFILE_VALUES", 4)
    assert "past the limit of 4" in refusal()


def grid(start, hours):
    profile = fave.Profile(name="Flat", values=[1] * hours)
    return slot_grid(fave.Scenario(profiles=[profile], start=start, slot_minutes=60, time_zone="Europe/Oslo"))


@pytest.mark.parametrize(
    ("hours", "time", "slot"),
    [
        (240, "2026-03-10T05:30", 197),  # inside the series, beyond its first week
        (240, "2026-03-17T05:30", 29),  # by whole weeks
        (240, "2026-07-07T05:30", 29),  # on the local clock, in summer too
        (240, "2026-07-07T03:30Z", 29),
        (240, "2026-02-24T05:30", 29),
        (60, "2026-03-05T05:00", 29),  # by two days
        (5, "2026-03-02T07:00", 2),  # by all of it
    ],
)
def test_a_moment_outside_the_series_is_moved_by_whole_cycles(hours, time, slot):
    assert grid("2026-03-02T00:00", hours).slot_at(time) == slot


def test_slots_go_by_elapsed_time_across_a_change_of_the_clocks():
    spring = grid("2026-03-23T00:00", 167)
    assert spring.moment(146).isoformat() == "2026-03-29T03:00:00+02:00"
    assert spring.slot_at("2026-04-05T23:30") == 166
