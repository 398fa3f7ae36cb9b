"""Warnings about what is easy to miss in a sheet: uncalculated formulas, and hidden, struck or merged cells."""

from fave_core.formats.grid import NO_RESULT
from fave_core.formats.quantities import quoted
from fave_core.formats.report import Report
from fave_core.formats.tables.table import Table

_NO_RESULT = "it holds a formula with no result. Open the workbook in a spreadsheet, recalculate it and save it."


def check_sheet(table: Table, report: Report) -> None:
    grid, labels = table.grid, table.labels()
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
