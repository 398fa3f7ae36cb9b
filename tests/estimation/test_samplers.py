"""One set of invariants for every sampler, and the parts that they stand on."""

import random

import numpy as np
import pytest

import fave_core as fave
from fave_core.estimation.exact import numbered_states, state_probabilities
from fave_core.estimation.samplers import distributions, sample_mean
from fave_core.estimation.samplers.distributions import SAMPLERS, TailSampler
from fave_core.estimation.samplers.mixture import ImportanceSampling, Mixture
from fave_core.estimation.seed_vre_plus.unions import union
from fave_core.estimation.seeds.collection import collect_all
from fave_core.estimation.seeds.families import SeedFamily
from fave_core.estimation.seeds.store import SeedStore, TooManySeeds, minimal
from fave_core.estimation.study.measurement import exact_moments
from fave_core.runtime.bitsets import pack, unpack
from fave_core.runtime.workers import single_threaded_run
from fave_core.states import cache
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.state_list import StateList, draw_from
from tests.support import plain
from tests.support.networks import holds, random_network, truths

RISKS = 8
STATES = numbered_states(RISKS, 0, 2**RISKS)


def random_family(seed, risks=RISKS, count=6, sizes=(1, 2, 2, 3, 3, 4)):
    rng = random.Random(seed)
    seeds = minimal(tuple(sorted(rng.sample(range(risks), rng.choice(sizes)))) for _ in range(count))
    return SeedFamily(seeds, np.array([rng.choice([0.001, 0.05, 0.3]) for _ in range(risks)]))


def in_span(family, states=STATES):
    return np.any([states[:, list(seed)].all(axis=1) for seed in family.seeds], axis=0)


def frequencies(states):
    return np.bincount(pack(states)[:, 0].astype(int), minlength=len(STATES)) / len(states)


def shares(drawn):
    return np.bincount(drawn.states[:, 0].astype(int), drawn.counts, len(STATES)) / drawn.counts.sum()


def near(observed, expected, draws):
    return np.all(np.abs(observed - expected) <= 5 * np.sqrt(expected / draws) + 3 * (expected > 0) / draws)


@pytest.mark.parametrize("method", SAMPLERS)
@pytest.mark.parametrize("seed", range(10))
def test_a_sampler_draws_from_its_density_which_sums_to_one_and_covers_every_failure(method, seed):
    family = random_family(seed)
    sampler = SAMPLERS[method](family)
    density = sampler.ratios(STATES) * state_probabilities(STATES, family.probabilities)
    assert density.sum() == pytest.approx(1, abs=1e-12)
    assert np.all(density[in_span(family)] > 0)
    states, ratios = sampler.draw(np.random.default_rng(seed), 20_000)
    assert ratios == pytest.approx(sampler.ratios(states), rel=1e-12)
    assert near(frequencies(states), density, 20_000)


@pytest.mark.parametrize("method", SAMPLERS)
@pytest.mark.parametrize("count", [3, 10**12])
def test_counts_are_multinomial_however_few_or_many(method, count):
    family = random_family(3)
    sampler = SAMPLERS[method](family)
    density = sampler.ratios(STATES) * state_probabilities(STATES, family.probabilities)
    rng = np.random.default_rng(1)
    runs = [sampler.draw_counts(rng, count) for _ in range(1500)]
    assert all(run.counts.sum() == count and len(np.unique(run.states)) == len(run.counts) for run in runs)
    found = np.array([shares(run) for run in runs])
    assert near(found.mean(axis=0), density, count * len(runs))
    common = density > 0.05
    assert found.var(axis=0)[common] == pytest.approx((density * (1 - density) / count)[common], rel=0.25)


@pytest.mark.parametrize("method", ["seed-bre", "seed-vre"])
def test_a_diagram_that_keeps_running_out_of_room_gives_the_same_distribution(method, monkeypatch):
    family = random_family(2, count=30, sizes=(3, 4))
    ratios = SAMPLERS[method](family).ratios(STATES)
    monkeypatch.setattr(distributions, "MAX_DIAGRAM_BYTES", 0)
    cramped = SAMPLERS[method](family)
    assert cramped.ratios(STATES) == pytest.approx(ratios, rel=1e-12)
    drawn = cramped.draw_counts(np.random.default_rng(1), 10**9)
    assert near(shares(drawn), ratios * state_probabilities(STATES, family.probabilities), 10**9)


@pytest.mark.parametrize("method", SAMPLERS)
@pytest.mark.parametrize("seed", range(6))
def test_a_mixture_is_unbiased_and_keeps_within_the_papers_variance_bound(method, seed):
    scenario, run = random_network(seed, nodes=4, links=5), single_threaded_run(1)
    oracle, truth = Oracle(NetworkUnderTest.of(scenario)), np.array(plain.unavailabilities(scenario))
    collection = collect_all(run, oracle)
    mixture = Mixture(run, method, collection, defensive=0)
    mean, variance = exact_moments(run, mixture)
    assert mean == pytest.approx(truth, rel=1e-9, abs=0)
    for flows, weight in zip(mixture.columns, mixture.weights, strict=True):
        alone = Mixture(run, method, collect_all(run, Oracle(NetworkUnderTest.of(scenario, flows[:1]))), defensive=0)
        bound = (1 / weight - 1) * truth[flows[0]] ** 2 + exact_moments(run, alone)[1][0] / weight
        assert variance[flows[0]] <= bound * (1 + 1e-9) + 1e-24

    defended = Mixture(run, method, collection.with_slack(0), defensive=0.1)
    states = numbered_states(len(oracle.probabilities), 0, 2 ** len(oracle.probabilities))
    assert defended.ratios(run, states) @ state_probabilities(states, oracle.probabilities) == pytest.approx(1)
    assert exact_moments(run, defended)[0] == pytest.approx(truth, rel=1e-9, abs=0)


def test_the_papers_three_link_baseline():
    family = SeedFamily([(0, 1), (1, 2)], np.array([0.001, 0.2, 0.001]))
    assert SAMPLERS["is"](family).marginals == pytest.approx([0.50025, 1, 0.50025], abs=5e-6)


def test_the_baseline_always_takes_down_a_risk_that_is_in_every_seed():
    rng = np.random.default_rng(1)
    for _ in range(50):
        family = SeedFamily([(0, 2), (1, 2), (2, 3)], 10 ** rng.uniform(-4, -1, 4))
        assert SAMPLERS["is"](family).marginals[2] == 1


@pytest.mark.parametrize("seed", range(20))
def test_the_exact_union_is_the_sum_over_its_states(seed):
    family = random_family(seed)
    expected = state_probabilities(STATES, family.probabilities)[in_span(family)].sum()
    assert family.diagram()["chance"][-1] == pytest.approx(expected, rel=1e-12)


def test_a_union_too_large_to_be_exact_is_refused_by_seed_zv_and_estimated_by_seed_vre():
    family = random_family(1, risks=80, count=300, sizes=(3, 4))
    with pytest.raises(TooManySeeds, match="Use seed-vre"):
        SAMPLERS["seed-zv"](family)
    value, low, high = union(single_threaded_run(1), family, error=1e-3)
    seen = in_span(family, np.random.default_rng(1).random((200_000, 80)) < family.probabilities).mean()
    assert low < value < high < low + 0.02
    assert low - 0.004 < seen < high + 0.004


@pytest.mark.parametrize("chances", [[0.01, 0.3, 0.002, 0.3, 0.1, 0.2, 0.05, 0.4], [0.9, 0.5, 0.6, 0.1] * 2])
@pytest.mark.parametrize("size", [1, 7, 100])
def test_head_and_tail_divide_the_states_and_the_tail_is_drawn_in_proportion(chances, size):
    listing = StateList(np.array(chances))
    listing.states(0, 200)  # Looking further ahead must not disturb a shorter head's tail.
    head, expected = listing.states(0, size), state_probabilities(STATES, np.array(chances))
    numbers = pack(head)[:, 0].astype(int)
    assert listing.probabilities(0, size) == pytest.approx(expected[numbers])
    if max(chances) < 0.5:
        assert expected[numbers] == pytest.approx(np.sort(expected)[::-1][:size])
    expected[numbers] = 0
    assert listing.tail_mass(size) == pytest.approx(expected.sum())
    assert near(
        frequencies(draw_from(listing.tail(size), np.random.default_rng(1), 50_000)), expected / expected.sum(), 50_000
    )
    by_counts = TailSampler(np.array(chances), listing, size).draw_counts(np.random.default_rng(1), 10**10)
    assert near(shares(by_counts), expected / expected.sum(), 10**10)


def test_the_store_finds_each_flows_minimal_sets_and_counts_their_span():
    families = [random_family(seed) for seed in range(70)]
    failed = np.array([in_span(family) for family in families]).T
    store, order = SeedStore(RISKS, len(families)), np.random.default_rng(1).permutation(len(STATES))
    for chunk in np.array_split(order, 9):
        store.learn(STATES[chunk], pack(failed[chunk]))
    assert store.families() == [family.seeds for family in families]
    assert np.array_equal(unpack(store.explained(STATES), len(families)), failed)
    tail = StateList(np.full(RISKS, 0.3)).tail(5)
    drawn = unpack(store.explained(draw_from(tail, np.random.default_rng(2), 2000)), len(families))
    rng = np.random.default_rng(2)
    assert np.array_equal([store.count_explained(tail, rng, 1) for _ in range(2000)], drawn)
    # Many at once are each from their own slice of the tail.
    every = StateList(np.full(RISKS, 0.3))
    chances = every.probabilities(5, len(STATES)) / every.tail_mass(5)
    exact = chances @ unpack(store.explained(every.states(5, len(STATES))), len(families))
    assert store.count_explained(tail, rng, 200_000) / 200_000 == pytest.approx(exact, abs=0.004)


def test_seed_vre_converges_on_abilene_with_no_option_and_routes_each_sampled_state_once(monkeypatch):
    weighed = []
    weigh = ImportanceSampling.weigh
    monkeypatch.setattr(ImportanceSampling, "weigh", lambda *given: weighed.append(given[-1]) or weigh(*given))
    result = fave.estimate(fave.load_scenario("abilene"), "seed-vre")
    truth, slack = truths("abilene")
    assert result.converged
    assert np.mean([holds(flow, truth[flow.name], slack) for flow in result.flows]) > 0.88
    states = pack(np.vstack(weighed))
    assert len(np.unique(states)) == len(states) < result.evaluations / 50
    assert result.convergence[0].widest_error > 0.01 >= result.convergence[-1].widest_error
    assert result.convergence[-1].verdicts["unreached"] == result.count("unreached")


@pytest.mark.parametrize("method", ["mc", *SAMPLERS])
def test_a_run_to_convergence_is_the_same_for_any_number_of_workers(method):
    regional = fave.load_scenario("regional")
    one, three = (fave.estimate(regional, method, precision=0.03, workers=workers) for workers in (1, 3))
    assert one.converged
    assert (one.flows, one.evaluations) == (three.flows, three.evaluations)


def test_a_given_number_of_samples_is_drawn_in_full_and_forgetting_states_changes_nothing(monkeypatch):
    regional = fave.load_scenario("regional")
    few, many = (fave.estimate(regional, "seed-vre", samples=samples) for samples in (1, 30_000))
    assert many.evaluations - few.evaluations == 29_999
    monkeypatch.setattr(cache, "MAX_ROW_BYTES", 0)
    forgetful = fave.estimate(regional, "seed-vre", samples=30_000)
    assert forgetful.to_frame()["high"].tolist() == pytest.approx(many.to_frame()["high"].tolist(), rel=1e-9)


def test_a_sampler_gives_up_at_its_work_limit_unless_the_user_sets_a_limit(monkeypatch):
    regional = fave.load_scenario("regional")
    monkeypatch.setattr(sample_mean, "WORK_LIMIT_SECONDS", 0)
    assert not fave.estimate(regional, "seed-vre", precision=0.05).converged
    assert fave.estimate(regional, "seed-vre", precision=0.05, time_limit=600).converged
