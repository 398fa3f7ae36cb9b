"""The kinds of NumPy array that kernels work on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
# Bit k of word w stands for item 64 w + k.
Bits = NDArray[np.uint64]
# An array with named fields, which kernels read as attributes.
Records = Any


def records(shape: int | tuple[int, ...], **fields: type) -> Records:
    """An array of zeros with these named fields."""
    return np.zeros(shape, np.dtype(list(fields.items()), align=True))


def grown(array: Records, length: int) -> Records:
    longer = np.zeros((length, *array.shape[1:]), array.dtype)
    # As bytes, which is far quicker than field by field.
    longer.reshape(-1).view(np.uint8)[: array.nbytes] = array.reshape(-1).view(np.uint8)
    return longer


def starts(owners: Integers, owner_count: int) -> Integers:
    """Where each owner's items begin, once the items are sorted by owner."""
    return np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=owner_count))]).astype(np.uint32)
