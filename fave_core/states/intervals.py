"""95% intervals that stay honest when little or nothing was seen."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from fave_core.runtime.arrays import Bools, Floats, Integers

Z_95 = 1.959963984540054
# -ln(0.025). An event that was not seen in n draws may still have a probability of about this over n.
ZERO_COUNT_LIMIT = 3.689
# The relative error that sums of many probabilities may have.
ROUNDING = 1e-13
# Above this count, Wilson's interval stands in for Clopper and Pearson's.
LARGE_COUNT = 200


@dataclass(frozen=True)
class Bounds:
    """Each flow's unavailability, and its interval."""

    value: Floats
    low: Floats
    high: Floats

    @staticmethod
    def exactly(value: Floats) -> "Bounds":
        value = np.minimum(value, 1.0)
        return Bounds(value, value, value)

    @property
    def half_width(self) -> Floats:
        return (self.high - self.low) / 2

    def __getitem__(self, flows: slice | Bools | Integers) -> "Bounds":
        return Bounds(self.value[flows], self.low[flows], self.high[flows])

    def __sub__(self, other: "Bounds") -> "Bounds":
        """The interval holds whenever both do, however their errors are related."""
        return Bounds(self.value - other.value, self.low - other.high, self.high - other.low)

    def affine(self, offset: Floats | float, scale: float) -> "Bounds":
        return Bounds(offset + scale * self.value, offset + scale * self.low, offset + scale * self.high)

    def unless(self, replaced: Bools, other: "Bounds") -> "Bounds":
        """These bounds, but the other's for the flows marked as `replaced`."""
        pairs = ((other.value, self.value), (other.low, self.low), (other.high, self.high))
        return Bounds(*(np.where(replaced, theirs, ours) for theirs, ours in pairs))

    def with_rows(self, flows: Integers, rows: "Bounds") -> "Bounds":
        figures = np.array([self.value, self.low, self.high])
        figures[:, flows] = rows.value, rows.low, rows.high
        return Bounds(*figures)

    def clipped(self) -> "Bounds":
        """Cut to the range of a probability."""
        return Bounds(*(np.clip(figures, 0.0, 1.0) for figures in (self.value, self.low, self.high)))

    def within(self, floor: Floats | float, ceiling: Floats | float) -> "Bounds":
        """Cut to bounds that hold with certainty. An estimate outside them is moved in, with its interval."""
        shift = np.clip(self.value, floor, ceiling) - self.value
        low = np.maximum(self.low + np.minimum(shift, 0), floor)
        high = np.minimum(self.high + np.maximum(shift, 0), ceiling)
        # The margin for rounding also keeps an interval that is not exact from having no width.
        low = np.minimum(low, 1.0) * (1 - ROUNDING)
        high = np.minimum(high * (1 + ROUNDING) + 1e-300, 1.0)
        return Bounds(np.clip(np.clip(self.value, floor, ceiling), low, high), low, high)


def proportion(counts: Floats, trials: int) -> Bounds:
    """Clopper and Pearson's interval. For large counts, Wilson's with continuity correction: the same to within a
    hundredth of its width, and far quicker."""
    seen = np.unique(np.trunc(counts))
    where = np.searchsorted(seen, np.trunc(counts))
    low, high = np.empty((2, len(seen)))
    large = np.minimum(seen, trials - seen) > LARGE_COUNT
    few = seen[~large]
    many = seen[large]
    low[~large] = np.where(few > 0, betaincinv(few, trials - few + 1, 0.025), 0.0)
    high[~large] = np.where(few < trials, betaincinv(few + 1, trials - few, 0.975), 1.0)
    for bound, side in ((low, -1), (high, 1)):
        count = many + side / 2
        reach = Z_95 * np.sqrt(count * (trials - count) / trials + Z_95**2 / 4)
        bound[large] = (count + Z_95**2 / 2 + side * reach) / (trials + Z_95**2)
    return Bounds(counts / trials, low[where], high[where])


def difference(first: Bounds, second: Bounds) -> Bounds:
    """Of the proportions of one sample in which two events happen that exclude each other.

    Their errors are squared and added, with their correlation: Zou and Donner's MOVER (2008).
    """
    # It is negative. This is the largest size that the two intervals allow it.
    neither = np.maximum((1 - first.high) * (1 - second.high), 1e-300)
    correlation = np.sqrt(np.minimum(first.high * second.high / neither, 1.0))

    def joint(one: Floats, other: Floats) -> Floats:
        return np.sqrt(one**2 + other**2 + 2 * correlation * one * other)

    value = first.value - second.value
    below = joint(first.value - first.low, second.high - second.value)
    return Bounds(value, value - below, value + joint(first.high - first.value, second.value - second.low))


def weighted_mean(total: Floats, squares: Floats, samples: int, max_weight: Floats) -> Bounds:
    """The normal interval, widened each way for a kind of sample not yet seen: one of weight 0, or of the largest."""
    mean = total / samples
    spread = Z_95 * np.sqrt(np.maximum(squares / samples - mean**2, 0.0) / max(1, samples - 1))
    return Bounds(
        mean, mean - spread - ZERO_COUNT_LIMIT * mean / samples, mean + spread + ZERO_COUNT_LIMIT * max_weight / samples
    )


def independent_sum(parts: list[Bounds]) -> Bounds:
    """The sum of independent estimates, whose errors add in quadrature on each side."""
    value = np.sum([part.value for part in parts], axis=0)
    scale = np.max([part.half_width for part in parts], axis=0) + 1e-300  # Keeps tiny errors' squares above 0.
    below = np.linalg.norm([part.value - part.low for part in parts] / scale, axis=0) * scale
    above = np.linalg.norm([part.high - part.value for part in parts] / scale, axis=0) * scale
    return Bounds(value, value - below, value + above)
