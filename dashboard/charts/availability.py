"""Charts of an estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from dashboard import escape
from dashboard.charts import style
from dashboard.charts.axes import GUIDE, line_look, nines, nines_axis, share_axis, share_curve
from dashboard.standings import FlowRow
from fave_core.estimation.estimate import Estimate, FlowEstimate
from fave_core.text import sentences, wording
from fave_core.text.sentences.estimates import flow_title

# Flows better than this many nines past the strictest target are drawn at the edge.
NINES_PAST_TARGET = 3
# Longer names would squeeze the chart beside them.
MAX_LABEL_LETTERS = 34
# With more distinct targets than this, their lines would hide the curves.
MAX_TARGET_LINES = 3


def _max_nines_shown(flows: Sequence[FlowEstimate]) -> float:
    return float(nines(min(1 - flow.availability_target for flow in flows))) + NINES_PAST_TARGET


def intervals_chart(shown: Sequence[FlowRow]) -> go.Figure:
    """A row for each flow: its availability and interval, and its target."""
    flows = [row.estimate for row in shown]
    figure = style.new_figure(x_title="Availability")
    edge = _max_nines_shown(flows)
    value, worst, best = (
        np.minimum(nines([getattr(f, key) for f in flows]), edge) for key in ("unavailability", "high", "low")
    )
    targets = np.minimum(nines([1 - flow.availability_target for flow in flows]), value.max() + 3)
    rows = np.arange(len(flows))
    for verdict, look in style.VERDICTS.items():
        own = [row for row, flow in enumerate(flows) if flow.verdict == verdict]
        if own:
            figure.add_scatter(
                x=value[own],
                y=rows[own],
                name=look.word,
                mode="markers",
                marker={"color": look.color, "symbol": look.symbol, "size": 9},
                error_x={
                    "array": (best - value)[own],
                    "arrayminus": (value - worst)[own],
                    "color": look.color,
                    "width": 3,
                },
                hovertext=[flow_hover(replace(flows[row], name=flow_title(shown[row].flow))) for row in own],
                hoverinfo="text",
            )
    tick = {"symbol": "line-ns", "size": 13, "line": {"color": style.SLATE, "width": 2.5}}
    figure.add_scatter(x=targets, y=rows, name="Target", mode="markers", marker=tick, hoverinfo="skip")
    labels = [
        escape.plotly(f.name if len(f.name) <= MAX_LABEL_LETTERS else f.name[: MAX_LABEL_LETTERS - 1] + "…")
        for f in flows
    ]
    return figure.update_layout(
        xaxis=nines_axis(min(worst.min(), targets.min()), max(best.max(), targets.max())),
        yaxis={"tickvals": rows, "ticktext": labels, "range": [len(flows) - 0.4, -0.6], "tickfont_size": 12},
    )


def flow_hover(flow: FlowEstimate) -> str:
    promised = flow.availability_target
    return escape.hover(
        flow.name,
        f"{sentences.availability(flow)} against {wording.target(promised)}",
        f"95% interval: {wording.availability_interval(flow.low, flow.high, promised)}",
        f"Down {sentences.downtime(flow)} a year",
    )


def availability_ccdf(estimates: Mapping[str, Estimate], height: int | None = None) -> go.Figure:
    """For each availability, the share of flows that have at least that."""
    figure = style.new_figure(height=height, x_title="Availability", y_title="Flows with at least this")
    flows = next(iter(estimates.values())).flows
    edge = _max_nines_shown(flows)
    span = []
    for number, (name, estimate) in enumerate(estimates.items()):
        values = np.minimum(nines([flow.unavailability for flow in estimate.flows]), edge + 1)
        look = line_look(style.series(number))
        figure.add_scatter(**share_curve(values, len(values), at_least=True), **look, name=escape.plotly(name))
        span += [values.min(), values.max()]
    figure.update_traces(hovertemplate="%{y:.0%} of flows have %{x:.2f} nines or more")
    if len(targets := {flow.availability_target for flow in flows} - {1.0}) <= MAX_TARGET_LINES:
        for promised in targets:
            span.append(float(nines(1 - promised)))
            figure.add_vline(
                span[-1],
                **GUIDE,
                annotation_text="Target " if len(targets) == 1 else "",
                annotation_position="bottom left",
            )
    axis = nines_axis(min(min(span), edge - 1), min(max(span), edge))
    return figure.update_layout(xaxis=axis, yaxis=share_axis(), showlegend=len(estimates) > 1)


def causes_chart(by_cause: Mapping[str, float], names: Mapping[str, str] = wording.CAUSES) -> go.Figure:
    """A bar for each cause of a flow's downtime."""
    shares = np.array(list(by_cause.values())) / sum(by_cause.values())
    labels = [
        f" {wording.percent(share)}, {wording.downtime(part)} a year" if part else " none found"
        for share, part in zip(shares, by_cause.values(), strict=True)
    ]
    figure = style.new_figure(
        height=24 + 24 * len(by_cause),
        xaxis={"visible": False, "range": [0, 2.1]},
        yaxis={"autorange": "reversed", "showgrid": False},
    )
    return figure.add_bar(
        x=shares,
        y=[names[cause] for cause in by_cause],
        orientation="h",
        text=labels,
        textposition="outside",
        marker_color=style.RED,
        hoverinfo="skip",
    )
