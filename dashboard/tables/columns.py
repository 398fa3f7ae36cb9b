"""A table's column: how a row reads in it, and how it sorts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

Row = TypeVar("Row")


@dataclass(frozen=True)
class Column(Generic[Row]):
    """Text is made only for the rows in view, so a table may have any number.

    Attributes:
        number: What it sorts by, so that "31 days" comes after "53 min". Without one it sorts by its text.
        note: A second, quieter line.
        bar: The share of a bar to fill, from 0 to 1.
        color: Of the bar, or else of the text.
        wraps: Whether its text may take several lines, as users' names must.
    """

    title: str
    text: Callable[[Row], str]
    number: Callable[[Row], float] | None = None
    note: Callable[[Row], str] | None = None
    bar: Callable[[Row], float] | None = None
    color: Callable[[Row], str | None] | None = None
    wraps: bool = False
    help: str = ""

    def cell(self, row: Row) -> dict[str, object]:
        parts = {"text": self.text, "note": self.note, "bar": self.bar, "color": self.color}
        return {name: part(row) if part else None for name, part in parts.items()}

    def sorted(self, rows: Sequence[Row], *, descending: bool) -> list[Row]:
        if self.number:
            return sorted(rows, key=self.number, reverse=descending)
        return sorted(rows, key=lambda row: self.text(row).casefold(), reverse=descending)
