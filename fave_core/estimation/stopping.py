"""The stopping rule."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

import numpy as np

from fave_core.errors import Cancelled
from fave_core.estimation.estimator import NO_LIMIT, Estimator
from fave_core.estimation.intervals import Bounds
from fave_core.estimation.ties import Ties
from fave_core.model.rules import TOLERANCE
from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.workers import Run

ACHIEVED, UNREACHED, UNDECIDED = "achieved", "unreached", "undecided"
VERDICT_LABELS = {ACHIEVED: "Met", UNREACHED: "Missed", UNDECIDED: "Too close to call"}
DEFAULT_PRECISION = 0.01
MIN_STATES_FOR_VERDICTS = 50_000


@lru_cache(maxsize=1024)
def allowed_unavailability(target: float) -> float:
    """In decimal, and with a little slack, so that one link at 1e-4 meets 99.99%."""
    return float(1 - Decimal(repr(float(target)))) * (1 + TOLERANCE)


@dataclass(frozen=True)
class Goal:
    """Half-widths of at most `precision * max(estimate, floor)`, and a verdict against `allowed`.

    An `allowed` of 1 asks for no verdict. A flow marked `verdict_only` needs no precision while it is far from its
    target: far enough that looking again and again does not end in a wrong verdict.
    """

    precision: Floats | float
    floor: Floats | float
    allowed: Floats
    verdict_only: Bools | bool = False

    @staticmethod
    def for_targets(
        targets: Iterable[float], precision: float = DEFAULT_PRECISION, verdict_only: Bools | bool = False
    ) -> "Goal":
        allowed = np.fromiter(map(allowed_unavailability, targets), np.float64)
        return Goal(precision, allowed / (10 * (1 + TOLERANCE)), allowed, verdict_only)

    def tolerance(self, bounds: Bounds) -> Floats:
        by_precision = self.precision * np.maximum(np.maximum(bounds.value, self.floor), 1e-290)
        return np.maximum(by_precision, self.verdict_only * np.abs(bounds.value - self.allowed) / 2.5)

    def is_precise(self, bounds: Bounds) -> bool:
        return bool(np.all(bounds.half_width <= self.tolerance(bounds)))

    def undecided(self, bounds: Bounds) -> Bools:
        return (bounds.low <= self.allowed) & (bounds.high > self.allowed)

    def verdicts(self, bounds: Bounds) -> list[str]:
        decided = np.where(bounds.high <= self.allowed, ACHIEVED, UNREACHED)
        return np.where(self.undecided(bounds), UNDECIDED, decided).tolist()


@dataclass(frozen=True)
class Outcome:
    bounds: Bounds
    evaluations: int
    converged: bool


def run_until_converged(run: Run, estimator: Estimator, goal: Goal, budget: int | None = None) -> Outcome:
    """Improve the estimate until it meets the goal, spends the budget, or is stopped."""
    *_, last = convergence_steps(run, estimator, goal, budget)
    return last


def convergence_steps(run: Run, estimator: Estimator, goal: Goal, budget: int | None = None) -> Iterator[Outcome]:
    """The outcome after each step; at least one."""
    budget = budget or (estimator.default_budget if run.monitor.deadline == np.inf else NO_LIMIT)
    ties, stopped, shown = Ties(estimator.oracle, goal.allowed), False, 0.0
    while True:
        bounds = estimator.bounds()
        if not stopped:
            ties.try_to_prove(bounds, goal.undecided(bounds))
        bounds = ties.with_proven_values(bounds)
        precise, undecided = goal.is_precise(bounds), goal.undecided(bounds)
        started = estimator.evaluations > 0
        if precise and started:
            budget = min(budget, max(2 * estimator.evaluations, MIN_STATES_FOR_VERDICTS))
        yield Outcome(bounds, estimator.evaluations, precise and (not stopped or estimator.exact))
        at_end = stopped or estimator.exact or estimator.exhausted or estimator.evaluations >= budget
        if at_end or (precise and not undecided.any() and (started or not len(undecided))):
            return
        wanted, width = goal.tolerance(bounds), bounds.half_width
        if precise:
            gap = np.clip(0.8 * np.abs(bounds.value - goal.allowed), 0.7 * width, 0.85 * width)
            wanted = np.where(undecided, gap, np.maximum(wanted, 2 * width))
        stopped, wanted = True, np.where(ties.proved, np.inf, wanted)
        with suppress(Cancelled):
            for done in estimator.advance(run, wanted, wanted < width, budget):
                shown = max(shown, done, estimator.evaluations / budget, run.monitor.time_spent)
                run.monitor.report(f"Estimating: {estimator.evaluations:,} states routed", shown)
            stopped = False
