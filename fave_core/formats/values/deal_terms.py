"""The columns that make a table of prospects a pipeline, and what people write in them."""

import re
from collections.abc import Collection, Sequence
from datetime import date

from fave_core.errors import InputError, require
from fave_core.formats.values.columns import parse_heading
from fave_core.formats.values.quantities import parse_number, parse_probability, quoted
from fave_core.model.deals import PINNED_IN, PINNED_OUT

# As in `FIELDS`: without case or spaces, and the earliest is taken.
DEAL_HEADINGS = {
    "deal": "deal dealname dealid opportunity opportunityname opportunityid",
    "start": "start startmonth startdate starts startsin month golive rfs rfsdate readyforservice",
    "chance": "chance winchance chanceofwinning winprobability probabilityofwinning pwin probability prob likelihood",
    "pin": "pin pinned",
}
MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_NUMBER = re.compile(r"(?:m|month|in|\+)? ?(\d{1,3})(?:[.,]0+)?(?: months?)?")
_CALENDAR_MONTHS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)(?:[-/.]\d\d?(?:[ t].*)?)?",
        r"(?:\d\d?\.)?(?P<month>\d\d?)[-/.](?P<year>\d{4})",
        r"(?:\d\d?[ -])?(?P<month>[a-z]{3})[a-z]*\.?(?: \d\d?,)?[ '-]+(?P<year>\d{4}|\d\d)",
        r"q(?P<quarter>[1-4])[ /-]*(?P<year>\d{4})",
        r"(?P<year>\d{4})[ /-]*q(?P<quarter>[1-4])",
    )
]


def deal_columns(headings: Sequence[str], used: Collection[int]) -> dict[str, int]:
    free = {parse_heading(text).key: at for at, text in reversed(list(enumerate(headings))) if at not in used}
    found = {field: [free[key] for key in keys.split() if key in free] for field, keys in DEAL_HEADINGS.items()}
    return {field: columns[0] for field, columns in found.items() if columns}


def parse_month(text: str) -> int | date:
    """A number of months from now, or the first day of a calendar month.

    >>> parse_month("3"), parse_month("now"), str(parse_month("Mar 2027")), str(parse_month("Q3 2027"))
    (3, 0, '2027-03-01', '2027-07-01')
    """
    word = text.strip().lower()[:100]
    if word == "now":
        return 0
    if number := _MONTH_NUMBER.fullmatch(word):
        return int(number[1])
    parts = next((found.groupdict() for pattern in _CALENDAR_MONTHS if (found := pattern.fullmatch(word))), {})
    try:
        month = parts.get("month") or str(3 * int(parts["quarter"]) - 2)
        year = int(parts["year"].rjust(3, "0").rjust(4, "2"))
        return date(year, int(month) if month.isdigit() else MONTH_NAMES.index(month) + 1, 1)
    except (KeyError, ValueError):
        remedy = "Give the months from now, such as 3, or a month such as 2027-03."
        raise InputError(f"{quoted(text)} is not a month. {remedy}") from None


def parse_calendar_month(text: str) -> date:
    if isinstance(month := parse_month(text), date):
        return month
    raise InputError(f"{quoted(text)} is not a month of the calendar. Give one such as 2027-03.")


def parse_chance(text: str, *, in_percent: bool) -> float:
    return parse_probability(text, bare_unit="%" if in_percent else "")


def shows_percent(text: str) -> bool:
    """Whether it is a bare number above 1, so that its whole column must be in percent."""
    try:
        return parse_number(text) > 1
    except InputError:
        return False


def parse_pin(text: str) -> str:
    word = text.strip().lower()
    require(word in (PINNED_IN, PINNED_OUT), f"{quoted(text)} is not understood. Write in or out, or leave it empty.")
    return word
