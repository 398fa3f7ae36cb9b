"""Axes and curves that several charts share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from dashboard import escape
from dashboard.charts import style
from fave_core.runtime.arrays import Floats
from fave_core.text import wording

# About one for each pixel of a chart's height.
MAX_CURVE_POINTS = 400
# Floating point cannot tell more from 100%.
MAX_NINES = 16
# An axis that spans fewer nines than this also gets ticks at 99.5%, 99.8% and so on.
MAX_SPAN_FOR_FINE_TICKS = 1.6
# Past this, "7 nines" is easier to read than a percentage.
MAX_NINES_AS_PERCENT = 6


def nines(unavailability: Any) -> Floats:
    """Availability as a count of nines, so that 99.9% and 99.99% are as far apart as 99% and 99.9%."""
    return -np.log10(np.maximum(unavailability, 10.0**-MAX_NINES))


def nines_axis(low: float, high: float) -> dict[str, Any]:
    """Ticks in percent for an axis that spans these nines."""
    low, high = max(-0.05, low - 0.25), high + 0.25
    fine = [count - math.log10(lead) for count in range(1, MAX_NINES + 1) for lead in (5, 2, 1)]
    whole = range(math.ceil(low), math.floor(high) + 1, 1 + int(high - low) // 6)
    ticks = [tick for tick in fine if low <= tick <= high] if high - low < MAX_SPAN_FOR_FINE_TICKS else list(whole)

    def label(tick: float) -> str:
        if round(tick, 2) > MAX_NINES_AS_PERCENT:
            return f"{tick:.0f} nines" if abs(tick - round(tick)) < 0.01 else ""
        return f"{100 - 100 * 10.0**-tick:.6f}".rstrip("0").rstrip(".") + "%"

    return {"range": [low, high], "tickvals": ticks, "ticktext": [label(tick) for tick in ticks]}


def readable_unit(largest: float, unit: str) -> tuple[float, str]:
    """What to divide rates by, and the unit that they are then in."""
    suited = wording.bandwidth(largest, unit).rpartition(" ")[2]
    if unit not in wording.BIT_RATES or suited not in wording.BIT_RATES:
        return 1.0, escape.plotly(unit)
    return wording.unit_factor(suited, unit), suited


def count_axis(values: Sequence[int]) -> dict[str, object]:
    return {"tickformat": ",d", **({"dtick": 1} if max(values) - min(values) < 6 else {})}


def log_axis() -> dict[str, Any]:
    return {"type": "log", "exponentformat": "power"}


def share_axis() -> dict[str, Any]:
    return {"range": [-0.02, 1.03], "tickformat": ".0%", "dtick": 0.2}


def share_curve(values: Iterable[float], total: int, *, at_least: bool) -> dict[str, Any]:
    """The share of `total` items at or under each value, or `at_least` it, as steps; thinned for large networks."""
    ordered = np.sort(np.fromiter(values, float))
    ordered = ordered[::-1] if at_least else ordered
    kept = np.unique(np.linspace(0, len(ordered) - 1, min(len(ordered), MAX_CURVE_POINTS)).round().astype(int))
    x, y = ordered[kept], (kept + 1) / max(1, total)
    return {"x": np.concatenate([x[:1], x]), "y": np.concatenate([y[:1] * 0, y]), "mode": "lines", "line_shape": "hv"}


def line_look(series: style.Series) -> dict[str, Any]:
    marker = {"marker_color": series.color, "marker_symbol": series.symbol, "marker_size": 8}
    return {"line_color": series.color, "line_dash": series.dash, "line_width": 2.5, **marker}


GUIDE = {"line_color": style.GREY, "line_dash": "dot", "line_width": 1.5}
