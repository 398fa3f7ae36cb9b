"""Where capacity cannot help: what is behind the unattainable targets, and the diverse links on offer."""

from functools import partial

import streamlit as st

from dashboard.charts.network_map import network_map
from dashboard.charts.sizing import weak_points_map
from dashboard.sizing import CapacityPlan, RulesAlone
from dashboard.tables.columns import Column
from dashboard.tables.failures import Places
from dashboard.tables.sizing import weak_elements, weak_point_columns
from dashboard.ui.choices import segments
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import waiting_answer
from dashboard.ui.layout import map_and_panel, window_filling
from dashboard.ui.navigation import open_failure, open_flow
from dashboard.ui.page import answer, caption
from dashboard.ui.plans import adopt_button
from dashboard.ui.remembered import Remembered
from dashboard.ui.session import apply_edit
from dashboard.ui.tables import row_table
from dashboard.views.proposals.capacity import SLOT, SizingOutcome
from fave_core import Flow, Link, Proposal, Scenario
from fave_core.model.ends import ready_for
from fave_core.planning.proposals.editing import with_proposal
from fave_core.text import sentences, wording

VIEW = Remembered("unattainable", "view", "")


def unattainable_answer(outcome: SizingOutcome | None) -> None:
    if outcome is None or outcome.narrowing:
        waiting_answer(SLOT, "Looking for the targets that capacity cannot save")
    elif isinstance(outcome.value, RulesAlone) or not outcome.value.sizing.complete:
        answer("The search was stopped before it came to this.", "Run it again.", status=outcome.status)
    elif outcome.value.sizing.unattainable.flows:
        answer(*sentences.unattainable_answer(outcome.value.sizing), "bad")
    elif undecided := outcome.value.sizing.unattainable.undecided:
        answer(
            "No target is surely out of reach.", f"Too close to call with any capacity: {wording.listing(undecided)}."
        )
    else:
        answer("Every target is attainable with enough capacity.", "The capacity plan says how much.", "good")


def unattainable_details(scenario: Scenario, outcome: SizingOutcome | None) -> None:
    if outcome is None or isinstance(outcome.value, RulesAlone) or not outcome.value.sizing.unattainable.flows:
        with window_filling("unattainable-map"):
            show_figure(network_map(scenario), "unattainable-map")
        return
    plan = outcome.value
    picture, panel = map_and_panel()
    offer = plan.sizing.unattainable.diverse_links
    with picture, window_filling("unattainable-map"):
        if offer:
            _actions(scenario, offer)
        show_figure(weak_points_map(plan), "unattainable-map")
    views = {"Weak points": _weak_points, "Diverse links": _diverse_links, "Flows": _flows}
    with panel, window_filling("unattainable-panel"):
        view = VIEW.among(views, next(iter(views)))
        segments("View", views, VIEW)
        views[view](plan)


def _actions(scenario: Scenario, offer: Proposal) -> None:
    is_kept = offer in scenario.proposals
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        adopt_button("Adopt the diverse links", offer, disabled=False)
        st.button(
            "Kept as a proposal" if is_kept else "Keep as a proposal",
            icon=":material/bookmark:",
            disabled=is_kept,
            help="It is then compared with CP0 to CP4, and listed under Your own.",
            on_click=apply_edit,
            args=(f"Keep proposal {offer.name}", partial(with_proposal, proposal=offer)),
        )


def _weak_points(plan: CapacityPlan) -> None:
    points = plan.sizing.unattainable.weak_points
    places = Places(plan.scenario)
    behind = weak_elements(plan.scenario, points)
    row_table(
        "weak-points",
        points,
        weak_point_columns(plan),
        lambda row: behind[row].qualified_name,
        on_click=lambda name: open_failure([name]),
        on_map=lambda row: places.on_map(behind[row]),
        empty="No single failure stands out.",
    )


def _diverse_links(plan: CapacityPlan) -> None:
    offer = plan.sizing.unattainable.diverse_links
    places = Places(plan.scenario)
    columns: list[Column[Link]] = [
        Column(
            "New link",
            lambda link: link.name,
            note=lambda link: places.between(link.source, link.target, "–"),
            wraps=True,
        ),
        Column("Capacity", lambda link: sentences.link_capacity(link, plan.scenario.unit)),
        Column("Down a year", lambda link: wording.downtime(link.failure_probability)),
    ]
    row_table(
        "diverse-links",
        offer.new_links if offer else (),
        columns,
        lambda link: link.name,
        on_map=lambda link: {"links": [link.name]},
        empty="No few new links were found that would help.",
    )
    if offer:
        caption("Each takes a route of its own, in no shared duct. The flows that they save may need capacity as well.")


def _flows(plan: CapacityPlan) -> None:
    flows = {flow.name: flow for flow in (*plan.scenario.flows, *plan.terms.prospects)}
    places = Places(ready_for(plan.scenario, plan.terms.prospects))
    existing = {flow.name for flow in plan.scenario.flows}
    columns: list[Column[Flow]] = [
        Column("Flow", lambda flow: flow.name, note=lambda flow: places.between(flow.source, flow.target), wraps=True),
        Column("Demand", lambda flow: wording.bandwidth(flow.demand, plan.scenario.unit), lambda flow: flow.demand),
        Column("Target", lambda flow: wording.target(flow.availability_target), lambda flow: flow.availability_target),
    ]
    row_table(
        "unattainable-flows",
        sorted((flows[name] for name in plan.sizing.unattainable.flows), key=lambda flow: -flow.demand),
        columns,
        lambda flow: flow.name,
        on_click=lambda name: open_flow(name) if name in existing else None,
        on_map=lambda flow: {"nodes": [flow.source, flow.target]},
    )
