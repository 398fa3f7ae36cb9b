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
    costs = {row.method: row.cost for row in study.summaries if row.cost}
    if not costs:
        return "These flows fail too rarely, or never, for the methods to be compared.", ""
    best = min(costs, key=costs.__getitem__)
    headline = f"For 80% of flows, {METHOD_NAMES[best]} is within 1% after {study_number(costs[best])} failure states"
    if "mc" not in costs or best == "mc":
        return f"{headline}.", ""
    others = [
        f"{METHOD_NAMES[each]} {_roughly(costs[each])}"
        for each in ("seed-vre", "mc")
        if costs.get(each) and each != best
    ]
    return (
        f"{headline}: {_roughly(costs['mc'] / costs[best])} times fewer than Monte Carlo.",
        f"States needed: {wording.listing(others)}. Finding the SEEDs is counted in each cost.",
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
    studied = len({each.flow for each in result.rows})
    compared = len({each.flow for each in result.rows if each.reference})
    caption(
        f"{studied:,} of {wording.count(len(outcome.scenario.flows), 'flow')} studied.",
        f"{studied - compared:,} of them fail too rarely, or never, to be compared."
        * (compared < studied and not outcome.provisional),
        "A flow that a method never saw fail has no CV, and counts as that method's worst.",
        "Times are at the speed of these few samples. A long run is far quicker: it routes each state only once.",
    )
    csv_button(result.to_frame, outcome.scenario.name, "methods", disabled=outcome.narrowing)
