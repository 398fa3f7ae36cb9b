from dataclasses import replace

import pytest

from dashboard.views.network.drawing import edit_for
from dashboard.views.network.sheet import Sheet
from fave_core import Scenario, load_scenario
from fave_core.model import edits
from tests.support.networks import NORTH, SOUTH, SQUARE

FIVE_NODE = load_scenario("five-node")


class Grid:
    """Reports to a sheet as Streamlit's grid does: everything since the base, each time."""

    def __init__(self, table, scenario=FIVE_NODE, pending=(), shown=None):
        self.scenario = scenario
        self.sheet = Sheet(scenario, table, shown or range(len(getattr(scenario, table))), pending)

    def report(self, edited=None, added=(), deleted=()):
        changes = {"edited_rows": edited or {}, "added_rows": added, "deleted_rows": deleted}
        edit = self.sheet.apply_changes(self.scenario, changes)
        self.scenario = edit.scenario
        return edit

    @property
    def problems(self):
        return [(line.number, problem.field) for line in self.sheet.pending for problem in line.problems]


def test_cells_are_read_as_people_type_them_and_the_others_keep_every_digit():
    exact = edits.set_field(FIVE_NODE, "links", "failure_probability", 1 / 3000)
    grid = Grid("links", exact)
    grid.report({0: {"capacity": "100G"}, 1: {"failure_probability": "3e-7", "capacity": "unlimited"}})
    first, second, *_ = grid.scenario.links
    assert first == replace(exact.links[0], capacity=100_000)
    assert (second.failure_probability, second.capacity) == (3e-7, None)


def test_an_invalid_row_is_held_while_the_others_are_applied():
    grid = Grid("links")
    typed = {0: {"capacity": "lots", "metric": "7"}, 1: {"target": "nowhere"}, 2: {"name": "5"}, 3: {"metric": "9"}}
    grid.report(typed)
    assert grid.problems == [(1, "capacity"), (2, "target"), (3, "name")]
    assert grid.scenario.links[:4] == (*FIVE_NODE.links[:3], replace(FIVE_NODE.links[3], metric=9))
    grid.report(typed | {0: {"capacity": "5", "metric": "7"}})
    assert (grid.scenario.links[0].metric, grid.sheet.invalid_positions) == (7, [1, 2])


def test_held_text_outlives_its_grid_even_on_another_page_of_the_table():
    grid = Grid("flows")
    grid.report({0: {"demand": "-1"}}, added=[{"source": "1", "target": "6", "demand": "5"}])
    with_node = edit_for(grid.scenario, {"do": "add", "x": 0, "y": 0}).scenario
    later = Grid("flows", edits.rename(with_node, "nodes", "N1", "6"), grid.sheet.pending, shown=[4])
    assert [cells["demand"] for _, cells in later.sheet.base][::2] == ["-1", "5"]
    assert later.problems == [(1, "demand")]
    assert later.report().scenario.flows[-1].name == "1 to 6"


def test_a_node_renamed_twice_keeps_its_links():
    grid = Grid("nodes")
    grid.report({0: {"name": "Oslo"}})
    assert grid.report({0: {"name": "007"}}).label == "Edit node 007"
    assert grid.scenario == edits.rename(FIVE_NODE, "nodes", "1", "007")


def test_deleting_a_node_says_what_went_with_it():
    assert "with 6 links and 7 flows" in Grid("nodes").report(deleted=[0]).remark


def test_deleting_an_added_row_does_not_rename_the_next():
    grid = Grid("nodes", Scenario())
    grid.report(added=[{"name": name} for name in "ABC"])
    grid.scenario = edit_for(grid.scenario, {"do": "connect", "source": "B", "target": "C"}).scenario
    grid.report(added=[{"name": "B"}, {"name": "C"}])
    assert [(link.source, link.target) for link in grid.scenario.links] == [("B", "C")]


def test_a_new_row_waits_until_it_is_complete_and_nothing_is_invented():
    grid = Grid("links")
    grid.report(added=[{"metric": "1", "duplex": True}])
    assert grid.sheet.pending == []
    grid.report(added=[{"source": "1", "target": "2"}])
    assert (grid.problems, grid.scenario) == ([(None, "capacity"), (None, "failure_probability")], FIVE_NODE)


def test_dragging_moves_one_node_and_changes_no_answer():
    moved = edit_for(FIVE_NODE, {"do": "move", "name": "3", "x": 12.5, "y": -4}).scenario
    assert (moved.nodes[2].x, moved.nodes[2].y, moved.fingerprint) == (12.5, -4, FIVE_NODE.fingerprint)
    assert edit_for(moved, {"do": "arrange"}).scenario == FIVE_NODE
    on_map = edit_for(load_scenario("abilene"), {"do": "move", "name": "DNVRng", "x": -100, "y": 0}).scenario
    assert (on_map.nodes[3].latitude, on_map.nodes[3].longitude) == pytest.approx((0, -100))


def test_paths_are_typed_and_a_list_of_neighbours_is_held_until_it_says_what_it_means():
    grid = Grid("flows", replace(SQUARE, flows=[replace(SQUARE.flows[0], paths=(), fallback=True)]))
    grid.report({0: {"path": "A > B > C"}})
    assert grid.problems == [(1, "path")]
    typed = {"path": "AB; BC", "backup_path": "D (loose) > DC", "max_loss": "5%", "revenue": "$1.2k"}
    assert "untick Fallback" in grid.report({0: typed}).remark
    [flow] = grid.scenario.flows
    assert (flow.paths, flow.max_loss, flow.revenue) == ((NORTH, SOUTH), 0.05, 1200)
    later = Grid("flows", grid.scenario)
    assert [later.sheet.base[0][1][name] for name in ("path", "backup_path_2", "max_loss")] == ["AB > BC", None, "5%"]
    assert later.report({0: {"backup_path": None}}).scenario.flows[0].paths == (NORTH,)


def test_a_path_can_be_typed_into_a_row_that_was_just_added():
    grid, cells = Grid("flows", SQUARE), {"source": "A", "target": "C", "demand": "1"}
    grid.report(added=[cells])
    grid.report(added=[cells | {"backup_path": "D (loose); DC", "path": "AB; BC"}])
    assert grid.scenario.flows[-1].paths == (NORTH, SOUTH)


def test_a_link_that_a_path_names_is_not_moved():
    grid = Grid("links", SQUARE)
    grid.report({1: {"target": "D"}, 2: {"mttr_hours": "90 min"}})
    assert grid.problems == [(2, "target")]
    assert grid.scenario.links[1:3] == (SQUARE.links[1], replace(SQUARE.links[2], mttr_hours=1.5))


def test_a_link_drawn_beside_another_does_not_take_its_addresses():
    addressed = edits.set_field(SQUARE, "links", "source_address", "10.0.0.1", ["AB"])
    drawn = edit_for(addressed, {"do": "connect", "source": "A", "target": "B"}).scenario.links[-1]
    assert (drawn.capacity, drawn.source_address) == (10, None)
