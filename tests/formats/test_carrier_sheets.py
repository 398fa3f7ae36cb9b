"""Spreadsheets as carriers keep them: with remarks, sections, and headings that qualify their figures."""

import pytest

from fave_core import InputError
from tests.formats.files import columns, imported, warned

LINKS = "Circuit,From,To,Capacity,Latency\nC1,A,B,10G,1\nC2,B,C,10G,1\nC3,A,C,10G,1\nC4,C,D,10G,1\n"


def read(*texts, **options):
    return imported(*texts, failure_probability=0.01, **options)


def links_of(heading, *cells):
    """A star, with one further column."""
    rows = (f"C{number},Hub,N{number},10G,{cell}" for number, cell in enumerate(cells, 1))
    return read("\n".join([f"Circuit,From,To,Capacity,{heading}", *rows]))


def flow_with(headings, cells, **options):
    return read(LINKS, f"Customer,From,To,Bandwidth,{headings}\nBank,A,D,1G,{cells}\n", **options)


@pytest.mark.parametrize("heading", ["Latency (RTT)", "Delay [round trip, ms]", "Latency (ms) (two-way)"])
def test_a_round_trip_is_halved_for_links_and_for_limits(heading):
    assert links_of(f'"{heading}"', 20).scenario.links[0].latency_ms == 10
    for limit in (heading, f"Max {heading}", "RTT SLA"):
        assert flow_with(f'"{limit}"', 20).scenario.flows[0].max_latency_ms == 10


def test_a_figure_that_its_heading_narrows_is_passed_over_or_warned_of():
    both = read("From,To,Capacity (planned),Capacity (current)\nA,B,100G,10G\n")
    assert columns(both.scenario.links, "capacity") == [10_000]
    assert warned(read("From,To,Capacity (used)\nA,B,2G\n"), "whole capacity", "'used'")
    assert read(LINKS, "From,To,Traffic (avg),Traffic (peak)\nA,D,100,900\n").scenario.flows[0].demand == 900
    assert warned(read(LINKS, "From,To,Traffic (avg)\nA,D,100\n"), "whole demand", "'avg'")


@pytest.mark.parametrize(("heading", "cell"), [("MTTR", "4"), ("Direction", "both"), ("Distance", "300")])
def test_a_list_of_customers_never_becomes_links(heading, cell):
    scenario = flow_with(heading, cell).scenario
    assert (len(scenario.links), columns(scenario.flows, "name")) == (4, ["Bank"])
    named = read(LINKS, f"Name,Customer,From,To,Bandwidth,{heading}\nS1,Bank,A,D,1G,{cell}\n").scenario
    assert (len(named.links), columns(named.flows, "name")) == (4, ["S1"])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("SRLG", ("1/2", "2 & 3", "1 and 3")),
        ("SRLG 1,SRLG 2", ("1,2", "2,3", "3,1")),
        ("Duct,Duct 2", ("1;2,", "2,3", "-,1 3")),
    ],
)
def test_every_risk_group_of_a_link_is_read(heading, cells):
    result = links_of(heading, *cells)
    groups = dict(columns(result.scenario.risk_groups, "name", "links"))
    assert (groups, result.warnings) == ({"1": ("C1", "C3"), "2": ("C1", "C2"), "3": ("C2", "C3")}, ())


def test_a_duct_is_one_duct_in_any_case():
    groups = links_of("Duct", "River crossing", "river Crossing", "A1/M1").scenario.risk_groups
    assert columns(groups, "name", "links") == [("River crossing", ("C1", "C2")), ("A1/M1", ("C3",))]


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [
        ("Cable system", "Skagerrak", "'Cable system'"),
        ("Diverse from", "C9", "'Diverse from'"),
        ("Cease date", "2021-03-01", "'Cease date'"),
        ("Cuts per year", "2", "'Cuts per year'"),
        ("Notes", "ceased in May", "'ceased in May' under 'Notes'"),
        ("Notes", "same duct as C9", "'same duct as C9'"),
        ("Product", "Unprotected wave", "'Unprotected wave'"),
        ("Duct", "No", "yes or 0"),
        ("IS-IS metric", "16777215", "last resort"),
    ],
)
def test_what_bears_on_a_verdict_is_warned_of(heading, cell, words):
    assert warned(links_of(heading, cell), words)


def test_harmless_remarks_get_no_warning():
    assert not links_of("Notes", "renewal due in May", "ask the NOC").warnings


def test_sections_copied_rows_and_routers_within_a_site_are_warned_of():
    assert warned(read(LINKS.replace("C4", "PLANNED 2027,,,,\nC4")), "count as live", "line 5")
    assert warned(read("From,To,Capacity\nA,B,10G\nB,C,10G\nA,B,10G\n"), "in every cell", "line 4")
    sites = "Site A,Device A,Site B,Device B,Capacity\nOslo,osl1,Bergen,bgo1,10G\nOslo,osl2,Moss,mos1,10G\n"
    assert warned(read(sites), "several 'Device A' of one 'Site A'")
    assert not read(sites.replace("osl2", "osl1")).warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LINKS.replace("C3,A", 'C3,""""'), "line 4: .* stands for the cell above"),
        (LINKS + "\nCustomer,From,To,Demand\nBank,A,D,1G\n", "line 7 has the headings of another table"),
    ],
    ids=["ditto", "two tables"],
)
def test_a_layout_that_cannot_be_read_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("path", ["A-B-C-D", "A - B - C - D", "C1 / C2 / C4"])
def test_dashes_part_the_steps_of_a_path(path):
    [steps] = flow_with("Path", path, path_nodes="links", fallback=False).scenario.flows[0].paths
    assert columns(steps, "link") == ["C1", "C2", "C4"]


def test_the_working_path_comes_first_wherever_its_column_is():
    paths = flow_with("Path (protect),Path (working)", "C1;C2;C4,C3;C4", fallback=False).scenario.flows[0].paths
    assert [columns(steps, "link") for steps in paths] == [["C3", "C4"], ["C1", "C2", "C4"]]


def test_a_path_written_backwards_is_warned_of():
    assert warned(flow_with("Path", "D > C > A", path_nodes="waypoints", fallback=False), "past their target", "'Bank'")
    assert not flow_with("Path", "A > C > D", path_nodes="waypoints", fallback=False).warnings
