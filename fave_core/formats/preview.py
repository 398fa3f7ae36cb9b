"""The options and results of an import. Every text here is plain text, and may quote the user's files."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

from fave_core.errors import InputError
from fave_core.model.scenario import ParallelLinks, Routing, Scenario

Kind = Literal["links", "nodes", "flows", "risk_groups", "matrix", "series", "settings", "ignore"]
Directions = Literal["duplex", "paired", "one-way"]
PathNodes = Literal["links", "waypoints"]

KINDS: dict[Kind, str] = {
    "links": "Links",
    "nodes": "Nodes",
    "flows": "Flows",
    "risk_groups": "Risk groups",
    "matrix": "Traffic matrix",
    "series": "Time series of rates",
    "settings": "Scenario settings",
    "ignore": "Leave it out",
}
DIRECTIONS: dict[Directions, str] = {
    "duplex": "Each row is a duplex link",
    "paired": "Two rows that mirror each other are one duplex link",
    "one-way": "Each row is a one-way link",
}
PATH_NODES: dict[PathNodes, str] = {
    "links": "The links between them: the path is pinned",
    "waypoints": "Waypoints: traffic reroutes on the way to each",
}
EVERY_TABLE = "*"  # in place of a table's name, for a choice that holds for all
ALL_AREAS = "all"  # in place of an OSPF area, to read them all as one
DEFAULT_PERCENTILE = 99.0
DEFAULT_PEAK_UTILIZATION = 0.5


@dataclass(frozen=True, kw_only=True)
class TableChoice:
    """Corrections to one table. `columns` gives a field its heading, or None for no column; other fields are guessed.

    `unit` is that of the table's rates that state none, whatever its headings say.
    """

    kind: Kind | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    unit: str | None = None


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """The user's choices. `capacity`, `failure_probability`, `availability_target` and `traffic` fill only gaps."""

    tables: Mapping[str, TableChoice] = field(default_factory=dict)  # by `TablePreview.name`
    base: Scenario | None = None  # a scenario to add to; a row with the name of one of its rows updates that row
    replace_flows: bool = False  # drop the flows of `base`, or of a scenario file, for those imported
    name: str | None = None
    unit: str | None = None  # of rates that state none, and of a new scenario; Mbit/s by default
    capacity: float | str | None = None  # in the scenario's unit, or as typed: "10G", "unlimited"
    failure_probability: float | str | None = None  # of links and risk groups
    availability_target: float | str | None = None
    percentile: float = DEFAULT_PERCENTILE  # of a time series, from 0 to 100
    traffic: Literal["gravity"] | None = None
    flow_count: int | None = None  # of generated flows; every connected pair by default
    peak_utilization: float = DEFAULT_PEAK_UTILIZATION  # of the busiest link under generated traffic
    rng_seed: int = 1
    directions: Directions | None = None  # for links that do not say whether they are duplex
    mirror_flows: bool = False  # give each flow that has no reverse an equal one
    path_nodes: PathNodes | None = None  # what nodes listed hop by hop in a path mean
    fallback: bool | None = None  # for flows that have paths, and do not say whether they fall back
    live_only: bool = False  # leave out the rows whose status is ceased, planned or the like
    routing: Routing | None = None
    parallel_links: ParallelLinks | None = None
    decimal: Literal[".", ","] | None = None  # decides numbers such as 2,500
    encoding: str | None = None  # of text that is not Unicode, such as "cp1250"
    instance: str | None = None  # which IS-IS instance, OSPF process or VRF of a dump
    level: int | None = None  # of IS-IS
    area: str | int | None = None  # of OSPF, or `ALL_AREAS`
    remove_vanished: bool | Collection[str] = False  # all, or these, of the links of `base` that a dump lacks
    cut_rate: float | str | None = None  # fibre cuts a year for each 1,000 km, for links with no failure probability
    repair_hours: float | str | None = None  # to repair a cut
    reference_bandwidth: float | str | None = None  # for links with no capacity, which get this over their metric


@dataclass(frozen=True)
class DatabaseChoice:
    """One of the link-state databases in a dump, and the options that select it."""

    label: str
    instance: str
    level: int | None = None
    area: str | None = None


@dataclass(frozen=True)
class Change:
    """One way in which the routers differ from the scenario. What has 'vanished' is kept, unless it is 'removed'."""

    kind: Literal["appeared", "changed", "vanished", "removed"]
    table: str
    name: str
    detail: str = ""


@dataclass(frozen=True)
class TablePreview:
    """One table as it was understood. Files of every format are shown as tables."""

    name: str  # the file's name, and the sheet's or section's: "plan.xlsx: Circuits"
    format: str
    kind: Kind | None  # None where it could not be recognised
    headings: tuple[str, ...]  # each different from the others
    columns: Mapping[str, str]  # field -> heading; `importer.table_fields(kind)` lists the fields
    unit: str | None  # of its rates that state none, where the table or the user states one
    first_rows: tuple[tuple[str, ...], ...]
    row_count: int


@dataclass(frozen=True)
class Question:
    """Something that the files lack, and the option that supplies it.

    'kind' and 'columns' belong to the `TableChoice` of `table`, and 'database' is one of the `Preview.databases`. The
    others are fields of `ImportOptions`.
    """

    option: Literal[
        "capacity",
        "failure_probability",
        "directions",
        "decimal",
        "kind",
        "columns",
        "database",
        "path_nodes",
        "fallback",
    ]
    text: str
    table: str | None = None


@dataclass(frozen=True)
class Preview:
    """`scenario` is there exactly when there are no `questions` to answer and no `problems` to fix."""

    tables: tuple[TablePreview, ...]
    notices: tuple[str, ...]
    questions: tuple[Question, ...]
    problems: tuple[str, ...]
    scenario: Scenario | None
    warnings: tuple[str, ...] = ()  # the first of the notices, which can change the verdicts
    assumptions: tuple[str, ...] = ()  # those of the notices that tell of figures which are not from the files
    databases: tuple[DatabaseChoice, ...] = ()
    changes: tuple[Change, ...] = ()


@dataclass(frozen=True, repr=False)
class Imported:
    """The result of `import_scenario`.

    Attributes
    ----------
    scenario : Scenario
        What was read.
    notices : tuple of str
        One for each default, merge and skipped row. The warnings come first.
    warnings : tuple of str
        Those of the notices that can change a verdict.
    changes : tuple
        Where a routers' database updated a scenario, the differences. Each has a `kind` ("appeared", "changed",
        "vanished" or "removed"), a `table`, a `name` and a `detail`.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.import_scenario("five-node")
    <Imported: 5 nodes, 12 links, 18 flows; 0 notices, 0 of them warnings>
    """

    scenario: Scenario
    notices: tuple[str, ...]
    warnings: tuple[str, ...] = ()  # the first of the notices, which can change the verdicts
    changes: tuple[Change, ...] = ()

    def __repr__(self) -> str:
        rows = ", ".join(f"{len(getattr(self.scenario, table)):,} {table}" for table in ("nodes", "links", "flows"))
        return f"<Imported: {rows}; {len(self.notices)} notices, {len(self.warnings)} of them warnings>"


class IncompleteImport(InputError):
    """An import's problems and open questions, in one message."""

    def __init__(self, preview: Preview) -> None:
        self.preview = preview
        lines = [*preview.problems, *(f"{ask.text} {_HOW_TO_ANSWER[ask.option]}" for ask in preview.questions)]
        listed = "".join(f"\n  - {line}" for line in lines)
        super().__init__(lines[0] if len(lines) == 1 else f"The import cannot finish:{listed}")


_HOW_TO_ANSWER = {
    "capacity": (
        "The option is --capacity, as in --capacity 10G, or --column capacity=HEADING. "
        "Where metrics follow bandwidth, --reference-bandwidth derives capacities from them."
    ),
    "failure_probability": (
        "The option is --failure-probability, as in --failure-probability 0.001, "
        "or --column failure_probability=HEADING. For links with a length or delay, --cut-rate with --repair-time."
    ),
    "directions": "The option is --directions paired, one-way or duplex.",
    "path_nodes": "The option is --path-nodes links or --path-nodes waypoints.",
    "fallback": "The option is --fallback or --no-fallback. Or add a column headed Fallback.",
    "decimal": "The option is --decimal point or --decimal comma.",
    "database": "The options are --instance, --level and --area.",
    "kind": "The option is --kind, as in --kind links.",
    "columns": "The option is --column FIELD=HEADING.",
}
