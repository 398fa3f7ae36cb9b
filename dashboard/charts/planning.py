"""Charts of proposals and of sales."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import plotly.graph_objects as go

from dashboard import escape
from dashboard.charts import style
from dashboard.charts.availability import flow_hover
from dashboard.charts.axes import (
    GUIDE,
    count_axis,
    line_look,
    nines,
    nines_axis,
    readable_unit,
    share_axis,
    share_curve,
)
from fave_core.estimation.stopping import UNREACHED
from fave_core.planning.proposals.cheapest import Frontier
from fave_core.planning.sales.admission import Judgement
from fave_core.planning.sales.growth import Growth
from fave_core.planning.sales.projection import Month
from fave_core.runtime.arrays import Floats
from fave_core.text import sentences, wording
from fave_core.text.sentences.pipeline import carry_chance, month_name

SELLABLE = "Can be sold"
MISSES = "Misses its target"
HARMS = "Harms other flows"
CLOSE = "Too close to call"
SALE_MARKERS = {
    SELLABLE: (style.BLUE, "circle"),
    HARMS: (style.RED, "triangle-down"),
    MISSES: (style.RED, "x"),
    CLOSE: (style.AMBER, "diamond-open"),
}


def _sale_outcome(judgement: Judgement) -> str:
    if judgement.admissible is False:
        return MISSES if judgement.sold[0].verdict == UNREACHED else HARMS
    return SELLABLE if judgement.admissible else CLOSE


def max_flow_ccdf(maximum_flows: Mapping[str, Floats], unit: str, height: int | None = None) -> go.Figure:
    """For each rate, the share of flows whose maximum flow with no failure is at least that."""
    largest = max(values[np.isfinite(values)].max(initial=0.0) for values in maximum_flows.values()) or 1.0
    divisor, shown_unit = readable_unit(largest, unit)
    figure = style.new_figure(height=height, x_title=f"Maximum flow ({shown_unit})", y_title="Flows with at least this")
    for number, (name, values) in enumerate(maximum_flows.items()):
        # Unlimited flows stand beyond the axis.
        curve = share_curve([*np.minimum(values, 2 * largest) / divisor], len(values), at_least=True)
        curve["x"], curve["y"] = np.append(curve["x"], 0), np.append(curve["y"], 1)
        figure.add_scatter(**curve, **line_look(style.series(number)), name=escape.plotly(name))
    figure.update_traces(hovertemplate="%{y:.0%} of flows have %{x:,.4~g} or more")
    return figure.update_layout(xaxis_range=[0, 1.05 * largest / divisor], yaxis=share_axis(), showlegend=True)


def frontier_chart(frontier: Frontier, height: int | None = None) -> go.Figure:
    steps = frontier.steps
    figure = style.new_figure(height=height, x_title="Spend" if frontier.priced else "New links", y_title="Targets met")
    hovers = [
        escape.hover(step.name, sentences.targets_met(step), *(link.name for link in step.new_links[:12]))
        for step in steps
    ]
    met = [step.targets_met for step in steps]
    flows = len(steps[0].estimate.flows)
    look = line_look(style.series(0))
    figure.add_scatter(x=[step.spend for step in steps], y=met, mode="lines+markers", line_shape="hv", **look)
    figure.update_traces(hovertext=hovers, hoverinfo="text")
    figure.add_hline(flows, **GUIDE, annotation={"text": "Every target", "x": 0, "xanchor": "left"})
    links_axis = {} if frontier.priced else count_axis([len(step.new_links) for step in steps])
    return figure.update_layout(xaxis=links_axis, yaxis=count_axis([*met, flows]))


def demand_chart(
    curve: Mapping[float, Judgement], headroom: float | None, unit: str, asked: float | None = None
) -> go.Figure:
    """A flow's availability against its demand, with each point marked by whether it can be sold."""
    divisor, shown_unit = readable_unit(max(curve), unit)
    figure = style.new_figure(x_title=f"Demand ({shown_unit})", y_title="Availability")
    curve = dict(sorted(curve.items()))
    judgements = list(curve.values())
    demands = np.array(list(curve)) / divisor
    promised = float(nines(1 - judgements[0].sold[0].availability_target))
    values = np.minimum(nines([each.sold[0].unavailability for each in judgements]), promised + 4)
    figure.add_scatter(x=demands, y=values, mode="lines", line_color=style.GREY, hoverinfo="skip", showlegend=False)
    for word, (color, symbol) in SALE_MARKERS.items():
        own = [k for k, each in enumerate(judgements) if _sale_outcome(each) == word]
        hovers = [
            f"{flow_hover(judgements[k].sold[0])}<br>{wording.count(len(judgements[k].harmed), 'flow')} harmed"
            for k in own
        ]
        marker = {"color": color, "symbol": symbol, "size": 11}
        figure.add_scatter(
            x=demands[own],
            y=values[own],
            mode="markers",
            marker=marker,
            cliponaxis=False,
            name=word,
            hovertext=hovers,
            hoverinfo="text",
        )
    figure.add_hline(promised, **GUIDE, annotation_text="Target")
    if headroom:
        figure.add_vline(headroom / divisor, **GUIDE, annotation_text="Headroom", annotation_position="top right")
    if asked in curve:
        at = list(curve).index(asked)
        ring = {"symbol": "circle-open", "size": 22, "color": style.SLATE, "line_width": 2.5}
        figure.add_scatter(
            x=[demands[at]], y=[values[at]], mode="markers", marker=ring, name="This sale", hoverinfo="skip"
        )
    return figure.update_layout(
        yaxis=nines_axis(min(values.min(), promised), max(values.max(), promised) + 0.2), showlegend=True
    )


def growth_chart(growth: Growth, height: int | None = None) -> go.Figure:
    figure = style.new_figure(height=height, x_title="Years from now", y_title="Targets met")
    points = growth.points
    years = [point.month / 12 for point in points]
    met = [point.targets_met for point in points]
    hovers = [
        escape.hover(f"Month {point.month}", f"Demand × {point.demand_scale:.2f}", f"{point.targets_met:,} targets met")
        for point in points
    ]
    look = line_look(style.series(0))
    figure.add_scatter(x=years, y=met, mode="lines+markers", name="Met", hovertext=hovers, hoverinfo="text", **look)
    if any(point.targets_undecided for point in points):
        at_best = [point.targets_met + point.targets_undecided for point in points]
        figure.add_scatter(
            x=years, y=at_best, mode="lines", name="Met or too close to call", **line_look(style.series(3))
        )
    if growth.first_break is not None:
        figure.add_vline(growth.first_break / 12, **GUIDE, annotation_text="First target lost")
    return figure.update_layout(yaxis=count_axis(met))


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
