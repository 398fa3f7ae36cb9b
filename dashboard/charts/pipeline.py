"""Charts of a pipeline, month by month."""

from collections.abc import Sequence
from datetime import date

import plotly.graph_objects as go

from dashboard import escape
from dashboard.charts import style
from dashboard.charts.axes import line_look, share_axis
from fave_core.planning.sales.projection import Month
from fave_core.text import wording
from fave_core.text.sentences.pipeline import carry_chance, month_name


def revenue_chart(months: Sequence[Month], first: date | None) -> go.Figure:
    figure, names = _by_month(months, first, "Revenue expected")
    amounts = [month.expected_revenue for month in months]
    hovers = [escape.hover(name, f"{wording.number(it)} a month") for name, it in zip(names, amounts, strict=True)]
    return figure.add_bar(x=names, y=amounts, hovertext=hovers, hoverinfo="text", marker_color=style.BLUE)


def carry_chart(months: Sequence[Month], first: date | None) -> go.Figure:
    figure, names = _by_month(months, first, "Can carry all won")
    unsure = {
        "array": [month.high - month.chance for month in months],
        "arrayminus": [month.chance - month.low for month in months],
        "width": 0,
    }
    figure.add_scatter(
        x=names,
        y=[month.chance for month in months],
        error_y=unsure,
        mode="lines+markers",
        hovertext=[escape.hover(name, carry_chance(month)) for name, month in zip(names, months, strict=True)],
        hoverinfo="text",
        cliponaxis=False,
        **line_look(style.series(0)),
    )
    return figure.update_layout(yaxis=share_axis())


def _by_month(months: Sequence[Month], first: date | None, title: str) -> tuple[go.Figure, list[str]]:
    figure = style.new_figure(y_title=title, xaxis_type="category", xaxis_nticks=5, xaxis_tickangle=0)
    return figure, [month_name(month.month, first) for month in months]
