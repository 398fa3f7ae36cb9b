"""Maintenance on What if: the cases that the browser's story does not pass through."""

from dataclasses import replace

import fave_core as fave
from tests.support.app import opened, settled
from tests.support.networks import network

PAST = fave.Window(name="Splice", start="2020-03-07T23:00", hours=4, down=["1"])
SCENARIO = replace(network([("A", "B", 10, 0.01), ("A", "B", 10, 0.02)], [("A", "B", 1, 0.999)]), windows=[PAST])


def in_maintenance(scenario, folder, tab):
    app = opened(scenario, folder).switch_page("views/what_if/page.py").run()
    next(each for each in app.toggle if each.label == "Maintenance").set_value(True).run()
    app.session_state["maintenance-tab"] = tab
    settled(app)
    return app


def said(app):
    return " ".join(each.proto.body for each in app.get("html") if 'fave-answer"' in each.proto.body)


def test_past_windows_are_folded_away_and_a_new_zone_moves_none(tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))
    app = in_maintenance(SCENARIO, tmp_path, "Calendar")
    assert "All the windows are past" in said(app)
    next(each for each in app.selectbox if each.label == "Time zone").set_value("Europe/Oslo").run()
    settled(app)
    [window] = app.session_state["_tab"].workspace.scenario.windows
    assert window.start == "2020-03-07T23:00:00+00:00"


def test_a_stored_window_is_edited_and_a_bad_length_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))
    app = in_maintenance(replace(SCENARIO, routing="max-flow"), tmp_path, "Window")
    assert "What is to be taken down?" in said(app)
    next(each for each in app.selectbox if each.label == "Window").set_value("Splice").run()
    next(each for each in app.text_input if each.label == "Name").set_value("Night").run()
    settled(app)
    assert "Night: no flow is hit, and 1 flow (F1) is left with no protection" in said(app)
    app.number_input[0].set_value(-1.0).run()
    assert "must end after it starts" in app.error[0].value
    assert app.session_state["_tab"].workspace.scenario.windows == (replace(PAST, name="Night"),)
