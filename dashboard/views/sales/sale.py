"""The Sales page's first question: can this be sold?"""

import math
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.charts.network_map import network_map
from dashboard.charts.planning import demand_chart
from dashboard.charts.style import ANSWER_TONES
from dashboard.tables.columns import Column
from dashboard.tables.flows import brief_columns, change_columns, demand_column, with_flows
from dashboard.ui.choices import segments
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import Outcome, background, waiting_answer
from dashboard.ui.layout import window_filling
from dashboard.ui.navigation import open_flow
from dashboard.ui.page import answer, caption, subheading
from dashboard.ui.plans import cheapest_frontier, frontier_plan
from dashboard.ui.remembered import Remembered
from dashboard.ui.session import current_workspace
from dashboard.ui.tables import row_table
from dashboard.ui.terms import current_terms
from dashboard.views.sales import questions
from dashboard.views.sales.fields import PROTECT_MISSED, live_answer
from dashboard.views.sales.route import sale_map, show_picking_map
from fave_core import Flow, Scenario
from fave_core.planning.sales.sale import Admission, admit, demand_curve, eased_targets, prospect
from fave_core.text import sentences

NEW = "A new flow"
MORE = "More on a flow"
TABLE = "A table of prospects"
FORMS = {NEW: questions.new_flow, MORE: questions.more_demand, TABLE: questions.prospects}
ROUTE_VIEW = "Route"
FLOWS_VIEW = "Flows at stake"
BUILD_VIEW = "What should we build?"
KIND = Remembered("sales", "kind", NEW)
VIEW = Remembered("sales", "view", ROUTE_VIEW)
FORM_AND_MAP = (23, 27)
# Far enough above for the answer to be a clear no.
ABOVE_HEADROOM = 1.05


def sale_question(scenario: Scenario, top: DeltaGenerator) -> None:
    left, right = st.columns(FORM_AND_MAP)
    with left, window_filling("sale-form"):
        kinds = [kind for kind in FORMS if scenario.flows or kind != MORE]
        kind = KIND.among(kinds, NEW)
        segments("Sale", kinds, KIND)
        question = FORMS[kind](scenario)
        outcome = None
        if question:
            asked = question | {"protect_missed": PROTECT_MISSED.value}
            outcome = live_answer("sale", background(admit, scenario, **asked), scenario, tuple(asked.items()))
        sold = _flows_sold(scenario, question) if question else ()
        if question and "flows" not in question:
            _trade_off(scenario, sold[0], outcome)
        elif outcome:
            subheading("The flows sold")
            rows = with_flows(sold, sentences.worst_first(outcome.value.sold))
            row_table("flows-sold", rows, brief_columns(), lambda row: row.flow.name)
    with top:
        _answer(scenario, outcome, is_asked=bool(question))
    with right, window_filling("sale-map"):
        _consequences(scenario, sold, outcome.value if outcome else None, can_pick=kind == NEW)


def _flows_sold(scenario: Scenario, question: questions.Question) -> tuple[Flow, ...]:
    fields = ("source", "target", "demand", "availability_target", "flow")
    return question["flows"] if "flows" in question else (prospect(scenario, *map(question.get, fields)),)


def _answer(scenario: Scenario, outcome: Outcome[Admission] | None, *, is_asked: bool) -> None:
    if outcome:
        admission = outcome.value
        headline, detail = sentences.admission_answer(outcome.value)
        limit = sentences.headroom(admission.headroom, scenario.unit) if admission.headroom else ""
        tone = "unsure" if admission.admissible and admission.worsened else ANSWER_TONES[admission.admissible]
        answer(f"{headline} {limit}", detail, tone, "Finding the headroom" if outcome.narrowing else outcome.status)
    elif is_asked:
        waiting_answer("sale", "Judging the sale")
    else:
        answer(
            "Drop in a table of prospects.", "They can be sold if they meet their targets and harm no existing flow."
        )


def _trade_off(scenario: Scenario, flow: Flow, outcome: Outcome[Admission] | None) -> None:
    subheading("Bandwidth against availability")
    if outcome is None:
        return
    admission = outcome.value
    protect = PROTECT_MISSED.value
    curve = {flow.demand: admission.judgement}
    if not outcome.provisional:  # The headroom comes first, with the processor to itself.
        sizeless = replace(flow, demand=0.0)
        work = background(demand_curve, scenario, sizeless, protect_missed=protect)
        if found := live_answer("curve", work, scenario, (sizeless, protect)):
            curve = found.value[1] | curve
    show_figure(demand_chart(curve, admission.max_demand, scenario.unit, flow.demand), "sale-curve")


def _consequences(scenario: Scenario, sold: tuple[Flow, ...], admission: Admission | None, *, can_pick: bool) -> None:
    is_refused = admission is not None and not admission.admissible
    views = [ROUTE_VIEW, FLOWS_VIEW] + ([BUILD_VIEW] if is_refused else [])
    view = VIEW.among(views, ROUTE_VIEW)
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        segments("View", views, VIEW)
        if admission and admission.admissible:
            st.button("Add it to the scenario", icon=":material/add:", on_click=_add_sale, args=(scenario, admission))
    if admission and view == FLOWS_VIEW:
        _flows_at_stake(scenario, admission)
    elif admission and view == BUILD_VIEW:
        _what_to_build(scenario, sold, admission)
    elif sold:
        weakest = sentences.worst_first(admission.sold)[0].name if admission else sold[0].name
        flow = next(flow for flow in sold if flow.name == weakest)
        blocked = _just_above_headroom(scenario, flow, admission) if admission and admission.admissible else admission
        figure = sale_map(scenario, flow, blocked.obstacle if blocked else None)
        if can_pick:
            show_picking_map(scenario, figure, "sale-map", "new-flow", sold[0])
        else:
            show_figure(figure, "sale-map")
        if blocked and blocked.obstacle and blocked is not admission:
            reason = sentences.obstacle(blocked)
            caption(f"Above the headroom, {reason[0].lower()}{reason[1:]}")
    else:
        show_figure(network_map(scenario), "sale-map")


def _just_above_headroom(scenario: Scenario, flow: Flow, admission: Admission) -> Admission | None:
    """A yes has nothing in its way, so find what would stop a larger sale."""
    if not admission.max_demand:
        return None
    larger = replace(flow, demand=admission.max_demand * ABOVE_HEADROOM)
    protect = PROTECT_MISSED.value
    work = background(admit, scenario, flows=[larger], protect_missed=protect)
    found = live_answer("larger-sale", work, scenario, (larger, protect))
    return found.value if found and found.value.admissible is False else None


def _add_sale(judged: Scenario, admission: Admission) -> None:
    workspace = current_workspace()
    if workspace.scenario.fingerprint == judged.fingerprint:  # A second click must not add it again.
        sold = {part: getattr(admission.scenario, part) for part in ("flows", "profiles", "start", "slot_minutes")}
        remark = "The sale is added. The answer on this page is now for selling it once more."
        workspace.apply(replace(workspace.scenario, **sold), "Add the sale", remark)


def _flows_at_stake(scenario: Scenario, admission: Admission) -> None:
    judgement = admission.judgement
    flows = {flow.name: flow for flow in admission.scenario.flows}
    groups = {
        "Sold": judgement.sold,
        "Harmed": judgement.harmed,
        "In doubt": judgement.at_risk,
        "Left alone": judgement.left_alone,
    }
    roles = {each.name: role for role, group in groups.items() for each in group}
    rows = with_flows(flows.values(), (each for group in groups.values() for each in sentences.worst_first(group)))
    existing = {flow.name for flow in scenario.flows}

    def explain(name: str) -> None:
        if name in existing:
            open_flow(name)

    name, *figures = brief_columns()
    columns = [name, Column("Role", lambda row: roles[row.flow.name]), demand_column(scenario.unit), figures[0]]
    subheading("With the sale made")
    row_table("flows-at-stake", rows, columns, lambda row: row.flow.name, on_click=explain)
    if admission.worsened:
        subheading("Flows that already miss their target, and would be down longer")
        worse = [(flows[change.after.name], change) for change in admission.worsened]
        row_table("flows-worsened", worse, change_columns(), lambda row: row[0].name, on_click=explain)


def _what_to_build(scenario: Scenario, sold: tuple[Flow, ...], admission: Admission) -> None:
    terms = current_terms(scenario)
    # A new link that is smaller than the flow sold could not stand in for a failed one.
    if (terms.capacity or math.inf) < max(flow.demand for flow in sold):
        terms = replace(terms, capacity=None)
    wanted = tuple(dict.fromkeys([*admission.protected, *admission.harmed]))
    frontier = cheapest_frontier("sale-build", admission.scenario, terms, wanted, eased_targets(admission))
    note = "The terms are those on Proposals, but any number may be built, and none too small for a flow being sold."
    frontier_plan("sale-build", scenario, terms, frontier, note)
