"""`fave deduce`, and what other commands say of its flows."""

from dataclasses import replace
from pathlib import Path

import pytest

import fave_core as fave
from fave_core.planning.proposals.building import apply_proposal
from tests.support.commands import fave_command
from tests.support.counters import error, worst_loads
from tests.support.networks import network

SAMPLES = Path(__file__).parents[3] / "shared" / "samples" / "counters"
needs_samples = pytest.mark.skipif(not SAMPLES.exists(), reason="The public samples are absent.")


@pytest.fixture
def files(tmp_path):
    fave.save_scenario(network([("A", "B", 1000, 0.01)]), tmp_path / "network.json")
    (tmp_path / "ports.csv").write_text("device,port,in,out\nA,e1,50,70\nA,Lo0,0,0")
    return tmp_path / "network.json", tmp_path / "ports.csv", "-o", tmp_path / "out.json"


def test_ports_are_matched_by_hand_and_the_flows_are_marked(capsys, files):
    found = fave_command(capsys, "deduce", *files, "--match", "A e1=1", "--availability-target", "99%", "--json").json
    assert (found["flows"], found["slots"], found["unmatched"]) == (2, 1, ["A Lo0: it is a loopback."])
    assert {(each["source"], each["measured"]) for each in found["counters"]} == {("A", 70), ("B", 50)}
    assert {flow.availability_target for flow in fave.load_scenario(files[-1]).flows} == {0.99}
    assert "you chose it" in fave_command(capsys, "deduce", files[-1], *files[1:], "--show-ports").out
    estimated = fave_command(capsys, "estimate", files[-1])
    assert "A to B (deduced)" in estimated.out
    assert "deduced from counters" in estimated.err and "No edge counters" in estimated.err


@pytest.mark.parametrize(("more", "message"), [([], "None of the counters"), (["--match", "e1"], "not understood")])
def test_bad_input_writes_nothing(capsys, files, more, message):
    ran = fave_command(capsys, "deduce", *files, *more)
    assert (ran.status, message in ran.err, files[-1].exists()) == (2, True, False)


@needs_samples
def test_esnets_snapshot_opens_and_its_fit_is_reported_as_it_is():
    scenario = fave.import_scenario(SAMPLES / "esnet-links.csv", failure_probability=1e-3).scenario
    result = fave.deduce(scenario, SAMPLES / "esnet-counters.csv")
    misfit = sum(abs(each.measured - each.fitted) for each in result.counters)
    assert (len(result.counters), result.unmatched) == (144, ())
    assert result.residual == pytest.approx(misfit / sum(each.measured for each in result.counters))
    assert result.suspects[0].text.startswith("DENV-PNWG carried nothing")
    assert "a close fit proves little" in result.warnings[-1]


@needs_samples
@pytest.mark.slow
def test_a_plan_from_abilenes_counters_holds_on_its_true_traffic():
    truth = fave.load_scenario("abilene-week")
    topology = fave.load_scenario(SAMPLES / "abilene-topology.json")
    deduced = fave.deduce(topology, SAMPLES / "abilene-week.csv", availability_target=0.9999).scenario
    assert error(worst_loads(deduced), worst_loads(truth)) < 0.015
    plan = fave.size(deduced, 2500)
    assert plan.added <= 90_000
    assert fave.estimate(replace(truth, links=apply_proposal(deduced, plan.proposal).links)).count("achieved") >= 109
