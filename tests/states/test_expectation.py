"""The engine's weights and intervals, against theory."""

from pathlib import Path

import numpy as np
import pytest

from fave_core.runtime.workers import single_threaded_run, start_run
from fave_core.states.expectation import StratifiedMean, Sums, expectation
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States
from fave_core.states.strata import SampleSizes, Strata
from fave_core.states.sweep import single_failures, with_everything_at_risk
from tests.support import plain
from tests.support.every_plan import small_network
from tests.support.manual import blocks
from tests.support.networks import network, with_bystanders, with_profiles

SCENARIO = network(with_bystanders([("A", "B", 1, 0.05), ("A", "B", 1, 0)], 30, 0.04), [("A", "B", 1, 0.9)])
ORACLE = Oracle(NetworkUnderTest.of(SCENARIO))


def first_two_down(oracle, states):
    return np.column_stack([states.down[:, 0], states.down[:, 0] & states.down[:, 1]]).astype(float)


def test_intervals_reach_the_width_wanted_and_hold():
    held = 0
    for seed in range(20):
        found = expectation(single_threaded_run(seed), ORACLE, first_two_down, lambda bounds: 0.05 * bounds.value)
        assert np.all((found.half_width > 0) & (found.half_width <= 0.05 * found.value))
        held += np.count_nonzero((found.low <= [0.05, 0.002]) & (found.high >= [0.05, 0.002]))
    assert held >= 36


def test_a_width_of_zero_is_reached_by_listing_every_state_and_not_by_sampling():
    oracle = Oracle(NetworkUnderTest.of(network(with_bystanders([("A", "B", 1, 0.05)], 9, 0.04), [("A", "B", 1, 0.9)])))
    found = expectation(single_threaded_run(1), oracle, first_two_down, lambda _: 0.0, seconds=1)
    assert found.low == pytest.approx([0.05, 0.002], rel=1e-12) and not found.half_width.any()


def test_the_result_depends_on_neither_the_workers_nor_the_steps():
    def measure(run, blocks):
        states = States.join(blocks)
        return Sums.of(first_two_down(ORACLE, states), states.weights)

    at_once, in_steps = (StratifiedMean(Strata(ORACLE), measure, largest=None) for _ in range(2))
    with start_run(workers=3) as run:
        at_once.extend(run, SampleSizes(300, 3000))
    for sizes in [(100, 500), (300, 200), (300, 3000)]:
        in_steps.extend(single_threaded_run(1), SampleSizes(*sizes))
    assert at_once.bounds().value == pytest.approx(in_steps.bounds().value, rel=1e-12)


def test_weights_add_up_to_one_and_samples_get_every_slot():
    strata = Strata(Oracle(NetworkUnderTest.of(with_profiles(SCENARIO, 1))))
    states = States.join(strata.weighted_blocks(single_threaded_run(1), SampleSizes(128, 2000)))
    assert states.weights.sum() == pytest.approx(1)
    assert states.in_every_slot.sum() == 128
    assert np.bincount(states.slots[128:]) / (len(states) - 128) == pytest.approx([0.2] * 5, abs=0.04)


def test_what_is_down_for_certain_is_down_in_every_state():
    oracle = Oracle(ORACLE.network.with_down([1]))
    found = expectation(
        single_threaded_run(1), oracle, lambda _, states: oracle.outcomes(states).shares(1), lambda _: 1e-3
    )
    assert found.low[0] <= 0.05 <= found.high[0]


@pytest.mark.parametrize("seed", range(3))
def test_the_manuals_recipe_gives_each_links_chance_of_being_overloaded(seed):
    names = {}
    exec(blocks(Path(__file__).parents[2] / "docs" / "architecture.md", "python")[0].split("chances =")[0], names)
    scenario = small_network(seed)
    scenario = with_profiles(scenario, seed, slots=3) if seed else scenario
    expected = dict.fromkeys((link.name for link in scenario.links), 0.0)
    for state, probability in plain.every_state(scenario):
        down = plain.links_down(scenario, state)
        shares = [shares for _, _, shares in plain.outcomes(scenario, down)]
        for slot in plain.slots(scenario):
            sent = plain.sent(scenario, slot).values()
            full = {
                ways[0].name
                for hop, ways in plain.next_hops(scenario, down).items()
                if sum(amount * its.get(hop, 0) for amount, its in zip(sent, shares, strict=True))
                > plain.capacity(ways)
            }
            expected |= {name: expected[name] + probability / len(plain.slots(scenario)) for name in full}
    assert names["overload_chances"](scenario) == pytest.approx(expected)
    assert any(expected.values())


def test_a_sweep_takes_nothing_and_then_each_element_down():
    oracle = with_everything_at_risk(ORACLE.network)
    chunks = list(single_failures(single_threaded_run(1), oracle, lambda _, states: states.down))
    assert [number for down, _ in chunks for number in down] == [None, *range(36)]
    assert np.array_equal(np.vstack([flags for _, flags in chunks]), np.eye(37, 36, -1))
