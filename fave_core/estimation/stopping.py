"""The stopping rule: how precise an estimate must be, and the verdicts that its intervals give.

An estimator is advanced step by step until every flow's half-width is within the precision asked for. If a verdict
is then still undecided, it goes on for a limited while. Invariant: the intervals after every step are valid, so a run
may be cancelled at any time.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

import numpy as np

from fave_core.errors import Cancelled
from fave_core.estimation.estimator import NO_LIMIT, Estimator
from fave_core.model.rows import Flow
from fave_core.model.rules import TOLERANCE
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import Oracle

ACHIEVED = "achieved"
UNREACHED = "unreached"
UNDECIDED = "undecided"
VERDICTS = (ACHIEVED, UNREACHED, UNDECIDED)
VERDICT_LABELS = {ACHIEVED: "Met", UNREACHED: "Missed", UNDECIDED: "Too close to call"}
DEFAULT_PRECISION = 0.01
# Once precise, a run goes on for undecided verdicts up to twice its work so far, and at least up to this.
MIN_STATES_FOR_VERDICTS = 50_000
# Where that is slow, it goes on for about this much routing, or this share of its work so far if that is more.
MAX_VERDICT_SECONDS = 0.5
MIN_VERDICT_SHARE = 0.1
# Below a tenth of the downtime allowed, more relative precision would tell a planner nothing.
FLOOR_DIVISOR = 10
# Where only a verdict is wanted, the target must lie this many half-widths away: about five standard errors, so that
# looking again after every step does not end in a wrong verdict.
VERDICT_MARGIN = 2.5
# For the same reason, such a flow that is precise and yet this close to its target goes on like an undecided one.
CLOSE_CALL_MARGIN = 1.4
# Proving a tie takes about a millisecond, so one step tries no more than this many.
MAX_TIES_TRIED = 200
# A flow whose estimate is further than this share from its target is no tie.
MAX_TIE_GAP = 1e-3


@lru_cache(maxsize=1024)
def allowed_unavailability(target: float) -> float:
    """In decimal, and with a little slack, so that one link at 1e-4 meets 99.99%."""
    return float(1 - Decimal(repr(float(target)))) * (1 + TOLERANCE)


@dataclass(frozen=True)
class Goal:
    """Half-widths of at most `precision * max(estimate, floor)`, and a verdict against `allowed`.

    An `allowed` of 1 asks for no verdict. A flow marked `verdict_only` needs no precision while it is far from its
    target.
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
        return Goal(precision, allowed / (FLOOR_DIVISOR * (1 + TOLERANCE)), allowed, verdict_only)

    @staticmethod
    def for_flows(
        flows: Iterable[Flow], precision: float = DEFAULT_PRECISION, verdict_only: Bools | bool = False
    ) -> "Goal":
        return Goal.for_targets((flow.availability_target for flow in flows), precision, verdict_only)

    def tolerance(self, bounds: Bounds) -> Floats:
        by_precision = self.precision * np.maximum(np.maximum(bounds.value, self.floor), 1e-290)
        return np.maximum(by_precision, self.verdict_only * np.abs(bounds.value - self.allowed) / VERDICT_MARGIN)

    def is_precise(self, bounds: Bounds) -> bool:
        return bool(np.all(bounds.half_width <= self.tolerance(bounds)))

    def undecided(self, bounds: Bounds) -> Bools:
        return (bounds.low <= self.allowed) & (bounds.high > self.allowed)

    def close_calls(self, bounds: Bounds) -> Bools:
        beyond = np.where(self.verdict_only, CLOSE_CALL_MARGIN - 1, 0.0)
        value, low, high = bounds.value, bounds.low, bounds.high
        return self.undecided(Bounds(value, low - beyond * (value - low), high + beyond * (high - value)))

    def verdicts(self, bounds: Bounds) -> list[str]:
        return np.array(VERDICTS, object)[self._verdict_numbers(bounds)].tolist()

    def verdict_counts(self, bounds: Bounds) -> Counter[str]:
        return Counter(dict(zip(VERDICTS, np.bincount(self._verdict_numbers(bounds)).tolist(), strict=False)))

    def _verdict_numbers(self, bounds: Bounds) -> Integers:
        return np.where(self.undecided(bounds), 2, bounds.high > self.allowed)


class Ties:
    """Exact answers for flows that sit exactly on their target, which no interval can decide.

    A customer behind one link at 1e-4 meets 99.99% only if nothing else can ever fail the flow. Sampling cannot show
    that, so the oracle is asked for a proof, once for each undecided flow that is allowed just one risk's downtime.
    """

    def __init__(self, oracle: Oracle, allowed: Floats) -> None:
        self._oracle = oracle
        self._allowed = allowed
        self._values = np.full(oracle.flow_count, np.nan)
        self._untried = np.isin(allowed, oracle.probabilities * (1 + TOLERANCE))

    @property
    def proved(self) -> Bools:
        return ~np.isnan(self._values)

    def try_to_prove(self, bounds: Bounds, undecided: Bools) -> None:
        close = np.abs(bounds.value - self._allowed) < self._allowed * MAX_TIE_GAP
        flows = np.flatnonzero(self._untried & undecided & close)[:MAX_TIES_TRIED]
        self._untried[flows] = False
        self._values[flows] = self._oracle.proven_unavailabilities(flows)

    def with_proven_values(self, bounds: Bounds) -> Bounds:
        return bounds.unless(self.proved, Bounds.exactly(self._values))


@dataclass(frozen=True)
class Outcome:
    bounds: Bounds
    evaluations: int
    converged: bool
    fraction_done: float


def run_until_converged(run: Run, estimator: Estimator, goal: Goal, budget: int | None = None) -> Outcome:
    """Improve the estimate until it meets the goal, spends the budget, or is stopped."""
    *_, last = convergence_steps(run, estimator, goal, budget)
    return last


def convergence_steps(run: Run, estimator: Estimator, goal: Goal, budget: int | None = None) -> Iterator[Outcome]:
    """The outcome after each step; at least one."""
    has_own_limit = bool(budget) or run.monitor.deadline < np.inf
    budget = budget or NO_LIMIT
    ties = Ties(estimator.oracle, goal.allowed)
    cut_short = False
    fraction_done = 0.0
    while True:
        if not has_own_limit:  # A sampler learns only as it goes how many samples it can afford.
            budget = min(budget, estimator.default_budget)
        bounds = estimator.bounds()
        if not cut_short:
            ties.try_to_prove(bounds, goal.undecided(bounds))
        bounds = ties.with_proven_values(bounds)
        precise = goal.is_precise(bounds)
        started = estimator.evaluations > 0
        if precise and started:
            budget = min(budget, _verdict_budget(estimator))
        yield Outcome(bounds, estimator.evaluations, precise and (not cut_short or estimator.exact), fraction_done)

        cannot_go_on = cut_short or estimator.exact or estimator.exhausted or estimator.evaluations >= budget
        goal_met = precise and not goal.close_calls(bounds).any() and (started or not len(goal.allowed))
        if cannot_go_on or goal_met:
            return
        wanted = np.where(ties.proved, np.inf, _next_half_widths(goal, bounds))
        try:
            for done in estimator.advance(run, wanted, wanted < bounds.half_width, budget):
                fraction_done = max(fraction_done, done, estimator.evaluations / budget, run.monitor.time_spent)
                run.monitor.report(f"Estimating: {estimator.evaluations:,} failure states", fraction_done)
        except Cancelled:
            cut_short = True  # Go round once more, for the intervals that the work so far gives.


def _verdict_budget(estimator: Estimator) -> int:
    spent = estimator.evaluations
    affordable = int(MAX_VERDICT_SECONDS / estimator.oracle.state_cost)
    wanted = max(2 * spent, MIN_STATES_FOR_VERDICTS)
    return min(wanted, spent + max(affordable, int(MIN_VERDICT_SHARE * spent)))


def _next_half_widths(goal: Goal, bounds: Bounds) -> Floats:
    """First the precision asked for. After that only the undecided flows are narrowed."""
    wanted = goal.tolerance(bounds)
    width = bounds.half_width
    if not goal.is_precise(bounds):
        return wanted
    # Aim just inside the gap to the target, but in small steps, since the estimate moves as it narrows.
    inside_gap = np.clip(0.8 * np.abs(bounds.value - goal.allowed), 0.7 * width, 0.85 * width)
    return np.where(goal.close_calls(bounds), inside_gap, np.maximum(wanted, 2 * width))
