from dataclasses import replace

import pytest

from dashboard.views.network.drawing import edit_for
from dashboard.views.network.sheet import Sheet
from fave_core import Node, Scenario, load_scenario
from fave_core.model import edits
from tests.support.networks import NORTH, SOUTH, SQUARE

FIVE_NODE = load_scenario("five-node")


class Grid:
    """Tells a sheet what was typed, as the browser's grid does. A number is a row's position, and a name a new row."""

    def __init__(self, table, scenario=FIVE_NODE):
        self.scenario = scenario
        self.sheet = Sheet(table, {})

    @property
    def lines(self):
        return self.sheet.lines(self.scenario, range(len(getattr(self.scenario, self.sheet.table))))

    def report(self, typed=None, deleted=()):
        ids = dict(enumerate(line.id for line in self.lines))
        typed = {ids.get(row, row): cells for row, cells in (typed or {}).items()}
        edit = self.sheet.apply(self.scenario, typed, [ids.get(row, row) for row in deleted])
        self.scenario = edit.scenario
        return edit

    @property
    def problems(self):
        return [(line.number, problem.field) for line in self.lines for problem in line.problems or ()]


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
    grid.report({0: {"capacity": "5"}, 1: {"target": FIVE_NODE.links[1].target}})
    assert (grid.scenario.links[0].metric, grid.problems) == (7, [(3, "name")])


def test_held_text_is_shown_on_any_page_of_the_table_and_waits_for_its_node():
    grid = Grid("flows")
    grid.report({0: {"demand": "-1"}, "new": {"source": "1", "target": "6", "demand": "5"}})
    grid.scenario = edits.edit_rows(grid.scenario, "nodes", added=[Node(name="6")])
    assert [line.cells["demand"] for line in grid.sheet.lines(grid.scenario, [4])][::2] == ["-1", "5"]
    assert grid.problems == [(1, "demand")]
    assert grid.report().scenario.flows[-1].name == "1 to 6"


def test_a_node_renamed_twice_keeps_its_links():
    grid = Grid("nodes")
    grid.report({0: {"name": "Oslo"}})
    assert grid.report({0: {"name": "007"}}).label == "Edit node 007"
    assert grid.scenario == edits.rename(FIVE_NODE, "nodes", "1", "007")


def test_deleting_a_node_says_what_went_with_it():
    assert "with 6 links and 7 flows" in Grid("nodes").report(deleted=[0]).remark


def test_a_row_that_was_added_keeps_its_id_through_a_rename_and_a_deletion():
    grid = Grid("nodes", Scenario())
    grid.report({name: {"name": name} for name in "ABC"})
    grid.scenario = edit_for(grid.scenario, {"do": "connect", "source": "B", "target": "C"}).scenario
    grid.report({"B": {"name": "A"}}, deleted=["A"])
    grid.report({"B": {"name": "D"}})
    assert [(link.source, link.target) for link in grid.scenario.links] == [("D", "C")]


def test_a_new_row_waits_until_it_is_complete_and_goes_when_it_is_emptied():
    grid = Grid("links")
    grid.report({"new": {"source": "1", "target": "2"}})
    assert (grid.problems, grid.scenario) == ([(None, "capacity")], FIVE_NODE)
    grid.report({"new": {"source": "", "target": ""}})
    assert grid.sheet.unfinished == {}


def test_a_typed_link_is_given_a_probability_by_its_length_until_it_has_its_own():
    grid = Grid("links", load_scenario("regional"))

    def probability(**typed):
        link = grid.report({"new": typed}).scenario.links[-1]
        return link.failure_probability, link.probability_assumed

    assert probability(source="Oslo-1", target="Kristiansand", capacity="10G") == (pytest.approx(7.6e-4, rel=0.1), True)
    assert probability(length_km="1000") == (pytest.approx(2.4e-3, rel=0.1), True)
    assert grid.lines[-1].cells["failure_probability"].startswith("≈ 0.002")
    assert probability(failure_probability="1e-4") == probability(length_km="5") == (1e-4, False)
    assert probability(failure_probability="") == (3e-5, True)
    assert probability(failure_probability="~0.01") == (0.01, True)


def test_a_risk_groups_links_may_have_separators_in_their_names():
    scenario = edits.set_fields(SQUARE, "links", {"AB": {"name": 'A;"B"'}, "BC": {"name": "B, C"}})
    grid = Grid("risk_groups", scenario)
    grid.report({"new": {"name": "Duct", "failure_probability": "1%", "links": '"A;""B"""; B, C; AD,DC;'}})
    assert grid.scenario.risk_groups[-1].links == ('A;"B"', "B, C", "AD", "DC")
    assert grid.lines[-1].cells["links"] == '"A;""B"""; B, C; AD; DC'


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
    assert [grid.lines[0].cells[name] for name in ("path", "max_loss")] == ["AB > BC", "5%"]
    assert grid.report({0: {"backup_path": ""}}).scenario.flows[0].paths == (NORTH,)


def test_a_path_can_be_typed_into_a_row_that_was_just_added():
    grid = Grid("flows", SQUARE)
    grid.report({"new": {"source": "A", "target": "C", "demand": "1"}})
    grid.report({"new": {"backup_path": "D (loose); DC", "path": "AB; BC"}})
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
