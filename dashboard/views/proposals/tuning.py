"""Changing a few metrics: the steps, who gains and loses, and the loads before and after."""

from functools import partial

import streamlit as st

from dashboard.charts.network_map import network_map
from dashboard.charts.style import Tone
from dashboard.charts.tuning import CHANGED_SIGN, loads_map
from dashboard.comparison import BeforeAndAfter
from dashboard.tables.tuning import metric_change_columns
from dashboard.tuning import MetricPlan, metric_plan
from dashboard.ui.choices import segments
from dashboard.ui.computed import computed
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import Outcome, background, is_running, job_panel
from dashboard.ui.layout import map_and_panel, window_filling
from dashboard.ui.page import answer, caption
from dashboard.ui.plans import adopt_button, changes_table
from dashboard.ui.remembered import Remembered, open_tab
from dashboard.ui.session import apply_edit
from dashboard.ui.sizing import open_capacity_plan_after_tuning
from dashboard.ui.tables import csv_button, row_table
from dashboard.ui.tuning import current_tuning_terms, offer_to_capacity_plan, reported_changes, set_reported_changes
from dashboard.views.proposals.comparison import COMPARISON_TAB
from fave_core import Proposal, Scenario
from fave_core.planning.proposals.editing import with_proposal
from fave_core.planning.tuning.results import MetricChange
from fave_core.text.sentences.tuning import tuning_answer, what_it_moves

SLOT = "tuning"
TUNING_TAB = "Change metrics"
STEPS_VIEW = "Steps"
FLOWS_VIEW = "Who gains and loses"
BEFORE = "Before"
AFTER = "After"
ITS_FAILURE = "In its failure"
NOTHING_DOWN = "Nothing down"
VIEW = Remembered("tuning", "view", STEPS_VIEW)
CHOSEN = Remembered("tuning", "chosen", "")
SIDE = Remembered("tuning", "side", AFTER)
STATE = Remembered("tuning", "state", ITS_FAILURE)


def current_metric_plan(scenario: Scenario, *, start: bool) -> Outcome[MetricPlan] | None:
    terms = current_tuning_terms(scenario)
    work = background(metric_plan, scenario, terms)
    outcome = job_panel(SLOT, work, scenario, options=terms, auto=True, start=start, live=True, keep_outdated=False)
    if outcome:
        offer_to_capacity_plan(outcome.value)
    return outcome


def metrics_answer(outcome: Outcome[MetricPlan] | None) -> None:
    if outcome:
        plan = outcome.value
        tone: Tone = "good" if plan.tuning.changes and not plan.tuning.lost else "neutral"
        answer(*tuning_answer(plan.tuning, plan.scenario), tone, outcome.status)
    elif is_running(SLOT):
        answer("Looking for metrics that meet more targets…", "Cancel gives the best changes so far.")
    else:
        answer("There is no result yet.")


def metrics_details(scenario: Scenario, outcome: Outcome[MetricPlan] | None) -> None:
    if outcome is None or not outcome.value.tuning.changes:
        with window_filling("tuning-map"):
            show_figure(network_map(scenario), "tuning-map")
        return
    plan = outcome.value
    changes = {each.link: each for each in plan.tuning.changes}
    chosen = changes[CHOSEN.among(changes, next(iter(changes)))]
    _actions(plan)
    picture, panel = map_and_panel()
    with picture, window_filling("tuning-map"):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            after = segments("Loads", (BEFORE, AFTER), SIDE) == AFTER
            relief = chosen.relief if segments("State", (ITS_FAILURE, NOTHING_DOWN), STATE) == ITS_FAILURE else None
        work = partial(loads_map, plan, relief, after=after)
        options = (plan.tuned.fingerprint, scenario.nodes, relief, after)
        show_figure(computed("Routing", work, scenario, options), "tuning-map")
    with panel, window_filling("tuning-panel"):
        if segments("View", (STEPS_VIEW, FLOWS_VIEW), VIEW) == STEPS_VIEW:
            _steps(plan, chosen)
        else:
            found = plan.tuning.estimate
            both = BeforeAndAfter(scenario.flows, plan.tuning.estimate_before, found) if found else None
            changes_table("tuning", both, view=plan.terms)


def _steps(plan: MetricPlan, chosen: MetricChange) -> None:
    caption(f"Step {chosen.step}.", what_it_moves(chosen, plan.scenario.unit), f"{CHANGED_SIGN} marks each change.")
    row_table(
        "tuning-steps",
        plan.tuning.changes,
        metric_change_columns(plan.scenario, explained=False),
        lambda row: row.link,
        on_click=CHOSEN.set,
        selected=chosen.link,
        on_map=lambda row: {"links": [row.link, *row.bundled_with]},
    )


def _actions(plan: MetricPlan) -> None:
    proposal = plan.tuning.proposal
    is_reported = reported_changes() is plan
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        adopt_button("Adopt these metrics", proposal, disabled=False)
        csv_button(plan.tuning.change_list, plan.scenario.name, "metric-changes", label="Change list")
        st.button("Compare with CP0 to CP4", icon=":material/compare_arrows:", on_click=_compare, args=(proposal,))
        st.button(
            "Size the links after them",
            icon=":material/arrow_forward:",
            on_click=open_capacity_plan_after_tuning,
            args=(plan.scenario,),
        )
        st.button(
            "Take out of the report" if is_reported else "Put in the report",
            icon=":material/remove:" if is_reported else ":material/add:",
            on_click=set_reported_changes,
            args=(None if is_reported else plan,),
        )


def _compare(proposal: Proposal) -> None:
    apply_edit(f"Keep {proposal.name} as a proposal", lambda scenario: with_proposal(scenario, proposal))
    open_tab("proposals").set(COMPARISON_TAB)
