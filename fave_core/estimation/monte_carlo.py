"""Plain Monte Carlo (the paper's section II-C): draw states with their true probabilities, and count failures.

Each flow's count is binomial, so it gets a Clopper-Pearson interval.
"""

from collections.abc import Iterator

import numpy as np

from fave_core.estimation.estimator import Estimator
from fave_core.estimation.intervals import Bounds, proportion
from fave_core.estimation.kernels.tally import add_weights
from fave_core.estimation.oracle import Oracle
from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.workers import Run

# Each later step doubles the sample.
FIRST_SAMPLES = 1000
# With no limit from the user, it gives up after about this much routing.
WORK_LIMIT_SECONDS = 60


class MonteCarlo(Estimator):
    def __init__(self, oracle: Oracle) -> None:
        super().__init__(oracle)
        self._counts = np.zeros(oracle.flow_count)
        self.default_budget = int(np.clip(WORK_LIMIT_SECONDS / oracle.state_cost, 10_000, 1_000_000))

    def bounds(self) -> Bounds:
        if not self.evaluations:
            return Bounds(self._counts.copy(), self._counts.copy(), self._counts + 1)
        return proportion(self._counts, self.evaluations)

    def advance(self, run: Run, wanted: Floats, open_flows: Bools, budget: int) -> Iterator[float]:
        rng, chances = run.rng(self.evaluations), self.oracle.probabilities
        count = min(max(FIRST_SAMPLES, self.evaluations), budget - self.evaluations)
        for states, failed in self.oracle.route(run, count, lambda a, b: rng.random((b - a, len(chances))) < chances):
            add_weights(failed, np.ones(len(states)), self._counts)
            self.evaluations += len(states)
            yield 0.0
