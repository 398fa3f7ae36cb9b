"""Charts of a method study."""

import math

import numpy as np
import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.axes import GUIDE, line_look, log_axis, share_axis, share_curve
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
FIGURES = {
    "cv": "CV of one sample (lower is better)",
    "variance_reduction": "Variance reduction (higher is better)",
    "cost": "Samples for 1% at 95% (fewer is better)",
}


def _look(method: str) -> dict[str, object]:
    return {"name": METHOD_NAMES[method], **line_look(METHOD_LOOKS[method])}


def figure_cdf(study: Study, figure_name: str, height: int = 400) -> go.Figure:
    """A flow with no figure counts as the worst, so its method's curve stops short."""
    figure = style.new_figure(height=height, x_title=FIGURES[figure_name], y_title="Flows at or below this")
    rows = {summary.method: study.comparable(summary.method) for summary in study.summaries}
    values = {
        method: [v for row in own if (v := getattr(row, figure_name)) is not None] for method, own in rows.items()
    }
    # A log axis has no place for a CV of 0 or an infinite reduction: they go just outside all the others.
    drawable = [value for own in values.values() for value in own if 0 < value < math.inf] or [1.0]
    rising = figure_name == "variance_reduction"
    for method, own in values.items():
        curve = share_curve(np.clip(own, min(drawable) / 3, max(drawable) * 3), len(rows[method]), at_least=False)
        curve["y"] = curve["y"] + rising * (1 - len(own) / max(1, len(rows[method])))
        figure.add_scatter(**curve, **_look(method), hovertemplate="%{y:.0%} of flows at %{x:.3g} or below")
    # 80% of flows are under the line where less is better, and over it where more is.
    figure.add_hline(0.2 if rising else 0.8, **GUIDE, name="80% of flows", showlegend=True)
    return figure.update_layout(xaxis=log_axis(), yaxis=share_axis(), showlegend=True)


def cv_by_failure_scale_chart(flow_study: FlowStudy, height: int = 360) -> go.Figure:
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
    return figure.update_layout(xaxis={"type": "log", **ticks}, yaxis=log_axis(), showlegend=True)


def convergence_chart(study: Study, flow: str, methods: list[str], height: int = 360) -> go.Figure:
    """Each estimate with its 95% band, as the states routed add up."""
    figure = style.new_figure(
        height=height, x_title="States routed, SEED collection included", y_title="Unavailability"
    )
    for method in methods:
        states, value, low, high = map(list, zip(*study.convergence(method, flow), strict=True))
        band = {"fill": "toself", "fillcolor": METHOD_LOOKS[method].color, "opacity": 0.18, "line_width": 0}
        figure.add_scatter(
            x=states + states[::-1], y=high + low[::-1], mode="lines", **band, hoverinfo="skip", showlegend=False
        )
        figure.add_scatter(x=states, y=value, mode="lines+markers", **_look(method))
    reference = next((row.reference for row in study.rows if row.flow == flow), None)
    if reference:
        figure.add_hline(reference, **GUIDE)
        figure.update_yaxes(range=[0.5 * reference, 1.5 * reference], exponentformat="e")
    return figure.update_layout(xaxis=log_axis() | {"dtick": 1}, showlegend=True)
