"""Circuits whose two directions differ, in and out of files."""

import io
import json
from dataclasses import replace

import openpyxl
import pytest

from fave_core import InputError, Link, Node, Proposal, Scenario
from fave_core.formats.export import export_scenario, template_workbook
from fave_core.model.directions import link_directions
from tests.formats.files import columns, imported, scenario_of, warned

LINK = Link(name="L", source="A", target="B", capacity=100, failure_probability=0.01, metric=10)
PLAIN = Scenario(nodes=(Node(name="A"), Node(name="B")), links=(LINK,))
UNEVEN = replace(PLAIN, links=(replace(LINK, reverse_capacity=40, reverse_metric=20),))


@pytest.mark.parametrize(
    ("there", "back"),
    [
        ("{} A-Z", "{} Z-A"),
        ("{} (A to B)", "{} (B to A)"),
        ("A>Z {}", "Z>A {}"),
        ("{}_az", "{}_za"),
        ("{}AB", "{}BA"),
        ("{} A→Z", "{} Z→A"),
        ("Forward {}", "Return {}"),
        ("{}", "Reverse {}"),
        ("A End {}", "Z End {}"),
        ("{} A", "{} Z"),
    ],
)
def test_a_column_for_each_direction(there, back):
    fields = ("Capacity", "IGP metric", "Latency", "Availability")
    headings = ",".join(pattern.format(field) for field in fields for pattern in (back, there))
    result = imported(f"Name,A End,Z End,{headings}\nL,A,B,40,100,20,10,7,5,99.9%,99%\n")
    assert result.scenario.links == (replace(UNEVEN.links[0], latency_ms=7),)
    assert warned(result, "latency", "worse")
    assert warned(result, "probability", "worse")


def test_the_way_back_shares_the_unit_and_is_left_out_where_equal():
    links = scenario_of("From,To,Capacity (Gbps),Capacity Z-A\nA,B,10,1\nB,C,10,10\n").links
    assert columns(links, "reverse_capacity") == [1000, None]


def test_paired_rows_are_one_link_with_the_worse_of_each_and_both_names():
    links = "Name,From,To,Capacity,Metric,Latency,p,SRLG\nL,A,B,100,10,5,0.001,x\nM,B,A,40,20,7,0.01,y\n"
    result = imported(links, "SRLG,Links\nz,M\n", directions="paired", failure_probability=0.1)
    assert result.scenario.links == (replace(UNEVEN.links[0], latency_ms=7),)
    assert columns(result.scenario.risk_groups, "name", "links") == [(name, ("L",)) for name in "zxy"]
    assert warned(result, "probability", "worse")


def test_parallel_circuits_are_not_crossed():
    text = "Circuit ID,From,To,Metric\nX,A,B,1\nY,A,B,2\nY,B,A,1\nX,B,A,2\n"
    links = scenario_of(text, directions="paired").links
    assert columns(links, "name", "metric", "reverse_metric") == [("X", 1, 2), ("Y", 2, 1)]


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Capacity,Metric\nA,B,40,1\nB,A,unlimited,2\n",
        "From,To,Capacity,Metric\nB,A,unlimited,2\nA,B,40,1\n",
        "From,To,Capacity A-Z,Capacity Z-A,Metric A-Z,Metric Z-A\nA,B,40,unlimited,1,2\n",
    ],
)
def test_an_unlimited_direction_goes_forwards(text):
    (link,) = scenario_of(text, directions="paired").links
    assert link_directions(link) == (("B", "A", None, 2), ("A", "B", 40, 1))


def test_rows_that_contradict_each_other_are_refused():
    with pytest.raises(InputError, match="disagree on the metric"):
        scenario_of("From,To,Metric,Metric Z-A\nA,B,1,2\nB,A,3,1\n", directions="paired")


@pytest.mark.parametrize(
    ("text", "capacities", "warns"),
    [
        ("Link,From,To,Capacity\nL,A,B,400\n", {"A": 400, "B": 40}, True),
        ("Link,From,To,Capacity\nL,B,A,400\n", {"A": 100, "B": 400}, True),
        ("Link,From,To,Latency\nL,B,A,4\n", {"A": 100, "B": 40}, False),
        ("Link,From,To,Capacity,Reverse capacity\nL,A,B,400,\n", {"A": 400, "B": 400}, False),
        ("Link,From,To,Duplex\nL,A,B,no\n", {"A": 100}, False),
    ],
)
def test_updating_a_link_whose_directions_differ(text, capacities, warns):
    result = imported(text, base=UNEVEN)
    directions = link_directions(result.scenario.links[0])
    assert {way.source: way.capacity for way in directions} == capacities
    assert all(way.metric == {"A": 10, "B": 20}[way.source] for way in directions)
    assert warned(result, "one way only") == warns


@pytest.mark.parametrize("format", ["json", "xlsx", "csv", "graphml"])
def test_exports_read_back_the_same(format):
    others = (
        replace(LINK, name="Mirror", source="B", target="A", capacity=None, reverse_capacity=2.125),
        replace(LINK, name="Equal", reverse_metric=10),
    )
    for links in (others[:1], others, (*others, replace(LINK, name="One way", duplex=False))):
        scenario = replace(UNEVEN, unit="Gbit/s", links=(*UNEVEN.links, *links))
        assert imported(export_scenario(scenario, format)).scenario == scenario


def test_a_workbook_has_the_oldest_version_that_holds_it():
    def version(content):
        return dict(openpyxl.load_workbook(io.BytesIO(content))["settings"].values)["version"]

    workbooks = template_workbook(), export_scenario(PLAIN, "xlsx"), export_scenario(UNEVEN, "xlsx")
    assert [version(content) for content in workbooks] == [1, 1, 2]


def test_an_upgrade_does_not_undo_an_edit_of_the_links_sheet():
    scenario = replace(PLAIN, proposals=(Proposal(name="More", upgrades=(replace(LINK, capacity=400),)),))
    book, buffer = openpyxl.load_workbook(io.BytesIO(export_scenario(scenario, "xlsx"))), io.BytesIO()
    settings = dict(book["settings"].values)
    assert (settings["version"], list(json.loads(settings["proposals"])[0])) == (1, ["name", "upgrades"])
    book["links"]["E2"] = 0.2
    book.save(buffer)
    upgrades = imported(buffer.getvalue()).scenario.proposals[0].upgrades
    assert upgrades == (replace(LINK, capacity=400, failure_probability=0.2),)


def test_pairing_two_links_that_the_scenario_has_is_warned_of():
    text = "Link,From,To,Capacity\nL,A,B,5\nM,B,A,5\n"
    assert warned(imported(text, base=scenario_of(text, directions="one-way"), directions="paired"), "twice", "'M'")
