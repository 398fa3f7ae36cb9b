"""Driving the dashboard without a browser."""

import threading

from streamlit.testing.v1 import AppTest

from dashboard.server import APP_SCRIPT
from dashboard.state.library import Library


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


def request(app, *held):
    """What the browser would send now. `held` are the values of widgets that AppTest does not know."""
    states = app._tree.get_widget_states()
    states.widgets.extend(held)
    return states


def deliver(app, states):
    app._run(states)
    assert not app.exception
