"""Puts timed samples onto one grid of slots, and fills the gaps."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from fave_core.errors import InputError, require
from fave_core.formats.report import Report
from fave_core.formats.values.quantities import quoted
from fave_core.model.consistency import MAX_PROFILE_VALUES
from fave_core.model.slots import SlotGrid
from fave_core.runtime.arrays import Floats

# In seconds.
HOUR = 3600
DAY = 86_400
WEEK = 604_800
USUAL_STEPS = (1, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, HOUR, DAY, WEEK)
STEP_TOLERANCE = 0.05  # Pollers are a little early or late.
# A long grid that is emptier than this comes of a stray time, and would be nearly all invented.
MAX_SLOTS_PER_TIME = 20
SHORT_GRID = 1000


class Samples(NamedTuple):
    """One series, with at least one sample, in any order. A missing sample is left out."""

    name: str  # for messages
    seconds: Floats  # since 1970, as from `times.epoch_seconds`
    values: Floats


def onto_grid(
    series: Sequence[Samples], zone: ZoneInfo, report: Report, *, other_profiles: int = 0, fill: bool = True
) -> tuple[SlotGrid, Floats]:
    """The grid, and a row of values for each series. `other_profiles` will share the limit on values with them.

    Raises `InputError` for series that do not overlap. What was filled, merged or thinned is warned of. Without
    `fill`, a gap stays NaN.
    """
    step = _step(series)
    _require_overlap(series, step, zone)
    first = min(each.seconds.min() for each in series)
    slots = [_slots((each.seconds - first) / step) for each in series]
    lowest = min(each.min() for each in slots)
    count = int(max(each.max() for each in slots) - lowest) + 1
    start = first + lowest * step
    if count > SHORT_GRID:
        _require_dense(np.unique(np.concatenate(slots)) - lowest, start, step, zone)

    stride = math.ceil(count / max(MAX_PROFILE_VALUES // (len(series) + other_profiles), 1))
    rows = np.empty((len(series), math.ceil(count / stride)))
    gaps: dict[str, int] = {}
    merged = []
    for row, (each, own_slots) in enumerate(zip(series, slots, strict=True)):
        samples = np.bincount(own_slots - lowest, minlength=count)
        with np.errstate(invalid="ignore"):
            means = np.bincount(own_slots - lowest, each.values, count) / samples
        rows[row] = (filled(means, step) if fill else means)[::stride]
        if fill and (missing := int((samples == 0).sum())):
            gaps[f"{quoted(each.name)} ({missing:,})"] = missing
        if samples.max() > 1:
            merged.append(quoted(each.name))

    report.warn_any(
        f"{sum(gaps.values()):,} of {count * len(series):,} values were missing, and were filled in: a gap of up to an "
        "hour by a straight line, and a longer one from the same time of another week or day, where there is one. "
        "Series with gaps",
        sorted(gaps, key=lambda name: -gaps[name]),
    )
    report.warn_any(
        f"Samples that fall in one slot of {step / 60:g} min were averaged. If the clocks went back, give the time "
        "zone. Series with such samples",
        merged,
    )
    if any(np.any(np.abs((each.seconds - first + 1) % step - 1) > 1) for each in series):
        report.notice(f"The samples are unevenly spaced. Each went to the nearest slot of {step / 60:g} min.")
    if stride > 1:
        report.warn(
            f"The series are past the limit of {MAX_PROFILE_VALUES:,} values, and were thinned to one slot in every "
            f"{stride:,}. Bursts in the others are lost. To keep every slot, import a shorter period."
        )
    return SlotGrid(datetime.fromtimestamp(round(start), UTC), step * stride / 60, rows.shape[1], zone), rows


def _step(series: Sequence[Samples]) -> float:
    """The usual seconds between two samples of a series. Gaps make some longer, so it is sought among the shorter."""
    steps = np.concatenate([np.diff(np.unique(each.seconds.round())) for each in series])
    if not len(steps):
        steps = np.diff(np.unique(np.concatenate([each.seconds.round() for each in series])))
    if not len(steps):
        return HOUR
    typical = float(np.median(steps[steps < 1.5 * np.quantile(steps, 0.25, method="lower")]))
    return next((usual for usual in USUAL_STEPS if abs(typical / usual - 1) <= STEP_TOLERANCE), round(typical))


def _slots(positions: Floats) -> NDArray[np.int64]:
    """Rounded about the series' own phase, or one polled half a slot late would fall now this way, now that."""
    phase = np.angle(np.exp(2j * np.pi * positions).sum()) / (2 * np.pi)
    return np.asarray(np.floor(positions - phase + 0.5), np.int64)


def _require_overlap(series: Sequence[Samples], step: float, zone: ZoneInfo) -> None:
    earliest, *others = sorted(series, key=lambda each: each.seconds.min())
    longest = earliest
    for each in others:
        end = longest.seconds.max()
        start = each.seconds.min()
        require(
            start < end + step,
            f"The series do not overlap: {quoted(longest.name)} ends at {_shown(end, zone)}, and {quoted(each.name)} "
            f"starts at {_shown(start, zone)}. Export them for the same period, or import one after the other.",
        )
        longest = each if each.seconds.max() > end else longest


def _require_dense(slots: NDArray[np.int64], start: float, step: float, zone: ZoneInfo) -> None:
    if slots[-1] > MAX_SLOTS_PER_TIME * len(slots):
        widest = np.diff(slots).argmax()
        before, after = (_shown(start + slot * step, zone) for slot in slots[widest : widest + 2])
        raise InputError(
            f"The series have no sample between {before} and {after}. Check those times, or keep one period."
        )


def _shown(seconds: float, zone: ZoneInfo) -> str:
    return f"{datetime.fromtimestamp(seconds, zone):%Y-%m-%d %H:%M}"


def filled(values: Floats, step: float) -> Floats:
    """A line across a long gap would miss the day's peak, so that is copied from another week or day."""
    is_known = ~np.isnan(values)
    if is_known.all():
        return values
    known = np.flatnonzero(is_known)
    missing = np.flatnonzero(~is_known)
    bounds = np.concatenate([[-1], known, [len(values)]])
    gap_lengths = np.diff(bounds)[np.searchsorted(known, missing)] - 1
    waiting = missing[gap_lengths * step > HOUR]
    filled = values.copy()
    for period in (round(WEEK / step), round(DAY / step)):
        if period > 1 and len(waiting):
            sources = _nearest_in_phase(known, waiting, period, len(values))
            filled[waiting[sources >= 0]] = values[sources[sources >= 0]]
            waiting = waiting[sources < 0]
    left = np.flatnonzero(np.isnan(filled))
    filled[left] = np.interp(left, known, values[known])
    return filled


def _nearest_in_phase(known: NDArray[np.intp], wanted: NDArray[np.intp], period: int, count: int) -> NDArray[np.intp]:
    """For each wanted slot, the last known one that is whole periods earlier, or else the next later; or else -1."""
    by_phase = known[np.argsort(known % period, kind="stable")]
    after = np.searchsorted(by_phase % period * count + by_phase, wanted % period * count + wanted)
    earlier = by_phase[np.maximum(after - 1, 0)]
    later = by_phase[np.minimum(after, len(known) - 1)]
    return np.where((wanted - earlier) % period == 0, earlier, np.where((later - wanted) % period == 0, later, -1))
