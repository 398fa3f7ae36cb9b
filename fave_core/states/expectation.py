"""Expected values over all failure states, by stratified sampling.

An analysis says what it wants to know of a state, and how narrow the intervals must be. The head counts exactly, and
the tail by its sample. Each step grows whichever of the two narrows the intervals more cheaply.

Invariant: the intervals are valid after every step, even for a quantity that no sample has shown yet.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fave_core.runtime.arrays import Floats
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Z_95, ZERO_COUNT_LIMIT, Bounds, proportion, weighted_mean
from fave_core.states.oracle import Oracle
from fave_core.states.states import States
from fave_core.states.strata import SampleSizes, Span, Strata

# The first head covers every single failure, within these limits. The first sample is as large.
FIRST_STATES = (256, 2048)
MAX_GROWTH = 4
# A step that keeps its head adds at least this share to its samples.
MIN_MORE_SAMPLES = 0.25
# Blocks are measured about this many states at a time, to bound the memory that their outcomes take.
BATCH_STATES = 8192


class Sums(NamedTuple):
    """Of each quantity over some states, with their weights: the values, and their squares."""

    total: Floats
    squares: Floats

    @staticmethod
    def of(values: Floats, weights: Floats) -> "Sums":
        """`values` has a row for each state."""
        return Sums(np.einsum("s,sq->q", weights, values), np.einsum("s,sq,sq->q", weights, values, values))


class StratifiedMean:
    """The expected values of some quantities, known better step by step.

    `measure(run, blocks)` sums them over some blocks of states. No quantity is ever above `largest`; with None, each
    is 0 or 1 in a state with one slot. One step multiplies the head and the sample by at most `max_growth`.
    """

    def __init__(
        self,
        strata: Strata,
        measure: Callable[[Run, list[Any]], Sums],
        largest: float | None,
        max_growth: int = MAX_GROWTH,
    ) -> None:
        self.strata = strata
        self.sizes = SampleSizes(0, 0)
        self.work = 0.0  # in states with one slot
        self._measure = measure
        self._largest = largest
        self._max_growth = max_growth
        self._in_head: Any = 0.0
        self._in_sample: Any = 0.0

    @property
    def exact(self) -> bool:
        return self.strata.list.tail_mass(self.sizes.head) == 0

    def bounds(self) -> Bounds:
        if self.exact:
            return Bounds(self._in_head, self._in_head, self._in_head)
        total, squares = self._in_sample
        if self._largest is None:
            in_tail = proportion(total, self.sizes.samples)
        else:
            in_tail = weighted_mean(total, squares, self.sizes.samples, np.array(self._largest))
        return in_tail.affine(self._in_head, self.strata.list.tail_mass(self.sizes.head))

    def start(self, run: Run, *, every_state: bool = False) -> None:
        oracle = self.strata.oracle
        size = int(np.clip(len(oracle.probabilities) + 1, *np.divide(FIRST_STATES, oracle.every_slot_cost)))
        self.extend(
            run, SampleSizes(self.strata.list.longest if every_state else max(1, size), max(size, FIRST_STATES[0]))
        )

    def extend(self, run: Run, sizes: SampleSizes) -> None:
        """Grow to at least these sizes. A larger head needs a new sample."""
        if spans := self.strata.head_spans(self.sizes.head, sizes.head):
            self._in_head = self._in_head + self._sums(run, spans)[0]
            self.work += (spans[-1].end - spans[0].first) * self.strata.oracle.every_slot_cost
            self.sizes = SampleSizes(spans[-1].end, 0)
            self._in_sample = 0.0
        if spans := self.strata.tail_spans(*self.sizes, sizes.samples):
            self._in_sample = self._in_sample + self._sums(run, spans)
            self.work += spans[-1].end - spans[0].first
            self.sizes = self.sizes._replace(samples=spans[-1].end)

    def refine(self, run: Run, wanted: Floats, max_work: float = np.inf) -> None:
        """Take a step towards these half-widths. Infinity marks a quantity that needs no more."""
        states = self.strata.list
        held = self.sizes
        head_cost = self.strata.oracle.every_slot_cost
        mean, mean_square = self._in_sample[:, np.isfinite(wanted)] / held.samples
        slope = Z_95 * np.sqrt(max(0.0, np.median(mean_square - mean**2)))
        # A width of 0 would make every head look equally hopeless, and so none would grow.
        narrowest = max(wanted.min(), 1e-12 * states.tail_mass(held.head), 1e-300)
        unseen = ZERO_COUNT_LIMIT * (1.0 if self._largest is None else self._largest / 2)

        def samples_for(head: int) -> float:
            """Solves mass * (slope / sqrt(n) + unseen / n) = wanted; see `weighted_mean`."""
            ratio = states.tail_mass(head) / narrowest
            return float((ratio * slope + np.sqrt((ratio * slope) ** 2 + 4 * ratio * unseen)) / 2) ** 2

        def work_to_finish(head: int) -> float:
            return (head - held.head) * head_cost + max(0.0, samples_for(head) - held.samples * (head == held.head))

        largest = min(held.head + max_work / head_cost / 2, self._max_growth * held.head, states.longest)
        head = min(np.geomspace(held.head, largest, 12).round().astype(int).tolist(), key=work_to_finish)
        at_least = (1 + MIN_MORE_SAMPLES) * held.samples if head == held.head else min(held.samples, FIRST_STATES[0])
        at_most = min(self._max_growth * max(held.samples, head // 8), max_work - (head - held.head) * head_cost)
        self.extend(run, SampleSizes(head, int(np.ceil(max(at_least, min(samples_for(head), at_most))))))

    def _sums(self, run: Run, spans: list[Span]) -> Floats:
        batches: dict[int, list[Span]] = {}
        for span in spans:
            batches.setdefault((span.first - spans[0].first) // BATCH_STATES, []).append(span)
        return np.sum([self._measure(run, self.strata.blocks(run, batch)) for batch in batches.values()], axis=0)


def expectation(
    run: Run,
    oracle: Oracle,
    values_of: Callable[[Oracle, States], Floats],
    wanted: Callable[[Bounds], Floats | float],
    *,
    largest: float = 1.0,
    seconds: float = 60,
) -> Bounds:
    """The expected value of each column of `values_of(oracle, states)`, which has a row for each state.

    Values are from 0 to `largest`. It has seen enough once every half-width is within `wanted(bounds so far)`, or
    after routing for about `seconds`.
    """

    def measure(run: Run, blocks: list[States]) -> Sums:
        states = States.join(blocks)
        return Sums.of(np.vstack([values for _, values in oracle.map(run, values_of, states)]), states.weights)

    mean = StratifiedMean(Strata(oracle), measure, largest)
    mean.start(run)
    while True:
        bounds = mean.bounds()
        half_widths = np.where(bounds.half_width > wanted(bounds), wanted(bounds), np.inf)
        work_left = seconds / oracle.state_cost - mean.work
        if np.isinf(half_widths).all() or work_left <= 0:
            return Bounds(bounds.value, np.maximum(bounds.low, 0.0), np.minimum(bounds.high, largest))
        run.monitor.report("Going through the failures", 1 - work_left * oracle.state_cost / seconds)
        mean.refine(run, half_widths, work_left)
