"""Showing a chart or a map, and handling clicks on a map."""

from collections.abc import Callable
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from dashboard.charts.network_map import NetworkMap, map_script, map_styles
from dashboard.charts.style import PLOTLY_CONFIG
from dashboard.ui.components import Component, asset, mount
from dashboard.ui.layout import stretching_key
from dashboard.ui.navigation import CHOSEN_SLOT
from dashboard.ui.session import page_memory

MAP = Component(
    "map", '<div class="map"></div>', map_styles(), map_script() + asset("timeline.js") + asset("map_component.js")
)


def show_figure(
    figure: go.Figure | NetworkMap, key: str, *, on_click: Callable[[list[str]], None] | None = None, hint: str = ""
) -> None:
    """Show it at the width of its container. One with no height of its own belongs in a `window_filling` container.

    For a map, `on_click` runs before the page, with a name such as 'link:NAME' or 'node:NAME' for each thing that the
    point or line stands for. `hint` tells the user, on hovering, what a click does.
    """
    if isinstance(figure, NetworkMap):
        data = {**figure.scene, "clickable": on_click is not None, "hint": hint}
        mount(MAP, key, data, partial(_handle_map_event, on_click), figure.height or "stretch")
    elif figure.layout.height:
        st.plotly_chart(figure, key=key, config=PLOTLY_CONFIG)
    else:
        st.plotly_chart(figure, key=stretching_key(key), height="stretch", config=PLOTLY_CONFIG)


def _handle_map_event(on_click: Callable[[list[str]], None] | None, event: dict[str, Any]) -> None:
    if "slot" in event:
        CHOSEN_SLOT.set(int(event["slot"]))
    elif on_click:
        on_click(event["names"])


def show_clickable_chart(figure: go.Figure, key: str, on_click: Callable[[int], None]) -> None:
    """For a `window_filling` container. `on_click` runs before the page, with a point's index in the first trace."""
    clicks = page_memory("chart-clicks")
    count = clicks.get(key, 0)
    # Each click retires the chart's key, or a late request would bring the click again: see stored_value.py.
    widget_key = stretching_key(f"{key}-{count}" if count else key)

    def handle() -> None:
        points = st.session_state.get(widget_key, {}).get("selection", {}).get("points", ())
        chosen = [point["point_index"] for point in points if point["curve_number"] == 0]
        if chosen and clicks.get(key, 0) == count:
            clicks[key] = count + 1
            on_click(chosen[0])

    figure.update_traces(unselected_marker_opacity=1)
    st.plotly_chart(
        figure, key=widget_key, height="stretch", config=PLOTLY_CONFIG, on_select=handle, selection_mode="points"
    )
