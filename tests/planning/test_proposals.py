import itertools
import math
from dataclasses import replace

import pytest

import fave_core as fave
from fave_core.estimation.comparison import flow_changes
from fave_core.planning.proposals import optimiser
from fave_core.planning.proposals.building import LinkBuilder, Terms, apply_proposal
from fave_core.planning.proposals.cheapest import cheapest_plan
from fave_core.planning.proposals.editing import ProposalEditor, adopt
from fave_core.text import sentences
from tests.support import plain
from tests.support.networks import network, random_network, reference, reference_scenario

ABILENE, EXPECTED = fave.load_scenario("abilene"), reference("abilene.planning")
CHAIN = network(
    [("A", "B", 10, 0.01), ("B", "C", 10, 0.01), ("C", "D", 10, 0.01)], [("A", "C", 1, 0.999), ("C", "D", 1, 0.999)]
)


def scores(scenario, by):
    return {link.name: link.score for link in fave.rank(scenario, by).links}


@pytest.mark.parametrize(("by", "tolerance"), [("utilization", 1e-3), ("max-flow", 0), ("seed", 0.02)])
def test_abilenes_scores(by, tolerance):
    assert scores(ABILENE, by) == pytest.approx(EXPECTED[by], rel=tolerance)


@pytest.mark.parametrize("seed", range(15))
def test_max_flow_scores_are_the_slopes_of_one_more_solve(seed):
    scenario = random_network(seed, links=9)

    def total(network):
        values = (plain.maximum_flow(network, plain.next_hops(network, set()), flow) for flow in network.flows)
        return sum(value for value in values if value != math.inf)

    def widened(link):
        finite = [field for field in ("capacity", "reverse_capacity") if getattr(link, field)]
        return replace(link, **{field: getattr(link, field) + 0.001 for field in finite})

    for name, score in scores(scenario, "max-flow").items():
        wider = [widened(link) if link.name == name else link for link in scenario.links]
        assert score == round((total(replace(scenario, links=wider)) - total(scenario)) * 1000)


@pytest.mark.parametrize("seed", range(5))
def test_seed_scores_are_estimates_with_the_link_forced_down(seed):
    scenario = random_network(seed, nodes=5, links=7, probabilities=(0.001, 0, 0.02))
    unreached = [flow.name for flow in fave.estimate(scenario, "exact").flows if flow.verdict == "unreached"]
    for name, score in scores(scenario, "seed").items():
        forced = replace(
            scenario,
            links=[replace(link, failure_probability=1) if link.name == name else link for link in scenario.links],
        )
        assert score == pytest.approx(
            sum(flow.unavailability for flow in fave.estimate(forced, "exact", flows=unreached or None).flows)
        )


def test_abilenes_proposals():
    result = fave.plan(ABILENE, 4, capacity=2500, failure_probability=0.01)
    for found, expected in zip(result.proposals[:4], EXPECTED["proposals"], strict=False):
        assert (found.name, found.targets_met, found.targets_undecided) == (
            expected["name"],
            expected["targets_met"],
            0,
        )
        assert {link.name for link in found.new_links} == {f"{name} +1" for name in expected["beside"]}
    assert result.proposals[4].targets_met >= 131
    assert not result.proved_best


@pytest.mark.parametrize("name", ["small-shortest-path", "small-ecmp", "small-latency"])
@pytest.mark.parametrize("max_plans", [260, 50], ids=["every plan", "greedy"])
def test_the_optimiser_meets_as_many_targets_as_trying_every_plan(name, max_plans, monkeypatch):
    monkeypatch.setattr(optimiser, "MAX_PLANS", max_plans)
    scenario = reference_scenario(name)
    builder = LinkBuilder(scenario, Terms())
    plans = [links for size in range(3) for links in itertools.combinations_with_replacement(scenario.links, size)]
    best = max(
        fave.estimate(apply_proposal(scenario, builder.proposal("P", map(builder.beside, links))), "exact").count(
            "achieved"
        )
        for links in plans
    )
    result = fave.plan(scenario, 2)
    assert result.proposals[4].targets_met == best
    assert result.proved_best == (max_plans > len(plans) or best == len(scenario.flows))


def test_a_feasible_scenario_needs_nothing_and_is_ranked_over_all_flows():
    result = fave.plan(fave.load_scenario("five-node"), 1)
    assert (result.proposals[4].new_links, result.proposals[4].feasible) == ((), True)
    assert result.rankings["seed"].over_all_flows


def test_no_budget_builds_nothing_and_a_large_one_goes_round_again():
    assert {each.new_links for each in fave.plan(CHAIN, 0).proposals} == {()}
    assert {each.new_links for each in fave.plan(CHAIN, budget=0, fixed_cost=5).proposals} == {()}
    result = fave.plan(CHAIN, 5)
    assert [link.name for link in result.proposals[1].new_links] == ["1 +1", "2 +1", "3 +1", "1 +2", "2 +2"]
    assert len(result.proposals[4].new_links) == 3


def test_money_buys_what_it_can():
    priced = replace(
        CHAIN, links=[replace(link, length_km=km) for link, km in zip(CHAIN.links, (10, 10, 500), strict=True)]
    )
    best = fave.plan(priced, budget=300, fixed_cost=100, cost_per_km=1).proposals[4]
    assert ([link.name for link in best.new_links], best.spend, best.targets_met) == (["1 +1", "2 +1"], 220, 1)
    with pytest.raises(fave.InputError, match="cannot be priced"):
        fave.plan(CHAIN, budget=300, cost_per_km=1)
    with pytest.raises(fave.InputError, match="needs prices"):
        fave.plan(CHAIN, budget=300)


def test_the_cheapest_plan_finds_a_pair_and_a_new_adjacency_is_cheaper_still():
    parallel, any_link = (cheapest_plan(CHAIN, Terms(new_adjacencies=allowed)) for allowed in (False, True))
    assert (parallel.cheapest.spend, parallel.cheapest.feasible) == (3, True)
    assert [link.name for link in any_link.cheapest.new_links] == ["A–D"]
    assert cheapest_plan(CHAIN, Terms(), flows=["F2"]).cheapest.spend == 1
    assert cheapest_plan(CHAIN, Terms(failure_probability=1)).cheapest is None


def test_unlimited_capacities_can_be_planned():
    unlimited = replace(CHAIN, links=[replace(link, capacity=None) for link in CHAIN.links])
    assert fave.plan(unlimited, 3).proposals[4].feasible
    assert set(scores(unlimited, "utilization").values()) == set(scores(unlimited, "max-flow").values()) == {0}


def test_own_proposals_are_kept_compared_and_adopted():
    scenario = ProposalEditor(CHAIN, "Ring", 5, 0.001).add_node("E", ["A", "D"])
    scenario = ProposalEditor(scenario, "Ring", 20, None).upgrade_link("2")
    scenario = ProposalEditor(scenario, "Twin", None, None).add_parallel_link("3")
    assert [(each.name, each.targets_met) for each in fave.plan(scenario, optimise=False).proposals[4:]] == [
        ("Ring", 2),
        ("Twin", 1),
    ]
    adopted = adopt(scenario, scenario.proposals[0])
    assert (len(adopted.nodes), adopted.links[1].capacity, [each.name for each in adopted.proposals]) == (
        5,
        20,
        ["Twin"],
    )
    assert list(fave.plan(replace(adopted, proposals=scenario.proposals), optimise=False).left_out) == ["Ring"]


def test_common_random_numbers_give_an_untouched_flow_the_very_same_figure():
    twin = ProposalEditor(ABILENE, "Twin", 2500, 0.01).add_parallel_link("ATLA-M5>ATLAng").proposals[0]
    today, *_, with_twin = fave.plan(replace(ABILENE, proposals=[twin]), 1, optimise=False).proposals
    changes = {each.after.name: each for each in flow_changes(today.estimate, with_twin.estimate)}
    assert changes["ATLA-M5 to ATLAng"].direction == "gains"
    assert changes["ATLAng to ATLA-M5"].before == changes["ATLAng to ATLA-M5"].after


def test_the_cheapest_plan_goes_on_where_every_link_needs_two_twins():
    chain = network([(a, b, 10, 0.01) for a, b in zip("ABCD", "BCDE", strict=True)], [("A", "E", 15, 0.998)])
    found = cheapest_plan(chain, Terms()).cheapest
    assert (found.spend, found.feasible) == (8, True)


def test_weighing_changes_which_target_the_optimiser_saves_and_the_answer_says_so():
    links = [("A", "B", 100, 0.01), ("C", "D", 100, 0.01), ("E", "F", 100, 0.01)]
    flows = [("A", "B", 1, 0.999), ("B", "A", 1, 0.999), ("C", "D", 90, 0.999), ("E", "F", 5, 0.999)]
    scenario = network(links, flows)
    scenario = replace(
        scenario, flows=[replace(flow, revenue={"F4": 900, "F1": 100}.get(flow.name)) for flow in scenario.flows]
    )
    by = {weigh: fave.plan(scenario, 1, weigh=weigh) for weigh in ("flows", "demand", "revenue")}
    assert [each.proposals[4].new_links[0].name for each in by.values()] == ["1 +1", "2 +1", "3 +1"]
    assert len({tuple(each.new_links for each in result.proposals[:4]) for result in by.values()}) == 1
    assert (by["demand"].proposals[4].demand_met, by["revenue"].proposals[4].revenue_met) == (90 / 97, 0.9)
    assert (
        "By demand, CP1 is better: 93% of it meets its target, against 2%." in sentences.proposal_answer(by["flows"])[1]
    )
    assert "By the number of targets" in sentences.proposal_answer(by["demand"])[1]
    assert sentences.proposal_warnings(scenario, by["revenue"]) == [
        "Flows with no revenue weigh nothing (2): F2 and F3."
    ]
    with pytest.raises(fave.InputError, match="No flow has any revenue"):
        fave.plan(CHAIN, weigh="revenue")


def test_a_flow_larger_than_a_new_link_gets_several_on_every_hop():
    chain = network([("A", "B", 10, 0.01), ("B", "C", 10, 0.01)], [("A", "C", 9, 0.998)])
    assert len(cheapest_plan(chain, Terms(capacity=2)).cheapest.new_links) == 10
