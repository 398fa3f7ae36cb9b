"""The columns of the editable tables."""

from typing import Literal

from dashboard.views.network.cells import EXAMPLES, FLAGS, NAMES, default_values, path_column, value_text
from dashboard.views.network.grid import GridColumn
from fave_core import Scenario
from fave_core.formats.values.paths import DYNAMIC
from fave_core.model.rows import ASSUMED_FLAGS, ROW_TYPES, field_help

# The drawing sets the first two, and a figure's own cell shows whether it is assumed.
WITHOUT_COLUMN = ("x", "y", *ASSUMED_FLAGS.values())
REFERRED_TABLES = {"source": "nodes", "target": "nodes", "links": "links", "profile": "profiles"}
HEADINGS = {
    "source": "From",
    "target": "To",
    "availability_target": "Target",
    "failure_probability": "Failure prob.",
    "latency_ms": "Latency (ms)",
    "max_latency_ms": "Max latency (ms)",
    "length_km": "Length (km)",
    "mttr_hours": "MTTR (h)",
    "revenue": "Revenue a month",
    "router_id": "Router ID",
    "system_id": "System ID",
    "source_address": "From address",
    "target_address": "To address",
}
PATH_HELP = (
    "Links in order, parted by > or semicolons. A node with (loose) after it is a waypoint, and "
    f"{DYNAMIC} is the ordinary route. The first usable path carries the flow. Pick one on the map under Paths."
)
LINK_HELP = {
    "capacity": "≈ marks one that is assumed.",
    "failure_probability": "Left empty, it is assumed from the link's length, and marked ≈.",
}


def columns_of(scenario: Scenario, table: str) -> list[GridColumn]:
    columns = []
    fields = [field for field in field_help(ROW_TYPES[table]) if field not in WITHOUT_COLUMN and field != "profile"]
    if table == "flows" and scenario.profiles:
        fields.insert(fields.index("availability_target") + 1, "profile")
    if table == "flows":
        fields.remove("deduced")
        if any(flow.deduced for flow in scenario.flows):
            fields.insert(fields.index("demand") + 1, "deduced")
    for field in fields:
        if field == "paths":
            # One more than any flow uses, so that another backup can be typed.
            count = 1 + max([1, *(len(flow.paths) for flow in scenario.flows)])
            columns += [GridColumn(name, heading(name), PATH_HELP, "text") for name in map(path_column, range(count))]
        else:
            columns.append(_column(scenario, table, field))
    return columns


def heading(column: str, unit: str = "") -> str:
    label = HEADINGS.get(column, column.replace("_", " ").capitalize())
    return f"{label} ({unit})" if unit and column in ("capacity", "reverse_capacity", "demand") else label


def _column(scenario: Scenario, table: str, field: str) -> GridColumn:
    helps = [field_help(ROW_TYPES[table])[field], EXAMPLES.get(field), table == "links" and LINK_HELP.get(field)]
    defaults = default_values(table)
    referred = getattr(scenario, REFERRED_TABLES[field]) if field in REFERRED_TABLES else ()
    return GridColumn(
        field,
        heading(field, scenario.unit),
        " ".join(text for text in helps if text),
        _kind(field),
        value_text(field, defaults[field]) if field in defaults else "",
        [row.name for row in referred],
    )


def _kind(field: str) -> Literal["text", "number", "flag", "list"]:
    if field in FLAGS:
        return "flag"
    if field == "links":
        return "list"
    return "text" if field in NAMES else "number"
