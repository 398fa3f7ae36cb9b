"""The options and results of an import. Every text here is plain text, and may quote the user's files."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from fave_core.errors import InputError
from fave_core.formats.values.columns import Kind
from fave_core.model.scenario import Scenario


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
        "allow_missing",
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
    "allow_missing": "The option is --allow-missing.",
    "kind": "The option is --kind, as in --kind links.",
    "columns": "The option is --column FIELD=HEADING.",
}
