import threading

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.ui.session import REGISTRY

PATIENCE = 30


def page():
    import streamlit as st

    from dashboard.ui.job_panel import job_panel
    from dashboard.ui.session import apply_edit, current_scenario, current_workspace
    from fave_core import Cancelled, InputError, scaled
    from fave_core.runtime.progress import Progress

    scenario, state = current_scenario(), st.session_state
    behaviour, runs = state["behaviour"], state.setdefault("runs", [])
    reported = state["reported"]

    def total_demand(*, progress, cancel):
        runs.append(scenario.fingerprint)
        if behaviour == "fail":
            raise InputError("Too many risks.")
        if behaviour in ("slow", "give up"):
            progress(Progress("Sampling", 0.5, "so far"))
            reported.set()
            cancel.wait(30)
        if behaviour == "give up":
            raise Cancelled
        return round(sum(flow.demand for flow in scenario.flows))

    st.button("Edit", key="edit", on_click=apply_edit, args=("Double", lambda old: scaled(old, demand_scale=2)))
    st.button("Undo", key="undo", on_click=current_workspace().undo)
    launch = {"auto": True} if state["auto"] else {"button": "Run"}
    outcome = job_panel("total", total_demand, scenario, live=True, **launch)
    state["outcome"] = outcome


@pytest.fixture
def app(tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))

    def start(behaviour="quick", auto=True):
        test = AppTest.from_function(page, default_timeout=PATIENCE)
        test.session_state["behaviour"], test.session_state["auto"] = behaviour, auto
        test.session_state["reported"] = threading.Event()
        return test.run()

    return start


def finished(test):
    for job in REGISTRY.jobs.jobs(test.session_state["_tab"].token, "total"):
        assert job.wait(PATIENCE)
    assert not test.run().exception
    return test.session_state["outcome"]


def so_far(test):
    assert test.session_state["reported"].wait(PATIENCE)
    return test.run().session_state["outcome"]


def test_an_automatic_job_follows_edits_and_undo_brings_its_result_back(app):
    test = app()
    first = finished(test).value
    assert finished(test.button("edit").click().run()).value == pytest.approx(2 * first, abs=1)
    assert finished(test.button("undo").click().run()).value == first
    assert len(test.session_state["runs"]) == 2


def test_a_launched_result_says_when_an_edit_has_outdated_it(app):
    test = app(auto=False)
    assert finished(test) is None
    result = finished(test.button("launch-total").click().run())
    stale = finished(test.button("edit").click().run())
    assert (result.outdated, stale.outdated, stale.scenario) == (False, True, result.scenario)
    assert "outdated" in test.warning[0].value


def test_cancel_keeps_what_there_was_and_does_not_restart(app):
    test = app("slow")
    assert (so_far(test).value, so_far(test).status) == ("so far", "Still narrowing")
    outcome = finished(test.button("cancel-total").click().run())
    assert outcome.cancelled and "Cancelled" in test.info[0].value
    assert len(test.session_state["runs"]) == 1


def test_a_job_that_is_cancelled_with_no_result_keeps_its_result_so_far_and_marks_it(app):
    test = app("give up")
    assert so_far(test).narrowing
    outcome = finished(test.button("cancel-total").click().run())
    assert (outcome.value, outcome.provisional, outcome.narrowing) == ("so far", True, False)
    assert outcome.status == "Stopped early"


def test_a_failure_is_shown_and_can_be_retried(app):
    test = app("fail")
    assert finished(test) is None and "Too many risks" in test.error[0].value
    test.session_state["behaviour"] = "quick"
    assert finished(test.button("retry-total").click().run()).value > 0
