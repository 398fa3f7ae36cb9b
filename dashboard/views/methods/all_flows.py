"""The methods compared over many flows."""

from dashboard.charts.methods import METHOD_NAMES, study_cdfs
from dashboard.tables.study import SUMMARY_COLUMNS, study_number
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import Outcome
from dashboard.ui.layout import window_filling
from dashboard.ui.page import caption, subheading
from dashboard.ui.tables import csv_button, row_table
from fave_core.estimation.study.all_flows import Study
from fave_core.text import wording


def study_answer(study: Study) -> tuple[str, str]:
    costed = {row.method: row for row in study.summaries if row.cost and row.seconds}
    if not costed:
        return "These flows fail too rarely, or never, for the methods to be compared.", ""
    best, plain = min(costed.values(), key=lambda row: row.cost or 0), costed.get("mc")
    states = study_number(best.cost)
    headline = f"For 80% of flows, {METHOD_NAMES[best.method]} is within 1% after {states} routed states"
    if not (plain and plain.cost and plain.seconds and best.cost and best.seconds) or plain is best:
        return f"{headline}.", ""
    return (
        f"{headline}: {_roughly(plain.cost / best.cost)} times fewer than Monte Carlo.",
        f"That takes {wording.duration(best.seconds)}. Monte Carlo would need {_roughly(plain.cost)} "
        f"states and about {wording.duration(plain.seconds)}. Finding the SEEDs is counted in each cost.",
    )


def _roughly(value: float) -> str:
    return study_number(float(f"{value:.3g}"))


def all_flows(outcome: Outcome[Study]) -> None:
    """The charts fill the window, for presenting. The figures are under them."""
    result = outcome.value
    with window_filling("cdfs"):
        show_figure(study_cdfs(result), "cdfs")
    subheading("What 80% of the flows reach")
    row_table("study", result.summaries, SUMMARY_COLUMNS, lambda row: row.method, height="content")
    studied, compared = len({each.flow for each in result.rows}), len(result.comparable("mc"))
    caption(
        f"{studied:,} of {wording.count(len(outcome.scenario.flows), 'flow')} studied.",
        f"{studied - compared:,} of them fail too rarely, or never, to be compared."
        * (compared < studied and not outcome.provisional),
        "A flow that a method never saw fail has no CV, and counts as that method's worst.",
    )
    csv_button(result.to_frame, outcome.scenario.name, "methods", disabled=outcome.narrowing)
