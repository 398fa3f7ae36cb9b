"""Importance sampling from a mixture: the methods `is`, `seed-zv`, `seed-bre` and `seed-vre` (sections IV and V).

The paper mixes one sampler for each flow. A sample comes from one flow's sampler but counts for all flows, so it is
weighted by the density of the whole mixture. A flow's estimate is the mean weight of the samples in which it fails. Its
interval is the normal one, widened for a sample of the largest weight that has not been seen yet.

A partial SEED set would leave some failing states out of reach, and the estimate too low (section V-B). Invariant:
with a defensive share above 0, every state can be drawn, so the estimate is unbiased.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from fave_core.estimation.samplers.distributions import SAMPLERS, Draws, Independent, Sampler, TailSampler
from fave_core.estimation.samplers.sample_mean import SampleMean
from fave_core.estimation.seeds.collection import Collection
from fave_core.estimation.seeds.families import SeedFamily
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import ONE, pack, unpack
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds, weighted_mean
from fave_core.states.states import States, row_hashes
from fave_core.states.streams import Stream

# Most of the defensive share goes to the states beyond those searched for SEEDs: only there can one be missing.
DEFENSIVE_TAIL_SHARE = 0.9
# One sampler alone is too little work to hand to a thread.
SAMPLERS_PER_CHUNK = 8
# For all the samplers' diagrams together, between two uses.
MAX_KEPT_BYTES = 200_000_000
# To weigh a state, for each sampler of the mixture.
SECONDS_PER_SAMPLER = 2e-8
# For learning the weights: a fifth of a study's samples.
PILOT_SAMPLES = 2000
# Learned weights keep this much of the equal ones, and with it the paper's bound on every flow's variance.
EQUAL_SHARE = 0.2
# Of the fixed-point iteration for the weights.
LEARNING_STEPS = 30


class Mixture:
    """Flows with the same SEEDs share a sampler, and a flow with none has no sampler. `weights` sum to 1."""

    def __init__(self, run: Run, method: str, collection: Collection, defensive: float) -> None:
        self.collection = collection
        head = collection.head
        self._probabilities = head.oracle.probabilities
        groups: dict[object, list[int]] = {}
        for flow, family in enumerate(collection.families):
            if family:
                groups.setdefault(flow if method == "is" and collection.joint else family, []).append(flow)
        self.flows = list(groups.values())
        self.samplers: list[Sampler] = []
        self._probability_sums: list[float] = []
        for _, (sampler, probability_sum) in run.map(self._build, method, self.flows, local=True):
            self.samplers.append(sampler)
            self._probability_sums.append(probability_sum)
            run.monitor.report("Building the samplers", len(self.samplers) / len(self.flows))
        self.weights: Floats = np.array([len(flows) for flows in self.flows]) / max(1, sum(map(len, self.flows)))

        self.defensive = defensive if self.samplers else 1.0
        self.uncovered_mass = 0.0 if collection.complete else head.list.tail_mass(collection.covered)
        self._tail_share = self.defensive * DEFENSIVE_TAIL_SHARE * (self.uncovered_mass > 0)
        self._defensive_samplers = [(self.defensive - self._tail_share, Sampler(self._probabilities))]
        if self._tail_share:
            tail = TailSampler(self._probabilities, head.list, collection.covered)
            self._defensive_samplers.append((self._tail_share, tail))
        self._covered = row_hashes(pack(head.list.states(0, collection.covered)))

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

    def draw(self, run: Run, count: int) -> Draws:
        """The count is split between the samplers. Each chunk of them has a random stream of its own."""
        parts = [*self._defensive_samplers, *zip((1 - self.defensive) * self.weights, self.samplers, strict=True)]
        shares = np.array([share for share, _ in parts])
        counts = run.rng().multinomial(count, shares / shares.sum())

        def draw_chunk(_: None, numbers: Sequence[int]) -> Draws:
            rng = run.rng(numbers[0])
            drawn = []
            for number in numbers:
                sampler = parts[number][1]
                drawn.append(sampler.draw_counts(rng, counts[number]))
                sampler.shrink_to(MAX_KEPT_BYTES / len(parts))
            return Draws.joined(drawn)

        chunks = _chunks(np.flatnonzero(counts).tolist())
        return Draws.joined([drawn for _, drawn in run.map(draw_chunk, None, chunks, local=True)])

    def ratios(self, run: Run, states: Bools) -> Floats:
        """The whole mixture's density over the true probability. A sample's weight is 1 over this."""
        ratios = self.defensive_ratios(states)
        for weight, (rows, own) in zip(self.weights, self.sampler_ratios(run, states), strict=True):
            ratios[rows] += (1 - self.defensive) * weight * own
        return ratios

    def defensive_ratios(self, states: Bools) -> Floats:
        ratios = np.full(len(states), self.defensive - self._tail_share)
        if self._tail_share:
            beyond = ~np.isin(row_hashes(pack(states)), self._covered)
            ratios[beyond] += self._tail_share / self.uncovered_mass
        return ratios

    def sampler_ratios(self, run: Run, states: Bools) -> Iterator[tuple[Integers, Floats]]:
        """For each sampler, the states that it might draw and its ratios there."""
        packed = pack(states)
        explained_by_word = np.ascontiguousarray(self.collection.head.seeds.explained(states).T)

        def of_one(number: int) -> tuple[Integers, Floats]:
            sampler = self.samplers[number]
            if sampler.draws_only_seed_supersets:
                word, bit = divmod(self.flows[number][0], 64)
                rows = np.flatnonzero(explained_by_word[word] & (ONE << np.uint64(bit)) != 0)
            else:
                rows = np.arange(len(states))
            ratios = sampler.ratios_at(packed, rows)
            sampler.shrink_to(MAX_KEPT_BYTES / len(self.samplers))
            return rows, ratios

        def of_chunk(_: None, numbers: Sequence[int]) -> list[tuple[Integers, Floats]]:
            return [of_one(number) for number in numbers]

        for _, found in run.map(of_chunk, None, _chunks(range(len(self.samplers))), local=True):
            yield from found


def _chunks(numbers: Sequence[int]) -> Iterator[Sequence[int]]:
    return (numbers[first : first + SAMPLERS_PER_CHUNK] for first in range(0, len(numbers), SAMPLERS_PER_CHUNK))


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
        pilot = mixture.draw(run.independent(Stream.PILOT), PILOT_SAMPLES)
        distinct, where = np.unique(pilot.states, axis=0, return_inverse=True)
        states = unpack(distinct, len(self.oracle.probabilities))
        failed = csr_array(self.oracle.route_all(run, States.of(states)).shares(self.oracle.flow_count))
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
