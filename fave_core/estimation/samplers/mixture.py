"""The paper's mixture of one sampler for each flow (section V-A), with a defensive share.

A sample comes from one flow's sampler but counts for all flows, so it is weighted by the density of the whole mixture.
A partial SEED set would leave some failing states out of reach, and the estimate too low (section V-B). Invariant:
with a defensive share above 0, every state can be drawn, so the estimate is unbiased.
"""

from collections.abc import Iterator

import numpy as np

from fave_core.estimation.samplers.distributions import SAMPLERS, Independent, Sampler
from fave_core.estimation.seeds.collection import Collection
from fave_core.estimation.seeds.families import SeedFamily
from fave_core.estimation.state_list import draw_from
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import pack, unpack
from fave_core.runtime.workers import Run

# Most of the defensive share goes to the states beyond those searched for SEEDs: only there can one be missing.
DEFENSIVE_TAIL_SHARE = 0.9
# One sampler alone is too little work to hand to a thread.
SAMPLERS_PER_CHUNK = 8


class Mixture:
    """Flows with the same SEEDs share a sampler, and a flow with none has no sampler. `weights` sum to 1."""

    def __init__(self, run: Run, method: str, collection: Collection, defensive: float) -> None:
        self.collection, head = collection, collection.head
        self._probabilities = head.oracle.probabilities
        groups: dict[object, list[int]] = {}
        for flow, family in enumerate(collection.families):
            if family:
                groups.setdefault(flow if method == "is" and collection.joint else family, []).append(flow)
        self.flows = list(groups.values())
        built = []
        for _, found in run.map(self._build, method, self.flows, local=True):
            built.append(found)
            run.monitor.report("Building the samplers", len(built) / len(self.flows))
        self.samplers: list[Sampler] = [sampler for sampler, _ in built]
        self._probability_sums = [probability_sum for _, probability_sum in built]
        self.weights: Floats = np.array([len(flows) for flows in self.flows]) / max(1, sum(map(len, self.flows)))

        self.defensive = defensive if self.samplers else 1.0
        self.uncovered_mass = 0.0 if collection.complete else head.list.tail_mass(collection.covered)
        self._tail_share = self.defensive * DEFENSIVE_TAIL_SHARE * (self.uncovered_mass > 0)
        self._covered = {row.tobytes() for row in pack(head.list.states(0, collection.covered))}

    def _build(self, method: str, flows: list[int]) -> tuple[Sampler, float]:
        family = SeedFamily(self.collection.families[flows[0]], self._probabilities)
        if method == "is" and self.collection.joint and self.collection.joint[1][flows[0]] > 0:
            joint, failing = self.collection.joint
            return Independent(self._probabilities, joint[:, flows[0]] / failing[flows[0]]), family.probability_sum
        return SAMPLERS[method](family), family.probability_sum

    @property
    def lower_bound(self) -> bool:
        return self.defensive == 0 and not self.collection.complete

    def max_weights(self) -> Floats:
        """For each flow, the most that a failing sample can weigh: a bound for SEED-ZV and SEED-VRE, else a guide."""
        beyond_seeds = self.uncovered_mass / self._tail_share if self._tail_share else 0.0
        max_weight = np.full(len(self.collection.families), beyond_seeds)
        for flows, probability_sum, weight in zip(self.flows, self._probability_sums, self.weights, strict=True):
            by_own_sampler = (1 - self.defensive) * weight / min(1.0, probability_sum)
            max_weight[flows] = max(beyond_seeds, 1 / (by_own_sampler + self.defensive - self._tail_share))
        return max_weight

    def draw(self, run: Run, count: int) -> Bools:
        rng, head = run.rng(), self.collection.head
        shares = [self.defensive - self._tail_share, self._tail_share, *((1 - self.defensive) * self.weights)]
        as_they_are, from_tail, *counts = rng.multinomial(count, np.array(shares) / sum(shares))
        parts = [rng.random((as_they_are, len(self._probabilities))) < self._probabilities]
        if from_tail:
            parts.append(draw_from(head.list.tail(self.collection.covered), rng, from_tail))
        for sampler, its_count in zip(self.samplers, counts, strict=True):
            if its_count:
                run.monitor.check()
                parts.append(sampler.draw(rng, its_count)[0])
        return np.vstack(parts)

    def ratios(self, run: Run, states: Bools) -> Floats:
        """The whole mixture's density over the true probability. A sample's weight is 1 over this."""
        distinct, where = distinct_states(states)
        ratios = self.defensive_ratios(distinct)
        for weight, (rows, own) in zip(self.weights, self.sampler_ratios(run, distinct), strict=True):
            ratios[rows] += (1 - self.defensive) * weight * own
        return ratios[where]

    def defensive_ratios(self, states: Bools) -> Floats:
        ratios = np.full(len(states), self.defensive - self._tail_share)
        if self._tail_share:
            beyond = [row.tobytes() not in self._covered for row in pack(states)]
            ratios[beyond] += self._tail_share / self.uncovered_mass
        return ratios

    def sampler_ratios(self, run: Run, states: Bools) -> Iterator[tuple[Integers, Floats]]:
        """For each sampler, the states that it might draw and its ratios there."""
        explained = self.collection.head.seeds.explained(states)

        def of_one(number: int) -> tuple[Integers, Floats]:
            sampler, (word, bit) = self.samplers[number], divmod(self.flows[number][0], 64)
            has_seed = unpack(explained[:, word, None], 64)[:, bit]
            rows = np.flatnonzero(has_seed) if sampler.draws_only_seed_supersets else np.arange(len(states))
            return rows, sampler.ratios(states[rows])

        def of_several(_: None, first: int) -> list[tuple[Integers, Floats]]:
            return [of_one(number) for number in range(first, min(len(self.samplers), first + SAMPLERS_PER_CHUNK))]

        for _, found in run.map(of_several, None, range(0, len(self.samplers), SAMPLERS_PER_CHUNK), local=True):
            yield from found


def distinct_states(states: Bools) -> tuple[Bools, Integers]:
    _, first, where = np.unique(pack(states), axis=0, return_index=True, return_inverse=True)
    return states[first], where.ravel()
