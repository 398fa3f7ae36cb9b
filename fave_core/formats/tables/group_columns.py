"""A link's risk groups, from several columns such as 'Duct 1' and 'Duct 2'."""

from collections.abc import Sequence

from fave_core.formats.report import Report
from fave_core.formats.tables.placeholders import is_blank, is_unknown
from fave_core.formats.tables.table import Table

_TICKS = ("x", "✓", "✔", "yes", "y", "true", "1")
_NO_TICKS = ("no", "n", "false", "0")


def joined_groups(table: Table, texts: dict[int, Sequence[str]], report: Report) -> list[str]:
    """`texts` has each column's cells. They name groups, or else tick the group that heads the column."""
    words = {text.strip().lower() for cells in texts.values() for text in cells if not is_blank(text)}
    # A 1 in only one of the columns is the number of an SRLG.
    is_number = sum(any(text.strip() == "1" for text in cells) for cells in texts.values()) == 1
    if words and words <= {*_TICKS, *_NO_TICKS} and not is_number:
        report.notice(f"{table.name}: each column of ticks is a risk group, named by its heading.")
        texts = {
            column: [
                table.headings[column] if it.strip().lower() in _TICKS else it if is_unknown(it) else "" for it in cells
            ]
            for column, cells in texts.items()
        }
    return [";".join(filter(None, row)) for row in zip(*texts.values(), strict=True)]
