"""A connectivity test in place of listed SEEDs, for networks with too many minimal cut sets to list.

Whether a flow is disconnected can be told in microseconds where routing takes milliseconds, and no further failure
can rescue it. So disconnection joins the control variate directly, and the store holds only the SEEDs of congestion
and latency.
"""

from dataclasses import replace

import numpy as np

from fave_core.estimation.seeds.store import SeedStore
from fave_core.model.rules import DISCONNECTED
from fave_core.runtime.arrays import Bits, Bools, Floats
from fave_core.runtime.tally import add_weights
from fave_core.states.kernels.listing import Tail
from fave_core.states.oracle import Oracle
from fave_core.states.state_list import draw_from
from fave_core.states.states import States

# Below this many seconds a state, listing the cuts in the head is the cheaper way.
SLOW_STATE_SECONDS = 1e-3
BLOCK = 512


def connectivity_test_pays(oracle: Oracle) -> bool:
    return oracle.state_cost > SLOW_STATE_SECONDS and oracle.finds_cuts_quickly


class StoreWithCuts(SeedStore):
    draws_per_chunk = 4 * BLOCK
    lists_every_seed = False

    def __init__(self, oracle: Oracle) -> None:
        super().__init__(len(oracle.probabilities), oracle.flow_count)
        self._cuts = Oracle(*(replace(network, last_cause=DISCONNECTED) for network in oracle.networks))

    def learn(self, states: Bools, failed: Bits) -> None:
        super().learn(states, failed & ~self._disconnected(states))

    def explained(self, states: Bools, *, singles_only: bool = False) -> Bits:
        return super().explained(states) | self._disconnected(states)

    def _disconnected(self, states: Bools) -> Bits:
        return self._cuts.outcomes(States.of(states)).failed

    def count_explained(self, tail: Tail, rng: np.random.Generator, samples: int, skip_singles: bool = False) -> Floats:
        counts = np.zeros(self._flows)
        for first in range(0, samples, BLOCK):
            states = draw_from(tail, rng, min(BLOCK, samples - first))
            add_weights(self.explained(states), np.ones(len(states)), counts)
        return counts
