"""Reads times as people, spreadsheets and monitoring systems write them."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from fave_core.errors import InputError
from fave_core.formats.values.quantities import quoted
from fave_core.model.slots import time_zone

DateOrder = Literal["day-first", "month-first"]
DATE_ORDERS: dict[DateOrder, str] = {
    "day-first": "Day first: 02/03 is 2 March",
    "month-first": "Month first: 02/03 is 3 February",
}
YEARS = range(1900, 3000)
SPREADSHEET_EPOCH = datetime(1899, 12, 30)
SPREADSHEET_DAYS = (30_000, 80_000)  # 1982 to 2119
EPOCH_SECONDS = (3e8, 5e9)  # 1979 to 2128

# In English, German, French and Spanish.
_MONTHS = (
    "jan|ene", "feb|f[eé]v", "mar|mär|mrz", "apr|avr|abr", "ma[yi]", "jun|juin",
    "jul|juil", "aug|ao[uû]|ago", "sep", "o[ck]t", "nov", "d[eéi][cz]",
)  # fmt: skip
# Hours east of UTC. CST is North America's, and IST, which three countries use, is left out.
_OFFSETS = {
    "Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "CET": 1, "MEZ": 1, "BST": 1, "WEST": 1, "CEST": 2, "MESZ": 2, "EET": 2,
    "EEST": 3, "SGT": 8, "HKT": 8, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
    "EDT": -4, "EST": -5, "CDT": -5, "CST": -6, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8,
}  # fmt: skip
_NUMBER = re.compile(r"\d+([.,]\d+)?(e\+?\d\d?)?", re.IGNORECASE)
_COMPACT = re.compile(r"(20\d\d|199\d)([01]\d)([0-3]\d)(?:[-_T ]?([0-2]\d)([0-5]\d)?([0-5]\d)?)?")
_CLOCK = re.compile(
    r"(?:T|(?<![\d.]))(?P<hour>\d\d?)(?:[:h]|\.(?=\d\d(?:\.\d\d)?$)|(?=\s*[ap]\.?m\b))(?P<minute>\d\d)?"
    r"(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])\.?m\b\.?|Uhr)?",
    re.IGNORECASE,
)
_ZONE = re.compile(
    r"\(?(?:(?:UTC|GMT)?\s*(?P<sign>[-+−])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?:\s*[A-Z]{3,5}|\s*[(\[].*)?"
    r"|(?P<name>[A-Z]{1,5}|[A-Za-z]+/[\w/+-]+))\)?(?P<year> \d{4})?"
)
_NUMERIC_DATE = re.compile(r"(?<![\d./-])(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})[-/.年] ?(\d\d?)(?:[-/.月] ?(\d\d?))?(?!\d)")


class AmbiguousDate(InputError):
    """The day and the month could be either way round."""


def parse_time(text: str, order: DateOrder | None = None) -> datetime:
    """The time, with an offset only if the text has one. Raises `InputError`, which may be `AmbiguousDate`.

    >>> [str(parse_time(text)) for text in ("2026-03-02 08:00", "2.3.2026 8:00", "Mar 2, 2026 8 AM", "46083.3333333")]
    ['2026-03-02 08:00:00', '2026-03-02 08:00:00', '2026-03-02 08:00:00', '2026-03-02 08:00:00']
    >>> [str(parse_time(text)) for text in ("1772438400000", "13/03/2026 09:00 CET")]
    ['2026-03-02 08:00:00+00:00', '2026-03-13 09:00:00+01:00']
    """
    try:
        moment = _parsed(" ".join(text[:100].split()), order)
        if moment.year in YEARS:
            return moment
    except AmbiguousDate:
        raise
    except (ValueError, OverflowError, KeyError, InputError):
        pass
    raise InputError(f"{quoted(text)} is not a time. Write it as 2026-03-02 08:00, or as 2026-03-02T08:00+01:00.")


def date_order(texts: Iterable[str]) -> DateOrder | None:
    """The order that a column shows by a day past the 12th, if it has one."""
    for found in filter(None, map(_NUMERIC_DATE.search, texts)):
        if max(int(found[1]), int(found[3])) > 12:
            return "day-first" if int(found[1]) > 12 else "month-first"
    return None


def epoch_seconds(moments: Sequence[datetime], zone: ZoneInfo) -> NDArray[np.float64]:
    """The times of one series, in its rows' order. Those with no offset are on the zone's clock.

    In the hour that repeats in autumn, a time is the later one once the clock has been seen to reach it.
    """
    seconds = np.empty(len(moments))
    is_newest_first = len(moments) > 1 and _first_reading(moments[0], zone) > _first_reading(moments[-1], zone)
    reached: dict[date, datetime] = {}
    for row in reversed(range(len(moments))) if is_newest_first else range(len(moments)):
        moment = moments[row]
        if occurs_twice(moment, zone):
            if moment.date() in reached and moment <= reached[moment.date()]:
                moment = moment.replace(fold=1)
            else:
                reached[moment.date()] = moment
        seconds[row] = _first_reading(moment, zone)
    return seconds


def occurs_twice(moment: datetime, zone: ZoneInfo) -> bool:
    """Whether it has no offset, and is in the hour that the zone's clocks repeat."""
    if moment.tzinfo:
        return False
    first, second = (zone.utcoffset(each) or timedelta() for each in (moment, moment.replace(fold=1)))
    return first > second


def _first_reading(moment: datetime, zone: ZoneInfo) -> float:
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp()


def _parsed(text: str, order: DateOrder | None) -> datetime:
    if found := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second = (int(part or 0) for part in found.groups())
        return datetime(year, month, day, hour, minute, second)
    if _NUMBER.fullmatch(text):
        return _from_number(float(text.replace(",", ".")))
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        pass
    # A date with points in it looks like a clock too.
    dated = _NUMERIC_DATE.search(text) or _YEAR_FIRST.search(text)
    clock = _CLOCK.search(text, dated.end() if dated else 0) or _CLOCK.match(text[: dated.start() if dated else 0])
    if clock is None:
        return _date(text, order)
    before = text[: clock.start()]
    after = text[clock.end() :].strip()
    zone = _ZONE.fullmatch(after)
    day_text = f"{before} {zone['year'] or ''}" if zone else f"{before} {after}"
    return (_date(day_text, order) + _time_of_day(clock)).replace(tzinfo=_zone(zone) if zone else None)


def _from_number(number: float) -> datetime:
    if SPREADSHEET_DAYS[0] <= number <= SPREADSHEET_DAYS[1]:
        return SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86_400))
    for per_second in (1, 1e3, 1e6, 1e9):
        if EPOCH_SECONDS[0] <= number / per_second <= EPOCH_SECONDS[1]:
            return datetime.fromtimestamp(number / per_second, UTC)
    raise ValueError


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour = int(clock["hour"])
    minute = int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if hour > (12 if clock["half"] else 24) or minute > 59 or second >= 61:
        raise ValueError
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] in "pP" else 0)
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _zone(found: re.Match[str]) -> tzinfo:
    if name := found["name"]:
        return time_zone(name) if "/" in name else timezone(timedelta(hours=_OFFSETS[name]))
    offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
    return timezone(offset if found["sign"] == "+" else -offset)


def _date(text: str, order: DateOrder | None) -> datetime:
    if found := _NUMERIC_DATE.search(text) or _YEAR_FIRST.search(text):
        # Only a weekday may stand beside it. Anything else could be a time or a zone that would be lost.
        if re.search(r"[^\W日]", text[found.end() :].replace(" at ", "")) or re.search(r"\d", text[: found.start()]):
            raise ValueError
        if found.re is _YEAR_FIRST:
            return datetime(int(found[1]), int(found[2]), int(found[3] or 1))
        first, second = int(found[1]), int(found[3])
        order = order or date_order([text]) or ("day-first" if found[2] == "." or first == second else None)
        if order is None:
            raise AmbiguousDate(f"in {quoted(text.strip())}, the day may come first or the month.")
        day, month = (first, second) if order == "day-first" else (second, first)
        return datetime(_year(found[4]), month, day)
    # The last such word, since a weekday such as mardi comes before the month.
    words = re.findall(r"[^\W\d]+", text.lower())
    *_, month = (number for word in words for number, name in enumerate(_MONTHS, 1) if re.match(name, word))
    one, other = re.findall(r"\d+", text)
    day_text, year = (other, one) if len(one) == 4 else (one, other)
    return datetime(_year(year), month, int(day_text))


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)
