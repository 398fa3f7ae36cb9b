"""A spreadsheet stores a merged range's value in its first cell only, but people read it for the whole range."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, zip_longest

from fave_core.formats.grid import Line, MergedRange
from fave_core.formats.quantities import possible_marks
from fave_core.formats.tables.columns import is_unit, known_headings


def with_merged_values(lines: Iterable[Line], merged: Sequence[MergedRange]) -> Iterator[Line]:
    """Copies a merged value down its rows. Only numbers are copied across: text that spans columns is a title."""
    waiting = sorted(merged, key=lambda area: area.rows.start, reverse=True)
    active: list[tuple[MergedRange, str]] = []
    for number, cells in lines:
        while waiting and waiting[-1].rows.start <= number:
            area = waiting.pop()
            if area.rows.start == number and area.columns.start < len(cells) and cells[area.columns.start].strip():
                active.append((area, cells[area.columns.start]))
        active = [(area, value) for area, value in active if number in area.rows]
        filled = list(cells)
        for area, value in active:
            is_figure = possible_marks(value) and any(map(str.strip, cells[: area.columns.start]))
            columns = area.columns[: 1000 if is_figure else 1]
            filled += [""] * (columns.stop - len(filled))
            filled[columns.start : columns.stop] = [value] * len(columns)
        yield number, filled


def with_joined_headings(head: list[Line], merged: Sequence[MergedRange]) -> list[Line]:
    """Headings in two rows, such as "Metric" merged over "A-Z" and "Z-A", become one row."""
    for at, ((number, upper), (next_number, lower)) in enumerate(pairwise(head)):
        areas = [area for area in merged if area.rows.start == number and area.columns.start < len(upper)]
        if not areas or next_number != number + 1 or any(possible_marks(cell) for cell in (*upper, *lower)):
            continue
        spread = [*upper, *[""] * (len(lower) - len(upper))]
        for area in areas:
            for column in area.columns[: len(spread) - area.columns.start]:
                spread[column] = upper[area.columns.start]
        joined = [_joined(above.strip(), below.strip()) for above, below in zip_longest(spread, lower, fillvalue="")]
        is_title = sum(bool(cell.strip()) for cell in upper) == 1
        least = max(2, known_headings(upper), known_headings(lower) + is_title)
        if known_headings(joined) >= least:
            return [*head[:at], (next_number, joined), *head[at + 2 :]]
        if known_headings(upper) > 2:
            break  # These are the headings, and what follows is data.
    return head


def _joined(above: str, below: str) -> str:
    if above == below or not (above and below):
        return above or below
    if is_unit(above):
        return f"{below} ({above})"
    both = f"{above} {below}"
    return below if known_headings([below]) and not known_headings([both]) else both
