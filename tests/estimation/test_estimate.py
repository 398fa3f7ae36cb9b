import threading
from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.estimation.estimate import METHODS
from fave_core.estimation.seed_vre_plus import connectivity as cuts
from tests.support import plain
from tests.support.networks import (
    SMALL_CASES,
    holds,
    loaded_network,
    network,
    random_network,
    reference_scenario,
    truths,
    with_bystanders,
)

ABILENE = fave.load_scenario("abilene")


@pytest.mark.parametrize("name", [*SMALL_CASES, "five-node"])
def test_exact_gives_the_reference_answers(name):
    result = fave.estimate(reference_scenario(name), "exact")
    assert {flow.name: flow.unavailability for flow in result.flows} == pytest.approx(truths(name)[0], rel=1e-9, abs=0)
    assert result.exact and result.converged


@pytest.mark.parametrize("seed", range(8))
def test_exact_agrees_with_the_plain_model_at_any_probability(seed):
    scenario = random_network(seed, nodes=4, links=5, probabilities=(0.01, 0.5, 0.9, 1, 0))
    for method in ("exact", "seed-vre-plus"):
        found = [flow.unavailability for flow in fave.estimate(scenario, method).flows]
        assert found == pytest.approx(plain.unavailabilities(scenario), rel=1e-9, abs=0)


@pytest.mark.parametrize("name", ["abilene", "dodecahedron", "grid-5x5"])
def test_the_default_reaches_its_precision_on_the_reference_answers(name):
    result, (expected, slack) = fave.estimate(reference_scenario(name)), truths(name)
    assert result.converged
    for flow in result.flows:
        allowed = 0.01 * max(expected[flow.name], (1 - flow.availability_target) / 10)
        assert abs(flow.unavailability - expected[flow.name]) <= 2 * allowed + slack
        assert 0 < (flow.high - flow.low) / 2 <= 1.05 * allowed


def test_abilene_meets_101_targets_within_15000_states():
    result = fave.estimate(ABILENE)
    assert [result.count(verdict) for verdict in ("achieved", "unreached", "undecided")] == [101, 31, 0]
    assert result.evaluations <= 15_000
    assert list(result.to_frame().columns[:5]) == ["name", "unavailability", "low", "high", "verdict"]


@pytest.mark.slow
def test_abilenes_intervals_hold_the_truth_over_100_generator_seeds():
    expected, slack = truths("abilene")
    flows = [flow for seed in range(100) for flow in fave.estimate(ABILENE, rng_seed=seed).flows]
    assert np.mean([holds(flow, expected[flow.name], slack) for flow in flows]) >= 0.94
    assert all(flow.low < flow.high for flow in flows)


@pytest.mark.parametrize("probabilities", [(1e-4, 0.003), (0.02, 0.1), (0.05, 0.3, 0.7)])
@pytest.mark.parametrize("samples", [600, 8000])
@pytest.mark.slow
def test_intervals_hold_on_congested_networks_however_early_the_run_ends(probabilities, samples):
    held = []
    for seed in range(12):
        scenario = random_network(seed, nodes=7, links=14, probabilities=probabilities)
        if seed % 2:  # Past a few dozen flows the unions are found another way.
            copies = [
                replace(f, name=f"{f.name}.{k}", demand=f.demand / (8 + k)) for f in scenario.flows for k in range(12)
            ]
            scenario = replace(scenario, flows=copies, routing="ecmp")
        exact = [flow.unavailability for flow in fave.estimate(scenario, "exact").flows]
        for rng_seed in range(6):  # One run's flows stand or fall together, so it takes many runs.
            held.append(
                np.mean(list(map(holds, fave.estimate(scenario, samples=samples, rng_seed=rng_seed).flows, exact)))
            )
    assert np.mean(held) >= 0.93


@pytest.mark.slow
def test_intervals_hold_and_beat_monte_carlos_where_cuts_are_told_by_connectivity(monkeypatch):
    monkeypatch.setattr(cuts, "SLOW_STATE_SECONDS", 0)
    held, narrower = [], []
    for seed in range(12):
        given = random_network(seed, nodes=9, links=15, probabilities=(0.1, 0.3), routing="ecmp")
        flows = [
            replace(f, name=f"{f.name}.{k}", demand=f.demand / 40, max_latency_ms=None)
            for f in given.flows
            for k in range(33)
        ]
        scenario = replace(given, flows=flows, links=[replace(link, duplex=True) for link in given.links])
        exact = [flow.unavailability for flow in fave.estimate(scenario, "exact").flows]
        for rng_seed in range(5):
            ours, plain_sampling = (
                fave.estimate(scenario, m, samples=3000, rng_seed=rng_seed).flows for m in ("seed-vre-plus", "mc")
            )
            held.append(np.mean(list(map(holds, ours, exact))))
            narrower += [a.high - a.low < b.high - b.low for a, b in zip(ours, plain_sampling, strict=True)]
    assert min(np.mean(held), np.mean(narrower)) >= 0.93


def test_the_papers_first_table():
    links = [
        ("A", "B", 10, 0.001),
        ("Y", "Z", 1, 0.001),
        ("Y", "Z", 1, 0.001),
        ("B", "C", 10, 0.001),
        ("B", "C", 10, 0.001),
    ]
    scenario = network(links, [("A", "C", 10, 0.9999)])
    assert [seed.risks for seed in fave.seeds(scenario, "F1").seeds] == [("1",), ("4", "5")]
    for each in (scenario, network(with_bystanders(links), [("A", "C", 10, 0.9999)])):
        assert fave.estimate(each).flows[0].unavailability == pytest.approx(1.000999e-3, rel=1e-9)


def test_an_unavailability_of_1e_15_comes_out_right():
    scenario = network(with_bystanders([("A", "B", None, 1e-5)] * 3, probability=1e-5), [("A", "B", 1, 1)])
    result = fave.estimate(scenario)
    assert result.flows[0].unavailability == pytest.approx(1e-15, rel=1e-3, abs=0)
    assert (result.converged, result.feasible) == (True, False)


def test_ties_are_achieved():
    assert fave.estimate(reference_scenario("small-ties")).feasible is True


@pytest.mark.parametrize(("competitor", "verdict"), [(4, "achieved"), (6, "unreached")])
def test_a_tie_in_a_large_network_is_proved_only_where_nothing_can_congest_it(competitor, verdict):
    links = [("A", "B", 10, 1e-4), ("A", "C", 10, 1e-4), ("B", "D", 10, 0), ("C", "D", 10, 1e-4), ("S", "A", 10, 1e-4)]
    flows = [("S", "A", 5, 0.9999), ("S", "D", competitor, 0.9)]
    scenario = network(with_bystanders(links, 60, 0.01), flows)
    scenario = replace(scenario, flows=[scenario.flows[0], replace(scenario.flows[1], priority=-1)])
    assert fave.estimate(scenario).flows[0].verdict == verdict


@pytest.mark.parametrize("method", METHODS)
def test_odd_but_valid_input(method):
    links = [("A", "B", 1, 0), ("B", "C", 1, 1), ("D", "E", 1, 0.1)]
    flows = [("A", "B", 0.5, 1), ("A", "C", 0, 0.9), ("B", "A", 2, 0.5), ("D", "E", 0.4, 0.8), ("D", "E", 0.5, 0.95)]
    result = fave.estimate(network(links, flows), method, samples=20_000)
    assert [flow.unavailability for flow in result.flows] == pytest.approx([0, 1, 1, 0.1, 0.1], rel=0.1)
    assert [flow.verdict for flow in result.flows[1:]] == ["unreached", "unreached", "achieved", "unreached"]
    assert fave.estimate(network(links), method).feasible is True
    assert fave.estimate(network([], [("A", "B", 1, 0.9)]), method, samples=1000).feasible is False


@pytest.mark.parametrize("method", [method for method in METHODS if method != "exact"])
def test_the_number_of_workers_changes_nothing(method):
    one, three = (fave.estimate(ABILENE, method, samples=5000, rng_seed=7, workers=workers) for workers in (1, 3))
    assert (one.flows, one.evaluations) == (three.flows, three.evaluations)
    assert one.flows != fave.estimate(ABILENE, method, samples=5000, rng_seed=8).flows


@pytest.mark.parametrize("method", ["mc", "is", "seed-zv", "seed-bre", "seed-vre"])
def test_the_other_methods_intervals_hold_abilenes_answers(method):
    expected, slack = truths("abilene")
    flows = [flow for seed in range(5) for flow in fave.estimate(ABILENE, method, samples=10_000, rng_seed=seed).flows]
    assert np.mean([holds(flow, expected[flow.name], slack) for flow in flows]) >= 0.93
    assert all(flow.low < flow.high for flow in flows)


def test_chosen_flows_still_compete_with_all():
    expected, _ = truths("abilene")
    [flow] = fave.estimate(ABILENE, flows=["LOSAng to CHINng"]).flows
    assert flow.unavailability == pytest.approx(expected[flow.name], rel=0.02)


@pytest.mark.parametrize(
    ("method", "name"),
    [("seed-vre-plus", "abilene"), ("mc", "abilene"), ("seed-vre", "abilene"), ("exact", "small-everything")],
)
@pytest.mark.parametrize("reports", [1, 4])
def test_a_cancel_gives_a_valid_wider_result(method, name, reports):
    cancel, seen = threading.Event(), []

    def progress(step):
        seen.append(step)
        if len(seen) >= reports:
            cancel.set()

    result = fave.estimate(reference_scenario(name), method, progress=progress, cancel=cancel, workers=1)
    expected, slack = truths(name)
    assert not result.converged
    assert np.mean([holds(flow, expected[flow.name], slack) for flow in result.flows]) >= 0.85


def test_a_time_limit_ends_a_run_that_could_not_converge():
    assert not fave.estimate(ABILENE, "mc", precision=1e-6, time_limit=0.2).converged


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "exact"}, "limited to 24 risks"),
        ({"method": "seed-vr"}, "Did you mean"),
        ({"precision": float("nan")}, "precision"),
        ({"samples": 0}, "above 0"),
        ({"flows": ["nobody"]}, "no flow 'nobody'"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(fave.InputError, match=words):
        fave.estimate(ABILENE, **options)


def test_the_result_so_far_is_reported_and_marked_as_not_converged():
    steps = []
    final = fave.estimate(ABILENE, progress=steps.append)
    first = next(step.partial for step in steps if step.partial)
    assert (first.converged, final.converged) == (False, True)
    assert 0 < first.evaluations < final.evaluations
    assert all(
        early.low <= flow.high and flow.low <= early.high for early, flow in zip(first.flows, final.flows, strict=True)
    )
    assert final.flows == fave.estimate(ABILENE).flows


@pytest.mark.slow
def test_intervals_hold_over_100_generator_seeds_on_a_congested_network_with_ducts_and_priorities():
    scenario = loaded_network(5, cities=16, duct_probability=0.005)
    truth = fave.estimate(scenario, precision=3e-4, rng_seed=1000)
    low, high = np.array([(flow.low, flow.high) for flow in truth.flows]).T
    held = np.array(
        [
            [
                flow.low <= (low[k] + high[k]) / 2 <= flow.high
                for k, flow in enumerate(fave.estimate(scenario, rng_seed=seed).flows)
            ]
            for seed in range(100)
        ]
    )
    assert truth.converged and held.mean() >= 0.95 and held.sum(axis=0).min() >= 88
