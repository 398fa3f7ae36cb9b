"""Sites, their cities, and merging nodes."""

import itertools
from dataclasses import replace

import pytest

import fave_core as fave
from fave_core.formats.values.cities import match_city, words_common_to
from fave_core.model.edits import rename
from fave_core.model.merging import merge_nodes
from fave_core.model.sites import SiteRule, sites_by_rule, suggested_rule, unplaced, with_places, with_sites
from tests.support import plain
from tests.support.networks import network


def routers_in_cities(pattern):
    cities = ("fra", "ams", "lon", "par")
    inside = [(pattern.format("cr", city), pattern.format("pe", city)) for city in cities]
    between = [(pattern.format("cr", a), pattern.format("cr", b)) for a, b in itertools.pairwise(cities)]
    return network([(*ends, 1, 0.01) for ends in inside + between])


@pytest.mark.parametrize("pattern", ["{0}1.{1}2.example.net", "{1}-{0}-01", "xe-0.{0}.{1}7"])
def test_the_suggested_rule_finds_the_city_and_not_the_role(pattern):
    scenario = routers_in_cities(pattern)
    assert set(sites_by_rule(scenario.nodes, suggested_rule(scenario)).values()) == {"fra", "ams", "lon", "par"}


def test_the_last_part_is_suggested_where_names_have_unequal_numbers_of_parts():
    names = {"cr": "cr1.{}", "pe": "edge-pe-1.{}"}
    scenario = routers_in_cities("{0} {1}")
    for node in scenario.nodes:
        role, city = node.name.split()
        scenario = rename(scenario, "nodes", node.name, names[role].format(city))
    assert suggested_rule(scenario) == SiteRule("last")


def test_a_domain_that_is_also_a_town_places_no_router():
    common = words_common_to(["cr1.porto.orange.net", "cr1.xyzzy.orange.net"])
    porto = match_city("cr1.porto.orange.net", [], common)
    assert (porto.candidates[0].name, porto.is_clear) == ("Porto", True)
    assert not match_city("cr1.xyzzy.orange.net", [], common).is_clear


def test_nothing_is_suggested_where_names_have_no_sites():
    assert [suggested_rule(fave.load_scenario(name)) for name in ("germany", "five-node", "north-america")] == [
        None
    ] * 3


def test_a_region_is_kept_only_where_it_tells_two_cities_apart():
    names = ["Paris7", "Paris, France12", "Portland, OR1", "Portland, ME1", "12"]
    sites = sites_by_rule([fave.Node(name=name) for name in names], SiteRule("stem"))
    assert list(sites.values()) == ["Paris", "Paris", "Portland, OR", "Portland, ME", None]


def test_sites_change_no_result_and_placing_leaves_given_coordinates_alone():
    nodes = [fave.Node(name="a1", latitude=1, longitude=2), *(fave.Node(name=name) for name in ("a2", "b1", "b2", "c"))]
    scenario = fave.Scenario(nodes=nodes)
    grouped = with_sites(scenario, {"a1": "a", "a2": "a", "b1": "b", "b2": "b"})
    assert list(unplaced(grouped.nodes)) == ["b", "c"]
    placed = with_places(grouped, {"a": (9, 9), "b": (3, 4)})
    assert [node.latitude for node in placed.nodes] == [1, None, 3, 3, None]
    assert placed.availability_fingerprint == scenario.availability_fingerprint


@pytest.mark.parametrize(
    ("name", "hints", "title", "is_clear"),
    [
        ("Firenze", [], "Florence, Italy", True),
        ("DUSSELDORF-2", [], "Düsseldorf, Germany", True),
        ("London", ["London, Canada7"], "London, Canada", True),
        ("London, UK", [], "London, United Kingdom", True),
        ("Portland, Maine", [], "Portland, ME, United States", True),
        ("Springfield", [], "Springfield, MO, United States", False),
        ("Oslo, Peru", [], "Oslo, Norway", False),
        ("fra", [], "Frankfurt am Main, Germany", False),
        ("cr1.porto", [], "Porto, Portugal", True),
        ("core2.new-york1.example.net", [], "New York City, NY, United States", True),
        ("PE01_Zürich", [], "Zürich, Switzerland", True),
        ("rtr1lisboa2", [], "Lisbon, Portugal", True),
        ("pe1.fra2", [], "Frankfurt am Main, Germany", False),
        ("madrid-to-porto", [], "Madrid, Spain", False),
    ],
)
def test_a_city_is_matched_and_a_guess_is_called_one(name, hints, title, is_clear):
    match = match_city(name, hints)
    assert (match.candidates[0].title, match.is_clear) == (title, is_clear)


def test_a_city_has_its_coordinates_and_other_names_have_no_match():
    sydney = match_city("Sydney").candidates[0]
    assert (sydney.latitude, sydney.longitude) == pytest.approx((-33.9, 151.2), abs=0.1)
    assert [match_city(name).candidates for name in ("Xyzzy", "17", "")] == [()] * 3


LADDER = network(
    [("A1", "A2", None, 0), ("A1", "B", 1, 0.1), ("A2", "B", 1, 0.2), ("B", "C", 5, 0.05)],
    [("A1", "C", 0.5, 0.9), ("A2", "A1", 7, 0.9)],
    risk_groups=[fave.RiskGroup(name="duct", failure_probability=0, links=["1", "2"])],
)


def test_a_merge_drops_only_what_runs_between_the_nodes():
    plan = fave.Proposal(name="Plan", new_links=[replace(link, name=f"{link.name}+") for link in LADDER.links[:2]])
    merge = merge_nodes(replace(LADDER, proposals=[plan]), {"A": ["A1", "A2"]})
    after = merge.scenario
    assert ([link.name for link in merge.dropped_links], [flow.name for flow in merge.dropped_flows]) == (["1"], ["F2"])
    assert [node.name for node in after.nodes] == ["A", "B", "C"]
    assert after.risk_groups[0].links == ("2",)
    assert [(link.name, link.source) for link in after.proposals[0].new_links] == [("2+", "A")]
    # The link dropped was unlimited and never failed, so the flow that is left fares just as it did.
    assert plain.unavailabilities(after) == pytest.approx(plain.unavailabilities(LADDER)[:1])


def test_the_merged_node_is_as_unreliable_as_the_worst_of_its_nodes():
    first, second, *others = LADDER.nodes
    nodes = [replace(first, transit=False), replace(second, failure_probability=0.3, latitude=5, longitude=6), *others]
    merged = merge_nodes(replace(LADDER, nodes=nodes), {"A1": ["A1", "A2"]}).scenario.nodes[0]
    assert merged == fave.Node(name="A1", failure_probability=0.3, latitude=5, longitude=6)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({"B": ["A1", "A2"]}, "Another node is called 'B'"),
        ({"A": ["A1", "A1"]}, "fewer than two"),
        ({"A": ["A1", "A3"]}, "no node 'A3'"),
        ({" ": ["A1", "A2"]}, "needs a name"),
        ({"X": ["A1", "A2"], "Y": ["A2", "B"]}, "in two merges"),
    ],
)
def test_a_bad_merge_is_refused_with_its_reason(groups, message):
    with pytest.raises(fave.InputError, match=message):
        merge_nodes(LADDER, groups)


def test_a_waypoint_follows_its_node_into_a_merge():
    steered = replace(LADDER, flows=[replace(LADDER.flows[0], source="C", target="B", paths=[[{"node": "A2"}]])])
    assert merge_nodes(steered, {"A": ["A1", "A2"]}).scenario.flows[0].paths[0][0].node == "A"
