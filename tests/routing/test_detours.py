"""Adding up detours gives what repairing the trees gives, whatever was routed before."""

from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.model.risks import elements
from fave_core.routing import detour_routing, joint_failures, least_metric
from fave_core.routing.simulator import build_router
from fave_core.runtime.cache import CACHE
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States
from tests.support import plain
from tests.support.networks import loaded_network, network, random_network, random_states, with_profiles, with_services


@pytest.fixture(autouse=True)
def detours_for_any_network(monkeypatch):
    monkeypatch.setattr(least_metric, "MIN_ENTRIES_FOR_DETOURS", 0)
    monkeypatch.setattr(least_metric, "MIN_STATES_FOR_DETOURS", 1)
    monkeypatch.setattr(least_metric, "can_screen", lambda *_: False)
    CACHE.clear()


def routed_both_ways(scenario, seed=0, count=200):
    """Checks that they agree, and returns the router that used detours."""
    by_detours, by_trees = build_router(scenario), build_router(scenario)
    by_trees._suits_detours, columns = False, np.arange(len(elements(scenario)))
    rng = np.random.default_rng(seed)
    states = rng.random((count, len(columns))) < rng.choice([0, 1, 2, 5], (count, 1)) / len(columns)
    for cause in range(3):
        ours, theirs = (each.outcomes(states, columns, None, cause) for each in (by_detours, by_trees))
        assert np.array_equal(ours.shares(len(scenario.flows)), theirs.shares(len(scenario.flows)))
    bound, exact = by_detours.loads(states, columns), by_trees.slot_loads(states, columns)
    bound = bound.offered[exact.state, exact.link, exact.direction]
    assert np.all(bound >= exact.offered.max(axis=1) - 1e-10)
    assert by_trees.varies or np.allclose(bound, exact.offered[:, 0], rtol=1e-12, atol=1e-10)
    assert by_trees._detours is None
    return by_detours


@pytest.mark.parametrize("seed", range(60))
def test_detours_fail_the_flows_that_the_plain_model_fails(seed):
    scenario = random_network(seed, routing=["shortest-path", "ecmp"][seed // 30])
    simulator = fave.Simulator(scenario)
    states = random_states(seed, len(simulator.risks), 8)
    for state, failed in zip(states, simulator.failed(states), strict=True):
        expected = plain.outcomes(scenario, plain.links_down(scenario, state))
        assert failed.tolist() == [cause is not None for _, cause, _ in expected]
    assert simulator._router._detours


@pytest.mark.parametrize("routing", ["shortest-path", "ecmp"])
def test_detours_and_trees_agree_on_small_awkward_networks(routing):
    assert all(routed_both_ways(random_network(seed, routing=routing), seed)._detours for seed in range(200))


@pytest.mark.parametrize("routing", ["shortest-path", "ecmp"])
@pytest.mark.parametrize("seed", range(3))
def test_detours_and_trees_agree_on_loaded_networks(routing, seed):
    scenario = replace(loaded_network(seed, cities=12), routing=routing)
    limited = [replace(flow, max_latency_ms=9.0) if k % 7 == 0 else flow for k, flow in enumerate(scenario.flows)]
    assert routed_both_ways(replace(scenario, flows=limited), seed, 600)._detours


@pytest.mark.parametrize("routing", ["shortest-path", "ecmp"])
def test_detours_and_trees_agree_with_paths_loss_and_partial_failures(routing):
    for seed in range(100):
        assert routed_both_ways(with_services(random_network(seed, routing=routing), seed), seed)._detours
    assert routed_both_ways(with_services(replace(loaded_network(1, cities=12), routing=routing), 1))._detours


@pytest.mark.parametrize("routing", ["shortest-path", "ecmp"])
def test_detours_and_trees_agree_where_traffic_varies(routing):
    for seed in range(60):
        scenario = with_profiles(with_services(random_network(seed, routing=routing), seed), seed)
        assert routed_both_ways(scenario, seed)._detours
    assert routed_both_ways(with_profiles(replace(loaded_network(1, cities=12), routing=routing), 1, 30))._detours


@pytest.fixture
def any_two_failures_are_joined(monkeypatch):
    monkeypatch.setattr(detour_routing, "MIN_CONFLICT_HOPS", 0)

    def first_two(_, failures, __):
        return tuple(sorted(failures)[:2]) if len(failures) > 1 else None

    monkeypatch.setattr(joint_failures.JointFailures, "worth_joining", first_two)


@pytest.mark.usefixtures("any_two_failures_are_joined")
@pytest.mark.parametrize("routing", ["shortest-path", "ecmp"])
def test_joint_failures_change_no_outcome_and_no_load(routing):
    small = [with_services(random_network(seed, routing=routing), seed) for seed in range(40)]
    varying = [with_profiles(scenario, 1) for scenario in small[:10]]
    scenarios = [*small, *varying, replace(loaded_network(1, cities=8), routing=routing)]
    joints = [len(routed_both_ways(scenario, count=40)._detours._table.joints.rows) for scenario in scenarios]
    assert np.median(joints) > 10


@pytest.mark.usefixtures("any_two_failures_are_joined")
def test_the_bound_on_loads_that_vary_is_the_same_once_failures_are_joined():
    scenario = with_profiles(loaded_network(1, cities=8), 1, 30)
    router, columns = build_router(scenario), np.arange(len(elements(scenario)))
    states = np.random.default_rng(0).random((40, len(columns))) < 3 / len(columns)
    before, after = (router.loads(states, columns).offered for _ in range(2))
    assert len(router._detours._table.joints.rows) and np.array_equal(before, after)


@pytest.mark.usefixtures("any_two_failures_are_joined")
def test_two_ducts_that_share_a_bundle_are_not_joined_in_place_of_their_other_links():
    ends = [("A", "B"), ("A", "B"), ("A", "C"), ("B", "C")]
    ducts = [fave.RiskGroup(name=f"duct {k}", links=[str(k), str(k + 2)], failure_probability=0.1) for k in (1, 2)]
    scenario = network([(*each, 10, 0.1) for each in ends], [("A", "B", 1, 0.9)], parallel_links="bundle")
    simulator = fave.Simulator(replace(scenario, risk_groups=ducts))
    both_ducts, other_links = np.array([[[0, 0, 0, 0, 1, 1]], [[0, 0, 1, 1, 0, 0]]], bool)
    assert simulator.failed(both_ducts).all()
    assert not simulator.failed(other_links).any()


def test_two_failures_are_joined_once_their_conflicts_have_cost_what_storing_them_would():
    joints = joint_failures.JointFailures(stored_hops=[4, 60, 40, 10])
    assert joints.worth_joining({1, 2}, 45) is None
    assert joints.worth_joining({1, 2, 3}, 999) is None
    assert joints.worth_joining({1, 2, 3}, 999) == (1, 2)
    assert joints.worth_joining({1, 2, 3}, 999) is None
    assert not joints.has_room
    assert joints.worth_joining({1, 3}, 999) is None


@pytest.mark.parametrize("seed", range(4))
def test_sharing_is_max_min_fair_among_many_flows(seed):
    scenario = loaded_network(seed, cities=5)
    scenario = replace(scenario, flows=[replace(flow, demand=round(flow.demand * 1.6, 2)) for flow in scenario.flows])
    down = set(scenario.risk_groups[0].links)
    rates = [float(rate) for rate, _, _ in plain.outcomes(scenario, down)]
    assert [flow.rate for flow in fave.simulate(scenario, down).flows] == pytest.approx(rates)
    assert any(0 < rate < flow.demand * 0.99 for rate, flow in zip(rates, scenario.flows, strict=True))


@pytest.mark.parametrize("by_detours", [False, True])
def test_a_huge_demand_that_leaves_a_link_takes_no_other_load_with_it(by_detours):
    scenario = network([("A", "B", 10, 0.1), ("B", "C", 10, 0)], [("A", "C", 1e100, 0.9), ("B", "C", 15, 0.9)])
    oracle = Oracle(NetworkUnderTest.of(scenario))
    oracle.network.router._suits_detours = by_detours
    cut = States.of(np.array([[True]]))
    assert oracle.outcomes(cut).shares(2).tolist() == [[1, 1]]
    assert oracle.loads(cut).offered.tolist() == [[[0, 0], [15, 0]]]


def test_one_table_serves_edits_sales_and_bundled_links_but_no_other_metric():
    whole = loaded_network(1, cities=8)
    scenario = replace(whole, flows=whole.flows[3:])
    table, link = routed_both_ways(scenario)._detours._table, scenario.links[-1]
    for edited in (
        fave.scaled(scenario, demand_scale=1.5, failure_scale=2),
        replace(scenario, links=(*scenario.links[:-1], replace(link, capacity=1.0))),
        replace(scenario, links=(*scenario.links, replace(link, name="beside", latency_ms=50))),
        replace(scenario, flows=scenario.flows[5:]),
        whole,
    ):
        assert routed_both_ways(edited)._detours._table is table
    longer = replace(scenario, links=(*scenario.links[:-1], replace(link, metric=99)))
    assert routed_both_ways(longer)._detours._table is not table


def test_a_network_whose_table_would_not_fit_is_routed_without_one(monkeypatch):
    monkeypatch.setattr(detour_routing, "MAX_TABLE_BYTES", 1000)
    assert routed_both_ways(loaded_network(1, cities=8))._detours is None


@pytest.mark.parametrize("seed", range(3))
def test_a_variant_takes_over_outcomes_only_where_they_must_be_the_same(seed):
    scenario = loaded_network(seed, cities=8)
    scenario = with_profiles(scenario, seed) if seed else scenario
    links = list(scenario.links)
    links[9], links[10] = replace(links[9], capacity=links[9].capacity / 2), replace(links[10], failure_probability=0.3)
    variant = replace(scenario, links=[*links, replace(links[12], name="beside")])
    oracle = Oracle(NetworkUnderTest.of(scenario), NetworkUnderTest.of(variant))
    states = States.of(np.random.default_rng(seed).random((1000, len(oracle.probabilities))) < 0.03)
    today, other = (network.router for network in oracle.networks)
    assert today._differs_only_in_capacity(other)
    reusing = oracle.outcomes(states).shares(oracle.flow_count)
    today._differs_only_in_capacity = lambda _: False
    assert np.allclose(reusing, oracle.outcomes(states).shares(oracle.flow_count), rtol=1e-12, atol=0)
