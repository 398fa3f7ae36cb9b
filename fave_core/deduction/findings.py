"""Likely causes of a bad fit."""

from dataclasses import dataclass
from typing import Literal

from fave_core.deduction.counters import Counter

Cause = Literal["unit", "swapped", "down", "counter", "capacity", "known flows", "routing", "imbalance"]
# Between bits and bytes, and their multiples.
UNIT_FACTORS = (8, 125, 1e3, 8e3, 125e3, 1e6, 8e6, 1e9)


@dataclass(frozen=True)
class Finding:
    cause: Cause
    text: str
    counters: tuple[Counter, ...] = ()
    distrusted: bool = False  # The fit leaves its counters out.
