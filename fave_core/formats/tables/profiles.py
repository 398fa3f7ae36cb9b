"""The table of profiles that an export writes: a column for each, and a row for each slot."""

from datetime import UTC, datetime

import numpy as np

from fave_core.errors import require
from fave_core.formats.options import ImportOptions
from fave_core.formats.report import Report
from fave_core.formats.tables.cells import ABSENT, CellReader
from fave_core.formats.tables.table import Table
from fave_core.formats.tables.timing import read_times
from fave_core.formats.values.columns import ASSUMED_ROW
from fave_core.formats.values.quantities import quoted
from fave_core.formats.values.times import epoch_seconds
from fave_core.formats.values.words import yes_or_no
from fave_core.model.rows import Profile
from fave_core.model.scenario import Scenario
from fave_core.model.series import LARGEST_VALUE, Series
from fave_core.model.slots import SlotGrid, time_zone

TOLERANCE_SECONDS = 0.001


def read_profiles(
    table: Table, scenario: Scenario, options: ImportOptions, report: Report
) -> tuple[SlotGrid, list[Profile]] | None:
    """None where the report has questions or problems. The table's first row holds the names, as they were typed."""
    (_, names), *rows = table.rows
    assumed = rows.pop(0)[1] if rows and rows[0][1][0].strip().lower() == ASSUMED_ROW else ()
    require(bool(rows), f"{table.name} has no slots. Give a row for each, or leave the table out.")
    moments = read_times(table, [(line, cells[0]) for line, cells in rows], options, report)
    reader = CellReader(table, rows, scenario.unit, options, report)
    profiles = []
    for column in range(1, max(len(cells) for _, cells in table.rows)):
        name = names[column] if column < len(names) else ""
        if not name.strip():
            has_cells = any(map(str.strip, reader.texts(column)))
            require(not has_cells, f"{table.name}: column {column + 1} has no name. Name its profile, or remove it.")
            continue
        values = reader.numbers(column)
        bad = (at for at, value in enumerate(values) if value is ABSENT or not 0 <= value <= LARGEST_VALUE)
        if (at := next(bad, None)) is not None:
            report.problem(f"{table.place(rows[at][0])}, {quoted(name)}: give a multiple of the demand, 0 or more.")
        else:
            is_assumed = column < len(assumed) and bool(yes_or_no(assumed[column]))
            profiles.append(Profile(name=str(name), values=Series(values), assumed=is_assumed))
    if moments is None or report.stopped:
        return None

    zone = time_zone(scenario.time_zone)
    seconds = epoch_seconds(moments, zone)
    steps = np.diff(seconds)
    for at in np.flatnonzero((steps <= 0) | (np.abs(steps - steps[:1]) > TOLERANCE_SECONDS))[:1]:
        report.problem(f"{table.place(rows[at + 1][0])}: the slots are not evenly spaced. Give each a row, in order.")
        return None
    minutes = scenario.slot_minutes or 60
    if len(steps) and abs(steps[0] - 60 * minutes) > TOLERANCE_SECONDS:
        minutes = float(steps[0]) / 60
    return SlotGrid(datetime.fromtimestamp(seconds[0], UTC), minutes, len(rows), zone), profiles
