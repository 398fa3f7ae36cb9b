"""The output of every reader: rows of text, and whatever the format knows about them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from fave_core.errors import require
from fave_core.formats.options import Directions
from fave_core.formats.values.columns import Kind
from fave_core.model.consistency import ROW_LIMITS

Line = tuple[int, Sequence[str]]  # a row's number in its file, and its cells
# Stands in a cell whose formula was never calculated, so that it cannot pass for an empty cell or for 0.
NO_RESULT = "(a formula with no result)"


# The settings of a format that describes an IGP, where each parallel link is a next hop.
IGP_ROUTING = {"routing": "ecmp", "parallel_links": "separate"}


class MergedRange(NamedTuple):
    """Rows are counted as in the sheet, and columns from 0."""

    rows: range
    columns: range


class StoredNumber(str):
    """A cell that was stored as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


@dataclass(kw_only=True)
class Grid:
    """One table of a file, as text.

    A reader that knows what the table holds sets `kind`. The first line is then the headings, and the decimal mark
    is a point. Without a `kind`, people typed the table, and its layout is worked out.
    """

    file: str
    part: str = ""  # a sheet or a section; it tells the tables of one file apart
    format: str
    lines: Iterable[Line]
    kind: Kind | None = None
    line_word: str = "line"  # what messages call a row
    delimiter: str | None = None
    unit: str | None = None  # of rates that state none
    directions: Directions | None = None
    from_routers: bool = False  # whether it is the live network, which other tables only describe
    hidden: bool = False
    hidden_rows: Sequence[range] = ()
    hidden_columns: Sequence[range] = ()
    struck_rows: Collection[int] = ()  # with text that is struck out; complete once the lines are read
    merged: Sequence[MergedRange] = ()
    demands: Literal["nominal", "snapshot"] | None = None  # SNDlib: a network's own demands, or one matrix
    time: str = ""  # of a snapshot
    sample_count: int | None = None  # of a series that leaves out its zeros
    settings: Mapping[str, Any] = field(default_factory=dict)  # of the scenario, such as its routing

    @property
    def name(self) -> str:
        return f"{self.file}: {self.part}" if self.part else self.file


def with_headings(headings: Sequence[str], lines: Iterable[Line]) -> list[Line]:
    return [(0, headings), *lines]


def require_within_limit(place: str, table: str, rows: int) -> None:
    limit = ROW_LIMITS[table]
    require(rows <= limit, f"{place} is past the limit of {limit:,} {table}. Merge or remove some.")
