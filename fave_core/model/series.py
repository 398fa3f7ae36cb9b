"""The values of a profile. A series can be millions long, so it is checked and hashed once, and then shared."""

import hashlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Times any real demand, this still cannot overflow a sum.
LARGEST_VALUE = 1e100


class Series(Sequence[float]):
    """Numbers of 0 or more that never change. `numpy.asarray` gives them without a copy."""

    def __init__(self, values: Any) -> None:
        self._values = _checked(values)
        self._values.flags.writeable = False
        self.digest = hashlib.sha256(self._values.data).hexdigest()

    @staticmethod
    def of(values: Any) -> "Series":
        return values if isinstance(values, Series) else Series(values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Series, (self._values,)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._values, dtype, copy=copy)

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, index: Any) -> Any:
        return self._values[index].tolist()

    def __iter__(self) -> Iterator[float]:
        return iter(self._values.tolist())

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Series):
            return self.digest == other.digest
        return isinstance(other, list | tuple) and list(self) == list(other)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<{len(self):,} values from {self._values.min():g} to {self._values.max():g}>"


def _checked(values: Any) -> NDArray[np.float64]:
    if isinstance(values, str | bytes | dict) or not hasattr(values, "__len__") or not len(values):
        raise ValueError("must be a list with a number for each slot, such as [0.4, 1, 0.7].")
    is_numeric = np.ndim(values) == 1 and values.dtype.kind in "fiu" if hasattr(values, "dtype") else False
    if not is_numeric and not set(map(type, values)) <= {int, float}:
        for slot, value in enumerate(values, 1):
            if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
                raise ValueError(f"value {slot:,} is {repr(value)[:60]}. Give a number, 0 or more.")
    try:
        numbers = np.array(values, np.float64) + 0.0  # Adding 0 turns -0.0 into 0.0, which hashes differently.
    except OverflowError:
        raise ValueError("a value has too many digits. Give each as a multiple of the flow's demand.") from None
    for slot in np.flatnonzero(~((numbers >= 0) & (numbers <= LARGEST_VALUE)))[:1]:
        raise ValueError(f"value {slot + 1:,} is {numbers[slot]:g}. Give a finite number, 0 or more.")
    return numbers
