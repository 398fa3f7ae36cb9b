"""Sums over states, for each flow."""

from fave_core.compiled import ONE, Bits, Floats, kernel, lowest_item


@kernel
def add_weights(marked: Bits, weights: Floats, totals: Floats) -> None:
    """Add each state's weight to the flows marked in it: state by state, so that chunking cannot change a sum."""
    for state in range(len(marked)):
        for word in range(marked.shape[1]):
            bits = marked[state, word]
            while bits:
                totals[lowest_item(bits, word)] += weights[state]
                bits &= bits - ONE


@kernel
def keep_largest(marked: Bits, weights: Floats, largest: Floats) -> None:
    for state in range(len(marked)):
        for word in range(marked.shape[1]):
            bits = marked[state, word]
            while bits:
                flow = lowest_item(bits, word)
                largest[flow] = max(largest[flow], weights[state])
                bits &= bits - ONE
