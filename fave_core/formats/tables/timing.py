"""Reads a table's column of times, and says what had to be assumed."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from fave_core.errors import InputError
from fave_core.formats.options import ImportOptions
from fave_core.formats.preview import Question
from fave_core.formats.readers.grid import Line
from fave_core.formats.report import Report
from fave_core.formats.tables.table import Table
from fave_core.formats.values.columns import FIELDS, parse_heading
from fave_core.formats.values.times import AmbiguousDate, date_order, epoch_seconds, occurs_twice, parse_time
from fave_core.model.shapes import WEEK_START
from fave_core.model.slots import time_zone
from fave_core.runtime.arrays import Floats

# One for each date and hour at which many countries' clocks go back.
ZONES_THAT_GO_BACK = ("Europe/London", "Europe/Paris", "Europe/Athens", "America/New_York", "Australia/Sydney")
_SAMPLE_NUMBER = re.compile(r"[12]?\d{1,4}")  # A spreadsheet's dates are larger.
_MIDNIGHT = re.compile(r"[ T]00:00:00$")  # as a spreadsheet stores a date
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", re.IGNORECASE)


def read_times(
    table: Table, cells: Sequence[tuple[int, str]], options: ImportOptions, report: Report
) -> list[datetime] | None:
    """`cells` are each row's line and text. None where the report has a question or a problem about them."""
    first_lines = {text: line for line, text in reversed(cells)}
    order = date_order(first_lines) or options.date_order
    moments = {}
    for text, line in sorted(first_lines.items(), key=lambda each: each[1]):
        try:
            moments[text] = parse_time(text, order)
        except AmbiguousDate as error:
            report.ask(Question("date_order", f"{table.place(line)}: {error} Say which.", table.name))
            return None
        except InputError as error:
            problem = error if text.strip() else "the time is missing. Fill it in, or remove the row."
            report.problem(f"{table.place(line)}: {problem}")
            return None
    return [moments[text] for _, text in cells]


def read_sample_times(
    table: Table, cells: Sequence[tuple[int, str]], options: ImportOptions, report: Report
) -> list[datetime] | None:
    """As `read_times`, but samples may also be numbered, or have only a time of day."""
    texts = {text.strip() for _, text in cells}
    monday = datetime.fromisoformat(WEEK_START)
    if all(map(_SAMPLE_NUMBER.fullmatch, texts)):
        report.warn(f"{table.name}: the samples are numbered, not timed. They were taken as hours from a Monday.")
        return [monday + timedelta(hours=int(text)) for _, text in cells]
    if all(map(_TIME_OF_DAY.fullmatch, texts)):
        report.warn(f"{table.name}: the times have no date. They were taken as one Monday's.")
        cells = [(line, f"{monday.date()} {text}") for line, text in cells]
    return read_times(table, cells, options, report)


def sample_seconds(table: Table, series: Sequence[Sequence[datetime]], zone: ZoneInfo, report: Report) -> list[Floats]:
    """As `epoch_seconds` for each series. With no time zone given, an hour that repeats is still told by its date."""
    longest = max(series, key=len, default=())
    repeated = [moment for moment, count in Counter(longest).items() if count > 1]
    for guess in map(time_zone, ZONES_THAT_GO_BACK) if repeated and zone.key == "UTC" else ():
        if all(occurs_twice(moment, guess) for moment in repeated):
            report.warn(
                f"{table.name}: the clocks seem to go back at {min(repeated):%Y-%m-%d %H:%M}. Both hours were kept, so "
                "later times are shown an hour late. To mend that, give the time zone."
            )
            offset = guess.utcoffset(min(repeated)) or timedelta()
            return [epoch_seconds(moments, guess) + offset.total_seconds() for moments in series]
    return [epoch_seconds(moments, zone) for moments in series]


def clock_columns(table: Table) -> list[int]:
    """The column that is mapped as the time, and then the others that are headed like one."""
    headings = FIELDS["series"]["time"].headings
    others = [at for at, text in enumerate(table.headings) if parse_heading(text).key in headings]
    return list(dict.fromkeys([table.columns["time"], *others] if "time" in table.columns else others))


def time_cells(table: Table, rows: Sequence[Line], columns: Sequence[int]) -> list[tuple[int, str]]:
    """Each row's line and time, from these columns: the date may stand apart from the time of day."""
    if not columns or not rows:
        return [(line, str(number)) for number, (line, _) in enumerate(rows)]
    texts = {at: [cells[at].strip() if at < len(cells) else "" for _, cells in rows] for at in columns}
    if "hour" in (keys := {parse_heading(table.headings[at]).key: at for at in columns[::-1]}) and len(columns) > 1:
        texts[keys["hour"]] = [f"{text}:00" if text.isdigit() else text for text in texts[keys["hour"]]]
    dates = next((column for column in texts.values() if _has_date(column[0])), texts[columns[0]])
    clocks = next((it for it in texts.values() if it is not dates and _TIME_OF_DAY.fullmatch(it[0])), None)
    if clocks and not any(":" in _MIDNIGHT.sub("", text) for text in set(dates)):
        dates = [f"{_MIDNIGHT.sub('', day)} {clock}" for day, clock in zip(dates, clocks, strict=True)]
    return [(line, text) for (line, _), text in zip(rows, dates, strict=True)]


def _has_date(text: str) -> bool:
    try:
        parse_time(text)
    except InputError as error:
        return isinstance(error, AmbiguousDate)
    return True
