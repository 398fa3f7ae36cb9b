"""Every analysis page, and each of its tabs, on every bundled scenario and on odd ones."""

import gc
import os
import threading
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.server import APP_SCRIPT
from dashboard.state.jobs import MAX_JOBS_PER_SLOT
from dashboard.state.library import Library
from dashboard.state.workspace import MAX_UNDO_STEPS
from fave_core import Scenario, load_scenario, scaled
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.seeds.head import Head
from fave_core.formats.scenario_file import example_names
from tests.support.networks import ODD_SCENARIOS

TABS = {
    "overview": [None],
    "availability": ["Flows", "Against targets", "Why a flow fails"],
    "links": [None],
    "proposals": [
        "Comparison",
        "What each builds",
        "Your own",
        "Capacity plan",
        "Where capacity cannot help",
        "Cheapest way to meet every target",
    ],
    "sales": ["A sale", "Quote", "Headroom", "Headroom map", "Growth", "SLA risk"],
    "compare": ["Who gains, who loses", "What differs", "Availability"],
    "methods": ["All flows", "One flow", "What the words mean"],
}


def opened(scenario, folder):
    app = AppTest.from_file(str(APP_SCRIPT), default_timeout=300)
    app.query_params["scenario"] = Library(folder).create(scenario).key
    return app.run()


def settled(app):
    app.run()
    while jobs := [thread for thread in threading.enumerate() if thread.name.startswith("fave-job")]:
        for job in jobs:
            job.join()
        app.run()
    app.run()
    assert [element.value for element in (*app.exception, *app.error)] == []


@pytest.mark.parametrize("name", [*example_names(), *ODD_SCENARIOS])
def test_no_exception_or_error(name, tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))
    app = opened(ODD_SCENARIOS.get(name) or load_scenario(name), tmp_path)
    for page, tabs in TABS.items():
        if (
            name == "north-america"
            and page not in ("overview", "availability")
            and not os.environ.get("FAVE_SLOW_TESTS")
        ):
            continue  # They take minutes on 225 nodes.
        app.switch_page(f"views/{page}/page.py")
        for tab in tabs:
            if name == "germany" and tab == TABS["proposals"][-1] and not os.environ.get("FAVE_SLOW_TESTS"):
                continue  # Its search takes a minute.
            app.session_state[f"{page}-tab"] = tab
            settled(app)


def test_rounds_of_editing_and_estimating_leave_a_bounded_number_of_objects(tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))

    def alive():
        gc.collect()
        kinds = [type(each) for each in gc.get_objects()]
        return [kinds.count(kind) for kind in (Scenario, Estimate, Head)]

    five_node = replace(load_scenario("five-node"), name="Rounds")
    app, before = opened(five_node, tmp_path), alive()
    for number in range(2 * MAX_UNDO_STEPS):
        app.session_state["_tab"].workspace.apply(scaled(five_node, demand_scale=1 + number / 100), "Scale")
        app.run()
    settled(app)
    scenarios, estimates, heads = (now - then for now, then in zip(alive(), before, strict=True))
    assert scenarios <= MAX_UNDO_STEPS + 20
    assert estimates <= 4 * MAX_JOBS_PER_SLOT
    assert heads <= 0
