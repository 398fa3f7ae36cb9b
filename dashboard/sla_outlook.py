"""The risk of a breach in a month and in a year, side by side. No Streamlit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Unpack

from fave_core import BreachRisk, Progress, Scenario, sla
from fave_core.errors import Cancelled
from fave_core.planning.sla.breach_risk import FlowRisk
from fave_core.runtime.workers import RunOptions


@dataclass(frozen=True)
class SlaTerms:
    """`mttr` is for the risks that have no repair time of their own."""

    mttr: float | None
    count: str
    credit: float


class RiskRow(NamedTuple):
    month: FlowRisk
    year: FlowRisk | None


@dataclass(frozen=True)
class Outlook:
    """The year comes second, and is None until then."""

    month: BreachRisk
    year: BreachRisk | None = None

    @cached_property
    def rows(self) -> dict[str, RiskRow]:
        years = self.year.flows if self.year else [None] * len(self.month.flows)
        return {month.name: RiskRow(month, year) for month, year in zip(self.month.flows, years, strict=True)}


def sla_outlook(
    scenario: Scenario, terms: SlaTerms, flows: Sequence[str] | None = None, **options: Unpack[RunOptions]
) -> Outlook:
    progress = options.get("progress")
    cancel = options.get("cancel")
    done: list[BreachRisk] = []

    def relay(step: Progress) -> None:
        so_far = [*done, step.partial] if isinstance(step.partial, BreachRisk) else done
        if progress:
            progress(Progress(step.stage, (len(done) + (step.fraction or 0)) / 2, Outlook(*so_far) if so_far else None))

    options["progress"] = relay
    for period in ("month", "year"):
        done.append(
            sla(scenario, period, mttr=terms.mttr, count=terms.count, credit=terms.credit, flows=flows, **options)
        )
        if cancel and cancel.is_set():  # The page then marks what it has as stopped early.
            raise Cancelled
    return Outlook(*done)
