"""The head: the most probable states, each routed once for all flows.

It gives each flow's probability of failing within it, exactly, and the SEEDs that it contains. Invariant: the flow's
unavailability lies, with certainty, between that probability and that plus the mass of the tail.
Where traffic varies, the SEEDs are those that hold in every slot.
"""

from collections.abc import Iterator

import numpy as np

from fave_core.estimation.seeds.store import SeedStore
from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.bitsets import pack, unpack
from fave_core.runtime.tally import add_weights
from fave_core.runtime.workers import Run
from fave_core.states.oracle import Oracle
from fave_core.states.strata import Strata

# States handled at once, so that their bit sets stay in the processor's cache.
BLOCK = 512


class Head:
    """The first `size` states of the list. `failing` is each flow's probability of failing in one of them."""

    def __init__(self, oracle: Oracle, seeds: SeedStore | None = None) -> None:
        self.oracle = oracle
        self.strata = Strata(oracle)
        self.list = self.strata.list
        self.size = 0
        self.failing = np.zeros(oracle.flow_count)
        self.seeds = SeedStore(len(oracle.probabilities), oracle.flow_count) if seeds is None else seeds
        # With every probability under a half, a single-risk SEED is listed, and so learnt, before any state that
        # contains it. Then the head's share of those states can be added up as it grows.
        self.tracks_singles = self.seeds.lists_every_seed and bool(np.all(oracle.probabilities < 0.49))
        self._mass_with_singles = np.zeros(oracle.flow_count)

    @property
    def tail_mass(self) -> float:
        return self.list.tail_mass(self.size)

    @property
    def holds_every_state(self) -> bool:
        return self.size == 2 ** len(self.oracle.probabilities)

    def grow(self, run: Run, size: int) -> Iterator[None]:
        """Route states until there are `size`, yielding after each chunk. It is consistent at every yield."""
        start = self.size
        count = min(size, self.list.longest) - start
        for states, outcomes in self.oracle.route(run, count, lambda a, b: self.strata.head(start + a, start + b)):
            outcomes.add_to(self.failing, states.weights)
            self.seeds.learn(states.down, outcomes.failed)
            if self.tracks_singles:
                with_singles = self.seeds.explained(states.down, singles_only=True)
                add_weights(with_singles, states.weights, self._mass_with_singles)
            self.size += len(states)
            yield

    def tail_mass_with_singles(self) -> Floats:
        """For each flow, the exact probability of the tail's states that contain one of its single-risk SEEDs."""
        risks = len(self.oracle.probabilities)
        log_all_up = np.zeros(self.oracle.flow_count)
        for first in range(0, risks, BLOCK):
            alone = np.eye(min(BLOCK, risks - first), risks, first, np.bool_)
            log_up = np.log1p(-self.oracle.probabilities[first : first + BLOCK])
            add_weights(self.seeds.explained(alone, singles_only=True), log_up, log_all_up)
        always_fails = unpack(self.seeds.explained(np.zeros((1, risks), np.bool_))[0], self.oracle.flow_count)
        in_tail = np.maximum(-np.expm1(log_all_up) - self._mass_with_singles, 0.0)
        return np.where(always_fails, self.tail_mass, in_tail)

    def explained_mass(self, run: Run, flows: Bools) -> Floats:
        """For the marked flows, the probability of the head's states that hold one of their SEEDs."""
        marked = pack(flows)

        def of_block(_: None, first: int) -> Floats:
            end = min(self.size, first + BLOCK)
            mass = np.zeros(len(flows))
            explained = self.seeds.explained(self.list.states(first, end))
            explained &= marked
            add_weights(explained, self.list.probabilities(first, end), mass)
            return mass

        blocks = run.map(of_block, None, range(0, self.size, BLOCK), local=True)
        return sum((mass for _, mass in blocks), np.zeros(len(flows)))
