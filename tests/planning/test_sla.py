import threading
from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.planning.sla import simulation
from fave_core.planning.sla.timelines import Timelines
from fave_core.states import cache
from tests.support import plain
from tests.support.commands import fave_command
from tests.support.networks import (
    ODD_SCENARIOS,
    REFERENCE,
    network,
    random_network,
    reference,
    reference_scenario,
    with_services,
)

MONTHS = reference_scenario("months")


@pytest.mark.parametrize("period", ["month", "year"])
def test_breaches_and_outages_agree_with_the_exact_markov_chain(period):
    result, exact = fave.sla(MONTHS, period), reference("months.breaches")[period]
    assert result.converged
    for flow in result.flows:
        chance, reach = exact[flow.name]["breach_probability"], (flow.high - flow.low) / 2
        assert abs(flow.breach_probability - chance) <= 2 * reach <= 2 * max(0.05 * chance, 0.0005)
        assert flow.outages_a_year == pytest.approx(exact[flow.name]["outages_a_year"], rel=0.04)


def test_the_intervals_hold_the_truth_about_95_times_in_100(monkeypatch):
    monkeypatch.setattr(simulation, "MAX_SECONDS", 0)
    exact = reference("months.breaches")["year"]
    flows = [flow for seed in range(30) for flow in fave.sla(MONTHS, "year", rng_seed=seed).flows]
    assert 0.9 <= np.mean([flow.low <= exact[flow.name]["breach_probability"] <= flow.high for flow in flows]) < 1


@pytest.mark.parametrize("seed", range(5))
def test_the_tally_is_that_of_the_plain_model_on_the_same_history(seed, monkeypatch):
    for name, value in (("MAX_SECONDS", 0), ("CHUNK_SPELLS", 300), ("MAX_LEVELS", 1)):
        monkeypatch.setattr(simulation, name, value)
    scenario = with_services(random_network(seed, nodes=4, links=5, probabilities=(0.02, 0.7, 1)), seed)
    targets = [1, 0.99, 0.9, 0.5, 0.3, 0]
    scenario = replace(
        scenario, flows=[replace(f, availability_target=targets[k % 6]) for k, f in enumerate(scenario.flows)]
    )
    drawn, draw = [], Timelines.draw
    monkeypatch.setattr(
        Timelines, "draw", lambda self, request: drawn.append((self, draw(self, request))) or drawn[-1][1]
    )
    result, hours_down, outages = fave.sla(scenario, mttr=100, workers=1), [], 0

    def failing(uncertain):
        flags = iter(uncertain)
        state = [chance == 1 or next(flags) for chance, _ in plain.risks(scenario)]
        return [cause is not None for _, cause, _ in plain.outcomes(scenario, plain.links_down(scenario, state))]

    for timelines, (spells, _, excursions) in drawn:
        failed = np.array([failing(state) for state in timelines.states(excursions)])
        for period in np.split(np.arange(spells.period_end[-1]), spells.period_end[:-1]):
            down = failed[spells.state[period]]
            assert spells.hours[period].sum() == pytest.approx(730)
            hours_down.append(spells.hours[period] @ down)
            outages += (down[1:] & ~down[:-1]).sum(axis=0)
    allowed = [730 * (1 - flow.availability_target) * (1 + 1e-9) for flow in scenario.flows]
    assert [flow.breach_probability for flow in result.flows] == pytest.approx((np.array(hours_down) > allowed).mean(0))
    assert [flow.outages_a_year for flow in result.flows] == pytest.approx(12 * outages / result.periods)


@pytest.mark.parametrize("chance", [0.2, 0.9])
def test_a_period_starts_in_the_steady_state(chance):
    slow = fave.sla(network([("A", "B", 1, chance)], [("A", "B", 1, 0.5)]), mttr=1e9).flows[0]
    quick = fave.sla(network([("A", "B", 1, chance)], [("A", "B", 1, 0.5)]), mttr=50).flows[0]
    assert slow.breach_probability == pytest.approx(chance, abs=0.003)
    assert quick.outages_a_year == pytest.approx(8760 * chance / 50, rel=0.01)


def test_counting_only_total_outages_leaves_congestion_out_and_credits_follow_revenue():
    scenario = network([("A", "B", 10, 1e-3), ("A", "B", 1, 0)], [("A", "B", 5, 0.9999), ("B", "A", 5, 0.9999)])
    scenario = replace(scenario, flows=[replace(scenario.flows[0], revenue=1000), scenario.flows[1]])
    year = fave.sla(scenario, "year", mttr=4, credit=0.25)
    assert year.expected_credit == pytest.approx(0.25 * 12_000 * year.flows[0].breach_probability) != 0
    assert year.flows[1].expected_credit is None
    total = fave.sla(scenario, mttr=4, count="disconnected", flows=["F1"])
    assert [(flow.name, flow.breach_probability, flow.high > 0) for flow in total.flows] == [("F1", 0, True)]


def test_the_result_depends_on_neither_the_workers_nor_what_is_kept_nor_a_spare_repair_time(monkeypatch):
    expected = fave.sla(MONTHS, "year", workers=2)
    assert fave.sla(MONTHS, "year", mttr=99, workers=1) == expected
    monkeypatch.setattr(cache, "MAX_ROW_BYTES", 0)
    assert fave.sla(MONTHS, "year") == expected


def test_a_cancel_gives_the_result_so_far():
    cancel = threading.Event()
    result = fave.sla(
        fave.load_scenario("abilene"), mttr=4, progress=lambda step: step.partial and cancel.set(), cancel=cancel
    )
    assert (result.converged, result.periods > 0) == (False, True)


@pytest.mark.parametrize("name", ODD_SCENARIOS)
def test_odd_scenarios_are_simulated(name):
    result = fave.sla(ODD_SCENARIOS[name], mttr=400)
    assert result.converged and len(result.flows) == len(ODD_SCENARIOS[name].flows)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "no repair time"),
        ("--mttr 0", "above 0"),
        ("--mttr 1e-9", "is in hours"),
        ("--mttr 4 --period mnth", "Did you mean 'month'"),
        ("--mttr 4 --count all", "unserved, disconnected"),
        ("--mttr 4 --credit 10", "Write it as 10%"),
        ("--mttr 4 --flow nobody", "no flow"),
    ],
)
def test_bad_input_gets_a_clear_error(options, words, capsys):
    ran = fave_command(capsys, "sla", "five-node", *options.split())
    assert ran.status == 2 and words in ran.err


def test_the_command_states_its_assumption(capsys):
    ran = fave_command(capsys, "sla", REFERENCE / "months.json", "--flow", "Spur")
    assert "Spur breaches its SLA in 1.8% of months." in ran.out and "exponential" in ran.out
