"""The likely cause of a bad fit is named first, and sound counters raise no suspicion."""

from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.text.sentences.deduction import TRUST, deduced_note, fit_warning
from tests.support.counters import as_file, error, sent, true_counters, worst_loads
from tests.support.networks import loaded_network

WEEK = fave.load_scenario("abilene-week")
RATES = sent(WEEK)[:, 600:744:24]
SOUND = true_counters(WEEK, rates=RATES, noise=0.02)


def deduced(counters, scenario=WEEK):
    return fave.deduce(replace(scenario, flows=(), profiles=()), as_file(counters))


def first(result):
    return result.suspects[0].cause, result.counters[0].name


@pytest.mark.parametrize("noise", [0.02, 0.05])
@pytest.mark.parametrize("seed", range(3))
def test_noise_alone_raises_no_suspicion(seed, noise):
    result = deduced(true_counters(WEEK, rates=sent(WEEK)[:, [300 * seed]], noise=noise, rng_seed=seed))
    assert (result.warnings, fit_warning(result.scenario)) == ((), "")
    assert TRUST in deduced_note(result.scenario)


@pytest.mark.parametrize("factor", [1000, 8, 1 / 8, 1 / 1000])
@pytest.mark.parametrize(
    ("heading", "name"), [("DNVRng>KSCYng", "DNVRng → KSCYng"), (">WASHng", "into the network at WASHng")]
)
def test_a_counter_in_the_wrong_unit_is_named_and_left_out(heading, name, factor):
    result = deduced(SOUND | {heading: SOUND[heading] * factor})
    assert first(result) == ("unit", name)
    assert result.counters[0].fitted == pytest.approx(SOUND[heading].mean(), rel=0.05)
    assert not result.counters[0].used
    assert name in fit_warning(result.scenario)


@pytest.mark.parametrize("factor", [1000, 1 / 1000])
def test_a_wrong_unit_shows_with_no_edge_counters(factor):
    links = {name: rates for name, rates in SOUND.items() if name.strip(">") == name}
    result = deduced(links | {"DNVRng>KSCYng": links["DNVRng>KSCYng"] * factor})
    assert first(result) == ("unit", "DNVRng → KSCYng")
    assert "No edge counters" in result.warnings[-1]


def test_a_whole_file_or_all_edges_in_the_wrong_unit():
    assert "All counters" in deduced({name: 1e6 * rates for name, rates in SOUND.items()}).suspects[0].text
    in_bytes = {name: rates if name.strip(">") == name else rates / 8 for name, rates in SOUND.items()}
    assert deduced(in_bytes).suspects[0].text == "The edge counters seem to be in the wrong unit: 8 times too small."


@pytest.mark.parametrize(("one", "other"), [("ATLAng>HSTNng", "HSTNng>ATLAng"), (">CHINng", "CHINng>")])
def test_swapped_directions_are_named(one, other):
    result = deduced(SOUND | {one: SOUND[other], other: SOUND[one]})
    assert result.suspects[0].cause == "swapped"
    assert {f"{it.source or ''}>{it.target or ''}" for it in result.counters[:2]} == {one, other}


@pytest.mark.parametrize("slots", [slice(None), slice(2, 4)])
def test_a_link_that_was_down_is_named_and_fitted_as_down(slots):
    rerouted = true_counters(WEEK, ["DNVRng-KSCYng"], rates=RATES, noise=0.02)
    counters = {name: rates.copy() for name, rates in SOUND.items()}
    for name, rates in counters.items():
        rates[slots] = rerouted[name][slots]
    result = deduced(counters)
    assert first(result) == ("down", "DNVRng → KSCYng")
    assert result.residual < 0.02
    assert error(worst_loads(result.scenario), worst_loads(deduced(SOUND).scenario)) < 0.05


def test_a_dead_counter_is_told_from_a_dead_link():
    result = deduced(SOUND | dict.fromkeys(["DNVRng>KSCYng", "KSCYng>DNVRng"], np.zeros(6)))
    assert first(result) == ("down", "DNVRng → KSCYng")
    assert result.counters[0].fitted == pytest.approx(SOUND["DNVRng>KSCYng"].mean(), rel=0.25)


def test_other_routing_is_named_and_the_fit_is_called_poor():
    links = [replace(link, metric=link.metric * 4) if link.name == "CHINng-IPLSng" else link for link in WEEK.links]
    result = deduced(true_counters(replace(WEEK, links=links), rates=RATES, noise=0.02))
    assert result.suspects[0].cause == "routing"
    assert "The fit is poor" in fit_warning(result.scenario)
    assert TRUST not in deduced_note(result.scenario)


def test_a_missing_port_shows_as_an_imbalance():
    result = deduced(SOUND | {">WASHng": SOUND[">WASHng"] * 0.5})
    assert result.suspects[0].cause == "imbalance"
    assert "At WASHng" in result.suspects[0].text


def test_a_fault_is_found_among_many_routers_with_ecmp():
    truth = loaded_network(2)
    counters = true_counters(truth, noise=0.02)
    busiest = max((name for name in counters if name.strip(">") == name), key=lambda name: counters[name][0])
    assert first(deduced(counters | {busiest: counters[busiest] / 8}, truth)) == ("unit", busiest.replace(">", " → "))
