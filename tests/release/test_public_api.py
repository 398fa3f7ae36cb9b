"""The guard for later releases. Names may be added here; none may be removed or reordered."""

import inspect
import json

import pytest
import typer

import fave_core as fave
from dashboard.launch import app
from fave_core.model.document import scenario_to_document
from fave_core.runtime.workers import RunOptions
from tests.release.surface import VERSION_1
from tests.support.commands import fave_command

# Positional arguments, then "*" and keywords.
SIGNATURES = {
    "load_scenario": "source *",
    "save_scenario": "scenario path *",
    "scaled": "scenario * demand_scale failure_scale",
    "import_scenario": "* capacity failure_probability traffic flow_count",
    "simulate": "scenario fail *",
    "estimate": "scenario method * precision samples time_limit flows defensive weights outages",
    "seeds": "scenario flow * outages",
    "study": "scenario methods * flows samples defensive weights exact seeds seed_slack",
    "rank": "scenario by *",
    "plan": "scenario links * capacity failure_probability budget fixed_cost cost_per_km new_adjacencies optimise",
    "admit": "scenario source target demand * availability_target flow flows headroom",
    "size": "scenario step * growth years fixed_cost cost_per_km budget prospects",
    "sla": "scenario period * mttr count credit flows",
    "Simulator": "scenario *",
    "Scenario": "* name description unit routing parallel_links synthetic_traffic "
    "nodes links flows risk_groups proposals",
    "Node": "* name latitude longitude failure_probability x y",
    "Link": "* name source target capacity failure_probability metric duplex latency_ms length_km cost",
    "Flow": "* name source target demand availability_target priority max_latency_ms revenue max_loss paths fallback",
    "Step": "* node link",
    "Profile": "* name values assumed",
    "RiskGroup": "* name failure_probability links remaining_share mttr_hours",
    "Proposal": "* name new_nodes new_links upgrades",
}
RESULT_TYPES = "Admission BreachRisk Comparison Estimate FlowEstimate Imported Progress ProposalResult"
RESULT_TYPES += " Ranking Seeds Simulation Sizing Study"
SCALES = "--demand-scale --failure-scale"
SAMPLING = f"{SCALES} --rng-seed --workers --scheduler"
TERMS = "--links --capacity --failure-probability --budget --fixed-cost --cost-per-km --new-adjacencies"
FLAGS = {
    "dashboard": "--port --host --no-browser --workers --scheduler --rng-seed",
    "estimate": f"--method --precision --samples --time-limit --flow --defensive --weights --outages "
    f"--check --json {SAMPLING}",
    "simulate": f"--fail --json {SCALES}",
    "seeds": f"--flow --outages --json {SAMPLING}",
    "study": f"--method --flow --samples --defensive --weights --exact --seeds --seed-slack --json {SAMPLING}",
    "rank": f"--by --json {SAMPLING}",
    "plan": f"{TERMS} --optimise --cheapest --json {SAMPLING}",
    "admit": f"--source --target --demand --availability-target --flow --flows --headroom --json {SAMPLING}",
    "size": f"--step --growth --years --fixed-cost --cost-per-km --budget --flows -o --json {SAMPLING}",
    "sla": f"--period --mttr --count --credit --flow --json {SAMPLING}",
    "import": "-o --capacity --failure-probability --traffic --flow-count",
    "export": "-o",
    "report": f"-o {TERMS} {SAMPLING}",
}
# The keys of the object, and of the rows in its lists.
JSON_KEYS = {
    "estimate": {
        "": "method evaluations seconds converged feasible exact lower_bound rng_seed targets_met targets_undecided",
        "flows": "name unavailability low high verdict availability_target",
    },
    "simulate": {
        "flows": "name rate served cause",
        "links": "name source target offered carried capacity up utilization",
    },
    "seeds --flow F1": {"": "flow complete evaluations", "seeds": "risks probability cause"},
    "study --samples 100": {
        "": "exact samples rng_seed refused",
        "rows": "method flow unavailability cv variance_reduction cost variance seconds reference status",
        "summary": "method cv variance_reduction cost seconds never_seen",
    },
    "rank --by seed": {"": "by over_all_flows undecided_flows", "links": "name score low high"},
    "plan --links 1 --cheapest": {
        "": "priced left_out plans_tried proved_best cheapest steps",
        "proposals": "name new_links targets_met targets_undecided feasible basis unserved spend",
    },
    "size --demand-scale 10": {
        "": "added spend targets_met attainable",
        "upgrades": "link added year",
        "rules": "name added targets_met",
    },
    "sla --mttr 4": {"": "periods", "flows": "name breach_probability low high outages_a_year expected_credit"},
    "admit --flow F2": {
        "": "admissible harmed max_demand headroom_searched headroom_undecided probable_max_demand "
        "at_risk left_alone worsened obstacle",
        "sold": "name verdict",
    },
}


def test_a_version_1_file_opens_whole():
    assert scenario_to_document(fave.load_scenario(VERSION_1)) == json.loads(VERSION_1.read_bytes())


def test_the_public_names_are_these():
    assert set(fave.__all__) == {*SIGNATURES, "InputError", "ScenarioError", "Cancelled", *RESULT_TYPES.split()}
    assert set(RunOptions.__annotations__) >= {"rng_seed", "workers", "scheduler", "progress", "cancel"}


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_names_and_places(name):
    positional, keywords = (part.split() for part in SIGNATURES[name].split("*"))
    parameters = list(inspect.signature(getattr(fave, name)).parameters)
    assert parameters[: len(positional)] == positional
    assert set(parameters) >= set(keywords)


@pytest.mark.parametrize("command", FLAGS)
def test_commands_keep_their_flags(command):
    parameters = typer.main.get_command(app).commands[command].params
    assert {flag for parameter in parameters for flag in parameter.opts} >= set(FLAGS[command].split())


@pytest.mark.parametrize("command", JSON_KEYS)
def test_json_keeps_its_keys(command, capsys):
    printed = fave_command(capsys, *command.split(), VERSION_1, "--json").json
    for table, keys in JSON_KEYS[command].items():
        assert set(printed[table][0] if table else printed) >= set(keys.split())
