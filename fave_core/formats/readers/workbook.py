"""Excel workbooks, read and written."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache
from itertools import repeat
from typing import Any

from fave_core.errors import InputError
from fave_core.formats.grid import Exact, Grid, Line
from fave_core.formats.quantities import rate_unit

SHEET_ROWS = 1_048_576
_UNCALCULATED = re.compile(rb"(?:</f>|<f [^<>]{0,200}/>)(?:<v ?/>|<v></v>)?</c>")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


def read_workbook(name: str, content: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    from openpyxl import load_workbook

    with _reading(name):
        values = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        # A program that writes formulas stores no results. Such a cell must not pass for an empty one.
        parts = (archive.read(part) for part in archive.namelist() if part.startswith("xl/worksheets/"))
        uncalculated = any(b"<f" in part and _UNCALCULATED.search(part) for part in parts)
        formulas = load_workbook(io.BytesIO(content), read_only=True, keep_links=False) if uncalculated else None
        return [
            Grid(
                file=name,
                part=sheet.title,
                format="Excel workbook",
                lines=_lines(name, sheet, formulas[sheet.title] if formulas else None),
                line_word="row",
                hidden=sheet.sheet_state != "visible",
            )
            for sheet in values.worksheets
        ]


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except Exception as error:  # openpyxl meets a damaged part with whatever error its parsing runs into.
        raise InputError(f"{name} is a damaged workbook. Open it in a spreadsheet and save it again.") from error


def _lines(name: str, sheet: Any, formulas: Any) -> Iterator[Line]:
    def rows(of: Any) -> Iterator[Any]:
        of.reset_dimensions()  # The size that a sheet claims is often wrong.
        return of.iter_rows()

    numbered = zip(range(1, SHEET_ROWS + 1), rows(sheet), rows(formulas) if formulas else repeat(()), strict=False)
    while True:
        with _reading(name):
            number, cells, written = next((row for row in numbered if row[1]), (0, (), ()))
            texts = [_text(cell) for cell in cells]
            for index, cell in enumerate(written):
                if cell.data_type == "f" and not texts[index] and cells[index].data_type == "n":
                    texts[index] = "(a formula with no result: save it in a spreadsheet)"
        if not number:
            return
        yield number, texts


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return _ESCAPE.sub(_unescaped, value)
    if isinstance(value, datetime.timedelta):
        return Exact(f"{value.total_seconds() / 3600} h")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    percent, width, unit = _shown_as(cell.number_format)
    if percent:
        return Exact(f"{Decimal(repr(value)).scaleb(2)}%")
    whole = abs(value) < 1e15 and value == int(value)
    return Exact((str(int(value)).zfill(width) if whole else repr(value)) + unit)


def _unescaped(escape: re.Match[str]) -> str:
    code = int(escape[1], 16)
    return escape[0] if 0xD800 <= code <= 0xDFFF else chr(code)


@lru_cache(maxsize=256)
def _shown_as(number_format: str) -> tuple[bool, int, str]:
    """What a cell's format adds to its meaning: a percent sign, leading zeros as in 007, or a unit."""
    positive = number_format.split(";")[0]
    literal = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(positive)).strip()
    unit = f" {literal}" if literal == "%" or rate_unit(literal) else ""
    return "%" in _LITERAL.sub("", positive), len(positive) if set(positive) == {"0"} else 0, unit


def write_workbook(sheets: Mapping[str, Sequence[Sequence[Any]]], help_by_sheet: Mapping[str, Sequence[str]]) -> bytes:
    """Each sheet's first row is its headings."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.comments import Comment
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str | float):
            return value
        # Left to itself, openpyxl drops a float's last digit and takes text that starts with = for a formula.
        is_text = isinstance(value, str)
        made = WriteOnlyCell(sheet, _escaped(value) if isinstance(value, str) else repr(value))
        made.data_type = "s" if is_text else "n"
        return made

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        headings = [cell(sheet, heading) for heading in rows[0]]
        for index, heading in enumerate(headings):
            widest = max(len(str(row[index])) for row in rows[:200])
            sheet.column_dimensions[get_column_letter(index + 1)].width = min(widest + 3, 60)
            heading.font = Font(bold=True)
            if title in help_by_sheet:
                heading.comment = Comment(help_by_sheet[title][index], "FAVE")
        sheet.append(headings)
        for row in rows[1:]:
            sheet.append([cell(sheet, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
