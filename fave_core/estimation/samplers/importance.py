"""Importance sampling from a mixture: the methods `is`, `seed-zv`, `seed-bre` and `seed-vre` (sections IV and V-A).

A flow's estimate is the mean weight of the samples in which it fails. Its interval is the normal one, widened for a
sample of the largest weight that has not been seen yet.
"""

import numpy as np

from fave_core.estimation.intervals import Bounds, weighted_mean
from fave_core.estimation.samplers.distributions import Draws
from fave_core.estimation.samplers.mixture import Mixture
from fave_core.estimation.samplers.sample_mean import SampleMean
from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.workers import Run

# To weigh a state, for each sampler of the mixture.
SECONDS_PER_SAMPLER = 2e-8
# For learning the weights: a fifth of a study's samples.
PILOT_SAMPLES = 2000
# A random stream that no sample count can reach.
PILOT_STREAM = 1 << 60
# Learned weights keep this much of the equal ones, and with it the paper's bound on every flow's variance.
EQUAL_SHARE = 0.2
# Of the fixed-point iteration for the weights.
LEARNING_STEPS = 30


class ImportanceSampling(SampleMean):
    def __init__(self, mixture: Mixture) -> None:
        super().__init__(mixture.collection.head.oracle, SECONDS_PER_SAMPLER * len(mixture.samplers))
        self.mixture = mixture
        self.lower_bound = mixture.lower_bound
        self.evaluations = mixture.collection.evaluations

    def bounds(self) -> Bounds:
        if not self.samples:
            return Bounds(self.total.copy(), self.total.copy(), self.total + 1)
        max_weight = np.maximum(self.largest_weight, self.mixture.max_weights())
        found = weighted_mean(self.total, self.squares, self.samples, max_weight)
        # With no defensive share, any of the states that were not searched for SEEDs may fail unseen.
        unseen = self.mixture.uncovered_mass * self.lower_bound
        # A flow with no SEED of its own is sampled only by chance, so its interval must reach what is certain.
        high = np.maximum(found.high + unseen, self.mixture.collection.head.failing)
        return Bounds(found.value, found.low, high).within(0.0, 1.0)

    def draw(self, run: Run, count: int) -> Draws:
        return self.mixture.draw(run, count)

    def weigh(self, run: Run, states: Bools) -> Floats:
        return 1 / self.mixture.ratios(run, states)

    def learn_weights(self, run: Run) -> None:
        """From a pilot run, move the weights towards the least sum over flows of the squared CV.
        The pilot counts as cost, and plays no part in the estimate."""
        from scipy.sparse import csr_array  # Slow to import.

        mixture = self.mixture
        equal = mixture.weights
        if len(equal) < 2 or mixture.defensive == 1:
            return
        run.monitor.report("Learning the mixture's weights")
        pilot = mixture.draw(run.independent(PILOT_STREAM), PILOT_SAMPLES)
        distinct, where = np.unique(pilot.states, axis=0, return_inverse=True)
        states = unpack(distinct, len(self.oracle.probabilities))
        failed = csr_array(unpack(self.oracle.route_all(run, states), self.oracle.flow_count))
        self.evaluations += len(states)
        rows, values = zip(*mixture.sampler_ratios(run, states), strict=True)
        starts = np.cumsum([0, *map(len, rows)])
        own = csr_array((np.concatenate(values), np.concatenate(rows), starts), (len(equal), len(states)))
        own *= 1 - mixture.defensive
        defensive = mixture.defensive_ratios(states)

        mass = np.bincount(where.ravel(), pilot.counts) / PILOT_SAMPLES / (defensive + equal @ own)
        # A pilot that missed a flow's likeliest failures would give it all the weight; the head knows better.
        unavailability = np.maximum(mass @ failed, mixture.collection.head.failing)
        importance = mass * (
            failed @ np.divide(1, unavailability**2, np.zeros(len(unavailability)), where=unavailability > 1e-100)
        )
        if not importance.any():
            return
        weights = equal
        for _ in range(LEARNING_STEPS):
            gain = own @ (importance / (defensive + weights @ own) ** 2)
            moved = weights * np.sqrt(gain)
            weights = moved / moved.sum() * (1 - 1e-3) + equal * 1e-3
        mixture.weights = EQUAL_SHARE * equal + (1 - EQUAL_SHARE) * weights
