"""Plain Monte Carlo (the paper's section II-C): draw states with their true probabilities, and count failures.

Each flow's count is binomial, so it gets a Clopper-Pearson interval.
"""

import numpy as np

from fave_core.estimation.samplers.distributions import Draws, Sampler
from fave_core.estimation.samplers.sample_mean import SampleMean
from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds, proportion
from fave_core.states.streams import Stream


class MonteCarlo(SampleMean):
    def bounds(self) -> Bounds:
        if not self.samples:
            return Bounds(self.total.copy(), self.total.copy(), self.total + 1)
        return proportion(self.total, self.samples)

    def draw(self, run: Run, count: int) -> Draws:
        return Sampler(self.oracle.probabilities).draw_counts(run.rng(), count)

    def weigh(self, run: Run, states: Bools) -> Floats:
        return np.ones(len(states))

    def with_shares(self, run: Run, counts: Floats, weights: Floats, shares: Floats) -> tuple[Floats, Floats]:
        """Each sample falls in one slot, so that it fails or does not, and the count stays binomial."""
        return run.rng(Stream.SAMPLE_SLOTS).binomial(counts.astype(np.int64), shares).astype(np.float64), weights
