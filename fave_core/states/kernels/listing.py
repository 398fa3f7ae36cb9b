"""Lists states from the most probable down, by best-first search, and draws from the states not yet listed.

Risks are taken in order of falling odds. A *branch* is a listed state (its prefix) and a position in that order. It
stands for every state that agrees with the prefix before that position, and has at least one failure from it on. The
most probable of them is the prefix plus the risk at the position. Listing that state, as number s, splits the branch in
two: branch 2s has the new state as its prefix, and branch 2s + 1 the old one.

Invariant: the branches that have not been split are disjoint, and together they are the tail. So the tail's mass is a
plain sum, and a draw is a choice of branch followed by independent failures.
"""

import math
from typing import NamedTuple

import numpy as np

from fave_core.runtime.arrays import Bools, Floats, Integers, Records
from fave_core.runtime.compilation import inlined, kernel
from fave_core.runtime.heap import drop_first, push

NEVER = np.iinfo(np.int64).max


class RiskOrder(NamedTuple):
    risk: Integers  # by position
    log_odds: Floats
    hazard: Floats  # -log P[no failure from this position on]; one longer than the others


class Listing(NamedTuple):
    states: Records  # prefix, position, log_probability; state 0 has nothing down
    branches: Records  # prefix, position, mass, split_by
    heap: Records
    sizes: Integers  # states, heap


class Tail(NamedTuple):
    risk_order: RiskOrder
    states: Records
    branches: Records
    cumulative_mass: Floats


@inlined
def _add_branch(risk_order: RiskOrder, listing: Listing, number: int, prefix: int, position: int) -> None:
    branch = listing.branches[number]
    branch.prefix = prefix
    branch.position = position
    branch.mass = 0.0
    branch.split_by = -1
    if position < len(risk_order.risk):
        log_probability = listing.states[prefix].log_probability
        hazard = risk_order.hazard[position]
        branch.mass = math.exp(log_probability + hazard) * -math.expm1(-hazard)
        branch.split_by = NEVER
        listing.sizes[1] = push(
            listing.heap, listing.sizes[1], -log_probability - risk_order.log_odds[position], number
        )


@kernel
def list_states(risk_order: RiskOrder, listing: Listing, wanted: int) -> None:
    while listing.sizes[0] < wanted and (listing.sizes[1] or not listing.sizes[0]):
        number = listing.sizes[0]
        listing.sizes[0] += 1
        state = listing.states[number]
        state.prefix = 0
        state.position = -1
        state.log_probability = -risk_order.hazard[0]
        if number:
            branch = listing.branches[listing.heap[0].node]
            state.log_probability = -listing.heap[0].distance
            listing.sizes[1] = drop_first(listing.heap, listing.sizes[1])
            state.prefix = branch.prefix
            state.position = branch.position
            branch.split_by = number
        for twin in range(2):
            position = state.position + 1 if number or not twin else len(risk_order.risk)
            _add_branch(risk_order, listing, 2 * number + twin, state.prefix if twin else number, position)


@kernel
def write_state_flags(risk_order: RiskOrder, states: Records, first: int, flags: Bools) -> None:
    for row in range(len(flags)):
        number = first + row
        while number:
            flags[row, risk_order.risk[states[number].position]] = True
            number = states[number].prefix


@inlined
def _next_failure(hazard: Floats, position: int, wait: float) -> int:
    """The position at which the hazard gathered from `position` on first reaches `wait`."""
    low = position
    high = len(hazard) - 2
    left = hazard[position] - wait
    while low < high:
        middle = (low + high) >> 1
        reached = hazard[middle + 1] <= left
        low, high = low if reached else middle + 1, middle if reached else high
    return low


@inlined
def draw_risks(tail: Tail, place: float, rng: np.random.Generator, down: Integers) -> int:
    """Draw one state of the tail, as a list of the risks that are down. `place`, from 0 to 1, chooses the branch."""
    mass = place * tail.cumulative_mass[-1]
    low = 0
    high = len(tail.branches) - 1
    while low < high:
        middle = (low + high) >> 1
        reached = tail.cumulative_mass[middle] > mass
        low, high = low if reached else middle + 1, middle if reached else high
    number = tail.branches[low].prefix
    position = tail.branches[low].position
    hazard = tail.risk_order.hazard
    count = 0
    while number:
        down[count] = tail.risk_order.risk[tail.states[number].position]
        count += 1
        number = tail.states[number].prefix
    wait = -math.log1p(rng.random() * math.expm1(-hazard[position]))
    while True:
        position = _next_failure(hazard, position, wait) + 1
        down[count] = tail.risk_order.risk[position - 1]
        count += 1
        wait = -math.log1p(-rng.random())
        if wait >= hazard[position]:
            return count


@kernel
def draw_states(tail: Tail, rng: np.random.Generator, down: Integers, flags: Bools) -> None:
    for row in range(len(flags)):
        for k in range(draw_risks(tail, rng.random(), rng, down)):
            flags[row, down[k]] = True
