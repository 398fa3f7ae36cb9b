"""Each flow's availability, by any method."""

import math
import threading
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fave_core.errors import Cancelled, InputError, require, suggestion, whole_number
from fave_core.estimation.default_estimate import DefaultEstimate, keep_default_estimate
from fave_core.estimation.estimator import Estimator
from fave_core.estimation.exact import Exact
from fave_core.estimation.monte_carlo import MonteCarlo
from fave_core.estimation.samplers.distributions import SAMPLERS
from fave_core.estimation.samplers.mixture import ImportanceSampling, Mixture
from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.seeds.collection import Outages, collect
from fave_core.estimation.stopping import (
    ACHIEVED,
    DEFAULT_PRECISION,
    UNDECIDED,
    UNREACHED,
    VERDICT_LABELS,
    Goal,
    Outcome,
    convergence_steps,
)
from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.results import Result, as_dicts, as_frame
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import DEFAULT_RNG_SEED, Run, start_run
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import NetworkUnderTest, Oracle

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_METHOD = "seed-vre-plus"
DEFAULT_DEFENSIVE = 0.1
ESTIMATORS: dict[str, type[Estimator]] = {DEFAULT_METHOD: SeedVrePlus, "exact": Exact, "mc": MonteCarlo}
METHODS = (*ESTIMATORS, *SAMPLERS)
WEIGHTINGS = ("equal", "learned")
# Results so far are reported this far apart, so that making their rows takes under a tenth of the time.
MIN_SECONDS_BETWEEN_PARTIALS = 0.2
SECONDS_PER_FLOW_SHOWN = 1.5e-5


@dataclass(frozen=True, slots=True)
class FlowEstimate:
    """One flow's unavailability and verdict.

    Attributes
    ----------
    name : str
        The flow's name.
    unavailability : float
        The share of time in which it is not served.
    low, high : float
        The 95% interval of the unavailability.
    verdict : {"achieved", "unreached", "undecided"}
        Undecided while the target lies within the interval.
    availability_target : float
        The availability promised.

    Examples
    --------
    >>> import fave_core as fave
    >>> [flow] = fave.estimate(fave.load_scenario("five-node"), flows=["4 to 3"]).flows
    >>> f"{flow.unavailability:.2e}", flow.verdict
    ('1.39e-06', 'achieved')
    """

    name: str
    unavailability: float
    low: float
    high: float
    verdict: str
    availability_target: float


@dataclass(frozen=True, slots=True)
class ConvergenceStep:
    """An estimate after one step; see `Estimate.convergence`."""

    evaluations: int
    median_error: float
    widest_error: float
    verdicts: Counter[str]

    @staticmethod
    def of(outcome: Outcome, goal: Goal) -> "ConvergenceStep":
        errors = outcome.bounds.half_width / replace(goal, precision=1.0).tolerance(outcome.bounds)
        verdicts = goal.verdict_counts(outcome.bounds)
        return ConvergenceStep(outcome.evaluations, float(np.median(errors)), float(errors.max()), verdicts)


@dataclass(frozen=True, repr=False)
class Estimate(Result):
    """The result of `estimate`.

    Attributes
    ----------
    method : str
        The method used.
    flows : tuple of FlowEstimate
        In the scenario's order, or in the order asked for.
    evaluations : int
        The number of states routed. For "mc" and the paper's samplers each sample counts, though repeats of a state
        are routed only once.
    seconds : float
        The time taken.
    converged : bool
        Whether it reached the precision asked for. If not, the intervals are valid but wider.
    exact : bool
        Whether every state was routed.
    lower_bound : bool
        Whether the unavailabilities may be too low: a partial SEED set with no defensive share.
    rng_seed : int
        The seed that gives this result again.
    convergence : tuple
        After each step: the `evaluations` so far, the flows' `median_error` and `widest_error` (half-widths, measured
        as `precision` is), and the count of each of the `verdicts`. It is not in the JSON.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.estimate(fave.load_scenario("abilene"))
    <Estimate: 101 achieved, 31 unreached, 0 undecided; seed-vre-plus, converged>
    """

    method: str
    flows: tuple[FlowEstimate, ...]
    evaluations: int
    seconds: float
    converged: bool
    exact: bool
    lower_bound: bool
    rng_seed: int
    convergence: tuple[ConvergenceStep, ...] = field(default=(), compare=False)

    def count(self, verdict: str) -> int:
        """Count the flows with a verdict.

        Parameters
        ----------
        verdict : str
            "achieved", "unreached" or "undecided"; or the dashboard's "met", "missed" or "too close to call".

        Returns
        -------
        int
        """
        known = {
            **{name: name for name in VERDICT_LABELS},
            **{label.lower(): name for name, label in VERDICT_LABELS.items()},
        }
        word = str(verdict).strip().lower()
        if word not in known:
            raise InputError(f"There is no verdict {verdict!r}.{suggestion(word, known)} Use: {', '.join(known)}.")
        return self._verdicts[known[word]]

    @cached_property
    def _verdicts(self) -> Counter[str]:
        return Counter(flow.verdict for flow in self.flows)

    @property
    def feasible(self) -> bool | None:
        """True if every target is achieved, False if any is unreached, and otherwise None."""
        return False if self.count(UNREACHED) else None if self.count(UNDECIDED) else True

    def _summary(self) -> str:
        counts = ", ".join(f"{self.count(verdict):,} {verdict}" for verdict in VERDICT_LABELS)
        return f"{counts}; {self.method}, {'converged' if self.converged else 'not converged'}"

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each flow."""
        return as_frame(self.flows, FlowEstimate)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        summary = {
            each.name: getattr(self, each.name) for each in fields(self) if each.name not in ("flows", "convergence")
        }
        counts = {"targets_met": self.count(ACHIEVED), "targets_undecided": self.count(UNDECIDED)}
        return {**summary, "feasible": self.feasible, **counts, "flows": as_dicts(self.flows, FlowEstimate)}


def estimate(
    scenario: Scenario,
    method: str = DEFAULT_METHOD,
    *,
    precision: float = DEFAULT_PRECISION,
    samples: int | None = None,
    time_limit: float | None = None,
    flows: Iterable[str] | None = None,
    defensive: float = DEFAULT_DEFENSIVE,
    weights: str = "equal",
    outages: Outages = (),
    rng_seed: int | None = DEFAULT_RNG_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Estimate:
    """Estimate each flow's unavailability, and judge it against the flow's target.

    Parameters
    ----------
    scenario : Scenario
        The network and its flows.
    method : str, default "seed-vre-plus"
        Or "exact", "mc", or one of the paper's samplers: "is", "seed-zv", "seed-bre" and "seed-vre".
    precision : float, default 0.01
        The half-width wanted for each 95% interval, as a share of the estimate, or of a tenth of the downtime that
        the target allows if that is more.
    samples : int, optional
        For the default method, the most states to route. For "mc" and the paper's samplers, the number to draw.
        "exact" ignores it.
    time_limit : float, optional
        Seconds after which it returns the estimate so far.
    flows : iterable of str, optional
        The names of the flows to estimate; by default all. The others still compete for capacity.
    defensive : float, default 0.1
        For the paper's samplers: the share of samples that can reach any state. Other methods ignore it.
    weights : {"equal", "learned"}, default "equal"
        For the paper's samplers: the weights of the flows in their mixture. Other methods ignore it.
    outages : sequence of sequences of str, optional
        For the paper's samplers: sets of risks, such as past outages, to look for SEEDs in. Other methods refuse it.
    rng_seed : int or None, default 1
        Seeds the random numbers. The same seed gives the same result for any number of workers. None picks a fresh one.
    workers : int, optional
        Threads to use; by default one for each core.
    scheduler : str, optional
        The address of a Dask scheduler to route states on.
    progress : callable, optional
        Called with a `Progress` from time to time. Now and then its `partial` is the `Estimate` so far.
    cancel : threading.Event, optional
        Set it from another thread to stop the work.

    Returns
    -------
    Estimate
        If cancelled or out of time, the estimate so far, with `converged=False`.

    Raises
    ------
    InputError
        If an argument is not valid.

    Notes
    -----
    The default method is stratified sampling with each flow's SEEDs (minimal cut sets) as a control variate. SEEDs
    and the four samplers are from Liu and Lui, "FAVE: A fast and efficient network Flow AVailability Estimation
    method with bounded relative error".

    Examples
    --------
    >>> import fave_core as fave
    >>> result = fave.estimate(fave.load_scenario("abilene"))
    >>> result.count("achieved"), result.feasible
    (101, False)
    """
    samples = None if samples is None else whole_number(samples, "The number of samples")
    check_sampling(METHODS, [method], samples, defensive, weights)
    check_precision(precision)
    require(time_limit is None or time_limit > 0, f"The time limit is {time_limit}. Give seconds, above 0.")
    require(not outages or method in SAMPLERS, f"Past outages start the SEEDs of {', '.join(SAMPLERS)}. Choose one.")
    chosen = flow_indices(scenario, flows)
    started = time.perf_counter()
    rows = [scenario.flows[index] for index in chosen]
    goal = Goal.for_flows(rows, precision)
    with start_run(
        time_limit=time_limit, rng_seed=rng_seed, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel
    ) as run:
        run.monitor.report("Routing with no failure")
        oracle = Oracle(NetworkUnderTest.of(scenario, chosen))
        estimator = _start(run, oracle, method, defensive, weights, outages)
        fixed = samples is not None and method in (*SAMPLERS, "mc")
        budget = None if samples is None or method == "exact" else samples + estimator.evaluations
        # A fixed number of samples is drawn whatever the precision, so it gets a goal that is never met.
        last_shown = -math.inf
        steps: tuple[ConvergenceStep, ...] = ()
        for outcome in convergence_steps(run, estimator, replace(goal, precision=0.0) if fixed else goal, budget):
            if outcome.evaluations and rows:
                steps += (ConvergenceStep.of(outcome, goal),)
            is_due = time.perf_counter() - last_shown > MIN_SECONDS_BETWEEN_PARTIALS + SECONDS_PER_FLOW_SHOWN * len(
                rows
            )
            if progress and outcome.evaluations and not outcome.converged and is_due:
                so_far = replace(describe(run, method, estimator, rows, outcome, started), convergence=steps)
                run.monitor.report(f"Estimating: {outcome.evaluations:,} failure states", outcome.fraction_done, so_far)
                last_shown = time.perf_counter()
        has_default_settings = (method, precision) == (DEFAULT_METHOD, DEFAULT_PRECISION) and all(
            limit is None for limit in (samples, time_limit, flows)
        )
        if has_default_settings and not run.monitor.cancelled:
            keep_default_estimate(scenario, run.rng_seed, DefaultEstimate(outcome, estimator.exact))
        if fixed:
            outcome = replace(outcome, converged=outcome.evaluations == budget and goal.is_precise(outcome.bounds))
        return replace(describe(run, method, estimator, rows, outcome, started), convergence=steps)


def _start(run: Run, oracle: Oracle, method: str, defensive: float, weights: str, outages: Outages) -> Estimator:
    if method in ESTIMATORS:
        return ESTIMATORS[method](oracle)
    try:
        estimator = ImportanceSampling(Mixture(run, method, collect(run, oracle, outages), defensive))
        if weights == "learned":
            estimator.learn_weights(run)
    except Cancelled:
        return MonteCarlo(oracle)  # Stopped before any sample, so all that can be said is "between 0 and 1".
    return estimator


def describe(
    run: Run, method: str, estimator: Estimator, flows: Sequence[Flow], outcome: Outcome, started: float
) -> Estimate:
    return Estimate(
        method=method,
        flows=flow_estimates(flows, outcome.bounds),
        evaluations=outcome.evaluations,
        seconds=time.perf_counter() - started,
        converged=outcome.converged,
        exact=estimator.exact,
        lower_bound=estimator.lower_bound,
        rng_seed=run.rng_seed,
    )


def flow_estimates(flows: Sequence[Flow], bounds: Bounds) -> tuple[FlowEstimate, ...]:
    names = [flow.name for flow in flows]
    targets = [flow.availability_target for flow in flows]
    figures = (column.tolist() for column in (bounds.value, bounds.low, bounds.high))
    return tuple(map(FlowEstimate, names, *figures, Goal.for_targets(targets).verdicts(bounds), targets))


def check_precision(precision: float) -> None:
    require(
        math.isfinite(precision) and 0 < precision <= 1, f"The precision is {precision}. Give a share such as 0.01."
    )


def check_sampling(
    known: Sequence[str], methods: Iterable[str], samples: int | None, defensive: float, weights: str
) -> None:
    for method in methods:
        if method not in known:
            raise InputError(f"There is no method {method!r}.{suggestion(method, known)} Use: {', '.join(known)}.")
    require(samples is None or 0 < samples < 10**15, f"There are {samples} samples. Give a whole number above 0.")
    require(0 <= defensive <= 1, f"The defensive share is {defensive}. Give a share from 0 to 1, such as 0.1.")
    require(weights in WEIGHTINGS, f"There are no {weights!r} weights. Use equal or learned.")
