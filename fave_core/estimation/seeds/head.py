"""The most probable states, routed once each, and the tail that they leave."""

from collections.abc import Iterator

import numpy as np

from fave_core.estimation.kernels.tally import add_weights
from fave_core.estimation.oracle import Oracle
from fave_core.estimation.seeds.store import SeedStore
from fave_core.estimation.state_list import StateList
from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.bitsets import pack
from fave_core.runtime.workers import Run

BLOCK = 512


class Head:
    """The first `size` states of the list. Each flow's unavailability is, with certainty, between its `failing` mass
    and that plus the tail's mass."""

    def __init__(self, oracle: Oracle, seeds: SeedStore | None = None) -> None:
        self.oracle, self.list, self.size = oracle, StateList(oracle.probabilities), 0
        self.failing = np.zeros(oracle.flow_count)
        self.seeds = SeedStore(len(oracle.probabilities), oracle.flow_count) if seeds is None else seeds

    @property
    def tail_mass(self) -> float:
        return self.list.tail_mass(self.size)

    @property
    def holds_every_state(self) -> bool:
        return self.size == 2 ** len(self.oracle.probabilities)

    def grow(self, run: Run, size: int) -> Iterator[None]:
        """Route states until there are `size`, yielding after each chunk. It is whole at every yield."""
        start = self.size
        count = min(size, self.list.longest) - start
        for states, failed in self.oracle.route(run, count, lambda a, b: self.list.states(start + a, start + b)):
            add_weights(failed, self.list.probabilities(self.size, self.size + len(states)), self.failing)
            self.seeds.learn(states, failed)
            self.size += len(states)
            yield

    def explained_mass(self, run: Run, flows: Bools) -> Floats:
        """For the marked flows, the probability of the head's states that hold one of their SEEDs."""
        marked = pack(flows)

        def of_block(_: None, first: int) -> Floats:
            end, mass = min(self.size, first + BLOCK), np.zeros(len(flows))
            explained = self.seeds.explained(self.list.states(first, end))
            explained &= marked
            add_weights(explained, self.list.probabilities(first, end), mass)
            return mass

        blocks = run.map(of_block, None, range(0, self.size, BLOCK), local=True)
        return sum((mass for _, mass in blocks), np.zeros(len(flows)))
