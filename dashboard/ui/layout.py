"""Containers that pages are laid out with, and the download button."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

# Only until the browser has measured the window.
FIRST_HEIGHT = 450
# The map gets the larger part of a page.
MAP_AND_PANEL = (29, 21)


def row() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom")


def toolbar() -> DeltaGenerator:
    """A line of controls or headings that never wraps."""
    return st.container(horizontal=True, vertical_alignment="center", wrap=False)


def window_filling(key: str) -> DeltaGenerator:
    """A container that reaches the bottom of the window. Its maps, charts and tables share what the rest leaves."""
    return st.container(key=f"fill-{key}", height=FIRST_HEIGHT, border=False, gap="xsmall")


def stretching_key(key: str) -> str:
    """An element with such a key takes its share of a `window_filling` container."""
    return f"stretch-{key}"


def map_and_panel() -> tuple[DeltaGenerator, DeltaGenerator]:
    left, right = st.columns(MAP_AND_PANEL)
    return left, right


def download_button(
    label: str, content: str | Callable[[], str | bytes], name: str, media_type: str, **options: Any
) -> None:
    # A rerun on the click can discard the file before the browser has fetched it.
    st.download_button(label, content, name, media_type, icon=":material/download:", on_click="ignore", **options)
