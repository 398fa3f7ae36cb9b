"""A row of large figures, each a click from its reason."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from dashboard import escape
from dashboard.charts.style import TONES, Tone


class KeyFigure(NamedTuple):
    """All text is plain. One that is not yet known holds its place."""

    label: str
    value: str = "…"
    note: str = ""
    tone: Tone | None = None
    on_click: Callable[[], None] | None = None


class FigureRow:
    """Room for `count` figures, which are added from the left as each becomes known."""

    def __init__(self, count: int) -> None:
        self._columns = enumerate(st.columns(count, gap="xsmall"))

    def add(self, *figures: KeyFigure) -> None:
        for figure in figures:
            number, column = next(self._columns)
            tone = f' style="--tone: {TONES[figure.tone][0]}"' if figure.tone else ""
            label, value, note = map(escape.html, figure[:3])
            with column.container(key=f"figure-{number}", height="stretch"):
                st.html(f'<div class="fave-figure"{tone}><p>{label}</p><b>{value}</b><p>{note or "&nbsp;"}</p></div>')
                st.button(
                    figure.label, key=f"open-figure-{number}", on_click=figure.on_click, disabled=not figure.on_click
                )
