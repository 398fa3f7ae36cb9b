"""The proposals side by side, and each on the map."""

import threading
from collections.abc import Sequence
from functools import partial

import streamlit as st

from dashboard import escape
from dashboard.charts.availability import availability_ccdf
from dashboard.charts.network_map import network_map
from dashboard.charts.planning import max_flow_ccdf
from dashboard.charts.result_maps import proposal_map
from dashboard.comparison import BeforeAndAfter
from dashboard.tables.plans import proposal_columns
from dashboard.ui.choices import segments
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import Outcome, job_panel, waiting_answer
from dashboard.ui.layout import map_and_panel, window_filling
from dashboard.ui.page import answer, caption, frame, notice, subheading
from dashboard.ui.plans import adopt_button, changes_table
from dashboard.ui.remembered import Remembered, open_tab
from dashboard.ui.tables import row_table
from fave_core import Proposal, Scenario
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.proposals.comparison import Comparison
from fave_core.routing.max_flow import maximum_flows
from fave_core.runtime.arrays import Floats
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import start_run
from fave_core.text import sentences
from fave_core.text.sentences.differences import gains_and_losses

SLOT = "proposals"
COMPARISON_TAB = "Comparison"
BUILDS_TAB = "What each builds"
CHOSEN = Remembered("proposals", "chosen", "")


def proposals_answer(outcome: Outcome[Comparison] | None) -> None:
    if outcome is None:
        waiting_answer(SLOT, "Ranking the links, for CP0 to CP3")
        return
    comparison = outcome.value
    best = sentences.best_proposal(outcome.value)
    headline, detail = sentences.proposal_answer(comparison)
    if outcome.provisional and not comparison.proposals[0].feasible:
        today = comparison.proposals[0].targets_met
        lead = "meets the most:" if comparison.weigh == "flows" else f"leads by {comparison.weigh}. It meets"
        headline = f"So far {best.name} ({best.basis}) {lead} {sentences.targets_met(best)}, against {today:,} today."
        detail = (
            "The search for CP4 was stopped." if outcome.cancelled else "CP4 is being searched for, and may do better."
        )
    status = "Still searching" if outcome.narrowing and not outcome.outdated else outcome.status
    answer(headline, detail, "good" if best.feasible else "neutral", status)
    with frame().notices:
        for warning in sentences.proposal_warnings(outcome.scenario, comparison):
            notice(warning, "warning")


def side_by_side(outcome: Outcome[Comparison]) -> None:
    scenario = outcome.scenario
    results = outcome.value.proposals
    columns = proposal_columns(scenario, outcome.value)
    row_table("proposals", results, columns, lambda row: row.name, on_click=_open_proposal, height="content")
    left, right = st.columns(2, gap="medium")
    with left, window_filling("proposal-availability"):
        subheading("Availability over flows (CCDF)")
        show_figure(availability_ccdf({each.name: each.estimate for each in results}), "proposal-availability")
    with right, window_filling("proposal-max-flow"):
        subheading("Maximum flow with no failure, over flows (CCDF)")
        proposals = tuple(each.proposal for each in results)
        work = partial(_maximum_flows, scenario, proposals)
        # Other terms give other proposals under the same names, so only an earlier step of this search may stand in.
        found = job_panel("max-flows", work, scenario, options=proposals, auto=True, stand_in=True, keep_outdated=False)
        if found and set(found.options) <= set(proposals):
            show_figure(max_flow_ccdf(found.value, scenario.unit), "proposal-max-flow")
    caption(sentences.new_links(outcome.options[0], scenario.unit))


def _maximum_flows(
    scenario: Scenario, proposals: Sequence[Proposal], *, progress: OnProgress, cancel: threading.Event
) -> dict[str, Floats]:
    found = {}
    steps = len(proposals)
    with start_run(progress=progress, cancel=cancel) as run:
        for step, proposal in enumerate(proposals):
            part = run.part("Solving maximum flows", step / steps, (step + 1) / steps)
            found[proposal.name] = maximum_flows(apply_proposal(scenario, proposal), part)[0]
    return found


def _open_proposal(name: str) -> None:
    CHOSEN.set(name)
    open_tab("proposals").set(BUILDS_TAB)


def one_proposal(scenario: Scenario, outcome: Outcome[Comparison] | None) -> None:
    if outcome is None:
        with window_filling("proposal-map"):
            show_figure(network_map(scenario), "proposal-map")
        return
    picture, panel = map_and_panel()
    scenario = outcome.scenario
    today = outcome.value.proposals[0]
    by_name = {each.name: each for each in outcome.value.proposals[1:]}
    best = sentences.best_proposal(outcome.value)
    chosen = by_name[CHOSEN.among(by_name, best.name if best.name in by_name else next(iter(by_name)))]
    with picture, window_filling("proposal-map"):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            segments(
                "Proposal",
                by_name,
                CHOSEN,
                format_func=escape.markdown,
            )
            adopt_button(f"Adopt {chosen.name}", chosen.proposal, disabled=outcome.outdated)
        show_figure(proposal_map(scenario, chosen.proposal), "proposal-map")
    with panel, window_filling("proposal-changes"):
        both = BeforeAndAfter(scenario.flows, today.estimate, chosen.estimate)
        subheading(f"{chosen.name} meets {sentences.targets_met(chosen)}", gains_and_losses(both.changes))
        changes_table("proposals", both, view=chosen.name)
