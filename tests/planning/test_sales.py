import random
from dataclasses import replace

import pytest

import fave_core as fave
from fave_core.planning.proposals.building import Terms, apply_proposal
from fave_core.planning.proposals.cheapest import cheapest_plan
from fave_core.planning.sales import admission
from fave_core.planning.sales.growth import project_growth
from fave_core.planning.sales.sale import demand_curve, eased_targets, headroom_from, prospect
from fave_core.runtime.cache import CACHE
from fave_core.text import sentences
from tests.support.networks import loaded_network, network, random_network, reference, with_bystanders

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


def test_a_sale_that_leaves_a_flow_on_its_target_alone_is_a_yes():
    assert fave.estimate(ON_TARGET).flows[0].verdict == "undecided"
    found = fave.admit(ON_TARGET, "A", "B", 1, availability_target=0.9)
    keys = ("admissible", "left_alone", "at_risk", "max_demand", "headroom_undecided", "probable_max_demand")
    assert [found.to_dict()[key] for key in keys] == [True, ["F1"], [], 2, False, 2]
    assert sentences.admission_answer(found)[0] == "Yes, this can be sold."
    assert sentences.headroom(found.headroom, "Mbit/s").startswith("Up to 2 Mbit/s")


@pytest.mark.parametrize(
    ("backup_probability", "bystanders", "admissible"),
    [(1e-4, 0, False), (1e-4, 20, True), (5e-4, 20, True), (2e-3, 20, False)],
    ids=["exact, so any harm shows", "0.01% of what is allowed", "0.25%", "4%"],
)
def test_a_flow_on_its_target_is_harmed_by_a_hundredth_of_its_allowance(backup_probability, bystanders, admissible):
    # F1 meets 99.99% exactly. With both links from C down, the sale goes round by A and congests it.
    core = [("A", "B", 10, 1e-4), *[("C", "B", 10, backup_probability)] * 2, ("C", "A", 10, 0)]
    scenario = network(with_bystanders(core, bystanders, 0.01), [("A", "B", 6, 0.9999)])
    bulk = replace(scenario.flows[0], name="Bulk", priority=1, availability_target=0)
    one_way = [replace(link, duplex=link.name != "4") for link in scenario.links]
    found = fave.admit(replace(scenario, links=one_way, flows=[*scenario.flows, bulk]), "C", "B", 6)
    assert (found.admissible, found.harmed) == (admissible, [] if admissible else ["F1"])
    assert found.max_demand >= 6 if admissible else found.max_demand == 4


def test_a_flow_on_its_target_blocks_a_sale_that_can_congest_it():
    found = fave.admit(ON_TARGET, "A", "B", 3, availability_target=0.9, headroom=False)
    assert (found.admissible, found.harmed, found.to_dict()["left_alone"]) == (False, ["F1"], [])


def test_a_flow_on_its_target_is_at_risk_where_too_few_states_can_be_tried(monkeypatch):
    monkeypatch.setattr(admission, "MAX_STATES", 5000)
    monkeypatch.setattr("fave_core.estimation.seed_vre_plus.method.WORK_LIMIT_SECONDS", 0)
    scenario = network(with_bystanders([("A", "B", 10, 0.01)] * 2, 60, 0.05), [("A", "B", 8, 0.9999)])
    found = fave.admit(scenario, "A", "B", 1, availability_target=0.9, headroom=False)
    assert (found.admissible, found.to_dict()["at_risk"]) == (None, ["F1"])


def sale_by_the_rules(scenario, sold, protect_missed):
    """The flows that are harmed or miss, from exact figures; None if one is so near a threshold that either will do."""
    flows = {flow.name: flow for flow in (*scenario.flows, *sold)}
    before, after = (
        {flow.name: flow for flow in fave.estimate(each, "exact").flows}
        for each in (scenario, replace(scenario, flows=flows.values()))
    )
    refused = set()
    for name, new in after.items():
        old, allowed = None if flows[name] in sold else before[name], 1 - new.availability_target
        growth = new.unavailability / old.unavailability if old and old.verdict == "unreached" else None
        near = [flow.unavailability / allowed for flow in (old, new) if flow] + ([growth / 1.1] if growth else [])
        if any(abs(ratio - 1) < 0.03 for ratio in near):
            return None
        if (protect_missed and growth > 1.1) if growth else new.verdict == "unreached":
            refused.add(name)
    return refused


@pytest.mark.parametrize("protect_missed", [False, True])
def test_sales_agree_with_the_rules_applied_to_exact_figures(protect_missed):
    answers = []
    for seed in range(40):
        rng = random.Random(seed)
        given = random_network(
            seed, nodes=5, links=13, probabilities=(0.004, 0.02), routing=["ecmp", "shortest-path"][seed % 2]
        )
        flows = [
            replace(flow, availability_target=rng.choice([0.9, 0.99]), max_latency_ms=None) for flow in given.flows
        ]
        scenario = replace(given, flows=flows)
        sold = [
            replace(
                flow,
                name=flow.name + rng.choice(["", "+"]),
                demand=rng.choice([0.05, 0.4, 1.1]),
                availability_target=0.5,
            )
            for flow in rng.sample(flows, min(len(flows), 1 + seed % 2))
        ]
        if (expected := sale_by_the_rules(scenario, sold, protect_missed)) is not None:
            found = fave.admit(scenario, flows=sold, protect_missed=protect_missed)
            assert {*found.harmed, *(flow.name for flow in found.sold if flow.verdict != "achieved")} == expected
            assert found.admissible == (not expected)
            answers.append(found.admissible)
    assert min(answers.count(True), answers.count(False)) >= 8


def test_an_answer_is_the_same_whatever_was_kept_and_however_many_work():
    scenario = loaded_network(2, cities=16)

    def answer(workers):
        return fave.admit(scenario, "C1a", "C7b", 15, protect_missed=True, workers=workers).to_dict()

    CACHE.clear()
    cold = answer(1)
    CACHE.clear()
    fave.estimate(scenario), fave.admit(scenario, "C2a", "C9b"), fave.rank(fave.scaled(scenario, demand_scale=2))
    assert answer(3) == cold == answer(2)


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


def test_flows_that_miss_already_can_be_protected():
    scenario = network([("A", "B", 100, 0.01)], [("A", "B", 60, 0.999)])
    found = fave.admit(scenario, "A", "B", 45, availability_target=0.9, protect_missed=True)
    assert (found.admissible, found.harmed, found.max_demand) == (False, ["F1"], 40)
    assert "F1 misses its target already, and would fall" in sentences.admission_answer(found)[1]
    assert fave.admit(scenario, "A", "B", availability_target=0.9).max_demand == 50


def test_headroom_is_found_on_a_backup_that_is_tiny_beside_the_main_link():
    assert fave.admit(network([("A", "B", 1e9, 0.01), ("A", "B", 100, 0.01)]), "A", "B").max_demand == 100


def test_building_for_a_sale_need_not_bring_a_missed_flow_all_the_way_to_its_target():
    links = [("A", "B", 10, 1e-5), ("B", "C", 100, 0.01)]
    scenario = network(links, [("A", "C", 6, 0.999)])
    admission = fave.admit(scenario, "A", "B", 5, protect_missed=True, headroom=False)
    assert admission.harmed == ["F1"]
    wanted = (*admission.protected, "F1")
    plan = cheapest_plan(admission.scenario, Terms(), wanted, eased_targets(admission)).cheapest
    assert ([link.name for link in plan.new_links], plan.targets_met) == (["1 +1"], 1)
    assert fave.admit(apply_proposal(scenario, plan.proposal), "A", "B", 5, protect_missed=True).admissible
