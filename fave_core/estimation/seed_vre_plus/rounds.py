"""Counts routed samples of the tail, and makes each flow's interval from them.

R - I (see `method.py`) is +1 for a failure that no known SEED explains. It is -1 for a *rescue*: the state contains a
SEED, yet the flow is served, because another failure has moved a competitor away. Each of the two counts gets a
Clopper-Pearson interval, which is valid even for a count of 0.

A *round* is the samples drawn under one head and one set of SEEDs. Invariant: rounds are weighted by their samples
over their tail mass. That gives every sample the same weight, so the counts of all rounds can simply be added.
"""

import numpy as np

from fave_core.runtime.arrays import Bits, Bools, Floats
from fave_core.runtime.tally import count_outcomes
from fave_core.states.intervals import Bounds, difference, independent_sum, proportion

# Below this share of a flow's failures the control variate always wins, and a narrower plain interval is mere luck.
MAX_RESIDUAL_SHARE = 1 / 8


class Round:
    """`basis` is the sizes of the head and of the SEED store. `counts` holds, by flow, the failures, those of them
    with no SEED (R - I = 1), and the rescues (R - I = -1), which only a `rescuable` flow can have."""

    def __init__(self, basis: tuple[int, int], tail_mass: float, head_failing: Floats, rescuable: Bools) -> None:
        self.basis = basis
        self.tail_mass = tail_mass
        self.head_failing = head_failing
        self.rescuable = rescuable
        self.samples = 0
        self.counts = np.zeros((3, len(head_failing)))
        nothing = np.zeros(len(head_failing))
        self.tail_explained = Bounds(nothing, nothing, nothing + tail_mass)
        self.has_individual_union = np.zeros(len(head_failing), np.bool_)

    def add(self, failed: Bits, explained: Bits) -> Bools:
        """Count some samples. Returns those in which a flow fails with no SEED to explain it."""
        reveals_seed = np.zeros(len(failed), np.bool_)
        count_outcomes(failed, explained, self.counts, reveals_seed)
        self.samples += len(failed)
        return reveals_seed


def rounds_to_pool(rounds: list[Round]) -> list[Round]:
    """The latest rounds that together give the least variance: one with a far larger tail only adds noise.
    The choice never looks at what the samples showed."""
    rounds = [each for each in rounds if each.samples]

    def noise(first: int) -> float:
        kept = rounds[first:]
        return sum(each.samples for each in kept) ** 0.5 / sum(each.samples / each.tail_mass for each in kept)

    return rounds[min(range(len(rounds)), key=noise, default=0) :]


def pooled_bounds(rounds: list[Round], floor: Floats, ceiling: Floats) -> Bounds:
    """The estimate from all these rounds, cut to the `floor` and `ceiling` that the head guarantees."""
    weights = np.array([each.samples / each.tail_mass for each in rounds])
    samples = sum(each.samples for each in rounds)
    mass = samples / weights.sum()
    shares = weights / weights.sum()
    all_counts = np.sum([each.counts for each in rounds], axis=0)
    failures, unexplained, rescues = (proportion(counts, samples) for counts in all_counts)

    # The three terms: failures in the head, the tail that the SEEDs explain, and the residual R - I.
    head = np.sum([share * each.head_failing for share, each in zip(shares, rounds, strict=True)], axis=0)
    residual = difference(unexplained, Bounds(rescues.value, rescues.low, rescues.high * rounds[-1].rescuable))
    explained = [each.tail_explained.affine(0.0, share) for share, each in zip(shares, rounds, strict=True)]
    with_seeds = independent_sum([*explained, residual.affine(head, mass)]).within(floor, ceiling)
    # Where the SEEDs explain little, counting the failures themselves is better, and never worse than Monte Carlo.
    plain = failures.affine(head, mass).within(floor, ceiling)
    poorly_explained = unexplained.value + rescues.value > failures.value * MAX_RESIDUAL_SHARE
    return with_seeds.unless(poorly_explained & (plain.half_width < with_seeds.half_width), plain)
