"""Tables of a capacity plan, and its order list."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from dashboard.sizing import CapacityPlan, RulesAlone
from dashboard.tables.columns import Column
from dashboard.tables.failures import Places
from fave_core import Scenario
from fave_core.model.risks import Element, elements
from fave_core.planning.sizing.capacity_plan import KNEE_NAME
from fave_core.planning.sizing.results import Upgrade
from fave_core.planning.sizing.unattainable import KINDS, WeakPoint
from fave_core.text import sentences, wording

THIS_PLAN = "This plan"
WHOLE_PLAN = "The whole plan"
KNEE = "The knee"
RULE_TITLES = {"single-failure": "Single-failure rule", "50%": "50% rule"}
# A spreadsheet's cell holds only so much.
MAX_FLOWS_IN_ORDER_LIST = 50
# Beside two other columns of names, even a short one would be broken in mid-word.
MAX_UNBROKEN_NAME = 18


class Purchase(NamedTuple):
    """The plan, a rule's, or one year's orders. `targets_met` is None until it is known."""

    title: str
    added_by_link: Mapping[str, float]
    spend: float | None
    targets_met: int | None

    @property
    def added(self) -> float:
        return sum(self.added_by_link.values())


def _added_by_link(upgrades: Iterable[Upgrade]) -> dict[str, float]:
    added: dict[str, float] = {}
    for upgrade in upgrades:
        added[upgrade.link] = added.get(upgrade.link, 0.0) + upgrade.added
    return added


def purchase(plan: CapacityPlan) -> Purchase:
    sizing = plan.sizing
    title = WHOLE_PLAN if sizing.knee else KNEE if sizing.proposal.name == KNEE_NAME else THIS_PLAN
    return Purchase(title, _added_by_link(sizing.upgrades), sizing.spend, sizing.targets_met)


def rules_alone(known: RulesAlone) -> list[Purchase]:
    met = {rule.name: rule.targets_met for rule in known.rules.judged}
    return [Purchase(RULE_TITLES[name], added, spend, met.get(name)) for name, added, spend in known.rules.orders]


def plan_and_rules(plan: CapacityPlan) -> list[Purchase]:
    sizing = plan.sizing
    rules = (
        Purchase(RULE_TITLES[rule.name], rule.added_by_link, rule.spend, rule.targets_met) for rule in sizing.rules
    )
    return [*(purchase(each) for each in (plan.knee, plan) if each), *rules]


def year_title(year: int) -> str:
    return f"Year {year}" if year else "Now"


def orders_by_year(plan: CapacityPlan) -> list[Purchase]:
    sizing = plan.sizing
    found = []
    for year in range(plan.terms.years + 1):
        orders = [each for each in sizing.upgrades if each.year == year]
        spend = None if sizing.spend is None else sum(each.spend or 0.0 for each in orders)
        met = sizing.years[year].targets_met if sizing.years else None
        found.append(Purchase(year_title(year), _added_by_link(orders), spend, met))
    return found


def purchase_columns(plan: CapacityPlan | RulesAlone, title: str) -> list[Column[Purchase]]:
    def figure(title: str, value: Callable[[Purchase], float | None], text: Callable[[float], str]) -> Column[Purchase]:
        return Column(
            title, lambda row: "…" if value(row) is None else text(value(row) or 0), lambda row: value(row) or 0
        )

    return [
        Column(title, lambda row: row.title),
        figure(
            "Adds",
            lambda row: row.added,
            lambda added: wording.bandwidth(added, plan.scenario.unit) if added else "Nothing",
        ),
        figure("Links", lambda row: len(row.added_by_link), "{:,}".format),
        *([figure("Spend", lambda row: row.spend, wording.number)] if plan.priced else []),
        figure("Targets met", lambda row: row.targets_met, "{:,}".format),
    ]


def upgrade_columns(plan: CapacityPlan) -> list[Column[Upgrade]]:
    places = Places(plan.scenario)
    links = {link.name: link for link in plan.scenario.links}

    def ends(row: Upgrade) -> str:
        return places.unless_named(row.link, links[row.link].source, links[row.link].target)

    def when_and_price(row: Upgrade) -> str:
        when = year_title(row.year) if plan.terms.years else ""
        return ", ".join(filter(None, [when, "" if row.spend is None else f"for {wording.number(row.spend)}"]))

    def failure(row: Upgrade) -> str:
        return "Nothing: too small as it is" if row.failure == () else sentences.upgrade_failure(row)

    longest = max((len(text) for row in plan.sizing.upgrades for text in (row.link, ends(row))), default=0)
    return [
        Column("Link", lambda row: row.link, note=ends, wraps=longest > MAX_UNBROKEN_NAME),
        Column(
            "Add", lambda row: wording.bandwidth(row.added, plan.scenario.unit), lambda row: row.added, when_and_price
        ),
        Column("When this fails", failure, wraps=True, help="The failure that would do most harm without the upgrade."),
        Column(
            "Saves",
            lambda row: wording.count(len(row.saves), "flow") if len(row.saves) != 1 else row.saves[0],
            lambda row: len(row.saves),
            note=lambda row: f"such as {row.saves[0]}" if len(row.saves) > 1 else "",
            wraps=True,
            help="The flows that would miss their target if this link stayed as it is today.",
        ),
    ]


def order_list(plan: CapacityPlan) -> pd.DataFrame:
    """A row for each link and year, for a spreadsheet."""
    links = {link.name: link for link in plan.scenario.links}
    unit = plan.scenario.unit
    sizing = plan.sizing
    steps_so_far = Counter[str]()
    rows = []
    for each in sizing.upgrades:
        link = links[each.link]
        steps = round(each.added / sizing.step)
        steps_so_far[each.link] += steps
        capacity = link.capacity and link.capacity + sizing.step * steps_so_far[each.link]
        why = (sentences.upgrade_failure(each), len(each.saves), wording.listing(each.saves, MAX_FLOWS_IN_ORDER_LIST))
        rows.append((each.year, each.link, link.source, link.target, steps, each.added, capacity, each.spend, *why))
    headings = ["Year", "Link", "From", "To", "Steps", f"Add ({unit})", f"Capacity then ({unit})", "Spend"]
    frame = pd.DataFrame(rows, columns=[*headings, "Needed for", "Flows saved", "Their names"])
    return frame.drop(columns="Spend") if sizing.spend is None else frame


def weak_elements(scenario: Scenario, points: Iterable[WeakPoint]) -> dict[WeakPoint, Element]:
    every = {(KINDS[element.kind], element.name): element for element in elements(scenario)}
    return {point: every[point.kind, point.name] for point in points}


def weak_point_columns(plan: CapacityPlan) -> list[Column[WeakPoint]]:
    places = Places(plan.scenario)
    behind = weak_elements(plan.scenario, plan.sizing.unattainable.weak_points)
    return [
        Column("Weak point", lambda row: row.name, note=lambda row: places.kind_of(behind[row]), wraps=True),
        Column("Kind", lambda row: row.kind.capitalize()),
        Column(
            "Down a year", lambda row: wording.downtime(behind[row].probability), lambda row: behind[row].probability
        ),
        Column(
            "Flows",
            lambda row: f"{row.flows:,}",
            lambda row: row.flows,
            help="The flows with an unattainable target that its failure alone brings down.",
        ),
    ]
