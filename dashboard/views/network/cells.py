"""A row of the scenario as the text of its cells, and typed text as a row."""

import csv
import io
from collections.abc import Container
from dataclasses import fields
from functools import cached_property
from typing import Any

from pydantic import ValidationError

from dashboard.views.network.grid import Cells
from fave_core import Flow, InputError, Node, Scenario, ScenarioError
from fave_core.errors import Problem, require
from fave_core.formats.values import money, quantities, words
from fave_core.formats.values.columns import path_fields
from fave_core.formats.values.paths import DYNAMIC, PathReader, PathWriter, path_heading
from fave_core.model.edits import unused_name
from fave_core.model.link_figures import FailureRates
from fave_core.model.rows import ASSUMED_FLAGS, IDENTIFIER_FIELDS, ROW_TYPES, Path, field_help
from fave_core.text import wording

NAMES = ("name", "source", "target", "site", "profile", *IDENTIFIER_FIELDS)
FLAGS = ("duplex", "transit", "fallback", "deduced")
# A link's figure that nobody gave is shown after the first of these. Either may be typed.
ASSUMED_SIGNS = "≈~"
# An assumed failure probability is worked out again when one of these is typed.
LENGTH_FIELDS = {"source", "target", "length_km"}
# A link or flow with no name is called after its ends.
NAME_SEPARATORS = {"links": "–", "flows": " to "}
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
    "links": "Part them with semicolons.",
}


def read(field: str, text: str, unit: str) -> Any:
    """`field` is a column of the model, or 'hours', 'percentage' or 'number'. Raises `InputError`."""
    if field in NAMES:
        return text.strip()
    if field in FLAGS:
        require(words.yes_or_no(text) is not None, f"{quantities.quoted(text)} is not understood. Write yes or no.")
        return words.yes_or_no(text)
    match field:
        case "capacity":
            return quantities.parse_capacity(text, unit)
        case "demand" | "reverse_capacity":
            return quantities.parse_bandwidth(text, unit)
        case "failure_probability":
            return quantities.parse_probability(text)
        case "availability_target":
            return quantities.parse_availability(text)
        case "latency_ms" | "max_latency_ms":
            return quantities.parse_duration(text, "ms")
        case "hours" | "mttr_hours":
            return quantities.parse_duration(text, "h")
        case "max_loss" | "remaining_share":
            return quantities.parse_share_below_one(text)
        case "revenue":
            return money.parse_revenue(text)
        case "length_km":
            return quantities.parse_length(text)
        case "latitude" | "longitude":
            return quantities.parse_degrees(text, 90 if field == "latitude" else 180)
        case "percentage":
            return quantities.parse_percentage(text)
        case "priority":
            number = quantities.parse_number(text)
            require(number.is_integer(), f"{quantities.quoted(text)} is not a whole number. Give one such as 0 or 2.")
            return int(number)
    return quantities.parse_number(text)


def path_column(position: int) -> str:
    return path_heading(position).lower().replace(" ", "_")


def default_values(table: str) -> dict[str, Any]:
    declared = ROW_TYPES[table].__pydantic_fields__  # type: ignore[attr-defined]
    return {name: field.default for name, field in declared.items() if not field.is_required()}


def value_text(field: str, value: Any) -> str:
    if value is None:
        return "unlimited" if field == "capacity" else ""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if field == "links":
        return "; ".join('"' + name.replace('"', '""') + '"' if {";", '"'} & set(name) else name for name in value)
    if field == "availability_target":
        return wording.target(value)
    if field in ("max_loss", "remaining_share"):
        return f"{100 * value:.12g}%"
    # A small probability is often computed, and has more digits than a cell can show. One near 1 needs them all.
    digits = 6 if field == "failure_probability" and value < 0.5 else 12
    return f"{value:.{digits}g}".replace("e-0", "e-")


class RowText:
    """Writes and reads the rows of one table of a scenario. Each of a flow's paths has a column of its own."""

    def __init__(self, scenario: Scenario, table: str) -> None:
        self._scenario = scenario
        self._table = table
        self._fields = [field for field in field_help(ROW_TYPES[table]) if field != "paths"]
        self._defaults = default_values(table)

    def cells(self, row: Any) -> Cells:
        cells = {field: value_text(field, getattr(row, field)) for field in self._fields}
        for field, flag in ASSUMED_FLAGS.items():
            if getattr(row, flag, False):
                cells[field] = f"{ASSUMED_SIGNS[0]} {cells[field]}"
        return cells | (self._path_cells(row) if self._table == "flows" else {})

    def row(self, typed: Cells, old: Any, taken_names: Container[str]) -> Any:
        """The `old` row, if any, with what was typed over it. Its other values keep every digit.

        Raises `ScenarioError`, in which a problem without a message is a cell that has yet to be filled in.
        """
        values = {field.name: getattr(old, field.name) for field in fields(old)} if old else dict(self._defaults)
        problems = []
        for field in self._fields:
            if field in typed:
                values.pop(field, None)
                try:
                    values |= self._read(field, typed[field].strip())
                except InputError as error:
                    problems.append(Problem(str(error), field=field))
                    continue
            if field not in values and not self._is_worked_out(field):
                problems.append(Problem("", field=field))
        if problems:
            raise ScenarioError(problems)
        if "name" not in values:
            values["name"] = unused_name(
                values["source"] + NAME_SEPARATORS[self._table] + values["target"], taken_names
            )
        if self._table == "links":
            values |= self._assumed_probability(values, typed)
        if path_fields(typed):
            values["paths"] = self._paths((self._path_cells(old) if old else {}) | typed, values)
        try:
            return ROW_TYPES[self._table](**values)
        except ValidationError as error:
            faults = {str(detail["loc"][0]): detail["msg"] for detail in error.errors()}
            raise ScenarioError(
                Problem(f"{typed.get(field)!r} is not allowed. {fault}. {EXAMPLES.get(field, '')}", field=field)
                for field, fault in faults.items()
            ) from None

    def _is_worked_out(self, field: str) -> bool:
        if field == "name":
            return self._table in NAME_SEPARATORS
        return (self._table, field) == ("links", "failure_probability")

    def _read(self, field: str, text: str) -> dict[str, Any]:
        if field == "links":
            return {field: self._link_names(text)}
        if not text:
            return {field: self._defaults[field]} if field in self._defaults else {}
        if self._table == "links" and field in ASSUMED_FLAGS:
            figure = read(field, text.lstrip(ASSUMED_SIGNS), self._scenario.unit)
            return {field: figure, ASSUMED_FLAGS[field]: text[0] in ASSUMED_SIGNS}
        return {field: read(field, text, self._scenario.unit)}

    def _link_names(self, text: str) -> tuple[str, ...]:
        """Commas part them too, except within a link's name."""
        known = {link.name for link in self._scenario.links}
        parts = [part for line in csv.reader(io.StringIO(text), delimiter=";", skipinitialspace=True) for part in line]
        names = [name for part in parts for name in ([part] if {part, part.strip()} & known else part.split(","))]
        return tuple(dict.fromkeys(name if name in known else name.strip() for name in names if name.strip()))

    def _assumed_probability(self, link: dict[str, Any], typed: Cells) -> dict[str, Any]:
        is_outdated = link["probability_assumed"] and "failure_probability" not in typed and LENGTH_FIELDS & set(typed)
        if "failure_probability" in link and not is_outdated:
            return {}
        source, target = self._nodes.get(link["source"]), self._nodes.get(link["target"])
        # A link with an unknown end is refused later, with a suggestion.
        probability = self._rates.probability(source, target, link["length_km"]) if source and target else 0.0
        return {"failure_probability": probability, "probability_assumed": True}

    def _path_cells(self, flow: Flow) -> Cells:
        return {path_column(position): self._path_writer.text(path) for position, path in enumerate(flow.paths)}

    def _paths(self, cells: Cells, flow: dict[str, Any]) -> tuple[Path, ...]:
        texts = {column: cells[column] for column in path_fields(cells) if cells[column].strip()}
        paths = []
        problems = []
        if texts and "path" not in texts:
            message = f"a backup needs a path before it. Fill it in; {DYNAMIC} is the ordinary route."
            problems.append(Problem(message, field="path"))
        for column, text in texts.items():
            try:
                paths.append(self._path_reader.read(text, flow["source"], flow["target"]))
            except InputError as error:
                problems.append(Problem(str(error), field=column))
        if problems:
            raise ScenarioError(problems)
        return tuple(paths)

    @cached_property
    def _nodes(self) -> dict[str, Node]:
        return {node.name: node for node in self._scenario.nodes}

    @cached_property
    def _rates(self) -> FailureRates:
        return FailureRates(self._scenario)

    @cached_property
    def _path_writer(self) -> PathWriter:
        return PathWriter(self._scenario)

    @cached_property
    def _path_reader(self) -> PathReader:
        return PathReader(self._nodes, self._scenario.links)
