"""Providers' maintenance notices: iCalendar files with the MAINTNOTE fields. Each circuit becomes a row."""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from fave_core.errors import InputError, require
from fave_core.formats.readers.file_format import FileFormat, TextFile
from fave_core.formats.readers.grid import Grid, with_headings
from fave_core.formats.report import Report
from fave_core.formats.values.quantities import quoted
from fave_core.model.windows import PROVIDER_MARK

NAME = "MAINTNOTE"
HEADINGS = ("name", "start", "end", "status", "notice job", "notice sequence", "notice issued", "down", "impact")
_BEGIN = "BEGIN:VCALENDAR"
_END = "END:VCALENDAR"


def _read(file: TextFile, report: Report) -> Iterator[Grid]:
    from icalendar import Calendar

    upper = file.text.upper()
    require(_END in upper, f"{file.name} is a calendar that is cut short. Copy it again.")
    # It may have been saved with the mail around it.
    text = file.text[upper.index(_BEGIN) : upper.rindex(_END) + len(_END)]
    text = re.sub(r"(?<![ \t])[ \t]+(?=\r?\n[^ \t])", "", text)  # Spaces count only before a folded line.
    try:
        calendars = Calendar.from_ical(text.encode(errors="replace"), multiple=True)
        events = [(event, _text(calendar, "METHOD")) for calendar in calendars for event in calendar.walk("VEVENT")]
        lines = [
            (number, row)
            for number, (event, method) in enumerate(events, 1)
            for row in _rows(event, method, file.name, report)
        ]
    except (ValueError, TypeError, AttributeError, KeyError, IndexError, OverflowError, OSError) as error:
        raise InputError(f"{file.name} is not a valid calendar: {str(error)[:200]}. Copy it again.") from None
    require(bool(lines), f"{file.name} is a calendar with no events. Check that it is the right file.")
    yield Grid(file=file.name, format=NAME, lines=with_headings(HEADINGS, lines), line_word="event")


def _rows(event: Any, method: str, file: str, report: Report) -> list[list[str]]:
    reference = _text(event, "X-MAINTNOTE-MAINTENANCE-ID")
    name = reference or _text(event, "SUMMARY") or _text(event, "UID")
    job = PROVIDER_MARK.join(filter(None, [_text(event, "X-MAINTNOTE-PROVIDER"), reference or _text(event, "UID")]))
    if "RRULE" in event or "RDATE" in event:
        report.warn(f"{file}: only the first time of an event that repeats was read", quoted(name))
    for field in ("DTSTART", "DTEND"):
        moment = _value(event, field)
        if isinstance(moment, datetime) and moment.tzinfo is None and (zone := event[field].params.get("TZID")):
            report.warn(f"{file}: unknown time zones were ignored, so check these times", quoted(zone))
    start = _value(event, "DTSTART")
    end = _value(event, "DTEND")
    if start and not end and isinstance(length := _value(event, "DURATION"), timedelta):
        end = start + length
    is_cancelled = method.upper() == "CANCEL" or _text(event, "STATUS").upper() == "CANCELLED"
    status = "CANCELLED" if is_cancelled else _text(event, "X-MAINTNOTE-STATUS")
    shared = [name, _iso(start), _iso(end), status, job, _text(event, "SEQUENCE"), _iso(_value(event, "DTSTAMP"))]
    impact = _text(event, "X-MAINTNOTE-IMPACT")
    circuits = [
        [str(circuit), circuit.params.get("X-MAINTNOTE-OBJECT-IMPACT", impact)]
        for circuit in _every(event, "X-MAINTNOTE-OBJECT-ID")
    ]
    return [[*shared, *circuit] for circuit in circuits or [["", impact]]]


def _every(component: Any, field: str) -> list[Any]:
    found = component.get(field, [])
    return found if isinstance(found, list) else [found]


def _text(component: Any, field: str) -> str:
    return next(
        (f"{value:d}" if isinstance(value, int) else str(value).strip() for value in _every(component, field)), ""
    )


def _value(component: Any, field: str) -> Any:
    return next((value.dt for value in _every(component, field)), None)


def _iso(moment: object) -> str:
    return moment.isoformat() if isinstance(moment, date) else ""


FORMAT = FileFormat(NAME, lambda file: file.has_line(f"(?i:{_BEGIN})"), _read)
