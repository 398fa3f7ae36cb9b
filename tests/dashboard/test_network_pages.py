"""The Network and What if pages on every bundled scenario, and on odd ones."""

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.server import APP_SCRIPT
from dashboard.state.library import Library
from fave_core import Scenario, load_scenario
from fave_core.formats.scenario_file import example_names
from tests.support.networks import ODD_SCENARIOS


@pytest.mark.parametrize("name", [*example_names(), *ODD_SCENARIOS])
def test_no_exception_or_error(name, tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))
    app = AppTest.from_file(str(APP_SCRIPT), default_timeout=120)
    scenario = ODD_SCENARIOS.get(name) or load_scenario(name)
    # Starting on an empty scenario keeps the first page from running its analysis.
    library = Library(tmp_path)
    app.query_params["scenario"] = library.create(Scenario()).key
    app.run().switch_page("views/network/page.py").run()
    app.session_state["_tab"].workspace.apply(scenario, "Load")

    def shows(key, value):
        app.session_state[key] = value
        app.run()
        assert [element.value for element in (*app.exception, *app.error)] == []

    for table in ("nodes", "links", "flows", "risk_groups"):
        shows(f"network-table-{app.session_state['_tab'].workspace.epoch}", table)
    shows(f"network-task-{app.session_state['_tab'].workspace.epoch}", "Paths")
    shows(f"network-task-{app.session_state['_tab'].workspace.epoch}", "Sites")
    for step in ("Place by city", "Merge nodes"):
        shows("sites-tab", step)
    if scenario.profiles:
        shows(f"network-task-{app.session_state['_tab'].workspace.epoch}", "Profiles")
    app.switch_page("views/what_if/page.py").run()
    if scenario.flows:
        app.multiselect[0].set_value([f"link:{scenario.links[0].name}"])
    for table in ("Worst failures", "Flows", "Link loads", "Worst loads"):
        shows("what_if-tab", table)
