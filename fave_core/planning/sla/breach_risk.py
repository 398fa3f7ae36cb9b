"""`sla`: each flow's chance of a breach, its outages and its expected credits."""

import math
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fave_core.errors import Cancelled, InputError, require, suggestion
from fave_core.estimation.stopping import allowed_unavailability
from fave_core.model.numbers import plain_number
from fave_core.model.risks import Element, elements
from fave_core.model.rules import ANY_CAUSE, DISCONNECTED
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.planning.sla.simulation import PeriodSimulator, Tally
from fave_core.planning.sla.timelines import Timelines
from fave_core.results import Result, as_dicts, as_frame
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import DEFAULT_RNG_SEED, start_run
from fave_core.states.oracle import NetworkUnderTest, Oracle

if TYPE_CHECKING:
    import pandas as pd

PERIOD_HOURS = {"month": 730.0, "year": 8760.0}
COUNTS = {"unserved": ANY_CAUSE, "disconnected": DISCONNECTED}
DEFAULT_CREDIT = 0.1
# Far more than any real network has, and about what fits in memory at once.
MAX_SPELLS_A_PERIOD = 1_000_000


@dataclass(frozen=True, slots=True)
class FlowRisk:
    """One flow's figures; see `BreachRisk.flows`."""

    name: str
    breach_probability: float
    low: float
    high: float
    outages_a_year: float
    expected_credit: float | None


@dataclass(frozen=True, repr=False)
class BreachRisk(Result):
    """The result of `sla`. Times between failures and times to repair are taken to be exponential.

    Attributes
    ----------
    flows : tuple
        Each has a `name`, the `breach_probability` in one period with its 95% interval from `low` to `high`, its
        `outages_a_year`, and the `expected_credit` for one period, which is None where it has no revenue.
    period, count : str
        As they were asked for.
    credit : float
        The share of a period's revenue that a breach costs.
    periods : int
        How many were simulated.
    converged : bool
        Whether every chance is within 5% of itself, or within 0.0005. If not, the intervals are valid, but wider.
    rng_seed : int
        The generator seed that gives this result again.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.sla(fave.load_scenario("five-node"), mttr=4)
    <BreachRisk: 18 flows, ... months simulated>
    """

    flows: tuple[FlowRisk, ...]
    period: str
    count: str
    credit: float
    periods: int
    converged: bool
    rng_seed: int

    @property
    def expected_credit(self) -> float | None:
        """The sum for all these flows, for one period. None where no flow has any revenue."""
        credits = [flow.expected_credit for flow in self.flows if flow.expected_credit is not None]
        return math.fsum(credits) if credits else None

    def _summary(self) -> str:
        return f"{len(self.flows):,} flows, {self.periods:,} {self.period}s simulated"

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each flow."""
        return as_frame(self.flows, FlowRisk)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        totals = ("period", "count", "credit", "periods", "converged", "rng_seed", "expected_credit")
        return {key: getattr(self, key) for key in totals} | {"flows": as_dicts(self.flows, FlowRisk)}


def sla(
    scenario: Scenario,
    period: str = "month",
    *,
    mttr: float | None = None,
    count: str = "unserved",
    credit: float = DEFAULT_CREDIT,
    flows: Iterable[str] | None = None,
    rng_seed: int | None = DEFAULT_RNG_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> BreachRisk:
    """Find each flow's chance of breaching its SLA in a month or a year, by simulating periods event by event.

    A flow breaches its SLA when it is unserved for more of the period than its availability target allows. Each risk
    is up and down by turns, for exponentially distributed times. It stops when every chance is within 5% of itself or
    within 0.0005, or else after some minutes' worth of work, with `converged=False`.

    Parameters
    ----------
    scenario : Scenario
        The network and its flows.
    period : {"month", "year"}, default "month"
        What the SLA is measured over: 730 hours or 8,760.
    mttr : float, optional
        The mean time to repair, in hours, for the risks that have no `mttr_hours` of their own.
    count : {"unserved", "disconnected"}, default "unserved"
        What counts as downtime: any time that the flow is not served, or only a total outage.
    credit : float, default 0.1
        The share of the period's revenue that is paid back for a breach.
    flows : iterable of str, optional
        Only the flows with these names. All still compete for capacity.
    rng_seed : int or None, default 1
        Seeds the random numbers. The same seed gives the same result for any number of workers. None picks a fresh one.
    workers : int, optional
        Threads to use; by default one for each core.
    scheduler : str, optional
        The address of a Dask scheduler to route states on.
    progress : callable, optional
        Called with a `Progress` from time to time.
    cancel : threading.Event, optional
        Set it from another thread to stop the work.

    Returns
    -------
    BreachRisk
        If cancelled, the result so far.

    Raises
    ------
    InputError
        If an argument is not valid, or a repair time is missing.
    Cancelled
        If it is cancelled before there is any result.

    Examples
    --------
    >>> import fave_core as fave
    >>> link = fave.Link(name="W-1", source="A", target="B", capacity=10, failure_probability=1e-4, mttr_hours=4)
    >>> flow = fave.Flow(name="Bank", source="A", target="B", demand=1, availability_target=0.9999)
    >>> circuit = fave.Scenario(nodes=[fave.Node(name="A"), fave.Node(name="B")], links=[link], flows=[flow])
    >>> round(fave.sla(circuit, "year").flows[0].breach_probability, 2)
    0.16
    """
    for what, given, choices in (("period", period, PERIOD_HOURS), ("count", count, COUNTS)):
        hint = suggestion(str(given), choices)
        require(given in choices, f"The {what} {given!r} is unknown.{hint} Use one of: {', '.join(choices)}.")
    mttr = plain_number(mttr)
    credit = plain_number(credit)
    require(mttr is None or 0 < mttr < math.inf, f"The repair time is {mttr} hours. Give a time above 0.")
    require(0 <= credit <= 1, f"The credit is {credit:.0%} of the revenue. Give 0 to 100%, such as 0.1 for 10%.")
    indices = flow_indices(scenario, flows)
    hours = PERIOD_HOURS[period]
    timelines = _timelines(scenario, mttr, period)
    chosen = [scenario.flows[index] for index in indices]
    oracle = Oracle(replace(NetworkUnderTest.of(scenario, indices), last_cause=COUNTS[count]))
    allowed = np.array([hours * allowed_unavailability(flow.availability_target) for flow in chosen])

    def result_of(tally: Tally) -> BreachRisk:
        credit_months = credit * hours / PERIOD_HOURS["month"]
        a_year = PERIOD_HOURS["year"] / hours
        figures = np.column_stack([tally.breach.value, tally.breach.low, tally.breach.high, tally.outages * a_year])
        rows = tuple(
            FlowRisk(flow.name, chance, low, high, outages, flow.revenue and flow.revenue * credit_months * chance)
            for flow, (chance, low, high, outages) in zip(chosen, figures.tolist(), strict=True)
        )
        return BreachRisk(rows, period, count, credit, tally.periods, tally.excess <= 1, run.rng_seed)

    latest = None
    reported = 0
    with start_run(rng_seed=rng_seed, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel) as run:
        run.monitor.report(f"Simulating {period}s", 0)
        with suppress(Cancelled):
            for latest in PeriodSimulator(oracle, timelines, allowed, (scenario.slot_minutes or 60) / 60).tallies(run):
                if progress and latest.periods >= 1.2 * reported:
                    run.monitor.report(f"Simulating {period}s", max(latest.excess, 1) ** -2, result_of(latest))
                    reported = latest.periods
    if latest is None:
        raise Cancelled
    return result_of(latest)


def lacking_repair_times(scenario: Scenario) -> list[Element]:
    """List the risks that need a repair time and have none."""
    return [each for each in elements(scenario) if 0 < each.probability < 1 and each.mttr_hours is None]


def _timelines(scenario: Scenario, mttr: float | None, period: str) -> Timelines:
    if mttr is None and (lacking := lacking_repair_times(scenario)):
        others = f" and {len(lacking) - 1:,} more risks have" if len(lacking) > 1 else " has"
        raise InputError(
            f"The {lacking[0].kind} {lacking[0].name!r}{others} no repair time. Give each its mttr_hours, "
            "or give one time for all that lack it, such as --mttr 4."
        )
    risks = [each for each in elements(scenario) if 0 < each.probability < 1]
    repairs = np.array([risk.mttr_hours or mttr for risk in risks], np.float64)
    timelines = Timelines(np.array([risk.probability for risk in risks]), repairs, PERIOD_HOURS[period])
    if not timelines.spells_a_period <= MAX_SPELLS_A_PERIOD:
        risk = risks[timelines.busiest_risk]
        raise InputError(
            f"There would be over {MAX_SPELLS_A_PERIOD:,} failures and repairs in a {period}, most of all of the "
            f"{risk.kind} {risk.name!r}. Check that its repair time is in hours."
        )
    return timelines
