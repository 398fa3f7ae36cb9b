"""Sets of risks: a table of past outages, one to a row, or a JSON list of SEEDs."""

import json
import re
from collections.abc import Iterator, Sequence, Set
from pathlib import Path

from fave_core.errors import InputError, require
from fave_core.formats.disk import read_file
from fave_core.formats.options import ImportOptions
from fave_core.formats.readers.decoding import decode
from fave_core.formats.readers.grid import Grid, Line
from fave_core.formats.readers.sources import open_sources
from fave_core.formats.report import Report
from fave_core.model.risks import elements, find_elements
from fave_core.model.scenario import Scenario

_RISK_HEADING = re.compile(r"\b(down|failed|failures?|(risk|link|node|group|circuit|element|srlg|seed)s?)(\b|\d)")
_OTHER_HEADING = re.compile(r"time|date|since|minutes|hours|duration|count|number of")
_SEPARATORS = re.compile(r"[;,|\n]|\s\+\s")
MAX_TITLE_ROWS = 5  # The headings are looked for this far down.


def load_outages(path: Path, scenario: Scenario) -> list[list[str]]:
    """Under headings, only columns such as "Links down" are read; with none, every cell names risks."""
    content = read_file(path)
    every = elements(scenario)
    known = {name for element in every for name in (element.name, element.qualified_name)}
    if content[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n")[:1] in (b"[", b"{"):
        rows = list(enumerate(_from_json(path, decode(str(path), content, None, Report())), 1))
    else:
        report = Report()
        grids, _ = open_sources([(str(path), content)], ImportOptions(), report)
        require(not report.stopped, "\n".join(report.preview().problems))
        rows = [row for grid in grids for row in _from_table(grid, known)]
    require(bool(rows), f"{path} names no outage. Give a row for each, with the risks that were down.")
    for number, names in rows:
        if not known.issuperset(names):
            try:
                find_elements(every, names)
            except InputError as error:
                raise InputError(f'{path}, row {number}: {error} Head the column of risks "Down".') from None
    return [names for _, names in rows]


def _from_json(path: Path, text: str) -> list[list[str]]:
    """A list of lists of names, or what `fave seeds --json` prints."""
    try:
        document = json.loads(text)
        sets = [
            each["risks"] if isinstance(each, dict) else each
            for each in (document["seeds"] if isinstance(document, dict) else document)
        ]
        if all(isinstance(each, list) and all(type(name) in (str, int) for name in each) for each in sets):
            return [[str(name) for name in each] for each in sets]
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise InputError(f'{path} is not a list of SEEDs. Write them as [["A", "B"], ["C"]], or as a table.')


def _from_table(grid: Grid, known: Set[str]) -> Iterator[tuple[int, list[str]]]:
    lines = [(number, cells) for number, cells in grid.lines if any(map(str.strip, cells))]
    heading_row = _find_heading_row(lines, known)
    headings = [] if heading_row is None else lines[heading_row][1]
    columns = _risk_columns(headings)
    for number, cells in lines if heading_row is None else lines[heading_row + 1 :]:
        if columns:
            # Names written past the last heading belong to it.
            overflow = cells[len(headings) :] if columns[-1] == len(headings) - 1 else []
            cells = [*(cells[column] for column in columns if column < len(cells)), *overflow]
        if names := [name for cell in cells for name in _names(cell, known)]:
            yield number, names


def _find_heading_row(lines: Sequence[Line], known: Set[str]) -> int | None:
    """The last row with a heading such as "Links down" above the first row that names a risk."""
    found = None
    for position, (_, cells) in enumerate(lines[:MAX_TITLE_ROWS]):
        if any(name in known for cell in cells for name in _names(cell, known)):
            break
        if _risk_columns(cells):
            found = position
    return found


def _risk_columns(headings: Sequence[str]) -> list[int]:
    words = (heading.casefold().replace("_", " ") for heading in headings)
    return [at for at, word in enumerate(words) if _RISK_HEADING.search(word) and not _OTHER_HEADING.search(word)]


def _names(cell: str, known: Set[str]) -> list[str]:
    """A name may itself hold a comma or a space, so a cell is split only as far as it has to be."""
    if cell.strip() in known:
        return [cell.strip()]
    parts = [part.strip() for part in _SEPARATORS.split(cell) if part.strip()]
    return [
        name for part in parts for name in ([part] if part in known or not known >= set(part.split()) else part.split())
    ]
