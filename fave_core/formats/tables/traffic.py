"""Flows from a traffic matrix, or from a time series of rates."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Sequence

import numpy as np

from fave_core.errors import InputError
from fave_core.formats.options import ImportOptions
from fave_core.formats.readers.grid import Line, require_within_limit
from fave_core.formats.report import Report
from fave_core.formats.tables.cells import ABSENT, CellReader
from fave_core.formats.tables.drafting import TOTAL, Draft, draft_rows, is_too_long
from fave_core.formats.tables.layout import ARROW, PAIR_SEPARATOR, side_column
from fave_core.formats.tables.table import HEAD_ROWS, Table
from fave_core.formats.values.columns import FIELDS, parse_heading
from fave_core.formats.values.names import clean_name
from fave_core.formats.values.quantities import possible_marks, quoted, rate_unit

MAX_PAIRS_COMPARED = 500_000  # bounds the memory that a large matrix of zeros takes
# Clocks that go back in autumn repeat fewer times than this share. Two flows between one pair of nodes repeat more.
MAX_REPEATED_SHARE = 0.05
_TRANSPOSED = re.compile(r"(to|dest\w*|dst|target|nach|ziel|vers|egress)\s*[/\\]", re.IGNORECASE)
_TRANSPOSING_TITLE = re.compile(
    r"\b(rows?\W+((are|is|the)\W+)*(dest|target|egress)|columns?\W+((are|is|the)\W+)*(source|origin|ingress))",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"\s*(max(imum)?|min(imum)?|mean|avg|median|peak|p\d\d|(\d\d(th)? )?percentile|\d\dth|count|mittelwert|moyenne)\W*",
    re.IGNORECASE,
)
_REMARK_HEADINGS = ("notes", "note", "comment", "comments", "remarks")
_UNIT_AFTER = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")


def matrix_flows(table: Table, unit: str, options: ImportOptions, report: Report) -> list[Draft]:
    """A row for each source and a column for each target, unless the corner says 'to/from'."""
    side = side_column(table.headings, [cells for _, cells in table.rows[:HEAD_ROWS]])
    top = {heading.casefold() for heading in table.headings if heading}
    rows = []
    for line, cells in _full_rows(table, report):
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
    targets = [_without_unit(table.headings[column]) for column in columns]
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
            table, rows[row][0], {ends[0]: sources[row], ends[1]: _without_unit(table.headings[column]), "demand": rate}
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


def series_flows(table: Table, unit: str, nodes: Container[str], options: ImportOptions, report: Report) -> list[Draft]:
    """Each flow at the chosen percentile. `nodes` holds the known names in lower case, to split headings like 'A-B'."""
    if "source" in table.columns:
        series = _long_series(table, unit, options, report)
    else:
        series = _wide_series(table, unit, nodes, options, report)
    longest = max((len(samples) for _, samples in series), default=0)
    drafts = []
    for draft, samples in series:
        pair = quoted(f"{draft.values['source']} to {draft.values['target']}")
        if not samples:
            report.warn(f"{table.name}: flows with no samples were left out", pair)
            continue
        if len(samples) < longest:
            report.notice(f"{table.name}: missing samples were left out, not taken as 0, for these flows", pair)
        draft.values["demand"] = float(np.percentile(samples, options.percentile))
        drafts.append(draft)
    report.notice(
        f"{table.name}: each demand is percentile {options.percentile:g} of {longest:,} samples, zeros included."
    )
    return drafts


def _long_series(table: Table, unit: str, options: ImportOptions, report: Report) -> list[tuple[Draft, list[float]]]:
    """A row for each sample."""
    first: dict[tuple[str, ...], Draft] = {}
    samples: dict[tuple[str, ...], list[float]] = defaultdict(list)
    times: dict[tuple[str, ...], set[str]] = defaultdict(set)
    # A date may stand beside the time of day.
    clocks = [
        at for at, text in enumerate(table.headings) if parse_heading(text).key in FIELDS["series"]["time"].headings
    ]
    dates = {line: " ".join(cells[at] for at in clocks if at < len(cells)) for line, cells in table.rows if clocks[1:]}
    repeats = []
    for draft in draft_rows(table, unit, options, report, verbatim=False):
        key = tuple(draft.values.get(field, "").casefold() for field in ("name", "source", "target"))
        time = draft.values.pop("time", "") + dates.get(draft.line, "")
        rate = draft.values.pop("demand", None)
        first.setdefault(key, draft)
        if time in times[key]:
            repeats.append((key, f"{table.grid.line_word} {draft.line}"))
        times[key].add(time)
        if rate is not None:
            samples[key].append(rate)
    message = f"{table.name}: rows that repeat a flow's time count as further samples"
    counts = Counter(key for key, _ in repeats)
    if any(count > MAX_REPEATED_SHARE * len(times[key]) for key, count in counts.items()):
        remedy = "If they are separate flows or classes, map the column that tells them apart as the name"
        report.warn(f"{message}, and are not added up. {remedy}", *(place for _, place in repeats))
    else:
        report.notice_any(message, [place for _, place in repeats])
    count = table.grid.sample_count or 0
    return [(draft, samples[key] + [0.0] * (count - len(samples[key]))) for key, draft in first.items()]


def _wide_series(
    table: Table, unit: str, nodes: Container[str], options: ImportOptions, report: Report
) -> list[tuple[Draft, list[float]]]:
    """A column for each pair of nodes."""
    require_within_limit(table.name, "flows", len(table.headings) - 1)
    rows = []
    for line, cells in _full_rows(table, report):
        is_summary = TOTAL.fullmatch(cells[0]) or _SUMMARY.fullmatch(cells[0])
        if is_summary or (len(table.headings) > 2 and cells[0].strip() and not "".join(cells[1:]).strip()):
            report.notice(f"{table.name}: totals and rows with no rates were skipped", quoted(cells[0]))
        else:
            rows.append((line, cells))
    reader = CellReader(table, rows, unit, options, report)
    series = []
    columns = [column for column in range(len(table.headings)) if column != table.columns.get("time")]
    for column in columns:
        heading = _without_unit(table.headings[column])
        if ends := _ends(heading, nodes):
            samples = [rate for rate in reader.rates(column) if rate is not ABSENT]
            series.append((Draft(table, table.heading_line, {"source": ends[0], "target": ends[1]}), samples))
        elif column == 0 or TOTAL.fullmatch(heading) or not (ARROW.search(heading) or PAIR_SEPARATOR.search(heading)):
            if heading or (column and any(map(str.strip, reader.texts(column)))):
                has_rates = column and not TOTAL.fullmatch(heading) and any(map(possible_marks, reader.texts(column)))
                add_notice, what = (report.warn, "columns of figures") if has_rates else (report.notice, "columns")
                add_notice(f"{table.name}: {what} that name no pair of nodes were not used", quoted(heading))
        else:
            report.problem(
                f"{table.name}: cannot tell the two nodes in the heading {quoted(heading)}. Write it as A>B."
            )
    if not series:
        raise InputError(f"{table.name} has no column of rates. Head each with its nodes, as in A>B.")
    return series


def _ends(heading: str, nodes: Container[str]) -> tuple[str, str] | None:
    """A name may itself contain the separator, so a split into two known nodes is preferred."""
    for signs in (ARROW, PAIR_SEPARATOR):
        splits = [(heading[: sign.start()], heading[sign.end() :]) for sign in signs.finditer(heading[:500])]
        known = [ends for ends in splits if all(end.casefold() in nodes for end in ends)]
        if len(known or splits) == 1 and all((known or splits)[0]):
            return (known or splits)[0]
    return None


def _full_rows(table: Table, report: Report) -> list[Line]:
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


def _without_unit(heading: str) -> str:
    found = _UNIT_AFTER.fullmatch(heading[:500])
    return found[1] if found and found[1] and len(found[2]) > 2 and rate_unit(found[2]) else heading
