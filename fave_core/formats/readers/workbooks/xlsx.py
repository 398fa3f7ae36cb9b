"""Excel workbooks, through openpyxl. Its streaming mode skips merged and hidden cells, so the XML is scanned too."""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from fave_core.formats.readers.file_format import parse_xml
from fave_core.formats.readers.grid import NO_RESULT, Grid, Line, MergedRange, StoredNumber
from fave_core.formats.readers.workbooks.damage import reading_workbook
from fave_core.formats.readers.workbooks.number_formats import shown_number
from fave_core.formats.report import Report

MAX_SHEET_ROWS = 1_048_576  # Excel's own limit
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([^"']+)""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)(?=[^<>]*\s(?:hidden=["'](?:1|true)|(?:ht|width)=["']0["']))(\s[^<>]*)>""")
_NUMBERED_ATTRIBUTE = re.compile(rb"""\s(r|min|max)=["'](\d+)""")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_YES = ("1", "true")


def read_xlsx(name: str, content: bytes, archive: zipfile.ZipFile, report: Report) -> list[Grid]:
    from openpyxl import load_workbook

    with reading_workbook(name):
        values = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        parts, is_stale = _contents(name, archive)
        formulas = None
        grids = []
        has_strikes = "xl/styles.xml" in archive.namelist() and b"strike" in archive.read("xl/styles.xml")
        for sheet in values.worksheets:
            xml = archive.read(parts[sheet.title])
            if has_formulas := bool(_FORMULA.search(xml)):
                formulas = formulas or load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
            written = formulas[sheet.title] if formulas and has_formulas else None
            hidden_rows, hidden_columns = _hidden(xml)
            struck = set[int]()
            grids.append(
                Grid(
                    file=name,
                    part=sheet.title,
                    format="Excel workbook",
                    lines=_lines(name, sheet, written, is_stale, struck if has_strikes else None, report),
                    line_word="row",
                    hidden=sheet.sheet_state != "visible",
                    hidden_rows=hidden_rows,
                    hidden_columns=hidden_columns,
                    struck_rows=struck,
                    merged=_merged(xml),
                )
            )
        return grids


def _contents(name: str, archive: zipfile.ZipFile) -> tuple[dict[str, str], bool]:
    """Where each sheet is in the archive, and whether the workbook says that its formulas need calculating."""
    book, relations = (
        parse_xml(name, archive.read(part).decode("utf-8-sig"))
        for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    paths = {each.get("Id"): posixpath.normpath(posixpath.join("/xl", each.get("Target", ""))) for each in relations}
    parts = {
        sheet.get("name", ""): paths[value].lstrip("/")
        for sheet in book.iter("sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and value in paths
    }
    is_stale = any(
        each.get("fullCalcOnLoad") in _YES
        or (each.get("calcMode") == "manual" and each.get("calcOnSave", "1") not in _YES)
        for each in book.iter("calcPr")
    )
    return parts, is_stale


def _merged(xml: bytes) -> list[MergedRange]:
    from openpyxl.utils import range_boundaries

    corners = (range_boundaries(found.decode()) for found in (_MERGED.findall(xml) if b"mergeCell" in xml else ()))
    return [MergedRange(range(top, bottom + 1), range(left - 1, right)) for left, top, right, bottom in corners]


def _hidden(xml: bytes) -> tuple[list[range], list[range]]:
    rows, columns = [], []
    for tag, attributes in _HIDDEN.findall(xml):
        numbers = {key: int(value) for key, value in _NUMBERED_ATTRIBUTE.findall(attributes)}
        if tag == b"col":
            columns.append(range(numbers[b"min"] - 1, numbers[b"max"]))
        elif b"r" in numbers:
            rows.append(range(numbers[b"r"], numbers[b"r"] + 1))
    return rows, columns


def _lines(
    name: str, sheet: Any, formulas: Any, is_stale: bool, struck: set[int] | None, report: Report
) -> Iterator[Line]:
    """Adds the rows with text that is struck out to `struck`, if that is given."""

    def rows(of: Any) -> Iterator[Any]:
        of.reset_dimensions()  # The size that a sheet claims is often wrong.
        return of.iter_rows()

    title = f"{name}: {sheet.title}"
    stale = f"{title}: the results of formulas may be out of date. Recalculate them in a spreadsheet and save it."
    numbered = zip(range(1, MAX_SHEET_ROWS + 1), rows(sheet), rows(formulas) if formulas else repeat(()), strict=False)
    while True:
        with reading_workbook(name):
            number, cells, written = next((row for row in numbered if row[1]), (0, (), ()))
            texts = [_text(cell, title, report) for cell in cells]
            if struck is not None and any(cell.value is not None and cell.font.strike for cell in cells):
                struck.add(number)
            for index in (index for index, cell in enumerate(written) if cell.data_type == "f"):
                # A program that writes formulas stores no result, or stores 0 and asks for a recalculation.
                if (is_stale and not cells[index].value) or (not texts[index] and cells[index].data_type == "n"):
                    texts[index] = NO_RESULT
                elif is_stale:
                    report.warn(stale)
        if not number:
            return
        yield number, texts


def _text(cell: Any, sheet: str, report: Report) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return _ESCAPE.sub(_unescaped, value)
    if isinstance(value, datetime.timedelta):
        return StoredNumber(f"{value.total_seconds() / 3600} h")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return shown_number(value, cell.number_format, sheet, report)


def _unescaped(escape: re.Match[str]) -> str:
    code = int(escape[1], 16)
    return escape[0] if 0xD800 <= code <= 0xDFFF else chr(code)
