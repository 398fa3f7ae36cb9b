"""The keys under which `known_states.py` keeps what it has learnt of a state."""

import numpy as np
from numpy.typing import NDArray

from fave_core.routing.kernels.arrays import Graph, Outage
from fave_core.routing.kernels.outage import enter_state, widened
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.compilation import kernel
from fave_core.runtime.hashing import mixed

# An arc that may be this near to full is *tight*. That is far more than rounding can hide.
TIGHT = 1 - 1e-6


@kernel
def key_arcs_down(graph: Graph, outage: Outage, arc_keys: Bits, states: Bools, elements: Integers, keys: Bits) -> None:
    for k in range(len(states)):
        enter_state(graph, outage, states[k], elements)
        for arc in outage.down_arcs[: outage.sizes[0].down_arcs]:
            keys[k] += arc_keys[arc]


@kernel
def key_tight_arcs(
    graph: Graph,
    outage: Outage,
    arc_keys: Bits,
    normal_load: Floats,
    gains: NDArray[np.uint16],
    rows: Integers,
    states: Bools,
    elements: Integers,
    keys: Bits,
) -> None:
    """From those arcs and their capacities, for the states that have a row of `gains`. It stays 0 where none is."""
    for k in range(len(states)):
        if rows[k] < 0:
            continue
        enter_state(graph, outage, states[k], elements)
        row = gains[rows[k]]
        key = np.uint64(0)
        for arc in range(len(row)):
            capacity = outage.capacity[arc]
            if (normal_load[arc] + widened(row[arc]) > capacity * TIGHT) & (capacity > 0):
                key += mixed(arc_keys[arc] + np.float64(capacity).view(np.uint64))
        keys[k] = key
