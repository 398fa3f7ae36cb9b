"""Flows from a traffic matrix."""

import re
from collections.abc import Sequence

from fave_core.errors import InputError
from fave_core.formats.options import ImportOptions
from fave_core.formats.readers.grid import Line, require_within_limit
from fave_core.formats.report import Report
from fave_core.formats.tables.cells import ABSENT, CellReader
from fave_core.formats.tables.drafting import TOTAL, Draft, is_too_long
from fave_core.formats.tables.layout import side_column
from fave_core.formats.tables.table import HEAD_ROWS, Table
from fave_core.formats.values.columns import parse_heading
from fave_core.formats.values.names import clean_name
from fave_core.formats.values.quantities import possible_marks, quoted, rate_unit

MAX_PAIRS_COMPARED = 500_000  # bounds the memory that a large matrix of zeros takes
_TRANSPOSED = re.compile(r"(to|dest\w*|dst|target|nach|ziel|vers|egress)\s*[/\\]", re.IGNORECASE)
_TRANSPOSING_TITLE = re.compile(
    r"\b(rows?\W+((are|is|the)\W+)*(dest|target|egress)|columns?\W+((are|is|the)\W+)*(source|origin|ingress))",
    re.IGNORECASE,
)
_REMARK_HEADINGS = ("notes", "note", "comment", "comments", "remarks")
_UNIT_AFTER = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")


def matrix_flows(table: Table, unit: str, options: ImportOptions, report: Report) -> list[Draft]:
    """A row for each source and a column for each target, unless the corner says 'to/from'."""
    side = side_column(table.headings, [cells for _, cells in table.rows[:HEAD_ROWS]])
    top = {heading.casefold() for heading in table.headings if heading}
    rows = []
    for line, cells in full_rows(table, report):
        label = clean_name(cells[side]) if side < len(cells) else ""
        if TOTAL.fullmatch(label) or (
            label.casefold() not in top and not any(map(possible_marks, [*cells[:side], *cells[side + 1 :]]))
        ):
            is_remark = TOTAL.fullmatch(label) or sum(bool(cell.strip()) for cell in cells) == 1
            if is_remark:
                report.notice(f"{table.name}: totals and remarks were skipped", quoted(label))
            else:
                report.warn(f"{table.name}: rows with no rates were skipped", quoted(label))
        elif not label:
            report.problem(f"{table.place(line)} has rates but no node. Name it, or remove the row.")
        else:
            rows.append((line, [label if at == side else _without_cross(cell) for at, cell in enumerate(cells)]))
    # What stands to the left of the sources with no heading, such as the word "From", is only a caption.
    columns = [at for at, heading in enumerate(table.headings) if at > side or (at < side and heading)]
    sources = [cells[side] for _, cells in rows]
    targets = [table.headings[at] for at in columns]
    for labels in (sources, [target for target in targets if target]):
        if len(set(labels)) < len(labels):
            repeated = next(label for label in labels if labels.count(label) > 1)
            raise InputError(f"{table.name} has the node {quoted(repeated)} twice on one side. Merge the two.")
    require_within_limit(table.name, "nodes", len(set(targets)) - 2)  # One may be empty, and one a total.
    transposed = side < len(table.headings) and bool(_TRANSPOSED.match(table.headings[side]))
    if not transposed and any(_TRANSPOSING_TITLE.search(cell) for _, cells in table.titles for cell in cells):
        message = "each row was read as a source, although the title may say otherwise"
        report.warn(f"{table.name}: {message}. To swap them, write 'to/from' in the corner.")
    reader = CellReader(table, rows, unit, options, report)
    cells_read = []
    given = set[tuple[str, str]]()
    columns = _rate_columns(table, columns, reader, report)
    targets = [without_unit(table.headings[column]) for column in columns]
    for column in columns:
        rates = reader.rates(column)
        cells_read += [(row, column, rate) for row, rate in enumerate(rates) if rate is not ABSENT and rate > 0]
        require_within_limit(table.name, "flows", len(cells_read) - len(rows))
        if len(given) <= MAX_PAIRS_COMPARED:
            given |= {(sources[row], table.headings[column]) for row, rate in enumerate(rates) if rate is not ABSENT}
    _warn_unless_square(table, sources, targets, report)
    if (
        not options.mirror_flows
        and len(given) <= MAX_PAIRS_COMPARED
        and _is_triangle(given, set(sources) & set(targets))
    ):
        message = "only one half of the matrix is filled, so each flow goes one way"
        report.warn(f"{table.name}: {message}. If the demands are two-way, mirror them.")
    ends = ("target", "source") if transposed else ("source", "target")
    report.notice(f"{table.name}: each row is a {ends[0]} and each column a {ends[1]}; empty and 0 cells give no flow.")
    return [
        Draft(
            table, rows[row][0], {ends[0]: sources[row], ends[1]: without_unit(table.headings[column]), "demand": rate}
        )
        for row, column, rate in sorted(cells_read)
    ]


def _warn_unless_square(table: Table, side: Sequence[str], top: Sequence[str], report: Report) -> None:
    """A row or column that was lost in copying takes all of a node's traffic in one direction with it."""
    for names, others, lack in ((top, side, "a column but no row"), (side, top, "a row but no column")):
        known = set(map(str.casefold, others))
        message = f"the matrix is not square, so traffic may be missing. Nodes with {lack}"
        report.warn_any(f"{table.name}: {message}", [quoted(name) for name in names if name.casefold() not in known])


def _is_triangle(given: set[tuple[str, str]], nodes: set[str]) -> bool:
    """Most pairs of the nodes that are on both sides have a figure, and none has one for each direction."""
    pairs = {pair for pair in given if pair[0] != pair[1] and nodes.issuperset(pair)}
    is_full = len(pairs) >= 3 and 4 * len(pairs) > len(nodes) * (len(nodes) - 1)
    return is_full and not any((target, source) in pairs for source, target in pairs)


def full_rows(table: Table, report: Report) -> list[Line]:
    return [(line, cells) for line, cells in table.rows if not is_too_long(table, line, cells, report)]


def _rate_columns(table: Table, columns: Sequence[int], reader: CellReader, report: Report) -> list[int]:
    kept = []
    for column in columns:
        heading = table.headings[column]
        if TOTAL.fullmatch(heading) or parse_heading(heading).key in _REMARK_HEADINGS:
            report.notice(f"{table.name}: totals and remarks were skipped", quoted(heading))
        elif heading:
            kept.append(column)
        elif any(map(str.strip, reader.texts(column))):
            report.problem(f"{table.name}: column {column + 1} has cells but no node. Name it, or remove it.")
    return kept


def _without_cross(cell: str) -> str:
    return "" if cell.strip() in ("x", "X", "×") else cell


def without_unit(heading: str) -> str:
    found = _UNIT_AFTER.fullmatch(heading[:500])
    return found[1] if found and found[1] and len(found[2]) > 2 and rate_unit(found[2]) else heading
