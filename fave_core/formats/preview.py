"""The results of an import. Every text here is plain text, and may quote the user's files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from fave_core.errors import InputError
from fave_core.formats.options import OPTIONS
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

    option: str
    text: str
    table: str | None = None


@dataclass(frozen=True)
class UnknownName:
    """A name that no node or link has. The options `rename` and `skip_unknown` settle it."""

    name: str
    noun: str  # "node", "link", or "link or node"
    choices: tuple[str, ...]  # the names that there are


@dataclass(frozen=True)
class DealCells:
    """What a row of prospects says of its deal, by the fields of `DEAL_HEADINGS`."""

    place: str
    texts: Mapping[str, str]
    chance_in_percent: bool  # as its heading says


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
    unknown_names: tuple[UnknownName, ...] = ()  # also those that the options have settled
    changes: tuple[Change, ...] = ()
    deal_cells: Mapping[str, DealCells] = field(default_factory=dict)  # by the flow's name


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

    def __init__(self, preview: Preview, advice: str = "") -> None:
        self.preview = preview
        lines = list(preview.problems)
        for question in preview.questions:
            answer = OPTIONS[question.option].answer if question.option in OPTIONS else _HOW_TO_ANSWER[question.option]
            lines.append(f"{question.text} {answer}")
        listed = "".join(f"\n  - {line}" for line in lines)
        message = lines[0] if len(lines) == 1 else f"The import cannot finish:{listed}"
        super().__init__(f"{message}\n{advice}" if advice else message)


_HOW_TO_ANSWER = {
    "database": "The options are --instance, --level and --area.",
    "kind": "The option is --kind, as in --kind links.",
    "columns": "The option is --column FIELD=HEADING.",
}
