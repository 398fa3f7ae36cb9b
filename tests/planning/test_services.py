"""Paths, loss and partial failures in every analysis, and the offers of protection."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import fave_core as fave
from fave_core.planning.causes import explain_flow
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.sales.diversity import PathFinder, shared_risks
from fave_core.planning.sales.offers import protection_offers
from fave_core.text import sentences
from tests.support.commands import fave_command
from tests.support.networks import network, random_network, reference_scenario, with_bystanders, with_services

RING = network([(a, b, 10, 0.001) for a, b in ("AB", "BC", "CD", "DA")], [("A", "B", 1, 0.9999)])
CASES = ["paths", "paths-ecmp", "partial"]


def pinned(scenario, *paths, fallback=False):
    steps = [[{"link": name} if name.isdigit() else {"node": name} for name in path] for path in paths]
    return replace(scenario, flows=[replace(scenario.flows[0], paths=steps, fallback=fallback), *scenario.flows[1:]])


def with_group(scenario, links, share=0.0, chance=0.01):
    return replace(
        scenario, risk_groups=[fave.RiskGroup(name="G", failure_probability=chance, links=links, remaining_share=share)]
    )


def exact(scenario):
    return {flow.name: flow for flow in fave.estimate(scenario, "exact").flows}


@pytest.mark.parametrize("method", ["mc", "is", "seed-zv", "seed-bre", "seed-vre", "seed-vre-plus"])
@pytest.mark.parametrize("name", CASES)
def test_every_method_knows_them(name, method):
    scenario = reference_scenario(name)
    truth, found = exact(scenario), fave.estimate(scenario, method, samples=20_000).flows
    # Flows share their samples, so several 95% intervals can miss together. None should miss by its whole width.
    for flow in found:
        assert flow.unavailability == pytest.approx(truth[flow.name].unavailability, rel=1e-9, abs=flow.high - flow.low)


def test_a_pinned_circuit_on_its_target_is_proved_to_meet_it_although_its_ends_stay_connected():
    links = with_bystanders([("A", "B", 10, 1e-4), ("A", "C", 10, 0.01), ("C", "B", 10, 0.01)])
    [flow] = fave.estimate(pinned(network(links, [("A", "B", 1, 0.9999)]), "1")).flows
    assert (flow.verdict, flow.unavailability) == ("achieved", pytest.approx(1e-4))


def test_no_such_proof_is_given_where_a_path_can_loop_back_over_the_spur():
    links = with_bystanders([("A", "B", 10, 1e-4), ("B", "C", 10, 0.01), ("B", "D", 10, 0), ("D", "C", 10, 0)])
    scenario = pinned(network(links, [("B", "C", 9, 0.9), ("A", "B", 6, 0.9999)]), "2", "A")
    assert fave.estimate(scenario, flows=["F2"]).flows[0].unavailability == pytest.approx(0.0101, rel=0.02)


@pytest.mark.parametrize("name", CASES)
def test_seed_scores_count_them(name):
    scenario = reference_scenario(name)
    missed = [flow.name for flow in exact(scenario).values() if flow.verdict == "unreached"]
    for row in fave.rank(scenario, "seed").links[:3]:
        forced = [replace(link, failure_probability=1) if link.name == row.name else link for link in scenario.links]
        truth = exact(replace(scenario, links=forced))
        assert row.score == pytest.approx(sum(truth[flow].unavailability for flow in missed), rel=0.01)


@pytest.mark.parametrize("name", CASES)
def test_proposals_and_sizing_meet_the_targets_that_they_say(name):
    scenario = fave.scaled(reference_scenario(name), failure_scale=0.2)
    scenario = replace(
        scenario, links=[*scenario.links[:7], *(replace(k, failure_probability=0) for k in scenario.links[7:])]
    )
    for each in fave.plan(scenario, 1).proposals:
        built = exact(apply_proposal(scenario, fave.Proposal(name="Built", new_links=each.new_links)))
        assert each.targets_met == sum(flow.verdict == "achieved" for flow in built.values())
    sized = fave.size(scenario, 5)
    assert sized.attainable == fave.estimate(apply_proposal(scenario, sized.proposal), "exact").count("achieved")


@pytest.mark.parametrize("seed", range(25))
def test_a_sale_is_judged_as_the_exact_estimates_before_and_after_would(seed):
    whole = with_services(random_network(seed, nodes=4, links=6, probabilities=(2e-4, 6e-4)), seed)
    scenario = replace(whole, flows=whole.flows[1:])
    before, after = exact(scenario), exact(whole)
    harmed = {name for name, flow in before.items() if flow.verdict == "achieved" != after[name].verdict}
    result = fave.admit(scenario, flows=whole.flows[:1])
    assert set(result.harmed) == harmed
    assert result.admissible == (not harmed and after[whole.flows[0].name].verdict == "achieved")


def test_a_flow_that_may_lose_half_can_be_sold_twice_the_capacity():
    scenario = network([("A", "B", 10, 1e-4)], [("A", "B", 1, 0.999)])
    lossy = replace(scenario, flows=[replace(scenario.flows[0], max_loss=0.5)])
    assert fave.admit(lossy, flow="F1").max_demand == pytest.approx(20)
    assert fave.size(fave.scaled(lossy, demand_scale=50), 5).added == 15


def test_a_degraded_link_is_up_and_needs_its_share_of_each_step():
    scenario = with_group(network([("A", "B", 10, 1e-4)], [("A", "B", 8, 0.999)]), ["1"], share=0.25)
    row = fave.simulate(scenario, ["G"]).links[0]
    assert (row.up, row.capacity, row.remaining_share, row.carried, row.utilization) == (True, 2.5, 0.25, 2.5, 3.2)
    impact = explain_flow(scenario, "F1").impacts[0]
    assert sentences.seed_impact(impact) == "Congested on 1 under G, with 1 degraded but up"
    result = fave.size(scenario, 10)
    assert (result.added, result.targets_met, result.rules[0].added) == (30, 1, 30)
    assert fave.plan(scenario, 1, optimise=False).proposals[1].new_links[0].failure_probability == 1e-4


def test_three_offers_have_the_availabilities_of_theory():
    offers = protection_offers(replace(RING, flows=()), RING.flows[0])
    assert [[sentences.route_text(route) for route in offer.routes] for offer in offers] == [
        ["A > B"],
        ["A > B", "A > D > C > B"],
        ["A > B"],
    ]
    both = 0.001 * (1 - 0.999**3)
    assert [1 - offer.promise for offer in offers] == pytest.approx([0.001, both, both])
    assert list(map(sentences.offer_verdict, offers)) == ["No: misses the target", "Can be sold", "Can be sold"]
    assert sentences.offer_warning(offers) == ""


def test_a_backup_that_must_share_a_duct_is_warned_of_and_a_spur_has_none():
    ducted = with_group(RING, ["1", "4"])
    assert sentences.offer_warning(protection_offers(ducted, RING.flows[0])).endswith("share the duct G.")
    assert "no second path" in sentences.offer_warning(
        protection_offers(replace(RING, links=RING.links[:1]), RING.flows[0])
    )


def test_the_shortest_path_is_given_up_where_it_blocks_every_diverse_backup():
    trap = network([(a, b, 10, 0.001) for a, b in ("SA", "AB", "BT", "SC", "CD", "DB", "AE", "EF", "FT")])
    pair = PathFinder(trap, fave.Flow(name="F", source="S", target="T", demand=1)).diverse_pair()
    assert set(map(sentences.route_text, pair)) == {"S > A > E > F > T", "S > C > D > B > T"}


@pytest.mark.parametrize("ducts", [1, 2])
def test_a_second_path_is_offered_though_it_runs_further_in_the_same_ducts(ducts):
    groups = [fave.RiskGroup(name=f"G{k}", failure_probability=0.01, links=list("1234")) for k in range(ducts)]
    offers = protection_offers(replace(RING, risk_groups=groups), RING.flows[0], workers=1)
    assert [offer.kind for offer in offers] == ["unprotected", "protected", "rerouted"]
    assert offers[1].promise == pytest.approx(0.99**ducts * (1 - 0.001 * (1 - 0.999**3)))


def test_a_duct_counts_once_however_many_of_the_backups_links_it_holds():
    groups = [
        fave.RiskGroup(name="Long", failure_probability=0.01, links=["1", "2", "3", "4"]),
        fave.RiskGroup(name="Worse", failure_probability=0.015, links=["1", "5"]),
        fave.RiskGroup(name="Worst", failure_probability=0.02, links=["2", "6"]),
    ]
    three_ways = network([(a, b, 10, 0.001) for a, b in ("ST", "SA", "AB", "BT", "SC", "CT")], risk_groups=groups)
    pair = PathFinder(three_ways, fave.Flow(name="F", source="S", target="T", demand=1)).diverse_pair()
    assert set(map(sentences.route_text, pair)) == {"S > T", "S > A > B > T"}


@pytest.mark.parametrize(("parallel_links", "route"), [("bundle", "A > B"), ("separate", "A > C > B")])
def test_a_pinned_offer_has_the_room_of_the_whole_bundle(parallel_links, route):
    links = [("A", "B", 10, 0.001), ("A", "B", 10, 0.001), ("A", "C", 40, 0.001), ("C", "B", 40, 0.001)]
    flow = fave.Flow(name="F", source="A", target="B", demand=15)
    assert sentences.route_text(PathFinder(network(links, parallel_links=parallel_links), flow).shortest()) == route


def test_the_pair_found_nearly_always_shares_as_little_as_the_best_of_every_pair():
    is_best = []
    for seed in range(60):
        given = random_network(seed, nodes=6, links=9, routing="ecmp")
        nodes, links = [replace(n, transit=True) for n in given.nodes], [replace(k, duplex=True) for k in given.links]
        scenario = replace(given, nodes=nodes, links=links)
        flow = replace(scenario.flows[0], max_latency_ms=None)
        graph = nx.MultiGraph([(link.source, link.target, link.name, {}) for link in links])
        finder = PathFinder(scenario, flow)

        def weight(pair, flow=flow, finder=finder):
            return sum(max(risk.probability, 1e-9) for risk in finder.risks.shared(*pair, flow))

        if pair := finder.diverse_pair():
            paths = [[edge[2] for edge in path] for path in nx.all_simple_edge_paths(graph, flow.source, flow.target)]
            least = min(map(weight, itertools.combinations(paths, 2)))
            is_best.append(weight([[hop.link for hop in route] for route in pair]) <= least * (1 + 1e-9))
    assert len(is_best) > 40 and np.mean(is_best) >= 0.95


def test_what_a_primary_and_its_backup_share_is_found_through_waypoints_too():
    assert (
        shared_risks(pinned(RING, "1", "432"))
        == shared_risks(with_group(pinned(RING, "1", "432"), ["1", "2"], 0.5))
        == ()
    )
    found = shared_risks(with_group(pinned(RING, "1", "DC"), ["1", "3"]))
    assert sentences.shared_risk_warning(found).endswith("the backup of F1 (the duct G).")
    assert [risk.name for risk in shared_risks(pinned(RING, "43", "D"))[0].risks] == ["4", "D"]


def test_the_commands_print_the_offers_and_warn_of_a_shared_duct(tmp_path, capsys):
    fave.save_scenario(with_group(pinned(RING, "1", "432"), ["1", "4"]), file := tmp_path / "ring.json")
    assert "the duct G" in fave_command(capsys, "estimate", file).err
    ran = fave_command(capsys, "admit", file, "--source", "B", "--target", "D", "--demand", 1, "--offers", "--json")
    assert [offer["kind"] for offer in ran.json["offers"]] == ["unprotected", "protected", "rerouted"]


def with_latencies(scenario, latencies, limit):
    links = [replace(link, latency_ms=latency) for link, latency in zip(scenario.links, latencies, strict=True)]
    return replace(scenario, links=links, flows=()), replace(scenario.flows[0], max_latency_ms=limit)


def test_offers_take_more_hops_to_keep_within_the_latency_limit():
    ways = network([(a, b, 10, 0.001) for a, b in ("AB", "AC", "CB", "AD", "DB")], [("A", "B", 1, 0.9999)])
    unprotected, protected, _ = protection_offers(*with_latencies(ways, [30, 2, 2, 4, 4], 10))
    assert [[hop.link for hop in route] for route in protected.routes] == [["2", "3"], ["4", "5"]]
    assert protected.judgement.admissible
    assert unprotected.estimate.unavailability == pytest.approx(1 - 0.999**2)
    assert [each.kind for each in protection_offers(*with_latencies(ways, [30, 2, 2, 9, 9], 10))] == [
        "unprotected",
        "rerouted",
    ]


@pytest.mark.parametrize("seed", range(20))
def test_the_shortest_path_within_a_latency_limit_is_the_best_of_all_paths(seed):
    rng = np.random.default_rng(seed)
    pairs = [pair for pair in itertools.combinations("ABCDEFG", 2) if rng.random() < 0.7 or "D" in pair]
    mesh = network([(a, b, 10, 0.001) for a, b in pairs], [("A", "G", 1, 0.99)])
    mesh = replace(mesh, links=[replace(link, metric=int(rng.integers(1, 20))) for link in mesh.links])
    scenario, flow = with_latencies(mesh, rng.integers(1, 20, len(pairs)).tolist(), 20)
    graph = nx.Graph((k.source, k.target, {"metric": k.metric, "latency": k.latency_ms}) for k in scenario.links)
    every = list(nx.all_simple_paths(graph, "A", "G"))
    allowed = [path for path in every if nx.path_weight(graph, path, "latency") <= 20] or every
    found = ["A", *(hop.target for hop in PathFinder(scenario, flow).shortest())]
    assert found in allowed
    assert nx.path_weight(graph, found, "metric") == min(nx.path_weight(graph, path, "metric") for path in allowed)
