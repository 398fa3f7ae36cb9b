"""What is recalled of a state, through any edit, is what routing it afresh would give."""

import random
from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.model.risks import elements
from fave_core.routing import known_states, least_metric
from fave_core.routing.simulator import build_router
from fave_core.runtime.cache import CACHE
from tests.support.networks import loaded_network, random_network


@pytest.fixture(autouse=True)
def routed(monkeypatch):
    """Any network recalls states. Gives the number of states in each call that was not answered from memory."""
    for limit in ("MIN_ENTRIES_FOR_DETOURS", "MIN_COST_TO_RECALL", "MIN_STATES_TO_RECALL"):
        monkeypatch.setattr(least_metric, limit, 0)
    monkeypatch.setattr(least_metric, "MIN_STATES_FOR_DETOURS", 1)
    monkeypatch.setattr(least_metric, "can_screen", lambda *_: False)
    monkeypatch.setattr(known_states, "MAX_CHANGED_SHARE", 1)
    counts = []
    learn = known_states.KnownStates.learn

    def counting(self, work, states, *rest):
        counts.append(len(states))
        learn(self, work, states, *rest)

    monkeypatch.setattr(known_states.KnownStates, "learn", counting)
    CACHE.clear()
    return counts


def check(scenario, count=150):
    recalling, afresh = build_router(scenario), build_router(scenario)
    afresh._suits_detours = False
    columns = np.arange(len(elements(scenario)))
    rng = np.random.default_rng(0)
    states = rng.random((count, len(columns))) < 2 / len(columns)
    recalling.outcomes(states[:1], columns)
    assert np.array_equal(recalling.outcomes(states, columns).failed, afresh.outcomes(states, columns).failed)


def with_row(scenario, table, number, **fields):
    rows = list(getattr(scenario, table))
    rows[number] = replace(rows[number], **fields)
    return replace(scenario, **{table: rows})


def edited(scenario, rng):
    flow = rng.randrange(len(scenario.flows))
    link = rng.randrange(len(scenario.links))
    other = rng.choice(scenario.flows)
    factor = rng.choice([0.1, 0.7, 1.5, 30])
    table, number, fields = rng.choice(
        [
            ("flows", flow, {"demand": (scenario.flows[flow].demand or 1) * factor}),
            ("flows", flow, {"demand": 0}),
            ("flows", flow, {"priority": rng.randrange(3)}),
            ("flows", flow, {"max_loss": rng.choice([0, 0.5])}),
            ("flows", flow, {"source": other.source, "target": other.target}),
            ("links", link, {"capacity": (scenario.links[link].capacity or 5) * factor}),
        ]
    )
    return with_row(scenario, table, number, **fields)


@pytest.mark.parametrize("routing", ["shortest-path", "ecmp"])
def test_outcomes_stay_right_through_a_run_of_edits(routing, routed):
    for seed in range(40):
        rng = random.Random(seed)
        scenario = random_network(seed, routing=routing) if seed else loaded_network(1, cities=8)
        scenario = replace(scenario, routing=routing, flows=[replace(f, max_latency_ms=None) for f in scenario.flows])
        for _ in range(12):
            check(scenario)
            scenario = edited(scenario, rng)
    assert len(routed) > 400
    assert sum(routed) < 0.6 * 150 * len(routed)


@pytest.mark.parametrize(("field", "values"), [("demand", (0.01, 500)), ("max_loss", (0, 0.99))])
def test_two_flows_on_one_route_that_swap_a_figure_are_told_apart(field, values):
    scenario = loaded_network(1, cities=8)
    model = replace(scenario.flows[0], demand=500)
    for order in (values, values[::-1]):
        pair = [replace(model, name=f"Twin {k}", **{field: value}) for k, value in enumerate(order)]
        check(replace(scenario, flows=[*scenario.flows, *pair]))


def test_a_profile_that_never_changes_counts_with_its_value():
    scenario = loaded_network(1, cities=8)
    flows = [replace(flow, profile="Flat") for flow in scenario.flows]
    for value in (0.3, 1.5):
        profiles = [fave.Profile(name="Flat", values=[value] * 2)]
        check(replace(scenario, flows=flows, profiles=profiles, start="2026-03-02T00:00", slot_minutes=60))


def test_flows_with_no_links_all_fail():
    scenario = replace(loaded_network(1, cities=8), links=[], risk_groups=[])
    assert min(flow.unavailability for flow in fave.estimate(scenario, samples=500).flows) == pytest.approx(1)


def test_an_edit_routes_again_only_the_states_that_it_can_touch(routed):
    scenario = loaded_network(1, cities=12)
    for each in (
        scenario,
        fave.scaled(scenario, failure_scale=2),
        with_row(scenario, "links", 0, capacity=2 * scenario.links[0].capacity),
        with_row(scenario, "flows", 0, demand=2 * scenario.flows[0].demand),
    ):
        check(each, 1000)
    first, other_probabilities, other_capacity, other_demand = routed
    assert (first, other_probabilities) == (1000, 0)
    assert other_capacity < 200
    assert 0 < other_demand < 400


def test_a_full_memory_learns_no_more_and_stays_right(routed, monkeypatch):
    monkeypatch.setattr(known_states, "MAX_BYTES", 2000)
    monkeypatch.setattr(known_states, "MIN_STATES_PER_ELEMENT", 0)
    scenario = loaded_network(1, cities=8)
    check(scenario)
    check(scenario)
    assert 0 < routed[1] < routed[0]
