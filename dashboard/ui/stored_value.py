"""Widgets that show a stored value, such as the scenario's name, and change it.

Every request from the browser carries every widget's value. One that was sent just before a redraw, as a progress
bar's are, brings back the values of old, and Streamlit takes them for changes. A plain `on_change` would then undo
what has just been done.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from dashboard.ui.session import attempt


@dataclass
class _Widget:
    version: int
    last_value: object


def editing(name: str, stored: object, store: Callable[[Any], object]) -> dict[str, Any]:
    """The `key` and `on_change` for a widget whose default is `stored`. `store` is called only for a user's change.

    When the stored value changes in any other way, or the change is refused, a new key makes the widget show it.
    """
    widgets: dict[str, _Widget] = st.session_state.setdefault("_stored-values", {})
    widget = widgets.setdefault(name, _Widget(0, stored))
    if widget.last_value != stored:
        widget = widgets[name] = _Widget(widget.version + 1, stored)
    key = f"{name}-{widget.version}"

    def on_change() -> None:
        value = st.session_state.get(key, widget.last_value)
        if value != widget.last_value:
            widget.last_value = value
            attempt(store, value)

    return {"key": key, "on_change": on_change}
