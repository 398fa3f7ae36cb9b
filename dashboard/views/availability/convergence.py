"""The estimate converging: its intervals narrow, and its verdicts settle."""

import streamlit as st

from dashboard.charts.methods import METHOD_NAMES, interval_widths_chart, verdicts_chart
from dashboard.standings import Standings
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import Outcome
from dashboard.ui.layout import window_filling
from dashboard.ui.page import caption, subheading
from fave_core import Estimate
from fave_core.estimation.stopping import DEFAULT_PRECISION
from fave_core.text import wording


def how_far(estimate: Estimate) -> str:
    """'By SEED-VRE, from 5,345,216 failure states in 1 s: the widest interval is ± 0.96%.'"""
    states = wording.count(estimate.evaluations, "failure state")
    if estimate.exact:
        return f"Exact, from all {states}."
    source = f"By {METHOD_NAMES[estimate.method]}, from {states} in {wording.duration(estimate.seconds)}"
    if not estimate.convergence or (widest := estimate.convergence[-1].widest_error) >= 1:
        return f"{source}."
    return f"{source}: the widest interval is ± {100 * widest:.2g}%."


def convergence(standings: Outcome[Standings] | None) -> None:
    steps = standings.value.estimate.convergence if standings else ()
    if standings is None or not steps:
        caption("The charts appear with the first failure states.")
        return
    precision = dict(standings.options).get("precision", DEFAULT_PRECISION)
    left, right = st.columns(2, gap="medium")
    with left, window_filling("interval-widths"):
        subheading("The intervals narrow", "As a share of the downtime, or of a tenth of that allowed if that is more.")
        show_figure(interval_widths_chart(steps, precision), "interval-widths")
    with right, window_filling("verdicts"):
        subheading("The verdicts settle", "A flow is too close to call while its target lies in its interval.")
        show_figure(verdicts_chart(steps), "verdicts")
