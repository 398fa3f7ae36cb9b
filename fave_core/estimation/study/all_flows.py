"""The methods compared by CV, variance reduction and cost, for each flow: the paper's section VI-B."""

import math
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from fave_core.errors import require, whole_number
from fave_core.estimation.estimate import DEFAULT_DEFENSIVE, DEFAULT_METHOD, check_sampling
from fave_core.estimation.exact import Exact
from fave_core.estimation.samplers.distributions import SAMPLERS
from fave_core.estimation.samplers.mixture import Mixture
from fave_core.estimation.seeds.collection import Collection, Outages, collect, collect_all, collect_given
from fave_core.estimation.seeds.store import TooManySeeds
from fave_core.estimation.stopping import Goal, Outcome, run_until_converged
from fave_core.estimation.study import measurement
from fave_core.estimation.study.measurement import Measurement
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.results import Result, as_dicts, as_frame
from fave_core.runtime.arrays import Floats
from fave_core.runtime.compilation_watch import working_clock
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import DEFAULT_RNG_SEED, Run, start_run
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import NetworkUnderTest, Oracle

if TYPE_CHECKING:
    import pandas as pd

PAPER_METHODS = ("mc", *SAMPLERS)
STUDY_METHODS = (*PAPER_METHODS, DEFAULT_METHOD)
STUDY_SAMPLES = 10_000
MEASURED = "measured"
LOWER_BOUND = "lower bound"
NEVER_SEEN = "never seen to fail"
NEVER_FAILS = "never fails"
NO_REFERENCE = "too rare for a reference"


@dataclass(frozen=True, slots=True)
class StudyRow:
    """One method on one flow; see `Study.rows`."""

    method: str
    flow: str
    unavailability: float | None
    cv: float | None
    variance_reduction: float | None
    cost: float | None
    variance: float | None
    seconds: float | None
    reference: float | None
    status: str


@dataclass(frozen=True, slots=True)
class MethodSummary:
    """What 80% of the flows reach or better; None where over a fifth of them have no figure."""

    method: str
    cv: float | None
    variance_reduction: float | None
    cost: float | None
    seconds: float | None
    never_seen: int


@dataclass(frozen=True, repr=False)
class Study(Result):
    """The result of `study`.

    Attributes
    ----------
    rows : tuple
        One for each `method` and `flow`, with its `unavailability` and the `reference` value; the `cv`, `variance`
        and `variance_reduction` of one sample; and the `cost` in states and the `seconds` for 1% at 95%. The
        seconds are at the speed of the study's own samples: a longer run repeats more states, and is quicker. A figure
        that could not be measured is None, and `status` says why.
    refused : dict
        The reason for each method that could not run.
    exact : bool
        Whether the figures are theoretical.
    samples : int
        Samples for each method.
    rng_seed : int
        The seed that gives this result again.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.study(fave.load_scenario("five-node"), ["mc", "seed-vre"], samples=500)
    <Study: mc, seed-vre on 18 flows>
    """

    rows: tuple[StudyRow, ...]
    refused: dict[str, str]
    exact: bool
    samples: int
    rng_seed: int
    _steps: dict[str, list[Outcome]] = field(repr=False, compare=False)

    def comparable(self, method: str) -> list[StudyRow]:
        """Return the rows of `method` for the flows whose reference unavailability is above 0."""
        return [row for row in self.rows if row.method == method and row.reference]

    @property
    def summaries(self) -> tuple[MethodSummary, ...]:
        """For each method, the figures that 80% of the flows reach or better."""
        return tuple(_summarise(method, self.comparable(method)) for method in self._steps)

    def convergence(self, method: str, flow: str) -> list[tuple[int, float, float, float]]:
        """Return the states so far, estimate, low and high of one `method` and `flow`, after each step."""
        index = [row.flow for row in self.rows if row.method == method].index(flow)
        return [
            (step.evaluations, step.bounds.value[index], step.bounds.low[index], step.bounds.high[index])
            for step in self._steps[method]
        ]

    def _summary(self) -> str:
        return f"{', '.join(self._steps)} on {len({row.flow for row in self.rows}):,} flows"

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each method and flow."""
        return as_frame(self.rows, StudyRow)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        settings = {"exact": self.exact, "samples": self.samples, "rng_seed": self.rng_seed, "refused": self.refused}
        return settings | {"summary": as_dicts(self.summaries, MethodSummary), "rows": as_dicts(self.rows, StudyRow)}


def study(
    scenario: Scenario,
    methods: Iterable[str] | None = None,
    *,
    flows: Iterable[str] | None = None,
    samples: int = STUDY_SAMPLES,
    defensive: float = DEFAULT_DEFENSIVE,
    weights: str = "equal",
    exact: bool = False,
    seeds: Outages | None = None,
    seed_slack: int | None = None,
    rng_seed: int | None = DEFAULT_RNG_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Study:
    """Measure the estimation methods against an accurate reference.

    Parameters
    ----------
    scenario : Scenario
        The network and its flows.
    methods : iterable of str, optional
        By default "mc", "is", "seed-zv", "seed-bre", "seed-vre" and "seed-vre-plus".
    flows : iterable of str, optional
        The names of the flows to measure, and to mix the samplers over; by default all.
    samples : int, default 10000
        Samples for each method.
    defensive : float, default 0.1
        The share of samples that can reach any state. With 0 the samplers are the paper's own.
    weights : {"equal", "learned"}, default "equal"
        The weights of the flows in the mixture.
    exact : bool, default False
        Give theoretical values, over every state. For up to 24 risks.
    seeds : sequence of sequences of str, optional
        Use only the SEEDs inside these sets of risks.
    seed_slack : int, optional
        Use only the SEEDs with at most this many more risks than the flow's smallest.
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
    Study

    Raises
    ------
    InputError
        If an argument is not valid.
    Cancelled
        If it is cancelled.

    Examples
    --------
    >>> import fave_core as fave
    >>> result = fave.study(fave.load_scenario("five-node"), ["is"], flows=["4 to 3"], exact=True, defensive=0)
    >>> round(result.rows[0].cv, 3)
    2.638
    """
    chosen = list(dict.fromkeys([methods] if isinstance(methods, str) else methods or STUDY_METHODS))
    samples = whole_number(samples, "The number of samples")
    seed_slack = None if seed_slack is None else whole_number(seed_slack, "The SEED slack")
    check_sampling(STUDY_METHODS, chosen, samples, defensive, weights)
    require(seeds is None or seed_slack is None, "Give either a SEED set or a SEED slack, not both.")
    indices = flow_indices(scenario, flows)
    names = [scenario.flows[index].name for index in indices]
    oracle = Oracle(NetworkUnderTest.of(scenario, indices))
    rows: list[StudyRow] = []
    refused: dict[str, str] = {}
    steps: dict[str, list[Outcome]] = {}
    with start_run(rng_seed=rng_seed, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel) as run:
        reference = _reference(
            run.independent(len(STUDY_METHODS)).part("Working out the reference", 0, 0.2), oracle, exact
        )

        @cache
        def collection() -> tuple[Collection, float]:
            started = working_clock()
            quiet = run.part("Collecting SEEDs", 0.2, 0.2)
            if seeds is not None:
                return collect_given(quiet, oracle, seeds), working_clock() - started
            found = collect_all(quiet, oracle) if exact else collect(quiet, oracle)
            return found if seed_slack is None else found.with_slack(seed_slack), working_clock() - started

        def measure(part: Run, method: str) -> Measurement:
            if method == "mc":
                return measurement.measure_monte_carlo(part, oracle, reference.value, samples)
            if method == DEFAULT_METHOD:
                return measurement.measure_plus(part, oracle, reference.value)
            found, seconds = collection()
            started = working_clock()
            mixture = Mixture(part, method, found, defensive)
            seconds += working_clock() - started
            learn = weights == "learned"
            return measurement.measure_mixture(part, mixture, reference, samples, seconds, learn=learn, exact=exact)

        for number, method in enumerate(chosen if names else []):
            span = (0.2 + 0.8 * number / len(chosen), 0.2 + 0.8 * (number + 1) / len(chosen))
            try:
                found = measure(
                    run.independent(STUDY_METHODS.index(method)).part(f"Measuring the method {method!r}", *span), method
                )
            except TooManySeeds as refusal:
                refused[method] = str(refusal)
                continue
            rows += _rows(method, names, reference.value, found)
            steps[method] = found.steps
            so_far = Study(tuple(rows), dict(refused), exact, samples, run.rng_seed, dict(steps))
            run.monitor.report(f"Measured {method}", span[1], so_far)
        return Study(tuple(rows), refused, exact, samples, run.rng_seed, steps)


def _reference(run: Run, oracle: Oracle, exact: bool) -> Bounds:
    if not exact:
        return measurement.reference_values(run, oracle)
    outcome = run_until_converged(run, Exact(oracle), Goal(0.0, 0.0, np.ones(oracle.flow_count)))
    run.monitor.check()
    return outcome.bounds


def _rows(method: str, names: list[str], reference: Floats, found: Measurement) -> Iterable[StudyRow]:
    for name, truth, mean, variance in zip(
        names, reference.tolist(), found.mean.tolist(), found.variance.tolist(), strict=True
    ):
        known = None if math.isnan(truth) else truth
        if not known or not mean:
            status = NO_REFERENCE if known is None else NEVER_SEEN if known else NEVER_FAILS
            shown = mean if mean > 0 or known == 0 else None
            yield StudyRow(method, name, shown, None, None, None, None, None, known, status)
            continue
        samples = measurement.samples_for_one_percent(variance, truth)
        # No number of samples brings an estimate within 1% if it is a lower bound, and more than 1% low.
        reachable = not found.lower_bound or truth - mean <= measurement.COST_PRECISION * truth
        yield StudyRow(
            method=method,
            flow=name,
            unavailability=mean,
            cv=math.sqrt(variance) / truth,
            variance_reduction=truth * (1 - truth) / variance if variance else math.inf,
            cost=found.setup + samples if reachable else None,
            variance=variance,
            seconds=found.setup_seconds + samples * found.seconds_per_sample if reachable else None,
            reference=truth,
            status=LOWER_BOUND if found.lower_bound else MEASURED,
        )


def _summarise(method: str, rows: list[StudyRow]) -> MethodSummary:
    def reached(figure: str, *, higher_is_better: bool = False) -> float | None:
        values = sorted((v for row in rows if (v := getattr(row, figure)) is not None), reverse=higher_is_better)
        needed = math.ceil(0.8 * len(rows))
        return values[needed - 1] if 0 < needed <= len(values) else None

    reduction = reached("variance_reduction", higher_is_better=True)
    never_seen = [row.status for row in rows].count(NEVER_SEEN)
    return MethodSummary(method, reached("cv"), reduction, reached("cost"), reached("seconds"), never_seen)
