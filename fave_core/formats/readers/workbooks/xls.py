"""Excel 97-2003 workbooks, through xlrd. It gives the stored result of a formula, but not the formula."""

import io
import struct
from collections.abc import Iterator
from typing import Any

from fave_core.formats.readers.grid import Grid, Line, MergedRange, StoredNumber
from fave_core.formats.readers.workbooks.damage import reading_workbook
from fave_core.formats.readers.workbooks.number_formats import shown_number
from fave_core.formats.report import Report

_FORMULA_RECORD = 0x0006


def read_xls(name: str, content: bytes, report: Report) -> list[Grid]:
    import xlrd

    with reading_workbook(name):
        # Without a log of its own, xlrd prints its remarks on standard output.
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
        if _has_formulas(content):
            report.warn(
                f"{name} has formulas, and an xls file does not tell whether they were calculated. Their stored "
                "results were used. If a program wrote the file, open it in a spreadsheet and save it as xlsx."
            )
        return [
            Grid(
                file=name,
                part=sheet.name,
                format="Excel 97-2003 workbook",
                lines=list(_lines(f"{name}: {sheet.name}", book, sheet, report)),
                line_word="row",
                hidden=bool(sheet.visibility),
                hidden_rows=[range(at + 1, at + 2) for at, row in sheet.rowinfo_map.items() if row.hidden],
                hidden_columns=[range(at, at + 1) for at, column in sheet.colinfo_map.items() if column.hidden],
                struck_rows=_struck_rows(book, sheet),
                merged=[
                    MergedRange(range(top + 1, bottom + 1), range(left, right))
                    for top, bottom, left, right in sheet.merged_cells
                ],
            )
            for sheet in book.sheets()
        ]


def _struck_rows(book: Any, sheet: Any) -> list[int]:
    fonts = {font.font_index for font in book.font_list if font.struck_out}
    return [
        number
        for number, cells in enumerate(sheet.get_rows() if fonts else (), 1)
        if any(cell.value != "" and book.xf_list[cell.xf_index].font_index in fonts for cell in cells)
    ]


def _has_formulas(content: bytes) -> bool:
    """The workbook is a stream of records, each of which starts with its type and its length."""
    from xlrd.compdoc import CompDoc

    container = CompDoc(content, logfile=io.StringIO())
    stream = container.get_named_stream("Workbook") or container.get_named_stream("Book") or b""
    position = 0
    while position + 4 <= len(stream):
        record_type, length = struct.unpack_from("<HH", stream, position)
        if record_type == _FORMULA_RECORD:
            return True
        position += 4 + length
    return False


def _lines(title: str, book: Any, sheet: Any, report: Report) -> Iterator[Line]:
    import xlrd

    def text(cell: Any, number: int) -> str:
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                report.warn(f"{title}: cells that may be formulas with no result were read as empty", f"row {number}")
            return str(cell.value)
        number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return shown_number(cell.value, number_format, title, report)
        if cell.value < 1 or any(elapsed in number_format.lower() for elapsed in ("[h", "[m]", "[mm]", "[s")):
            return StoredNumber(f"{round(cell.value * 24, 9)} h")
        return str(xlrd.xldate_as_datetime(cell.value, book.datemode))

    for number, cells in enumerate(sheet.get_rows(), 1):
        yield number, [text(cell, number) for cell in cells]
