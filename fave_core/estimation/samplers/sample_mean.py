"""What Monte Carlo and the paper's samplers share: a mean over independent, weighted samples, taken step by step.

Nearly all samples of a long run are repeats. So they are drawn as counts, and each distinct state is routed and weighed
once. Invariant: the sums are those that routing every sample would give, and `evaluations` counts every sample.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from fave_core.estimation.estimator import NO_LIMIT, Estimator
from fave_core.estimation.samplers.distributions import Draws
from fave_core.estimation.seeds.by_slot import route_merged
from fave_core.routing.outcomes import Outcomes
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.hashing import row_hashes
from fave_core.runtime.tally import add_weights, keep_largest
from fave_core.runtime.workers import Run
from fave_core.states.cache import RowCache
from fave_core.states.oracle import Oracle

FIRST_SAMPLES = 1000
MAX_SAMPLES = 10**15
# A step aims a little past the samples that seem to be needed, and multiplies them by at least this.
OVERSHOOT = 1.1
# All times here come from a cost model, never from the clock, so that a run can be repeated.
SECONDS_PER_DRAW = 1e-6
# With no limit from the user, it gives up after this much work.
WORK_LIMIT_SECONDS = 60
# A step that is cut short is lost, so it takes this long, or this share of the work so far if that is more.
STEP_SECONDS = 1.0
STEP_SHARE = 0.5
MAX_STEP_BYTES = 200_000_000
# What sorting and looking up a state take.
BYTES_PER_KEY = 100


class SampleMean(Estimator):
    """By flow: the `total` weight of the samples in which it fails, the sum of their `squares`, and the largest."""

    # A step multiplies the samples by at most this.
    growth = 4

    def __init__(self, oracle: Oracle, seconds_to_weigh: float = 0.0) -> None:
        super().__init__(oracle)
        self.samples = 0
        self.first_samples = FIRST_SAMPLES
        self.total, self.squares, self.largest_weight = np.zeros((3, oracle.flow_count))
        self.default_budget = NO_LIMIT
        self._seconds_per_state = oracle.state_cost * oracle.every_slot_cost + seconds_to_weigh
        self._bytes_per_state = BYTES_PER_KEY + (len(oracle.probabilities) + oracle.flow_count) / 8
        self._work = 0.0
        self._longest_step = math.inf
        self._seen: Bits = np.zeros(0, np.uint64)
        self._weights = RowCache(np.concatenate)
        self._outcomes = RowCache(Outcomes.join)

    @abstractmethod
    def draw(self, run: Run, count: int) -> Draws: ...

    @abstractmethod
    def weigh(self, run: Run, states: Bools) -> Floats:
        """Each state's true probability over its density."""

    def advance(self, run: Run, wanted: Floats, open_flows: Bools, budget: int) -> Iterator[float]:
        needed = self._samples_needed(wanted)
        goal = min(OVERSHOOT * max(needed, self.samples), self.growth * self.samples)
        step = min(max(self.first_samples, goal - self.samples), self._longest_step, MAX_SAMPLES - self.samples)
        samples = min(math.ceil(step), budget - self.evaluations)
        own_stream = run.independent(self.samples)
        drawn = self.draw(own_stream, samples)
        routed = self._route_and_tally(own_stream, drawn)
        self.samples += samples
        self.evaluations += samples
        self.exhausted = self.samples >= MAX_SAMPLES
        self._count_work(samples, len(drawn.counts), routed)
        # Distinct states, and so the work, grow roughly as the square root of the samples.
        yield math.sqrt(self.samples / max(needed, self.samples))

    def _route_and_tally(self, run: Run, drawn: Draws) -> int:
        """Add the samples to each flow's sums. Returns the number of states that were new, and had to be routed."""
        ids, first, where = np.unique(row_hashes(drawn.states), return_index=True, return_inverse=True)

        def down(new: Integers) -> Bools:
            return unpack(drawn.states[first[new]], len(self.oracle.probabilities))

        weights = self._weights.rows(ids, lambda new: self.weigh(run, down(new)))
        outcomes = self._outcomes.rows(ids, lambda new: route_merged(run, self.oracle, down(new)))
        counts = np.bincount(where, drawn.counts).astype(np.float64)
        is_new = ~np.isin(ids, self._seen, assume_unique=True)
        self._tally(outcomes.failed, counts, weights, is_new)
        if len(outcomes.slot_rows):
            at = outcomes.slot_rows["state"]
            in_slots = self.with_shares(run, counts[at], weights[at], outcomes.slot_rows["share"])
            self._tally(outcomes.congested, *in_slots, is_new[at])
        self._seen = np.append(self._seen, ids[is_new])
        return int(is_new.sum())

    def with_shares(self, run: Run, counts: Floats, weights: Floats, shares: Floats) -> tuple[Floats, Floats]:
        """The failing samples and their weights, in states where a flow fails in only this share of the slots."""
        return counts, weights * shares

    def _tally(self, failed: Bits, counts: Floats, weights: Floats, is_new: Bools) -> None:
        add_weights(failed, counts * weights, self.total)
        add_weights(failed, counts * weights**2, self.squares)
        keep_largest(failed[is_new], weights[is_new], self.largest_weight)

    def _samples_needed(self, wanted: Floats) -> float:
        """Half-widths fall as the square root of the samples. Infinite before any, or where 0 is wanted."""
        if not self.samples or not wanted.all():
            return math.inf
        with np.errstate(over="ignore"):
            return float(self.samples * np.max(self.bounds().half_width / wanted, initial=0) ** 2)

    def _count_work(self, samples: int, draws: int, routed: int) -> None:
        """Work and memory grow no faster than the samples, so this step says how long the next one may be."""
        seconds = draws * SECONDS_PER_DRAW + routed * self._seconds_per_state
        self._work += seconds
        by_time = max(STEP_SECONDS, STEP_SHARE * self._work) / seconds
        risks = len(self.oracle.probabilities)
        by_memory = MAX_STEP_BYTES / (draws * (BYTES_PER_KEY + risks / 4) + routed * (self._bytes_per_state + risks))
        self._longest_step = samples * min(by_time, by_memory)
        if self._work >= WORK_LIMIT_SECONDS:
            self.default_budget = self.evaluations
