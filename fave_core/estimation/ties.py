"""Exact answers for flows that sit exactly on their target, which no interval can decide.

A customer behind one link at 1e-4 meets 99.99% only if nothing else can ever fail the flow. Sampling cannot show
that, so the oracle is asked for a proof.
"""

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.runtime.arrays import Bools, Floats
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import Oracle

# A proof takes about a millisecond, so one step tries no more than this many.
MAX_FLOWS_TRIED = 200
# A flow whose estimate is further than this share from its target is no tie.
MAX_RELATIVE_GAP = 1e-3


class Ties:
    """Tries the proof once for each undecided flow that is allowed just the downtime of some one risk."""

    def __init__(self, oracle: Oracle, allowed: Floats) -> None:
        self._oracle = oracle
        self._allowed = allowed
        self._values = np.full(oracle.flow_count, np.nan)
        self._untried = np.isin(allowed, oracle.probabilities * (1 + TOLERANCE))

    @property
    def proved(self) -> Bools:
        return ~np.isnan(self._values)

    def try_to_prove(self, bounds: Bounds, undecided: Bools) -> None:
        close = np.abs(bounds.value - self._allowed) < self._allowed * MAX_RELATIVE_GAP
        flows = np.flatnonzero(self._untried & undecided & close)[:MAX_FLOWS_TRIED]
        self._untried[flows] = False
        self._values[flows] = self._oracle.proven_unavailabilities(flows)

    def with_proven_values(self, bounds: Bounds) -> Bounds:
        return bounds.unless(self.proved, Bounds.exactly(self._values))
