"""The browser sends every widget's value with each request, so a request can carry values from before an edit."""

import json
from dataclasses import replace

import pytest
from streamlit.proto.WidgetStates_pb2 import WidgetState

from tests.support.app import deliver, opened, request, settled
from tests.support.networks import SPUR

NEW_NODE = {"number": 1, "subject": "nodes", "typed": {"new": {"name": "E"}}}


@pytest.fixture
def app(tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))
    return opened(SPUR, tmp_path)


def holding(element, value):
    return WidgetState(id=element.proto.id, string_value=json.dumps(value))


def labelled(widgets, label):
    return next(each for each in widgets if each.label == label)


def run_then_replay(app, change):
    """Make the change and draw its result. Then deliver a request that left the browser before that."""
    late = request(app)
    change()
    deliver(app.run(), late)


def test_the_first_edit_of_an_example_stays_open(app):
    workspace = app.session_state["_tab"].workspace
    workspace.open("example.five-node")
    app.run()
    run_then_replay(app, lambda: workspace.apply(replace(workspace.scenario, routing="ecmp"), "Edit"))
    assert (workspace.scenario.routing, workspace.undo_label) == ("ecmp", "Edit")
    assert workspace.scenario.name.startswith("Copy of")


def test_a_new_name_stays(app):
    workspace = app.session_state["_tab"].workspace
    run_then_replay(app, lambda: workspace.rename("Mine"))
    assert workspace.scenario.name == "Mine"


def test_a_setting_that_was_undone_stays_undone(app):
    app.switch_page("views/network/page.py").run()
    workspace = app.session_state["_tab"].workspace
    routing = workspace.scenario.routing
    labelled(app.radio, "Routing policy").set_value("max-flow").run()
    assert workspace.scenario.routing == "max-flow"
    run_then_replay(app, workspace.undo)
    assert workspace.scenario.routing == routing
    assert labelled(app.radio, "Routing policy").value == routing


def node_names(app):
    return [node.name for node in app.session_state["_tab"].workspace.scenario.nodes]


def add_a_node(app):
    epoch = app.session_state["_tab"].workspace.epoch
    app.session_state[f"network-table-{epoch}"] = "nodes"
    app.switch_page("views/network/page.py").run()
    events = {"events": {"sender": "browser", "epoch": epoch, "queue": [NEW_NODE]}}
    [element] = (each for each in app.get("bidi_component") if each.proto.component_name == "fave_grid")
    grid = WidgetState(id=element.proto.id, json_value=json.dumps(events))
    deliver(app, request(app, grid))
    assert "E" in node_names(app)
    return grid


def test_a_row_that_was_undone_stays_undone(app):
    grid = add_a_node(app)
    late = request(app, grid)
    labelled(app.button, "Undo").click()
    deliver(app, request(app, grid))
    deliver(app, late)
    assert "E" not in node_names(app)


def test_a_new_row_outlasts_its_grid(app):
    grid = add_a_node(app)
    labelled(app.text_input, "Find").set_value("A")
    late = request(app, grid)
    deliver(app, late)
    deliver(app.run(), late)
    assert "E" in node_names(app)


def test_a_row_that_was_redone_stays(app):
    grid = add_a_node(app)
    late = request(app, grid)
    for step in ("Undo", "Redo"):
        labelled(app.button, step).click()
        deliver(app, request(app, grid))
    deliver(app, late)
    assert node_names(app).count("E") == 1


def test_a_budget_from_the_curve_can_be_taken_away(app):
    app.session_state["proposals-tab"] = "Capacity plan"
    settled(app.switch_page("views/proposals/page.py"))
    points = [{"curve_number": 0, "point_index": 0}]
    chart = holding(app.get("plotly_chart")[0], {"selection": {"points": points}})
    late = request(app, chart)
    deliver(app, late)
    assert labelled(app.text_input, "Budget").value
    deliver(app, late)
    settled(app)
    labelled(app.button, "No budget").click().run()
    deliver(app, late)
    assert not labelled(app.text_input, "Budget").value


def test_what_was_restored_stays_up(app):
    app.switch_page("views/what_if/page.py").run()
    app.multiselect[0].set_value(["node:A"]).run()
    late = request(app)
    labelled(app.button, "Restore all").click().run()
    deliver(app, late)
    assert app.multiselect[0].value == []


def test_a_file_that_was_removed_stays_removed(app):
    app.session_state[f"network-task-{app.session_state['_tab'].workspace.epoch}"] = "Import"
    app.switch_page("views/network/page.py").run()
    app.file_uploader[0].set_value([("links.csv", b"source,target\nA,B\n", "text/csv")])
    late = request(app)
    app.run()
    deliver(app, late)
    [file] = app.session_state["import-uploads"].files
    app.button(key=f"remove-{file.id}").click().run()
    deliver(app, late)
    assert not app.session_state["import-uploads"].files
