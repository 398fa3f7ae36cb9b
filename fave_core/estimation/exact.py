"""The exact answer, by routing every state and adding up the probabilities of those in which each flow fails.

States go in the order of their binary numbers. Invariant: part-way, the truth lies between the sum so far and that sum
plus the probability of the states still to come.
"""

from collections.abc import Iterator

import numpy as np

from fave_core.errors import require
from fave_core.estimation.estimator import NO_LIMIT, Estimator
from fave_core.routing.outcomes import Outcomes
from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import Oracle
from fave_core.states.states import States

# 17 million states: about a minute.
MAX_EXACT_RISKS = 24


def count_states(oracle: Oracle) -> int:
    risks = len(oracle.probabilities)
    require(
        risks <= MAX_EXACT_RISKS,
        f"Going through every state is limited to {MAX_EXACT_RISKS} risks, and this scenario has {risks}. "
        "Use a method that samples, such as the default.",
    )
    return 1 << risks


def numbered_states(risks: int, first: int, end: int) -> Bools:
    """States as binary numbers. Each comes after all that it contains."""
    return unpack(np.arange(first, end, dtype=np.uint64)[:, None], risks)


def state_probabilities(states: Bools, chances: Floats) -> Floats:
    return np.where(states, chances, 1 - chances).prod(axis=1)


def every_state(run: Run, oracle: Oracle) -> Iterator[tuple[States, Outcomes]]:
    """Chunks of states in the order of their numbers, weighted by their probabilities, and their outcomes."""

    def make(first: int, end: int) -> States:
        down = numbered_states(len(oracle.probabilities), first, end)
        return States.of(down, state_probabilities(down, oracle.probabilities))

    return oracle.route(run, count_states(oracle), make)


class Exact(Estimator):
    default_budget = NO_LIMIT

    def __init__(self, oracle: Oracle) -> None:
        super().__init__(oracle)
        self._total = count_states(oracle)
        self._failing = np.zeros(oracle.flow_count)

    def bounds(self) -> Bounds:
        if self.exact:
            return Bounds.exactly(self._failing)
        return Bounds(self._failing, self._failing, self._failing + self._unseen_mass()).within(0.0, 1.0)

    def advance(self, run: Run, wanted: Floats, open_flows: Bools, budget: int) -> Iterator[float]:
        for states, outcomes in every_state(run, self.oracle):
            outcomes.add_to(self._failing, states.weights)
            self.evaluations += len(states)
            self.exact = self.evaluations == self._total
            yield self.evaluations / self._total

    def _unseen_mass(self) -> float:
        """P[a state's number is at least the count so far], built up from the lowest risk."""
        mass = 1.0
        for risk, chance in enumerate(self.oracle.probabilities):
            mass = chance * mass if self.evaluations >> risk & 1 else chance + (1 - chance) * mass
        return mass
