"""How numbers are put into words, on every page and in the report. All results are plain text."""

import math
from collections.abc import Sequence
from datetime import datetime
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from fave_core.model.rules import BIT_RATES

UNKNOWN = "unknown"
SECONDS_PER_YEAR = 365.25 * 24 * 3600
MAX_DECIMALS = 15
# The model's allowance: an unavailability this close to its target's meets it.
TOLERANCE = Decimal("1e-9")
CAUSES = {"disconnected": "Disconnected", "congested": "Congested", "latency": "Too slow"}


def availability(unavailability: float | None, target: float | None = None) -> str:
    """Availability as a percentage, rounded down, with enough digits to tell it from 100% and from its target.

    >>> availability(1.3e-4), availability(1.00004e-3, 0.999), availability(0.99996e-3, 0.999)
    ('99.987%', '99.89%', '99.900004%')
    """
    return _percentage(unavailability, target, ROUND_FLOOR)


def availability_interval(low: float, high: float, target: float | None = None) -> str:
    """The interval of availability, rounded outwards, from the bounds `low` and `high` on unavailability."""
    worst = availability(high, target)
    return worst if low == high else f"{worst} to {_percentage(low, target, ROUND_CEILING)}"


def target(share: float) -> str:
    """An availability target, exactly as it was given: 0.9999 is '99.99%'."""
    return f"{(Decimal(repr(float(share))) * 100).normalize():f}%"


def _percentage(unavailability: float | None, goal: float | None, rounding: str) -> str:
    if unavailability is None or math.isnan(unavailability):
        return UNKNOWN
    if not 0 < unavailability < 1:
        return "100%" if unavailability <= 0 else "0%"
    down = Decimal(f"{unavailability:.12g}") * 100
    allowed = None if goal is None else (1 - Decimal(repr(float(goal)))) * 100
    if goal is not None and allowed is not None and abs(down - allowed) <= allowed * TOLERANCE:
        return target(goal)
    # Two significant digits of the unavailability, and more while the figure is on the wrong side of the target.
    for decimals in range(max(2, 1 - down.adjusted()), 26):
        shown = (100 - down).quantize(Decimal(1).scaleb(-decimals), rounding)
        if decimals > MAX_DECIMALS and down < Decimal(1).scaleb(1 - MAX_DECIMALS):
            break
        if allowed is None or (100 - shown).compare(allowed) == down.compare(allowed):
            return f"{shown:f}%"
    return f"over 99.{'9' * (MAX_DECIMALS - 1)}%"


def downtime(unavailability: float | None) -> str:
    """Expected time down in a year, such as '53 min'. Add 'a year' in the sentence or the column's heading."""
    if unavailability is None or math.isnan(unavailability):
        return UNKNOWN
    return duration(unavailability * SECONDS_PER_YEAR)


def duration(seconds: float) -> str:
    if seconds <= 0:
        return "0 s"
    if seconds < 1e-3:
        return "under 1 ms"
    units = (("years", SECONDS_PER_YEAR, 2), ("days", 86400, 3), ("h", 3600, 2), ("min", 60, 1.5), ("s", 1, 1))
    unit, size = next(((unit, size) for unit, size, least in units if seconds >= size * least), ("ms", 1e-3))
    return f"{number(seconds / size, 2)} {unit}"


def moment(time: datetime) -> str:
    """A time that has a zone: 'Sat 7 Mar 2026 23:00 CET', or '... UTC+04' where the zone has no letters."""
    zone = time.tzname() or ""
    return f"{time:%a} {time.day} {time:%b %Y %H:%M} {'UTC' * zone.startswith(('+', '-'))}{zone}"


def bandwidth(value: float | None, unit: str, digits: int = 3) -> str:
    """A rate in the scenario's `unit`, under the prefix that suits it. None and infinity are 'unlimited'."""
    if value is None or math.isinf(value):
        return "unlimited"
    if math.isnan(value):
        return UNKNOWN
    if unit in BIT_RATES and value:
        given = BIT_RATES.index(unit)
        steps = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))) / 3)
        suited = min(max(given + steps, 0), len(BIT_RATES) - 1)
        value = value / 1000 ** (suited - given)
        unit = BIT_RATES[suited]
    return f"{number(value, digits)} {unit}".strip()


def unit_factor(given: str, wanted: str) -> float:
    """What turns a rate in one unit into the other; 1 unless both are bit rates."""
    if given in BIT_RATES and wanted in BIT_RATES:
        return 1000.0 ** (BIT_RATES.index(given) - BIT_RATES.index(wanted))
    return 1.0


def number(value: float, digits: int = 3) -> str:
    """Significant digits with thousands separators. Whole digits are all kept."""
    if math.isnan(value):
        return UNKNOWN
    if value and not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits}g}".replace("e-0", "e-")
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    return f"{Decimal(f'{value:.{digits}g}'):,f}"


def percent(share: float) -> str:
    """A share such as a utilization. It reads 0% or 100% only when it is."""
    if not math.isfinite(share):
        return UNKNOWN
    for decimals in range(8):
        shown = round(share * 100, decimals)
        if shown not in (0, 100) or share == 0 or math.isclose(share, 1, rel_tol=1e-9):
            return f"{shown:,.{decimals}f}%"
    return f"{share * 100:.3g}%"


def count(amount: int, noun: str, plural: str | None = None) -> str:
    """'1 flow', '38,612 flows'."""
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def listing(names: Sequence[str], most: int = 4) -> str:
    """'A, B and C', or 'A, B, C, D and 9 more'."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def is_or_are(amount: int) -> str:
    return "is" if amount == 1 else "are"
