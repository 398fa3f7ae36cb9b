"""The Network and What if pages on every bundled scenario, and on odd ones."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.server import APP_SCRIPT
from dashboard.state.library import Library
from fave_core import Node, Scenario, load_scenario
from fave_core.formats.scenario_file import example_names
from fave_core.model import edits

FIVE_NODE = load_scenario("five-node")
ODD = {
    "empty": Scenario(),
    "one node": Scenario(nodes=(Node(name="A", latitude=90, longitude=180),)),
    "no flows": replace(FIVE_NODE, flows=()),
    "max-flow": replace(FIVE_NODE, routing="max-flow"),
    "unlimited": replace(edits.set_field(FIVE_NODE, "links", "capacity", None), routing="ecmp", unit=""),
    "disconnected": replace(FIVE_NODE, links=FIVE_NODE.links[:1]),
}


@pytest.mark.parametrize("name", [*example_names(), *ODD])
def test_no_exception_or_error(name, tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))
    app = AppTest.from_file(str(APP_SCRIPT), default_timeout=120)
    scenario = ODD.get(name) or load_scenario(name)
    # Starting on an empty scenario keeps the first page from running its analysis.
    library = Library(tmp_path)
    app.query_params["scenario"] = library.create(Scenario()).key
    app.run().switch_page("views/network.py").run()
    app.session_state["_tab"].workspace.apply(scenario, "Load")

    def shows(key, value):
        app.session_state[key] = value
        app.run()
        assert [element.value for element in (*app.exception, *app.error)] == []

    for table in ("nodes", "links", "flows", "risk_groups"):
        shows("network-table", table)
    app.switch_page("views/what_if.py").run()
    if scenario.flows:
        app.multiselect("down").set_value([f"link:{scenario.links[0].name}"])
    for table in ("Affected flows", "Link loads", "Worst single failures"):
        shows("what-if-table", table)
