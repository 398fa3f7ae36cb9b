"""The methods compared by CV, variance reduction and cost, for each flow: the paper's section VI-B."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from fave_core.errors import require, whole_number
from fave_core.estimation.estimate import DEFAULT_DEFENSIVE, DEFAULT_METHOD, check_sampling
from fave_core.estimation.exact import Exact
from fave_core.estimation.intervals import Bounds
from fave_core.estimation.oracle import Oracle, Subject
from fave_core.estimation.samplers.distributions import SAMPLERS
from fave_core.estimation.samplers.mixture import Mixture
from fave_core.estimation.seeds.collection import Collection, Outages, collect, collect_all, collect_given
from fave_core.estimation.seeds.store import TooManySeeds
from fave_core.estimation.stopping import Goal, Outcome, run_until_converged
from fave_core.estimation.study import measurement
from fave_core.estimation.study.measurement import Measurement
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.results import as_dicts, as_frame
from fave_core.runtime.arrays import Floats
from fave_core.runtime.compilation_watch import working_clock
from fave_core.runtime.workers import Run, RunOptions, start_run

if TYPE_CHECKING:
    import pandas as pd

PAPER_METHODS = ("mc", *SAMPLERS)
STUDY_METHODS = (*PAPER_METHODS, DEFAULT_METHOD)
STUDY_SAMPLES = 10_000
MEASURED, LOWER_BOUND, NEVER_SEEN, NEVER_FAILS, NO_REFERENCE = (
    "measured",
    "lower bound",
    "never seen to fail",
    "never fails",
    "too rare for a reference",
)


@dataclass(frozen=True, slots=True)
class StudyRow:
    """`cv` and `variance` are for one sample. `cost` and `seconds` are for 1% at 95%, SEED collection included.
    A figure that could not be measured is None, and `status` says why."""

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


@dataclass(frozen=True)
class Study:
    """`refused` gives the reason for each method that could not run."""

    rows: tuple[StudyRow, ...]
    refused: dict[str, str]
    exact: bool
    samples: int
    rng_seed: int
    _steps: dict[str, list[Outcome]] = field(repr=False, compare=False)

    def comparable(self, method: str) -> list[StudyRow]:
        """The method's rows for the flows that have a reference above 0."""
        return [row for row in self.rows if row.method == method and row.reference]

    @property
    def summaries(self) -> tuple[MethodSummary, ...]:
        return tuple(_summarise(method, self.comparable(method)) for method in self._steps)

    def convergence(self, method: str, flow: str) -> list[tuple[int, float, float, float]]:
        """States routed, estimate, low and high, after each step."""
        index = [row.flow for row in self.rows if row.method == method].index(flow)
        return [
            (step.evaluations, step.bounds.value[index], step.bounds.low[index], step.bounds.high[index])
            for step in self._steps[method]
        ]

    def to_frame(self) -> "pd.DataFrame":
        return as_frame(self.rows, StudyRow)

    def to_dict(self) -> dict[str, Any]:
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
    **options: Unpack[RunOptions],
) -> Study:
    """Measure methods against an accurate reference. The mixture is over the chosen flows.

    `exact` gives theoretical values over every state. `seeds` (sets of risks) or `seed_slack` makes the SEED set
    partial.

    >>> import fave_core as fave
    >>> result = study(fave.load_scenario("five-node"), ["is"], flows=["4 to 3"], exact=True, defensive=0)
    >>> round(result.rows[0].cv, 3)
    2.638
    """
    chosen = list(dict.fromkeys([methods] if isinstance(methods, str) else methods or STUDY_METHODS))
    samples = whole_number(samples, "The number of samples")
    seed_slack = None if seed_slack is None else whole_number(seed_slack, "The SEED slack")
    check_sampling(STUDY_METHODS, chosen, samples, defensive, weights)
    require(seeds is None or seed_slack is None, "Give either a SEED set or a SEED slack, not both.")
    indices = flow_indices(scenario, flows)
    names, oracle = [scenario.flows[index].name for index in indices], Oracle(Subject.of(scenario, indices))
    rows, refused, steps = list[StudyRow](), dict[str, str](), dict[str, list[Outcome]]()
    with start_run(**options) as run:
        reference = _reference(
            run.independent(len(STUDY_METHODS)).part("Working out the reference", 0, 0.2), oracle, exact
        )

        @cache
        def collection() -> tuple[Collection, float]:
            started, quiet = working_clock(), run.part("Collecting SEEDs", 0.2, 0.2)
            if seeds is not None:
                return collect_given(quiet, oracle, seeds), working_clock() - started
            found = collect_all(quiet, oracle) if exact else collect(quiet, oracle)
            return found if seed_slack is None else found.with_slack(seed_slack), working_clock() - started

        def measure(part: Run, method: str) -> Measurement:
            if method == "mc":
                return measurement.measure_monte_carlo(part, oracle, reference.value, samples)
            if method == DEFAULT_METHOD:
                return measurement.measure_plus(part, oracle, reference.value)
            (found, seconds), started = collection(), working_clock()
            mixture = Mixture(part, method, found, defensive)
            seconds += working_clock() - started
            learn = weights == "learned"
            return measurement.measure_mixture(part, mixture, reference, samples, seconds, learn=learn, exact=exact)

        for number, method in enumerate(chosen if names else []):
            span = (0.2 + 0.8 * number / len(chosen), 0.2 + 0.8 * (number + 1) / len(chosen))
            try:
                found = measure(run.independent(STUDY_METHODS.index(method)).part(f"Measuring {method}", *span), method)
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

    reduction, never_seen = (
        reached("variance_reduction", higher_is_better=True),
        [row.status for row in rows].count(NEVER_SEEN),
    )
    return MethodSummary(method, reached("cv"), reduction, reached("cost"), reached("seconds"), never_seen)
