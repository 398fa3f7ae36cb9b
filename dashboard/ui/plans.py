"""Showing and adopting a plan, for the Proposals and Sales pages."""

from functools import partial

import streamlit as st

from dashboard import escape
from dashboard.charts.planning import frontier_chart
from dashboard.charts.result_maps import proposal_map
from dashboard.charts.style import ANSWER_TONES
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.page import answer, caption
from dashboard.ui.session import apply_edit
from fave_core import Scenario
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.comparison import Frontier, ProposalResult, cheapest_plan
from fave_core.planning.proposals.editing import adopt
from fave_core.text import sentences


def adopt_button(label: str, result: ProposalResult, *, disabled: bool) -> None:
    proposal = result.proposal
    st.button(
        escape.markdown(label),
        type="primary",
        icon=":material/check:",
        disabled=disabled or not (proposal.new_links or proposal.upgrades or proposal.new_nodes),
        help="Make it part of the working scenario. Undo takes it back.",
        on_click=apply_edit,
        args=(f"Adopt {result.name}", partial(adopt, proposal=proposal)),
    )


def cheapest_panel(
    slot: str, scenario: Scenario, terms: Terms, button: str, flows: tuple[str, ...] | None = None
) -> None:
    """The cheapest plan found that meets the targets of all flows, or of the named ones."""

    def draw_partial(so_far: Frontier) -> None:
        show_figure(frontier_chart(so_far), f"{slot}-so-far")

    work = background(cheapest_plan, scenario, terms, flows)
    options = (terms, scenario.nodes, flows)
    outcome = job_panel(
        slot, work, scenario, options=options, button=button, draw_partial=draw_partial, keep_outdated=False
    )
    caption(sentences.new_links(terms, scenario.unit), "Set the terms on the Proposals page; any number may be built.")
    if not outcome:
        return
    frontier = outcome.value
    answer(*sentences.frontier_answer(frontier), ANSWER_TONES[frontier.cheapest is not None])
    shown = frontier.cheapest or frontier.steps[-1]
    left, right = st.columns(2, gap="medium")
    with left:
        show_figure(proposal_map(scenario, shown.proposal, width=500, height=360), f"{slot}-map")
    with right:
        show_figure(frontier_chart(frontier), f"{slot}-frontier")
    adopt_button("Adopt this plan" if frontier.cheapest else "Adopt it anyway", shown, disabled=False)
