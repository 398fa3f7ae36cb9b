"""From grids of text to tables whose kind and columns are known."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest

from fave_core.errors import InputError, require, suggestion
from fave_core.formats.options import EVERY_TABLE, ImportOptions, TableChoice
from fave_core.formats.preview import Question, TablePreview
from fave_core.formats.readers.grid import Grid, Line
from fave_core.formats.report import Report, names
from fave_core.formats.tables.layout import Layout, find_layout, with_joined_headings, with_merged_values
from fave_core.formats.values.columns import (
    CURRENCY,
    FIELDS,
    KINDS,
    NODE_IDS,
    NUMBERED_GROUPS,
    REQUIRED,
    SITE_HEADINGS,
    Kind,
    heading_qualifier,
    hinted_kind,
    is_unit,
    map_columns,
    parse_heading,
)
from fave_core.formats.values.names import Namer, clean_name
from fave_core.formats.values.quantities import is_byte_rate, quoted, rate_unit
from fave_core.formats.values.words import is_blank
from fave_core.model.consistency import MAX_PROFILE_VALUES, ROW_LIMITS
from fave_core.text.wording import listing

HEAD_ROWS = 80  # The layout is inferred from these: the titles, the headings and some fifty rows of data.
PREVIEW_ROWS = 8
MAX_ROWS_BY_KIND: dict[Kind | None, tuple[int, str]] = {
    "nodes": (ROW_LIMITS["nodes"], "nodes"),
    "matrix": (ROW_LIMITS["nodes"], "nodes"),
    "links": (ROW_LIMITS["links"], "links"),
    "flows": (ROW_LIMITS["flows"], "flows"),
    "series": (5_000_000, "rows of samples"),
    "profiles": (MAX_PROFILE_VALUES, "slots"),
}
# Totals and footnotes are rows too, so the exact limit is checked once they are gone.
MAX_FOOTER_ROWS = 100
_MEANINGS = {"failure_probability": "share of the time that it is down", "availability": "actual availability"}
_UNIT_WORD = re.compile(r"(?<![\w.,])(?<!\d )[A-Za-z]+(?:/s|ps|bit)\b")


_COMPASS = re.compile(
    r"(north|south|east|west|(north|south)[ -]?(east|west))([ -]?bound)?|(anti|counter)?[ -]?clockwise|c?cw",
    re.IGNORECASE,
)
_REGION = re.compile(r"(?!UP|DN|IS|NO)[A-Z]{2}|NSW|VIC|QLD|TAS")


@dataclass
class Table:
    """A grid with its headings found. `columns` gives each field's column; `has_ends` is as in `Layout`."""

    grid: Grid
    kind: Kind | None
    headings: list[str]
    heading_line: int
    titles: Sequence[Line]
    rows: list[Line]
    choice: TableChoice
    has_ends: bool = False
    columns: dict[str, int] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.grid.name

    def place(self, line: int) -> str:
        return f"{self.name}, {self.grid.line_word} {line}"

    def key(self, field: str) -> str:
        return parse_heading(self.headings[self.columns[field]]).key if field in self.columns else ""

    def further_group_columns(self) -> list[int]:
        """Such as 'SRLG 2', beside the column of a link's risk groups."""
        keys = (parse_heading(heading).key for heading in self.headings) if "risk_groups" in self.columns else ()
        return [at for at, key in enumerate(keys) if NUMBERED_GROUPS.fullmatch(key) and at not in self.columns.values()]

    def stated_unit(self, column: int | None) -> str | None:
        """The unit of a column's bare rates: the user's, the heading's or the format's."""
        written = "" if column is None else parse_heading(self.headings[column]).unit
        return self.choice.unit or (written if is_byte_rate(written) else rate_unit(written)) or self.grid.unit

    def title_unit(self) -> str | None:
        """A unit named above the table or in its corner, as in 'Traffic in Gbit/s'."""
        return _only_unit([*(cell for _, cells in self.titles for cell in cells), *self.headings[:1]])

    def noted_unit(self) -> str | None:
        """A unit in a footnote, or in the name of the sheet or the file. It may be about something else."""
        filled = ([cell for cell in cells if cell.strip()] for _, cells in self.rows[-MAX_FOOTER_ROWS:])
        return _only_unit([self.name.replace("_", " "), *(cells[0] for cells in filled if len(cells) == 1)])

    def has_misleading_heading(self, column: int) -> bool:
        texts = {cell.strip() for _, cells in self.rows for cell in cells[column : column + 1]}
        return _is_misleading(parse_heading(self.headings[column]).key, {it for it in texts if not is_blank(it)})

    def preview(self) -> TablePreview:
        width = len(self.headings)
        return TablePreview(
            name=self.name,
            format=self.grid.format,
            kind=self.kind,
            headings=tuple(self.labels()),
            columns={name: self.labels()[column] for name, column in self.columns.items()},
            unit=self.stated_unit(self.columns.get("capacity", self.columns.get("demand"))) or self.title_unit(),
            first_rows=tuple(
                (*map(str, cells[:width]), *[""] * (width - len(cells))) for _, cells in self.rows[:PREVIEW_ROWS]
            ),
            row_count=len(self.rows),
        )

    def labels(self) -> list[str]:
        """The headings, made distinct."""
        namer = Namer()
        return [namer.unique(heading or f"column {number}") for number, heading in enumerate(self.headings, 1)]


def _only_unit(texts: Sequence[str]) -> str | None:
    words = {word for text in texts for word in _UNIT_WORD.findall(text)}
    units = {word if is_byte_rate(word) else rate_unit(word) for word in words} - {None}
    return units.pop() if len(units) == 1 else None


def interpret_tables(
    grids: Sequence[Grid], options: ImportOptions, report: Report, *, has_network: bool, flows_only: bool
) -> list[Table]:
    tables = []
    for grid in grids:
        with report.catching():
            if table := _table(grid, _choice(grid, options), flows_only):
                tables.append(table)
            elif not grid.part:
                raise InputError(f"{grid.name} has no rows. Check that it is the right file.")
    for table in tables:
        if table.kind is None:
            _infer_kind(table, tables, has_network, report)
    for table in tables:
        if table.kind and table.kind != "ignore":
            with report.catching():
                _map_fields(table, options, report)
    if not report.stopped:
        with report.catching():
            _require_choices_used(grids, tables, options)
    return tables


def _choice(grid: Grid, options: ImportOptions) -> TableChoice:
    """What was chosen for this table, on top of what was chosen for all."""
    own = next((options.tables[name] for name in _names(grid) if name in options.tables), TableChoice())
    shared = options.tables.get(EVERY_TABLE, TableChoice())
    kind = own.kind or (None if grid.kind else shared.kind)
    return TableChoice(kind=kind, columns={**shared.columns, **own.columns}, unit=own.unit or shared.unit)


def _names(grid: Grid) -> tuple[str, ...]:
    return grid.name, grid.part, grid.file


def _require_choices_used(grids: Sequence[Grid], tables: Sequence[Table], options: ImportOptions) -> None:
    known = [name for grid in grids for name in _names(grid)]
    for name, choice in options.tables.items():
        require(name in (*known, EVERY_TABLE), f"There is no table {name!r}.{suggestion(name, known)} Check its name.")
        for field_name, heading in choice.columns.items() if name == EVERY_TABLE else ():
            used = {
                table.labels()[table.columns[field_name]].casefold() for table in tables if field_name in table.columns
            }
            if heading and clean_name(heading).casefold() not in used:
                hint = suggestion(heading, [label for table in tables for label in table.labels()])
                raise InputError(f"No table has both a field {field_name!r} and a column {heading!r}.{hint}")


def _table(grid: Grid, choice: TableChoice, flows_only: bool) -> Table | None:
    lines: Iterator[Line] = (line for line in grid.lines if "".join(line[1]).strip())
    if grid.merged:
        lines = with_merged_values(lines, grid.merged)
    head = list(islice(lines, HEAD_ROWS))
    if grid.merged:
        head = with_joined_headings(head, grid.merged)
    if not head:
        return None
    layout = Layout(0, grid.kind) if grid.kind else find_layout(head, grid.part or grid.file.rpartition("/")[2])
    kind = choice.kind or (None if grid.hidden else layout.kind)
    if flows_only and layout.has_ends and not grid.hidden and (not grid.part or not kind):
        kind = "flows"
    start = 0 if layout.row < 0 and kind in ("matrix", "series") else layout.row
    if kind == "profiles":  # Its headings are names, which stay as they are.
        start = -1
    headings = [clean_name(cell) for cell in head[start][1]] if start >= 0 else []
    limit, noun = MAX_ROWS_BY_KIND.get(kind, (ROW_LIMITS["flows"], "rows"))
    wanted = HEAD_ROWS if kind == "ignore" else limit + MAX_FOOTER_ROWS + 1
    rows = list(islice(chain(head[start + 1 :], lines), wanted))
    require(
        len(rows) <= limit + MAX_FOOTER_ROWS,
        f"{grid.name} is past the limit of {limit:,} {noun}. Merge or remove some.",
    )
    if rows and start >= 0 and not grid.kind and _is_row_of_units(rows[0][1]):
        units = [cell.strip(" ()[]-–") for cell in rows.pop(0)[1]]
        headings = [f"{text} ({unit})" if unit else text for text, unit in zip_longest(headings, units, fillvalue="")]
    width = max((len(cells) for _, cells in rows[:HEAD_ROWS]), default=0)
    if kind == "matrix" and width == len(headings) + 1 and headings[0] and _lacks_corner(headings, rows):
        headings.insert(0, "")
    if start < 0 or not grid.delimiter:
        headings += [""] * (width - len(headings))
    return Table(grid, kind, headings, head[max(start, 0)][0], head[: max(start, 0)], rows, choice, layout.has_ends)


def _is_row_of_units(cells: Sequence[str]) -> bool:
    """A single letter, such as G, is more likely a node."""
    units = [unit for cell in cells if (unit := cell.strip(" ()[]-–"))]
    if not units:
        return len(cells) > 1
    return (
        all(map(is_unit, units))
        and not cells[0].strip().isalpha()
        and any(len(unit) > 1 or unit in "%h" for unit in units)
    )


def _lacks_corner(headings: Sequence[str], rows: Sequence[Line]) -> bool:
    return any(clean_name(cells[0]) == headings[0] for _, cells in rows)


def _infer_kind(table: Table, tables: Sequence[Table], has_network: bool, report: Report) -> None:
    """Where a table's headings do not show its kind, the other tables of the import may."""
    others = {other.kind for other in tables if other is not table and (other.kind or other.has_ends)}
    if table.grid.hidden:
        table.kind = "ignore"
        report.warn(f"{table.name} is a hidden sheet, and was left out. To read it, say what it holds.")
    elif table.has_ends and None not in others and not has_network and "links" not in others:
        table.kind = "links"
        report.warn(f"{table.name} could hold links or flows. It was read as links, since there are no others.")
    elif table.has_ends and None not in others and "links" in others and not {"flows", "matrix", "series"} & others:
        table.kind = "flows"
        report.warn(f"{table.name} could hold links or flows. It was read as flows, since there are no others.")
    elif table.has_ends:
        text = f"{table.name} could hold links or flows. Say which, or head its rates 'capacity' or 'demand'."
        report.ask(Question("kind", text, table.name))
    elif _is_optional_sheet(table, tables, has_network):
        table.kind = "ignore"
        add_notice = report.warn if _is_tabular(table) else report.notice
        add_notice(f"{table.name} has no headings of links, nodes, flows or risk groups, and was left out.")
    else:
        found = names([heading for heading in table.headings if heading])
        why = f"has the headings {listing(found, 8)}, which do not tell" if found else "has no headings to tell"
        text = f"{table.name} {why} what it holds. Say so, or use headings such as source, target and capacity."
        report.ask(Question("kind", text, table.name))


def _is_tabular(table: Table) -> bool:
    """Unlike a sheet of notes, which has one cell to a row."""
    return any(sum(bool(cell.strip()) for cell in cells) > 1 for _, cells in table.rows[:HEAD_ROWS])


def _is_optional_sheet(table: Table, tables: Sequence[Table], has_network: bool) -> bool:
    """A sheet that the import can do without: its workbook has others, and it is not the only likely one of a kind."""
    known = [other for other in tables if other.kind not in (None, "ignore") or other.has_ends]
    if not table.grid.part or not any(other.grid.file == table.grid.file for other in known):
        return False
    kinds = {"flows" if other.kind in ("matrix", "series") else other.kind for other in known}
    if not _is_tabular(table) or None in kinds:
        return True
    hint = hinted_kind(table.grid.part)
    lacks_network = not has_network and not {"links", "flows"} & kinds
    return not lacks_network and (hint not in ("links", "flows") or hint in kinds)


def _map_fields(table: Table, options: ImportOptions, report: Report) -> None:
    fields = FIELDS.get(table.kind, {})
    labels = table.labels()
    by_label = {label.casefold(): column for column, label in enumerate(labels)}
    shared = options.tables.get(EVERY_TABLE, TableChoice()).columns
    fixed: dict[str, int | None] = {}
    for name, heading in table.choice.columns.items():
        column = labels.index(heading) if heading in labels else by_label.get(clean_name(heading or "").casefold())
        if name in fields and (column is not None or not heading):
            fixed[name] = column
        elif (name, heading) not in shared.items():
            require(name in fields, f"{table.name} has no field {name!r}. Use one of: {', '.join(fields)}.")
            raise InputError(f"{table.name} has no column {heading!r}.{suggestion(heading or '', labels)}")
    table.columns = map_columns(table.kind, table.headings, fixed)
    for name in ("metric", "duplex", "status"):
        if name in table.columns and name not in fixed and table.has_misleading_heading(table.columns[name]):
            # Hidden from this field only: a cost in money is the price, and another column may hold the status.
            others = ["" if at == table.columns[name] else text for at, text in enumerate(table.headings)]
            fixed[name] = map_columns(table.kind, others, fixed).get(name)
            table.columns = map_columns(table.kind, table.headings, fixed)
    if table.kind == "nodes" and "name" not in fixed and (ids := _ids_within_sites(table)) is not None:
        table.columns = map_columns(table.kind, table.headings, fixed | {"name": ids})
    required = REQUIRED.get(table.kind, ())
    if table.kind == "series" and {"source", "target"} <= set(table.columns):
        required = ("time", "demand")
    elif table.kind == "series":
        table.columns = {name: column for name, column in table.columns.items() if name == "time"}
    if missing := [name for name in required if name not in table.columns]:
        text = f"{table.name} has no column for {listing(missing)}. Choose from {listing(names(labels), 12)}."
        report.ask(Question("columns", text, table.name))
    for name, column in table.columns.items():
        twins = [other for other, heading in enumerate(table.headings) if heading == table.headings[column]]
        if name not in fixed and name != "links" and any(_differ(table, column, other) for other in twins):
            text = f"{table.name} has {len(twins)} columns headed {quoted(labels[column])}. Say which is the {name}."
            report.ask(Question("columns", text, table.name))
    if not table.grid.kind:
        _report_mapping(table, labels, report)


def _ids_within_sites(table: Table) -> int | None:
    """The column that names the nodes, where the sites that would name them repeat and it does not."""

    def is_unique(column: int) -> bool:
        values = [cells[column].strip() for _, cells in table.rows if column < len(cells)]
        return len(set(values) - {""}) == len(table.rows)

    if table.key("name") not in SITE_HEADINGS or is_unique(table.columns["name"]):
        return None
    keys = (parse_heading(heading).key for heading in table.headings)
    return next((column for column, key in enumerate(keys) if key in (*NODE_IDS, "label") and is_unique(column)), None)


def _differ(table: Table, one: int, other: int) -> bool:
    return one != other and any(cells[one : one + 1] != cells[other : other + 1] for _, cells in table.rows)


def _report_mapping(table: Table, labels: Sequence[str], report: Report) -> None:
    read_as = [
        f"{quoted(labels[at])} as {name}"
        for name, at in table.columns.items()
        if not _has_standard_heading(table, name)
    ]
    mapping = f", with {listing(read_as, 20)}" if read_as else ""
    if table.kind and table.kind != "settings" and table.rows:
        report.notice(f"{table.name} was read as {KINDS[table.kind].lower()}{mapping}.")
    for name, at in table.columns.items():
        if name not in table.choice.columns and (remark := heading_qualifier(name, table.headings[at])):
            meaning = _MEANINGS.get(name, f"whole {name.replace('_', ' ')}")
            taken = f"{quoted(labels[at])} was read as the {meaning}"
            report.warn(f"{table.name}: {taken}, although it says {quoted(remark)}. Check that this is meant.")
    titles = [quoted(" ".join(filter(None, cells))) for _, cells in table.titles]
    report.notice_any(f"{table.name}: rows above the headings were skipped", titles)


def _has_standard_heading(table: Table, name: str) -> bool:
    return table.key(name) == parse_heading(name).key


def _is_misleading(key: str, cells: set[str]) -> bool:
    """`key` is the heading's, and `cells` are the column's texts that are not blank.

    >>> _is_misleading("state", {"TX", "CA"}), _is_misleading("state", {"UP", "DN"})
    (True, False)
    """
    if key in ("cost", "linkcost"):
        return any(map(CURRENCY.search, cells))
    if key == "direction":
        return bool(cells) and all(map(_COMPASS.fullmatch, cells))
    return key in ("state", "estado") and len(cells) > 1 and all(map(_REGION.fullmatch, cells))
