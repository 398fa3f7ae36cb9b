"""The tables of a Cisco plan file. They remember what was read from them, so that the rest can be reported."""

import re
from dataclasses import dataclass

from fave_core.errors import require
from fave_core.formats.quantities import quoted
from fave_core.formats.readers.file_format import TextFile
from fave_core.formats.report import Report
from fave_core.formats.tables.unused import may_change_verdicts

_TITLE = re.compile(r"<([\w:]+)>")
# Tables that steer, add or reshape traffic. The others hold layouts, measurements and reports.
_AFFECTS_ROUTING = re.compile(r"LSP|NamedPath|Segment|Port|^L1|SRLG(?!s$)|External|Multicast|Queue|Polic|VPN|^Flow")
_AFFECTING_COLUMNS = ("Failed", "Active", "Area", "ISISLevel", "OSPFArea")
_EMPTY = ("", "na", "null")


@dataclass
class Row:
    """A column that the table leaves out reads as empty."""

    line: int
    cells: dict[str, str]
    columns_read: set[str]

    def __getitem__(self, column: str) -> str:
        self.columns_read.add(column)
        return self.cells.get(column, "")


class PlanTables:
    def __init__(self, file: TextFile) -> None:
        self._file = file.name
        self._tables: dict[str, list[Row]] = {}
        self._tables_read: set[str] = set()
        rows: list[Row] | None = None
        headings, columns_read = list[str](), set[str]()
        for number, line in enumerate(file.text.split("\n"), 1):
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            cells = [cell.strip() for cell in line.rstrip().split("\t")]
            if title := _TITLE.fullmatch(line.strip()):
                rows, headings, columns_read = self._tables.setdefault(title[1], []), [], set()
            elif rows is not None and not headings:
                headings = cells
                is_split = len(cells) > 1 or " " not in cells[0]
                require(is_split, f"{file.name}, line {number}: the columns are not separated by tabs. Save it again.")
            elif rows is not None:
                fault = f"{file.name}, line {number} has {len(cells)} cells under {len(headings)} headings"
                require(len(cells) <= len(headings), f"{fault}. Remove the stray tab, or add the heading.")
                given = {name: cell for name, cell in zip(headings, cells, strict=False) if cell not in _EMPTY}
                rows.append(Row(number, given, columns_read))

    def rows(self, title: str) -> list[Row]:
        self._tables_read.add(title)
        return self._tables.get(title, [])

    def report_unread(self, report: Report) -> None:
        for title, rows in self._tables.items():
            if title in self._tables_read:
                self._report_unread_columns(title, rows, report)
            elif rows and _AFFECTS_ROUTING.search(title):
                message = "tables that FAVE does not read were left out, so all traffic follows the IGP over circuits"
                report.warn(f"{self._file}: {message}", f"<{title}>")
            elif rows and title != "Network":
                report.notice(f"{self._file}: tables that were not used", f"<{title}>")

    def _report_unread_columns(self, title: str, rows: list[Row], report: Report) -> None:
        # A flag that is off everywhere says nothing.
        unread = (
            name for row in rows for name, cell in row.cells.items() if name not in row.columns_read and cell != "F"
        )
        for column in dict.fromkeys(unread):
            case = f"{quoted(column)} in <{title}>"
            if may_change_verdicts(column) or column in _AFFECTING_COLUMNS:
                report.warn(f"{self._file}: columns that were not used may affect routes, rates or failures", case)
            else:
                report.notice(f"{self._file}: columns that were not used", case)
