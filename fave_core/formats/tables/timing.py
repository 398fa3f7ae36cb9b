"""Reads a table's column of times, and says what had to be assumed."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from fave_core.errors import InputError
from fave_core.formats.options import ImportOptions
from fave_core.formats.preview import Question
from fave_core.formats.report import Report
from fave_core.formats.tables.table import Table
from fave_core.formats.values.times import AmbiguousDate, date_order, parse_time
from fave_core.model.shapes import WEEK_START

_SAMPLE_NUMBER = re.compile(r"\d{1,4}")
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
            report.problem(f"{table.place(line)}: {error if text.strip() else 'the time is missing. Fill it in.'}")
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
