import csv
import pickle
import random
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.model.rules import DISCONNECTED
from fave_core.planning.failure_survey import survey_failures
from fave_core.routing.kernels.arrays import new_outage
from fave_core.routing.simulator import build_router
from tests.support import plain
from tests.support.networks import REFERENCE, network, random_network, random_states, with_services


@pytest.mark.parametrize("seed", range(300))
def test_the_kernel_fails_the_flows_that_the_plain_model_fails(seed):
    scenario = random_network(seed) if seed < 150 else with_services(random_network(seed), seed)
    simulator = fave.Simulator(scenario)
    states = random_states(seed, len(simulator.risks), 8)
    for state, failed in zip(states, simulator.failed(states), strict=True):
        expected = plain.outcomes(scenario, plain.links_down(scenario, state))
        assert failed.tolist() == [cause is not None for _, cause, _ in expected]


@pytest.mark.parametrize("seed", range(200, 400))
def test_rates_causes_loads_and_reroutes_are_the_plain_models(seed):
    scenario = random_network(seed)
    down = {link.name for link in random.Random(seed).sample(scenario.links, min(2, len(scenario.links)))}
    left = dict.fromkeys(down, 0)
    if seed >= 300:
        scenario, down = with_services(scenario, seed), {*down, "card"}
        left = dict.fromkeys(scenario.risk_groups[-1].links, 0.25) | left
    result, expected = fave.simulate(scenario, down), plain.outcomes(scenario, left)
    assert [flow.cause for flow in result.flows] == [cause for _, cause, _ in expected]
    assert [flow.rate for flow in result.flows] == pytest.approx([float(rate) for rate, _, _ in expected], abs=1e-12)
    if scenario.routing == "max-flow":
        return
    surplus = defaultdict(lambda: np.zeros(2))
    for row in result.links:
        surplus[row.source, row.target] += (row.offered, row.carried)
    for flow, (rate, _, shares) in zip(scenario.flows, expected, strict=True):
        for hop, share in shares.items():
            surplus[hop[:2]] -= (float(share) * flow.demand, float(share * rate))
    assert np.abs(list(surplus.values())).max() < 1e-12
    routes = zip(scenario.flows, plain.outcomes(scenario, set()), expected, strict=True)
    assert list(result.rerouted) == [flow.name for flow, old, new in routes if new[2] and old[2] != new[2]]


@pytest.mark.parametrize("routing", ["shortest-path", "ecmp"])
def test_the_screen_settles_many_states_and_changes_no_answer(routing):
    settled = congested = 0
    for seed in range(150):
        given = with_services(random_network(seed, routing=routing), 4 * seed)  # with no paths
        scenario = replace(
            given,
            nodes=[replace(node, transit=True) for node in given.nodes],
            links=[replace(link, duplex=True) for link in given.links],
            flows=[replace(flow, max_latency_ms=None, demand=flow.demand / (1 + seed % 9)) for flow in given.flows],
        )
        screened, plainly = build_router(scenario), build_router(scenario)
        plainly._screen, elements = None, np.arange(len(screened.graph.element_share))
        states = random_states(seed, len(elements), 300)
        expected = plainly.outcomes(states, elements).failed
        assert np.array_equal(screened.outcomes(states, elements).failed, expected)
        settled += (~screened._screen.settle(new_outage(screened.graph), states, elements, expected.copy())).sum()
        cut_off = plainly.outcomes(states, elements, None, DISCONNECTED).failed
        assert np.array_equal(screened.outcomes(states, elements, None, DISCONNECTED).failed, cut_off)
        congested += (expected != cut_off).any(axis=1).sum()
    assert min(settled, congested) > 5000


@pytest.mark.parametrize("seed", range(20))
def test_no_answer_depends_on_row_order_or_unit(seed):
    def larger(capacity):
        return capacity and capacity * 1e9

    scenario = random_network(seed)
    other = replace(
        scenario,
        nodes=scenario.nodes[::-1],
        links=[
            replace(link, capacity=larger(link.capacity), reverse_capacity=larger(link.reverse_capacity))
            for link in scenario.links[::-1]
        ],
        flows=[replace(flow, demand=flow.demand * 1e9) for flow in scenario.flows[::-1]],
    )
    first, second = fave.Simulator(scenario), fave.Simulator(other)
    states = random_states(seed, len(first.risks), 100)
    columns = [first.risks.index(name) for name in second.risks]
    assert np.array_equal(first.failed(states), second.failed(states[:, columns])[:, ::-1])


def test_abilene_takes_the_published_paths():
    result = fave.simulate(fave.load_scenario("abilene"))
    with (REFERENCE / "abilene.paths.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 132
    for row in rows:
        hops = result.route(f"{row['source']} to {row['target']}")
        assert [hops[0].source] + [hop.target for hop in hops] == row["path"].split()


def test_a_bundles_load_is_split_by_capacity():
    scenario = network([("A", "B", 10, 0.1), ("A", "B", 2.5, 0.1)], [("A", "B", 5, 0.9)])
    assert [row.offered for row in fave.simulate(scenario).links] == pytest.approx([4, 0, 1, 0])


def test_each_direction_has_its_own_capacity_in_loads_and_rankings():
    scenario = network([("A", "B", 10, 0.1)], [("A", "B", 5, 0.9), ("B", "A", 3, 0.9)])
    scenario = replace(scenario, links=[replace(scenario.links[0], reverse_capacity=2)])
    result = fave.simulate(scenario)
    assert [(row.capacity, row.utilization, row.carried) for row in result.links] == [(10, 0.5, 5), (2, 1.5, 2)]
    assert fave.rank(scenario, "utilization").links[0].score == 1.5


def test_the_screen_knows_that_a_spur_with_two_ways_in_can_be_overloaded():
    scenario = network([("A", "B", 10, 0.1), ("A", "B", 10, 0.1)], [("B", "A", 5, 0.9)])
    backup = replace(scenario.links[1], reverse_capacity=1, reverse_metric=2)
    third_node = network([("B", "C", 10, 0), ("C", "B", 10, 0)])
    spare = [replace(link, name=f"spare {link.name}") for link in third_node.links]
    scenario = replace(
        scenario, nodes=(scenario.nodes[0], *third_node.nodes), links=(scenario.links[0], backup, *spare)
    )
    assert fave.Simulator(scenario).failed([[False, False], [True, False]]).tolist() == [[False], [True]]


def test_worst_utilization_names_the_failure_behind_it():
    scenario = network([("A", "B", 10, 0.1), ("A", "C", 4, 0.1), ("C", "B", None, 0)], [("A", "B", 5, 0.9)])
    forwards = [row for row in survey_failures(scenario).loads if row.source + row.target in ("AB", "AC", "CB")]
    rows = [(row.link, row.usual, row.worst, row.failure and row.failure.qualified_name) for row in forwards]
    assert rows == [("2", 0, 1.25, "link:1"), ("1", 0.5, 0.5, None), ("3", 0, 0, None)]


def test_a_router_survives_pickling():
    router = build_router(fave.load_scenario("abilene"))
    states, elements = random_states(1, 30, 50), np.arange(30)
    copy = pickle.loads(pickle.dumps(router))
    assert np.array_equal(copy.outcomes(states, elements).failed, router.outcomes(states, elements).failed)


def test_states_of_the_wrong_shape_are_refused():
    with pytest.raises(fave.InputError, match="30 columns"):
        fave.Simulator(fave.load_scenario("abilene")).failed(np.zeros((2, 5), bool))


@pytest.mark.parametrize("routing", ["shortest-path", "ecmp", "max-flow"])
def test_empty_networks_route(routing):
    assert fave.simulate(fave.Scenario(routing=routing)).flows == ()
    assert fave.simulate(network([], [("A", "B", 0, 0.9)], routing=routing)).flows[0].cause == "disconnected"
