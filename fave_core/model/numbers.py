"""NumPy's numbers as Python's own."""

from typing import TypeVar, cast

import numpy as np

Value = TypeVar("Value")


def plain_number(value: Value) -> Value:
    """A float32 would round the sums that it enters, and is not JSON. Anything but a NumPy scalar is left as it is.

    It is read as it prints, so that a target of 0.9999 does not turn into 0.99989998.
    """
    if isinstance(value, np.floating):
        return cast(Value, float(str(value)))
    return cast(Value, value.item()) if isinstance(value, np.generic) else value
