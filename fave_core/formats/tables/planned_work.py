"""Tables of planned work: what goes down, from when, and until when."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import chain, islice
from typing import NamedTuple

from fave_core.errors import InputError, errors_about, require
from fave_core.formats.options import ImportOptions
from fave_core.formats.preview import Question
from fave_core.formats.readers import maintnote
from fave_core.formats.readers.grid import Grid, Line
from fave_core.formats.report import Report
from fave_core.formats.tables.layout import with_merged_values
from fave_core.formats.values.columns import BRACKETED, MAX_TITLE_ROWS, map_columns
from fave_core.formats.values.names import clean_name, unguard_formula
from fave_core.formats.values.quantities import parse_duration, quoted
from fave_core.formats.values.times import AmbiguousDate, DateOrder, date_order, parse_time
from fave_core.model.rows import MAX_WINDOW_HOURS
from fave_core.model.slots import parse_moment, time_zone

_PLANNED = "(planned|scheduled|window|maintenance|work|outage)?"
_START = f"{_PLANNED}(start|starts|begin|begins|from)"
_END = f"{_PLANNED}(end|ends|finish|stop|until|to)"
_ID = "s?(id|ids|name|ref|reference|number|no)?"
# By field: its headings, in lower case and with only their letters.
HEADINGS = {
    "link": f"(affected|impacted)?(circuit|link|service|cid){_ID}",
    "node": f"(affected|impacted)?(router|node|device|host){_ID}",
    "group": f"(riskgroup|srlg|duct){_ID}",
    "down": "down|what|element|object|objectid|affected|circuitorrouter|linkornode|circuitrouter",
    "start": f"{_START}(time|at|datetime)?",
    "end": f"{_END}(time|at|datetime)?",
    "start_date": f"{_START}date|date|day",
    "end_date": f"{_END}date",
    "hours": f"{_PLANNED}(hours|duration|length|minutes)(h|hours|hrs|min|mins|minutes)?",
    "zone": "(time)?zone|tz",
    "name": f"name|title|(window|job|ticket|change|maintenance|work){_ID}|ref|reference|id",
    "impact": "(service|expected)?impact",
    "status": "status|state",
    "job": "noticejob",
    "sequence": "noticesequence",
    "issued": "noticeissued",
}
THINGS = ("link", "group", "node", "down")
_ZONE_IN_HEADING = re.compile(r"(?<![A-Za-z])((UTC|GMT)([-+]\d[\d:]*)?|[A-Z]{1,3}[SDE]T|[A-Z][a-z]+/[A-Z][\w/]+)\b")
_CLOCK_ONLY = re.compile(r"\d\d?([:.h]\d\d){1,2}\s*([ap]m)?(\s*[A-Z]{1,5})?|\d\d?\s*[ap]m", re.IGNORECASE)
_ABOUT_WORK = re.compile("maint|window|planned.?work", re.IGNORECASE)
MAX_ROWS = 100_000


class WorkRow(NamedTuple):
    """`cells` are by field. `start` has an offset unless it is on the scenario's clock; a cancellation needs none."""

    place: str
    cells: dict[str, str]
    start: datetime | None
    hours: float
    has_impact: bool  # whether its table has a column for that


@dataclass(frozen=True)
class WorkTable:
    grid: Grid
    headings: Sequence[str]
    columns: dict[str, int]
    lines: list[Line]

    def cells(self, line: Line) -> dict[str, str]:
        found = {field: unguard_formula(line[1][at]) for field, at in self.columns.items() if at < len(line[1])}
        return {field: text for field, text in found.items() if text.strip()}

    def heading(self, field: str) -> str:
        return self.headings[self.columns[field]] if field in self.columns else ""


def split_off_work(grids: Sequence[Grid], report: Report) -> tuple[list[Grid], list[WorkTable]]:
    """The grids that describe the network, and the tables of planned work."""
    others = []
    tables = []
    for grid in grids:
        if grid.kind or grid.hidden:
            others.append(grid)
            continue
        with report.catching():
            lines = iter(grid.lines)
            head = list(islice(lines, 2 * MAX_TITLE_ROWS))
            whole = replace(grid, lines=chain(head, lines))
            if (row := _heading_row(grid, head)) is None:
                others.append(whole)
            else:
                tables.append(_table(whole, row))
    return others, tables


def _columns(headings: Sequence[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for at, heading in enumerate(headings):
        bare = _ZONE_IN_HEADING.sub("", BRACKETED.sub("", heading[:200]))
        key = re.sub(r"[^a-z]", "", bare.lower())
        if field := next((field for field, pattern in HEADINGS.items() if re.fullmatch(pattern, key)), None):
            columns.setdefault(field, at)
    return columns


def _heading_row(grid: Grid, head: Sequence[Line]) -> int | None:
    """Lists of circuits and of contracts have starts and ends too: of their routes, or of their terms."""
    if grid.format == maintnote.NAME:
        return 0
    for row, (_, headings) in enumerate(head):
        columns = _columns(headings)
        starts = [columns[field] for field in ("start", "start_date") if field in columns]
        if starts and columns.keys() & THINGS and columns.keys() & {"end", "end_date", "hours"}:
            times = (cells[at] for _, cells in head[row + 1 :] for at in starts if at < len(cells))
            others = ["" if at in columns.values() else heading for at, heading in enumerate(headings)]
            described = {field for kind in ("links", "flows", "nodes") for field in map_columns(kind, others, {})}
            is_inventory = bool(described & {"source", "capacity", "demand", "latitude"})
            is_named_so = bool(_ABOUT_WORK.search(grid.part or grid.file))
            return row if any(map(_is_time, times)) and (is_named_so or not is_inventory) else None
    return None


def _is_time(text: str) -> bool:
    try:
        parse_time(text, "day-first" if date_order([text]) != "month-first" else None)
    except InputError:
        return False
    return True


def _table(grid: Grid, row: int) -> WorkTable:
    lines = with_merged_values(iter(grid.lines), grid.merged) if grid.merged else grid.lines
    (_, headings), *rest = islice(lines, row, row + MAX_ROWS + 2)
    require(len(rest) <= MAX_ROWS, f"{grid.name} is past the limit of {MAX_ROWS:,} rows of work. Remove the past.")
    filled = [line for line in rest if "".join(line[1]).strip() and line[1] != headings]
    return WorkTable(grid, headings, _columns(headings), filled)


def work_rows(
    table: WorkTable, zone: str, options: ImportOptions, report: Report, *, is_export: bool
) -> Iterator[WorkRow]:
    """`zone` is the scenario's."""
    name = table.grid.name
    order = options.date_order or date_order(cell for _, cells in table.lines for cell in cells)
    unread = [quoted(text) for at, text in enumerate(table.headings) if text and at not in table.columns.values()]
    report.notice(f"{name} was read as maintenance windows.")
    report.notice_any(f"{name}: columns that were not read", unread)
    for line in table.lines:
        place = f"{name}, {table.grid.line_word} {line[0]}"
        cells = table.cells(line)
        if line[0] in table.grid.struck_rows or any(line[0] in rows for rows in table.grid.hidden_rows):
            report.warn("Rows of work that are struck out or hidden were read like the others", place)
        if not cells.keys() & {"start", "start_date"} and (is_cancelled(cells) or sum(map(bool, line[1])) == 1):
            if is_cancelled(cells):
                yield WorkRow(place, cells, None, 0.0, False)
            else:
                report.warn("Rows with no times were skipped", f"{quoted(''.join(line[1]))} in {place}")
            continue
        with report.catching(), errors_about(place):
            try:
                start, hours = _times(table, cells, order, options.time_zone, zone)
            except AmbiguousDate as error:
                report.ask(Question("date_order", f"{place}: {error}"))
                continue
            if start.tzinfo is None and not is_export:
                report.warn(f"{name}: times with no zone were read as {zone}. If they are not, give their zone.")
            yield WorkRow(place, cells, start, hours, "impact" in table.columns)


def is_cancelled(cells: dict[str, str]) -> bool:
    return bool(re.match("cancel|withdrawn|called off", cells.get("status", "").strip(), re.IGNORECASE))


def _times(
    table: WorkTable, cells: dict[str, str], order: DateOrder | None, chosen: str | None, zone: str
) -> tuple[datetime, float]:
    def moment(field: str, day: str) -> datetime:
        text = cells.get(field, "").strip()
        found = parse_time(f"{day} {text}" if _CLOCK_ONLY.fullmatch(text) else text or day, order)
        in_heading = _ZONE_IN_HEADING.search(f"{table.heading(field)} {table.heading(f'{field}_date')}")
        if found.tzinfo is None and (stated := cells.get("zone") or (in_heading and in_heading[0]) or chosen):
            return parse_time(f"{found:%Y-%m-%d %H:%M:%S} {clean_name(stated)}")
        return found

    def day_of(field: str) -> str:
        """A spreadsheet's date may come with a midnight, which the time beside it replaces."""
        day = cells.get(f"{field}_date", "")
        return f"{parse_time(day, order):%Y-%m-%d}" if day and field in cells else day

    require(bool(cells.keys() & {"start", "start_date"}), "the work has no start. Give one.")
    start = moment("start", day_of("start"))
    if cells.keys() & {"end", "end_date"}:
        end = moment("end", day_of("end") or f"{start:%Y-%m-%d}")
        end = end if end.tzinfo else end.replace(tzinfo=start.tzinfo)
        start = start if start.tzinfo else start.replace(tzinfo=end.tzinfo)
        if "end_date" not in cells and _CLOCK_ONLY.fullmatch(cells["end"].strip()) and end < start:
            end += timedelta(days=1)  # From 23:00 to 03:00.
        hours = (parse_moment(end, time_zone(zone)) - parse_moment(start, time_zone(zone))) / timedelta(hours=1)
        fault = f"the end, {end:%Y-%m-%d %H:%M}, is not after the start, {start:%Y-%m-%d %H:%M}"
        require(hours > 0, f"{fault}. Correct one of them.")
    else:
        require("hours" in cells, "the work has no end. Give an end, or its hours.")
        unit = "min" if "min" in table.heading("hours").lower() else "h"
        hours = parse_duration(cells["hours"], "h", bare_unit=unit)
    require(0 < hours <= MAX_WINDOW_HOURS, f"it lasts {hours:g} hours. Give above 0, and at most {MAX_WINDOW_HOURS:,}.")
    return start, hours
