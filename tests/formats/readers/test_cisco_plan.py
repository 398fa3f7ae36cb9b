"""Cisco plan files."""

from pathlib import Path

import pytest

from fave_core import InputError
from tests.formats.files import CISCO_PLAN, columns, imported, scenario_of, warned


def test_a_plan_file_gives_its_network_and_names_what_it_leaves_out():
    result = imported(CISCO_PLAN, failure_probability=0.01)
    scenario = result.scenario
    assert (scenario.routing, scenario.parallel_links) == ("ecmp", "separate")
    assert columns(scenario.nodes, "name", "site", "latitude", "transit") == [
        ("P", "Oslo", 59.9, True),
        ("Q", None, 60.4, False),
        ("R", None, None, True),
    ]
    assert columns(scenario.links, "name", "capacity", "metric", "reverse_metric", "latency_ms") == [
        ("c1", 10_000, 10, 30, 4.1),
        ("c2", 2488, 5, None, 0),
    ]
    assert columns(scenario.flows, "source", "target", "demand") == [("P", "R", 400.5), ("Q", "P", 0)]
    assert columns(scenario.risk_groups, "name", "links") == [("Fjord", ("c1",))]
    for words in (
        ("inactive", "'c3'"),
        ("<LSPs>", "reroutes freely", "verdict"),
        ("highest rate", "'Noon'"),
        ("an AS",),
        ("given 0",),
        ("priority",),
    ):
        assert warned(result, *words)


def test_a_plan_file_says_what_its_optical_layer_and_a_metric_of_0_mean():
    text = CISCO_PLAN.replace("Q\te0\t30", "Q\te0\t0") + "<L1Links>\nName\tL1NodeA\tL1NodeB\nf1\tx\ty\n"
    result = imported(text, failure_probability=0.01)
    assert 0 < result.scenario.links[0].reverse_metric < 0.001
    assert warned(result, "metrics of 0", "'c1'")
    assert warned(result, "<L1Links>", "too good")


def test_the_plan_file_that_was_once_refused_opens():
    scenario = scenario_of((Path(__file__).parents[2] / "data" / "misread" / "foreign-wae.txt").read_bytes())
    assert columns(scenario.links, "capacity", "metric") == [(10_000, 10), (10_000, 10), (2488, 90)]
    assert columns(scenario.flows, "name", "source", "target", "demand") == [("d1", "osl", "trd", 4000)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CISCO_PLAN.partition("<Circuits>")[0], "no <Circuits>"),
        (CISCO_PLAN.replace("\t", "  "), "line 3: the columns are not separated by tabs"),
        (CISCO_PLAN.replace("400.5", "much"), r"line \d+, Traffic: 'much'"),
    ],
    ids=range(3),
)
def test_a_broken_plan_file_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        scenario_of(text)
