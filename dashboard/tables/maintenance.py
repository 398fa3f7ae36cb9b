"""The tables of maintenance windows, and of the flows in one."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from dashboard.charts import style
from dashboard.tables.columns import Column
from dashboard.tables.flows import flow_with_ends
from fave_core import Flow, Scenario, Window
from fave_core.model.slots import time_zone
from fave_core.model.windows import period
from fave_core.planning.maintenance.assessment import Clash, FlowInWindow, WindowRisk
from fave_core.text import wording
from fave_core.text.sentences import maintenance as words

EFFECT_LOOKS = {words.HIT: ("✕", style.RED), words.UNPROTECTED: ("!", style.AMBER)}
RiskRow = tuple[Flow, FlowInWindow]


class CalendarRow(NamedTuple):
    window: Window
    start: datetime
    end: datetime
    clashes: list[str]

    @property
    def when(self) -> str:
        return words.time_span(self.start, self.end)

    @property
    def standing(self) -> str:
        return f"✕ Clashes with {wording.listing(self.clashes)}" if self.clashes else ""


def calendar_rows(scenario: Scenario, clashes: Sequence[Clash]) -> list[CalendarRow]:
    """In order of time."""
    zone = time_zone(scenario.time_zone)
    rows = []
    for window in sorted(scenario.windows, key=lambda window: period(window, scenario.time_zone)):
        start, end = (moment.astimezone(zone) for moment in period(window, scenario.time_zone))
        rows.append(CalendarRow(window, start, end, words.clashing_with(window.name, clashes)))
    return rows


def calendar_columns() -> list[Column[CalendarRow]]:
    return [
        Column("Window", lambda row: row.window.name, note=lambda row: wording.listing(row.window.down), wraps=True),
        Column("When", lambda row: row.when, wraps=True),
        Column(
            "Clashes",
            lambda row: row.standing or "None",
            color=lambda row: style.RED if row.clashes else None,
            wraps=True,
        ),
    ]


def risk_rows(scenario: Scenario, window: WindowRisk) -> list[RiskRow]:
    flows = {flow.name: flow for flow in scenario.flows}
    return [(flows[risk.name], risk) for risk in words.most_affected_first(window)]


def risk_columns(window: WindowRisk) -> list[Column[RiskRow]]:
    effects = words.effects(window)

    def effect(row: RiskRow) -> str:
        return f"{EFFECT_LOOKS[found][0]} {found}" if (found := effects.get(row[0].name)) else ""

    def color(row: RiskRow) -> str | None:
        return EFFECT_LOOKS[found][1] if (found := effects.get(row[0].name)) else None

    meaning = "The chance that it is not served, at a random moment."
    return [
        flow_with_ends(),
        Column("Effect", effect, color=color),
        Column(
            "Risk", lambda row: words.risk_share(row[1].unavailability), lambda row: row[1].unavailability, help=meaning
        ),
        Column("Usually", lambda row: words.risk_share(row[1].usual), lambda row: row[1].usual),
    ]
