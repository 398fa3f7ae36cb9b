"""The proposals side by side, and each on the map."""

from dataclasses import dataclass
from typing import Unpack

import streamlit as st

from dashboard import escape, tables
from dashboard.charts.availability import availability_ccdf
from dashboard.charts.planning import max_flow_ccdf
from dashboard.charts.result_maps import proposal_map
from dashboard.ui.changes import changes_table
from dashboard.ui.figures import show_figure
from dashboard.ui.page import row, subheading
from dashboard.ui.plans import adopt_button
from fave_core import Scenario
from fave_core.planning.proposals.building import Terms, apply_proposal
from fave_core.planning.proposals.comparison import Comparison, plan
from fave_core.routing.max_flow import maximum_flows
from fave_core.runtime.arrays import Floats
from fave_core.runtime.progress import Monitor
from fave_core.runtime.workers import RunOptions
from fave_core.text import sentences


@dataclass(frozen=True)
class Compared:
    comparison: Comparison
    maximum_flows: dict[str, Floats]


def compare_proposals(scenario: Scenario, terms: Terms, **options: Unpack[RunOptions]) -> Compared:
    comparison, values = plan(scenario, **vars(terms), **options), {}
    monitor = Monitor(options.get("progress"), options.get("cancel")).part("Solving maximum flows", 1, 1)
    for each in comparison.proposals:
        values[each.name] = maximum_flows(apply_proposal(scenario, each.proposal), monitor)[0]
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
