"""What is easy to miss in a table: columns that were not used, uncalculated formulas, and hidden or merged cells.

Whatever could change a verdict gets a warning, and the rest a notice.
"""

import re
from collections.abc import Sequence
from itertools import islice

from fave_core.formats.readers.grid import NO_RESULT
from fave_core.formats.report import Report
from fave_core.formats.tables.status import says_not_live
from fave_core.formats.tables.table import Table
from fave_core.formats.values.columns import FIELDS, MONEY_RATE, REQUIRED, may_change_verdicts, parse_heading
from fave_core.formats.values.quantities import has_unit, possible_marks, quoted, rate_in_label
from fave_core.formats.values.words import is_blank

SAMPLE_CELLS = 200  # enough to see whether a column holds numbers
_PROTECTION = re.compile(
    r"\b(un)?protected\b|\b1\+1\b|\b(same|shared?s?) (duct|cable|fib(re|er)|trench)"
    r"|^\s*(protect(ion)?|standby|backup|spare)\s*$",
    re.IGNORECASE,
)
# Numbers that only identify, date, price or draw a row.
_HARMLESS = re.compile(
    r"(id|no|nr|number|ref|key|index|code|year|date|time|port|vlan|asn|mtu|price|mrc|nrc|revenue|term|width|colou?r)$"
    r"|^(lat|lon|[xyz]$|rsvp|percentreservable|length|dist)|(latitude|longitude)$"
    r"|^(contract|order|po|invoice|ticket|account|rack|floor|room|slot|shelf|(tele)?phone|zip)$|costcent(re|er)"
)
_SHARE = re.compile(r"0?[.,]\d+|[\d.,]+ ?%|[\d.]+[eE]-\d+|0")


_NO_RESULT = "it holds a formula with no result. Open the workbook in a spreadsheet, recalculate it and save it."


def check_table(table: Table, report: Report) -> None:
    if table.kind in REQUIRED or "source" in table.columns:
        _report_unused_columns(table, report)
    if table.grid.line_word == "row" and table.kind != "ignore":
        _check_sheet(table, report)


def unused_columns(table: Table) -> dict[int, str]:
    """The label of each column that has cells but no field."""
    further_groups = table.further_group_columns()
    return {
        column: label
        for column, label in enumerate(table.labels())
        if column not in table.columns.values()
        and not _holds_further_members(table, column)
        and column not in further_groups
        and any(column < len(cells) and cells[column].strip() for _, cells in table.rows)
    }


def _report_unused_columns(table: Table, report: Report) -> None:
    for column, label in unused_columns(table).items():
        cells = (cells[column] for _, cells in table.rows if column < len(cells) and not is_blank(cells[column]))
        sample = list(islice(cells, SAMPLE_CELLS))
        may_matter = may_change_verdicts(table.headings[column]) or _holds_figures(table, column, sample)
        if sample and may_matter and not table.has_misleading_heading(column):
            message = "columns that were not used may hold a metric, rate, probability or risk. Map any that does"
            report.warn(f"{table.name}: {message}", quoted(label))
        elif remark := _status_remark(table, column):
            message = "remarks on status or protection were not used. Give them as a status, a path or a risk group"
            report.warn(f"{table.name}: {message}", f"{quoted(remark)} under {quoted(label)}")
        elif end := _coarser_end(table, column):
            message = f"links that end at several {quoted(label)} of one {quoted(end)} were joined at one node"
            report.warn(f"{table.name}: {message}. If traffic cannot pass freely between them, map {quoted(label)}.")
        else:
            report.notice(f"{table.name}: columns that were not used", quoted(label))


def _status_remark(table: Table, column: int) -> str | None:
    if table.grid.kind or table.kind not in ("links", "flows"):
        return None
    texts = dict.fromkeys(cells[column] for _, cells in table.rows if column < len(cells))
    return next((text for text in texts if says_not_live(text) or _PROTECTION.search(text)), None)


def _coarser_end(table: Table, column: int) -> str | None:
    """The label of the column, such as a site's, that gives an end for which this one names several routers."""
    key = parse_heading(table.headings[column]).key
    for end in ("source", "target") if table.kind == "links" else ():
        if key in FIELDS["links"][end].headings and (used := table.columns.get(end)) is not None:
            pairs = {(cells[used], cells[column]) for _, cells in table.rows if max(used, column) < len(cells)}
            coarse = [place for place, name in pairs if name.strip()]
            if len(set(coarse)) < len(coarse):
                return table.labels()[used]
    return None


def _holds_further_members(table: Table, column: int) -> bool:
    first = table.columns.get("links")
    return first is not None and column > first and table.headings[column] in ("", table.headings[first])


def _repeats_rate(table: Table, column: int) -> bool:
    """As the product 'Wave 10G' does beside the capacity 10G."""
    if (used := table.columns.get("capacity", table.columns.get("demand"))) is None:
        return False
    pairs = ((cells[column], cells[used]) for _, cells in table.rows if max(column, used) < len(cells))
    return all(is_blank(label) or rate_in_label(label) == rate.strip() for label, rate in pairs)


def _holds_figures(table: Table, column: int, sample: Sequence[str]) -> bool:
    heading = table.headings[column]
    key = parse_heading(heading).key
    if MONEY_RATE.search(key) or _repeats_rate(table, column):
        return False
    if (heading and _HARMLESS.search(key)) or (table.grid.kind and key.endswith(("label", "linktype"))):
        return False
    if table.kind == "nodes":  # A node has no figure but its probability.
        return all(_SHARE.fullmatch(cell.strip()) for cell in sample) and any(cell.strip() != "0" for cell in sample)
    figures = [
        cell for cell in sample if rate_in_label(cell) or (possible_marks(cell) and ("%" in cell or not has_unit(cell)))
    ]
    return 2 * len(figures) > len(sample)


def _check_sheet(table: Table, report: Report) -> None:
    grid = table.grid
    labels = table.labels()
    reads_all = table.kind in ("matrix", "risk_groups") or (table.kind == "series" and "source" not in table.columns)
    used = list(range(len(labels)) if reads_all else table.columns.values())
    if NO_RESULT in table.headings:
        report.problem(f"{table.place(table.heading_line)}: {_NO_RESULT}")
    for line, cells in (row for row in table.rows if NO_RESULT in row[1]):
        ends = [table.columns[end] for end in ("source", "target") if end in table.columns]
        if ends and not any(at < len(cells) and cells[at].strip() for at in ends):
            continue  # A total, which is not read.
        for column in (at for at in used if at < len(cells) and cells[at] == NO_RESULT):
            report.problem(f"{table.place(line)}, {labels[column]}: {_NO_RESULT}")

    lines = {line for line, _ in table.rows}
    last = max(lines, default=0)
    hidden = sorted(line for rows in grid.hidden_rows for line in rows[: last + 1] if line in lines)
    message = "hidden rows count like any other. Delete those that should not"
    report.warn_any(f"{table.name}: {message}", [f"row {line}" for line in hidden])
    message = "rows with text that is struck out count like any other. Delete those that should not"
    report.warn_any(
        f"{table.name}: {message}", [f"row {line}" for line in sorted(lines.intersection(grid.struck_rows))]
    )
    columns = [quoted(labels[at]) for at in used if any(at in columns for columns in grid.hidden_columns)]
    report.warn_any(f"{table.name}: hidden columns were read like any other", columns)

    for area in grid.merged:
        if (
            area.rows.start in lines
            and area.rows.start + 1 in lines
            and len(area.rows) > 1
            and area.columns.start in used
        ):
            column = area.columns.start
            # A rate beside several rows may be what they share, and not what each has.
            is_rate = table.kind == "matrix" or column in (table.columns.get("capacity"), table.columns.get("demand"))
            case = f"{quoted(labels[column])} in rows {area.rows.start} to {area.rows[-1]}"
            add_notice = report.warn if is_rate else report.notice
            add_notice(
                f"{table.name}: a merged {'rate' if is_rate else 'cell'} counts in full for each of its rows", case
            )
