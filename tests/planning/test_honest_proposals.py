"""A proposal must not look better than what would be built."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import fave_core as fave
from dashboard.state.library import Library
from dashboard.ui.terms import starting_terms
from fave_core.formats.export import export_scenario
from fave_core.model import edits
from fave_core.model.document import scenario_from_document, scenario_to_document
from fave_core.planning.proposals.building import Terms, apply_proposal
from fave_core.planning.proposals.editing import ProposalEditor, adopt
from fave_core.text import sentences
from tests.support.commands import fave_command
from tests.support.networks import network

ONE_LINK = network([("A", "B", 10, 1e-4)], [("A", "B", 5, 0.9995)])
UPGRADED = replace(
    ONE_LINK, proposals=[fave.Proposal(name="Mine", upgrades=(replace(ONE_LINK.links[0], capacity=40),))]
)
IN_DUCTS = replace(
    network([("A", "B", 10, 0.001)], [("A", "B", 5, 0.9999)]),
    risk_groups=[
        fave.RiskGroup(name="duct", failure_probability=0.01, links=("1", "1")),
        fave.RiskGroup(name="bridge", failure_probability=0.002, links=("1",)),
    ],
)
DUCTS_DOWN = 1 - 0.99 * 0.998


def unavailability(proposal):
    return proposal.estimate.flows[0].unavailability


def reopened(scenario):
    return scenario_from_document(json.loads(json.dumps(scenario_to_document(scenario))))


def upgraded_link(scenario):
    return apply_proposal(scenario, scenario.proposals[0]).links[0]


def test_a_new_link_has_both_directions_of_its_neighbour():
    circuit = replace(ONE_LINK.links[0], failure_probability=0.01, metric=10, reverse_metric=20, reverse_capacity=7)
    scenario = replace(ONE_LINK, links=[circuit])
    built = fave.plan(scenario, 1).proposals[1]
    assert built.new_links == (replace(circuit, name="1 +1"),)
    assert unavailability(built) == pytest.approx(1e-4)
    assert built.to_dict()["new_links"][0]["reverse_metric"] == 20
    sized = fave.plan(scenario, 1, capacity=100).proposals[1].new_links[0]
    assert (sized.capacity, sized.reverse_capacity, sized.reverse_metric) == (100, None, 20)


@pytest.mark.parametrize("scale", [1, 10])
def test_a_new_link_on_its_own_route_fails_as_often_as_its_neighbour_with_its_ducts(scale):
    route_down = 1 - (1 - 0.001 * scale) * (1 - 0.01 * scale) * (1 - 0.002 * scale)
    for built in fave.plan(fave.scaled(IN_DUCTS, failure_scale=scale), 1).proposals[1:]:
        assert built.new_links[0].failure_probability == pytest.approx(route_down)
        assert unavailability(built) == pytest.approx(route_down**2)


def test_a_new_link_in_the_same_ducts_goes_down_with_them(tmp_path, capsys):
    result = fave.plan(IN_DUCTS, 1, same_ducts=True)
    for built in result.proposals[1:]:
        assert built.new_links[0].failure_probability == 0.001
        assert unavailability(built) == pytest.approx(DUCTS_DOWN + (1 - DUCTS_DOWN) * 1e-6)
    assert all("1 +1" in group.links for group in adopt(IN_DUCTS, result.proposals[4].proposal).risk_groups)
    fave.save_scenario(IN_DUCTS, path := tmp_path / "ducts.json")
    printed = fave_command(capsys, "plan", path, "--links", 1, "--same-ducts", "--json").json
    assert printed["proposals"][1]["same_ducts"] == [["1 +1", "1"]]
    assert "same ducts" in fave_command(capsys, "plan", path, "--links", 1, "--same-ducts").out
    assert "route of its own" in sentences.new_links(Terms(), "Mbit/s")


def test_a_new_adjacency_is_as_reliable_as_the_usual_route_not_the_usual_link():
    scenario = edits.set_field(IN_DUCTS, "links", "failure_probability", 0.0)
    new = ProposalEditor(scenario, "Mine", None, None).add_node("C", ["A"]).proposals[0].new_links[0]
    assert new.failure_probability == pytest.approx(DUCTS_DOWN)


def test_a_stored_link_in_the_same_ducts_follows_renames_and_is_left_out_once_its_neighbour_is_gone():
    scenario = ProposalEditor(IN_DUCTS, "Mine", None, None, same_ducts=True).add_parallel_link("1")
    assert scenario_to_document(scenario)["version"] == 2
    renamed = reopened(edits.rename(scenario, "links", "1", "West"))
    assert apply_proposal(renamed, renamed.proposals[0]).risk_groups[1].links == ("West", "1 +1")
    left_out = fave.plan(edits.edit_rows(renamed, "links", deleted=["West"]), 0, optimise=False).left_out
    assert "'West' is not a link" in left_out["Mine"]


def test_a_stored_link_that_never_fails_gets_a_warning():
    perfect = replace(IN_DUCTS.links[0], name="2", failure_probability=0)
    scenario = replace(IN_DUCTS, proposals=[fave.Proposal(name="Mine", new_links=(perfect,))])
    [warning] = sentences.proposal_warnings(scenario, fave.plan(scenario, 1))
    assert "2 can never fail" in warning


def test_an_upgrade_of_capacity_does_not_undo_the_failure_scale():
    result = fave.plan(fave.scaled(reopened(UPGRADED), failure_scale=10), 0)
    assert [unavailability(result.proposals[k]) for k in (0, -1)] == pytest.approx([1e-3, 1e-3])


def test_the_failure_scale_reaches_everything_in_a_proposal():
    link = ONE_LINK.links[0]
    proposal = fave.Proposal(
        name="Mine",
        new_nodes=(fave.Node(name="C", failure_probability=1e-6),),
        new_links=(replace(link, name="2", target="C", failure_probability=2e-4),),
        upgrades=(replace(link, failure_probability=1e-5),),
    )
    scenario = fave.scaled(replace(ONE_LINK, proposals=[proposal]), failure_scale=10)
    built = apply_proposal(scenario, scenario.proposals[0])
    assert [row.failure_probability for row in (*built.links, built.nodes[-1])] == pytest.approx([1e-4, 2e-3, 1e-5])


@pytest.mark.parametrize("between_edits", [lambda scenario: scenario, reopened], ids=["in memory", "through files"])
def test_an_upgrade_changes_only_what_the_user_changed_whatever_is_edited_later(between_edits):
    scenario = UPGRADED
    for change in ({"failure_probability": 0.5}, {"capacity": 40.0}, {"name": "West"}, {"capacity": 20.0, "metric": 3}):
        scenario = between_edits(edits.set_fields(scenario, "links", {scenario.links[0].name: change}))
        scenario = edits.rename(scenario, "nodes", scenario.links[0].source, f"{scenario.links[0].source}'")
        assert upgraded_link(scenario) == replace(scenario.links[0], capacity=40)
    swapped = replace(scenario, links=[replace(scenario.links[0], latency_ms=9)])
    assert upgraded_link(swapped) == swapped.proposals[0].upgrades[0] == replace(swapped.links[0], capacity=40)


def test_an_upgrade_is_written_as_version_1_unless_that_would_lose_it():
    assert scenario_to_document(edits.set_field(UPGRADED, "links", "metric", 5.0))["version"] == 1
    assert scenario_to_document(edits.set_field(UPGRADED, "links", "capacity", 40.0))["version"] == 2


def test_upgrading_a_link_in_a_duct_leaves_its_probability_alone():
    assert upgraded_link(ProposalEditor(IN_DUCTS, "Mine", 40, None).upgrade_link("1")) == replace(
        IN_DUCTS.links[0], capacity=40
    )


def test_a_scenario_keeps_its_terms_through_edits_files_and_workbooks(tmp_path):
    terms = Terms(capacity=2500, failure_probability=0.01)
    edited = edits.edit_rows(replace(fave.load_scenario("abilene"), name="Backbone"), "nodes", deleted=["ATLA-M5"])
    assert reopened(edited).proposal_terms == terms
    (tmp_path / "edited.xlsx").write_bytes(export_scenario(edited, "xlsx"))
    assert fave.import_scenario(tmp_path / "edited.xlsx").scenario.proposal_terms == terms
    assert [scenario_to_document(each)["version"] for each in (edited, replace(edited, proposal_terms=None))] == [3, 1]


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"capacty": 1}, "proposal_terms.capacty.*Did you mean 'capacity'"),
        ({"capacity": -1}, "proposal_terms.*Give a number above 0"),
        ({"links": "4"}, "proposal_terms.links.*'4' is not allowed"),
        ([], "proposal_terms.*Give an object"),
    ],
)
def test_bad_terms_are_refused_with_a_remedy(terms, message):
    with pytest.raises(fave.ScenarioError, match=message):
        scenario_from_document(scenario_to_document(ONE_LINK) | {"proposal_terms": terms})


def test_a_copy_of_abilene_that_a_release_saved_still_starts_with_the_papers_terms(tmp_path):
    library = Library(shutil.copytree(Path(__file__).parents[1] / "data/release-1/data-folder", tmp_path / "data"))
    keys = [entry.key for entry in library.entries() if entry.kind == "saved"]
    [key] = (key for key in keys if "abilene" in key)
    copy_of_copy = library.create(library.load(key), origin=key).key
    starts = {each: starting_terms(library.load(each), library, each) for each in (*keys, copy_of_copy)}
    assert starts.pop(key) == starts.pop(copy_of_copy) == Terms(capacity=2500, failure_probability=0.01)
    assert set(starts.values()) == {Terms()}


def test_a_file_with_no_neighbours_finds_them_and_they_outlast_a_rename():
    link = ONE_LINK.links[0]
    names = [("1 +1", "B"), ("1 +2", "B"), ("1 +3", "C"), ("Spare +1", "B")]
    rows = [
        {"name": name, "source": "A", "target": end, "capacity": 1, "failure_probability": 0} for name, end in names
    ]
    document = scenario_to_document(ONE_LINK) | {"proposals": [{"name": "Mine", "new_links": rows}]}
    opened = scenario_from_document(document)
    assert opened.proposals[0].neighbours == (("1 +1", link.name), ("1 +2", link.name))
    assert scenario_to_document(opened)["version"] == 1
    renamed = edits.rename(opened, "links", "1", "Fibre")
    assert scenario_to_document(renamed)["version"] == 3
    assert reopened(renamed).proposals[0].neighbours == (("1 +1", "Fibre"), ("1 +2", "Fibre"))
    assert edits.edit_rows(renamed, "links", deleted=["Fibre"]).proposals[0].neighbours == ()


def test_coordinates_change_the_fingerprint_but_not_that_of_the_availabilities():
    moved = edits.set_fields(ONE_LINK, "nodes", {"A": {"latitude": 60.0, "longitude": 10.0}})
    assert moved.fingerprint != ONE_LINK.fingerprint
    assert moved.availability_fingerprint == ONE_LINK.availability_fingerprint
