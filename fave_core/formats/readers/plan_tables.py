"""The tables of a Cisco plan file. They remember what was read from them, so that the rest can be reported."""

import re
from dataclasses import dataclass

from fave_core.errors import require
from fave_core.formats.quantities import quoted
from fave_core.formats.readers.file_format import TextFile
from fave_core.formats.report import Report
from fave_core.formats.tables.unused import may_change_verdicts

_TITLE = re.compile(r"<([\w:]+)>")
# What it means for a verdict to leave a table out. Other tables hold layouts, measurements and reports.
_CONSEQUENCES = {
    r"LSP|NamedPath|Segment|ActualPath": (
        "LSPs and their paths were left out, so every demand follows the IGP and reroutes freely. A demand that is "
        "pinned to a path may be down far more often than its verdict says, and loads may differ. Give each such "
        "demand its path after the import"
    ),
    r"^L1|SRLG(?!s$)": (
        "optical links and further SRLG members were left out, so circuits that share a fibre fail separately, and "
        "verdicts may be too good. Add a risk group for each shared fibre"
    ),
    r"Port": "ports were left out, so a bundle fails as a whole and never loses only a member",
    r"External|Multicast|Queue|Polic|VPN|^Flow": (
        "tables that add or steer traffic were left out, so loads may be higher than those that FAVE finds"
    ),
}
_AFFECTING_COLUMNS = re.compile(r"^(Failed|Active|Area|ISISLevel|OSPFArea)$|LSP")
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
            elif rows and (message := next((it for key, it in _CONSEQUENCES.items() if re.search(key, title)), "")):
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
            if may_change_verdicts(column) or _AFFECTING_COLUMNS.search(column):
                report.warn(f"{self._file}: columns that were not used may affect routes, rates or failures", case)
            else:
                report.notice(f"{self._file}: columns that were not used", case)
