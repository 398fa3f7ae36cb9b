"""Columns for the risk of breaching an SLA."""

from collections.abc import Callable

from dashboard.sla_outlook import RiskRow
from dashboard.tables.columns import Column, Row
from fave_core.planning.sla.breach_risk import FlowRisk
from fave_core.text import wording
from fave_core.text.sentences.sla import breach_chance, breach_chance_in_interval, breach_interval

PENDING = "…"


def risk_columns(risk_of: Callable[[Row], RiskRow | None], *, credits: bool, intervals: bool) -> list[Column[Row]]:
    """`risk_of` gives None while a row's figures are still to come."""

    def column(
        title: str,
        period: str,
        text: Callable[[FlowRisk], str],
        number: Callable[[FlowRisk], float],
        help: str,
        note: Callable[[FlowRisk], str] | None = None,
    ) -> Column[Row]:
        def risk(row: Row) -> FlowRisk | None:
            return getattr(risk_of(row), period, None)

        return Column(
            title,
            lambda row: text(found) if (found := risk(row)) else PENDING,
            lambda row: number(found) if (found := risk(row)) else -1.0,
            note=lambda row: note(found) if note and (found := risk(row)) else "",
            help=help,
        )

    columns = [
        column(
            f"Breach of a {period}ly SLA",
            period,
            breach_chance_in_interval if intervals else breach_chance,
            lambda risk: risk.breach_probability,
            f"The chance that it is down for longer than its target allows, if the SLA is measured over a {period}.",
            breach_interval if intervals else None,
        )
        for period in ("month", "year")
    ]
    outages = column(
        "Outages a year",
        "month",
        lambda risk: wording.number(risk.outages_a_year, 2) if risk.outages_a_year else "none seen",
        lambda risk: risk.outages_a_year,
        "How often it goes from served to unserved, on average.",
    )
    credit = column(
        "Credits a month",
        "month",
        lambda risk: "no revenue" if risk.expected_credit is None else wording.number(risk.expected_credit),
        lambda risk: risk.expected_credit or 0.0,
        "What its breaches cost on average, if the SLA is measured by the month.",
    )
    return [*columns, outages] + ([credit] if credits else [])
