"""Showing a Plotly figure, and handling clicks on it."""

from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from dashboard.charts.style import PLOTLY_CONFIG


def show_figure(figure: go.Figure, key: str, *, on_click: Callable[[Any], None] | None = None) -> None:
    """Show any chart or map at the width of its container.

    `on_click` runs as a callback, before the page, with the `customdata` of the clicked point. On a network map that
    is 'link:NAME' or 'node:NAME'.
    """
    if on_click is None:
        st.plotly_chart(figure, key=key, config=PLOTLY_CONFIG)
        return
    # Plotly reports selections, not clicks. A new key clears the selection, so that a point can be clicked twice.
    clicks_key = f"_clicks-{key}"
    widget_key = f"{key}-{st.session_state.get(clicks_key, 0)}"

    def selected() -> None:
        points = [point for point in st.session_state[widget_key].selection.points if "customdata" in point]
        if points:
            st.session_state[clicks_key] = st.session_state.get(clicks_key, 0) + 1
            on_click(points[0]["customdata"])

    st.plotly_chart(figure, key=widget_key, config=PLOTLY_CONFIG, on_select=selected, selection_mode="points")
