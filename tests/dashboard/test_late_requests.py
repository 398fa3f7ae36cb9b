"""The browser sends every widget's value with each request, so a request can carry values from before an edit."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.server import APP_SCRIPT


@pytest.fixture
def app(tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))
    app = AppTest.from_file(str(APP_SCRIPT), default_timeout=120)
    app.query_params["scenario"] = "example.five-node"
    return app.run().switch_page("views/network/page.py").run()


def workspace_of(app):
    return app.session_state["_tab"].workspace


def run_then_replay(app, change):
    """Make the change and draw its result. Then deliver a request that left the browser before that."""
    late = app._tree.get_widget_states()
    change()
    app.run()._run(late)
    assert not app.exception


def test_the_first_edit_of_an_example_stays_open(app):
    workspace = workspace_of(app)
    run_then_replay(app, lambda: workspace.apply(replace(workspace.scenario, routing="ecmp"), "Edit"))
    assert (workspace.scenario.routing, workspace.undo_label) == ("ecmp", "Edit")
    assert workspace.scenario.name.startswith("Copy of")


def test_a_new_name_stays(app):
    workspace = workspace_of(app)
    run_then_replay(app, lambda: workspace.rename("Mine"))
    assert workspace.scenario.name == "Mine"


def test_a_setting_that_was_undone_stays_undone(app):
    workspace = workspace_of(app)
    routing = workspace.scenario.routing
    next(radio for radio in app.radio if radio.label == "Routing policy").set_value("max-flow").run()
    assert workspace.scenario.routing == "max-flow"
    run_then_replay(app, workspace.undo)
    assert workspace.scenario.routing == routing
    assert next(radio for radio in app.radio if radio.label == "Routing policy").value == routing
