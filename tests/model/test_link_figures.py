"""What is assumed of a new link, and how a scenario remembers that."""

from dataclasses import replace

import pytest

import fave_core as fave
from fave_core.formats.export import export_scenario
from fave_core.model import edits
from fave_core.model.document import scenario_to_document
from fave_core.model.link_figures import FailureRates
from fave_core.text import sentences
from tests.support.commands import fave_command
from tests.support.networks import network

# 100 km at odds of 1 to 999, and 300 km whose duct brings it to 3 to 999.
BARE = network([("A", "B", 10, 0.001), ("B", "C", 10, 0)], [("A", "C", 1, 0.9)])
DUCT = fave.RiskGroup(name="Duct", failure_probability=3 / 1002, links=["2"])
LINE = edits.set_fields(replace(BARE, risk_groups=[DUCT]), "links", {"1": {"length_km": 100}, "2": {"length_km": 300}})
A, _, C = LINE.nodes
MARKED = edits.set_fields(LINE, "links", {"1": {"probability_assumed": True, "capacity_assumed": True}})


def test_the_probability_grows_with_length_at_the_rate_of_links_and_ducts():
    assert FailureRates(LINE).probability(A, C, 800) == pytest.approx(8 / 1007, rel=2e-3)


def test_a_link_of_no_length_is_as_good_as_the_best_and_no_better():
    assert FailureRates(LINE).probability(A, C, 0) == 0.001


def test_with_no_length_it_is_the_median_with_ducts():
    assert FailureRates(LINE).probability(A, C) == pytest.approx((0.001 + 3 / 1002) / 2)
    assert FailureRates(fave.Scenario()).probability(A, C, 50) == 0.001


def test_a_straight_line_is_compared_with_straight_lines():
    places = {name: {"latitude": 0, "longitude": east} for name, east in (("A", 0), ("B", 0.1), ("C", 0.4))}
    placed = edits.set_fields(LINE, "nodes", places)
    assert FailureRates(placed).probability(placed.nodes[0], placed.nodes[2]) == pytest.approx(4 / 1003, rel=2e-3)


def test_a_link_that_is_out_of_service_does_not_set_the_rate():
    longer = edits.edit_rows(LINE, "links", added=[replace(LINE.links[0], name="Dark", failure_probability=1)])
    assert FailureRates(longer).probability(A, C, 800) == FailureRates(LINE).probability(A, C, 800)


def test_a_figure_is_assumed_until_it_is_given():
    assert sentences.assumptions(LINE) == []
    renamed = fave.scaled(edits.rename(MARKED, "links", "1", "North"), failure_scale=2)
    assert sentences.assumptions(renamed) == [
        "The failure probability of North is assumed: down 18 h a year.",
        "The capacity of North is assumed: 10 Mbit/s.",
    ]
    confirmed = edits.set_field(edits.set_field(MARKED, "links", "capacity", 10), "links", "failure_probability", 0.001)
    assert confirmed.links[0] == LINE.links[0]
    assert [scenario_to_document(each)["version"] for each in (MARKED, confirmed)] == [3, 1]


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv", "graphml"])
def test_the_marks_are_exported_and_read_back(suffix, tmp_path):
    path = tmp_path / f"marked.{suffix.replace('csv', 'zip')}"
    path.write_bytes(export_scenario(MARKED, suffix))
    assert fave.import_scenario(path).scenario.links == MARKED.links


def test_commands_say_what_is_assumed(tmp_path, capsys):
    fave.save_scenario(MARKED, path := tmp_path / "marked.json")
    sale = ("admit", path, "--source", "A", "--target", "B", "--demand", "1")
    assert "The failure probability of 1 is assumed" in fave_command(capsys, *sale).out
    assert fave_command(capsys, *sale, "--json").json["assumptions"] == sentences.assumptions(MARKED)
    assert "The capacity of 1 is assumed" in fave_command(capsys, "estimate", path).err
