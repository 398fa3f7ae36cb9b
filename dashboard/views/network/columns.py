"""The columns of the editable tables: a row as text, and text as a row."""

from collections.abc import Container, Sequence
from dataclasses import fields
from typing import Any

from pydantic import ValidationError

from dashboard.views.network.path_cells import PathCells, is_path_column, path_columns
from dashboard.views.network.typed import read
from fave_core import InputError, Scenario, ScenarioError
from fave_core.errors import Problem
from fave_core.formats.values.columns import path_fields
from fave_core.formats.values.paths import DYNAMIC
from fave_core.model.edits import unused_name
from fave_core.model.rows import ASSUMED_FLAGS, IDENTIFIER_FIELDS, ROW_TYPES, field_help
from fave_core.text import wording

Cells = dict[str, Any]

COLUMNS = {
    table: tuple(name for name in field_help(ROW_TYPES[table]) if name not in ("x", "y", *ASSUMED_FLAGS.values()))
    for table in ("nodes", "links", "flows", "risk_groups")
}
NAMES = ("name", "source", "target", "site", *IDENTIFIER_FIELDS)
FLAGS = ("duplex", "transit", "fallback")
HEADINGS = {
    "source": "From",
    "target": "To",
    "availability_target": "Target",
    "failure_probability": "Failure prob.",
    "latency_ms": "Latency (ms)",
    "max_latency_ms": "Max latency (ms)",
    "length_km": "Length (km)",
    "reverse_capacity": "Reverse capacity",
    "reverse_metric": "Reverse metric",
    "mttr_hours": "MTTR (h)",
    "revenue": "Revenue a month",
    "router_id": "Router ID",
    "system_id": "System ID",
    "source_address": "From address",
    "target_address": "To address",
}
EXAMPLES = {
    "capacity": "Such as 10000, 100G or unlimited.",
    "reverse_capacity": "Such as 1000 or 10G.",
    "demand": "Such as 250 or 10G.",
    "failure_probability": "Such as 0.001, 3e-7 or 0.1%.",
    "availability_target": "Such as 99.99% or 0.9999.",
    "max_loss": "Such as 5% or 0.05.",
    "remaining_share": "Such as 50% or 0.5.",
    "revenue": "Such as 1200, $1,200.00 or 12k.",
    "mttr_hours": "Such as 4, 90 min or 2 days.",
}
PATH_HELP = (
    "Links in order, parted by > or semicolons. A node with (loose) after it is a waypoint, and "
    f"{DYNAMIC} is the ordinary route. The first usable path carries the flow. Pick one on the map under Paths."
)
NAME_SEPARATORS = {"links": "–", "flows": " to "}


def columns_of(scenario: Scenario, table: str) -> tuple[str, ...]:
    """`COLUMNS`, with a column for each of a flow's paths."""
    return tuple(part for name in COLUMNS[table] for part in (path_columns(scenario) if name == "paths" else [name]))


def heading(column: str, unit: str = "") -> str:
    label = HEADINGS.get(column, column.replace("_", " ").capitalize())
    return f"{label} ({unit})" if unit and column in ("capacity", "reverse_capacity", "demand") else label


def help_for(table: str, column: str) -> str:
    if is_path_column(column):
        return PATH_HELP
    return f"{field_help(ROW_TYPES[table])[column]} {EXAMPLES.get(column, '')}".strip()


def default_text(table: str, column: str) -> Any:
    """What a new row starts with in this column, or None where the model has no default."""
    default = _defaults(table).get(column)
    return None if default is None else _text(column, default)


def is_blank(cell: object) -> bool:
    return cell is None or cell == [] or (isinstance(cell, str) and not cell.strip())


def cells_of(row: Any, columns: Sequence[str], paths: PathCells) -> Cells:
    texts = paths.cells(row) if "path" in columns else {}
    return {name: texts.get(name) if is_path_column(name) else _text(name, getattr(row, name)) for name in columns}


def row_from(
    table: str, cells: Cells, old: Any, saved_cells: Cells, unit: str, taken: Container[str], paths: PathCells
) -> Any:
    """Read a line. A cell that still shows its `saved_cells` text keeps its exact value from the `old` row.

    Raises `ScenarioError`, in which a problem without a message is a cell that has yet to be filled in.
    """
    values = {field.name: getattr(old, field.name) for field in fields(old)} if old else {}
    problems, defaults = [], _defaults(table)
    for column in COLUMNS[table]:
        cell = cells.get(column)
        if old and cell == saved_cells.get(column) and not is_blank(cell):
            continue
        if column == "paths":
            continue
        if column == "links":
            values[column] = tuple(dict.fromkeys(cell or ()))
        elif not is_blank(cell):
            try:
                values[column] = _value(column, cell, unit)
            except InputError as error:
                problems.append(Problem(str(error), field=column))
        elif column in defaults:
            values[column] = defaults[column]
        elif column != "name" or table not in NAME_SEPARATORS:
            problems.append(Problem("", field=column))
    if problems:
        raise ScenarioError(problems)
    path_texts = {column: cells.get(column) for column in path_fields(saved_cells | cells)}
    if any(text != saved_cells.get(column) for column, text in path_texts.items()):
        values["paths"] = paths.paths(path_texts, values["source"], values["target"])
    if "name" not in values:
        values["name"] = unused_name(values["source"] + NAME_SEPARATORS[table] + values["target"], taken)
    try:
        return ROW_TYPES[table](**values)
    except ValidationError as error:
        messages = {str(detail["loc"][0]): detail["msg"] for detail in error.errors()}
        raise ScenarioError(
            Problem(f"{cells.get(column)!r} is not allowed. {fault}. {EXAMPLES.get(column, '')}", field=column)
            for column, fault in messages.items()
        ) from None


def _defaults(table: str) -> dict[str, Any]:
    declared = ROW_TYPES[table].__pydantic_fields__  # type: ignore[attr-defined]
    return {name: field.default for name, field in declared.items() if not field.is_required()}


def _text(column: str, value: Any) -> Any:
    if isinstance(value, str | bool):
        return value
    if isinstance(value, tuple):
        return list(value)
    if value is None:
        return "unlimited" if column == "capacity" else None
    if column == "availability_target":
        return wording.target(value)
    if column in ("max_loss", "remaining_share"):
        return f"{100 * value:.12g}%"
    # A small probability is often computed, and has more digits than a cell can show. One near 1 needs them all.
    digits = 6 if column == "failure_probability" and value < 0.5 else 12
    return f"{value:.{digits}g}".replace("e-0", "e-")


def _value(column: str, cell: Any, unit: str) -> Any:
    if column in FLAGS:
        return bool(cell)
    return cell.strip() if column in NAMES else read(column, cell, unit)
