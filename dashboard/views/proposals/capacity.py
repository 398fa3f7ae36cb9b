"""The capacity plan: beside the usual rules, upgrade by upgrade, and by year."""

from functools import partial

import streamlit as st

from dashboard import escape
from dashboard.charts.network_map import NetworkMap, network_map
from dashboard.charts.sizing import spend_curve, upgrades_map
from dashboard.sizing import CapacityPlan, capacity_plan, cost_of
from dashboard.tables.sizing import (
    Purchase,
    order_list,
    orders_by_year,
    plan_and_rules,
    purchase_columns,
    upgrade_columns,
    year_title,
)
from dashboard.ui.choices import segments
from dashboard.ui.figures import show_clickable_chart, show_figure
from dashboard.ui.job_panel import Outcome, background, job_panel, waiting_answer
from dashboard.ui.layout import window_filling
from dashboard.ui.page import answer, caption, frame, notice
from dashboard.ui.plans import adopt_button
from dashboard.ui.remembered import Remembered
from dashboard.ui.sizing import current_sizing_terms, reported_plan, set_budget, set_reported_plan
from dashboard.ui.tables import csv_button, row_table
from fave_core import Scenario
from fave_core.model.risks import elements, find_elements
from fave_core.planning.sizing.results import Upgrade
from fave_core.text import wording

SLOT = "sizing"
RULES_VIEW = "Against the usual rules"
UPGRADES_VIEW = "Upgrades"
YEARS_VIEW = "By year"
VIEW = Remembered("sizing", "view", RULES_VIEW)
ON_MAP = {view: Remembered("sizing", f"on map {view}", "") for view in (RULES_VIEW, UPGRADES_VIEW, YEARS_VIEW)}
# As many as fit under the curve. The others are a click on it away.
MAX_CHEAPER_PLANS = 2
# A plan is offered as cheaper only if it saves this share of the spend.
MIN_SAVING = 0.05
MAX_FLOWS_NAMED = 6
MAX_ROWS_UNSCROLLED = 6


def current_capacity_plan(scenario: Scenario, *, start: bool) -> Outcome[CapacityPlan] | None:
    terms = current_sizing_terms(scenario)
    work = background(capacity_plan, scenario, terms)
    options = (terms, scenario.nodes)
    return job_panel(SLOT, work, scenario, options=options, auto=True, start=start, live=True, keep_outdated=False)


def capacity_answer(outcome: Outcome[CapacityPlan] | None) -> None:
    if outcome is None:
        waiting_answer(SLOT, "Sizing every link to the targets")
        return
    plan = outcome.value
    headline, detail = plan.answer()
    if outcome.narrowing:
        detail = "This is the best plan so far. It is being checked, and set beside the usual rules."
    elif lost := plan.sizing.unattainable.flows:
        detail += f" Capacity cannot help {wording.count(len(lost), 'other flow')}."
    status = "Still checking" if outcome.narrowing else outcome.status
    answer(headline, detail, "good" if plan.meets_all_attainable else "neutral", status)
    if plan.sizing.spend is None and any(link.cost is not None for link in plan.scenario.links):
        with frame().notices:
            notice("Only some links have a cost, so none was used. Price the others under Prices.", "warning")


def capacity_details(scenario: Scenario, outcome: Outcome[CapacityPlan] | None) -> None:
    if outcome is None:
        with window_filling("capacity-map"):
            show_figure(network_map(scenario), "capacity-map")
        return
    plan = outcome.value
    picture, panel = st.columns(2)
    views = {RULES_VIEW: _against_rules, UPGRADES_VIEW: _upgrades} | (
        {YEARS_VIEW: _by_year} if plan.terms.years else {}
    )
    with panel, window_filling("capacity-panel"):
        view = VIEW.among(views, RULES_VIEW)
        segments("View", views, VIEW)
        drawn = views[view](plan)
    with picture, window_filling("capacity-map"):
        _actions(plan, disabled=outcome.narrowing)
        show_figure(drawn, "capacity-map")


def _actions(plan: CapacityPlan, *, disabled: bool) -> None:
    is_reported = reported_plan() is plan
    is_empty = not plan.sizing.upgrades
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        adopt_button(
            "Adopt all years" if plan.terms.years else "Adopt this plan", plan.sizing.proposal, disabled=disabled
        )
        orders = partial(order_list, plan)
        csv_button(orders, plan.scenario.name, "orders", label="Order list", disabled=disabled or is_empty)
        st.button(
            "Take out of the report" if is_reported else "Put in the report",
            icon=":material/remove:" if is_reported else ":material/add:",
            disabled=disabled,
            on_click=set_reported_plan,
            args=(None if is_reported else plan,),
        )


def _purchase_table(plan: CapacityPlan, view: str, title: str, rows: list[Purchase]) -> Purchase:
    """Returns the row that is chosen for the map."""
    by_title = {each.title: each for each in rows}
    chosen = ON_MAP[view]
    shown = chosen.value if chosen.value in by_title else rows[0].title
    row_table(
        f"capacity-{title.lower()}",
        rows,
        purchase_columns(plan, title),
        lambda row: row.title,
        on_click=chosen.set,
        selected=shown,
        height="content" if len(rows) <= MAX_ROWS_UNSCROLLED else "stretch",
    )
    return by_title[shown]


def _against_rules(plan: CapacityPlan) -> NetworkMap:
    shown = _purchase_table(plan, RULES_VIEW, "Plan", plan_and_rules(plan))
    curve = plan.sizing.curve
    if curve:
        figure = spend_curve(plan, hint="Click to size for this budget")
        show_clickable_chart(figure, "capacity-curve", lambda point: set_budget(plan, cost_of(curve[point])))
    else:
        caption("The usual rules and the curve of targets against spend come once the plan has been checked.")
    most = (1 - MIN_SAVING) * cost_of(plan.sizing)
    cheaper = [each for each in curve if 0 < cost_of(each) < most][::-1][:MAX_CHEAPER_PLANS]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for number, point in enumerate(cheaper):
            label = f"Size for {plan.amount(cost_of(point))} ({point.targets_met:,} met)"
            st.button(
                escape.markdown(label),
                key=f"cheaper-{number}",
                help="Size the links again with this budget. A click on the curve does the same for any point.",
                on_click=set_budget,
                args=(plan, cost_of(point)),
            )
        if plan.terms.budget is not None:
            st.button("No budget", on_click=set_budget, args=(plan, None))
    return upgrades_map(plan, shown.added_by_link, shown.title)


def _by_year(plan: CapacityPlan) -> NetworkMap:
    shown = _purchase_table(plan, YEARS_VIEW, "Order", orders_by_year(plan))
    orders = [each for each in plan.sizing.upgrades if year_title(each.year) == shown.title]
    row_table(
        "capacity-year",
        orders,
        upgrade_columns(plan),
        _identity,
        on_map=lambda row: {"links": [row.link]},
        empty="Nothing needs ordering then.",
        view=shown.title,
    )
    return upgrades_map(plan, shown.added_by_link, shown.title)


def _identity(upgrade: Upgrade) -> str:
    return f"{upgrade.year} {upgrade.link}"


def _upgrades(plan: CapacityPlan) -> NetworkMap:
    chosen = ON_MAP[UPGRADES_VIEW]
    upgrades = plan.sizing.upgrades
    shown = next((each for each in upgrades if _identity(each) == chosen.value), None)
    row_table(
        "capacity-upgrades",
        upgrades,
        upgrade_columns(plan),
        _identity,
        on_click=lambda clicked: chosen.set("" if clicked == chosen.value else clicked),
        selected=chosen.value,
        on_map=lambda row: {"links": [row.link]},
        empty="Nothing needs ordering.",
    )
    if shown is None:
        caption("Click an upgrade to see its failure on the map, and whom it saves.")
        whole = plan_and_rules(plan)[0]
        return upgrades_map(plan, whole.added_by_link, whole.title)
    caption(
        f"It saves {wording.listing(shown.saves, MAX_FLOWS_NAMED)}." if shown.saves else "Whom it saves is not known."
    )
    every = elements(plan.scenario)
    down = [every[index] for index in find_elements(every, shown.failure or ())]
    return upgrades_map(plan, {shown.link: shown.added}, "This upgrade", down)
