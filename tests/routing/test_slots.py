"""Routing and sharing in each slot, against the plain implementation."""

from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.routing import traffic, workspace
from fave_core.runtime.cache import CACHE
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States
from tests.support import plain
from tests.support.commands import fave_command
from tests.support.networks import (
    REFERENCE,
    loaded_network,
    network,
    random_network,
    random_states,
    with_profiles,
    with_services,
)


def varying_network(seed):
    scenario = random_network(seed)
    return with_profiles(with_services(scenario, seed) if seed % 2 else scenario, seed)


@pytest.mark.parametrize("seed", range(60))
def test_each_slot_and_all_slots_fail_the_flows_that_the_plain_model_fails(seed):
    scenario = varying_network(seed)
    simulator = fave.Simulator(scenario)
    states = random_states(seed, len(simulator.risks), 3)
    oracle = Oracle(NetworkUnderTest.of(scenario))
    shares = oracle.outcomes(States.of(states)).shares(len(scenario.flows))
    for state, its_shares in zip(states, shares, strict=True):
        by_slot = plain.outcomes_by_slot(scenario, plain.links_down(scenario, state))
        expected = np.array([[cause is not None for _, cause, _ in slot] for slot in by_slot])
        assert np.array_equal(simulator.failed([state] * 5, slots=range(5)), expected)
        assert np.array_equal(simulator.failed([state])[0], expected[plain.busiest_slot(scenario)])
        assert its_shares == pytest.approx(expected.mean(axis=0))


@pytest.mark.parametrize("seed", range(30))
def test_rates_and_loads_in_a_slot_are_the_plain_models(seed):
    scenario = with_profiles(random_network(seed, routing=["ecmp", "shortest-path"][seed % 2]), seed)
    slot = seed % 5
    result = fave.simulate(scenario, [scenario.links[0].name], at=f"2026-03-02T0{slot}:30")
    expected = plain.outcomes(scenario, {scenario.links[0].name}, slot)
    assert (result.slot, result.at.hour) == (slot, slot)
    assert [flow.cause for flow in result.flows] == [cause for _, cause, _ in expected]
    assert [flow.rate for flow in result.flows] == pytest.approx([float(rate) for rate, _, _ in expected], abs=1e-12)
    sent = plain.sent(scenario, slot).values()
    offered = sum(amount * sum(shares.values()) for amount, (_, _, shares) in zip(sent, expected, strict=True))
    assert sum(row.offered for row in result.links) == pytest.approx(float(offered))


def test_sharing_among_many_flows_that_change_places():
    scenario = fave.scaled(with_profiles(loaded_network(2, cities=5), 2), demand_scale=1.5)
    down = set(scenario.risk_groups[0].links)
    rates = [float(rate) for rate, _, _ in plain.outcomes(scenario, down)]
    assert [flow.rate for flow in fave.simulate(scenario, down).flows] == pytest.approx(rates)
    sent = plain.sent(scenario, plain.busiest_slot(scenario)).values()
    assert sum(0 < rate < amount * 0.99 for rate, amount in zip(rates, sent, strict=True)) > 3


def test_small_batches_and_tiles_change_nothing(monkeypatch):
    scenario = with_profiles(loaded_network(1, cities=5), 1, slots=40)

    def shares():
        oracle = Oracle(NetworkUnderTest.of(scenario))
        return oracle.outcomes(States.of(random_states(1, len(oracle.risks), 60))).shares(oracle.flow_count)

    expected = shares()
    for name, size in {"BATCH_STATES": 7, "BATCH_CROSSINGS": 0, "BATCH_SLOT_ROWS": 3}.items():
        monkeypatch.setattr(workspace, name, size)
    monkeypatch.setattr(traffic, "MAX_TILE_SLOTS", 6)
    CACHE.clear()
    assert np.array_equal(shares(), expected)
    assert np.any((expected > 0) & (expected < 1))


def test_a_burst_competes_but_is_not_promised():
    scenario = network([("A", "B", 10, 0.01)], [("A", "B", 4, 0.9), ("A", "B", 6, 0.9)])
    flows = [replace(scenario.flows[0], profile="burst"), scenario.flows[1]]
    burst = fave.Profile(name="burst", values=[1, 5])
    result = fave.simulate(replace(scenario, flows=flows, profiles=[burst], start="2026-01-01", slot_minutes=5))
    assert [(flow.rate, flow.served) for flow in result.flows] == [(5, True), (5, False)]


@pytest.mark.parametrize("slots", [[5], [-1], [0.5], [0, 1]])
def test_a_slot_that_does_not_exist_is_refused(slots):
    simulator = fave.Simulator(varying_network(0))
    with pytest.raises(fave.InputError, match="from 0 to 4"):
        simulator.failed(np.zeros((1, len(simulator.risks)), bool), slots=slots)


def test_the_command_takes_a_time_or_fixed_traffic(capsys):
    def simulated(*options):
        return fave_command(capsys, "simulate", REFERENCE / "varying.json", *options, "--json").json

    assert simulated("--at", "2026-03-09T04:10")["at"] == "2026-03-02T04:00:00+00:00"
    assert simulated()["slot"] == plain.busiest_slot(fave.load_scenario(REFERENCE / "varying.json"))
    assert "slot" not in simulated("--fixed-traffic")
    with pytest.raises(fave.InputError, match="Traffic is fixed"):
        fave.simulate(fave.load_scenario("five-node"), at="2026-03-09T04:10")
