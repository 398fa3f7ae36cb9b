"""The methods compared over many flows."""

import streamlit as st

from dashboard import tables
from dashboard.charts.methods import FIGURES, METHOD_NAMES, figure_cdf
from dashboard.ui.figures import show_figure
from dashboard.ui.page import subheading
from fave_core.estimation.study.all_flows import Study
from fave_core.text import wording


def study_answer(study: Study) -> tuple[str, str]:
    costed = {row.method: row for row in study.summaries if row.cost and row.seconds}
    if not costed:
        return "These flows fail too rarely, or never, for the methods to be compared.", ""
    best, plain = min(costed.values(), key=lambda row: row.cost or 0), costed.get("mc")
    states = tables.study_number(best.cost)
    headline = f"For 80% of flows, {METHOD_NAMES[best.method]} is within 1% after {states} routed states"
    if not (plain and plain.cost and plain.seconds and best.cost and best.seconds) or plain is best:
        return f"{headline}.", ""
    return (
        f"{headline}: {_roughly(plain.cost / best.cost)} times fewer than Monte Carlo.",
        f"That takes {wording.duration(best.seconds)}. Monte Carlo would need {_roughly(plain.cost)} "
        f"states and about {wording.duration(plain.seconds)}. Finding the SEEDs is counted in each cost.",
    )


def _roughly(value: float) -> str:
    return tables.study_number(float(f"{value:.3g}"))


def cdfs(study: Study) -> None:
    titles = ("CDF of CV", "CDF of variance reduction", "CDF of samples needed")
    for column, title, name in zip(st.columns(3), titles, FIGURES, strict=True):
        with column:
            subheading(title)
            show_figure(figure_cdf(study, name, 380), f"cdf-{name}")
