"""The calendar of maintenance windows, and the added risk against the start."""

from collections.abc import Sequence
from datetime import datetime

import plotly.graph_objects as go

from dashboard import escape
from dashboard.charts import style
from dashboard.charts.axes import readable_unit
from dashboard.tables.maintenance import CalendarRow
from fave_core import Scenario
from fave_core.planning.maintenance.assessment import Start, WindowRisk
from fave_core.text import wording
from fave_core.text.sentences.maintenance import best_of

TICKS = "%H:%M<br>%a %e %b"
MAX_LABEL_LETTERS = 28


def _on_the_clock(moment: datetime) -> datetime:
    """Plotly's axes know no zones."""
    return moment.replace(tzinfo=None)


def calendar_chart(scenario: Scenario, rows: Sequence[CalendarRow]) -> go.Figure:
    """A line for each window. The first trace has a point for each, so that a short one can be seen and clicked."""
    figure = style.new_figure(x_title=f"Time ({scenario.time_zone})", showlegend=False)
    colors = [style.RED if row.clashes else style.BLUE for row in rows]
    figure.add_scatter(
        x=[_on_the_clock(row.start + (row.end - row.start) / 2) for row in rows],
        y=list(range(len(rows))),
        mode="markers",
        marker={"size": 16, "color": colors, "symbol": ["x" if row.clashes else "square" for row in rows]},
        hovertext=[escape.hover(row.window.name, row.when, row.standing) for row in rows],
        hoverinfo="text",
    )
    for line, (row, color) in enumerate(zip(rows, colors, strict=True)):
        span = {"x0": _on_the_clock(row.start), "x1": _on_the_clock(row.end), "y0": line - 0.3, "y1": line + 0.3}
        figure.add_shape(type="rect", **span, fillcolor=color, opacity=0.35, line_width=0, layer="below")
    labels = [escape.plotly(row.window.name[:MAX_LABEL_LETTERS]) for row in rows]
    figure.update_yaxes(tickvals=list(range(len(rows))), ticktext=labels, range=[max(len(rows), 5) - 0.5, -0.5])
    return figure.update_xaxes(type="date", tickformat=TICKS)


def starts_chart(scenario: Scenario, window: WindowRisk) -> go.Figure:
    """The first trace has a point for each start."""
    starts = window.starts
    divisor, unit = readable_unit(max(abs(start.added) for start in starts), scenario.unit)
    y_title = f"Added to the demand unserved ({unit})"
    figure = style.new_figure(x_title=f"Start ({scenario.time_zone})", y_title=y_title, showlegend=True)

    def hover(start: Start) -> str:
        clashes = f"Clashes with {wording.listing(start.clashes)}" if start.clashes else ""
        added = f"Adds {wording.bandwidth(start.added, scenario.unit)}"
        return escape.hover(wording.moment(start.start), added, clashes, "Click to move the window here")

    def add(name: str, points: Sequence[Start], **look: object) -> None:
        times = [_on_the_clock(start.start) for start in points]
        figure.add_scatter(x=times, y=[start.added / divisor for start in points], name=name, **look)

    def mark(name: str, points: Sequence[Start], symbol: str, color: str, size: int) -> None:
        marker = {"symbol": symbol, "color": color, "size": size, "line": {"width": 2.5, "color": color}}
        add(name, points, mode="markers", marker=marker, hoverinfo="skip")

    add("Each start", starts, mode="lines+markers", marker_size=5, hovertext=list(map(hover, starts)), hoverinfo="text")
    mark("Clashes", [start for start in starts if start.clashes], "x-thin", style.RED, 9)
    mark("Planned", starts[:1], "square-open", style.GREY, 14)
    mark("Best", [best_of(window)] if window.best_start else [], "circle-open", style.GREEN, 20)
    return figure.update_xaxes(type="date", tickformat=TICKS).update_yaxes(rangemode="tozero")
