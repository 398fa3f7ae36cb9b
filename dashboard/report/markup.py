"""The report's HTML. Every function takes plain text."""

import json
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from dashboard import escape
from dashboard.charts.network_map import NetworkMap, map_script, map_styles
from dashboard.charts.style import TONES, Tone
from dashboard.tables.columns import Column, Row

# As in report.css: it prints on A4 and on US Letter.
FIGURE_WIDTH = 700
MAP_HEIGHT = 440
CHART_HEIGHT = 320
_DRAW_MAPS = """
for (const map of document.querySelectorAll(".map")) {
  new MapViewer(map, { wheelZooms: false }).show(JSON.parse(map.nextElementSibling.textContent));
}"""
# In pixels: what US Letter holds, and the margin on screen. A first page with more to say is made smaller, and not cut.
_FIT_FIRST_PAGE = """
const summary = document.querySelector(".summary");
for (let zoom = 1; zoom > 0.7 && summary.getBoundingClientRect().bottom + scrollY > 960; zoom -= 0.02) {
  summary.style.zoom = zoom;
}"""


def document(name: str, parts: Iterable[str]) -> str:
    title = escape.html(name)
    styles = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<title>{title}: availability report</title><link rel="icon" href="data:,">'
        f"<style>{styles}{map_styles()}</style><script>{get_plotlyjs()}</script>"
        f'<script type="module">{map_script()}{_FIT_FIRST_PAGE}{_DRAW_MAPS}</script></head>\n'
        f'<body><h1>{title}</h1><p class="quiet">Availability report, {date.today().isoformat()}</p>\n'
        + "\n".join(parts)
        + "\n</body></html>\n"
    )


def heading(text: str) -> str:
    return f"<h2>{escape.html(text)}</h2>"


def paragraph(*sentences: str) -> str:
    text = " ".join(filter(None, sentences))
    return f"<p>{escape.html(text)}</p>" if text else ""


def first_page(parts: Iterable[str]) -> str:
    """What follows it is the appendix, which starts on a new sheet."""
    return f'<section class="summary">{"".join(parts)}</section><h1 class="appendix">Appendix</h1>'


def facts(pairs: Iterable[tuple[str, str]]) -> str:
    rows = (f"<tr><th>{escape.html(label)}</th><td>{escape.html(text)}</td></tr>" for label, text in pairs)
    return f'<table class="facts">{"".join(rows)}</table>'


def answer(headline: str, detail: str = "", tone: Tone = "neutral") -> str:
    words = f"<b>{escape.html(headline)}</b>{escape.html(detail)}"
    return f'<div class="answer" style="--tone: {TONES[tone][0]}">{words}</div>'


def bullets(lines: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape.html(line)}</li>" for line in lines) + "</ul>"


def table(rows: Sequence[Row], columns: Sequence[Column[Row]], max_rows: int | None = None) -> str:
    def cell(column: Column[Row], row: Row) -> str:
        note = f'<div class="quiet">{escape.html(column.note(row))}</div>' if column.note else ""
        return f"<td>{escape.html(column.text(row))}{note}</td>"

    shown = rows[:max_rows]
    head = "".join(f"<th>{escape.html(column.title)}</th>" for column in columns)
    body = "".join(f"<tr>{''.join(cell(column, row) for column in columns)}</tr>" for row in shown)
    rest = f'<p class="quiet">The first {len(shown):,} of {len(rows):,}.</p>' if len(shown) < len(rows) else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{rest}" if rows else ""


def chart(figure: go.Figure) -> str:
    figure.update_layout(width=FIGURE_WIDTH)
    drawn = figure.to_html(full_html=False, include_plotlyjs=False, config={"displayModeBar": False})
    return f"<figure>{drawn}</figure>"


def map_figure(drawn: NetworkMap) -> str:
    scene = json.dumps(drawn.scene).replace("<", "\\u003c")  # So that no name can end the script element.
    size = f"width: {drawn.width or FIGURE_WIDTH}px; height: {drawn.height}px"
    return f'<figure style="{size}"><div class="map"></div><script type="application/json">{scene}</script></figure>'
