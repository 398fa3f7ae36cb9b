"""One description of a workbook, written in each spreadsheet format."""

import io
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from xml.sax.saxutils import escape

import openpyxl
import xlwt

GBPS = '[>=1000]0.0," Gbps";0" Mbps"'
ODS_STYLES = """<number:number-style style:name="G"><number:number number:display-factor="1000"/>
<number:text> Gbps</number:text></number:number-style>
<number:number-style style:name="M"><number:number/><number:text> Mbps</number:text>
<style:map style:condition="value()&gt;=1000" style:apply-style-name="G"/></number:number-style>
<style:style style:name="rate" style:family="table-cell" style:data-style-name="M"/>
<style:style style:name="struck" style:family="table-cell">
<style:text-properties style:text-line-through-style="solid"/></style:style>
<style:style style:name="hidden" style:family="table"><style:table-properties table:display="false"/></style:style>"""


@dataclass
class Sheet:
    """Rows and columns count from 0. Text that starts with = is a formula with no result."""

    title: str
    rows: Sequence[Sequence[Any]]
    merged: Sequence[tuple[int, int, int, int]] = ()  # top, bottom, left, right
    hidden_rows: Sequence[int] = ()
    hidden_columns: Sequence[int] = ()
    struck_rows: Sequence[int] = ()
    hidden: bool = False
    formats: dict[int, str] = field(default_factory=dict)  # by column; only GBPS in ods


def xlsx(*sheets: Sheet) -> bytes:
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for sheet in sheets:
        made = book.create_sheet(sheet.title)
        made.sheet_state = "hidden" if sheet.hidden else "visible"
        for row in sheet.rows:
            made.append(row)
        for cell in (cell for row in made for cell in row):
            cell.number_format = sheet.formats.get(cell.column - 1, "General")
            if cell.row - 1 in sheet.struck_rows:
                cell.font = openpyxl.styles.Font(strike=True)
        for top, bottom, left, right in sheet.merged:
            made.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
        for row in sheet.hidden_rows:
            made.row_dimensions[row + 1].hidden = True
        for column in sheet.hidden_columns:
            made.column_dimensions[chr(ord("A") + column)].hidden = True
    book.save(buffer)
    return buffer.getvalue()


def xls(*sheets: Sheet) -> bytes:
    book, buffer = xlwt.Workbook(), io.BytesIO()
    for sheet in sheets:
        made = book.add_sheet(sheet.title, cell_overwrite_ok=True)
        made.visibility = int(sheet.hidden)
        for area in sheet.merged:
            made.merge(*area)
        for row, cells in enumerate(sheet.rows):
            for column, value in enumerate(cells):
                content = xlwt.Formula(value[1:]) if str(value).startswith("=") else value
                font = "font: struck_out on" * (row in sheet.struck_rows)
                made.write(row, column, content, xlwt.easyxf(font, sheet.formats.get(column, "General")))
        for row in sheet.hidden_rows:
            made.row(row).hidden = True
        for column in sheet.hidden_columns:
            made.col(column).hidden = True
    book.save(buffer)
    return buffer.getvalue()


def ods(*sheets: Sheet) -> bytes:
    spaces = {"office": "office", "table": "table", "text": "text", "style": "style", "number": "datastyle"}
    declared = " ".join(f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{it}:1.0"' for key, it in spaces.items())
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f"<office:document-content {declared}><office:automatic-styles>{ODS_STYLES}</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{''.join(map(_ods_table, sheets))}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    return buffer.getvalue()


def _ods_table(sheet: Sheet) -> str:
    def visibility(is_hidden: bool) -> str:
        return ' table:visibility="collapse"' * is_hidden

    def cell(row: int, column: int, value: Any) -> str:
        spans = "".join(
            f' table:number-rows-spanned="{bottom - top + 1}" table:number-columns-spanned="{right - left + 1}"'
            for top, bottom, left, right in sheet.merged
            if (top, left) == (row, column)
        )
        spans += ' table:style-name="struck"' * (row in sheet.struck_rows)
        if value is None:
            return "<table:table-cell/>"
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"{spans}/>'
        if value.startswith("="):
            return f'<table:table-cell table:formula="of:{value}"/>'
        return (
            f'<table:table-cell office:value-type="string"{spans}><text:p>{escape(value)}</text:p></table:table-cell>'
        )

    xml = f'<table:table table:name="{sheet.title}" table:style-name="{"hidden" if sheet.hidden else "shown"}">'
    for column in range(max(map(len, sheet.rows))):
        style = ' table:default-cell-style-name="rate"' * (column in sheet.formats)
        xml += f"<table:table-column{style}{visibility(column in sheet.hidden_columns)}/>"
    for row, values in enumerate(sheet.rows):
        cells = "".join(cell(row, column, value) for column, value in enumerate(values))
        xml += f"<table:table-row{visibility(row in sheet.hidden_rows)}>{cells}</table:table-row>"
    # Spreadsheets pad a sheet to its full size.
    padding = '<table:table-cell table:number-columns-repeated="16384"/>'
    return f'{xml}<table:table-row table:number-rows-repeated="1048000">{padding}</table:table-row></table:table>'
