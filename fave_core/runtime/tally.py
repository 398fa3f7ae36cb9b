"""Sums over states, for each flow."""

import numpy as np

from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import ONE, lowest_item, set_bit
from fave_core.runtime.compilation import inlined, kernel


@inlined
def add_to_marked(totals: Floats, word: int, bits: np.uint64, amount: float) -> None:
    while bits:
        totals[lowest_item(bits, word)] += amount
        bits &= bits - ONE


@kernel
def add_weights(marked: Bits, weights: Floats, totals: Floats) -> None:
    """Add each state's weight to the flows marked in it: state by state, so that chunking cannot change a sum."""
    for state in range(len(marked)):
        for word in range(marked.shape[1]):
            add_to_marked(totals, word, marked[state, word], weights[state])


@kernel
def count_outcomes(failed: Bits, explained: Bits, counts: Floats, reveals_seed: Bools) -> None:
    """Count, by flow, the failures, those with no SEED, and the rescues; and mark the states with the second kind."""
    for state in range(len(failed)):
        for word in range(failed.shape[1]):
            fails = failed[state, word]
            has_seed = explained[state, word]
            if fails | has_seed:
                add_to_marked(counts[0], word, fails, 1.0)
                add_to_marked(counts[1], word, fails & ~has_seed, 1.0)
                add_to_marked(counts[2], word, has_seed & ~fails, 1.0)
                reveals_seed[state] |= fails & ~has_seed != 0


@kernel
def keep_largest(marked: Bits, weights: Floats, largest: Floats) -> None:
    for state in range(len(marked)):
        for word in range(marked.shape[1]):
            bits = marked[state, word]
            while bits:
                flow = lowest_item(bits, word)
                largest[flow] = max(largest[flow], weights[state])
                bits &= bits - ONE


@kernel
def copy_marks(marked: Bits, places: Integers, into: Bits) -> None:
    """Mark each marked flow at its place in `into`, unless that is negative. Marks are few, so this skips the rest."""
    for state in range(len(marked)):
        for word in range(marked.shape[1]):
            bits = marked[state, word]
            while bits:
                place = places[lowest_item(bits, word)]
                if place >= 0:
                    set_bit(into[state], place)
                bits &= bits - ONE
