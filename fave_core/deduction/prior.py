"""The guess that the fit starts from: gravity, or the user's own matrix where it has the pair."""

from collections.abc import Mapping, Sequence

import numpy as np

from fave_core.deduction.counters import Counter
from fave_core.deduction.solver import Matrix
from fave_core.runtime.arrays import Floats

# A matrix that holds this much of gravity's traffic is taken as an old one, and scaled to today's level.
WHOLE_MATRIX = 0.5
# A pair can grow only in proportion to its prior. So none starts below this share of what gravity gives it.
LEAST_SHARE = 0.02


class Prior:
    def __init__(
        self, pairs: Sequence[tuple[str, str]], counters: Sequence[Counter], given: Mapping[tuple[str, str], float]
    ) -> None:
        nodes = {node: number for number, node in enumerate(sorted({node for pair in pairs for node in pair}))}
        self._sources, self._targets = np.array([(nodes[source], nodes[target]) for source, target in pairs]).T
        rows = {counter: row for row, counter in enumerate(counters)}
        # Each node's edge counters. Row -1 is a row of NaN.
        self._entering = np.array([rows.get(Counter(None, node), -1) for node in nodes])
        self._leaving = np.array([rows.get(Counter(node, None), -1) for node in nodes])
        self._given = np.array([given.get(pair, np.nan) for pair in pairs])

    def lacks_edges(self, readings: Floats) -> bool:
        return bool(np.isnan(self._edges(readings)).any())

    def guess(self, routes: Matrix, readings: Floats, earlier: Floats | None = None) -> Floats:
        """[pair], for one reading. A missing edge counter is taken from an `earlier` fit, or else from the others."""
        edges = self._edges(readings)
        if earlier is not None:
            fitted = [np.bincount(ends, earlier, edges.shape[1]) for ends in (self._sources, self._targets)]
            edges = np.where(np.isnan(edges), fitted, edges)
        edges = np.where(np.isnan(edges), edges[::-1], edges)
        entering, leaving = np.nan_to_num(edges, nan=float(np.mean(edges[edges > 0])) if (edges > 0).any() else 1.0)
        gravity = entering[self._sources] * leaving[self._targets]
        is_read = ~np.isnan(readings)
        gravity *= readings[is_read].sum() / ((routes @ gravity)[is_read].sum() or 1.0)

        is_given = ~np.isnan(self._given)
        given = self._given[is_given]
        if not given.any() or not gravity.any():
            return np.asarray(gravity)
        if gravity[is_given].sum() > WHOLE_MATRIX * gravity.sum():
            given = given * (gravity[is_given].sum() / given.sum())
        guess = gravity * max((gravity.sum() - given.sum()) / (gravity[~is_given].sum() or 1.0), LEAST_SHARE)
        guess[is_given] = np.maximum(given, LEAST_SHARE * gravity[is_given])
        return np.asarray(guess)

    def for_slots(self, mean_fit: Floats, means: Floats, readings: Floats) -> Floats:
        """[pair, slot]: the fit of the mean reading, rising and falling with each pair's two edge counters."""
        expected = np.nan_to_num(means) @ ~np.isnan(readings)
        level = np.divide(np.nansum(readings, axis=0), expected, out=np.ones(len(expected)), where=expected > 0)
        with np.errstate(invalid="ignore", divide="ignore"):
            ratios = self._edges(readings / means[:, None])
        entering, leaving = np.where(np.isfinite(ratios), ratios, level)
        return np.asarray(
            mean_fit[:, None] * entering[self._sources] * (leaving / np.where(level, level, 1))[self._targets]
        )

    def _edges(self, readings: Floats) -> Floats:
        """What enters at each node, and what leaves."""
        padded = np.concatenate([readings, np.full_like(readings[:1], np.nan)])
        return np.array([padded[self._entering], padded[self._leaving]])
