"""One method measured against a reference: its mean and one-run variance for each flow, and what it costs."""

from dataclasses import dataclass, field, replace

import numpy as np

from fave_core.estimation.exact import count_states, numbered_states, state_probabilities
from fave_core.estimation.monte_carlo import MonteCarlo
from fave_core.estimation.samplers.mixture import ImportanceSampling, Mixture
from fave_core.estimation.samplers.sample_mean import SampleMean
from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.seeds.by_slot import route_merged
from fave_core.estimation.stopping import Goal, Outcome, convergence_steps, run_until_converged
from fave_core.runtime.arrays import Floats
from fave_core.runtime.compilation_watch import working_clock
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Z_95, Bounds
from fave_core.states.oracle import Oracle

COST_PRECISION = 0.01
# Five times finer than what it measures.
REFERENCE_PRECISION = 0.002
# A reference known no better than this measures nothing.
MAX_REFERENCE_ERROR = 0.1
# Small, so that the chart of convergence starts early and has many points.
FIRST_SAMPLES = 100
GROWTH = 2
BLOCK = 4096
# A variance this small beside the squared mean is rounding error.
ROUNDING = 1e-11


@dataclass(frozen=True)
class Measurement:
    """`setup` counts the states routed before the first sample."""

    mean: Floats
    variance: Floats
    seconds_per_sample: float
    setup: int = 0
    setup_seconds: float = 0.0
    lower_bound: bool = False
    steps: list[Outcome] = field(default_factory=list)


def samples_for_one_percent(variance: float, unavailability: float) -> float:
    return max(1.0, (Z_95 * variance**0.5 / (COST_PRECISION * unavailability)) ** 2)


def _budget(oracle: Oracle) -> int:
    """About ten seconds of routing."""
    return int(np.clip(10 / oracle.state_cost, 5000, 150_000))


def reference_values(run: Run, oracle: Oracle) -> Bounds:
    """NaN for a flow whose failures are too rare to pin down in the time."""
    goal = Goal(REFERENCE_PRECISION, 0.0, np.ones(oracle.flow_count))
    bounds = run_until_converged(run, SeedVrePlus(oracle), goal, _budget(oracle)).bounds
    run.monitor.check()
    return replace(
        bounds, value=np.where(bounds.half_width <= MAX_REFERENCE_ERROR * bounds.value, bounds.value, np.nan)
    )


def _draw(run: Run, estimator: SampleMean, samples: int) -> tuple[list[Outcome], float]:
    estimator.first_samples = FIRST_SAMPLES
    estimator.growth = GROWTH
    never_met = Goal(0.0, 0.0, np.ones(estimator.oracle.flow_count))
    started = working_clock()
    steps = list(convergence_steps(run, estimator, never_met, estimator.evaluations + samples))[1:]
    run.monitor.check()
    return steps, (working_clock() - started) / samples


def measure_monte_carlo(run: Run, oracle: Oracle, reference: Floats, samples: int) -> Measurement:
    """Its variance is known from theory. The samples give its speed and its convergence."""
    steps, seconds = _draw(run, MonteCarlo(oracle), samples)
    return Measurement(reference, reference * (1 - reference), seconds, steps=steps)


def measure_plus(run: Run, oracle: Oracle, reference: Floats) -> Measurement:
    """It has no one-run variance. It gets the one that would cost as many states, head and all, for 1%."""
    known = reference > 0
    started = working_clock()
    goal = Goal(COST_PRECISION, np.where(known, 0.0, np.inf), np.ones(oracle.flow_count))
    steps = list(convergence_steps(run, SeedVrePlus(oracle, favours_time=False), goal, _budget(oracle)))
    run.monitor.check()
    last = steps[-1]
    wanted = COST_PRECISION * np.where(known, reference, np.inf)
    states = last.evaluations * np.maximum(1.0, (last.bounds.half_width / wanted) ** 2)
    for step in reversed(steps[1:]):
        states[step.bounds.half_width <= wanted] = step.evaluations
    variance = states * (COST_PRECISION * reference / Z_95) ** 2
    seconds = (working_clock() - started) / max(1, last.evaluations)
    return Measurement(last.bounds.value, variance, seconds, steps=steps[1:])


def measure_mixture(
    run: Run, mixture: Mixture, reference: Bounds, samples: int, setup_seconds: float, *, learn: bool, exact: bool
) -> Measurement:
    estimator = ImportanceSampling(mixture)
    started = working_clock()
    if learn:
        estimator.learn_weights(run)
    setup = estimator.evaluations
    setup_seconds += working_clock() - started
    steps, seconds = _draw(run, estimator, samples)
    if exact:
        mean, variance = exact_moments(run, mixture)
    else:
        # The error is taken from the reference, so that a sampler that misses failures cannot look steady.
        mean = estimator.total / samples
        spread = estimator.squares / samples - mean**2
        error = np.maximum(np.abs(mean - reference.value) - reference.half_width, 0.0)
        variance = spread * (spread > ROUNDING * mean**2) + error**2 * (error > ROUNDING * mean)
    return Measurement(mean, variance, seconds, setup, setup_seconds, estimator.lower_bound, steps)


def exact_moments(run: Run, mixture: Mixture) -> tuple[Floats, Floats]:
    """Over every state, from the mixture's own density. Two passes, so that a tiny variance is not rounded away."""
    oracle = mixture.collection.oracle
    total = count_states(oracle)
    moments = np.zeros((2, oracle.flow_count))
    for power, moment in enumerate(moments, 1):
        for first in range(0, total, BLOCK):
            states = numbered_states(len(oracle.probabilities), first, min(total, first + BLOCK))
            ratios = mixture.ratios(run, states)
            states = states[ratios > 0]
            ratios = ratios[ratios > 0]
            failed = route_merged(run, oracle, states).shares(oracle.flow_count)
            deviations = failed / ratios[:, None] - (moments[0] if power == 2 else 0.0)
            moment += (state_probabilities(states, oracle.probabilities) * ratios) @ deviations**power
    mean, variance = moments
    return mean, np.where(variance < (1e-12 * mean) ** 2, 0.0, variance)
