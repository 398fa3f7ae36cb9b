"""A scenario as plain data, in the oldest version of the file format that can hold it."""

from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails, to_json

from fave_core.errors import Problem, ScenarioError, suggestion
from fave_core.model.consistency import consistency_problems, limit_problems
from fave_core.model.deduction import DeductionRecord
from fave_core.model.proposals import Terms, names_show_neighbours
from fave_core.model.rows import (
    ASSUMED_FLAGS,
    IDENTIFIER_FIELDS,
    MAX_WINDOW_HOURS,
    ROW_TYPES,
    Link,
    Node,
    Step,
    field_help,
)
from fave_core.model.scenario import SETTINGS, TABLE_ADAPTERS, TIME_SETTINGS, Scenario, setting_problems

FORMAT = "fave-scenario"
# The newest version that this release reads.
VERSION = 3
VERSION_2_FIELDS = frozenset(
    {"reverse_capacity", "reverse_metric", "same_ducts", "upgraded_from", "transit", "site", *IDENTIFIER_FIELDS}
    | {"revenue", "max_loss", "paths", "fallback", "remaining_share", "mttr_hours"}
)
# A table or setting of version 3 is written only where it is used, as is a field of any version but the first.
VERSION_3_FIELDS = frozenset(
    {"neighbours", "proposal_terms", "profiles", "windows", *TIME_SETTINGS, "profile", *ASSUMED_FLAGS.values()}
    | {"deduced", "deduction"}
)
NEWER_FIELDS = VERSION_2_FIELDS | VERSION_3_FIELDS
# Where the dashboard's own copy of a scenario keeps its profiles' values: see `formats/series_file.py`.
SERIES_FILE = "series_file"
REQUIRED_TABLES = ("nodes", "links", "flows")
_TERMS = TypeAdapter[Terms | None](Terms | None)
_DEDUCTION = TypeAdapter[DeductionRecord | None](DeductionRecord | None)

_REMEDY_BY_FIELD = {
    "failure_probability": "Give a probability from 0 to 1, such as 0.001 for 0.1%.",
    "availability_target": "Give a share from 0 to 1, such as 0.9999 for 99.99%.",
    "capacity": "Give a number above 0, or null for unlimited.",
    "demand": "Give a number, 0 or more.",
    **dict.fromkeys(("metric", "reverse_metric", "reverse_capacity"), "Give a number above 0."),
    **dict.fromkeys(("same_ducts", "neighbours"), 'Give pairs of link names, such as [["L1 +1", "L1"]].'),
    "latitude": "Give degrees from -90 to 90.",
    "longitude": "Give degrees from -180 to 180.",
    "priority": "Give a whole number.",
    "mttr_hours": "Give a number of hours above 0.",
    **dict.fromkeys(("max_loss", "remaining_share"), "Give a share from 0 to below 1, such as 0.05 for 5%."),
    "paths": 'Give a list of paths, each a list of steps, such as [[{"link": "L1"}, {"node": "Oslo"}]].',
    **dict.fromkeys(("duplex", "transit", "fallback", "assumed", *ASSUMED_FLAGS.values()), "Give true or false."),
    "deduced": "Give true or false.",
    **dict.fromkeys(IDENTIFIER_FIELDS, 'Give it as text, such as "192.0.2.1".'),
    "links": "Give a list of link names.",
    "down": "Give a list of names of links, nodes or risk groups.",
    "hours": f"Give a number of hours above 0, and at most {MAX_WINDOW_HOURS:,}: a window ends after it starts.",
    **dict.fromkeys(("start", "issued"), 'Give a time, such as "2026-03-07T23:00" or "2026-03-07T23:00+01:00".'),
    **dict.fromkeys(("name", "source", "target", "site", "node", "link", "profile"), "Give a name, as text."),
    **dict.fromkeys(("latency_ms", "max_latency_ms", "length_km", "cost", "revenue"), "Give a number, 0 or more."),
}


def scenario_to_document(scenario: Scenario, series_file: str | None = None) -> dict[str, Any]:
    """With a `series_file`, the document names that and leaves out the profiles' values."""
    plain_tables = (table for table in ROW_TYPES if table not in ("proposals", "profiles"))
    tables = {table: rows_to_dicts(table, getattr(scenario, table)) for table in plain_tables}
    tables["proposals"] = proposal_rows(scenario)
    tables["profiles"] = TABLE_ADAPTERS["profiles"].dump_python(
        scenario.profiles, mode="json", exclude_defaults=True, exclude={"__all__": {"values"}} if series_file else None
    )
    links = set(scenario.links) if scenario.proposals else set()
    for proposal, row in zip(scenario.proposals, tables["proposals"], strict=True):
        if links.issuperset(proposal.upgraded_from):  # Loading the file restores these from its links.
            row.pop("upgraded_from", None)
    content = {key: getattr(scenario, key) for key in SETTINGS}
    content |= {key: getattr(scenario, key) for key, usual in TIME_SETTINGS.items() if getattr(scenario, key) != usual}
    if series_file:
        content[SERIES_FILE] = series_file
    if scenario.proposal_terms:
        content["proposal_terms"] = _TERMS.dump_python(scenario.proposal_terms, exclude_defaults=True)
    if scenario.deduction:
        content["deduction"] = _DEDUCTION.dump_python(scenario.deduction, mode="json", exclude_defaults=True)
    content |= {table: rows for table, rows in tables.items() if rows or table not in VERSION_3_FIELDS}
    used = _fields_used([content])
    version = 3 if used & VERSION_3_FIELDS else 2 if used & VERSION_2_FIELDS else 1
    return {"format": FORMAT, "version": version, **content}


def proposal_rows(scenario: Scenario) -> list[dict[str, Any]]:
    """Without the neighbours that loading restores from the links' names."""
    rows = rows_to_dicts("proposals", scenario.proposals)
    links = {link.name: link for link in scenario.links}
    for proposal, row in zip(scenario.proposals, rows, strict=True):
        if names_show_neighbours(proposal, links):
            row.pop("neighbours", None)
    return rows


def _fields_used(rows: list[Any]) -> set[str]:
    """Also looks into the rows that a row holds, such as a proposal's new links."""
    if not rows or not isinstance(rows[0], dict):
        return set()
    inner = (value for row in rows for value in row.values() if isinstance(value, list))
    return set[str]().union(*rows, *map(_fields_used, inner))


def rows_to_dicts(table: str, rows: tuple[Any, ...], *, defaults: bool = False) -> list[dict[str, Any]]:
    """With `defaults`, every field of version 1 is written out. Newer fields appear only where they are used."""
    adapter = TABLE_ADAPTERS[table]
    without_defaults = list(adapter.dump_python(rows, mode="json", exclude_defaults=True))
    if not defaults:
        return without_defaults
    return [
        {
            field: used[field] if field == "paths" else value  # A step has one of its two fields, never both.
            for field, value in full.items()
            if field in used or field not in NEWER_FIELDS
        }
        for full, used in zip(adapter.dump_python(rows, mode="json"), without_defaults, strict=True)
    ]


def scenario_from_document(document: object, origin: str = "The scenario") -> Scenario:
    """Raises one `ScenarioError` that lists every problem."""
    if not isinstance(document, dict):
        raise ScenarioError([Problem("a scenario is one JSON object, with nodes, links and flows.")], origin)
    version = document.get("version")
    if type(version) in (int, float) and document["version"] > VERSION:
        message = f"{version} is newer than this release reads ({VERSION}). Upgrade FAVE to open it."
        raise ScenarioError([Problem(message, field="version")], origin)
    raw = {table: rows if isinstance(rows := document.get(table), list | tuple) else () for table in ROW_TYPES}
    if too_large := limit_problems(raw):
        raise ScenarioError(too_large, origin)

    problems = _header_problems(document) + setting_problems(document)
    tables = {}
    for table, rows in raw.items():
        try:
            tables[table] = TABLE_ADAPTERS[table].validate_python(rows)
        except ValidationError as error:
            problems += [_row_problem(table, rows, detail) for detail in error.errors(include_url=False)]
    try:
        terms = _TERMS.validate_json(to_json(document.get("proposal_terms")), strict=True)
    except ValidationError as error:
        problems += map(_terms_problem, error.errors(include_url=False))
    try:
        deduction = _DEDUCTION.validate_json(to_json(document.get("deduction")), strict=True)
    except ValidationError:
        problems.append(Problem("is damaged. Remove it; the next `fave deduce` writes it again.", field="deduction"))
    if problems:
        raise ScenarioError(problems + consistency_problems(raw), origin)
    try:
        settings = {key: document[key] for key in (*SETTINGS, *TIME_SETTINGS) if key in document}
        return Scenario(**settings, **tables, proposal_terms=terms, deduction=deduction)
    except ScenarioError as error:
        raise ScenarioError(error.problems, origin) from None


def _header_problems(document: dict[str, Any]) -> list[Problem]:
    problems = []
    if document.get("format") != FORMAT:
        message = f'must be "{FORMAT}". For a file of another kind, use `fave import`.'
        problems.append(Problem(message, field="format"))
    if document.get("version") not in range(1, VERSION + 1) or isinstance(document["version"], bool):
        problems.append(Problem(f"must be a whole number from 1 to {VERSION}.", field="version"))
    known = ["format", "version", *SETTINGS, *TIME_SETTINGS, "proposal_terms", "deduction", *ROW_TYPES]
    problems += [Problem(_unknown_field(str(key), known), field=str(key)) for key in document if key not in known]
    for table in ROW_TYPES:
        if table not in document and table in REQUIRED_TABLES:
            problems.append(Problem("is missing. Add it as a list, which may be empty: [].", table))
        elif not isinstance(document.get(table, []), list | tuple):
            problems.append(Problem("must be a list of rows, in square brackets.", table))
    return problems


def _unknown_field(field: str, known: list[str]) -> str:
    return "unknown field." + (suggestion(field, known) or f" Remove it, or use one of: {', '.join(known)}.")


def _terms_problem(detail: ErrorDetails) -> Problem:
    path = [str(part) for part in detail["loc"]]
    if detail["type"] == "unexpected_keyword_argument":
        message = _unknown_field(path[-1], list(vars(Terms())))
    elif detail["type"] == "value_error":
        message = str(detail["ctx"]["error"])
    else:
        remedy = f"{detail['msg']}." if path else 'Give an object, such as {"capacity": 2500}.'
        message = f"{_shown(detail['input'])} is not allowed. {remedy}"
    return Problem(message, field=".".join(["proposal_terms", *path]))


def _row_problem(table: str, rows: Any, detail: ErrorDetails) -> Problem:
    index, *path = detail["loc"]
    name = rows[index].get("name") if isinstance(rows[index], dict) else None
    fields = [part for part in path if isinstance(part, str)]
    remedy = _REMEDY_BY_FIELD.get(fields[-1], f"{detail['msg']}.") if fields else ""
    if not fields:
        message = "a row is an object of fields, in curly brackets."
    elif detail["type"] == "unexpected_keyword_argument":
        row_type = ROW_TYPES[table] if len(fields) == 1 else {"new_nodes": Node, "paths": Step}.get(fields[0], Link)
        message = _unknown_field(fields[-1], list(field_help(row_type)))
    elif detail["type"] == "missing":
        message = f"is missing. {_REMEDY_BY_FIELD.get(fields[-1], 'Add it.')}"
    elif fields == ["values"]:
        message = detail["msg"].removeprefix("Value error, ")
    else:
        message = f"{_shown(detail['input'])} is not allowed. {remedy}"
    if fields[:1] == ["paths"] and (numbers := [part + 1 for part in path if isinstance(part, int)]):
        message = ", ".join(f"{what} {n}" for what, n in zip(("path", "step"), numbers, strict=False)) + f": {message}"
    return Problem(message, table, int(index) + 1, name if isinstance(name, str) else None, ".".join(fields) or None)


def _shown(value: object) -> str:
    if isinstance(value, float) and value != value:
        return "NaN"
    return "an empty value" if value is None else repr(value)[:60]
