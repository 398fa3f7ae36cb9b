"""The grid of slots on which traffic varies: when each begins, and which one stands for any other moment."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from numpy.typing import NDArray

from fave_core.errors import InputError

MINUTE, DAY, WEEK = timedelta(minutes=1), timedelta(days=1), timedelta(weeks=1)
_A_MONDAY = datetime(2001, 1, 1, tzinfo=UTC)


def time_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError, TypeError):
        raise InputError(f"{name!r} is not a time zone. Give an IANA name, such as Europe/Oslo or UTC.") from None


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

    def minutes_into_week(self) -> NDArray[np.float64]:
        """When each slot begins, counted from Monday at midnight on the local clock."""
        elapsed = (self.start - _A_MONDAY) / MINUTE + np.arange(self.count) * self.minutes
        # Clocks change only on the quarter hour, which saves a look-up for each of many short slots.
        quarters, quarter_of_slot = np.unique(elapsed // 15, return_inverse=True)
        moments = ((_A_MONDAY + quarter * 15 * MINUTE).astimezone(self.zone) for quarter in quarters.tolist())
        offsets = np.array([(moment.utcoffset() or timedelta()) / MINUTE for moment in moments])
        return np.round(elapsed + offsets[quarter_of_slot], 6) % (WEEK / MINUTE)

    @property
    def cycle(self) -> timedelta:
        """The most whole weeks that the series holds, or else days, or else all of it."""
        elapsed = timedelta(minutes=self.count * self.minutes)
        # A week in which the clocks go forward is whole after 167 hours.
        held = max(elapsed, _on_the_clock(self.moment(self.count)) - _on_the_clock(self.moment(0)))
        return next((held // unit * unit for unit in (WEEK, DAY) if held >= unit), elapsed)

    def slot_at(self, time: str | datetime) -> int:
        """A moment outside the series is moved into its first cycle by whole cycles, on the local clock."""
        moment = parse_moment(time, self.zone)
        length = timedelta(minutes=self.minutes)
        if not 0 <= (moment - self.start) // length < self.count:
            first = _on_the_clock(self.moment(0))
            moved = first + (_on_the_clock(moment.astimezone(self.zone)) - first) % self.cycle
            moment = parse_moment(moved, self.zone)
        return min(max((moment - self.start) // length, 0), self.count - 1)


def _on_the_clock(moment: datetime) -> datetime:
    return moment.replace(tzinfo=None)
