"""The parts of the Methods page."""

import streamlit as st

from dashboard import tables
from dashboard.charts.methods import FIGURES, METHOD_NAMES, convergence_chart, figure_cdf, shrinking_chart
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import background, caption, remembered_choice, subheading
from dashboard.ui.job_panel import job_panel
from dashboard.ui.session import page_memory
from fave_core import Scenario
from fave_core.estimation.study.all_flows import Study
from fave_core.estimation.study.single_flow import study_flow
from fave_core.text import wording

GLOSSARY = """
**Why not just simulate?** A flow at 99.99% fails in one state out of 10,000. Plain simulation spends nearly all
its time on states in which nothing happens.

**SEED.** A root cause: a smallest set of links, nodes or risk groups whose failure together brings a flow down.

**CV** (coefficient of variation). How noisy one sample is, next to the figure that it estimates. Halving it cuts the
samples needed to a quarter.

**Variance reduction.** How many Monte Carlo samples one sample of a method is worth.

| Method | What it does |
| --- | --- |
| Monte Carlo | Fails each link as often as it really fails. Its figures here come from theory. |
| Baseline IS | Fails the links that matter to a flow more often, each on its own, and corrects for it. |
| SEED-ZV | Draws only states that hold a SEED, in exact proportion. No noise for one flow, but slow on many SEEDs. |
| SEED-BRE | Steers by the likeliest SEED. Its CV stays bounded as failures get rarer. |
| SEED-VRE | Steers by the sum of the SEEDs. Its CV vanishes as failures get rarer. |
| SEED-VRE+ | The default. Routes the likeliest states once, adds up the SEEDs, and samples only the rest. |

The four in the middle are from Liu and Lui's FAVE paper. For many flows they take turns between the flows' own
samplers, which is why their gain is smaller than for one flow. SEED-VRE+ has no single sample to measure, so it is
given the CV that would cost as many routed states.
"""


def study_answer(study: Study) -> tuple[str, str]:
    costed = {row.method: row for row in study.summaries if row.cost and row.seconds}
    if not costed:
        return "These flows fail too rarely, or never, for the methods to be compared.", ""
    best, plain = min(costed.values(), key=lambda row: row.cost or 0), costed.get("mc")
    headline = (
        f"For 80% of flows, {METHOD_NAMES[best.method]} is within 1% after {tables.figure(best.cost)} routed states"
    )
    if not (plain and plain.cost and plain.seconds and best.cost and best.seconds) or plain is best:
        return f"{headline}.", ""
    return (
        f"{headline}: {_roughly(plain.cost / best.cost)} times fewer than Monte Carlo.",
        f"That takes {wording.duration(best.seconds)}. Monte Carlo would need {_roughly(plain.cost)} "
        f"states and about {wording.duration(plain.seconds)}. Finding the SEEDs is counted in each cost.",
    )


def _roughly(value: float) -> str:
    return tables.figure(float(f"{value:.3g}"))


def cdfs(study: Study) -> None:
    titles = ("CDF of CV", "CDF of variance reduction", "CDF of samples needed")
    for column, title, name in zip(st.columns(3), titles, FIGURES, strict=True):
        with column:
            subheading(title)
            show_figure(figure_cdf(study, name, 380), f"cdf-{name}")


def one_flow(scenario: Scenario, samples: int, study: Study | None) -> None:
    # A flow that one link fails has nothing to show, so start from the middle of the field.
    names, ranked = (
        [flow.name for flow in scenario.flows],
        sorted(study.comparable("mc") if study else [], key=lambda row: row.reference or 0),
    )
    if ranked and (typical := ranked[len(ranked) // 2].flow) in names:
        page_memory("methods").setdefault("Flow", typical)
    name = remembered_choice("methods", "Flow", names, width=360)
    outcome = job_panel(
        "flow-study", background(study_flow, scenario, name, samples), scenario, options=(name, samples), auto=True
    )
    if not outcome or outcome.outdated:
        return
    found = outcome.value
    table = tables.single_flow(found.full, found.partial)
    st.dataframe(table, hide_index=True, height="content")
    caption(
        "Theoretical values, over every state." if found.full.exact else f"Measured on {samples:,} samples each.",
        "There is no defensive share here, as in the paper, so a method that may lack SEEDs gives a lower bound.",
        "A measured CV of 0 means that all samples weighed the same; it is left out of the chart."
        * (not found.full.exact),
        *found.full.refused.values(),
    )
    left, right = st.columns(2, gap="medium")
    with left:
        subheading("CV as failures get rarer")
        show_figure(shrinking_chart(found), "shrinking")
    with right:
        subheading("The estimate converging, with its 95% band")
        methods = [summary.method for summary in found.full.summaries]
        usual = [method for method in ("mc", "seed-vre", "seed-vre-plus") if method in methods]
        picture = st.container()
        shown = st.pills(
            "Methods",
            methods,
            selection_mode="multi",
            default=usual,
            format_func=METHOD_NAMES.__getitem__,
            label_visibility="collapsed",
        )
        with picture:
            show_figure(convergence_chart(found.full, name, shown), "convergence")
