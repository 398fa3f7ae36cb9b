"""The knee of the capacity plan's curve."""

import pytest

import fave_core as fave
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.sizing.capacity_plan import knee_of
from fave_core.planning.sizing.results import Point
from tests.support import plain
from tests.support.commands import fave_command
from tests.support.networks import SPUR


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([(0, None, 50), (10, None, 80), (30, None, 95), (60, None, 98), (100, None, 100)], 2),
        ([(0, 0, 50), (10, 70, 80), (30, 80, 95), (100, 100, 100)], None),  # With prices, it is the spend that counts.
        ([(0, None, 0), (50, None, 55), (100, None, 100)], None),
        ([(0, None, 7)], None),
    ],
)
def test_the_knee_is_furthest_above_the_straight_line(points, expected):
    curve = [Point(*point) for point in points]
    assert knee_of(curve) == (None if expected is None else curve[expected])


def test_the_knee_meets_what_the_plain_model_says_in_every_year():
    result = fave.size(SPUR, growth=0.1, years=2)
    knee = result.knee
    assert 0 < knee.added < result.added and Point(knee.added, None, knee.targets_met) in result.curve
    sized = fave.scaled(apply_proposal(SPUR, knee.proposal), demand_scale=1.21)
    met = [
        down <= 1 - flow.availability_target
        for flow, down in zip(sized.flows, plain.unavailabilities(sized), strict=True)
    ]
    assert [year.targets_met for year in knee.years] == [sum(met)] * 3
    assert sum(each.added for each in knee.upgrades) == knee.added


def test_the_command_gives_the_knee_and_writes_it(tmp_path, capsys):
    fave.save_scenario(SPUR, file := tmp_path / "spur.json")
    found = fave_command(capsys, "size", file, "--knee", "-o", tmp_path / "knee.json", "--json").json
    assert (found["added"], found["knee"]["added"], found["knee"]["targets_met"]) == (80, 20, 1)
    assert [link.capacity for link in fave.load_scenario(tmp_path / "knee.json").links] == [100, 20, 20, 10]
    limited = fave_command(capsys, "size", file, "--knee", "--max-added", "20G", "--json")
    assert limited.json["knee"] is None and "no knee" in limited.err
