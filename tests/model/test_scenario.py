import json
from dataclasses import replace

import pytest

import fave_core as fave
from fave_core.formats.scenario_file import scenario_from_json, scenario_to_json
from fave_core.model.document import scenario_from_document, scenario_to_document
from tests.support.networks import network, random_network, reference, reference_scenario


def problems(document):
    with pytest.raises(fave.ScenarioError) as caught:
        scenario_from_json(json.dumps(document))
    return [str(problem) for problem in caught.value.problems]


def test_every_problem_is_listed_with_its_row_and_remedy():
    document = reference("small-ties")
    document["links"][0] |= {"capacity": -1, "source": "AA"}
    document["links"][1] |= {"failure_probability": 1.5, "metrc": 2}
    document["flows"][1] |= {"name": "F1", "demand": float("nan")}
    assert problems(document) == [
        "links row 1 ('A'), capacity: -1 is not allowed. Give a number above 0, or null for unlimited.",
        "links row 2 ('L2'), failure_probability: 1.5 is not allowed. Give a probability from 0 to 1, such as 0.001 "
        "for 0.1%.",
        "links row 2 ('L2'), metrc: unknown field. Did you mean 'metric'?",
        "flows row 2 ('F1'), demand: NaN is not allowed. Give a number, 0 or more.",
        "flows row 2 ('F1'), name: the name repeats row 1. Give each its own name.",
        "links row 1 ('A'), source: there is no node 'AA'. Did you mean 'A'? Add it to the nodes, or correct the name.",
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 4}, "Upgrade FAVE"),
        ({"version": True}, "must be a whole number from 1 to 3"),
        ({"format": "other"}, "fave import"),
        ({"routing": "ecpm"}, "Did you mean 'ecmp'"),
        ({"links": {}}, "must be a list"),
        ({"flows": [3]}, "a row is an object"),
        ({"flows": [{"name": "F", "source": "A", "target": "A", "demand": 1}]}, "both ends"),
        ({"flows": [{"name": "F", "source": "A", "target": "B", "demand": "1"}]}, "Give a number"),
        ({"risk_groups": [{"name": "G", "failure_probability": 0.1, "links": ["L9"]}]}, "no link 'L9'"),
        ({"nodes": [{"name": str(k)} for k in range(2001)]}, "limit of 2,000 nodes"),
    ],
)
def test_bad_documents_are_refused(change, words):
    assert words in "\n".join(problems(reference("small-ties") | change))


def test_a_cut_off_file_names_the_place():
    with pytest.raises(fave.InputError, match=r"line \d+, column \d+"):
        scenario_from_json(scenario_to_json(random_network(1))[:300])


@pytest.mark.parametrize("seed", range(10))
def test_a_saved_scenario_reads_back_the_same(seed, tmp_path):
    fave.save_scenario(random_network(seed), tmp_path / "s.json")
    assert fave.load_scenario(tmp_path / "s.json") == random_network(seed)


def test_a_risk_has_a_prefix_only_where_another_has_its_name():
    ties = reference_scenario("small-ties")
    assert fave.Simulator(ties).risks == ["A", "L3"]
    both = replace(ties, nodes=[replace(node, failure_probability=0.1) for node in ties.nodes])
    assert fave.Simulator(both).risks == ["link:A", "L3", "node:A", "B", "C"]
    with pytest.raises(fave.InputError, match="ambiguous"):
        fave.simulate(both, ["A"])
    assert not fave.simulate(ties, ["node:C"]).flows[2].served


def test_scaling_stops_a_probability_at_one():
    result = fave.scaled(network([("A", "B", 1, 0.4)], [("A", "B", 2, 0.9)]), demand_scale=3, failure_scale=5)
    assert (result.links[0].failure_probability, result.flows[0].demand) == (1, 6)


def test_only_a_scenario_that_uses_a_new_field_is_written_as_version_2():
    scenario = fave.load_scenario("five-node")
    assert scenario_to_document(scenario)["version"] == 1
    circuit = replace(scenario.links[0], name="new", duplex=True, reverse_metric=2)
    for change in ({"links": [circuit]}, {"proposals": [fave.Proposal(name="P", new_links=(circuit,))]}):
        document = scenario_to_document(replace(scenario, **change))
        assert document["version"] == 2
        assert scenario_from_document(document) == replace(scenario, **change)


@pytest.mark.parametrize("field", ["reverse_capacity", "reverse_metric"])
def test_a_one_way_link_has_no_reverse_direction(field):
    scenario = fave.load_scenario("five-node")
    with pytest.raises(fave.ScenarioError, match=f"links row 1 .*{field}: a one-way link"):
        replace(scenario, links=[replace(scenario.links[0], duplex=False, **{field: 2})])
