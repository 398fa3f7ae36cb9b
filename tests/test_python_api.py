"""What a notebook user expects of the public API."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from tests.release.surface import VERSION_1

SCENARIO = fave.load_scenario(VERSION_1)


def test_verdicts_are_counted_by_the_dashboards_words_too_and_unknown_ones_are_refused():
    result = fave.estimate(fave.load_scenario("abilene"))
    assert [result.count(word) for word in ("missed", "unreached", "Met", "Too close to call")] == [31, 31, 101, 0]
    with pytest.raises(fave.InputError, match="Did you mean 'missed'"):
        result.count("mised")


@pytest.mark.parametrize("number", [float, np.int64, np.uint16, np.float32])
def test_whole_numbers_may_come_in_any_type(number):
    def results(whole):
        options = {"rng_seed": whole(3), "workers": whole(2)}
        return (
            fave.estimate(SCENARIO, "mc", samples=whole(1000), **options).flows,
            fave.estimate(SCENARIO, samples=whole(1000), time_limit=whole(600), **options).flows,
            [row.cv for row in fave.study(SCENARIO, ["is"], samples=whole(100), seed_slack=whole(1), **options).rows],
            fave.plan(SCENARIO, whole(1), capacity=whole(5), **options).to_dict(),
            fave.admit(SCENARIO, "NA", "007", whole(2), **options).to_dict(),
            fave.scaled(SCENARIO, demand_scale=whole(2), failure_scale=whole(3)),
        )

    assert results(number) == results(int)


def test_a_fraction_of_a_sample_is_refused():
    with pytest.raises(fave.InputError, match="whole number"):
        fave.estimate(SCENARIO, "mc", samples=10.5)


def test_rows_take_numpys_values():
    link = replace(SCENARIO.links[1], capacity=np.int64(10), metric=np.float32(2), duplex=np.False_, name=np.str_("L"))
    assert link == replace(SCENARIO.links[1], capacity=10, metric=2, duplex=False, name="L")
    assert type(replace(SCENARIO.flows[0], priority=np.int32(2)).priority) is int


@pytest.mark.parametrize(
    "analysis",
    [
        fave.estimate,
        fave.rank,
        fave.simulate,
        lambda scenario: fave.seeds(scenario, "F1"),
        lambda scenario: fave.study(scenario, ["is"], samples=100),
        lambda scenario: fave.plan(scenario, 1),
        lambda scenario: fave.admit(scenario, flow="F2"),
    ],
)
def test_every_result_can_be_pickled(analysis):
    result = analysis(SCENARIO)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_a_pickled_simulation_still_knows_its_routes():
    result = fave.simulate(SCENARIO, ["L1"])
    assert [hop.link for hop in pickle.loads(pickle.dumps(result)).route("F1")] == ["L2", "L3"]


def test_pickled_errors_come_back_whole(tmp_path):
    with pytest.raises(fave.ScenarioError) as invalid:
        replace(SCENARIO, nodes=())
    (tmp_path / "links.csv").write_text("From,To\nA,B\n")
    with pytest.raises(fave.InputError) as incomplete:
        fave.import_scenario(tmp_path / "links.csv")
    for error in (invalid.value, incomplete.value):
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
