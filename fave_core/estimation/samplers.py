"""The paper's importance distributions for one flow, behind one interface."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from fave_core.compiled import Bools, Floats, Integers, Records, records
from fave_core.estimation.kernels import families
from fave_core.estimation.kernels.families import END, UNKNOWN, DiagramScratch, Family
from fave_core.estimation.seed_store import Seed, TooManySeeds

# About a tenth of a second.
MAX_DIAGRAM_STEPS = 4_000_000
NOT_DRAWING = np.zeros((0, 0))


class SeedFamily:
    """One flow's minimal SEEDs as arrays, over just the `risks` that they name."""

    def __init__(self, seeds: Sequence[Seed], probabilities: Floats) -> None:
        self.seeds, self.probabilities = seeds, probabilities
        self.risks: Integers = np.array(sorted({risk for seed in seeds for risk in seed}), np.int64)
        local, chances = {risk: number for number, risk in enumerate(self.risks.tolist())}, probabilities.tolist()
        rows = []
        for seed in seeds:
            chance, signature = 1.0, 0
            rows.append((END, chance, signature, 0))
            for first in reversed(range(len(seed))):
                # A SEED too unlikely for floating point still has to be drawn, and divided by.
                chance = max(chance * chances[seed[first]], 1e-300)
                signature |= 1 << local[seed[first]] % 63
                rows.append((local[seed[first]], chance, signature, _key(seed[first:])))
        members = records(len(rows), risk=np.int64, chance=np.float64, signature=np.int64, key=np.int64)
        members[:] = rows[::-1]
        starts = np.cumsum([0] + [len(seed) + 1 for seed in reversed(seeds)])[:-1]
        self.arrays = Family(members, starts, probabilities[self.risks])
        self.probability_sum = float(members["chance"][starts].sum())

    def diagram(self, max_steps: int = MAX_DIAGRAM_STEPS) -> Records | None:
        """The union's decision diagram, whose last node has its exact `chance`; None where it is too large."""
        whole, depth = np.int64, len(self.risks) + 2
        room = min(max_steps // 16, 2 ** min(len(self.seeds), len(self.risks), 30) * depth) + 2 * depth
        scratch = DiagramScratch(
            nodes=records(room, risk=whole, down=whole, up=whole, key=whole, chance=np.float64),
            slots=np.zeros(2 << room.bit_length(), whole),
            frames=records(depth, start=whole, count=whole, risk=whole, key=whole, down=whole),
            positions=np.empty(depth * len(self.seeds), whole),
        )
        root = families.build_diagram(self.arrays, scratch, max_steps)
        return None if root == UNKNOWN else scratch.nodes[: root + 1].copy()


@lru_cache(maxsize=1 << 16)
def _key(seed: Seed) -> int:
    """Sums of these identify sets of SEEDs in the diagram's memo."""
    return int.from_bytes(hashlib.blake2b(repr(seed).encode(), digest_size=8).digest(), "little", signed=True)


class Sampler(ABC):
    """A distribution over states. Risks outside `risks` keep their true probabilities."""

    # Whether it draws only states that hold one of the flow's SEEDs.
    draws_only_seed_supersets = True

    def __init__(self, probabilities: Floats, risks: Integers) -> None:
        self._probabilities, self._risks = probabilities, risks

    def draw(self, rng: np.random.Generator, count: int) -> tuple[Bools, Floats]:
        """States, with their ratios."""
        uniforms = rng.random((count, len(self._probabilities)))
        states = uniforms < self._probabilities
        own = states.take(self._risks, axis=1)
        ratios = self._walk(uniforms.take(self._risks, axis=1), own)
        states[:, self._risks] = own
        return states, ratios

    def ratios(self, states: Bools) -> Floats:
        """Each state's density under this sampler, over its true probability."""
        return self._walk(NOT_DRAWING, states.take(self._risks, axis=1))

    @abstractmethod
    def _walk(self, uniforms: Floats, states: Bools) -> Floats: ...


class Independent(Sampler):
    """The baseline: each risk is down on its own, with P[down, given that the flow fails]."""

    draws_only_seed_supersets = False

    def __init__(self, probabilities: Floats, marginals: Floats) -> None:
        self.marginals = np.minimum(marginals, 1.0)
        super().__init__(probabilities, np.flatnonzero(self.marginals != probabilities))

    @staticmethod
    def from_seeds(family: SeedFamily) -> "Independent":
        """Exact for the union of the SEEDs where its diagram fits; otherwise to first order in their chances."""
        own, diagram = family.arrays.probabilities, family.diagram(MAX_DIAGRAM_STEPS // 20)
        lift = np.zeros(len(own))
        if diagram is not None:
            families.add_sensitivities(diagram, own, np.zeros(len(diagram)), lift)
            lift *= own / diagram["chance"][-1]
        else:
            for seed in family.seeds:
                lift[np.searchsorted(family.risks, seed)] += (
                    family.probabilities[list(seed)].prod() / family.probability_sum
                )
        marginals = family.probabilities.copy()
        marginals[family.risks] += (1 - own) * lift
        if family.seeds:  # Rounding must not leave a risk that is in every SEED a sliver of a chance to be up.
            marginals[list(set.intersection(*map(set, family.seeds)))] = 1.0
        return Independent(family.probabilities, marginals)

    def _walk(self, uniforms: Floats, states: Bools) -> Floats:
        p, q = self._probabilities[self._risks], self.marginals[self._risks]
        if len(uniforms):
            states[:] = uniforms < q
        return np.where(states, q / p, (1 - q) / (1 - p)).prod(axis=1)


class Sequential(Sampler):
    """SEED-VRE, which guesses the chance of failure `by_sum` over the conditional SEEDs, or SEED-BRE."""

    def __init__(self, family: SeedFamily, *, by_sum: bool) -> None:
        super().__init__(family.probabilities, family.risks)
        self._family, self._by_sum = family.arrays, by_sum

    def _walk(self, uniforms: Floats, states: Bools) -> Floats:
        ratios, scratch = np.empty(len(states)), np.empty((4, len(self._family.seeds)), np.int64)
        families.walk_sequentially(self._family, self._by_sum, uniforms, states, scratch, ratios)
        return ratios


class ZeroVariance(Sampler):
    """SEED-ZV, which uses the exact chance of the union of the conditional SEEDs."""

    def __init__(self, family: SeedFamily) -> None:
        super().__init__(family.probabilities, family.risks)
        self._nodes = family.diagram()
        if self._nodes is None:
            raise TooManySeeds(
                f"seed-zv needs the exact probability of a union of {len(family.seeds):,} SEEDs over "
                f"{len(family.risks):,} risks, which is too large to work out. Use seed-vre, or fewer SEEDs."
            )

    def _walk(self, uniforms: Floats, states: Bools) -> Floats:
        ratios = np.empty(len(states))
        families.walk_diagram(self._nodes, self._probabilities[self._risks], uniforms, states, ratios)
        return ratios


SAMPLERS: dict[str, Callable[[SeedFamily], Sampler]] = {
    "is": Independent.from_seeds,
    "seed-zv": ZeroVariance,
    "seed-bre": lambda family: Sequential(family, by_sum=False),
    "seed-vre": lambda family: Sequential(family, by_sum=True),
}
