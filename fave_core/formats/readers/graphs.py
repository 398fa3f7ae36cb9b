"""Graphs with attributes, which GML, GraphML and NetworkX all hold, as grids of nodes and links."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, NamedTuple

from fave_core.errors import require
from fave_core.formats.readers.grid import Grid, Line, require_within_limit, with_headings
from fave_core.formats.report import Report
from fave_core.formats.values.columns import map_columns, may_change_verdicts
from fave_core.formats.values.names import Namer, clean_name
from fave_core.formats.values.quantities import quoted, rate_in_label, rate_unit
from fave_core.model.scenario import CHOICES, TEXT_SETTINGS

Attributes = Mapping[str, Any]
# Each attribute becomes a column of every row, so their number bounds the memory used.
MAX_ATTRIBUTES = 500
_NAME_KEYS = ("name", "label", "Name", "Label")
_LABEL_KEYS = ("LinkLabel", "label", "Label")
# What these hold belongs to the node or the edge itself.
_WRAPPERS = ("attributes", "attrs", "data", "properties")


class Edge(NamedTuple):
    source: Any
    target: Any
    attributes: Attributes
    directed: bool


@dataclass
class Graph:
    attributes: Attributes
    nodes: list[tuple[Any, Attributes]] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)


def drawn_edge(edge: Edge, *, source_arrow: bool, target_arrow: bool) -> Edge:
    """A drawing program calls every edge directed, but only a line with one arrowhead goes one way."""
    if source_arrow and not target_arrow:
        return Edge(edge.target, edge.source, edge.attributes, True)
    return edge._replace(directed=source_arrow != target_arrow)


def drop_group_boxes(file: str, graph: Graph, boxes: Collection[Any], report: Report) -> None:
    """A box around nodes is no node, unless a line ends on it."""
    ends = {end for edge in graph.edges for end in (edge.source, edge.target)}
    for key, attributes in graph.nodes:
        title = quoted(cell(attributes.get("label") or key))
        if key in boxes and key in ends:
            report.warn(f"{file}: group boxes with a link of their own became nodes, apart from those inside", title)
        elif key in boxes:
            report.notice(f"{file}: group boxes are not nodes, and were left out", title)
    graph.nodes = [node for node in graph.nodes if node[0] not in boxes or node[0] in ends]


def graph_grids(file: str, format: str, graph: Graph, report: Report, *, labelled: bool = True) -> list[Grid]:
    """Nodes are named by their labels if `labelled`, and otherwise by their ids."""
    require_within_limit(file, "nodes", len(graph.nodes))
    require_within_limit(file, "links", len(graph.edges))
    named = node_names(file, graph, report, labelled=labelled)
    nodes = [{"name": named[key]} | _others(attributes, "id", *_NAME_KEYS) for key, attributes in graph.nodes]
    links = []
    for number, edge in enumerate(graph.edges, 1):
        for end in (edge.source, edge.target):
            require(end in named, f"{file}, edge {number}: no node has the id {quoted(cell(end))}. Add or correct it.")
        link = {"name": _edge_name(edge.attributes), "source": named[edge.source], "target": named[edge.target]}
        links.append(link | _others(edge.attributes, "id", "key", *link))
    _take_capacity_from_labels(file, links, report)
    directed = [edge.directed for edge in graph.edges]
    if any(directed) and not all(directed):
        links = [{"duplex": not one_way} | link for link, one_way in zip(links, directed, strict=True)]
    stated = _settings(file, graph.attributes, report)
    is_export = "parallel_links" in stated  # FAVE wrote it, so links that mirror each other are two links.
    title = stated.get("name") or cell(graph.attributes.get("Network") or graph.attributes.get("label"))
    return [
        Grid(
            file=file,
            part="nodes",
            format=format,
            kind="nodes",
            line_word="node",
            lines=record_lines(file, nodes, "name"),
        ),
        Grid(
            file=file,
            part="links",
            format=format,
            kind="links",
            line_word="edge",
            lines=record_lines(file, links, "name", "source", "target"),
            directions="one-way" if directed and all(directed) else "duplex" if is_export else None,
            unit=rate_unit(stated.get("unit", "")),
            settings=stated | {"name": title.strip() or (PurePath(file).stem if "." in file else "")},
        ),
    ]


def node_names(file: str, graph: Graph, report: Report, *, labelled: bool) -> dict[Any, str]:
    """Each node's name by its id. Nodes that share a label stay distinct."""
    wanted: dict[Any, str] = {}
    for number, (key, attributes) in enumerate(graph.nodes, 1):
        require(key not in wanted, f"{file}, node {number}: the id {quoted(cell(key))} is repeated. Give each its own.")
        labels = (clean_name(cell(attributes.get(name))) for name in _NAME_KEYS if labelled)
        wanted[key] = next(filter(None, labels), "") or clean_name(cell(key))
        require(bool(wanted[key]), f"{file}, node {number}: it has no id or label. Give it one.")
    namer = Namer(reserved=wanted.values())
    named = {key: namer.unique(label) for key, label in wanted.items()}
    renamed = [quoted(name) for key, name in named.items() if name != wanted[key]]
    report.notice_any(f"{file}: nodes that share a label stay distinct, and were numbered", renamed)
    return named


def cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:  # The ids 1 and 1.0 are one node.
        return str(int(value))
    if isinstance(value, list | set) and not any(isinstance(item, list | dict) for item in value):
        return ";".join(map(str, value))
    text = "..." if isinstance(value, list | dict) else str(value)
    return text if text.isascii() else text.encode(errors="replace").decode()


def are_degrees(points: Sequence[tuple[float, float]]) -> bool:
    """Whether pairs look like longitude and latitude. A drawing is out of range, or in whole pixels."""
    return all(abs(x) <= 180 and abs(y) <= 90 for x, y in points) and any(x % 1 or y % 1 for x, y in points)


def _take_capacity_from_labels(file: str, links: Sequence[dict[str, Any]], report: Report) -> None:
    headings = list(dict.fromkeys(key for link in links for key in link))
    column = map_columns("links", headings, {}).get("capacity")
    heading = "capacity" if column is None else headings[column]
    for link in links:
        labels = (cell(link.get(key)) for key in _LABEL_KEYS)
        if not cell(link.get(heading)) and (rate := next(filter(None, map(rate_in_label, labels)), None)):
            link[heading] = rate
            case = f"{quoted(rate)} from {quoted(link['source'])} to {quoted(link['target'])}"
            report.warn(f"{file}: links with no capacity were given the rate in their label", case)


def _settings(file: str, attributes: Attributes, report: Report) -> dict[str, str]:
    """Another program may mean something else by 'routing' or 'unit'."""
    stated = {key: cell(attributes[key]) for key in (*TEXT_SETTINGS, *CHOICES) if key in attributes}
    if "parallel_links" not in stated and not rate_unit(stated.get("unit", "")):
        stated.pop("unit", None)
    stated = {key: value for key, value in stated.items() if value in CHOICES.get(key, [value])}
    unused = [key for key in attributes if key not in (*stated, "demands", "directed") and cell(attributes[key])]
    doubtful = [quoted(cell(key)) for key in unused if key in ("unit", *CHOICES) or may_change_verdicts(cell(key))]
    report.warn_any(f"{file}: attributes of the whole graph were not used", doubtful)
    return stated


def _edge_name(attributes: Attributes) -> str:
    """An id such as e12 says less than the name that the link would get from its ends."""
    given = cell(attributes.get("id"))
    return cell(attributes.get("name")) or ("" if re.fullmatch(r"e?\d+", given) else given)


def _others(attributes: Attributes, *used: str) -> dict[str, Any]:
    renamed = {"LinkSpeedRaw": "LinkSpeedRaw (bit/s)"}  # The Zoo's unit is stated only in its documentation.
    if "LinkSpeedRaw" in attributes:  # These repeat the same rate.
        used += ("LinkSpeed", "LinkSpeedUnits")
    kept = {renamed.get(key, key): value for key, value in flattened(attributes).items() if key not in used}
    return {key: list(value) if isinstance(value, tuple) else value for key, value in kept.items()}


def flattened(attributes: Attributes) -> dict[str, Any]:
    """Nested attributes become columns of their own, so that they are read or named like any other."""
    flat = {cell(key): value for key, value in attributes.items() if not isinstance(value, dict)}
    for key, nested in attributes.items():
        for inner, value in nested.items() if isinstance(nested, dict) else ():
            is_own = key in _WRAPPERS and inner not in flat
            flat[cell(inner) if is_own else f"{cell(key)} {cell(inner)}"] = value
    return flat


def record_lines(file: str, rows: Sequence[Attributes], *first: str) -> list[Line]:
    headings = list(dict.fromkeys([*first, *(key for row in rows for key in row)]))
    require(len(headings) <= MAX_ATTRIBUTES, f"{file} is past the limit of {MAX_ATTRIBUTES} attributes. Remove some.")
    return with_headings(
        headings, ((number, [cell(row.get(key)) for key in headings]) for number, row in enumerate(rows, 1))
    )
