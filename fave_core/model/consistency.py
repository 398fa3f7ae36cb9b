"""Checks across rows: limits, unique names and references.

They take rows or plain dictionaries alike, so that a file with a bad field still has its other problems listed.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter, eq
from typing import Any

from fave_core.errors import Problem, suggestion
from fave_core.model.paths import BrokenPathError, legs
from fave_core.model.rows import Flow, Link, Node, Profile, RiskGroup

ROW_LIMITS = {"nodes": 2_000, "links": 20_000, "flows": 500_000}
MAX_PROFILE_VALUES = 20_000_000
MAX_FILE_BYTES = 200 * 1000 * 1000
# Beyond this a short link adds nothing to a long path in floating point, and routes could loop.
MAX_METRIC_RATIO = 1e12
# Each "Did you mean" compares a name with all the others.
MAX_SUGGESTIONS = 50
# Their fields have been checked already.
CHECKED_ROWS = {Node, Link, Flow, RiskGroup, Profile}

Tables = Mapping[str, Sequence[Any]]


def limit_problems(tables: Tables) -> list[Problem]:
    problems = [
        Problem(f"{len(tables[table]):,} rows are past the limit of {limit:,} {table}. Merge or remove some.", table)
        for table, limit in ROW_LIMITS.items()
        if len(tables[table]) > limit
    ]
    if (values := sum(filter(None, _series_lengths(tables)))) > MAX_PROFILE_VALUES:
        message = (
            f"{values:,} values are past the limit of {MAX_PROFILE_VALUES:,}. Keep fewer slots, or fewer profiles."
        )
        problems.append(Problem(message, "profiles"))
    return problems


def consistency_problems(tables: Tables) -> list[Problem]:
    problems = [problem for table, rows in tables.items() for problem in _repeated_names(table, rows)]
    nodes = _KnownNames(tables["nodes"], "node", "Add it to the nodes, or correct the name.")
    for table in ("links", "flows"):
        problems += _bad_ends(table, tables[table], nodes)
    links = _KnownNames(tables["links"], "link", "Correct or remove it.")
    problems += _unknown_members(tables["risk_groups"], links)
    problems += _broken_paths(tables, nodes, links)
    problems += _reverse_fields_on_one_way_links(tables["links"])
    problems += _extreme_metric_ratio(tables["links"])
    problems += _unknown_profiles(tables)
    problems += _unequal_series(tables)
    return problems


def _column(rows: Sequence[Any], field: str, kind: Any = str) -> list[Any]:
    """The field of each row, or None where it is absent or of another kind."""
    if set(map(type, rows)) <= CHECKED_ROWS:  # This is far quicker.
        return list(map(attrgetter(field), rows))
    values = (row.get(field) if isinstance(row, dict) else getattr(row, field, None) for row in rows)
    return [value if isinstance(value, kind) else None for value in values]


class _KnownNames:
    def __init__(self, rows: Sequence[Any], noun: str, remedy: str) -> None:
        self.known = {name for name in _column(rows, "name") if name is not None}
        self._noun = noun
        self._remedy = remedy
        self._hints: dict[str, str] = {}

    def unknown_name_message(self, name: str) -> str:
        if name not in self._hints and len(self._hints) < MAX_SUGGESTIONS:
            self._hints[name] = suggestion(name, sorted(self.known))
        return f"there is no {self._noun} {name!r}.{self._hints.get(name, '')} {self._remedy}"


def _repeated_names(table: str, rows: Sequence[Any]) -> Iterator[Problem]:
    names = _column(rows, "name")
    first_row = dict[str, int]()
    if len(set(names)) == len(names):
        return
    for row, name in enumerate(names, 1):
        if name is not None and first_row.setdefault(name, row) != row:
            yield Problem(f"the name repeats row {first_row[name]}. Give each its own name.", table, row, name, "name")


def _bad_ends(table: str, rows: Sequence[Any], nodes: _KnownNames) -> Iterator[Problem]:
    sources, targets = _column(rows, "source"), _column(rows, "target")
    if nodes.known.issuperset(sources) and nodes.known.issuperset(targets) and not any(map(eq, sources, targets)):
        return
    for row, (name, source, target) in enumerate(zip(_column(rows, "name"), sources, targets, strict=True), 1):
        if source is not None and source not in nodes.known:
            yield Problem(nodes.unknown_name_message(source), table, row, name, "source")
        if target is not None and target == source:
            yield Problem(f"both ends are {source!r}. Choose two different nodes.", table, row, name, "target")
        elif target is not None and target not in nodes.known:
            yield Problem(nodes.unknown_name_message(target), table, row, name, "target")


def _unknown_members(groups: Sequence[Any], links: _KnownNames) -> Iterator[Problem]:
    columns = zip(_column(groups, "name"), _column(groups, "links", list | tuple), strict=True)
    for row, (name, members) in enumerate(columns, 1):
        for member in members or ():
            if isinstance(member, str) and member not in links.known:
                yield Problem(links.unknown_name_message(member), "risk_groups", row, name, "links")


def _broken_paths(tables: Tables, nodes: _KnownNames, links: _KnownNames) -> Iterator[Problem]:
    """Paths are followed only once the flows and links are valid rows."""
    flows = [(row, flow) for row, flow in enumerate(tables["flows"], 1) if isinstance(flow, Flow) and flow.paths]
    if not flows or not all(isinstance(link, Link) for link in tables["links"]):
        return
    by_name = {link.name: link for link in tables["links"]}
    for row, flow in flows:
        for number, path in enumerate(flow.paths, 1):
            faults = [
                f"step {step_number}: {names.unknown_name_message(name)}"
                for step_number, step in enumerate(path, 1)
                for name, names in ((step.node, nodes), (step.link, links))
                if name is not None and name not in names.known
            ]
            try:
                legs(flow, () if faults else path, by_name)
            except BrokenPathError as error:
                faults.append(str(error))
            yield from (Problem(f"path {number}, {fault}", "flows", row, flow.name, "paths") for fault in faults)


def _unknown_profiles(tables: Tables) -> Iterator[Problem]:
    profiles = _KnownNames(tables.get("profiles", ()), "profile", "Add it to the profiles, or correct the name.")
    used = _column(tables["flows"], "profile")
    if not profiles.known.issuperset(set(used) - {None}):
        for row, (name, profile) in enumerate(zip(_column(tables["flows"], "name"), used, strict=True), 1):
            if profile is not None and profile not in profiles.known:
                yield Problem(profiles.unknown_name_message(profile), "flows", row, name, "profile")


def _series_lengths(tables: Tables) -> list[int | None]:
    return [len(values) if values else None for values in _column(tables.get("profiles", ()), "values", list | tuple)]


def _unequal_series(tables: Tables) -> Iterator[Problem]:
    lengths = _series_lengths(tables)
    names = _column(tables.get("profiles", ()), "name")
    for usual, _ in Counter(filter(None, lengths)).most_common(1):
        for row, (name, length) in enumerate(zip(names, lengths, strict=True), 1):
            if length not in (None, usual):
                message = f"there are {length:,}, but {names[lengths.index(usual)]!r} has {usual:,}. Give each as many."
                yield Problem(message, "profiles", row, name, "values")


def _reverse_fields_on_one_way_links(links: Sequence[Any]) -> Iterator[Problem]:
    names = _column(links, "name")
    duplex = _column(links, "duplex", bool)
    for field in ("reverse_capacity", "reverse_metric"):
        for index, value in enumerate(_column(links, field, int | float)):
            if value is not None and duplex[index] is False:
                message = "a one-way link has no reverse direction. Remove this value, or make the link duplex."
                yield Problem(message, "links", index + 1, names[index], field)


def _extreme_metric_ratio(links: Sequence[Any]) -> Iterator[Problem]:
    columns = {
        "metric": [1.0 if metric is None else metric for metric in _column(links, "metric", int | float)],
        "reverse_metric": _column(links, "reverse_metric", int | float),
    }
    usable = [
        (metric, index, field)
        for field, metrics in columns.items()
        for index, metric in enumerate(metrics)
        if metric is not None and 0 < metric < 1e300
    ]
    if usable:
        smallest, index, field = min(usable)
        largest = max(usable)[0]
        if largest > smallest * MAX_METRIC_RATIO:
            message = f"{smallest:g} is over 1e12 times below the largest metric, {largest:g}. Bring them closer."
            yield Problem(message, "links", index + 1, _column(links, "name")[index], field)
