"""The tabs of the Methods page: many flows compared, one flow under every method, and the words explained."""

import streamlit as st

from dashboard.charts.methods import METHOD_NAMES, convergence_chart, cv_by_failure_scale_chart, study_cdfs
from dashboard.tables.study import SINGLE_FLOW_COLUMNS, SUMMARY_COLUMNS, single_flow_rows, study_number
from dashboard.ui.choices import remembered_choice
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import Outcome, background, job_panel
from dashboard.ui.layout import window_filling
from dashboard.ui.page import caption, subheading
from dashboard.ui.remembered import Remembered
from dashboard.ui.tables import csv_button, row_table
from fave_core import Scenario
from fave_core.estimation.study.all_flows import Study
from fave_core.estimation.study.single_flow import study_flow
from fave_core.text import wording

FLOW = Remembered("methods", "flow", "")
USUAL_METHODS = ("mc", "seed-vre", "seed-vre-plus")
_TERMS = """
**Why not just simulate?** A flow at 99.99% fails in one state out of 10,000. Plain simulation spends nearly all
its time on states in which nothing happens.

**SEED.** A minimal cut set: links, nodes or risk groups (SRLGs) that bring a flow down when they fail together, and
none of which can be left out. It counts congestion and latency as well as disconnection.

**Importance sampling (IS).** Drawing failures more often than they happen, and weighting each sample to make up for it.

**Stratified sampling.** Splitting the states into strata and estimating each alone. Here there are two: the most
probable states, which are all routed, and the rest, which are sampled.

**Control variate.** A figure that is cheap to work out and close to the one wanted, so that only the difference needs
sampling. Here it is the probability that one of the flow's known SEEDs is down.

**CV** (coefficient of variation). How noisy one sample is, next to the figure that it estimates. Halving it cuts the
samples needed to a quarter.

**Variance reduction.** How many Monte Carlo samples one sample of a method is worth.
"""

_METHODS = """
| Method | What it does |
| --- | --- |
| Monte Carlo | Fails each link as often as it really fails. Its figures here come from theory. |
| Baseline IS | Fails the links that matter to a flow more often, each on its own, and corrects for it. |
| SEED-ZV | Draws only states with a SEED down, in exact proportion. Zero variance for one flow; slow on many SEEDs. |
| SEED-BRE | IS guided by the likeliest SEED. Bounded relative error: its CV stays level as failures get rarer. |
| SEED-VRE | IS guided by the sum over SEEDs. Vanishing relative error: its CV falls as failures get rarer. |
| SEED-VRE+ | The default. Stratified sampling, with the minimal cut sets as a control variate. |

The four in the middle are from Liu and Lui's FAVE paper. For many flows they use a mixture of the flows' own
samplers, which is why their gain is smaller than for one flow. SEED-VRE+ has no single sample to measure, so it is
given the CV that would cost as many failure states.
"""


GLOSSARY = (_TERMS, _METHODS)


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


def one_flow(scenario: Scenario, samples: int, study: Study | None) -> None:
    names = [flow.name for flow in scenario.flows]
    # All methods do well on a flow that one link brings down, so start with the median flow.
    ranked = sorted(study.comparable("seed-vre") if study else [], key=lambda row: row.reference or 0)
    if not FLOW.value and ranked and (typical := ranked[len(ranked) // 2].flow) in names:
        FLOW.set(typical)
    left, right = st.columns(2, gap="medium")
    with left, window_filling("one-flow-table"):
        name = remembered_choice(FLOW, "Flow", names, label_visibility="collapsed")
        work = background(study_flow, scenario, name, samples)
        outcome = job_panel("flow-study", work, scenario, options=(name, samples), auto=True, keep_outdated=False)
        rows = single_flow_rows(outcome.value.full, outcome.value.partial) if outcome else []
        row_table(
            "one-flow", rows, SINGLE_FLOW_COLUMNS, lambda row: f"{row[1].method} {row[0]}", empty="Not known yet."
        )
        if outcome is None:
            return
        found = outcome.value
        measured = f"From {samples:,} samples each, but SEED-VRE+ runs to 1% and Monte Carlo's row is from theory."
        caption(
            "Theoretical values, over every state." if found.full.exact else measured,
            "As in the paper, there is no defensive share, so a method that may lack SEEDs gives a lower bound.",
            "A CV of 0 is left out of the chart: all samples weighed the same." * (not found.full.exact),
            *found.full.refused.values(),
        )
    with right, window_filling("one-flow-charts"):
        subheading("CV as failures get rarer")
        show_figure(cv_by_failure_scale_chart(found), "cv-by-scale")
        subheading("The estimate converging, with its 95% band")
        show_figure(convergence_chart(found.full, name, USUAL_METHODS), "convergence")
