"""Likely causes of a bad fit."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from fave_core.deduction.counters import Counter

Cause = Literal["unit", "swapped", "down", "counter", "capacity", "known flows", "routing", "imbalance"]
# Between bits and bytes, and their multiples.
UNIT_FACTORS = (8, 125, 1e3, 8e3, 125e3, 1e6, 8e6, 1e9)
# A link that reads less than this share of the load that is expected of it carries only keepalives.
IDLE = 0.002


@dataclass(frozen=True)
class Finding:
    cause: Cause
    text: str
    counters: tuple[Counter, ...] = ()
    distrusted: bool = False  # The fit leaves its counters out.


def likeliest_first(findings: Iterable[Finding]) -> list[Finding]:
    """What may only follow from another fault comes last. The rest stay in the order of their evidence."""
    return sorted(findings, key=lambda finding: finding.cause in ("capacity", "imbalance"))
