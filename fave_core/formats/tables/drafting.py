"""From a table of links, nodes, flows or risk groups to drafts: rows with only the fields that the table gave."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from fave_core.errors import InputError, require
from fave_core.formats.options import ImportOptions
from fave_core.formats.readers.grid import Line, require_within_limit
from fave_core.formats.report import Report
from fave_core.formats.tables.cells import ABSENT, TEXT_FIELDS, CellReader
from fave_core.formats.tables.status import filter_by_status, says_not_live
from fave_core.formats.tables.table import Table
from fave_core.formats.values.columns import FIELDS, NUMBERED_GROUPS, known_headings, parse_heading, path_fields
from fave_core.formats.values.names import clean_name
from fave_core.formats.values.quantities import quoted
from fave_core.formats.values.words import is_blank, is_placeholder, is_unknown, yes_or_no
from fave_core.model.consistency import ROW_LIMITS
from fave_core.model.edits import probability_from_repair
from fave_core.model.rows import IDENTIFIER_FIELDS

TOTAL = re.compile(
    r"\W*((grand|sub)[ -]?)?(totals?|sum|(zwischen|gesamt)?summe|gesamt|average|σ|total[ei]|totaal|total g[eé]n[eé]ral"  # noqa: RUF001
    r"|somme|razem|итого|合计|合計)\W*",
    re.IGNORECASE,
)
_SUBTOTAL = re.compile(r".* (sub-?)?total|sub-?total .*", re.IGNORECASE)  # as a pivot table writes them
_COMMENTED_OUT = re.compile(r"\s*(#(?!\d)|//)")
_DITTO = re.compile(r"""\s*(["”〃]|''|ditto|idem|(same )?as above)\s*""", re.IGNORECASE)
# Two ways of giving one probability may differ by this much through rounding.
PROBABILITY_TOLERANCE = 0.05
_OPTIONAL_NAMES = ("site", "profile", *IDENTIFIER_FIELDS)
MIN_HEADINGS = 3  # A row of data may hold two such words by chance, as in a link from Source to Sink.
_PROVIDERS = ("provider", "providername", "carrier", "supplier", "vendor", "anbieter", "fournisseur", "proveedor")
_PORT = re.compile(
    r"([a-z0-9]*[a-z][ -]?)?c?\d+(/c?\d+)+([.:]\d+)?|(eth(ernet)?|swp|ae|lag|port|port-channel|bundle-ether)[ -]?\d+",
    re.IGNORECASE,
)
SNMP_MAX_BITS = "4294967295"  # ifSpeed has 32 bits, so every faster port shows this.
_NO_ENDS = "rows with neither end"


@dataclass(slots=True)
class Draft:
    """One parsed row. `values` has only the fields that the row gave."""

    table: Table
    line: int
    values: dict[str, Any]

    @property
    def place(self) -> str:
        return self.table.place(self.line)


def draft_rows(table: Table, unit: str, options: ImportOptions, report: Report, *, verbatim: bool) -> list[Draft]:
    """`verbatim` keeps names as they are, spaces included, for a table that FAVE exported."""
    rows = _data_rows(table, report, verbatim)
    if "status" in table.columns:
        rows = filter_by_status(table, rows, options.live_only, report)
    if table.kind in ROW_LIMITS:
        require_within_limit(table.name, table.kind, len(rows))
    reader = CellReader(table, rows, unit, options, report)
    drafts = [Draft(table, line, {}) for line, _ in rows]
    for field, column in table.columns.items():
        if field in TEXT_FIELDS:
            texts = reader.texts(column)
            if field == "risk_groups":
                columns = (column, *table.further_group_columns())
                texts = _joined_groups(table, {at: reader.texts(at) for at in columns}, report)
            if field in ("source", "target", "risk_groups", "site") and not (verbatim or table.grid.kind):
                _refuse_ditto_marks(table, drafts, texts, report)
            if field in ("links", "risk_groups") and not verbatim:  # A list may have a line for each item.
                texts = [text.strip().replace("\n", ";") for text in texts]
            if field in _OPTIONAL_NAMES and not (verbatim or table.grid.kind):
                texts = ["" if is_placeholder(text) else text for text in texts]
            cleaned = {text: str(text) if verbatim and text.strip() else clean_name(text) for text in set(texts)}
            values = [cleaned[text] or ABSENT for text in texts]
        elif field in path_fields(table.columns):
            values = _path_texts(table, drafts, reader.texts(column), report)
        else:
            values = reader.values(field)
        for draft, value in zip(drafts, values, strict=True):
            if value is not ABSENT and field not in ("unit", "length_unit", "status"):
                draft.values[field] = value
    if table.kind == "risk_groups" and "links" in table.columns:
        _add_further_members(table, rows, drafts)
    if table.kind == "links" and not (verbatim or table.grid.kind):
        _add_providers_to_names(table, reader, drafts, report)
        _warn_of_ports(table, drafts, report)
    if "capacity" in table.columns and SNMP_MAX_BITS in map(str.strip, reader.texts(table.columns["capacity"])):
        report.warn(f"{table.name}: {SNMP_MAX_BITS} is SNMP's ifSpeed for any port above 4.3 Gbit/s. Use ifHighSpeed.")
    if "max_round_trip" in table.columns:
        _halve_round_trip_limits(table, drafts, report)
    if table.kind in ("links", "flows") and not (verbatim or table.grid.kind):
        _warn_of_identical_rows(table, rows, report)
    if table.kind != "flows":
        for draft in drafts:
            try:
                _derive_fields(draft, report)
            except InputError as error:
                report.problem(f"{draft.place}: {error}")
    if table.key("metric") in ("cost", "linkcost") and "metric" not in table.choice.columns:
        report.warn(f"{table.name}: the cost was read as the routing metric. If it is money, head it 'price'.")
    if table.key("capacity") == "commitrate" and not (table.stated_unit(table.columns["capacity"]) or options.unit):
        report.warn(f"{table.name}: the commit rate's heading has no unit. If it is from NetBox, add '(kbit/s)' to it.")
    return drafts


def _refuse_ditto_marks(table: Table, drafts: Sequence[Draft], texts: Sequence[str], report: Report) -> None:
    marks = set(filter(_DITTO.fullmatch, set(texts)))
    for draft, text in zip(drafts, texts, strict=True):
        if text in marks:
            report.problem(f"{table.place(draft.line)}: {quoted(text)} stands for the cell above. Write the name out.")


def _halve_round_trip_limits(table: Table, drafts: Sequence[Draft], report: Report) -> None:
    for values in (draft.values for draft in drafts if "max_round_trip" in draft.values):
        values["max_latency_ms"] = min(values.pop("max_round_trip") / 2, values.get("max_latency_ms", math.inf))
        report.notice(f"{table.name}: latency limits were taken as half of the round trip.")


def _warn_of_identical_rows(table: Table, rows: Sequence[Line], report: Report) -> None:
    """A row that was pasted twice would be a second circuit, which fails on its own."""
    first: dict[tuple[str, ...], int] = {}
    repeats = [f"{table.grid.line_word} {line}" for line, cells in rows if first.setdefault(tuple(cells), line) != line]
    message = f"rows that repeat another in every cell count as further {table.kind}. Delete any that is a copy"
    report.warn_any(f"{table.name}: {message}", repeats)


def _path_texts(table: Table, drafts: Sequence[Draft], texts: Sequence[str], report: Report) -> list[Any]:
    """They are read once the links are known."""
    unknown = [f"{table.grid.line_word} {it.line}" for it, text in zip(drafts, texts, strict=True) if is_unknown(text)]
    report.warn_any(f"{table.name}: paths that are not known yet were read as empty cells", unknown)
    return [ABSENT if is_blank(text) else str(text) for text in texts]


def _data_rows(table: Table, report: Report, verbatim: bool) -> list[Line]:
    """Without totals, remarks and repeated headings. A row that is incomplete or too long is a problem."""
    columns = table.columns
    rows = []
    needed: list[str] = [field for field in ("source", "target") if field in columns] or ["name"]
    if table.kind == "flows":
        needed.append("demand")
    for line, cells in table.rows:
        if report.full:
            break
        filled = [field for field in needed if columns[field] < len(cells) and cells[columns[field]].strip()]
        is_typed = not table.grid.kind and not (verbatim and len(filled) == len(needed))
        if is_typed and (reason := _reason_to_skip(table, cells, filled, needed)):
            text = " ".join(filter(None, map(str.strip, cells)))
            case = f"{table.grid.line_word} {line} {quoted(text)}"
            if reason == "remarks" and says_not_live(text):
                report.warn(f"{table.name}: remarks on status were skipped, and the rows near them count as live", case)
            else:
                (report.warn if reason == _NO_ENDS else report.notice)(f"{table.name}: {reason} were skipped", case)
        elif is_typed and "source" in filled and _starts_another_table(table, cells):
            remedy = "Put each table in a sheet or file of its own."
            report.problem(f"{table.place(line)} has the headings of another table. {remedy}")
            break
        elif len(filled) < len(needed) or (table.kind == "flows" and is_blank(cells[columns["demand"]])):
            missing = next((field for field in needed if field not in filled), "demand")
            label = FIELDS[table.kind][missing].label.lower()
            report.problem(f"{table.place(line)}: the {label} is missing. Fill it in, or remove the row.")
        elif not is_too_long(table, line, cells, report):
            rows.append((line, cells))
            if is_typed and table.grid.delimiter and _COMMENTED_OUT.match(cells[0]):
                message = "rows that start with a comment sign count like any other. Delete those that should not"
                report.warn(f"{table.name}: {message}", f"line {line}")
    return rows


def is_too_long(table: Table, line: int, cells: Sequence[str], report: Report) -> bool:
    """In delimited text, a row that is longer than the headings has had its cells pushed along."""
    width = len(table.headings)
    if table.grid.delimiter == "," and table.kind in ("links", "flows") and table.headings[0]:
        # Under a trailing comma, the end of an unquoted 2,500 would pass for a column with no heading.
        while not table.headings[width - 1] and "".join(cells[width - 1 :]).strip(" %").replace(".", "0").isdigit():
            width -= 1
    if not table.grid.delimiter or not "".join(cells[width:]).strip():
        return False
    remedy = f"Put quotation marks around a cell that holds {table.grid.delimiter!r}, or add a heading."
    report.problem(f"{table.place(line)} has {len(cells)} cells under {width} headings. {remedy}")
    return True


def _reason_to_skip(table: Table, cells: Sequence[str], filled: Sequence[str], needed: Sequence[str]) -> str | None:
    first = next(cell.strip() for cell in cells if cell.strip())
    if first.casefold() in map(str.casefold, table.headings[:2]) and _repeats_headings(table, cells):
        return "repeated headings"
    if first.startswith(("---", ":--", "===")) and not "".join(cells).strip("-:= "):
        return "rules"
    if first.startswith("# ") and sum(bool(cell.strip()) for cell in cells) == 1:
        return "remarks"
    if first.startswith("```"):
        return "remarks"
    has_ends = "source" in needed
    if not has_ends and cells is table.rows[-1][1] and len(table.rows) > 2 and TOTAL.fullmatch(first):
        return "totals"
    if has_ends and not {"source", "target"} <= set(filled):
        if TOTAL.fullmatch(first):
            return "totals"
        if sum(bool(cell.strip()) for cell in cells) == 1:
            return "remarks"
        if _SUBTOTAL.fullmatch(first) and not ("name" in table.columns and {"source", "target"} & set(filled)):
            return "totals"
        if not {"source", "target"} & set(filled):
            return _NO_ENDS
    return None


def _starts_another_table(table: Table, cells: Sequence[str]) -> bool:
    return _is_heading(cells[table.columns["source"]]) and known_headings(cells) >= MIN_HEADINGS


@lru_cache(maxsize=4096)
def _is_heading(cell: str) -> bool:
    return bool(known_headings([cell]))


def _repeats_headings(table: Table, cells: Sequence[str]) -> bool:
    same = (
        clean_name(cell).casefold() == heading.casefold() for cell, heading in zip(cells, table.headings, strict=False)
    )
    return len(cells) > 1 and all(same)


def _add_further_members(table: Table, rows: Sequence[Line], drafts: Sequence[Draft]) -> None:
    """A group's links may run on to the right, under no heading or the same one."""
    first = table.columns["links"]
    further = [
        column
        for column, heading in enumerate(table.headings)
        if column > first and heading in ("", table.headings[first])
    ]
    for (_, cells), draft in zip(rows, drafts, strict=True):
        more = [clean_name(cells[column]) for column in further if column < len(cells)]
        draft.values["links"] = list(filter(None, [draft.values.get("links"), *more]))


def _derive_fields(draft: Draft, report: Report) -> None:
    """Converts columns such as availability, MTBF and round-trip time into the model's fields."""
    values = draft.values
    name = draft.table.name
    if "one_way" in values:
        values.setdefault("duplex", not values.pop("one_way"))
    if "no_transit" in values:
        transit = not values.pop("no_transit")
        require(values.setdefault("transit", transit) == transit, "its columns disagree on transit. Keep one of them.")
    if "round_trip" in values:
        half = values.pop("round_trip") / 2
        if values.setdefault("latency_ms", half) == half:
            report.notice(f"{name}: latency was taken as half of the round trip.")
    if "reverse_round_trip" in values:
        values.setdefault("reverse_latency_ms", values.pop("reverse_round_trip") / 2)
    if "reverse_availability" in values:
        values.setdefault("reverse_failure_probability", values.pop("reverse_availability"))
    given = [values.pop(field) for field in ("failure_probability", "availability") if field in values]
    mtbf = values.pop("mtbf", None)
    mttr = values.pop("mttr", None)
    if mttr:
        values["mttr_hours"] = mttr
    if mtbf is not None and mttr is not None:
        given.append(probability_from_repair(mtbf, mttr))
    elif not given and mtbf is not None:
        raise InputError("a failure probability needs both MTBF and MTTR. Add the other, or remove this one.")
    elif not given and mttr is not None:
        message = "an MTTR with no MTBF gives a repair time, but no failure probability"
        report.warn(f"{name}: {message}", f"{draft.table.grid.line_word} {draft.line}")
    if given:
        values["failure_probability"] = given[0]
        if not all(math.isclose(other, given[0], rel_tol=PROBABILITY_TOLERANCE) for other in given):
            figures = " and ".join(f"{figure:.3g}" for figure in given)
            raise InputError(f"its columns give the failure probabilities {figures}. Keep one of those columns.")


def _joined_groups(table: Table, texts: dict[int, Sequence[str]], report: Report) -> list[str]:
    """`texts` has the cells of columns such as 'Duct 1'. They name groups, or tick the group that heads the column."""
    filled = [{text.strip() for text in cells if not is_blank(text)} for cells in texts.values()]
    words = set().union(*filled)
    # A 1 in only one of the columns, with no 0 or other answer beside it, is the number of an SRLG.
    is_number = sum(map(bool, filled)) == 1 and all(word[0] == "1" for word in words)
    are_numbered = len(texts) > 1 or NUMBERED_GROUPS.fullmatch(table.key("risk_groups"))
    if are_numbered and words and None not in map(yes_or_no, words) and not is_number:
        report.notice(f"{table.name}: each column of ticks is a risk group, named by its heading.")
        texts = {
            column: [table.headings[column] if yes_or_no(it) else it if is_unknown(it) else "" for it in cells]
            for column, cells in texts.items()
        }
    return [";".join(filter(None, row)) for row in zip(*texts.values(), strict=True)]


def _add_providers_to_names(table: Table, reader: CellReader, drafts: Sequence[Draft], report: Report) -> None:
    """A circuit ID is unique only for its provider, so an ID that several providers use gets the provider's name."""
    columns = [at for at, heading in enumerate(table.headings) if parse_heading(heading).key in _PROVIDERS]
    by_name = defaultdict[str, list[tuple[Draft, str]]](list)
    for draft, provider in zip(drafts, reader.texts(columns[0]), strict=True) if columns else ():
        if "name" in draft.values and not is_blank(provider):
            by_name[draft.values["name"]].append((draft, clean_name(provider)))
    for name, rows in by_name.items():
        for draft, provider in rows if len({provider.casefold() for _, provider in rows}) > 1 else ():
            draft.values["name"] = f"{name} ({provider})"
            message = "circuit IDs that several providers use were given the provider's name"
            report.notice(f"{table.name}: {message}", quoted(draft.values["name"]))


def _warn_of_ports(table: Table, drafts: Sequence[Draft], report: Report) -> None:
    """Every router has a port et-0/0/1. As a node, it would join them all."""
    ends = dict.fromkeys(draft.values[end] for draft in drafts for end in ("source", "target") if end in draft.values)
    ports = [quoted(end) for end in ends if _PORT.fullmatch(end)]
    if 2 * len(ports) > len(ends):
        message = "the links' ends look like ports, and were read as nodes. Give each end's device or site instead"
        report.warn(f"{table.name}: {message}", *ports)
