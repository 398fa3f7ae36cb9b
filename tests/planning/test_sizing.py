import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.sizing import trial
from fave_core.planning.sizing.search import Search
from fave_core.planning.sizing.steps import CapacitySteps
from fave_core.planning.sizing.unattainable import explain_unattainable
from fave_core.runtime.workers import single_threaded_run
from fave_core.states.intervals import Bounds
from fave_core.text.sentences.sizing import sizing_answer, unattainable_answer
from tests.support.commands import fave_command
from tests.support.every_plan import every_plan, met, small_network
from tests.support.networks import ODD_SCENARIOS, loaded_network, network, random_network, with_profiles, with_services

# With link 1 down, 35 goes round by C, where there is room for 10 and 20.
TRIANGLE = network([("A", "B", 100, 0.01), ("A", "C", 10, 0.01), ("C", "B", 20, 0.01)], [("A", "B", 35, 0.999)])
LOADED = loaded_network(4, cities=16)


def orders(result):
    return [(each.year, each.link, each.added) for each in result.upgrades]


def test_each_upgrade_says_which_failure_needs_it_and_whom_it_saves():
    result = fave.size(TRIANGLE, 10)
    assert orders(result) == [(0, "2", 30), (0, "3", 20)]
    assert {(each.failure, each.saves) for each in result.upgrades} == {(("1",), ("F1",))}
    assert (result.added, result.spend, result.targets_met, result.attainable) == (50, None, 1, 1)
    assert [(rule.name, rule.added, rule.targets_met) for rule in result.rules] == [
        ("single-failure", 50, 1),
        ("50%", 0, 0),
    ]
    assert sizing_answer(result, "Mbit/s")[0] == "Adding 50 Mbit/s on 2 links meets 1 of 1 attainable target."


@pytest.mark.parametrize("seed", range(12))
def test_kept_bottlenecks_give_what_routing_the_larger_network_gives(seed, monkeypatch):
    scenario = with_services(random_network(seed, links=7, routing="ecmp"), seed)
    scenario = with_profiles(scenario, seed) if seed % 2 else scenario
    monkeypatch.setattr(trial, "MAX_BOTTLENECK_BYTES", 20_000 if seed % 3 else 10**9)
    steps = CapacitySteps(scenario, 0.2, 0, 0)
    busy = trial.BusyStates(single_threaded_run(1), scenario, steps, every_state=False)
    plan = np.random.default_rng(seed).integers(0, 4, 7)
    rows = np.arange(len(busy.states))[::2]
    routed = busy.oracle.with_capacities(steps.capacities(plan)).outcomes(busy.states[rows])
    found = busy.outcomes(single_threaded_run(1), plan, rows)
    assert np.array_equal(found.shares(len(scenario.flows)), routed.shares(len(scenario.flows)))


def test_a_failure_that_the_target_allows_for_is_not_built_for():
    relaxed = replace(TRIANGLE, flows=[replace(TRIANGLE.flows[0], availability_target=0.98)])
    result = fave.size(relaxed, 10)
    assert (result.added, result.targets_met, result.rules[0].added) == (0, 1, 50)


@pytest.mark.parametrize("seed", range(6))
def test_the_plan_is_as_small_as_the_best_of_every_plan(seed):
    scenario = small_network(seed)
    result = fave.size(scenario, 10)
    assert result.targets_met == result.attainable == met(scenario, [1e9] * 5)
    plans = every_plan(scenario, round(result.added / 10))
    assert result.added == 10 * next(steps for steps, count in plans if count == result.attainable)


@pytest.mark.parametrize("seed", range(6))
def test_a_budget_comes_within_one_target_of_the_best_plan_within_it(seed):
    scenario = small_network(seed)
    result = fave.size(scenario, 10, fixed_cost=7, budget=15)
    assert result.spend <= 15
    best = max(count for _, count in every_plan(scenario, 2))
    assert best - 1 <= result.targets_met <= best


def test_with_no_prices_a_limit_on_the_capacity_acts_as_a_budget(tmp_path, capsys):
    # One link's cost is no price list, so it must not count against the limit.
    scenario = replace(TRIANGLE, links=[replace(TRIANGLE.links[1], cost=1e6), *TRIANGLE.links[::2]])
    fave.save_scenario(scenario, file := tmp_path / "triangle.json")
    for most, expected in (("50M", (50, None, 1)), ("49M", (0, None, 0))):
        found = fave_command(capsys, "size", file, "--step", "10M", "--max-added", most, "--json").json
        assert (found["added"], found["spend"], found["targets_met"]) == expected


def test_a_flow_that_is_too_close_to_call_with_any_capacity_is_not_said_to_be_beyond_help():
    allowed = 1 - TRIANGLE.flows[0].availability_target
    around_the_target = Bounds(*np.array([[allowed], [0.999 * allowed], [1.001 * allowed]]))
    found = explain_unattainable(single_threaded_run(1), TRIANGLE, around_the_target)
    assert (found.flows, found.undecided) == ((), ("F1",))


def test_the_single_failure_rule_counts_what_is_left_of_each_step_in_a_degraded_bundle():
    bundle = network([("A", "B", capacity, 0) for capacity in (20, 10, 10)], [("A", "B", 40, 0.9)])
    groups = [
        fave.RiskGroup(name=name, links=links, failure_probability=0.01, remaining_share=share)
        for name, links, share in (("storm", ("1", "3"), 0.25), ("rain", ("1",), 0.8))
    ]
    # Two steps on link 2 and one on link 3 leave 5 + 30 + 5 in the storm, and 40 or more with any link down.
    [single_failure, _] = fave.size(replace(bundle, risk_groups=groups), 10).rules
    assert single_failure.added == 30


def test_the_search_takes_a_sample_where_an_exact_estimate_has_gone_through_very_many_states():
    scenario = network([("A", "B", 10, 0.3)] * 16, [("A", "B", 155, 0.5)])
    unlimited = Bounds.exactly(np.array([0.3**16]))
    search = Search(single_threaded_run(1), scenario, CapacitySteps(scenario, 10, 0, 0), unlimited, exact=True)
    assert len(search.states.states) < 2**13


def test_a_step_costs_its_share_of_a_links_cost_and_the_cheaper_route_is_chosen():
    # Either of two failures may be left unprotected, but not both.
    links = [("A", "B", 100, 6e-4), ("A", "B", 10, 0), ("B", "C", 100, 6e-4), ("B", "C", 20, 0)]
    scenario = network(links, [("A", "C", 30, 0.999)])
    assert orders(fave.size(scenario, 10)) == [(0, "4", 10)]
    priced = replace(
        scenario, links=[replace(link, cost=cost) for link, cost in zip(scenario.links, (9, 1, 9, 40), strict=True)]
    )
    result = fave.size(priced, 10)
    assert (orders(result), result.spend) == ([(0, "2", 20)], 2)


def test_a_bundle_is_sized_as_one_link():
    scenario = network([("A", "B", 10, 1e-5), ("A", "B", 10, 1e-5)], [("A", "B", 25, 0.999)])
    result = fave.size(scenario, 10)
    assert (result.added, [rule.added for rule in result.rules]) == (10, [40, 30])


def test_both_directions_grow_alike_and_nothing_else_changes():
    link = replace(TRIANGLE.links[0], capacity=None, reverse_capacity=5)
    scenario = replace(
        TRIANGLE,
        links=[link],
        flows=[fave.Flow(name="Back", source="B", target="A", demand=12, availability_target=0.9)],
    )
    assert fave.size(scenario, 10).proposal.upgrades == (replace(link, reverse_capacity=15),)
    uneven = replace(scenario, links=[replace(link, capacity=50)])
    assert fave.size(uneven, 10).proposal.upgrades == (replace(link, capacity=60, reverse_capacity=15),)


def test_max_flow_routing_is_sized_by_its_own_rule():
    result = fave.size(
        replace(TRIANGLE, routing="max-flow", flows=[*TRIANGLE.flows, replace(TRIANGLE.flows[0], name="F2")]), 10
    )
    assert (orders(result), result.targets_met) == ([(0, "2", 30), (0, "3", 20)], 2)


def test_each_order_is_placed_in_the_year_that_needs_it():
    result = fave.size(TRIANGLE, 10, growth=0.2, years=2)  # 35, 42 and 50.4
    assert orders(result) == [(0, "2", 30), (0, "3", 20), (1, "2", 10), (1, "3", 10), (2, "2", 10), (2, "3", 10)]
    assert [(each.added, each.targets_met) for each in result.years] == [(50, 1), (70, 1), (90, 1)]
    assert orders(fave.size(TRIANGLE, 10, growth=-0.5, years=2)) == [(0, "2", 30), (0, "3", 20)]


def test_a_later_order_names_the_failure_that_needs_that_order():
    scenario = network([("A", "B", 10, 0), ("A", "B", 10, 0.01)], [("A", "B", 25, 0.999)])
    result = fave.size(scenario, 10, growth=0.4, years=1)
    assert [(each.year, each.added, each.failure) for each in result.upgrades] == [(0, 20, ()), (1, 10, ("2",))]


def test_prospects_are_planned_for():
    prospect = fave.Flow(name="New", source="A", target="B", demand=10)
    result = fave.size(TRIANGLE, 10, prospects=[prospect])
    assert (result.added, result.targets_met) == (70, 2)


def test_what_capacity_cannot_save_is_explained_and_offered_a_diverse_link():
    scenario = network([("A", "B", 10, 1e-5), ("B", "C", 10, 1e-5)], [("A", "C", 1, 0.999), ("A", "B", 1, 0.999)])
    scenario = replace(scenario, risk_groups=[fave.RiskGroup(name="Fjord", failure_probability=0.01, links=("2",))])
    result = fave.size(scenario, 10)
    lost = result.unattainable
    assert (result.attainable, lost.flows, lost.saved) == (1, ("F1",), 1)
    assert [(point.kind, point.name, point.flows) for point in lost.weak_points] == [("duct", "Fjord", 1)]
    assert fave.estimate(apply_proposal(scenario, lost.diverse_links)).feasible
    assert "the duct Fjord (1 flow)" in unattainable_answer(result)[1]


@pytest.mark.slow
def test_a_loaded_network_needs_less_than_the_single_failure_rule_and_a_separate_estimate_agrees():
    result = fave.size(LOADED, 10)
    separate = fave.estimate(apply_proposal(LOADED, result.proposal), rng_seed=99)
    assert separate.count("achieved") >= result.attainable - 1 and result.targets_met == result.attainable
    assert 0 < result.added < 0.9 * result.rules[0].added
    assert result.curve[0].added == 0 and result.curve[-1].targets_met == result.attainable
    assert all(a.added < b.added and a.targets_met < b.targets_met for a, b in itertools.pairwise(result.curve))
    assert fave.size(LOADED, 10, workers=1).to_dict() == result.to_dict()


def test_a_cancel_gives_the_best_plan_so_far_marked_as_such():
    cancel, seen = threading.Event(), []

    def progress(step):
        seen.append(step)
        if step.partial is not None:
            cancel.set()

    result = fave.size(LOADED, 10, progress=progress, cancel=cancel, rng_seed=5)
    assert (result.complete, result.estimate, result.added > 0) == (False, None, True)
    assert "best plan so far" in sizing_answer(result, LOADED.unit)[1]
    with pytest.raises(fave.Cancelled):
        fave.size(LOADED, 10, cancel=cancel)


@pytest.mark.parametrize("name", ODD_SCENARIOS)
def test_odd_scenarios_are_sized(name):
    result = fave.size(ODD_SCENARIOS[name], 10)
    assert result.complete and result.targets_met == result.attainable


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--step 0", "above 0"),
        ("--step 1e-9 --demand-scale 2", "larger step"),
        ("--growth 30 --years 2", "Write it as 30%"),
        ("--growth 30%", "number of years"),
        ("--budget 100", "needs prices"),
        ("--max-added 20G --fixed-cost 5", "Give a budget"),
        ("--max-added lots", "--max-added"),
        ("--years 99", "0 to 30"),
        ("-o nowhere/sized.json", "no folder"),
    ],
)
def test_bad_input_gets_a_clear_error(options, words, capsys):
    ran = fave_command(capsys, "size", "abilene", *options.split())
    assert ran.status == 2 and words in ran.err


def test_the_command_writes_the_sized_scenario_with_no_multiplier_in_it(tmp_path, capsys):
    fave.save_scenario(TRIANGLE, given := tmp_path / "given.json")
    options = ("--step", "10M", "--failure-scale", 1.5, "--growth", "20%", "--years", 1, "-o", tmp_path / "sized.json")
    assert fave_command(capsys, "size", given, *options, "--json").json["added"] == 70
    capacities = zip(TRIANGLE.links, (100, 50, 50), strict=True)
    assert fave.load_scenario(tmp_path / "sized.json") == replace(
        TRIANGLE, links=[replace(link, capacity=c) for link, c in capacities]
    )


def test_a_step_costs_the_same_after_an_upgrade_is_adopted():
    priced = replace(TRIANGLE, links=[replace(link, cost=600) for link in TRIANGLE.links])
    sized = apply_proposal(priced, fave.size(priced, 10).proposal)
    assert [(link.capacity, link.cost) for link in sized.links] == [(100, 600), (40, 2400), (40, 1200)]
    assert (
        CapacitySteps(sized, 10, 0, 0).prices.tolist()
        == CapacitySteps(priced, 10, 0, 0).prices.tolist()
        == [60, 600, 300]
    )


@pytest.mark.parametrize(
    ("change", "cost"), [({"capacity": 200}, 1200), ({"capacity": 200, "cost": 700}, 700), ({"capacity": None}, 600)]
)
def test_ones_own_upgrade_grows_the_cost_unless_it_sets_one(change, cost):
    link = replace(TRIANGLE.links[0], cost=600)
    priced = replace(TRIANGLE, links=[link])
    assert apply_proposal(priced, fave.Proposal(name="Mine", upgrades=[replace(link, **change)])).links[0].cost == cost


def test_a_diverse_link_has_the_capacity_of_its_own_neighbour():
    fibre_and_radio = network([("A", "B", 100, 0.01), ("A", "B", 1, 0.3)], [("A", "B", 0.5, 0.9999)])
    diverse = fave.size(fibre_and_radio, 10).unattainable.diverse_links
    assert {(link.name, link.capacity) for link in diverse.new_links} == {("1 +1", 100)}
