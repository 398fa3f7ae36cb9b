"""Targets met over time, as all demands grow by a yearly percentage."""

from dataclasses import dataclass
from functools import cache
from typing import Unpack

from fave_core.errors import require
from fave_core.estimation.comparison import standard_estimate
from fave_core.estimation.default_estimate import estimate_verdicts
from fave_core.estimation.stopping import ACHIEVED, UNDECIDED, UNREACHED, Goal
from fave_core.model.scaling import scaled
from fave_core.model.scenario import Scenario
from fave_core.runtime.workers import RunOptions, start_run

# Points in time; each is an estimate of every verdict.
MAX_POINTS = 20


@dataclass(frozen=True, slots=True)
class GrowthPoint:
    month: int
    demand_scale: float
    targets_met: int
    targets_undecided: int


@dataclass(frozen=True)
class Growth:
    """`first_break` is the first month found in which a target that is achieved today is unreached; `broken` names
    those flows. A break that mends itself between two points is not seen."""

    points: tuple[GrowthPoint, ...]
    first_break: int | None
    broken: tuple[str, ...]


def project_growth(scenario: Scenario, yearly_percent: float, years: int = 5, **options: Unpack[RunOptions]) -> Growth:
    require(-100 < yearly_percent <= 1000, f"The growth is {yearly_percent}% a year. Give one above -100, up to 1,000.")
    require(1 <= years <= 30, f"The horizon is {years} years. Give 1 to 30.")
    months = sorted({*range(0, 12 * years, 3 * -(-4 * years // MAX_POINTS)), 12 * years})
    points: list[GrowthPoint] = []
    goal = Goal.for_flows(scenario.flows)

    def scale(month: int) -> float:
        return (1 + yearly_percent / 100) ** (month / 12)

    with start_run(**options) as run:

        @cache
        def verdicts(month: int) -> dict[str, str]:
            done = len(points) / (len(months) + 1)
            part = run.part(f"Month {month}", done, done)
            if scale(month) == 1:
                return {flow.name: flow.verdict for flow in standard_estimate(part, scenario).flows}
            bounds, _ = estimate_verdicts(part, scaled(scenario, demand_scale=scale(month)))
            return {flow.name: verdict for flow, verdict in zip(scenario.flows, goal.verdicts(bounds), strict=True)}

        def broken(month: int) -> tuple[str, ...]:
            today = verdicts(0)
            return tuple(name for name, then in verdicts(month).items() if (today[name], then) == (ACHIEVED, UNREACHED))

        for month in months:
            found = list(verdicts(month).values())
            points.append(GrowthPoint(month, scale(month), found.count(ACHIEVED), found.count(UNDECIDED)))
            run.monitor.report(f"Month {month}", len(points) / (len(months) + 1), Growth(tuple(points), None, ()))
        after = next((number for number, month in enumerate(months) if broken(month)), None)
        if after is None:
            return Growth(tuple(points), None, ())
        first = next(month for month in range(months[after - 1] + 1, months[after] + 1) if broken(month))
        return Growth(tuple(points), first, broken(first))
