"""One network's likeliest states and samples of the rest, with their loads and outcomes kept for reuse.

A sale or a new link changes nothing in most states, and the spare capacity of each arc tells which. So planning looks
here first, and routes again only the states that it may touch. Invariant: a block's states depend on the generator
seed and on nothing else, so an answer is the same whether or not its blocks were kept.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fave_core.estimation.oracle import Oracle, Subject
from fave_core.estimation.state_list import StateList, draw_from
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import word_count
from fave_core.runtime.memo import Memo
from fave_core.runtime.workers import Run

MAX_KEPT_BYTES = 500_000_000
# Blocks start this small and double, up to about this many loads each.
FIRST_BLOCK, MAX_BLOCK_LOADS = 128, 1_000_000
# An arc this near to full counts as overloaded. That is far more than rounding can hide.
MARGIN = 1e-6
# Keeps an absurd load within the range of a 32-bit number.
MAX_OVERLOAD = 1e30
# Apart from the streams that estimators use, which are numbered by counts of states.
STREAM = 1 << 41


class Span(NamedTuple):
    """States `first` to `end` of the list or, with a `head` above 0, of a sample of the tail beyond that head."""

    head: int
    first: int
    end: int


@dataclass(frozen=True)
class Block:
    states: Bools
    spare: NDArray[np.float32]  # [state, arc] -> capacity less offered load, in `Subject.arc_scales`
    _failed: Bits
    _is_routed: Bools

    @property
    def nbytes(self) -> int:
        return self.states.nbytes + self.spare.nbytes + int(self._is_routed.sum()) * self._failed[0].nbytes


_BLOCKS: Memo[Block] = Memo(MAX_KEPT_BYTES, lambda block: block.nbytes)


class KeptStates:
    """`subject` must have all of its network's flows, and `fingerprint` must identify that network."""

    def __init__(self, subject: Subject, fingerprint: str, rng_seed: int) -> None:
        self.oracle, self._key = Oracle(subject), (fingerprint, rng_seed)
        self.list = StateList(self.oracle.probabilities)
        self._max_block = 1 << int(np.log2(np.clip(MAX_BLOCK_LOADS / (1 + len(subject.arc_scales)), FIRST_BLOCK, 8192)))

    def head_spans(self, size: int) -> list[Span]:
        """Blocks of at least this many of the likeliest states, or of all that there are."""
        return self._spans(0, min(size, self.list.longest), self.list.longest)

    def tail_spans(self, head: int, samples: int) -> list[Span]:
        return self._spans(head, samples, np.iinfo(np.int64).max) if self.list.tail_mass(head) else []

    def _spans(self, head: int, at_least: int, at_most: int) -> list[Span]:
        spans, first = [], 0
        while first < at_least:
            spans.append(Span(head, first, min(at_most, first + int(np.clip(first, FIRST_BLOCK, self._max_block)))))
            first = spans[-1].end
        return spans

    def weights(self, spans: list[Span]) -> Floats:
        """Each state's probability or, for a sample, its equal part of the tail's."""
        samples = sum(span.end - span.first for span in spans if span.head)
        parts = [
            np.full(end - first, self.list.tail_mass(head) / samples) if head else self.list.probabilities(first, end)
            for head, first, end in spans
        ]
        return np.concatenate(parts)

    def blocks(self, run: Run, spans: list[Span]) -> list[Block]:
        found = {span: _BLOCKS.get((self._key, span)) for span in spans}
        missing = [span for span, block in found.items() if block is None]
        run, words = replace(run, stream=(STREAM,)), word_count(self.oracle.flow_count)
        routed = run.map(_spare_capacity, self.oracle, (self._states(run, span) for span in missing))
        for span, (states, spare) in zip(missing, routed, strict=True):
            block = Block(states, spare, np.zeros((len(states), words), np.uint64), np.zeros(len(states), np.bool_))
            found[span] = _BLOCKS.put((self._key, span), block)
        return [block for block in found.values() if block is not None]

    def outcomes(self, run: Run, blocks: list[Block], rows: list[Integers]) -> Bits:
        """The flows that fail in these rows of each block. Only those not asked for before are routed."""
        fresh = [chosen[~block._is_routed[chosen]] for block, chosen in zip(blocks, rows, strict=True)]
        states = np.vstack([block.states[chosen] for block, chosen in zip(blocks, fresh, strict=True)])
        parts = np.split(self.oracle.route_all(run, states), np.cumsum([len(chosen) for chosen in fresh]))
        for block, chosen, failed in zip(blocks, fresh, parts, strict=False):
            block._failed[chosen] = failed
            block._is_routed[chosen] = True
        return np.vstack([block._failed[chosen] for block, chosen in zip(blocks, rows, strict=True)])

    def _states(self, run: Run, span: Span) -> Bools:
        if not span.head:
            return self.list.states(span.first, span.end)
        return draw_from(self.list.tail(span.head), run.rng(span.head, span.first), span.end - span.first)


def _spare_capacity(oracle: Oracle, states: Bools) -> NDArray[np.float32]:
    offered, spare = oracle.loads(states)
    spare *= 1 - MARGIN
    spare -= offered
    spare /= oracle.subjects[0].arc_scales
    return np.maximum(spare, -MAX_OVERLOAD, out=spare).astype(np.float32)
