"""Can we take this down then? The risk in each maintenance window, the clashes, and the best start."""

import math
import threading
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import compress
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from fave_core.errors import require, suggestion
from fave_core.estimation.default_estimate import default_estimate
from fave_core.model.edits import with_new_window
from fave_core.model.rows import Window
from fave_core.model.scenario import Scenario
from fave_core.model.slots import time_zone
from fave_core.model.windows import plain_names
from fave_core.planning.maintenance.harm import find_clashes
from fave_core.planning.maintenance.risk import Risk, WindowRisks
from fave_core.planning.maintenance.schedule import Job, Schedule
from fave_core.planning.maintenance.starts import Starts, try_starts
from fave_core.results import Result, as_dicts, as_frame
from fave_core.runtime.arrays import Bits, Floats
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import DEFAULT_RNG_SEED, Run, RunOptions, start_run

if TYPE_CHECKING:
    import pandas as pd

MAX_DAYS = 366


@dataclass(frozen=True, slots=True)
class FlowInWindow:
    """A flow's unavailability in the window, with its 95% interval, and its `usual` one, as `estimate` gives it."""

    name: str
    unavailability: float
    low: float
    high: float
    usual: float


@dataclass(frozen=True, slots=True)
class FurtherFailure:
    """The `flows` that would survive this risk but for the work, and their `demand` as a mean over the window."""

    risk: str
    flows: tuple[str, ...]
    demand: float


@dataclass(frozen=True, slots=True)
class Start:
    """What the window would add to the unserved demand if it began then, with the 95% interval."""

    start: datetime
    added: float
    low: float
    high: float
    clashes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Clash:
    """From `start` to `end` both `windows` are open. The `flows` are served with either alone, but not with both."""

    windows: tuple[str, str]
    flows: tuple[str, ...]
    start: datetime
    end: datetime


@dataclass(frozen=True)
class WindowRisk:
    """One window; see `Maintenance`."""

    name: str
    start: datetime
    end: datetime
    down: tuple[str, ...]
    hit: tuple[str, ...]
    unprotected: tuple[str, ...]
    worst_failure: FurtherFailure | None
    unserved: float
    usual_unserved: float
    converged: bool
    flows: tuple[FlowInWindow, ...]
    starts: tuple[Start, ...] = ()
    best_start: datetime | None = None


@dataclass(frozen=True, repr=False)
class Maintenance(Result):
    """The result of `maintenance`. Its times are in the scenario's time zone.

    Attributes
    ----------
    windows : tuple
        Each has its `name`, `start`, `end` and `down`; the flows that are `hit` for certain; those left `unprotected`
        against one further failure that they usually survive; the `worst_failure` of that kind (`risk`, `flows`,
        `demand`); the demand expected to be `unserved`, and the `usual_unserved`; whether it `converged`; and `flows`
        (`name`, `unavailability`, `low`, `high`, `usual`). Where they were asked for, it has `starts` (`start`,
        `added`, `low`, `high`, `clashes`) and the `best_start`, which is None if every start clashes.
    clashes : tuple
        Each has two `windows`, the `flows` that only both together leave unserved, and its `start` and `end`.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.maintenance(fave.load_scenario("five-node"), down="node:1", start="2026-03-07T23:00", hours=4)
    <Maintenance: 1 window, 0 clashes>
    """

    windows: tuple[WindowRisk, ...]
    clashes: tuple[Clash, ...]

    def _summary(self) -> str:
        windows = len(self.windows)
        clashes = len(self.clashes)
        return f"{windows:,} window{'s' * (windows != 1)}, {clashes:,} clash{'es' * (clashes != 1)}"

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each flow in each window."""
        frame = as_frame((flow for window in self.windows for flow in window.flows), FlowInWindow)
        frame.insert(0, "window", [window.name for window in self.windows for _ in window.flows])
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        windows = _rows(self.windows, WindowRisk)
        for row, window in zip(windows, self.windows, strict=True):
            row["flows"] = as_dicts(window.flows, FlowInWindow)
            row["starts"] = _rows(window.starts, Start)
            row["worst_failure"] = window.worst_failure and as_dicts([window.worst_failure], FurtherFailure)[0]
            if not window.starts:
                del row["starts"], row["best_start"]
        return {"windows": windows, "clashes": _rows(self.clashes, Clash)}


def _rows(rows: Iterable[Any], row_type: type) -> list[dict[str, Any]]:
    return [
        {key: value.isoformat() if isinstance(value, datetime) else value for key, value in row.items()}
        for row in as_dicts(rows, row_type)
    ]


def maintenance(
    scenario: Scenario,
    down: str | Iterable[str] | None = None,
    start: str | datetime | None = None,
    hours: float | None = None,
    *,
    best_start: float | None = None,
    windows: str | Iterable[str] | None = None,
    rng_seed: int | None = DEFAULT_RNG_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Maintenance:
    """Find each flow's risk in each maintenance window, the windows that clash, and the best hour to start.

    Parameters
    ----------
    scenario : Scenario
        With its `windows`, if it has any.
    down : str or iterable of str, optional
        Links, nodes and risk groups. With `start` and `hours`, this adds one window to the scenario's own.
    start : str or datetime, optional
        In ISO 8601. With no offset, it is in the scenario's time zone.
    hours : float, optional
        How long that window lasts.
    best_start : float, optional
        Try each hour from a window's planned start, for less than this many days.
    windows : str or iterable of str, optional
        The names of the windows to assess; by default all. The others are still open, and every clash is listed.
    rng_seed : int or None, default 1
        Seeds the random numbers. None picks a fresh seed.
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
    Maintenance

    Raises
    ------
    InputError
        If an argument is not valid.
    Cancelled
        If it was stopped.

    Examples
    --------
    >>> import fave_core as fave
    >>> result = fave.maintenance(fave.load_scenario("abilene"), "node:ATLA-M5", "2026-03-07T23:00", 4)
    >>> len(result.windows[0].hit)
    22
    """
    if any(part is not None for part in (down, start, hours)):
        scenario = with_new_window(scenario, [down] if isinstance(down, str) else list(down or ()), start, hours)
    is_valid = best_start is None or (math.isfinite(best_start) and 0 < best_start <= MAX_DAYS)
    require(is_valid, f"The best start is sought over {best_start} days. Give days above 0, and at most {MAX_DAYS}.")
    chosen = _chosen(scenario.windows, windows)
    with start_run(rng_seed=rng_seed, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel) as run:
        run.monitor.report("Looking for clashes")
        schedule = Schedule(scenario)
        found = _clashes(run, schedule)
        if not chosen:
            return Maintenance((), found)
        steps = 1 + len(chosen)
        usual = default_estimate(run.part("The usual risk", 0, 1 / steps), scenario, schedule.network).outcome.bounds
        risks = WindowRisks(schedule)
        assessed = []
        for step, number in enumerate(chosen, 1):
            job = schedule.jobs[number]
            part = run.part(f"Window {step:,} of {len(chosen):,}", step / steps, (step + 1) / steps)
            window = _described(schedule, job, scenario.windows[number], risks.of(part, job), usual.value)
            if best_start is not None:
                window = _with_starts(window, try_starts(part, schedule, job, best_start))
            assessed.append(window)
    return Maintenance(tuple(assessed), found)


def clashes(scenario: Scenario, **options: Unpack[RunOptions]) -> tuple[Clash, ...]:
    """Find only the clashes, which takes no sampling."""
    return maintenance(scenario, windows=(), **options).clashes


def _chosen(windows: tuple[Window, ...], names: str | Iterable[str] | None) -> list[int]:
    numbers = {window.name: number for number, window in enumerate(windows)}
    wanted = list(dict.fromkeys(numbers if names is None else [names] if isinstance(names, str) else names))
    for name in wanted:
        require(name in numbers, f"There is no window {name!r}.{suggestion(name, numbers)} Give a window's name.")
    return [numbers[name] for name in wanted]


def _clashes(run: Run, schedule: Schedule) -> tuple[Clash, ...]:
    zone = time_zone(schedule.scenario.time_zone)
    names = np.array([flow.name for flow in schedule.scenario.flows], object)
    return tuple(
        Clash((one.name, other.name), tuple(names[flows]), shared.start.astimezone(zone), shared.end.astimezone(zone))
        for one, other, shared, flows in find_clashes(run, schedule)
    )


def _described(schedule: Schedule, job: Job, window: Window, risk: Risk, usual: Floats) -> WindowRisk:
    names = [flow.name for flow in schedule.scenario.flows]
    elements = schedule.network.elements

    def named(flows: Bits) -> tuple[str, ...]:
        return tuple(compress(names, unpack(flows, len(names))))

    def severity(element: int) -> tuple[float, int, float]:
        flows, demand = risk.exposures[element]
        return float(f"{demand:.10g}"), int(np.bitwise_count(flows).sum()), elements[element].probability

    worst_failure = None
    if risk.exposures:
        worst = max(sorted(risk.exposures, key=lambda element: elements[element].name), key=severity)
        flows, demand = risk.exposures[worst]
        worst_failure = FurtherFailure(plain_names(elements)[worst], named(flows), demand)
    exposed = np.bitwise_or.reduce([risk.hit, *(each.flows for each in risk.exposures.values())])
    bounds = risk.unavailability
    figures = (column.tolist() for column in (bounds.value, bounds.low, bounds.high, usual))
    zone = time_zone(schedule.scenario.time_zone)
    return WindowRisk(
        name=job.name,
        start=job.period.start.astimezone(zone),
        end=job.period.end.astimezone(zone),
        down=window.down,
        hit=named(risk.hit),
        unprotected=named(exposed & ~risk.hit),
        worst_failure=worst_failure,
        unserved=math.fsum(schedule.demands * bounds.value),
        usual_unserved=math.fsum(schedule.demands * usual),
        converged=risk.converged,
        flows=tuple(map(FlowInWindow, names, *figures)),
    )


def _with_starts(window: WindowRisk, tried: Starts) -> WindowRisk:
    moments = [period.start.astimezone(window.start.tzinfo) for period in tried.periods]
    figures = (column.tolist() for column in (tried.added.value, tried.added.low, tried.added.high))
    starts = tuple(map(Start, moments, *figures, map(tuple, tried.clashes)))
    return replace(window, starts=starts, best_start=None if tried.best is None else moments[tried.best])
