"""Importance sampling from a mixture: the methods `is`, `seed-zv`, `seed-bre` and `seed-vre` (sections IV and V).

The paper mixes one sampler for each flow. A sample comes from one flow's sampler but counts for all flows, so it is
weighted by the density of the whole mixture. A flow's estimate is the mean weight of the samples in which it fails. Its
interval is the normal one, widened for a sample of the largest weight that has not been seen yet.

A partial SEED set would leave some failing states out of reach, and the estimate too low (section V-B). Invariant:
with a defensive share above 0, every state can be drawn, so the estimate is unbiased.

Where traffic varies, a sample's weight counts for the share of the slots in which the flow fails. A flow then has a
sampler for each of its columns (`seeds/by_slot.py`), drawn from in proportion to the downtime that it causes.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from fave_core.estimation.samplers.distributions import SAMPLERS, Draws, Independent, Sampler, TailSampler
from fave_core.estimation.samplers.sample_mean import SampleMean
from fave_core.estimation.seeds.by_slot import route_merged
from fave_core.estimation.seeds.collection import Collection
from fave_core.estimation.seeds.families import SeedFamily
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import ONE, pack, unpack
from fave_core.runtime.hashing import row_hashes
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds, weighted_mean
from fave_core.states.streams import Stream

# Most of the defensive share goes to the states beyond those searched for SEEDs: only there can one be missing.
DEFENSIVE_TAIL_SHARE = 0.9
# One sampler alone is too little work to hand to a thread.
SAMPLERS_PER_CHUNK = 8
# For all the samplers' diagrams together, between two uses.
MAX_DIAGRAM_BYTES = 200_000_000
# To weigh a state, for each sampler of the mixture.
SECONDS_PER_SAMPLER = 2e-8
# For learning the weights: a fifth of a study's samples.
PILOT_SAMPLES = 2000
# Learned weights keep this much of the equal ones, and with it the paper's bound on every flow's variance.
EQUAL_SHARE = 0.2
# Of the fixed-point iteration for the weights.
LEARNING_STEPS = 30


class Mixture:
    """Columns with the same SEEDs share a sampler, and one with none has no sampler. `weights` sum to 1."""

    def __init__(self, run: Run, method: str, collection: Collection, defensive: float) -> None:
        self.collection = collection
        head = collection.head
        self._probabilities = head.oracle.probabilities
        groups: dict[object, list[int]] = {}
        for column, family in enumerate(collection.families):
            if family:
                groups.setdefault(column if method == "is" and collection.joint else family, []).append(column)
        self.columns = list(groups.values())
        self.samplers: list[Sampler] = []
        self._probability_sums: list[float] = []
        for _, (sampler, probability_sum) in run.map(self._build, method, self.columns, local=True):
            self.samplers.append(sampler)
            self._probability_sums.append(probability_sum)
            run.monitor.report("Building the samplers", len(self.samplers) / len(self.columns))
        self.weights = self._equal_weights()

        self.defensive = defensive if self.samplers else 1.0
        self.uncovered_mass = 0.0 if collection.complete else head.list.tail_mass(collection.covered)
        self._tail_share = self.defensive * DEFENSIVE_TAIL_SHARE * (self.uncovered_mass > 0)
        self._defensive_samplers = [(self.defensive - self._tail_share, Sampler(self._probabilities))]
        if self._tail_share:
            tail = TailSampler(self._probabilities, head.list, collection.covered)
            self._defensive_samplers.append((self._tail_share, tail))
        self._covered = row_hashes(pack(head.list.states(0, collection.covered)))

    def _build(self, method: str, columns: list[int]) -> tuple[Sampler, float]:
        family = SeedFamily(self.collection.families[columns[0]], self._probabilities)
        if method == "is" and self.collection.joint and self.collection.joint[1][columns[0]] > 0:
            joint, failing = self.collection.joint
            return Independent(self._probabilities, joint[:, columns[0]] / failing[columns[0]]), family.probability_sum
        return SAMPLERS[method](family), family.probability_sum

    def _by_column(self, by_sampler: Iterable[float]) -> Floats:
        """[band, flow] -> its sampler's figure, or 0."""
        figures = np.zeros(len(self.collection.families))
        for columns, figure in zip(self.columns, by_sampler, strict=True):
            figures[columns] = figure
        return figures.reshape(len(self.collection.most_shares), -1)

    def _equal_weights(self) -> Floats:
        """Each flow that has a SEED gets as much, and parts it between its columns."""
        downtime = self.collection.most_shares * self._by_column(np.minimum(self._probability_sums, 1.0))
        totals = downtime.sum(axis=0)
        parts = (downtime / np.where(totals > 0, totals, 1.0)).ravel()
        return np.array([parts[columns].sum() for columns in self.columns]) / max(1, np.count_nonzero(totals))

    @property
    def unsampled_mass(self) -> float:
        """With no defensive share, any of the states that were not searched for SEEDs may fail unseen."""
        return 0.0 if self.defensive else self.uncovered_mass

    @property
    def lower_bound(self) -> bool:
        # A burst with nothing down has the empty SEED, whose sampler can draw any state.
        has_burst = ((),) in self.collection.families[self.collection.oracle.flow_count :]
        return self.defensive == 0 and not self.collection.complete and not has_burst

    def max_weights(self) -> Floats:
        """For each flow, the most that a failing sample can weigh: a bound for SEED-ZV and SEED-VRE, else a guide."""
        beyond_seeds = self.uncovered_mass / self._tail_share if self._tail_share else 0.0
        by_own_sampler = (1 - self.defensive) * self.weights / np.minimum(1.0, self._probability_sums)
        by_column = self._by_column(1 / (by_own_sampler + self.defensive - self._tail_share))
        return np.maximum((self.collection.most_shares * by_column).max(axis=0), beyond_seeds)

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
                sampler.shrink_to(MAX_DIAGRAM_BYTES / len(parts))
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
                word, bit = divmod(self.columns[number][0], 64)
                rows = np.flatnonzero(explained_by_word[word] & (ONE << np.uint64(bit)) != 0)
            else:
                rows = np.arange(len(states))
            ratios = sampler.ratios_at(packed, rows)
            sampler.shrink_to(MAX_DIAGRAM_BYTES / len(self.samplers))
            return rows, ratios

        def of_chunk(_: None, numbers: Sequence[int]) -> list[tuple[Integers, Floats]]:
            return [of_one(number) for number in numbers]

        for _, found in run.map(of_chunk, None, _chunks(range(len(self.samplers))), local=True):
            yield from found


def _chunks(numbers: Sequence[int]) -> Iterator[Sequence[int]]:
    return (numbers[first : first + SAMPLERS_PER_CHUNK] for first in range(0, len(numbers), SAMPLERS_PER_CHUNK))


class ImportanceSampling(SampleMean):
    def __init__(self, mixture: Mixture) -> None:
        super().__init__(mixture.collection.oracle, SECONDS_PER_SAMPLER * len(mixture.samplers))
        self.mixture = mixture
        self.lower_bound = mixture.lower_bound
        self.evaluations = mixture.collection.evaluations

    def bounds(self) -> Bounds:
        if not self.samples:
            return Bounds(self.total.copy(), self.total.copy(), self.total + 1)
        max_weight = np.maximum(self.largest_weight, self.mixture.max_weights())
        found = weighted_mean(self.total, self.squares, self.samples, max_weight)
        # A flow with no SEED of its own is sampled only by chance, so its interval must reach what is certain.
        high = np.maximum(found.high + self.mixture.unsampled_mass, self.mixture.collection.least_unavailabilities)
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
        failed = csr_array(route_merged(run, self.oracle, states).shares(self.oracle.flow_count))
        self.evaluations += len(states)
        rows, values = zip(*mixture.sampler_ratios(run, states), strict=True)
        starts = np.cumsum([0, *map(len, rows)])
        own = csr_array((np.concatenate(values), np.concatenate(rows), starts), (len(equal), len(states)))
        own *= 1 - mixture.defensive
        defensive = mixture.defensive_ratios(states)

        mass = np.bincount(where.ravel(), pilot.counts) / PILOT_SAMPLES / (defensive + equal @ own)
        # A pilot that missed a flow's likeliest failures would give it all the weight; the head knows better.
        unavailability = np.maximum(mass @ failed, mixture.collection.least_unavailabilities)
        importance = mass * (
            failed**2 @ np.divide(1, unavailability**2, np.zeros(len(unavailability)), where=unavailability > 1e-100)
        )
        if not importance.any():
            return
        weights = equal
        for _ in range(LEARNING_STEPS):
            gain = own @ (importance / (defensive + weights @ own) ** 2)
            moved = weights * np.sqrt(gain)
            weights = moved / moved.sum() * (1 - 1e-3) + equal * 1e-3
        mixture.weights = EQUAL_SHARE * equal + (1 - EQUAL_SHARE) * weights
