"""The mean of the control variate: the probability that a state of the tail contains one of a flow's SEEDs.

It needs no routing. For a few flows, each union is worked out exactly, or by SEED-VRE where it is too large, and the
head's part is subtracted. For many, the SEEDs of one risk are worked out exactly. They are most of the probability.
For the larger SEEDs, one sample of the tail is looked up in the SEED index, for all flows at once.
Invariant: whatever is sampled here comes with an interval, which is added to the flow's own.
"""

import numpy as np

from fave_core.estimation.samplers.distributions import Sequential
from fave_core.estimation.seeds.families import SeedFamily
from fave_core.estimation.seeds.head import Head
from fave_core.estimation.seeds.store import Seed
from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Z_95, ZERO_COUNT_LIMIT, Bounds, proportion, weighted_mean

# Up to this many flows, each family's union is worked out by itself. Beyond it one sample for all is far cheaper.
MAX_INDIVIDUAL_UNIONS = 32
# A few hundredths of a second. A larger decision diagram is given up for sampling.
EXACT_UNION_STEPS = 1_000_000
# Samples between two looks at the interval.
VRE_BLOCK = 250


class SharedSample:
    """All flows' unions under one head and one set of SEEDs. It can be refined for as long as those stand."""

    def __init__(self, head: Head) -> None:
        self._head = head
        self._tail = head.list.tail(head.size)
        self._mass = head.tail_mass
        self._exact_part = head.tail_mass_with_singles() if head.tracks_singles else 0.0
        self._counts = np.zeros(head.oracle.flow_count)
        self._draws = 0

    def refine(self, run: Run, errors: Floats, min_draws: int, max_draws: int) -> Bounds:
        """Draw until each flow's half-width is about its error, within these limits."""
        self._draw_up_to(run, min_draws)
        needed = np.max((self._counts + 1) / self._draws * (Z_95 * self._mass / errors) ** 2)
        self._draw_up_to(run, int(min(needed, max_draws)))
        return proportion(self._counts, self._draws).affine(self._exact_part, self._mass)

    def _draw_up_to(self, run: Run, draws: int) -> None:
        seeds = self._head.seeds
        skip_singles = self._head.tracks_singles

        def count(_: None, first: int) -> Floats:
            return seeds.count_explained(
                self._tail, run.rng(first), min(seeds.draws_per_chunk, draws - first), skip_singles
            )

        for first, counts in run.map(count, None, range(self._draws, draws, seeds.draws_per_chunk), local=True):
            self._counts += counts
            self._draws = min(draws, first + seeds.draws_per_chunk)


def individually(run: Run, head: Head, flows: Bools, errors: Floats) -> Bounds:
    """For the marked flows: exact where the family is small; otherwise by SEED-VRE, to about the given errors."""
    families = head.seeds.families(flows)
    chosen = np.flatnonzero(flows)
    finest = dict[tuple[Seed, ...], float]()
    for flow in chosen:
        finest[families[flow]] = min(errors[flow], finest.get(families[flow], np.inf))

    def solve(_: None, numbered: tuple[int, tuple[Seed, ...]]) -> tuple[float, float, float]:
        number, seeds = numbered
        return union(run.independent(number), SeedFamily(seeds, head.oracle.probabilities), finest[seeds])

    unions = {seeds: found for (_, seeds), found in run.map(solve, None, enumerate(finest), local=True)}
    figures = np.zeros((3, len(flows)))
    figures[:, chosen] = np.transpose([unions[families[flow]] for flow in chosen])
    return Bounds(*figures).affine(-head.explained_mass(run, flows), 1.0)


def union(run: Run, family: SeedFamily, error: float) -> tuple[float, float, float]:
    """The probability that a state holds one of the SEEDs, and its interval."""
    diagram = family.diagram(EXACT_UNION_STEPS)
    if diagram is not None:
        return (float(diagram["chance"][-1]),) * 3
    # No weight of SEED-VRE exceeds the sum of the SEEDs' chances, so the allowance for unseen ones is known.
    sampler = Sequential(family, by_sum=True)
    rng = run.rng()
    max_weight = np.array(family.probability_sum)
    most = np.clip(4 * ZERO_COUNT_LIMIT * family.probability_sum / error, VRE_BLOCK, 20_000)
    total = np.array(0.0)
    squares = np.array(0.0)
    samples = 0
    while True:
        run.monitor.check()
        weights = 1 / sampler.draw(rng, VRE_BLOCK)[1]
        total = total + weights.sum()
        squares = squares + (weights**2).sum()
        samples = samples + VRE_BLOCK
        found = weighted_mean(total, squares, samples, max_weight)
        if found.half_width <= error or samples >= most:
            return float(found.value), float(found.low), float(found.high)
