"""Exports a scenario, and tables as CSV that a spreadsheet opens safely."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fave_core.errors import InputError, suggestion
from fave_core.formats.export.graphml import write_graphml
from fave_core.formats.export.sheets import csv_archive, csv_bytes, scenario_workbook, workbook_obstacle
from fave_core.formats.scenario_file import scenario_to_json
from fave_core.model.rows import Flow, Link, Node
from fave_core.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class ExportFormat:
    label: str
    suffix: str
    media_type: str
    holds: str
    write: Callable[[Scenario], bytes]
    obstacle: Callable[[Scenario], str] = lambda _: ""  # why it cannot hold a scenario


def export_scenario(scenario: Scenario, format: str) -> bytes:
    """The scenario in one of `EXPORT_FORMATS`: 'json', 'xlsx', 'csv' (a zip of tables) or 'graphml'."""
    if format not in EXPORT_FORMATS:
        hint = suggestion(format, EXPORT_FORMATS)
        raise InputError(f"There is no format {format!r}.{hint} Use one of: {', '.join(EXPORT_FORMATS)}.")
    return EXPORT_FORMATS[format].write(scenario)


def spreadsheet_csv(frame: "pd.DataFrame") -> bytes:
    """A frame as CSV in which no text is a formula, and whose accents Excel shows. The index is left out."""
    cells = frame.astype(object).where(frame.notna(), None)
    return csv_bytes([list(frame.columns), *cells.itertuples(index=False, name=None)])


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
    return scenario_workbook(example)


EXPORT_FORMATS = {
    "json": ExportFormat(
        "Scenario file (JSON)", ".json", "application/json", "Everything.", lambda it: scenario_to_json(it).encode()
    ),
    "xlsx": ExportFormat(
        "Excel workbook",
        ".xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "Everything, a sheet for each table.",
        scenario_workbook,
        workbook_obstacle,
    ),
    "csv": ExportFormat("CSV tables (zip)", ".zip", "application/zip", "A CSV file for each table.", csv_archive),
    "graphml": ExportFormat(
        "GraphML",
        ".graphml",
        "application/graphml+xml",
        "Nodes and links only: no flows, profiles, risk groups, proposals or windows.",
        write_graphml,
    ),
}
