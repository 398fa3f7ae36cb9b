"""What follows from a sale: other sizes of it, the flows at stake, and what to build if it is refused."""

import math
from dataclasses import replace

from dashboard.charts.planning import demand_chart
from dashboard.tables.columns import Column
from dashboard.tables.flows import brief_columns, change_columns, demand_column, with_flows
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import Outcome, background
from dashboard.ui.navigation import open_flow
from dashboard.ui.page import subheading
from dashboard.ui.plans import cheapest_frontier, frontier_plan
from dashboard.ui.tables import row_table
from dashboard.ui.terms import current_terms
from dashboard.views.sales.fields import PROTECT_MISSED, design_key, live_answer
from fave_core import Scenario
from fave_core.planning.sales.enquiry import Design
from fave_core.planning.sales.sale import Admission, demand_curve, eased_targets, weakest_first
from fave_core.text import sentences


def trade_off(scenario: Scenario, design: Design, outcome: Outcome[Admission]) -> None:
    subheading("Bandwidth against availability", "Above the target line it can still be a no, for another flow's sake.")
    admission = outcome.value
    protect = PROTECT_MISSED.value
    demand = design.flows[0].demand
    curve = {demand: weakest_first(admission.judgement)}
    if not outcome.provisional:  # The headroom comes first, with the processor to itself.
        sizeless = replace(design, flows=tuple(replace(flow, demand=0.0) for flow in design.flows))
        work = background(demand_curve, sizeless.scenario, *sizeless.flows, protect_missed=protect)
        if found := live_answer("curve", work, scenario, (design_key(sizeless), protect)):
            curve = found.value[1] | curve
    show_figure(demand_chart(curve, admission.max_demand, scenario.unit, demand), "sale-curve")


def flows_at_stake(scenario: Scenario, admission: Admission) -> None:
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


def what_to_build(scenario: Scenario, design: Design, admission: Admission) -> None:
    terms = current_terms(scenario)
    # A new link that is smaller than the flow sold could not stand in for a failed one.
    if (terms.capacity or math.inf) < max(flow.demand for flow in design.flows):
        terms = replace(terms, capacity=None)
    wanted = tuple(dict.fromkeys([*admission.protected, *admission.harmed]))
    frontier = cheapest_frontier("sale-build", admission.scenario, terms, wanted, eased_targets(admission))
    note = "The terms are those on Proposals, but any number may be built, and none too small for a flow being sold."
    frontier_plan("sale-build", design.scenario, terms, frontier, note)
