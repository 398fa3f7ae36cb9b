"""Writes Excel workbooks."""

import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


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
