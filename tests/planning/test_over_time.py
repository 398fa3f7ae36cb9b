"""A state through the series, and a flow's downtime by hour and by blame, against the plain implementation."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.planning.causes import explain_flow
from fave_core.planning.flow_timing import BLAMES, flow_timing
from fave_core.planning.rankings.nothing_down import causes_if_failing_with_nothing_down
from fave_core.planning.state_over_time import state_over_time
from fave_core.text import sentences
from fave_core.text.sentences.causes import failing_with_nothing_down
from tests.support import plain
from tests.support.every_plan import small_network
from tests.support.networks import network, random_network, with_bystanders, with_profiles, with_services


def plain_failing(scenario, down):
    """[slot, flow]"""
    return np.array([[cause is not None for _, cause, _ in slot] for slot in plain.outcomes_by_slot(scenario, down)])


@pytest.mark.parametrize("seed", range(12))
def test_loads_and_failures_in_each_slot_are_the_plain_models(seed):
    scenario = with_profiles(
        with_services(random_network(seed, routing=("ecmp", "shortest-path")[seed % 2]), seed), seed
    )
    groups = scenario.risk_groups[:1]
    down = {name: group.remaining_share for group in groups for name in group.links} | {scenario.links[0].name: 0}
    found = state_over_time(scenario, [f"link:{scenario.links[0].name}", *(f"group:{each.name}" for each in groups)])

    failing = plain_failing(scenario, down)
    assert found.unserved.tolist() == failing.sum(axis=1).tolist()
    assert found.flows_ever_unserved == failing.any(axis=0).sum()
    assert found.unserved[found.worst_slot] == failing.sum(axis=1).max()
    assert found.busiest_slot == plain.busiest_slot(scenario)

    offered, capacity = np.zeros_like(found.offered), np.zeros_like(found.capacity)
    numbers = {link.name: number for number, link in enumerate(scenario.links)}
    shares = [shares for _, _, shares in plain.outcomes(scenario, down)]
    for hop, members in plain.next_hops(scenario, down).items():
        sent = [plain.sent(scenario, slot).values() for slot in plain.slots(scenario)]
        for way in members:
            at = numbers[way.name], int(way.source != scenario.links[numbers[way.name]].source)
            offered[at] = [
                sum(rate * own.get(hop, 0) for rate, own in zip(rates, shares, strict=True)) for rates in sent
            ]
            capacity[at] = plain.capacity(members)
    assert found.offered == pytest.approx(offered)
    assert found.capacity == pytest.approx(capacity)


def test_downtime_by_hour_and_by_blame_is_the_plain_models():
    scenario = with_profiles(small_network(1), 1, slots=4)
    calm = replace(scenario, profiles=[replace(p, values=[min(1, v) for v in p.values]) for p in scenario.profiles])
    standing, calm_standing = plain_failing(scenario, {}), plain_failing(calm, {})
    expected = Counter()
    for state, probability in plain.every_state(scenario):
        down = plain.links_down(scenario, state)
        reasons = [calm_standing, plain_failing(calm, down), standing]
        blames = np.select(reasons, ["neither", "failure", "burst"], "both")
        for slot, flow in np.argwhere(plain_failing(scenario, down)).tolist():
            expected[flow, slot] += probability
            expected[flow, blames[slot, flow]] += probability / 4
    assert {what for _, what in expected} >= set(BLAMES)
    for number, flow in enumerate(scenario.flows):
        found = flow_timing(scenario, flow.name)
        assert found.by_blame == pytest.approx({blame: expected[number, blame] for blame in BLAMES})
        assert found.by_hour[:4] == pytest.approx([expected[number, slot] for slot in range(4)])
        assert np.isnan(found.by_hour[4:]).all()


def two_flows(first, second, bystanders=0, **settings):
    scenario = network(
        with_bystanders([("A", "B", 10, 1e-3)], bystanders, 0.03), [("A", "B", 4, 0.99), ("A", "B", 6, 0.99)]
    )
    profiles = [fave.Profile(name=name, values=values) for name, values in (("First", first), ("Second", second))]
    flows = [
        replace(flow, name=each.name, profile=each.name) for flow, each in zip(scenario.flows, profiles, strict=True)
    ]
    return replace(scenario, flows=flows, profiles=profiles, **{"start": "2026-03-02", "slot_minutes": 60} | settings)


def test_hours_are_on_the_local_clock_and_a_long_slot_fills_several():
    clock = {"start": "2026-03-01T21:00Z", "time_zone": "Europe/Oslo", "slot_minutes": 120}
    found = flow_timing(two_flows([1, 3], [1, 1], **clock), "Second")
    assert found.by_hour[[166, 167, 0, 1]] == pytest.approx([1e-3, 1e-3, 1, 1])
    assert np.isnan(found.by_hour).sum() == 164


def test_a_sampled_tail_gives_the_same_timing_for_any_workers():
    scenario = two_flows([1, 3], [1, 1], bystanders=40)
    found = flow_timing(scenario, "Second", workers=1)
    assert found.converged and found.by_blame["burst"] == pytest.approx(0.5, rel=0.01)
    assert flow_timing(scenario, "Second", workers=3).by_blame == found.by_blame


def test_an_overload_outside_the_busiest_slot_is_found_with_nothing_down():
    scenario = two_flows([3, 0], [1, 0])
    backwards = fave.Flow(name="Back", source="B", target="A", demand=1, profile="Late")
    late = fave.Profile(name="Late", values=[0, 99])
    scenario = replace(scenario, flows=[*scenario.flows, backwards], profiles=[*scenario.profiles, late])
    assert all(flow.served for flow in fave.simulate(scenario).flows)
    assert "1 is at times overloaded" in failing_with_nothing_down(causes_if_failing_with_nothing_down(scenario))


def test_a_flows_likeliest_cause_is_reported_first_with_its_share_of_the_slots():
    steps = []
    found = explain_flow(two_flows([1, 3], [1, 1], bystanders=40), "Second", progress=steps.append)
    first = next(step.partial for step in steps if step.partial)
    assert first.impacts[0] == found.impacts[0] and first.seeds.evaluations < found.seeds.evaluations
    assert sentences.seed_impact(first.impacts[0]) == "Congested on 1 even with nothing down, in 50% of the slots"
