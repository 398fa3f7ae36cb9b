"""A scenario as sheets of rows, in a workbook or as CSV files, that the import reads back."""

import csv
import io
import json
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fave_core.errors import require
from fave_core.formats.values.columns import ASSUMED_ROW, PROFILES_CORNER
from fave_core.formats.values.names import guard_formula
from fave_core.formats.values.paths import PathWriter, path_heading
from fave_core.formats.values.quantities import rate_unit
from fave_core.model.consistency import MAX_FILE_BYTES
from fave_core.model.document import FORMAT, proposal_rows, scenario_to_document
from fave_core.model.rows import ASSUMED_FLAGS, ROW_TYPES, field_help
from fave_core.model.scenario import SETTINGS, TIME_SETTINGS, Scenario, slot_grid

# Below the 32,767 characters that a cell holds, even when each has to be escaped.
MAX_CELL_CHARACTERS = 4000
# A sheet's size, less the headings. More values than this would make a workbook too large to import.
MAX_WORKBOOK_PROFILES = 16_383
MAX_WORKBOOK_SLOTS = 1_048_574
MAX_WORKBOOK_VALUES = 3_500_000
GROUP_EXTRAS = ("remaining_share", "mttr_hours")
PATH_HELP = (
    "Links in order, parted by ' > ' or semicolons. A node marked (loose) is a waypoint: traffic reroutes to it."
)


_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def _path_headings(scenario: Scenario) -> list[str]:
    return [path_heading(at) for at in range(max([2, *(len(flow.paths) for flow in scenario.flows)]))]


def _column_help(scenario: Scenario, table: str) -> dict[str, str]:
    helps = field_help(ROW_TYPES[table])
    if table == "flows":
        del helps["paths"]
        primary, *backups = _path_headings(scenario)
        helps |= {primary: PATH_HELP} | dict.fromkeys(backups, "Taken when the paths before it are not usable.")
        helps["Fallback"] = helps.pop("fallback")
        if not any(flow.deduced for flow in scenario.flows):
            del helps["deduced"]
    elif table == "links":
        for flag in ASSUMED_FLAGS.values():
            if not any(getattr(link, flag) for link in scenario.links):
                del helps[flag]
    elif table == "risk_groups":
        helps["links"] = "A link that it takes down; a row each."
    return helps


def _table(scenario: Scenario, table: str) -> list[Sequence[Any]]:
    if table == "risk_groups":  # A row for each member, since a link's name may hold any separator.
        members = [(group, link) for group in scenario.risk_groups for link in group.links or [None]]
        rows = ((g.name, g.failure_probability, k, *(getattr(g, it) for it in GROUP_EXTRAS)) for g, k in members)
        return [["name", "failure_probability", "link", *GROUP_EXTRAS], *rows]
    fields = list(_column_help(scenario, table))
    writer = PathWriter(scenario)
    path_positions = {heading: at for at, heading in enumerate(_path_headings(scenario))}
    unit = f" ({scenario.unit})" if rate_unit(scenario.unit) else ""

    def cell(row: Any, field: str) -> Any:
        if (at := path_positions.get(field)) is not None:
            return writer.text(row.paths[at]) if at < len(row.paths) else None
        if field == "Fallback":  # Left empty where it says nothing, so that a path typed in later is asked about.
            return row.fallback if row.paths or not row.fallback else None
        return "unlimited" if field == "capacity" and row.capacity is None else getattr(row, field)

    headings = [field + unit if field in ("capacity", "reverse_capacity", "demand") else field for field in fields]
    return [headings, *([cell(row, field) for field in fields] for row in getattr(scenario, table))]


def _settings(scenario: Scenario) -> list[Sequence[Any]]:
    """A long value runs on in further rows under the same key."""
    document = scenario_to_document(scenario)
    rows: list[Sequence[Any]] = [["setting", "value"], ["format", FORMAT], ["version", document["version"]]]
    values = {key: getattr(scenario, key) for key in SETTINGS}
    values |= {key: document[key] for key in TIME_SETTINGS if key in document}
    values |= {key: json.dumps(document[key]) for key in ("proposal_terms", "deduction") if key in document}
    if scenario.proposals:
        proposals = proposal_rows(scenario)
        # The links as they were tell an upgrade from a later edit of the links sheet. They have a row of their own,
        # which a release that reads only version 1 skips.
        originals = {row["name"]: row.pop("upgraded_from") for row in proposals if "upgraded_from" in row}
        values["proposals"] = json.dumps(proposals)
        if originals:
            values["upgraded_from"] = json.dumps(originals)
    for key, value in values.items():
        if isinstance(value, str) and value:
            rows += [
                [key, value[start : start + MAX_CELL_CHARACTERS]] for start in range(0, len(value), MAX_CELL_CHARACTERS)
            ]
        else:
            rows.append([key, value])
    return rows


def _profiles(scenario: Scenario) -> dict[str, list[Sequence[Any]]]:
    if (grid := slot_grid(scenario)) is None:
        return {}
    profiles = scenario.profiles
    times = [grid.moment(slot).isoformat() for slot in range(grid.count)]
    rows: list[Sequence[Any]] = [
        [PROFILES_CORNER, *(profile.name for profile in profiles)],
        [ASSUMED_ROW, *(profile.assumed for profile in profiles)],
        *zip(times, *(profile.values for profile in profiles), strict=True),
    ]
    return {"profiles": rows}


def _windows(scenario: Scenario) -> list[Sequence[Any]]:
    """A row for each thing that is down, since a name may hold any separator."""
    rows = (
        (window.name, name, window.start, window.hours, window.job, window.sequence, window.issued)
        for window in scenario.windows
        for name in window.down or (None,)
    )
    return [["name", "down", "start", "hours", "notice job", "notice sequence", "notice issued"], *rows]


def _sheets(scenario: Scenario) -> dict[str, list[Sequence[Any]]]:
    tables = {table: _table(scenario, table) for table in ("links", "flows", "nodes", "risk_groups")}
    if scenario.windows:
        tables["maintenance"] = _windows(scenario)
    return tables | _profiles(scenario) | {"settings": _settings(scenario)}


def workbook_obstacle(scenario: Scenario) -> str:
    """Why a workbook cannot hold the scenario; empty if it can."""
    profiles = len(scenario.profiles)
    slots = len(scenario.profiles[0].values) if profiles else 0
    for count, limit, noun in (
        (profiles, MAX_WORKBOOK_PROFILES, "profiles"),
        (slots, MAX_WORKBOOK_SLOTS, "slots"),
        (profiles * slots, MAX_WORKBOOK_VALUES, "profile values"),
    ):
        if count > limit:
            return f"A workbook holds {limit:,} {noun}, and this scenario has {count:,}. Export it as JSON or CSV."
    return ""


def scenario_workbook(scenario: Scenario) -> bytes:
    obstacle = workbook_obstacle(scenario)
    require(not obstacle, obstacle)
    tables = ("links", "flows", "nodes", "risk_groups")
    help_by_sheet = {table: list(_column_help(scenario, table).values()) for table in tables}
    return write_workbook(_sheets(scenario), help_by_sheet)


def csv_archive(scenario: Scenario) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in _sheets(scenario).items():
            archive.writestr(f"{name}.csv", csv_bytes(rows))
        is_readable = sum(member.file_size for member in archive.infolist()) <= MAX_FILE_BYTES
    require(is_readable, f"The tables are past the {MAX_FILE_BYTES // 10**6} MB that an import reads. Export JSON.")
    return buffer.getvalue()


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([guard_formula(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def write_workbook(sheets: Mapping[str, Sequence[Sequence[Any]]], help_by_sheet: Mapping[str, Sequence[str]]) -> bytes:
    """Each sheet's first row is its headings."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.comments import Comment
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str | float):
            return value
        # Left to itself, openpyxl drops a float's last digit and takes text that starts with = for a formula.
        is_text = isinstance(value, str)
        made = WriteOnlyCell(sheet, _escaped(value) if isinstance(value, str) else repr(value))
        made.data_type = "s" if is_text else "n"
        return made

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        headings = [cell(sheet, heading) for heading in rows[0]]
        for index, heading in enumerate(headings):
            widest = max(len(str(row[index])) for row in rows[:200])
            sheet.column_dimensions[get_column_letter(index + 1)].width = min(widest + 3, 60)
            heading.font = Font(bold=True)
            if title in help_by_sheet:
                heading.comment = Comment(help_by_sheet[title][index], "FAVE")
        sheet.append(headings)
        for row in rows[1:]:
            sheet.append([cell(sheet, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
