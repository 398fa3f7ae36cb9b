"""One flow's SEEDs (its *family*) as arrays, and the binary decision diagram of their union."""

import hashlib
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from fave_core.estimation.kernels import families
from fave_core.estimation.kernels.families import END, UNKNOWN, DiagramScratch, Family
from fave_core.estimation.seeds.store import Seed
from fave_core.runtime.arrays import Floats, Integers, Records, records

# About a tenth of a second.
MAX_DIAGRAM_STEPS = 4_000_000


class SeedFamily:
    """One flow's minimal SEEDs as arrays, over just the `risks` that they name."""

    def __init__(self, seeds: Sequence[Seed], probabilities: Floats) -> None:
        self.seeds = seeds
        self.probabilities = probabilities
        self.risks: Integers = np.array(sorted({risk for seed in seeds for risk in seed}), np.int64)
        local = {risk: number for number, risk in enumerate(self.risks.tolist())}
        chances = probabilities.tolist()
        rows = []
        for seed in seeds:
            chance = 1.0
            signature = 0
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
        whole = np.int64
        depth = len(self.risks) + 2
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
