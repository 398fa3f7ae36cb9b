from dataclasses import replace

import pytest

from fave_core import InputError, Step
from fave_core.model import edits
from fave_core.model.merging import merge_nodes
from fave_core.model.paths import PathsInUseError
from tests.support.networks import NORTH, SOUTH, SQUARE


def test_renaming_keeps_paths_whole():
    renamed = edits.rename(edits.rename(SQUARE, "nodes", "D", "Oslo"), "links", "DC", "D")
    assert renamed.flows[1].paths == (NORTH, (Step(node="Oslo"), Step(link="D")))


@pytest.mark.parametrize(("table", "name"), [("links", "BC"), ("nodes", "B")])
def test_deleting_what_a_path_names_needs_an_answer(table, name):
    with pytest.raises(PathsInUseError) as raised:
        edits.edit_rows(SQUARE, table, deleted=[name])
    assert (raised.value.flows, raised.value.pathless) == (("Pinned", "Protected"), ("Pinned",))
    free, protected = edits.edit_rows(SQUARE, table, deleted=[name], pathless="reroute").flows
    assert (free.paths, free.fallback, protected.paths, protected.fallback) == ((), True, (SOUTH,), False)
    assert edits.edit_rows(SQUARE, table, deleted=[name], pathless="delete").flows == (protected,)


def test_a_flow_that_goes_with_its_end_is_not_asked_about():
    assert edits.edit_rows(SQUARE, "nodes", deleted=["C"]).flows == ()


def test_moving_an_end_cannot_leave_a_pinned_path_short_of_its_target():
    with pytest.raises(InputError, match="would break a path of 'Pinned', 'Protected'"):
        edits.set_field(SQUARE, "links", "target", "D", ["BC"])
    with pytest.raises(InputError, match="still leads to 'C'"):
        edits.set_field(SQUARE, "flows", "target", "D", ["Pinned"])
    assert edits.set_fields(SQUARE, "links", {"BC": {"source": "C", "target": "B"}}).flows == SQUARE.flows


def test_paths_go_through_merged_nodes():
    merged = merge_nodes(SQUARE, {"West": ["A", "B"], "East": ["C", "D"]}).scenario
    assert merged.flows[1] == replace(
        SQUARE.flows[1], source="West", target="East", paths=[[Step(link="BC")], [Step(node="East")]]
    )


def test_edits_that_take_a_repair_time_keep_it():
    assert edits.set_probabilities_from_length(SQUARE, 2, 12).links[0].mttr_hours == 12
    node = edits.set_probabilities_from_repair(SQUARE, "nodes", 996, 4, ["A"]).nodes[0]
    assert (node.failure_probability, node.mttr_hours) == (0.004, 4)
