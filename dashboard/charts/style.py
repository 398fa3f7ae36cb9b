"""One look for every chart.

The colours follow Okabe and Ito's palette for colour-blind readers, at a lightness that shows on white and on near
black, so no figure needs to know the theme. Each meaning also has a symbol, dash or width: colour is never alone.
"""

from typing import Any, Literal, NamedTuple

import plotly.graph_objects as go

BLUE = "#2F7FD1"
RED = "#DB5420"
GREEN = "#0E9C7B"
AMBER = "#D19A00"
PURPLE = "#B467B0"
SKY = "#56B4E9"
GREY = "#8792A2"
SLATE = "#64748B"
GRID = "rgba(135, 146, 162, 0.22)"
CLEAR = "rgba(0, 0, 0, 0)"

Tone = Literal["good", "bad", "unsure", "neutral"]
TONES: dict[Tone, tuple[str, str]] = {
    "good": (BLUE, "✓"),
    "bad": (RED, "✕"),
    "unsure": (AMBER, "?"),
    "neutral": (SLATE, "i"),
}
ANSWER_TONES: dict[bool | None, Tone] = {True: "good", False: "bad", None: "unsure"}

AXIS = {"gridcolor": GRID, "linecolor": GRID, "zeroline": False, "automargin": True, "tickfont": {"size": 13}}
PLOTLY_CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
    "doubleClick": "reset",
    "showTips": False,
}


class Series(NamedTuple):
    """How one line or set of points is told from the others."""

    color: str
    dash: str
    symbol: str


class VerdictStyle(NamedTuple):
    word: str
    tone: Tone
    symbol: str

    @property
    def color(self) -> str:
        return TONES[self.tone][0]

    @property
    def label(self) -> str:
        """For table cells and legends: '✓ Met'."""
        return f"{TONES[self.tone][1]} {self.word}"


SERIES = (
    Series(BLUE, "solid", "circle"),
    Series(RED, "dash", "square"),
    Series(GREEN, "dot", "diamond"),
    Series(AMBER, "dashdot", "triangle-up"),
    Series(PURPLE, "14px,4px", "triangle-down"),
    Series(SKY, "14px,3px,3px,3px", "star"),
    Series(GREY, "solid", "x"),
)
VERDICTS = {
    "achieved": VerdictStyle("Met", "good", "circle"),
    "unreached": VerdictStyle("Missed", "bad", "x"),
    "undecided": VerdictStyle("Too close to call", "unsure", "diamond-open"),
}


def series(index: int) -> Series:
    return SERIES[index % len(SERIES)]


def new_figure(*, height: int | None = None, x_title: str = "", y_title: str = "", **layout: Any) -> go.Figure:
    """An empty figure in the house style. With no height, it fills its container.

    Text takes its colour from the page, and `layout` overrides anything.
    """
    figure = go.Figure(
        layout={
            "template": {},
            "height": height,
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
            "paper_bgcolor": CLEAR,
            "plot_bgcolor": CLEAR,
            "colorway": [entry.color for entry in SERIES],
            "font": {"family": '"Source Sans", Helvetica, Arial, sans-serif', "size": 14},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": CLEAR, "font": {"size": 13}},
            "hoverlabel": {"align": "left"},
            "hovermode": "closest",
            "modebar": {"bgcolor": CLEAR, "color": GREY, "activecolor": BLUE},
            "xaxis": {**AXIS, "title": {"text": x_title}},
            "yaxis": {**AXIS, "title": {"text": y_title}},
        }
    )
    return figure.update_layout(**layout) if layout else figure
