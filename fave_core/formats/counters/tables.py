"""Reads the rows of a table of counters."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cache
from itertools import islice
from typing import NamedTuple
from zoneinfo import ZoneInfo

from fave_core.errors import InputError, require
from fave_core.formats.counters.layouts import Layout, find_layout
from fave_core.formats.counters.rates import OCTETS, OCTETS_REMEDY, RateReader, decimal_mark, heading_unit
from fave_core.formats.counters.readings import Ends, Port, Rates, Readings
from fave_core.formats.readers.grid import Grid, Line
from fave_core.formats.report import Report
from fave_core.formats.values import times
from fave_core.formats.values.columns import BRACKETED, MAX_TITLE_ROWS, is_unit, parse_heading
from fave_core.formats.values.names import clean_name
from fave_core.formats.values.quantities import parse_bandwidth, quoted

# A port's speed with no unit is in bit/s from here up, as SNMP's ifSpeed is, and in Mbit/s below, as ifHighSpeed is.
MIN_SPEED_IN_BITS = 10_000_000


class Conventions(NamedTuple):
    """How to read what the files leave unsaid."""

    unit: str  # the scenario's
    bare_unit: str  # of rates that state none; empty for the scenario's
    zone: ZoneInfo
    date_order: times.DateOrder | None


def find_headings(grid: Grid) -> tuple[Sequence[str], Layout, Iterator[Line]] | None:
    """The headings, their layout and the rows under them. None for a table of something else."""
    lines = iter(grid.lines)
    for _, cells in islice(lines, MAX_TITLE_ROWS):
        if layout := find_layout(cells):
            return cells, layout, (line for line in lines if any(map(str.strip, line[1])) and line[1] != cells)
    return None


def read_table(grid: Grid, conventions: Conventions, readings: Readings, report: Report) -> bool:
    """Adds to the readings. False for a table of something else."""
    found = find_headings(grid)
    if found:
        _Table(grid, *found, conventions).read(readings, report)
    return bool(found)


class _Table:
    def __init__(
        self, grid: Grid, headings: Sequence[str], layout: Layout, lines: Iterable[Line], conventions: Conventions
    ) -> None:
        self._grid = grid
        self._headings = headings
        self._layout = layout
        self._conventions = conventions
        self._lines = [(number, [*cells, *[""] * (len(headings) - len(cells))]) for number, cells in lines]
        named = (layout.columns[name] for name in ("in", "out", "rate") if name in layout.columns)
        self._rate_columns = [*layout.counters, *named]
        self._decimal = decimal_mark(cells[at] for _, cells in self._lines for at in self._rate_columns)
        self._reader = cache(self._new_reader)

    def read(self, readings: Readings, report: Report) -> None:
        rows_of: dict[tuple[str, ...], list[int]] = defaultdict(list)
        fields = {"ports": ("device", "port"), "rows": ("source", "target", "link"), "columns": ()}[self._layout.kind]
        for row, (_, cells) in enumerate(self._lines):
            is_too_wide = self._grid.delimiter and any(map(str.strip, cells[len(self._headings) :]))
            if is_too_wide:
                raise InputError(f"{self._place(row)} has more cells than headings. Put quotes around each value.")
            rows_of[tuple(self._text(row, field) for field in fields)].append(row)
        moments = self._moments()
        columns = self._layout.columns
        for names, rows in rows_of.items():
            timed = [moments[row] for row in rows] if moments else []
            seconds = times.epoch_seconds(timed, self._conventions.zone).tolist()
            if self._layout.kind == "columns":
                for at, ends in self._layout.counters.items():
                    self._add(readings.counters.setdefault(ends, Rates()), rows, seconds, at)
            elif self._layout.kind == "rows":
                require(any(names[:2]), f"{self._place(rows[0])} has neither end. Give a node, or remove the row.")
                self._add(readings.counters.setdefault(Ends(*names), Rates()), rows, seconds, columns["rate"])
            else:
                require(all(names), f"{self._place(rows[0])} lacks its device or its port. Give both.")
                port = readings.port(*names)
                self._describe(port, rows)
                self._add(port.inbound, rows, seconds, columns["in"])
                self._add(port.outbound, rows, seconds, columns["out"])
        self._tell_how(report)

    def _tell_how(self, report: Report) -> None:
        name = self._grid.name
        if self._layout.kind == "ports":
            inbound, outbound = (quoted(self._headings[self._layout.columns[way]]) for way in ("in", "out"))
            report.notice(f"{name}: {inbound} was read as what a port receives, and {outbound} as what it sends.")
        if self._layout.kind == "columns":
            used = {*self._layout.counters, *self._layout.columns.values()}
            others = [quoted(text) for at, text in enumerate(self._headings) if text.strip() and at not in used]
            report.warn_any(f"{name}: columns that are not headed as in A>B were left out", others)

    def _place(self, row: int) -> str:
        return f"{self._grid.name}, {self._grid.line_word} {self._lines[row][0]}"

    def _text(self, row: int, field: str) -> str:
        at = self._layout.columns.get(field)
        return "" if at is None else clean_name(self._lines[row][1][at])

    def _moments(self) -> list[datetime]:
        if self._layout.columns.keys().isdisjoint({"date", "time"}):
            return []
        texts = [f"{self._text(row, 'date')} {self._text(row, 'time')}".strip() for row in range(len(self._lines))]
        distinct = dict.fromkeys(texts)
        order = self._conventions.date_order or times.date_order(distinct)
        parsed = {}
        for text in distinct:
            try:
                parsed[text] = times.parse_time(text, order)
            except InputError as error:
                remedy = " Give the date order: day-first or month-first." * isinstance(error, times.AmbiguousDate)
                raise InputError(f"{self._place(texts.index(text))}: {error}{remedy}") from None
        return [parsed[text] for text in texts]

    def _new_reader(self, at: int, unit_in_row: str) -> RateReader:
        heading = self._headings[at]
        if at in self._layout.counters:  # Only a remark is a unit here, since the rest names nodes.
            heading = " ".join(f"({remark})" for remark in BRACKETED.findall(heading) if is_unit(remark))
        unit = heading_unit(unit_in_row) or unit_in_row or heading_unit(heading)
        require(unit != OCTETS, f"these are raw octet counters, which only ever count up. {OCTETS_REMEDY}")
        return RateReader(self._conventions.unit, unit or self._conventions.bare_unit, self._decimal)

    def _add(self, rates: Rates, rows: Sequence[int], seconds: Sequence[float], at: int) -> None:
        for index, row in enumerate(rows):
            try:
                found = self._reader(at, self._text(row, "unit")).read(self._lines[row][1][at])
                if found and rates.values and found[1] != rates.is_share:
                    raise InputError("this counter is partly in percent. Give all of its readings in one way.")
            except InputError as error:
                raise InputError(f"{self._place(row)}, column {quoted(self._headings[at])}: {error}") from None
            if found:
                rates.values.append(found[0])
                rates.is_share = found[1]
                rates.seconds += seconds[index : index + 1]

    def _describe(self, port: Port, rows: Sequence[int]) -> None:
        def latest(field: str) -> str:
            in_table = reversed(rows) if field in self._layout.columns else ()
            return next(filter(None, (self._text(row, field) for row in in_table)), "")

        port.address = latest("address") or port.address
        port.description = latest("neighbour") or latest("description") or port.description
        port.circuit = latest("circuit") or port.circuit
        port.bundle = latest("bundle") or port.bundle
        if speed := latest("speed"):
            stated = parse_heading(self._headings[self._layout.columns["speed"]]).unit
            usual = "bit/s" if speed.isdecimal() and float(speed) >= MIN_SPEED_IN_BITS else "Mbit/s"
            # Speeds such as "auto" are common. Whatever needs one says that it is missing.
            with suppress(InputError):
                unit = self._conventions.unit
                port.speed = parse_bandwidth(speed, unit, bare_unit=stated or usual, decimal=self._decimal) or None
