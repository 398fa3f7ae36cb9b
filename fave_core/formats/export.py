"""Exports a scenario, and tables as CSV that a spreadsheet opens safely."""

import csv
import io
import json
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fave_core.errors import InputError, suggestion
from fave_core.formats.paths import PathWriter, path_heading
from fave_core.formats.quantities import rate_unit
from fave_core.formats.readers.graphml import write_graphml
from fave_core.formats.scenario_file import scenario_to_json
from fave_core.formats.text import guard_formula
from fave_core.formats.xlsx_writer import write_workbook
from fave_core.model.document import FORMAT, rows_to_dicts, scenario_to_document
from fave_core.model.rows import ROW_TYPES, Flow, Link, Node, field_help
from fave_core.model.scenario import SETTINGS, Scenario

if TYPE_CHECKING:
    import pandas as pd

# Below the 32,767 characters that a cell holds, even when each has to be escaped.
MAX_CELL_CHARACTERS = 4000
GROUP_EXTRAS = ("remaining_share", "mttr_hours")
PATH_HELP = (
    "Links in order, parted by ' > ' or semicolons. A node marked (loose) is a waypoint: traffic reroutes to it."
)


@dataclass(frozen=True)
class ExportFormat:
    label: str
    suffix: str
    media_type: str
    holds: str
    write: Callable[[Scenario], bytes]


def export_scenario(scenario: Scenario, format: str) -> bytes:
    """The scenario in one of `EXPORT_FORMATS`: 'json', 'xlsx', 'csv' (a zip of tables) or 'graphml'."""
    if format not in EXPORT_FORMATS:
        hint = suggestion(format, EXPORT_FORMATS)
        raise InputError(f"There is no format {format!r}.{hint} Use one of: {', '.join(EXPORT_FORMATS)}.")
    return EXPORT_FORMATS[format].write(scenario)


def spreadsheet_csv(frame: "pd.DataFrame") -> bytes:
    """A frame as CSV in which no text is a formula, and whose accents Excel shows. The index is left out."""
    cells = frame.astype(object).where(frame.notna(), None)
    return _csv([list(frame.columns), *cells.itertuples(index=False, name=None)])


def template_workbook() -> bytes:
    """A workbook to fill in: a small network that imports as it is, with each column's help on its heading."""
    ends = [("Paris", "Lyon", 100_000.0), ("Lyon", "Geneva", 100_000.0), ("Geneva", "Paris", 10_000.0)]
    places = {"Paris": (48.86, 2.35), "Lyon": (45.76, 4.84), "Geneva": (46.2, 6.14)}
    example = Scenario(
        name="My network",
        nodes=tuple(Node(name=name, latitude=north, longitude=east) for name, (north, east) in places.items()),
        links=tuple(
            Link(name=f"L{number}", source=source, target=target, capacity=capacity, failure_probability=0.001)
            for number, (source, target, capacity) in enumerate(ends, 1)
        ),
        flows=(
            Flow(name="Bank", source="Paris", target="Geneva", demand=2000.0, availability_target=0.9999),
            Flow(name="Video", source="Paris", target="Lyon", demand=8000.0),
        ),
    )
    return _workbook(example)


def _path_headings(scenario: Scenario) -> list[str]:
    return [path_heading(at) for at in range(max([2, *(len(flow.paths) for flow in scenario.flows)]))]


def _column_help(scenario: Scenario, table: str) -> dict[str, str]:
    helps = field_help(ROW_TYPES[table])
    if table == "flows":
        del helps["paths"]
        primary, *backups = _path_headings(scenario)
        helps |= {primary: PATH_HELP} | dict.fromkeys(backups, "Taken when the paths before it are not usable.")
        helps["Fallback"] = helps.pop("fallback")
    elif table == "risk_groups":
        helps["links"] = "A link that it takes down; a row each."
    return helps


def _table(scenario: Scenario, table: str) -> list[Sequence[Any]]:
    if table == "risk_groups":  # A row for each member, since a link's name may hold any separator.
        members = [(group, link) for group in scenario.risk_groups for link in group.links or [None]]
        rows = ((g.name, g.failure_probability, k, *(getattr(g, it) for it in GROUP_EXTRAS)) for g, k in members)
        return [["name", "failure_probability", "link", *GROUP_EXTRAS], *rows]
    fields, writer = list(_column_help(scenario, table)), PathWriter(scenario)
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
    version = scenario_to_document(scenario)["version"]
    rows: list[Sequence[Any]] = [["setting", "value"], ["format", FORMAT], ["version", version]]
    values = {key: getattr(scenario, key) for key in SETTINGS}
    if scenario.proposals:
        proposals = rows_to_dicts("proposals", scenario.proposals)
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


def _sheets(scenario: Scenario) -> dict[str, list[Sequence[Any]]]:
    tables = {table: _table(scenario, table) for table in ("links", "flows", "nodes", "risk_groups")}
    return tables | {"settings": _settings(scenario)}


def _workbook(scenario: Scenario) -> bytes:
    tables = ("links", "flows", "nodes", "risk_groups")
    help_by_sheet = {table: list(_column_help(scenario, table).values()) for table in tables}
    return write_workbook(_sheets(scenario), help_by_sheet)


def _csv_archive(scenario: Scenario) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in _sheets(scenario).items():
            archive.writestr(f"{name}.csv", _csv(rows))
    return buffer.getvalue()


def _csv(rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([guard_formula(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


EXPORT_FORMATS = {
    "json": ExportFormat(
        "Scenario file (JSON)", ".json", "application/json", "Everything.", lambda it: scenario_to_json(it).encode()
    ),
    "xlsx": ExportFormat(
        "Excel workbook",
        ".xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "Everything, a sheet for each table.",
        _workbook,
    ),
    "csv": ExportFormat("CSV tables (zip)", ".zip", "application/zip", "A CSV file for each table.", _csv_archive),
    "graphml": ExportFormat(
        "GraphML",
        ".graphml",
        "application/graphml+xml",
        "Nodes and links only: no flows, risk groups or proposals.",
        write_graphml,
    ),
}
