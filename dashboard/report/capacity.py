"""The report's section on the capacity plan."""

import shlex

from dashboard.charts.sizing import spend_curve, upgrades_map, weak_points_map
from dashboard.report import markup
from dashboard.report.markup import CHART_HEIGHT, MAP_HEIGHT
from dashboard.sizing import CapacityPlan
from dashboard.tables.sizing import (
    orders_by_year,
    plan_and_rules,
    purchase,
    purchase_columns,
    upgrade_columns,
    weak_point_columns,
)
from fave_core import Scenario
from fave_core.planning.proposals.building import apply_proposal
from fave_core.text import sentences

# About five pages. The order list from the dashboard has them all.
MAX_UPGRADES_LISTED = 100


def capacity_section(plan: CapacityPlan, scenario: Scenario) -> list[str]:
    """`scenario` is the report's, which may be a later one than the plan's."""
    sizing = plan.sizing
    whole = purchase(plan)
    parts = [
        markup.heading("The capacity plan"),
        markup.answer(*plan.answer(), "good" if plan.meets_all_attainable else "neutral"),
        markup.paragraph(_standing(plan, scenario), "A target is attainable if it is met with unlimited capacity."),
        markup.table(plan_and_rules(plan), purchase_columns(plan, "Plan")),
        markup.map_figure(upgrades_map(plan, whole.added_by_link, whole.title, height=MAP_HEIGHT)),
        markup.chart(spend_curve(plan, CHART_HEIGHT)) if sizing.curve else "",
        markup.table(orders_by_year(plan) if plan.terms.years else [], purchase_columns(plan, "Order")),
        markup.table(sizing.upgrades, upgrade_columns(plan), MAX_UPGRADES_LISTED),
    ]
    if knee := plan.knee:
        parts += [
            markup.heading("The upgrades up to the knee"),
            markup.table(knee.sizing.upgrades, upgrade_columns(knee), MAX_UPGRADES_LISTED),
        ]
    if sizing.unattainable.flows:
        parts += [
            markup.heading("Where capacity cannot help"),
            markup.answer(*sentences.unattainable_answer(sizing), "bad"),
            markup.map_figure(weak_points_map(plan, MAP_HEIGHT)),
            markup.table(sizing.unattainable.weak_points, weak_point_columns(plan)),
        ]
    return parts


def _standing(plan: CapacityPlan, scenario: Scenario) -> str:
    if plan.scenario.fingerprint == scenario.fingerprint:
        return ""
    metrics = plan.terms.metrics
    if metrics and all(link in scenario.links for link in metrics.upgraded_from):
        return "This plan starts from the changes of metric, which the rest of the report does not assume."
    for title, each in (("This plan", plan), ("The knee", plan.knee)):
        if each and apply_proposal(plan.scenario, each.sizing.proposal).fingerprint == scenario.fingerprint:
            return f"{title} has been adopted: the rest of the report is about the network with it."
    return "The scenario has been edited since this plan was made."


def size_command_line(plan: CapacityPlan, shared_options: list[str]) -> str:
    """The command that makes this plan from the scenario that it was made for."""
    terms = plan.terms
    command = ["fave", "size", "TUNED" if terms.metrics else "SCENARIO", "--step", f"{plan.sizing.step:.14g}"]
    command += ["--growth", f"{terms.growth * 100:.14g}%", "--years", str(terms.years)] if terms.years else []
    amounts = {
        "--fixed-cost": terms.fixed_cost or None,
        "--cost-per-km": terms.cost_per_km or None,
        "--max-added" if plan.sizing.spend is None else "--budget": terms.budget,
    }
    command += [word for flag, amount in amounts.items() if amount is not None for word in (flag, f"{amount:.14g}")]
    return shlex.join([*command, *(["--flows", "PROSPECTS"] if terms.prospects else []), *shared_options])
