"""Showing and adopting a plan, and the flows that gain or lose by a change."""

from collections.abc import Callable, Hashable
from functools import partial

import streamlit as st

from dashboard import escape
from dashboard.charts.network_map import network_map
from dashboard.charts.result_maps import proposal_map
from dashboard.charts.style import ANSWER_TONES
from dashboard.comparison import BeforeAndAfter
from dashboard.state.workspace import ADOPT
from dashboard.tables.flows import DIRECTIONS, change_columns, matching
from dashboard.ui.choices import search_box, segments
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import Outcome, background, job_panel, waiting_answer
from dashboard.ui.layout import toolbar
from dashboard.ui.navigation import open_flow
from dashboard.ui.page import answer, caption
from dashboard.ui.remembered import Remembered
from dashboard.ui.session import apply_edit
from dashboard.ui.tables import row_table
from fave_core import Proposal, Scenario
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.cheapest import Frontier, cheapest_plan
from fave_core.planning.proposals.comparison import ProposalResult
from fave_core.planning.proposals.editing import adopt
from fave_core.text import sentences

SHOWN = {label: direction for direction, label in DIRECTIONS.items() if direction}


def adopt_button(label: str, proposal: Proposal, *, disabled: bool) -> None:
    st.button(
        escape.markdown(label),
        type="primary",
        icon=":material/check:",
        disabled=disabled or not (proposal.new_links or proposal.upgrades or proposal.new_nodes),
        help="Make it part of the working scenario. Undo takes it back.",
        on_click=apply_edit,
        args=(ADOPT + proposal.name, partial(adopt, proposal=proposal)),
    )


def cheapest_frontier(
    slot: str,
    scenario: Scenario,
    terms: Terms,
    flows: tuple[str, ...] | None = None,
    eased: tuple[tuple[str, float], ...] = (),
) -> Outcome[Frontier] | None:
    """Search for the cheapest plan that meets the targets of all flows, or of the named ones, and give the answer."""
    work = background(cheapest_plan, scenario, terms, flows, eased)
    options = (terms, scenario.nodes, flows, eased)
    outcome = job_panel(slot, work, scenario, options=options, auto=True, live=True, keep_outdated=False)
    if outcome is None:
        waiting_answer(slot, "Searching for the cheapest plan")
    elif outcome.provisional:
        last = outcome.value.steps[-1]
        answer(f"With {last.name}, {sentences.targets_met(last)} are met.", status=outcome.status)
    else:
        answer(*sentences.frontier_answer(outcome.value), ANSWER_TONES[outcome.value.cheapest is not None])
    return outcome


def plan_found(frontier: Frontier) -> ProposalResult:
    """The cheapest that is enough, or else the one that gets furthest."""
    return frontier.cheapest or frontier.steps[-1]


def frontier_plan(
    slot: str, scenario: Scenario, terms: Terms, outcome: Outcome[Frontier] | None, note: str = ""
) -> None:
    """The plan found, on the map, with a button to adopt it. Put it in a `window_filling` container."""
    shown = plan_found(outcome.value) if outcome else None
    show_figure(proposal_map(scenario, shown.proposal) if shown else network_map(scenario), f"{slot}-map")
    with toolbar():
        if outcome and shown:
            label = "Adopt this plan" if outcome.value.cheapest else "Adopt it anyway"
            adopt_button(label, shown.proposal, disabled=outcome.provisional)
        caption(sentences.new_links(terms, scenario.unit), note)


def changes_table(
    page: str, both: BeforeAndAfter | None, *, view: Hashable, on_click: Callable[[str], None] | None = open_flow
) -> None:
    """Changed verdicts come first. Put it in a `window_filling` container."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        search = search_box(page)
        shown = segments("Show only", SHOWN, Remembered(page, "direction", None), required=False)
    rows = [row for row in both.rows if not shown or row[1].direction == SHOWN[shown]] if both else []
    row_table(
        f"{page}-changes",
        matching(rows, search),
        change_columns(),
        lambda row: row[0].name,
        on_click=on_click,
        on_map=lambda row: {"nodes": [row[0].source, row[0].target]},
        empty="Not known yet." if both is None else "No flow matches." if both.rows else "No flow gains or loses.",
        view=(view, search, shown),
    )
