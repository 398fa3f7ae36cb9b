"""The parts of the Proposals page."""

from dataclasses import dataclass
from functools import partial
from typing import Unpack

import streamlit as st

from dashboard import escape, tables
from dashboard.analysis.changes import changes_table
from dashboard.analysis.common import TONES, background, caption, row, subheading
from dashboard.charts.availability import availability_ccdf
from dashboard.charts.planning import frontier_chart, max_flow_ccdf
from dashboard.charts.result_maps import proposal_map
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import job_panel
from dashboard.ui.page import answer
from dashboard.ui.session import apply_edit
from fave_core import Scenario, sentences
from fave_core.planning.proposals.building import Terms, apply_proposal
from fave_core.planning.proposals.comparison import Comparison, Frontier, ProposalResult, cheapest_plan, plan
from fave_core.planning.proposals.editing import adopt
from fave_core.routing.max_flow import maximum_flows
from fave_core.routing.simulator import build_router
from fave_core.runtime.arrays import Floats
from fave_core.runtime.progress import Monitor
from fave_core.runtime.workers import RunOptions


@dataclass(frozen=True)
class Compared:
    comparison: Comparison
    maximum_flows: dict[str, Floats]


def compare_proposals(scenario: Scenario, terms: Terms, **options: Unpack[RunOptions]) -> Compared:
    comparison, values = plan(scenario, **vars(terms), **options), {}
    monitor = Monitor(options.get("progress"), options.get("cancel")).part("Solving maximum flows", 1, 1)
    for each in comparison.proposals:
        router = build_router(apply_proposal(scenario, each.proposal))
        values[each.name] = maximum_flows(router.graph, router.traffic, monitor)[0]
    return Compared(comparison, values)


def proposals_table(scenario: Scenario, comparison: Comparison) -> None:
    flows = len(scenario.flows)
    columns = {
        "Targets met": st.column_config.ProgressColumn(
            format=f"%d of {flows}", min_value=0, max_value=flows, color="blue"
        ),
        "Unserved on average": st.column_config.TextColumn(help="Each flow's demand times its unavailability, summed."),
    }
    st.dataframe(
        tables.proposals(comparison.proposals, comparison.priced, scenario.unit), hide_index=True, column_config=columns
    )


def distributions(scenario: Scenario, compared: Compared) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        subheading("Availability over flows (CCDF)")
        estimates = {each.name: each.estimate for each in compared.comparison.proposals}
        show_figure(availability_ccdf(estimates, 340), "proposal-availability")
    with right:
        subheading("Maximum flow with no failure, over flows (CCDF)")
        show_figure(max_flow_ccdf(compared.maximum_flows, scenario.unit, 340), "proposal-max-flow")


def one_proposal(scenario: Scenario, comparison: Comparison, *, outdated: bool) -> None:
    by_name = {each.name: each for each in comparison.proposals[1:]}
    best = sentences.best_proposal(comparison).name
    with row():
        name = st.segmented_control(
            "Proposal",
            list(by_name),
            default=best if best in by_name else next(iter(by_name)),
            required=True,
            format_func=escape.markdown,
            label_visibility="collapsed",
        )
        chosen = by_name[str(name)]
        adopt_button(f"Adopt {chosen.name}", chosen, disabled=outdated)
    left, right = st.columns(2, gap="medium")
    with left:
        show_figure(proposal_map(scenario, chosen.proposal, width=500, height=380), "proposal-map")
    with right:
        changes_table(comparison.proposals[0].estimate, chosen.estimate, 340)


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
    answer(*sentences.frontier_answer(frontier), TONES[frontier.cheapest is not None])
    shown = frontier.cheapest or frontier.steps[-1]
    left, right = st.columns(2, gap="medium")
    with left:
        show_figure(proposal_map(scenario, shown.proposal, width=500, height=360), f"{slot}-map")
    with right:
        show_figure(frontier_chart(frontier), f"{slot}-frontier")
    adopt_button("Adopt this plan" if frontier.cheapest else "Adopt it all the same", shown, disabled=False)
