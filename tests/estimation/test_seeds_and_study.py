import itertools

import numpy as np
import pytest

import fave_core as fave
from fave_core.estimation.samplers import distributions as samplers
from fave_core.estimation.study.single_flow import study_flow
from fave_core.planning.causes import explain_flow
from fave_core.text.sentences.estimates import seed_impact
from tests.support import plain
from tests.support.networks import network, random_network, reference, reference_scenario, truths, with_bystanders

ABILENE, FIVE_NODE, METHODS = (
    fave.load_scenario("abilene"),
    fave.load_scenario("five-node"),
    reference("five-node.methods"),
)


def test_the_papers_six_seeds():
    result = fave.seeds(FIVE_NODE, "4 to 3")
    assert result.complete
    assert [list(seed.risks) for seed in result.seeds] == METHODS["seeds"]
    assert result.seeds[0].probability == pytest.approx(0.000833**2)


@pytest.mark.parametrize("seed", range(8))
def test_seeds_are_the_minimal_failing_sets_of_the_plain_model(seed):
    scenario = random_network(seed, nodes=4, links=5, probabilities=(0.01, 0.7, 1))
    names, failing = fave.Simulator(scenario).risks, {}
    for state, _ in plain.every_state(scenario):
        if cause := plain.outcomes(scenario, plain.links_down(scenario, state))[0][1]:
            failing[frozenset(itertools.compress(names, state))] = cause
    expected = {risks: cause for risks, cause in failing.items() if not any(other < risks for other in failing)}
    assert {frozenset(row.risks): row.cause for row in fave.seeds(scenario, "F0").seeds} == expected


def test_an_outage_is_shrunk_to_a_seed_that_the_search_would_miss():
    scenario = network(with_bystanders([("A", "B", 1, 1e-5)] * 6), [("A", "B", 1, 0.9)])
    assert fave.seeds(scenario, "F1").seeds == ()
    found = fave.seeds(scenario, "F1", outages=[["9", "1", "2", "3", "4", "5", "link:6", "20"]])
    assert ([seed.risks for seed in found.seeds], found.complete) == ([("1", "2", "3", "4", "5", "6")], False)


def test_downtime_by_cause_is_the_plain_models():
    scenario = reference_scenario("small-latency")
    flow = next(k for k, flow in enumerate(scenario.flows) if flow.max_latency_ms)
    expected = dict.fromkeys(("disconnected", "congested", "latency", None), 0.0)
    for state, probability in plain.every_state(scenario):
        expected[plain.outcomes(scenario, plain.links_down(scenario, state))[flow][1]] += probability
    del expected[None]
    assert explain_flow(scenario, scenario.flows[flow].name).unavailability_by_cause == pytest.approx(expected)


def test_seeds_are_told_in_plain_words():
    scenario = network([("A", "B", 10, 0.01), ("A", "C", 10, 0.001), ("C", "B", 2, 0)], [("A", "B", 5, 0.9)])
    assert [seed_impact(impact) for impact in explain_flow(scenario, "F1").impacts] == ["Congested on 3 when 1 is down"]


@pytest.mark.parametrize("expected", METHODS["rows"], ids=lambda row: str(row["epsilon"]))
def test_the_single_flow_table(expected):
    scenario = fave.scaled(FIVE_NODE, failure_scale=expected["epsilon"] / 0.001)
    options = {"flows": ["4 to 3"], "exact": True, "defensive": 0, "samples": 100}
    for row in fave.study(scenario, ["mc", *samplers.SAMPLERS], **options).rows:
        assert (row.cv, row.unavailability) == pytest.approx(
            (expected[row.method], expected["unavailability"]), rel=1e-5, abs=0
        )
    for partial in ({"seed_slack": 0}, {"seeds": METHODS["partial_seeds"]}):
        [row] = fave.study(scenario, ["seed-vre"], **options, **partial).rows
        assert (row.unavailability, row.status) == (
            pytest.approx(expected["partial_unavailability"], rel=1e-5),
            "lower bound",
        )


def test_a_partial_seed_set_is_low_without_a_defensive_share_and_is_marked_so():
    flow, truth = "LOSAng to HSTNng", truths("abilene")[0]["LOSAng to HSTNng"]
    first = [fave.seeds(ABILENE, flow).seeds[0].risks]
    [bare], [defended] = (
        fave.study(ABILENE, ["seed-vre"], flows=[flow], seeds=first, defensive=share, samples=200_000).rows
        for share in (0, 0.5)
    )
    assert bare.unavailability < 0.8 * truth
    assert (bare.status, bare.cost) == ("lower bound", None)
    assert (defended.unavailability, defended.status) == (pytest.approx(truth, rel=0.15), "measured")
    assert fave.estimate(ABILENE, "seed-vre", defensive=0, samples=1000).lower_bound
    assert not fave.estimate(FIVE_NODE, "seed-vre", defensive=0, samples=1000).lower_bound


@pytest.mark.parametrize("rng_seed", [1, 2])
def test_seed_vre_plus_needs_10000_times_fewer_states_than_monte_carlo(rng_seed):
    plain_sampling, plus = fave.study(ABILENE, ["mc", "seed-vre-plus"], rng_seed=rng_seed).summaries
    assert plain_sampling.cost == pytest.approx(1.87e8, rel=0.01)
    assert plain_sampling.cost / plus.cost >= 10_000


def test_a_flow_that_was_never_seen_to_fail_has_no_cv():
    unseen = [row for row in fave.study(ABILENE, ["seed-vre"], samples=5).rows if row.status == "never seen to fail"]
    assert unseen
    assert {(row.cv, row.cost, row.variance_reduction) for row in unseen} == {(None, None, None)}


def test_a_refused_method_leaves_the_others_to_go_on(monkeypatch):
    monkeypatch.setattr(samplers.SeedFamily.diagram, "__defaults__", (10,))
    result = fave.study(ABILENE, ["seed-zv", "seed-vre"], samples=500)
    assert (list(result.refused), {row.method for row in result.rows}) == (["seed-zv"], {"seed-vre"})


def test_learned_weights_lower_the_summed_squared_cv():
    equal, learned = (
        fave.study(FIVE_NODE, ["seed-vre"], exact=True, weights=w, samples=100) for w in ("equal", "learned")
    )
    assert sum(row.cv**2 for row in learned.rows) < 0.95 * sum(row.cv**2 for row in equal.rows)


def test_seed_vres_cv_vanishes_as_failures_get_rarer_and_monte_carlos_grows():
    studies = study_flow(FIVE_NODE, "4 to 3", samples=200).by_failure_scale.values()
    cvs = {
        method: [row.cv for study in studies for row in study.rows if row.method == method]
        for method in ("mc", "seed-vre")
    }
    assert np.all(np.diff(cvs["mc"]) > 0)
    assert cvs["seed-vre"][-1] / cvs["seed-vre"][0] == pytest.approx(0.01**1.5, rel=0.05)
