"""The paper's importance distributions for one flow: the baseline (section IV-A) and the SEED samplers (IV-C).

Each draws failing states far more often than they really occur. With every state it gives a *ratio*: its own density
over the true probability. Invariant: weighting each sample by 1 over its ratio gives an unbiased estimate, over the
states that the sampler can reach.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from fave_core.estimation.kernels import families
from fave_core.estimation.seeds.families import MAX_DIAGRAM_STEPS, SeedFamily
from fave_core.estimation.seeds.store import TooManySeeds
from fave_core.runtime.arrays import Bools, Floats, Integers

NOT_DRAWING = np.zeros((0, 0))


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
    """SEED-VRE, which approximates the chance of failure `by_sum` over the conditional SEEDs, or SEED-BRE."""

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
