"""Each analysis over slots and failures together, against the plain implementation and against theory."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.estimation.estimate import METHODS
from fave_core.planning.downtime_causes import downtime_causes
from fave_core.planning.failure_survey import survey_failures
from fave_core.planning.proposals import optimiser
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.sales.growth import project_growth
from tests.support import plain
from tests.support.every_plan import every_plan, small_network
from tests.support.networks import (
    holds,
    loaded_network,
    network,
    reference_scenario,
    truths,
    with_bystanders,
    with_profiles,
)


def small(seed):
    return with_profiles(small_network(seed), seed, slots=4)


def achieved(scenario):
    allowed = ((1 - flow.availability_target) * (1 + 1e-9) for flow in scenario.flows)
    return [down <= most for down, most in zip(plain.unavailabilities(scenario), allowed, strict=True)]


def one_link(values, demand=8, probability=1e-4, bystanders=0):
    scenario = network(with_bystanders([("A", "B", 10, probability)], bystanders), [("A", "B", demand, 0.999)])
    flows = [replace(scenario.flows[0], profile="Day")]
    profiles = [fave.Profile(name="Day", values=values), fave.Profile(name="Night", values=values[::-1])]
    return replace(scenario, flows=flows, profiles=profiles, start="2026-03-02", slot_minutes=60)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_estimates_the_mean_over_the_slots(method):
    scenario = small(1)
    result = fave.estimate(scenario, method, precision=0.1)
    assert sum(map(holds, result.flows, plain.unavailabilities(scenario))) >= 7
    assert result.converged


@pytest.mark.parametrize("name", ["varying", "varying-everything", "abilene-week"])
def test_the_reference_cases(name):
    expected, slack = truths(name)
    result = fave.estimate(reference_scenario(name))
    assert result.converged
    for flow in result.flows:  # Misses of a 95% interval come together, so the margin is one more width.
        assert abs(flow.unavailability - expected[flow.name]) <= flow.high - flow.low + slack + 1e-9 * flow.high


def test_sampled_slots_give_intervals_that_hold():
    scenario = small(2)
    expected = plain.unavailabilities(fave.scaled(scenario, failure_scale=30))
    others = network(with_bystanders([], 30, 0.02))
    links = [*fave.scaled(scenario, failure_scale=30).links, *(replace(x, name=f"x{x.name}") for x in others.links)]
    scenario = replace(scenario, nodes=scenario.nodes + others.nodes, links=links)
    results = [fave.estimate(scenario, precision=0.05, rng_seed=seed) for seed in range(10)]
    assert np.mean([list(map(holds, result.flows, expected)) for result in results]) >= 0.93
    assert not results[0].exact
    assert fave.estimate(scenario, precision=0.05, rng_seed=0, workers=3).flows == results[0].flows


@pytest.mark.parametrize("seed", range(2))
def test_seed_scores_and_causes_are_the_plain_models(seed):
    scenario = small(seed)
    today = plain.unavailabilities(scenario)
    counted = ~np.array(achieved(scenario))
    scores = {link.name: link.score for link in fave.rank(scenario).links}
    shares = {each.risk.name: each.share for each in downtime_causes(scenario).risks}
    link, *others = scenario.links
    down, up = (
        plain.unavailabilities(replace(scenario, links=[replace(link, failure_probability=chance), *others]))
        for chance in (1, 0)
    )
    assert scores[link.name] == pytest.approx(np.sum(down, where=counted))
    assert shares.get(link.name, 0) == pytest.approx(max(0, 1 - sum(up) / sum(today)), abs=1e-9)


def test_one_load_stands_for_all_slots_as_their_95th_percentile():
    values = np.linspace(0, 2, 21).tolist()
    scenario = one_link(values)
    assert fave.rank(scenario, "utilization").links[0].score == pytest.approx(8 * 1.9 / 10)
    assert survey_failures(scenario).loads[0].worst == pytest.approx(8 * 1.9 / 10)
    assert [rule.added for rule in fave.size(scenario, 1).rules] == [6, 21]


def test_a_burst_with_nothing_down_is_a_cause():
    scenario = one_link([3, 1, 1, 1], demand=4)
    scenario = replace(scenario, flows=[*scenario.flows, fave.Flow(name="Steady", source="A", target="B", demand=6)])
    [overload] = downtime_causes(scenario).overloads
    assert (overload.link, overload.flows) == ("1", 1)
    assert overload.share == pytest.approx(0.25 / (0.25 * (1 - 1e-4) + 2e-4))


@pytest.mark.parametrize("seed", range(6))
def test_a_sale_is_admissible_as_the_plain_model_says(seed):
    scenario = fave.scaled(small(seed), demand_scale=0.3)
    old = scenario.flows[0]
    sold = replace(old, name=old.name if seed % 2 else "New", demand=old.demand + 2 + seed, profile="P0")
    result = fave.admit(scenario, flows=[sold])
    before = dict(zip((flow.name for flow in scenario.flows), achieved(scenario), strict=True))
    after = dict(zip((flow.name for flow in result.scenario.flows), achieved(result.scenario), strict=True))
    harmed = [name for name in before if before[name] and not after[name] and name != sold.name]
    assert (result.admissible, result.harmed) == (after[sold.name] and not harmed, harmed)


@pytest.mark.parametrize("bystanders", [0, 30])
def test_a_flow_that_peaks_at_another_hour_has_more_headroom(bystanders):
    scenario = one_link([1, 0.25], bystanders=bystanders)
    assert fave.admit(scenario, "A", "B").max_demand == 2
    assert fave.admit(scenario, "A", "B", profile="Night").max_demand == pytest.approx(8, rel=0.01)


def test_a_sale_may_bring_a_shape_to_a_scenario_with_none():
    scenario = network([("A", "B", 10, 1e-4)], [("A", "B", 8, 0.999)])
    result = fave.admit(scenario, "A", "B", 3, profile="overnight")
    assert (result.admissible, result.max_demand, result.scenario.profiles[0].assumed) == (False, 2, True)


def test_growth_scales_what_is_sent():
    found = project_growth(one_link([0.5, 0.25]), 100, 2)
    assert found.first_break == math.ceil(12 * math.log2(10 / 4))


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_is_as_small_as_the_best_of_every_plan(seed):
    scenario = fave.scaled(small(seed), demand_scale=0.7)
    result = fave.size(scenario, 10)
    assert sum(achieved(apply_proposal(scenario, result.proposal))) == result.targets_met == result.attainable
    plans = every_plan(scenario, round(result.added / 10))
    assert result.added == 10 * next(steps for steps, count in plans if count == result.attainable)


def test_proposals_meet_the_targets_that_the_plain_model_says():
    scenario = small(3)
    for each in fave.plan(scenario, 1).proposals[3:]:
        assert each.targets_met == sum(achieved(apply_proposal(scenario, each.proposal)))


def test_the_incremental_search_finds_what_the_plain_search_finds(monkeypatch):
    scenario = fave.scaled(with_profiles(loaded_network(1, cities=4), 1), demand_scale=0.8)
    found = []
    for seconds in (math.inf, 0):
        monkeypatch.setattr(optimiser, "MAX_PLAIN_APPRAISAL_SECONDS", seconds)
        found.append([each.targets_met for each in fave.plan(scenario, 1).proposals])
    assert found[0][4] == found[1][4] > found[0][0]


def test_sla_risk_starts_at_a_random_moment_of_a_series_that_repeats():
    # Congested in 2 slots of 1,460, together. A month is half of the series, and breaches after 0.73 hours of them.
    values = [0.5] * 1460
    values[100:102] = [1, 1]
    [flow] = fave.sla(one_link(values, demand=12, probability=0)).flows
    assert flow.low <= (730 + 2 - 2 * 0.73) / 1460 <= flow.high
    assert flow.outages_a_year == pytest.approx(8760 / 1460, rel=0.03)


def test_outages_come_from_failures_and_from_the_hours_together():
    values = [1, 0.5, 0.5, 1, 0.5, 0.5]
    [flow] = fave.sla(one_link(values, demand=12, probability=0.2), mttr=5).flows
    served = [value < 1 for value in values]
    by_the_hour = sum(now and not later for now, later in itertools.pairwise([*served, served[0]])) / 6 * 0.8
    by_failure = np.mean(served) * 0.2 / 5
    assert flow.outages_a_year == pytest.approx(8760 * (by_the_hour + by_failure), rel=0.02)
