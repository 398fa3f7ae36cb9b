import json
import signal
from dataclasses import replace
from functools import partial

import pytest

import fave_core as fave
from dashboard.launch import app
from fave_core.estimation.monte_carlo import MonteCarlo
from tests.support.commands import fave_command
from tests.support.networks import REFERENCE, network, reference

TIES = REFERENCE / "small-ties.json"
ANALYSES = [
    ["estimate"],
    ["simulate", "--fail", "L3"],
    ["seeds", "--flow", "F3"],
    ["study", "--samples", "200"],
    ["rank", "--by", "max-flow"],
    ["plan", "--links", "1", "--cheapest"],
    ["admit", "--source", "B", "--target", "A", "--demand", "0.2"],
    ["admit", "--flow", "F1"],
]


@pytest.fixture
def fave_says(capsys):
    return partial(fave_command, capsys)


@pytest.mark.parametrize("command", ANALYSES, ids=" ".join)
def test_each_analysis_prints_words_or_one_json_object(fave_says, command):
    scales = ["--demand-scale", 0.5, "--failure-scale", 2]
    words = fave_says(command[0], TIES, *command[1:], *scales)
    assert (words.status, bool(words.out.strip()), words.out.startswith("{")) == (0, True, False)
    assert isinstance(fave_says(command[0], TIES, *command[1:], *scales, "--json").json, dict)


@pytest.mark.parametrize(
    "command", [["estimate"], ["simulate"], ["study"], ["rank"], ["plan", "--cheapest"]], ids=" ".join
)
@pytest.mark.parametrize(
    "scenario", [fave.Scenario(), network([("A", "B", 1, 0.1)]), network([], [("A", "B", 1, 0.9)])], ids=repr
)
def test_empty_scenarios_get_an_answer(fave_says, tmp_path, command, scenario):
    fave.save_scenario(scenario, tmp_path / "s.json")
    assert [fave_says(*command, tmp_path / "s.json", *form).status for form in ([], ["--json"])] == [0, 0]


def test_check_exits_with_one_unless_every_target_is_achieved(fave_says):
    assert fave_says("estimate", TIES, "--check").status == 0
    assert fave_says("estimate", TIES, "--check", "--demand-scale", 2).status == 1
    assert fave_says("estimate", TIES, "--check", "--method", "mc", "--samples", 10).status == 1


def test_a_bad_file_gets_exit_2_and_every_problem(fave_says, tmp_path):
    document = reference("small-ties")
    document["links"][0]["capacity"], document["flows"][2]["target"] = -1, "D"
    (tmp_path / "bad.json").write_text(json.dumps(document))
    status, out, err = fave_says("estimate", tmp_path / "bad.json", "--json")
    assert (status, out) == (2, "")
    assert "has 2 problems" in err and "links row 1" in err and "flows row 3" in err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["estimate", "abilen"], "Did you mean 'abilene'"),
        (["estimate", REFERENCE], "Cannot read"),
        (["estimate", "abilene", "--demand-scale", "nan"], "demand scale"),
        (["simulate", "abilene", "--fail", "CHIng"], "Did you mean 'CHINng'"),
        (["rank", "abilene", "--by", "load"], "no ranking"),
        (["plan", "abilene", "--links", "-1"], "from 0 to"),
        (["admit", "abilene", "--source", "X", "--target", "CHINng"], "no node 'X'"),
        (["report", TIES, "-o", "no/such/folder.html"], "no folder"),
    ],
)
def test_bad_arguments_get_exit_2_and_a_remedy(fave_says, arguments, words):
    status, _, err = fave_says(*arguments)
    assert (status, words in err) == (2, True), err


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("seeds.json", '[["2", "5"], ["7", "8"]]'),
        ("listed.json", '{"seeds": [{"risks": ["2", "5"]}, {"risks": ["7", "8"]}]}'),
        ("bare.csv", "2,5\n7,8,1\n"),
        ("log.csv", "Ticket;Date;Minutes;Links down\r\n1;2024-03-01;12;2, 5, 9\r\n\r\n2;2024-04-11;3;7 + link:8\r\n"),
        ("wide.tsv", "date\trisk 1\trisk 2\n2024-03-01\t2\t5\n2024-04-11\t7\t8\n"),
    ],
)
def test_seeds_can_be_given_as_json_or_as_a_table_of_outages(fave_says, tmp_path, name, content):
    (tmp_path / name).write_text(content)
    options = ["--flow", "4 to 3", "--method", "seed-vre", "--exact", "--defensive", 0, "--seeds", tmp_path / name]
    [row] = fave_says("study", "five-node", *options, "--json").json["rows"]
    assert row["unavailability"] == pytest.approx(reference("five-node.methods")["rows"][2]["partial_unavailability"])


def test_an_unknown_risk_in_an_outage_is_named_with_its_row(fave_says, tmp_path):
    (tmp_path / "log.csv").write_text("down\n2\n77\n")
    status, _, err = fave_says("seeds", "five-node", "--flow", "4 to 3", "--outages", tmp_path / "log.csv")
    assert (status, "row 3" in err, "'77'" in err) == (2, True, True)


def test_a_table_of_prospects(fave_says, tmp_path):
    (tmp_path / "prospects.csv").write_text("From,To,Demand\nB,A,200 Mbps\nC,B,0.5\n")
    assert fave_says("admit", TIES, "--flows", tmp_path / "prospects.csv", "--json").json["admissible"] is True


def test_the_report_stands_alone_and_keeps_names_as_text(fave_says, tmp_path):
    hostile = "</script><img src=x>"
    given = network([("A", hostile, 1, 0.01)], [("A", hostile, 1, 0.999)], name=hostile)
    renamed = replace(
        given, links=[replace(given.links[0], name=hostile)], flows=[replace(given.flows[0], name=hostile)]
    )
    fave.save_scenario(renamed, tmp_path / "s.json")
    assert fave_says("report", tmp_path / "s.json", "-o", tmp_path / "r.html", "--rng-seed", 42).status == 0
    body = (tmp_path / "r.html").read_text(encoding="utf-8").partition("</head>")[2]
    assert "<img" not in body and "http" not in body
    for words in (
        "misses its availability target",
        "Disconnected when",
        "Link rankings",
        "CP4",
        "What was assumed",
        "--rng-seed 42",
    ):
        assert words in body


@pytest.mark.parametrize("command", [each.name or each.callback.__name__ for each in app.registered_commands])
def test_each_help_has_an_example(fave_says, command):
    assert f"fave {command} " in " ".join(fave_says(command, "--help").out.partition("Example")[2].split())


def test_ctrl_c_gives_the_result_so_far(fave_says, monkeypatch):
    advance = MonteCarlo.advance

    def interrupted(estimator, *arguments):
        if estimator.evaluations == 4000:
            signal.raise_signal(signal.SIGINT)
        return advance(estimator, *arguments)

    monkeypatch.setattr(MonteCarlo, "advance", interrupted)
    result = fave_says("estimate", "abilene", "--method", "mc", "--json").json
    assert (result["converged"], result["evaluations"]) == (False, 4000)


def test_rates_and_shares_may_be_typed_as_on_the_pages(fave_says):
    sale = ("admit", "abilene", "--source", "NYCMng", "--target", "WASHng", "--no-headroom", "--json")
    typed = fave_says(*sale, "--demand", "0.5G", "--availability-target", "99.95%").json
    assert typed == fave_says(*sale, "--demand", "500", "--availability-target", "0.9995").json
    plan = fave_says("plan", "abilene", "--capacity", "2.5G", "--failure-probability", "1%", "--no-optimise", "--json")
    link = plan.json["proposals"][1]["new_links"][0]
    assert (link["capacity"], link["failure_probability"]) == (2500, 0.01)
