"""NetBox's export of circuits. It is CSV, but its commit rate is in kbit/s and a circuit may lack a termination."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from fave_core.formats.readers.delimited import read_delimited
from fave_core.formats.readers.file_format import FileFormat, TextFile
from fave_core.formats.readers.grid import Grid, Line
from fave_core.formats.report import Report
from fave_core.formats.values.columns import MAX_TITLE_ROWS, parse_heading
from fave_core.formats.values.quantities import quoted
from fave_core.formats.values.words import is_placeholder

_NAMES = ("circuitid", "cid")
_A_ENDS = ("sidea", "terminationa")
_Z_ENDS = ("sidez", "terminationz")


def is_netbox(file: TextFile) -> bool:
    return any(_are_headings(re.split(r"[,;\t|]", line)) for line in file.head.split("\n")[:MAX_TITLE_ROWS])


def _are_headings(cells: Sequence[str]) -> bool:
    if not any("circuit" in cell.lower() or "cid" in cell.lower() for cell in cells):  # Parsing headings is slow.
        return False
    keys = {parse_heading(cell).key for cell in cells}
    return all(keys.intersection(group) for group in (_NAMES, _A_ENDS, _Z_ENDS, ("provider", "commitrate")))


def read_netbox(file: TextFile, report: Report) -> list[Grid]:
    grids = read_delimited(file, report)
    return [replace(grid, format="NetBox circuits", lines=_lines(file.name, grid.lines, report)) for grid in grids]


def _lines(file: str, lines: Iterable[Line], report: Report) -> Iterator[Line]:
    rows = iter(lines)
    ends: list[int] = []
    for number, cells in rows:  # Titles, up to and with the headings.
        if not _are_headings(cells):
            yield number, cells
            continue
        ends = [column for column, cell in enumerate(cells) if parse_heading(cell).key in (*_A_ENDS, *_Z_ENDS)]
        yield number, [_with_unit(file, heading, report) for heading in cells]
        break
    for number, cells in rows:
        if any(map(str.strip, cells)) and any(column < len(cells) and is_placeholder(cells[column]) for column in ends):
            report.warn(f"{file}: circuits that lack a termination at one end were left out", f"line {number}")
        else:
            yield number, cells


def _with_unit(file: str, heading: str, report: Report) -> str:
    if parse_heading(heading) != ("commitrate", ""):
        return heading
    report.warn(
        f"{file}: {quoted(heading)} was read in kbit/s, as NetBox writes it. If not, add a unit to the heading."
    )
    return f"{heading} (kbit/s)"


FORMAT = FileFormat("NetBox circuits", is_netbox, read_netbox)
