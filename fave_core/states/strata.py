"""The two strata that every analysis weighs: the likeliest states, and a sample of the rest.

A state of the *head* weighs its probability, and is judged in every slot. A state of the *tail* is drawn with one
slot, so that its outcome is 0 or 1 and a Clopper-Pearson interval holds.

States come in *blocks*. Invariant: a block depends on the random stream and on its own place, and on nothing else. So
a sample is the same however many steps it was drawn in, and blocks can be kept and shared.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fave_core.runtime.workers import Run
from fave_core.states.oracle import Oracle
from fave_core.states.state_list import StateList, draw_from
from fave_core.states.states import States

# A block has about this share of the states before it, and at most as many as have this many loads.
BLOCK_GROWTH = 1 / 4
MAX_BLOCK_LOADS = 1_000_000
MAX_BLOCK_STATES = 8192


class SampleSizes(NamedTuple):
    head: int
    samples: int


class Span(NamedTuple):
    """States `first` to `end` of the list or, with a `head` above 0, of a sample of the tail beyond that head."""

    head: int
    first: int
    end: int


class Strata:
    def __init__(self, oracle: Oracle, smallest_block: int = 128) -> None:
        self.oracle = oracle
        self.list = StateList(oracle.probabilities)
        self._smallest_block = smallest_block
        self._largest_block = min(MAX_BLOCK_STATES, MAX_BLOCK_LOADS // (1 + 2 * oracle.network.router.link_count))

    def head(self, first: int, end: int) -> States:
        return States.of(self.list.states(first, end), self.list.probabilities(first, end))

    def sampler(self, head: int, rng: np.random.Generator) -> Callable[[int], States]:
        """A function that draws more states from beyond this head, each with a slot and a weight of 1."""
        tail = self.list.tail(head)
        slot_rng = rng.spawn(1)[0]  # Apart, so that the draws do not depend on how many are asked for at a time.

        def draw(count: int) -> States:
            slots = (slot_rng.random(count) * self.oracle.slot_count).astype(np.int64)
            return States.of(draw_from(tail, rng, count), slots=slots)

        return draw

    def head_spans(self, held: int, wanted: int) -> list[Span]:
        """The blocks that take the head from one size to at least another, or to all states."""
        return self._spans(0, held, min(wanted, self.list.longest), self.list.longest)

    def tail_spans(self, head: int, held: int, wanted: int) -> list[Span]:
        return self._spans(head, held, wanted, np.iinfo(np.int64).max) if self.list.tail_mass(head) else []

    def _spans(self, head: int, first: int, at_least: int, at_most: int) -> list[Span]:
        spans = []
        while first < at_least:
            size = max(self._smallest_block, min(int(BLOCK_GROWTH * first), self._largest_block))
            spans.append(Span(head, first, min(at_most, first + size)))
            first = spans[-1].end
        return spans

    def blocks(self, run: Run, spans: list[Span]) -> list[Any]:
        """The `States` of each span."""
        return [
            self.sampler(head, run.rng(head, first))(end - first) if head else self.head(first, end)
            for head, first, end in spans
        ]

    def weighted_blocks(self, run: Run, sizes: SampleSizes) -> list[Any]:
        """A head and a sample whose weights add up to 1: each sample has an equal part of the tail's probability."""
        head = self.head_spans(0, sizes.head)
        tail = self.tail_spans(head[-1].end, 0, sizes.samples)
        blocks = self.blocks(run, head + tail)
        weight = self.list.tail_mass(head[-1].end) / tail[-1].end if tail else 0.0
        return blocks[: len(head)] + [replace(block, weights=block.weights * weight) for block in blocks[len(head) :]]
