"""The grid of slots on which traffic varies: when each begins, and which one stands for any other moment."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache, cached_property
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
from numpy.typing import NDArray

from fave_core.errors import InputError

MINUTE = timedelta(minutes=1)
DAY = timedelta(days=1)
WEEK = timedelta(weeks=1)
_TICK = timedelta.resolution
_A_MONDAY = datetime(2001, 1, 1, tzinfo=UTC)


def time_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError, TypeError):
        raise InputError(f"{name!r} is not a time zone. Give an IANA name, such as Europe/Oslo or UTC.") from None


@cache
def time_zone_names() -> tuple[str, ...]:
    return tuple(sorted({"UTC", *available_timezones()} - {"localtime"}))


def parse_moment(time: str | datetime, zone: ZoneInfo) -> datetime:
    """An ISO 8601 time, in UTC so that differences are elapsed time. One with no offset is on the zone's clock."""
    try:
        moment = time if isinstance(time, datetime) else datetime.fromisoformat(time.strip())
        return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)
    except (ValueError, OverflowError, AttributeError):
        raise InputError(f"{time!r} is not a time. Give it as 2026-03-02T08:00 or 2026-03-02T08:00+01:00.") from None


@dataclass(frozen=True)
class SlotGrid:
    start: datetime  # in UTC
    minutes: float
    count: int
    zone: ZoneInfo

    def moment(self, slot: int) -> datetime:
        """When a slot begins, on the local clock."""
        return (self.start + timedelta(minutes=slot * self.minutes)).astimezone(self.zone)

    def middle(self, slot: int) -> datetime:
        """A moment that no rounding can move into another slot."""
        return self.start + timedelta(minutes=(slot + 0.5) * self.minutes)

    def minutes_into_week(self) -> NDArray[np.float64]:
        """When each slot begins, counted from Monday at midnight on the local clock."""
        elapsed = (self.start - _A_MONDAY) / MINUTE + np.arange(self.count) * self.minutes
        # Clocks change only on the quarter hour, which saves a look-up for each of many short slots.
        quarters, quarter_of_slot = np.unique(elapsed // 15, return_inverse=True)
        moments = ((_A_MONDAY + quarter * 15 * MINUTE).astimezone(self.zone) for quarter in quarters.tolist())
        offsets = np.array([(moment.utcoffset() or timedelta()) / MINUTE for moment in moments])
        return np.round(elapsed + offsets[quarter_of_slot], 6) % (WEEK / MINUTE)

    @cached_property
    def cycle(self) -> timedelta:
        """The most whole weeks that the series holds, or else days, or else all of it."""
        elapsed = timedelta(minutes=self.count * self.minutes)
        # A week in which the clocks go forward is whole after 167 hours.
        held = max(elapsed, _on_the_clock(self.moment(self.count)) - _on_the_clock(self.moment(0)))
        return next((held // unit * unit for unit in (WEEK, DAY) if held >= unit), elapsed)

    def slot_at(self, time: str | datetime) -> int:
        """A moment outside the series is moved into its first cycle by whole cycles, on the local clock."""
        position, _ = self._position(parse_moment(time, self.zone))
        return min(max(position // self._slot_length, 0), self.count - 1)

    def time_in_slots(self, start: datetime, end: datetime) -> NDArray[np.int64]:
        """For each slot, the microseconds between two moments in UTC for which `slot_at` gives it."""
        length = self._slot_length // _TICK
        spent = np.zeros(self.count, np.int64)
        while start < end:
            position, run = self._position(start)
            run = self._unbroken(start, min(run, end - start, DAY))
            first, last = position // _TICK, (position + run) // _TICK
            slots = np.arange(first // length, -(-last // length))
            parts = np.minimum((slots + 1) * length, last) - np.maximum(slots * length, first)
            np.add.at(spent, slots.clip(0, self.count - 1), parts)
            start += run
        return spent

    @property
    def _slot_length(self) -> timedelta:
        return timedelta(minutes=self.minutes)

    def _position(self, moment: datetime) -> tuple[timedelta, timedelta]:
        """How far into the series a moment falls, and for how long that runs on evenly if no clock changes."""
        elapsed = moment - self.start
        whole = self.count * self._slot_length
        if timedelta() <= elapsed < whole:
            return elapsed, whole - elapsed
        first = _on_the_clock(self.moment(0))
        into_cycle = (_on_the_clock(moment.astimezone(self.zone)) - first) % self.cycle
        run = self.cycle - into_cycle
        position = parse_moment(first + into_cycle, self.zone) - self.start
        return position, min(run, -elapsed) if elapsed < timedelta() else run

    def _unbroken(self, start: datetime, run: timedelta) -> timedelta:
        """Cut a run short where the clocks change, whether then or in the part of the series that stands for it."""

        def offsets(ticks: int) -> tuple[timedelta | None, timedelta]:
            moment = start + ticks * _TICK
            return moment.astimezone(self.zone).utcoffset(), self._position(moment)[0] - ticks * _TICK

        at_first = offsets(0)
        if offsets(run // _TICK - 1) == at_first:
            return run
        return bisect_left(range(run // _TICK), True, key=lambda ticks: offsets(ticks) != at_first) * _TICK


def _on_the_clock(moment: datetime) -> datetime:
    return moment.replace(tzinfo=None)
