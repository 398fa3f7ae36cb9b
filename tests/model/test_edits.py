from dataclasses import replace

import pytest

from fave_core import Flow, InputError, Link, Node, Proposal, RiskGroup, Scenario
from fave_core.model import edits


def link(name, source, target, **fields):
    return Link(name=name, source=source, target=target, capacity=10, failure_probability=0.01, **fields)


TRIANGLE = Scenario(
    nodes=(Node(name="A", latitude=0, longitude=0), Node(name="B", latitude=0, longitude=90), Node(name="C")),
    links=(link("ab", "A", "B"), link("bc", "B", "C", length_km=500), link("ca", "C", "A")),
    flows=(Flow(name="f", source="A", target="B", demand=1), Flow(name="g", source="B", target="C", demand=2)),
    risk_groups=(RiskGroup(name="duct", failure_probability=0.001, links=("ab", "bc")),),
    proposals=(Proposal(name="p", new_links=(link("ab +1", "A", "B"),), upgrades=(link("ca", "C", "A"),)),),
)


def ends(rows):
    return [row.source + row.target for row in rows]


def test_a_renamed_node_carries_into_links_flows_and_proposals():
    renamed = edits.rename(TRIANGLE, "nodes", "A", "Z")
    proposal = renamed.proposals[0]
    assert ends(renamed.links) == ["ZB", "BC", "CZ"]
    assert ends(renamed.flows) == ["ZB", "BC"]
    assert ends(proposal.new_links + proposal.upgrades) == ["ZB", "CZ"]
    assert edits.rename(renamed, "nodes", "Z", "A") == TRIANGLE


def test_a_renamed_link_carries_into_risk_groups_and_upgrades():
    renamed = edits.rename(edits.rename(TRIANGLE, "links", "ab", "x"), "links", "ca", "y")
    assert renamed.risk_groups[0].links == ("x", "bc")
    assert renamed.proposals[0].upgrades[0].name == "y"


def test_two_nodes_can_swap_names_in_one_edit():
    a, b, _ = TRIANGLE.nodes
    swapped = edits.edit_rows(TRIANGLE, "nodes", changed={"A": replace(a, name="B"), "B": replace(b, name="A")})
    assert ends(swapped.links) == ["BA", "AC", "CB"]


def test_a_node_can_take_the_name_of_one_deleted_in_the_same_edit():
    edited = edits.edit_rows(TRIANGLE, "nodes", changed={"C": Node(name="A")}, deleted=["A"])
    assert [(row.name, row.source, row.target) for row in edited.links] == [("bc", "B", "A")]


def test_deleting_a_node_takes_what_it_says():
    assert edits.dependents(TRIANGLE, "nodes", ["A"]) == (("ab", "ca"), ("f",), ("duct",))
    left = edits.edit_rows(TRIANGLE, "nodes", deleted=["A"])
    assert [row.name for row in left.links + left.flows] == ["bc", "g"]
    assert left.risk_groups[0].links == ("bc",)
    assert left.proposals == TRIANGLE.proposals


def test_deleting_a_link_keeps_every_flow():
    left = edits.edit_rows(TRIANGLE, "links", deleted=["bc"])
    assert (left.flows, left.risk_groups[0].links) == (TRIANGLE.flows, ("ab",))


def test_bulk_edits_touch_only_the_rows_named():
    assert [flow.demand for flow in edits.scale_demands(TRIANGLE, 1.5, {"g"}).flows] == [1, 3]
    targets = edits.set_field(TRIANGLE, "flows", "availability_target", 0.9999)
    assert {flow.availability_target for flow in targets.flows} == {0.9999}


def test_probability_from_mtbf_and_mttr():
    assert edits.probability_from_repair(996, 4) == 0.004


def test_probabilities_from_length_prefer_the_length_given_to_the_distance():
    ab, bc, ca = edits.set_probabilities_from_length(TRIANGLE, 2, 12, {"ab", "bc"}).links
    assert bc.failure_probability == pytest.approx(12 / (8766 + 12))
    assert ab.failure_probability == pytest.approx(12 / (8766 / (2 * 10.00754) + 12), rel=1e-5)
    assert ca == TRIANGLE.links[2]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda: edits.rename(TRIANGLE, "nodes", "A", "B"), "already one called 'B'"),
        (lambda: edits.rename(TRIANGLE, "nodes", "A", " "), "needs a name"),
        (lambda: edits.edit_rows(TRIANGLE, "links", deleted=["abb"]), "Did you mean 'ab'"),
        (lambda: edits.edit_rows(TRIANGLE, "links", added=[link("x", "A", "Q")]), "no node 'Q'"),
        (lambda: edits.set_field(TRIANGLE, "links", "failure_probability", 1.5), "failure probability 1.5"),
        (lambda: edits.scale_demands(TRIANGLE, -1), "0 or more"),
        (lambda: edits.probability_from_repair(0, 4), "above 0"),
        (lambda: edits.set_probabilities_from_length(TRIANGLE, 2, 12), "'ca' has no length"),
    ],
)
def test_a_bad_edit_says_what_is_wrong(edit, message):
    with pytest.raises(InputError, match=message):
        edit()


def test_metrics_from_capacity_follow_ospfs_rule():
    sized = edits.set_fields(
        TRIANGLE, "links", {"ab": {"capacity": 0.1}, "bc": {"capacity": None}, "ca": {"capacity": 0.2}}
    )
    assert [link.metric for link in edits.set_metrics_from_capacity(sized, 0.3).links] == [3, 1, 1]
