"""Rounds of tail samples, and the one estimate that they make together.

With R = 1 where a flow fails and I = 1 where a state holds one of its SEEDs,

    unavailability = P[R = 1 in the head] + P[I = 1 in the tail] + E[R - I in the tail].

Each round has its own head and SEEDs. Weighting rounds by samples over tail mass gives every sample the same
weight, so their counts can be added up and given one Clopper-Pearson interval.
"""

import numpy as np

from fave_core.estimation.intervals import Bounds, independent_sum, proportion
from fave_core.estimation.kernels.tally import count_outcomes
from fave_core.runtime.arrays import Bits, Bools, Floats


class Round:
    """`basis` is the sizes of the head and of the SEED store. `counts` holds, by flow, the failures, those of them
    with no SEED (R - I = 1), and the rescues (R - I = -1), which only a `rescuable` flow can have."""

    def __init__(self, basis: tuple[int, int], tail_mass: float, head_failing: Floats, rescuable: Bools) -> None:
        self.basis, self.tail_mass, self.head_failing = basis, tail_mass, head_failing
        self.rescuable = rescuable
        self.samples, self.counts = 0, np.zeros((3, len(head_failing)))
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


def pooled(rounds: list[Round], floor: Floats, ceiling: Floats) -> Bounds:
    weights = np.array([each.samples / each.tail_mass for each in rounds])
    samples = sum(each.samples for each in rounds)
    mass, shares = samples / weights.sum(), weights / weights.sum()
    all_counts = np.sum([each.counts for each in rounds], axis=0)
    failures, unexplained, rescues = (proportion(counts, samples) for counts in all_counts)
    head = np.sum([share * each.head_failing for share, each in zip(shares, rounds, strict=True)], axis=0)

    max_rescues = rescues.high * rounds[-1].rescuable
    residual = Bounds(unexplained.value - rescues.value, unexplained.low - max_rescues, unexplained.high - rescues.low)
    explained = [each.tail_explained.affine(0.0, share) for share, each in zip(shares, rounds, strict=True)]
    with_seeds = independent_sum([*explained, residual.affine(head, mass)]).within(floor, ceiling)
    # Where the SEEDs explain little, counting the failures themselves is better, and never worse than Monte Carlo.
    plain = failures.affine(head, mass).within(floor, ceiling)
    poorly_explained = unexplained.value + rescues.value > failures.value / 8
    return with_seeds.unless(poorly_explained & (plain.half_width < with_seeds.half_width), plain)
