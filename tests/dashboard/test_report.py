"""What the report, and the commands beside it, blame and admit to assuming."""

import html
from dataclasses import replace

import pytest

import fave_core as fave
from dashboard.charts.weather_maps import downtime_layer
from dashboard.report.page import report_html
from dashboard.sizing import SizingTerms, capacity_plan
from dashboard.tables.failures import cause_rows
from fave_core.model import edits
from fave_core.planning.downtime_causes import downtime_causes
from fave_core.planning.proposals.building import Terms
from fave_core.text.sentences.causes import leading_causes, what_cannot_fail, what_fails
from tests.support.commands import fave_command
from tests.support.networks import SQUARE, network

# F1 does not fit on link 2, and link 3 is idle.
OVERLOADED = network([("A", "B", 100, 0.01), ("B", "C", 10, 0.01), ("C", "D", 10, 0.01)], [("A", "C", 20, 0.9)])


def test_the_report_leads_with_an_overload_and_says_that_only_links_fail():
    report = html.unescape(report_html(OVERLOADED, Terms(links=1)))
    assert report.count("With nothing down, 2 is overloaded and 1 flow fails.") == 2
    assert "weakest" not in report
    assert "Links fail independently, with a probability of 0.01. Each is down 3.7 days a year." in report
    assert "no node fails and no links share a duct" in report


def first_page(*arguments, **options):
    page, _, appendix = html.unescape(report_html(*arguments, **options)).partition('<h1 class="appendix">')
    return page[page.index("<body>") :], appendix


def test_the_first_page_recommends_the_plan_that_meets_most_and_of_equals_the_cheaper():
    sized = capacity_plan(OVERLOADED, SizingTerms(step=10))
    page, appendix = first_page(OVERLOADED, Terms(links=1, capacity=100), sized=sized)
    assert "Add capacity to 1 existing link." in page
    assert "1 of 1 targets met, against 0 today" in page
    assert "1 of 1 targets met (100 Mbit/s of capacity" in page
    assert "The plans side by side" in appendix
    two = replace(OVERLOADED, flows=[*OVERLOADED.flows, fave.Flow(name="Spur", source="C", target="D", demand=1)])
    page, _ = first_page(two, Terms(links=2, capacity=100), sized=capacity_plan(two, SizingTerms(step=10)))
    assert "Build 2 new links" in page


def test_a_plan_for_growth_is_recommended_although_today_needs_none():
    fits = replace(OVERLOADED, flows=[replace(OVERLOADED.flows[0], demand=8)])
    assert "Nothing needs building" in first_page(fits, Terms(links=1))[0]
    page, _ = first_page(fits, Terms(links=1), sized=capacity_plan(fits, SizingTerms(10, 0.5, 2)))
    assert "1 of 1 targets met with 50% growth a year for 2 years" in page


def test_the_first_page_says_what_fixed_traffic_would_have_given():
    quiet = replace(
        OVERLOADED,
        flows=[replace(OVERLOADED.flows[0], profile="quiet")],
        profiles=[fave.Profile(name="quiet", values=[0.1, 0.2])],
        start="2026-03-02T00:00",
        slot_minutes=60,
    )
    page, appendix = first_page(quiet, Terms(links=1))
    assert "The flow meets its availability target" in page
    assert "Traffic varies" in page
    assert "1 target would be missed" in page
    assert "busiest slot" in appendix
    assert "95th percentile" in appendix


def test_the_rank_command_warns_of_an_overload(tmp_path, capsys):
    fave.save_scenario(OVERLOADED, tmp_path / "overloaded.json")
    assert "With nothing down, 2 is overloaded" in fave_command(capsys, "rank", tmp_path / "overloaded.json").err
    assert "nothing down" not in fave_command(capsys, "rank", "five-node").err


def test_the_map_marks_the_overloaded_link():
    links = downtime_layer(OVERLOADED, downtime_causes(OVERLOADED)).links
    assert [name for name, style in links.items() if "100% by its overload" in repr(style)] == ["2"]


def test_a_risk_leads_where_it_causes_more_downtime_than_the_overload():
    scenario = network([("A", "B", 100, 0.5), ("C", "D", 1, 0)], [*[("A", "B", 1, 0.9)] * 6, ("C", "D", 2, 0.9)])
    causes = downtime_causes(scenario)
    assert [row.share for row in cause_rows(scenario, causes)] == pytest.approx([0.75, 0.25])
    assert leading_causes(causes, of_missed=True) == (
        "Without this risk, 75% of the missed flows' downtime would go. "
        "With nothing down, 2 is overloaded and 1 flow fails."
    )


def test_a_flow_with_no_route_is_a_cause_too():
    scenario = network([("A", "B", 10, 0.01), ("C", "D", 10, 0.01)], [("A", "D", 1, 0.9), ("A", "B", 1, 0.999)])
    assert cause_rows(scenario, downtime_causes(scenario))[0].title == "No good enough route, with nothing down"


def test_what_cannot_fail_is_counted():
    some = edits.set_field(SQUARE, "nodes", "failure_probability", 1e-4, ["A", "B", "C"])
    some = edits.set_field(some, "links", "failure_probability", 0, ["AB", "BC", "AD"])
    some = replace(some, risk_groups=[fave.RiskGroup(name="Duct", failure_probability=0.01, links=["AB", "DC"])])
    assert what_fails(some).startswith("Links, nodes and risk groups fail independently")
    assert "that 2 of 4 links never fail and 1 of 4 nodes never fails, so" in what_cannot_fail(some)
    every = edits.set_field(replace(some, links=SQUARE.links), "nodes", "failure_probability", 1e-4)
    assert what_cannot_fail(every) == ""
