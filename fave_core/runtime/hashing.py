"""Hashes of 64 bits. Among a million, the chance that any two unlike things share one is under 1e-7."""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from fave_core.runtime.arrays import Bits

# Times this, numbers that lie close together differ in all their bits.
SPREAD = np.uint64(0x9E3779B97F4A7C15)


@register_jitable(_nrt=False)
def mixed(bits: Any) -> Any:
    """SplitMix64's last step, for an array or, in a kernel, one number."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


def item_hashes(count: int) -> Bits:
    """One for each number from 0 on. The sum over a set of them is a hash of that set."""
    return mixed(np.arange(1, count + 1, dtype=np.uint64) * SPREAD)


def row_hashes(rows: Bits) -> Bits:
    """Each is mixed once more at the end. Otherwise a sum of them would not notice two rows swapping a value."""
    return mixed(mixed(rows + item_hashes(rows.shape[1])).sum(axis=1, dtype=np.uint64))
