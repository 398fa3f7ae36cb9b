"""Mounting a script of ours on a page. Python owns the data, and the script sends numbered events: see outbox.js."""

import threading
from collections.abc import Callable
from functools import cache, partial
from typing import Any, Literal, NamedTuple

import streamlit as st

from dashboard.ui.layout import stretching_key
from dashboard.ui.page import ASSETS
from dashboard.ui.session import attempt, current_workspace, page_memory

Height = int | Literal["stretch", "content"]
# Streamlit starts the next run without waiting for the last, and both may see the same event.
_EVENT_LOCK = threading.RLock()
# Streamlit wraps a component's HTML in elements with no height of their own.
_FULL_HEIGHT = ":host > div, :host > div > div { height: 100%; }\n"


class Component(NamedTuple):
    name: str
    html: str
    css: str
    js: str


@cache
def asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def mount(
    component: Component, key: str, data: dict[str, Any], on_event: Callable[[dict[str, Any]], None], height: Height
) -> None:
    """`on_event` is called once for each event, in order, and before the page runs."""
    widget_key = stretching_key(key) if height == "stretch" else key

    def handle_events() -> bool:
        message = st.session_state[widget_key].get("events")
        handled = page_memory("events")
        found = False
        if not message or message["epoch"] != current_workspace().epoch:
            return False
        with _EVENT_LOCK:
            for event in message["queue"]:
                sender, last = handled.get(key, (None, 0))
                if sender != message["sender"] or event["number"] > last:
                    handled[key] = (message["sender"], event["number"])
                    found = True
                    attempt(on_event, event)
        return found

    data = {**data, "key": key, "epoch": current_workspace().epoch, "handled": page_memory("events").get(key)}
    # A registration lasts only as long as the runtime that it was made in, so it is not made on import.
    show = st.components.v2.component(
        f"fave_{component.name}",
        html=component.html,
        css=_FULL_HEIGHT + component.css,
        js=asset("outbox.js") + component.js,
    )
    show(key=widget_key, data=data, height=height, on_events_change=partial(attempt, handle_events))
    if handle_events():  # The run that should have called it was cut short.
        st.rerun()
