"""Whether a change harms a flow, told by routing the same states with and without it.

Two separate intervals say nothing of a flow that sits on its target. This bounds what the change does to it.
"""

import math
from itertools import chain

import numpy as np

from fave_core.estimation.intervals import ZERO_COUNT_LIMIT
from fave_core.estimation.oracle import Oracle, Subject
from fave_core.estimation.state_list import StateList, draw_from
from fave_core.runtime.arrays import Bools
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.workers import Run

MAX_STATES = 200_000


def never_worse(run: Run, before: Subject, after: Subject, *, tolerance: float) -> Bools:
    """The flows that no routed state fails only `after`, in enough states to put the chance of that under `tolerance`
    at 95%. Both subjects list the same flows. Where the tolerance is out of reach, no flow qualifies."""
    oracle, count = Oracle(before, after), len(before.flows)
    listed, unharmed = StateList(oracle.probabilities), np.ones(count, np.bool_)

    def samples_after(head: int) -> float:
        return ZERO_COUNT_LIMIT * listed.tail_mass(head) / max(tolerance, 1e-200)

    heads = np.unique(np.geomspace(1, min(listed.longest, MAX_STATES), 30).round().astype(int)).tolist()
    head = min(heads, key=lambda head: head + samples_after(head))
    if head + samples_after(head) > MAX_STATES:
        return ~unharmed
    tail, rng = listed.tail(head), run.rng()
    sampled = oracle.route(run, math.ceil(samples_after(head)), lambda first, end: draw_from(tail, rng, end - first))
    for _, failed in chain(oracle.route(run, head, listed.states), sampled):
        both = unpack(failed, 2 * count)
        unharmed &= ~(both[:, count:] & ~both[:, :count]).any(axis=0)
        if not unharmed.any():
            break
    return unharmed
