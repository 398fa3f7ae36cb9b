"""SEEDs and the paper's methods where traffic varies, held to the plain implementation."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.model.risks import elements, risk_names
from fave_core.planning.causes import explain_flow
from tests.support import plain
from tests.support.commands import fave_command
from tests.support.networks import holds, network, random_network, with_bystanders, with_profiles

SAMPLERS = ["is", "seed-zv", "seed-bre", "seed-vre"]


def varying_network(seed):
    return with_profiles(random_network(seed, nodes=4, links=5), seed)


def bursting(links=()):
    """Of 8 slots, one has a burst that fills both links, and two more need both."""
    scenario = network([("A", "B", 10, 0.01), ("A", "B", 10, 0.02), *links], [("A", "B", 8, 0.99), ("A", "B", 30, 0)])
    flows = [scenario.flows[0], replace(scenario.flows[1], profile="P")]
    flows[0] = replace(flows[0], priority=1)
    profile = fave.Profile(name="P", values=[0, 0.1, 0.1, 0, 0, 1, 0, 0])
    return replace(scenario, flows=flows, profiles=[profile], start="2026-03-02T00:00", slot_minutes=60)


@pytest.mark.parametrize("seed", range(12))
def test_each_set_that_is_a_seed_in_some_slot_is_listed_with_its_share(seed):
    scenario = varying_network(seed)
    names = list(risk_names(elements(scenario)).values())
    chances = dict(zip(names, (chance for chance, _ in plain.risks(scenario)), strict=True))
    by_state = {
        frozenset(np.array(names)[list(state)]): plain.outcomes_by_slot(scenario, plain.links_down(scenario, state))
        for state, _ in plain.every_state(scenario)
    }
    for number, flow in enumerate(scenario.flows[:3]):
        slots = Counter()
        for slot in plain.slots(scenario):
            failing = [down for down, outcomes in by_state.items() if outcomes[slot][number][1]]
            slots.update(down for down in failing if not any(other < down for other in failing))
        found = fave.seeds(scenario, flow.name)
        assert found.complete
        assert {frozenset(row.risks): round(5 * row.slot_share, 9) for row in found.seeds} == slots
        for row in found.seeds:
            assert row.probability == pytest.approx(row.slot_share * np.prod([chances[name] for name in row.risks]))


def test_the_empty_set_hides_no_other_slots_seed_and_each_is_explained_in_its_own():
    impacts = explain_flow(bursting(), "F1").impacts
    assert [(it.seed.risks, it.seed.slot_share, it.seed.cause, it.slot, it.bottlenecks) for it in impacts] == [
        ((), 1 / 8, "congested", 5, ("1", "2")),
        (("2",), 2 / 8, "congested", 1, ("1",)),
        (("1",), 2 / 8, "congested", 1, ("2",)),
        (("1", "2"), 5 / 8, "disconnected", 0, ()),
    ]


def test_the_command_shows_the_share(tmp_path, capsys):
    fave.save_scenario(bursting(), tmp_path / "burst.json")
    assert "62.5%" in str(fave_command(capsys, "seeds", str(tmp_path / "burst.json"), "--flow", "F1"))


@pytest.mark.parametrize("seed", [1, 4, 7])
def test_with_every_seed_the_samplers_need_no_defensive_share(seed):
    scenario = varying_network(seed)
    truth = plain.unavailabilities(scenario)
    result = fave.study(scenario, SAMPLERS, exact=True, defensive=0, samples=100)
    assert [row.unavailability for row in result.rows] == pytest.approx(truth * len(SAMPLERS), rel=1e-9, abs=0)
    assert "lower bound" not in {row.status for row in result.rows}


@pytest.mark.parametrize("method", SAMPLERS)
def test_the_measured_variance_is_the_theoretical_one(method):
    theory, measured = (
        fave.study(bursting(), [method], flows=["F1"], exact=exact, samples=10**8).rows[0] for exact in (True, False)
    )
    assert measured.variance == pytest.approx(theory.variance, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["mc", "seed-vre"])
def test_the_studys_variance_is_that_of_repeated_estimates(method):
    theory = fave.study(bursting(), [method], flows=["F1"], exact=True, samples=100).rows[0]
    runs = [
        fave.estimate(bursting(), method, flows=["F1"], samples=1000, rng_seed=seed, workers=1).flows[0]
        for seed in range(150)
    ]
    assert 1000 * np.var([run.unavailability for run in runs]) == pytest.approx(theory.variance, rel=0.4)
    assert sum(holds(run, theory.reference) for run in runs) >= 135


def test_a_partial_set_is_a_lower_bound_unless_a_burst_lets_every_state_be_drawn():
    scenario = bursting(with_bystanders([]))
    assert not fave.estimate(scenario, "seed-vre", flows=["F1"], defensive=0, samples=100).lower_bound
    calm = replace(scenario, profiles=[fave.Profile(name="P", values=[0, 0.1])])
    assert fave.estimate(calm, "seed-vre", flows=["F1"], defensive=0, samples=100).lower_bound
