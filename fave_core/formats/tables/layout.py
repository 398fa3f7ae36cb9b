"""Finds the headings below a table's titles, and infers from them what kind of table it is."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from fave_core.formats.readers.grid import Line, MergedRange
from fave_core.formats.values.columns import (
    CLOCK_HEADINGS,
    FLOW_NAMES,
    LINK_NAMES,
    MAX_MAPPED_COLUMNS,
    MAX_TITLE_ROWS,
    PROFILES_CORNER,
    Kind,
    hinted_kind,
    is_unit,
    known_headings,
    map_columns,
    parse_heading,
)
from fave_core.formats.values.names import clean_name
from fave_core.formats.values.quantities import possible_marks

ARROW = re.compile(r"\s*(?:-+>|=+>|>|→)\s*|[ _]to[ _]")
PAIR_SEPARATOR = re.compile(r"\s*[-_–|:/]\s*")
_LINK_ONLY_FIELDS = {"failure_probability", "mtbf", "mttr", "metric", "duplex", "one_way", "length_km", "risk_groups"}
_CUSTOMERS = ("customer", "customername", "client", "prospect")
_SERVICE_TERMS = {"mttr", "duplex", "one_way", "length_km"}  # Of those, these are in lists of sold services too.
_NODE_ONLY_FIELDS = {"site", "transit", "no_transit", "router_id", "system_id"}
_MEMBERS = ("links", "members", "memberlinks", "linknames", "linkids", "circuits")
_FAILURE = {"failure_probability", "availability", "mtbf"}


class Layout(NamedTuple):
    """`row` is the index of the headings, or -1 for none. `has_ends` marks what may be either links or flows."""

    row: int
    kind: Kind | None
    has_ends: bool = False


def find_layout(head: Sequence[Line], name: str) -> Layout:
    """`head` is the first rows that are not empty; `name` is the file's or the sheet's."""
    rows = [cells for _, cells in head]
    if rows and rows[0][0].strip().lower() == PROFILES_CORNER:
        return Layout(-1, "profiles")
    candidates = range(min(len(rows), MAX_TITLE_ROWS))
    # A title can hold a known word or two, so the row with most of them comes first.
    for row in sorted(candidates, key=lambda row: -known_headings(rows[row])):
        titles = " ".join(cell for cells in rows[:row] for cell in cells)
        if known_headings(rows[row]) and not _is_matrix(rows[row], rows[row + 1 :]):
            layout = _by_headings(row, rows[row], hinted_kind(name) or hinted_kind(titles))
            if layout.kind or layout.has_ends:
                return layout
    for row in candidates:
        if _is_matrix(rows[row], rows[row + 1 :]):
            return Layout(row, "matrix")
        if _is_wide_series(rows[row], rows[row + 1 :]):
            return Layout(row, "series")
    widest = max(map(_filled, rows), default=0)
    row = next((row for row in candidates if 2 * _filled(rows[row]) > widest), 0)
    is_data = not rows or (not known_headings(rows[row]) and any(map(possible_marks, rows[row])))
    return Layout(-1 if is_data else row, None)


def _filled(cells: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _by_headings(row: int, headings: Sequence[str], hint: Kind | None) -> Layout:
    def keys(kind: Kind) -> dict[str, str]:
        return {name: parse_heading(headings[column]).key for name, column in map_columns(kind, headings, {}).items()}

    links = keys("links")
    flows = keys("flows")
    nodes = keys("nodes")
    groups = keys("risk_groups")
    has_customers = any(parse_heading(heading).key in _CUSTOMERS for heading in headings[:MAX_MAPPED_COLUMNS])
    if len(keys("settings")) == 2:
        return Layout(row, "settings")
    if "source" in links and "target" in links:
        kind = _links_or_flows(links, flows, hint, has_customers)
        if kind == "links" and _has_only_traffic(headings, links, hint):
            return Layout(row, "flows", has_ends=True)  # The user is asked for the demand's column.
        time = keys("series").get("time")
        # A list of orders has dates too, but seldom in front.
        is_plain = time == parse_heading(headings[0]).key and set(flows) <= {"source", "target", "demand", "unit"}
        if kind != "links" and "demand" in flows and (time in CLOCK_HEADINGS or is_plain):
            return Layout(row, "series")
        return Layout(row, kind, has_ends=True)
    if "source" in links or "target" in links:
        kind = _links_or_flows(links, flows, hint, has_customers)
        if kind and len(links if kind == "links" else flows) > 1 and not {"latitude", "x"} & set(nodes):
            return Layout(row, kind)  # The user is asked for the other end's column.
    if "name" in nodes and {"latitude", "longitude", "x", "y"} & set(nodes):
        return Layout(row, "nodes")
    if "capacity" in links:
        return Layout(row, None)
    says_groups = hint == "risk_groups" or groups.get("name") not in ("name", "id") or groups.get("links") in _MEMBERS
    if "name" in groups and says_groups and ("links" in groups or _FAILURE & set(groups)):
        return Layout(row, "risk_groups")
    says_nodes = hint is None and nodes.get("name") not in ("name", "id", "label", "city")
    says_nodes &= len(nodes) > 1 or _filled(headings) == 1
    if "name" in nodes and (hint == "nodes" or says_nodes or (hint is None and _NODE_ONLY_FIELDS & set(nodes))):
        return Layout(row, "nodes")
    return Layout(row, None)


def _has_only_traffic(headings: Sequence[str], links: dict[str, str], hint: Kind | None) -> bool:
    """Columns such as 'Demand 2026' or 'Traffic in', and no sign of links."""
    keys = (parse_heading(heading).key for heading in headings[:MAX_MAPPED_COLUMNS])
    has_signs = hint == "links" or links.get("name") in LINK_NAMES.split()
    has_signs |= bool({"capacity", *_LINK_ONLY_FIELDS} & set(links))
    return not has_signs and any(key.startswith(("demand", "traffic", "forecast")) for key in keys)


def _links_or_flows(
    links: dict[str, str], flows: dict[str, str], hint: Kind | None, has_customers: bool
) -> Kind | None:
    """By the headings that only one of them has. A sold service may be called a circuit, or have a capacity."""
    hint = hint if hint in ("links", "flows") else None
    as_flows = "demand" in flows and flows["demand"] != links.get("capacity") and "capacity" not in links
    as_flows |= flows.get("availability_target") not in (None, links.get("availability"))
    as_flows |= flows.get("max_latency_ms") not in (None, links.get("latency_ms"))
    as_flows |= bool({"fallback", "backup_path", "max_loss"} & set(flows)) or {"path", "revenue"} <= set(flows)
    as_links = bool(_LINK_ONLY_FIELDS & set(links)) and links.get("metric") != "cost"
    named_as_flows = flows.get("name") in (*FLOW_NAMES.split(), "service", *_CUSTOMERS)
    may_be_sold = (named_as_flows or has_customers) and _LINK_ONLY_FIELDS & set(links) <= _SERVICE_TERMS
    if as_links and not as_flows and may_be_sold:
        return hint  # Read as links, each customer would get a circuit of their own.
    if as_links != as_flows:
        return "links" if as_links else "flows"
    # No heading is decisive, so weaker signs count: what the rows are called, then the file's name.
    as_flows = named_as_flows or "priority" in flows or flows.get("demand") == "demand"
    as_links = links.get("name") in LINK_NAMES.split() or "cap" in links.get("capacity", "") or "metric" in links
    if "demand" not in flows and not as_flows:
        return "links"
    if as_links == as_flows:
        return hint
    leaning: Kind = "links" if as_links else "flows"
    return leaning if hint in (None, leaning) else None


def side_column(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> int:
    """The column of a matrix that names the sources: the first that is filled, unless another has the top's names."""
    first = min((next(at for at, cell in enumerate(cells) if cell.strip()) for cells in rows), default=0)
    top = {clean_name(cell).casefold() for cell in headings if not possible_marks(cell)} - {""}

    def shared(column: int) -> int:
        return len(top & {clean_name(cells[column]).casefold() for cells in rows if column < len(cells)})

    return max((first, first + 1, max(len(headings) - 1, 0)), key=shared)


def _is_matrix(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """The nodes along the top are those down the side, or the corner says 'from/to'."""
    first = side_column(headings, rows)
    side = {clean_name(cells[first]).casefold() for cells in rows if first < len(cells)} - {""}
    top = {clean_name(cell).casefold() for cell in headings} - {""}
    body = [cell for cells in rows[:20] for at, cell in enumerate(cells[:50]) if at != first and cell.strip(" -–xX")]
    if len(top) < 2 or 3 * sum(bool(possible_marks(cell)) for cell in body) <= len(body):
        return False
    corner = headings[first].strip().lower() if first < len(headings) else ""
    if re.match(r"(from|to|source|src|dest\w*|dst|origin)\s*[/\\]\s*\w+", corner):
        return True
    shared = len(side & top)
    return shared >= 1 + bool(corner) and 2 * shared >= min(len(side), len(top)) and known_headings(headings) < 3


def _is_wide_series(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """A column for each pair of nodes."""
    pairs = sum(bool(ARROW.search(heading)) for heading in headings)
    timed = "time" in map_columns("series", headings[:3], {})
    has_rates = any(possible_marks(cell) for cells in rows[:5] for cell in cells[1:] or cells)
    if not has_rates or 2 * _filled(headings) < _filled(rows[0]):
        return False
    joined = sum(bool(PAIR_SEPARATOR.search(heading)) for heading in headings)
    return 2 * pairs >= _filled(headings) or (timed and 3 * max(pairs, joined) >= _filled(headings))


def with_merged_values(lines: Iterable[Line], merged: Sequence[MergedRange]) -> Iterator[Line]:
    """Copies a merged value down its rows. Only numbers are copied across: text that spans columns is a title."""
    waiting = sorted(merged, key=lambda area: area.rows.start, reverse=True)
    active: list[tuple[MergedRange, str]] = []
    for number, cells in lines:
        while waiting and waiting[-1].rows.start <= number:
            area = waiting.pop()
            if area.rows.start == number and area.columns.start < len(cells) and cells[area.columns.start].strip():
                active.append((area, cells[area.columns.start]))
        active = [(area, value) for area, value in active if number in area.rows]
        filled = list(cells)
        for area, value in active:
            is_figure = possible_marks(value) and any(map(str.strip, cells[: area.columns.start]))
            columns = area.columns[: 1000 if is_figure else 1]
            filled += [""] * (columns.stop - len(filled))
            filled[columns.start : columns.stop] = [value] * len(columns)
        yield number, filled


def with_joined_headings(head: list[Line], merged: Sequence[MergedRange]) -> list[Line]:
    """Headings in two rows, such as "Metric" merged over "A-Z" and "Z-A", become one row."""
    for at, ((number, upper), (next_number, lower)) in enumerate(pairwise(head)):
        areas = [area for area in merged if area.rows.start == number and area.columns.start < len(upper)]
        if not areas or next_number != number + 1 or any(possible_marks(cell) for cell in (*upper, *lower)):
            continue
        spread = [*upper, *[""] * (len(lower) - len(upper))]
        for area in areas:
            for column in area.columns[: len(spread) - area.columns.start]:
                spread[column] = upper[area.columns.start]
        joined = [_joined(above.strip(), below.strip()) for above, below in zip_longest(spread, lower, fillvalue="")]
        is_title = sum(bool(cell.strip()) for cell in upper) == 1
        least = max(2, known_headings(upper), known_headings(lower) + is_title)
        if known_headings(joined) >= least:
            return [*head[:at], (next_number, joined), *head[at + 2 :]]
        if known_headings(upper) > 2:
            break  # These are the headings, and what follows is data.
    return head


def _joined(above: str, below: str) -> str:
    if above == below or not (above and below):
        return above or below
    if is_unit(above):
        return f"{below} ({above})"
    both = f"{above} {below}"
    return below if known_headings([below]) and not known_headings([both]) else both
