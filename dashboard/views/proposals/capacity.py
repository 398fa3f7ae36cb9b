"""The capacity plan: beside the usual rules, upgrade by upgrade, and by year."""

from dataclasses import replace
from functools import partial
from typing import Unpack

import streamlit as st

from dashboard import escape
from dashboard.charts.network_map import NetworkMap, network_map
from dashboard.charts.sizing import spend_curve, upgrades_map
from dashboard.sizing import CapacityPlan, RulesAlone, capacity_plan, cost_of
from dashboard.tables.sizing import (
    KNEE,
    WHOLE_PLAN,
    Purchase,
    order_list,
    orders_by_year,
    plan_and_rules,
    purchase,
    purchase_columns,
    rules_alone,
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
from fave_core import Scenario, Sizing, with_fixed_traffic
from fave_core.model.risks import elements, find_elements
from fave_core.model.scenario import traffic_varies
from fave_core.planning.sizing.results import Upgrade
from fave_core.runtime.workers import RunOptions
from fave_core.text import wording
from fave_core.text.sentences.sizing import sizing_with_fixed_traffic
from fave_core.text.sentences.times import usual_load_name

SLOT = "sizing"
RULES_VIEW = "Against the usual rules"
UPGRADES_VIEW = "Upgrades"
YEARS_VIEW = "By year"
VIEW = Remembered("sizing", "view", RULES_VIEW)
ON_MAP = {view: Remembered("sizing", f"on map {view}", "") for view in (RULES_VIEW, UPGRADES_VIEW, YEARS_VIEW)}
ONLY_KNEE = Remembered("sizing", "only the knee", False)
# As many as fit under the curve. The others are a click on it away.
MAX_CHEAPER_PLANS = 2
# A plan is offered as cheaper only if it saves this share of the spend.
MIN_SAVING = 0.05
MAX_FLOWS_NAMED = 6
MAX_ROWS_UNSCROLLED = 6
SizingOutcome = Outcome[CapacityPlan | RulesAlone]


def current_capacity_plan(scenario: Scenario, *, start: bool) -> SizingOutcome | None:
    terms = current_sizing_terms(scenario)
    work = background(capacity_plan, scenario, terms)
    options = (terms, scenario.nodes)
    return job_panel(SLOT, work, scenario, options=options, auto=True, start=start, live=True, keep_outdated=False)


def capacity_answer(outcome: SizingOutcome | None) -> None:
    if outcome is None:
        waiting_answer(SLOT, "Sizing every link to the targets")
        return
    plan = outcome.value
    if isinstance(plan, RulesAlone):
        unit = plan.scenario.unit
        first, second = (wording.bandwidth(each.added, unit) if each.added else "nothing" for each in rules_alone(plan))
        detail = "The plan is being searched for." if outcome.narrowing else "The search was stopped before any plan."
        status = "Still searching" if outcome.narrowing else outcome.status
        answer(f"The single-failure rule adds {first}, and the 50% rule {second}.", detail, status=status)
        return
    headline, detail = plan.answer()
    if outcome.narrowing and plan.sizing.estimate is None:
        detail = "This is the best plan so far. It is being made smaller, and checked with fresh samples."
    elif outcome.narrowing:
        detail = "It has been checked. The knee of its curve, and what capacity cannot help, are being worked out."
    elif lost := plan.sizing.unattainable.flows:
        detail += f" Capacity cannot help {wording.count(len(lost), 'other flow')}."
    detail = f"{detail} {_with_traffic_fixed(plan)}".strip()
    status = "Still checking" if outcome.narrowing else outcome.status
    answer(headline, detail, "good" if plan.meets_all_attainable else "neutral", status)
    if plan.sizing.spend is None and any(link.cost is not None for link in plan.scenario.links):
        with frame().notices:
            notice("Only some links have a cost, so none was used. Price the others under Prices.", "warning")


def _with_traffic_fixed(plan: CapacityPlan) -> str:
    """Empty where traffic is fixed, and until the plan itself is finished."""
    scenario = plan.scenario
    if not (plan.sizing.complete and traffic_varies(scenario)):
        return ""
    work = background(_size_fixed, plan)
    found = job_panel(
        "sizing-fixed", work, scenario, options=(plan.terms, scenario.nodes), auto=True, keep_outdated=False
    )
    return sizing_with_fixed_traffic(found.value, scenario.unit) if found and not found.cancelled else ""


def _size_fixed(plan: CapacityPlan, **options: Unpack[RunOptions]) -> Sizing:
    prospects = tuple(replace(flow, profile=None) for flow in plan.terms.prospects)
    terms = replace(plan.terms, prospects=prospects, metrics=None)  # The plan's scenario has them already.
    return capacity_plan(with_fixed_traffic(plan.scenario), terms, **options).sizing


def capacity_details(scenario: Scenario, outcome: SizingOutcome | None) -> None:
    if outcome is None:
        with window_filling("capacity-map"):
            show_figure(network_map(scenario), "capacity-map")
        return
    plan = outcome.value
    picture, panel = st.columns(2)
    with panel, window_filling("capacity-panel"):
        if isinstance(plan, RulesAlone):
            shown = _purchase_table(plan, RULES_VIEW, "Plan", rules_alone(plan))
            drawn = upgrades_map(plan, shown.added_by_link, shown.title)
        else:
            drawn = _panel(plan)
    with picture, window_filling("capacity-map"):
        if isinstance(plan, CapacityPlan):
            _actions(plan, disabled=outcome.narrowing)
        show_figure(drawn, "capacity-map")


def _chosen(plan: CapacityPlan) -> CapacityPlan:
    """The plan that is listed, adopted and downloaded."""
    return plan.knee if plan.knee and ONLY_KNEE.value else plan


def _panel(plan: CapacityPlan) -> NetworkMap:
    views = [RULES_VIEW, UPGRADES_VIEW, *([YEARS_VIEW] if plan.terms.years else [])]
    view = VIEW.among(views, RULES_VIEW)
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        segments("View", views, VIEW)
        if plan.knee:
            st.toggle("Only the knee", ONLY_KNEE.initial, key=ONLY_KNEE.key)
    if view == RULES_VIEW:
        return _against_rules(plan)
    return _upgrades(_chosen(plan)) if view == UPGRADES_VIEW else _by_year(_chosen(plan))


def _actions(plan: CapacityPlan, *, disabled: bool) -> None:
    is_reported = reported_plan() is plan
    is_empty = not plan.sizing.upgrades
    chosen = _chosen(plan)
    label = "Adopt the knee" if chosen is not plan else "Adopt all years" if plan.terms.years else "Adopt this plan"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        adopt_button(label, chosen.proposal, disabled=disabled)
        subject = "orders" if chosen is plan else "orders-to-the-knee"
        csv_button(
            partial(order_list, chosen), plan.scenario.name, subject, label="Order list", disabled=disabled or is_empty
        )
        st.button(
            "Take out of the report" if is_reported else "Put in the report",
            icon=":material/remove:" if is_reported else ":material/add:",
            disabled=disabled,
            on_click=set_reported_plan,
            args=(None if is_reported else plan,),
        )


def _purchase_table(
    plan: CapacityPlan | RulesAlone, view: str, title: str, rows: list[Purchase], default: str = ""
) -> Purchase:
    """Returns the row that is chosen for the map."""
    by_title = {each.title: each for each in rows}
    chosen = ON_MAP[view]
    shown = chosen.value if chosen.value in by_title else default or rows[0].title

    def choose(clicked: str) -> None:
        """The row of the knee or of the whole plan also chooses that plan, and then follows the switch."""
        if is_plan := clicked in (KNEE, WHOLE_PLAN):
            ONLY_KNEE.set(clicked == KNEE)
        chosen.set("" if is_plan else clicked)

    row_table(
        f"capacity-{title.lower()}",
        rows,
        purchase_columns(plan, title),
        lambda row: row.title,
        on_click=choose,
        selected=shown,
        height="content" if len(rows) <= MAX_ROWS_UNSCROLLED else "stretch",
    )
    return by_title[shown]


def _against_rules(plan: CapacityPlan) -> NetworkMap:
    shown = _purchase_table(plan, RULES_VIEW, "Plan", plan_and_rules(plan), purchase(_chosen(plan)).title)
    curve = plan.sizing.curve
    if curve:
        figure = spend_curve(plan, hint="Click to size for this budget")
        show_clickable_chart(figure, "capacity-curve", lambda point: set_budget(plan, cost_of(curve[point])))
    else:
        caption("The curve of targets against spend comes once the plan has been checked.")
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
        if name := usual_load_name(plan.scenario):
            caption(f"The rules use {name} loads.")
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
        whole = purchase(plan)
        return upgrades_map(plan, whole.added_by_link, whole.title)
    caption(
        f"It saves {wording.listing(shown.saves, MAX_FLOWS_NAMED)}." if shown.saves else "Whom it saves is not known."
    )
    every = elements(plan.scenario)
    down = [every[index] for index in find_elements(every, shown.failure or ())]
    return upgrades_map(plan, {shown.link: shown.added}, "This upgrade", down)
