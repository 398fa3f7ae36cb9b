"""Graphs with attributes, which GML, GraphML and NetworkX all hold, as grids of nodes and links."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, NamedTuple

from fave_core.errors import require
from fave_core.formats.grid import Grid, Line, headed, require_within_limit
from fave_core.formats.quantities import quoted, rate_unit
from fave_core.formats.report import Report
from fave_core.formats.text import Namer, clean_name
from fave_core.model.scenario import CHOICES, TEXT_SETTINGS

Attributes = Mapping[str, Any]
MOST_ATTRIBUTES = 500
_NAME_KEYS = ("name", "label", "Name", "Label")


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


def graph_grids(file: str, format: str, graph: Graph, report: Report, *, labelled: bool = True) -> list[Grid]:
    """Nodes go by their labels if `labelled`, and otherwise by their ids."""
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
    directed = [edge.directed for edge in graph.edges]
    if any(directed) and not all(directed):
        links = [{"duplex": not one_way} | link for link, one_way in zip(links, directed, strict=True)]
    stated = _settings(graph.attributes)
    title = stated.get("name") or cell(graph.attributes.get("Network") or graph.attributes.get("label"))
    return [
        Grid(file=file, part="nodes", format=format, kind="nodes", line_word="node", lines=_lines(file, nodes, "name")),
        Grid(
            file=file,
            part="links",
            format=format,
            kind="links",
            line_word="edge",
            lines=_lines(file, links, "name", "source", "target"),
            directions="one-way" if any(directed) else "duplex",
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
    if isinstance(value, list | set) and not any(isinstance(item, list | dict) for item in value):
        return ";".join(map(str, value))
    text = "..." if isinstance(value, list | dict) else str(value)
    return text if text.isascii() else text.encode(errors="replace").decode()


def are_degrees(points: Sequence[tuple[float, float]]) -> bool:
    """Whether pairs look like longitude and latitude. A drawing is out of range, or in whole pixels."""
    return all(abs(x) <= 180 and abs(y) <= 90 for x, y in points) and any(x % 1 or y % 1 for x, y in points)


def _settings(attributes: Attributes) -> dict[str, str]:
    """Another program may mean something else by 'routing' or 'unit'."""
    stated = {key: cell(attributes[key]) for key in (*TEXT_SETTINGS, *CHOICES) if key in attributes}
    if "parallel_links" not in stated and not rate_unit(stated.get("unit", "")):
        stated.pop("unit", None)
    return {key: value for key, value in stated.items() if value in CHOICES.get(key, [value])}


def _edge_name(attributes: Attributes) -> str:
    """An id such as e12 says less than the name that the link would get from its ends."""
    given = cell(attributes.get("id"))
    return cell(attributes.get("name")) or ("" if re.fullmatch(r"e?\d+", given) else given)


def _others(attributes: Attributes, *used: str) -> dict[str, Any]:
    renamed = {"LinkSpeedRaw": "LinkSpeedRaw (bit/s)"}  # The Zoo's unit is stated only in its documentation.
    return {renamed.get(key, cell(key)): value for key, value in attributes.items() if key not in used}


def _lines(file: str, rows: Sequence[Attributes], *first: str) -> list[Line]:
    headings = list(dict.fromkeys([*first, *(key for row in rows for key in row)]))
    require(len(headings) <= MOST_ATTRIBUTES, f"{file} is past the limit of {MOST_ATTRIBUTES} attributes. Remove some.")
    return headed(headings, ((number, [cell(row.get(key)) for key in headings]) for number, row in enumerate(rows, 1)))
