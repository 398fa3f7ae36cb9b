"""What differs between two scenarios, and the report's account of an adopted plan."""

from dataclasses import replace

from dashboard.comparison import estimate_both, what_differs
from dashboard.report.page import Baseline, report_html
from dashboard.state.library import Library
from dashboard.state.workspace import ADOPT, Workspace
from fave_core import RiskGroup, load_scenario, scaled
from fave_core.model import edits
from fave_core.planning.proposals.building import Terms
from fave_core.text.sentences.assumptions import assumptions_of_both
from fave_core.text.sentences.differences import difference_detail, differences_summary
from tests.support.networks import network

SPUR = network([("A", "B", 10, 0.01), ("B", "C", 10, 0.0001)], [("A", "B", 1, 0.999), ("B", "C", 1, 0.999)])
PROTECTED = edits.edit_rows(SPUR, "links", added=[replace(SPUR.links[0], name="3")])


def test_every_kind_of_difference_is_found_and_put_in_words():
    before = replace(SPUR, risk_groups=[RiskGroup(name="duct", failure_probability=0, links=["1"])])
    after = replace(PROTECTED, routing="ecmp", risk_groups=[replace(before.risk_groups[0], links=["3"])])
    after = edits.edit_rows(edits.set_field(after, "links", "capacity", 10.00001, ["2"]), "flows", deleted=["F2"])
    found = what_differs(before, after)
    assert [(each.name, each.kind, difference_detail(each, before.unit, after.unit)) for each in found] == [
        ("routing", "changed", "shortest-path → ecmp"),
        ("2", "changed", "capacity 10 Mbit/s → 10.00001 Mbit/s"),
        ("3", "added", "A to B, 10 Mbit/s"),
        ("duct", "changed", "gains 3, loses 1"),
        ("F2", "removed", "B to C, 1 Mbit/s"),
    ]
    assert differences_summary(found[1:3]) == "1 link changed and 1 link added."


def test_the_order_of_rows_the_drawing_and_the_unit_make_no_difference():
    links = [replace(link, capacity=0.01) for link in reversed(SPUR.links)]
    in_gigabits = replace(scaled(SPUR, demand_scale=0.001), unit="Gbit/s", links=links)
    assert [each.name for each in what_differs(SPUR, edits.set_field(in_gigabits, "nodes", "site", "S"))] == ["unit"]


def test_only_the_flow_that_gains_is_listed():
    both = estimate_both(SPUR, PROTECTED)
    assert [(flow.name, change.direction) for flow, change in both.rows] == [("F1", "gains")]
    assert both.answer(("Spur", "Ring")) == (
        "“Ring” meets 2 of 2 targets, against 1 for “Spur”.",
        "Availability rises for 1 flow and falls for 0.",
        "good",
    )


def test_a_large_comparison_reports_a_first_look(monkeypatch):
    monkeypatch.setattr("dashboard.comparison.MIN_FLOWS_FOR_PREVIEW", 4)
    steps = []
    final = estimate_both(SPUR, PROTECTED, progress=steps.append)
    [first_look] = [step.partial for step in steps if step.partial]
    assert first_look.answer(("A", "B")) == final.answer(("A", "B"))


def test_the_report_shows_the_gain_of_the_plan_adopted_and_not_of_earlier_edits(tmp_path):
    workspace = Workspace(Library(tmp_path), "example.five-node")
    workspace.apply(SPUR, "Import")
    assert workspace.before_adoption() is None
    workspace.apply(PROTECTED, ADOPT + "CP4")
    earlier = workspace.before_adoption()
    assert earlier.scenario.fingerprint == SPUR.fingerprint != load_scenario("five-node").fingerprint
    report = report_html(workspace.scenario, Terms(links=1), baseline=Baseline(earlier.label, earlier.scenario))
    for words in (
        "Against the network before CP4",
        "2 of 2 targets, against 1 for “the network before CP4”",
        "1 link added",
        "--against",
    ):
        assert words in report


def test_an_assumed_figure_is_put_down_to_the_side_that_has_it():
    first, *others = SPUR.links
    guessed = replace(SPUR, links=(replace(first, capacity_assumed=True), *others))
    (shared,) = assumptions_of_both(guessed, guessed)
    assert shared.startswith(f"The capacity of {first.name} is assumed")
    assert assumptions_of_both(guessed, SPUR) == [f"Before: {shared}"]
    assert assumptions_of_both(SPUR, guessed) == [f"After: {shared}"]
