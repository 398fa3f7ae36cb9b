"""OpenDocument spreadsheets, through odfdo."""

import io
import math
import zipfile
from typing import Any

from fave_core.errors import require
from fave_core.formats.readers.grid import NO_RESULT, Grid, Line, MergedRange, StoredNumber
from fave_core.formats.readers.workbooks.damage import reading_workbook
from fave_core.formats.readers.workbooks.number_formats import shown_number
from fave_core.formats.report import Report
from fave_core.formats.values.quantities import parse_duration

# A few bytes can repeat a cell any number of times, so the limit on file size does not bound memory.
MAX_CELLS = 20_000_000
MAX_COLUMNS = 16_384  # as in Excel and LibreOffice
_SPREADSHEETS = ("office", "excel", "calc", "gnumeric", "sheets")


def read_ods(name: str, content: bytes, archive: zipfile.ZipFile, report: Report) -> list[Grid]:
    from odfdo import Document

    with reading_workbook(name):
        for part in {"content.xml", "styles.xml", "meta.xml", "META-INF/manifest.xml"} & set(archive.namelist()):
            has_entities = b"<!ENTITY" in archive.read(part).replace(b"\0", b"")
            require(not has_entities, f"{name} declares XML entities, which are not expanded. Save it as xlsx.")
        document = Document(io.BytesIO(content))
        styles = _Styles(
            [document.get_part(part) for part in ("styles.xml", "content.xml") if part in archive.namelist()]
        )
        # The format has no mark for results that were never calculated, but it names the program that wrote it.
        generator = (document.meta.generator or "") if "meta.xml" in archive.namelist() else ""
        is_calculated = any(word in generator.lower() for word in _SPREADSHEETS)
        tables = document.body.get_elements("table:table")
        return [_Sheet(name, table, styles, is_calculated, report).grid() for table in tables]


def _attribute(element: Any, name: str) -> str:
    return element.get_attribute_string(name) or ""


def _count(element: Any, what: str) -> int:
    return max(int(_attribute(element, f"table:number-{what}") or 1), 1)


def _is_hidden(element: Any) -> bool:
    return _attribute(element, "table:visibility") in ("collapse", "filter")


class _Styles:
    def __init__(self, parts: list[Any]) -> None:
        styles = [style for part in parts for style in part.get_elements("//*[@style:name]")]
        self._numbers = {_attribute(it, "style:name"): it for it in styles if it.tag.startswith("number:")}
        self._others = {_attribute(it, "style:name"): it for it in styles if it.tag == "style:style"}
        self._formats: dict[str, str] = {}
        line = "style:text-properties[@style:text-line-through-style!='none']"
        self.struck = {name for name, style in self._others.items() if style.get_elements(line)}

    def hides_sheet(self, name: str) -> bool:
        style = self._others.get(name)
        return style is not None and bool(style.get_elements("style:table-properties[@table:display='false']"))

    def number_format(self, name: str) -> str:
        """A cell style's number format in Excel's notation, as far as it bears on the meaning."""
        if name not in self._formats:
            self._formats[name] = "General"  # Ends the recursion if styles inherit from each other.
            if (style := self._others.get(name)) is not None:
                own = self._numbers.get(_attribute(style, "style:data-style-name"))
                parent = _attribute(style, "style:parent-style-name")
                self._formats[name] = self.number_format(parent) if own is None else self._sections(own)
        return self._formats[name]

    def _sections(self, style: Any) -> str:
        conditional = [
            f"[{_attribute(each, 'style:condition').replace('value()', '').replace('!=', '<>').strip()}]"
            + self._section(self._numbers[_attribute(each, "style:apply-style-name")])
            for each in style.get_elements("style:map")
        ]
        return ";".join([*conditional, self._section(style)])

    @staticmethod
    def _section(style: Any) -> str:
        code = ""
        for part in style.children:
            if part.tag == "number:text":
                code += "".join(f"\\{letter}" for letter in part.text or "")
            elif part.tag in ("number:number", "number:scientific-number"):
                code += "0" * min(max(int(_attribute(part, "number:min-integer-digits") or 1), 1), 20)
                code += "," * round(math.log(float(_attribute(part, "number:display-factor") or 1), 1000))
        return code


class _Sheet:
    def __init__(self, file: str, table: Any, styles: _Styles, is_calculated: bool, report: Report) -> None:
        self._file = file
        self._table = table
        self._styles = styles
        self._report = report
        self._is_calculated = is_calculated
        self._title = f"{file}: {_attribute(table, 'table:name')}"
        self._column_styles: list[str] = []
        self._merged: list[MergedRange] = []
        self._struck_rows: set[int] = set()

    def grid(self) -> Grid:
        hidden_columns = []
        hidden_rows = []
        lines = list[Line]()
        for column in self._table.get_elements("descendant::table:table-column"):
            first = len(self._column_styles)
            count = min(_count(column, "columns-repeated"), MAX_COLUMNS - first)
            self._column_styles += [_attribute(column, "table:default-cell-style-name")] * count
            if _is_hidden(column):
                hidden_columns.append(range(first, first + count))
        numbers = range(1, 1)
        cell_count = 0
        for row in self._table.get_elements("descendant::table:table-row"):
            numbers = range(numbers.stop, numbers.stop + _count(row, "rows-repeated"))
            if cells := self._cells(row, numbers.start):
                cell_count += len(cells) * len(numbers)
                require(cell_count <= MAX_CELLS, f"{self._title} is past the limit of {MAX_CELLS:,} cells. Split it.")
                lines += [(number, cells) for number in numbers]
                if _is_hidden(row):
                    hidden_rows.append(numbers)
        return Grid(
            file=self._file,
            part=_attribute(self._table, "table:name"),
            format="OpenDocument spreadsheet",
            lines=lines,
            line_word="row",
            hidden=self._styles.hides_sheet(_attribute(self._table, "table:style-name")),
            hidden_rows=hidden_rows,
            hidden_columns=hidden_columns,
            struck_rows=self._struck_rows,
            merged=self._merged,
        )

    def _cells(self, row: Any, number: int) -> list[str]:
        texts = list[str]()
        column = 0
        for cell in row.get_elements("table:table-cell|table:covered-table-cell"):
            height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if height * width > 1:
                self._merged.append(MergedRange(range(number, number + height), range(column, column + width)))
            own_style = _attribute(cell, "table:style-name") or _attribute(row, "table:default-cell-style-name")
            columns = range(column, min(column + _count(cell, "columns-repeated"), MAX_COLUMNS))
            if cell.tag == "table:table-cell" and (cell.children or _has_value(cell)):
                texts += [""] * (column - len(texts))
                styles = [own_style or "".join(self._column_styles[at : at + 1]) for at in columns]
                texts += [self._text(cell, style) for style in styles]
                if not self._styles.struck.isdisjoint(styles):
                    self._struck_rows.add(number)
            column = columns.stop
        return texts

    def _text(self, cell: Any, style: str) -> str:
        kind = _attribute(cell, "office:value-type")
        value = _attribute(cell, "office:value")
        shown = "\n".join(paragraph.inner_text for paragraph in cell.get_elements("text:p"))
        if _attribute(cell, "table:formula"):
            if not (kind or cell.children) or (not self._is_calculated and not (float(value) if value else shown)):
                return NO_RESULT
            if shown.startswith(("#", "Err:")):  # An error is stored with the value 0.
                return shown
        if value and kind == "percentage":
            return shown_number(float(value), "0%", self._title, self._report)
        if value and kind in ("float", "currency"):
            return shown_number(float(value), self._styles.number_format(style), self._title, self._report)
        if kind == "time":
            duration = _attribute(cell, "office:time-value")
            sign = "-" if duration.startswith("-") else ""
            return StoredNumber(f"{sign}{parse_duration(duration.removeprefix(sign), 'h')} h")
        stored = _attribute(cell, f"office:{kind}-value") if kind in ("boolean", "date", "string") else ""
        return stored or shown


def _has_value(cell: Any) -> bool:
    return bool(_attribute(cell, "office:value-type") or _attribute(cell, "table:formula"))
