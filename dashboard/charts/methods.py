"""Charts of an estimate converging, and of a method study."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.axes import GUIDE, count_axis, line_look, log_axis, share_axis, share_curve
from fave_core.estimation.estimate import ConvergenceStep
from fave_core.estimation.study.all_flows import Study
from fave_core.estimation.study.single_flow import FlowStudy

METHOD_NAMES = {
    "seed-vre-plus": "SEED-VRE+",
    "seed-vre": "SEED-VRE",
    "seed-bre": "SEED-BRE",
    "seed-zv": "SEED-ZV",
    "is": "Baseline IS",
    "mc": "Monte Carlo",
    "exact": "Exact",
}
METHOD_LOOKS = dict(zip(METHOD_NAMES, (*style.SERIES[:5], style.SERIES[6], style.SERIES[5]), strict=True))
# Each figure of a study, with its chart's title and axis.
FIGURES = {
    "cv": ("CV of one sample", "Lower is better"),
    "variance_reduction": ("Variance reduction", "Higher is better"),
    "cost": ("Samples for 1% at 95%", "Fewer is better"),
}
# The paper quotes what this share of the flows reach.
SHARE_QUOTED = 0.8
# For a low chart, which a legend of two lines above it would halve.
LEGEND_BESIDE = {"orientation": "v", "x": 1.02, "y": 1, "yanchor": "top", "tracegroupgap": 0}
STATES_AXIS = "Failure states, SEED collection included"
# A narrower interval is an exact figure, which has no place on a log axis. A wider one says nothing yet.
ROUNDING_ERROR = 1e-9
MAX_ERROR_SHOWN = 10.0


def interval_widths_chart(steps: Sequence[ConvergenceStep], precision: float) -> go.Figure:
    figure = style.new_figure(x_title=STATES_AXIS, y_title="Half-width of the 95% interval")
    states = [step.evaluations for step in steps]
    curves = {
        "Widest flow": [step.widest_error for step in steps],
        "Median flow": [step.median_error for step in steps],
    }
    for number, (name, errors) in enumerate(curves.items()):
        shown = [error if ROUNDING_ERROR < error <= MAX_ERROR_SHOWN else None for error in errors]
        figure.add_scatter(x=states, y=shown, name=name, mode="lines+markers", **line_look(style.series(number)))
    figure.update_traces(hovertemplate="± %{y:.2~p} after %{x:,} states")
    figure.add_scatter(x=[states[0] / 20, states[-1] * 20], y=[precision] * 2, name="Asked for", mode="lines", **GUIDE)
    return figure.update_layout(
        xaxis=_states_axis(states), yaxis={"type": "log", "dtick": 1, "tickformat": ".1~p"}, showlegend=True
    )


def verdicts_chart(steps: Sequence[ConvergenceStep]) -> go.Figure:
    figure = style.new_figure(x_title=STATES_AXIS, y_title="Flows")
    states = [step.evaluations for step in steps]
    for verdict, look in style.VERDICTS.items():
        counts = [step.verdicts[verdict] for step in steps]
        series = style.Series(look.color, "solid", look.symbol)
        figure.add_scatter(x=states, y=counts, name=look.word, mode="lines+markers", **line_look(series))
    figure.update_traces(hovertemplate="%{y:,} after %{x:,} states")
    flows_axis = count_axis([0, sum(steps[-1].verdicts.values())]) | {"rangemode": "tozero"}
    return figure.update_layout(xaxis=_states_axis(states), yaxis=flows_axis, showlegend=True)


def _states_axis(states: Sequence[int]) -> dict[str, Any]:
    """Whole powers of ten, so that the axis seldom moves while the estimate runs."""
    low, high = math.floor(math.log10(states[0])), math.ceil(math.log10(states[-1] + 1))
    return log_axis() | {"range": [low - 0.05, high + 0.05], "dtick": 1}


def _look(method: str) -> dict[str, object]:
    return {"name": METHOD_NAMES[method], **line_look(METHOD_LOOKS[method])}


def study_cdfs(study: Study) -> go.Figure:
    """The three CDFs side by side. They share their axis of flows and one legend, which hides a method in all."""
    titles = [f"<b>{title}</b>" for title, _ in FIGURES.values()]
    figure = style.new_figure(margin_t=70, font_size=15)
    figure.set_subplots(1, len(FIGURES), shared_yaxes=True, horizontal_spacing=0.035, subplot_titles=titles)
    for column, (name, (_, hint)) in enumerate(FIGURES.items(), 1):
        for method, curve in _cdf_curves(study, name).items():
            look = {**_look(method), "legendgroup": method, "showlegend": column == 1, "line_width": 3}
            look["zorder"] = int(method == "seed-vre")  # SEED-ZV's curve would hide it.
            figure.add_scatter(**curve, **look, row=1, col=column)
        # The share quoted lies under the line where less is better, and over it where more is.
        level = 1 - SHARE_QUOTED if name == "variance_reduction" else SHARE_QUOTED
        guide = {"name": f"{SHARE_QUOTED:.0%} of flows", "showlegend": column == 1}
        figure.add_hline(level, **GUIDE, **guide, row=1, col=column)
        figure.update_xaxes(title=hint, row=1, col=column)
    figure.update_traces(hovertemplate="%{y:.0%} of flows at %{x:.3g} or below")
    figure.update_xaxes(**log_axis(), **style.AXIS, showgrid=True, nticks=5, tickangle=0).update_yaxes(
        **share_axis(), **style.AXIS
    )
    legend = {"x": 0.5, "xanchor": "center", "y": 1, "yref": "container", "yanchor": "top", "font_size": 15}
    return figure.update_layout(yaxis_title="Flows at or below this", legend=legend, showlegend=True)


def _cdf_curves(study: Study, name: str) -> dict[str, dict[str, Any]]:
    """A flow with no figure counts as the worst, so its method's curve stops short."""
    rows = {summary.method: study.comparable(summary.method) for summary in study.summaries}
    values = {method: [v for row in own if (v := getattr(row, name)) is not None] for method, own in rows.items()}
    # A log axis has no place for a CV of 0 or an infinite reduction: they go just outside all the others.
    drawable = [value for own in values.values() for value in own if 0 < value < math.inf] or [1.0]
    curves = {}
    for method, own in values.items():
        curve = share_curve(np.clip(own, min(drawable) / 3, max(drawable) * 3), len(rows[method]), at_least=False)
        if name == "variance_reduction":
            curve["y"] = curve["y"] + 1 - len(own) / max(1, len(rows[method]))
        curves[method] = curve
    return curves


def cv_by_failure_scale_chart(flow_study: FlowStudy, height: int | None = None) -> go.Figure:
    """A CV that stays level as failures get rarer is bounded relative error, and one that falls is vanishing."""
    figure = style.new_figure(height=height, x_title="Failure probabilities, times today's", y_title="CV of one sample")
    for method in METHOD_NAMES:
        points = [
            (scale, row.cv)
            for scale, study in flow_study.by_failure_scale.items()
            for row in study.rows
            if row.method == method and row.cv
        ]
        if len(points) > 1:
            scales, cvs = zip(*points, strict=True)
            figure.add_scatter(x=scales, y=cvs, mode="lines+markers", **_look(method))
    scales = tuple(flow_study.by_failure_scale)
    ticks = {"tickvals": scales, "ticktext": [f"× {scale:g}" for scale in scales], "autorange": "reversed"}
    return figure.update_layout(xaxis={"type": "log", **ticks}, yaxis=log_axis(), legend=LEGEND_BESIDE, showlegend=True)


def convergence_chart(study: Study, flow: str, first_shown: Collection[str], height: int | None = None) -> go.Figure:
    """Each estimate with its 95% band, as the states add up."""
    figure = style.new_figure(height=height, x_title=STATES_AXIS, y_title="Unavailability")
    for method in (summary.method for summary in study.summaries):
        group = {"legendgroup": method, "visible": True if method in first_shown else "legendonly"}
        states, value, low, high = map(list, zip(*study.convergence(method, flow), strict=True))
        band = {"fill": "toself", "fillcolor": METHOD_LOOKS[method].color, "opacity": 0.18, "line_width": 0}
        figure.add_scatter(
            x=states + states[::-1],
            y=high + low[::-1],
            mode="lines",
            **band,
            **group,
            hoverinfo="skip",
            showlegend=False,
        )
        figure.add_scatter(x=states, y=value, mode="lines+markers", **_look(method), **group)
    reference = next((row.reference for row in study.rows if row.flow == flow), None)
    if reference:
        figure.add_hline(reference, **GUIDE)
        figure.update_yaxes(range=[0.5 * reference, 1.5 * reference], exponentformat="e")
    return figure.update_layout(xaxis=log_axis() | {"dtick": 1}, legend=LEGEND_BESIDE, showlegend=True)
