from dataclasses import replace

import pytest

import fave_core as fave
from fave_core.planning.sales.growth import project_growth
from fave_core.planning.sales.sale import demand_curve, headroom_from, prospect
from fave_core.text import sentences
from tests.support.networks import network, reference, with_bystanders

ABILENE = fave.load_scenario("abilene")
# With link 1 down everything goes round by C, where there is room for 10.
TRIANGLE = network([("A", "B", 100, 0.01), ("A", "C", 10, 0.01), ("C", "B", 20, 0.01)], [("A", "B", 8, 0.999)])


@pytest.mark.parametrize("expected", reference("abilene.planning")["admit"], ids=lambda row: row["source"])
def test_abilenes_headroom_is_the_references_and_is_itself_admissible(expected):
    found = fave.admit(ABILENE, expected["source"], expected["target"], availability_target=0.999)
    assert (found.max_demand, found.admissible) == (pytest.approx(expected["max_demand"], rel=0.02), True)
    assert (
        fave.admit(ABILENE, expected["source"], expected["target"], 1.03 * found.max_demand, headroom=False).admissible
        is False
    )


def test_a_no_names_the_harmed_flow_and_the_link_in_the_way():
    found = fave.admit(TRIANGLE, "A", "B", 3)
    assert (found.admissible, found.harmed, found.max_demand) == (False, ["F1"], 2)
    assert (found.obstacle.name, found.obstacle.full, found.sold[0].verdict) == ("2", True, "achieved")


def test_an_increase_and_a_table_of_prospects():
    assert (fave.admit(TRIANGLE, flow="F1", demand=9).admissible, fave.admit(TRIANGLE, flow="F1").max_demand) == (
        True,
        10,
    )
    prospects = [fave.Flow(name=name, source="A", target="B", demand=1.5) for name in ("P1", "P2")]
    assert [fave.admit(TRIANGLE, flows=prospects[:count]).admissible for count in (1, 2)] == [True, False]


def test_nothing_can_be_sold_at_a_target_that_the_links_cannot_give():
    found = fave.admit(TRIANGLE, "A", "B", availability_target=0.99999)
    assert (found.admissible, found.max_demand, found.obstacle.cause) == (False, 0, "disconnected")


def test_unlimited_links_have_no_limit():
    unlimited = replace(TRIANGLE, links=[replace(link, capacity=None) for link in TRIANGLE.links])
    found = fave.admit(unlimited, "A", "C")
    assert (found.admissible, found.max_demand) == (True, None)


def test_a_sale_that_hangs_on_an_undecided_verdict_is_undecided():
    scenario = network(with_bystanders([("A", "B", 10, 0.01)] * 2, 60, 0.01))
    assert fave.admit(scenario, "A", "B", 1, availability_target=0.9999, headroom=False).admissible is None


ON_TARGET = network(with_bystanders([("A", "B", 10, 0.01)] * 2), [("A", "B", 8, 0.9999)])


def test_a_sale_that_leaves_a_flow_on_its_target_alone_is_undecided_but_probable():
    assert fave.estimate(ON_TARGET).flows[0].verdict == "undecided"
    found = fave.admit(ON_TARGET, "A", "B", 1, availability_target=0.9)
    keys = ("admissible", "left_alone", "max_demand", "headroom_undecided", "probable_max_demand")
    assert [found.to_dict()[key] for key in keys] == [None, ["F1"], 0, True, 2]
    assert sentences.admission_answer(found)[0] == "Too close to call, but probably yes."
    assert sentences.headroom(found.headroom, "Mbit/s").startswith("Probably up to 2 Mbit/s")


def test_harm_too_rare_to_be_seen_is_never_a_yes():
    # F1 meets 99.99% exactly. With both links from C down, the sale goes round by A and takes it to 1.0001e-4.
    core = [("A", "B", 10, 1e-4), ("C", "B", 10, 1e-4), ("C", "B", 10, 1e-4), ("C", "A", 10, 0)]
    for links, expected in ((core, False), (with_bystanders(core, 20, 0.01), None)):
        scenario = network(links, [("A", "B", 6, 0.9999)])
        bulk = replace(scenario.flows[0], name="Bulk", priority=1, availability_target=0)
        one_way = [replace(link, duplex=link.name != "4") for link in scenario.links]
        scenario = replace(scenario, links=one_way, flows=[*scenario.flows, bulk])
        found = fave.admit(scenario, "C", "B", 6)
        assert (found.admissible, found.judgement.probable) == (expected, False)
        assert (found.max_demand <= 4, found.headroom.probable) == (True, 4)


def test_a_flow_on_its_target_blocks_a_sale_that_can_squeeze_it():
    found = fave.admit(ON_TARGET, "A", "B", 3, availability_target=0.9, headroom=False)
    assert (found.admissible, found.to_dict()["at_risk"], found.to_dict()["left_alone"]) == (None, ["F1"], [])


def test_a_flow_on_its_target_blocks_a_sale_where_too_few_states_can_be_tried():
    scenario = network(with_bystanders([("A", "B", 10, 0.01)] * 2, 60, 0.05), [("A", "B", 8, 0.9999)])
    found = fave.admit(scenario, "A", "B", 1, availability_target=0.9, headroom=False)
    assert (found.admissible, found.to_dict()["at_risk"]) == (None, ["F1"])


@pytest.mark.parametrize(("routing", "priority"), [("max-flow", 0), ("shortest-path", 1)])
def test_a_sale_cannot_harm_flows_that_it_does_not_compete_with(routing, priority):
    sold = fave.Flow(name="New", source="A", target="B", demand=3, availability_target=0.9, priority=priority)
    found = fave.admit(replace(ON_TARGET, routing=routing), flows=[sold])
    assert (found.admissible, found.to_dict()["left_alone"]) == (True, [])


@pytest.mark.parametrize(
    ("sale", "words"),
    [
        ({"source": "A", "target": "BB"}, "Did you mean 'B'"),
        ({"source": "A"}, "both a source and a target"),
        ({"source": "A", "target": "A"}, "two different nodes"),
        ({"source": "A", "target": "B", "demand": -1}, "0 or more"),
        ({"source": "A", "target": "B", "availability_target": 99.9}, "from 0 to 1"),
        ({"flow": "F1", "source": "A"}, "in one way"),
    ],
)
def test_bad_questions_are_refused(sale, words):
    with pytest.raises(fave.InputError, match=words):
        fave.admit(TRIANGLE, **sale)


def test_the_curve_and_the_map_agree_with_the_headroom():
    found, curve = demand_curve(TRIANGLE, prospect(TRIANGLE, "A", "B"))
    assert all(judgement.admissible == (demand <= found.demand) for demand, judgement in curve.items())
    assert {each.target: each.demand for each in headroom_from(TRIANGLE, "A")} == pytest.approx(
        {"B": 2, "C": 2}, rel=0.02
    )


def test_growth_finds_the_month_of_the_first_break():
    found = project_growth(TRIANGLE, 10, years=4)  # 8 grows past 10 after 28.1 months.
    assert (found.first_break, found.broken) == (29, ("F1",))
    assert (found.points[0].targets_met, found.points[-1].targets_met) == (1, 0)
    assert project_growth(TRIANGLE, 1).first_break is None


def test_a_yes_names_the_flows_that_miss_already_and_would_suffer():
    scenario = network([("A", "B", 100, 0.01)], [("A", "B", 60, 0.999), ("B", "A", 60, 0.999)])
    gentle, crowding = (fave.admit(scenario, "A", "B", demand, availability_target=0.9) for demand in (40, 45))
    assert (gentle.admissible, gentle.worsened) == (True, ())
    assert (crowding.admissible, crowding.to_dict()["worsened"]) == (True, ["F1"])
    headline, detail = sentences.admission_answer(crowding)
    assert "but it hurts" in headline
    assert "45 Mbit/s from A to B" in detail
    assert "F1 misses its target already, and would fall from 99.00% to 0%" in detail


def test_headroom_is_found_on_a_backup_that_is_tiny_beside_the_main_link():
    assert fave.admit(network([("A", "B", 1e9, 0.01), ("A", "B", 100, 0.01)]), "A", "B").max_demand == 100
