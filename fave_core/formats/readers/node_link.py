"""JSON: scenario files, and NetworkX's node-link form. NetworkX's graphs and the catalogue's entries are read alike."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from fave_core.errors import InputError, require
from fave_core.formats.readers.catalogue import CatalogueEntry
from fave_core.formats.readers.file_format import FileFormat, TextFile
from fave_core.formats.readers.graphs import (
    Edge,
    Graph,
    are_degrees,
    cell,
    flattened,
    graph_grids,
    node_names,
    record_lines,
)
from fave_core.formats.readers.grid import Grid, with_headings
from fave_core.formats.report import Report
from fave_core.formats.values.columns import hinted_kind, map_columns
from fave_core.formats.values.quantities import quoted
from fave_core.formats.values.words import yes_or_no
from fave_core.model import document as scenario_document
from fave_core.model.scenario import Scenario

_DESCRIPTIONS = ("stats", "meta", "metadata")


def is_node_link(file: TextFile) -> bool:
    document = file.json
    if not isinstance(document, dict) or "format" in document or {"version", "flows"} <= set(document):
        return False
    return isinstance(document.get("nodes"), list) and ("edges" in document or "links" in document)


def read_node_link(name: str, document: dict[str, Any], report: Report, format: str = "Node-link JSON") -> list[Grid]:
    nodes = document["nodes"]
    edges = document["edges" if "edges" in document else "links"]
    for what, rows in (("nodes", nodes), ("edges", edges)):
        fits = isinstance(rows, list) and all(isinstance(row, dict) for row in rows)
        require(fits, f"{name}: its {what} must be a list of objects. Write it with networkx.node_link_data.")
    attributes = document.get("graph")
    rest = {key: value for key, value in document.items() if value is not nodes and value is not edges}
    graph = Graph({key: value for key, value in rest.items() if key != "graph" or not isinstance(value, dict)})
    if isinstance(attributes, dict):
        graph.attributes = {**graph.attributes, **attributes}
    # D3 and early NetworkX give nodes no id, and refer to them by their name or their place in the list.
    edges = _with_standard_ends(edges)
    by_name = any(isinstance(edge.get("source"), str) for edge in edges)
    graph.nodes = [
        (cell(node.get("id", node.get("name") if by_name else place)), node) for place, node in enumerate(nodes)
    ]
    directed = bool(yes_or_no(cell(graph.attributes.get("directed"))))
    graph.edges = [Edge(cell(edge.get("source")), cell(edge.get("target")), edge, directed) for edge in edges]
    return _grids(name, format, graph, report)


def _with_standard_ends(edges: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Other programs write `from` and `to`, or `src` and `dst`."""
    keys = list(dict.fromkeys(key for edge in edges for key in edge))
    if {"source", "target"} <= set(keys):
        return edges
    ends = {keys[at]: field for field, at in map_columns("links", keys, {}).items() if field in ("source", "target")}
    return [{ends.get(key, key): value for key, value in edge.items()} for edge in edges]


def read_networkx(source: Any, report: Report) -> list[Grid]:
    if not all(hasattr(source, method) for method in ("nodes", "edges", "is_directed")):
        raise InputError(f"Cannot import a {type(source).__name__}. Give paths of files, or a NetworkX graph.")
    edges = [Edge(a, b, attributes, source.is_directed()) for a, b, attributes in source.edges(data=True)]
    return _grids("The graph", "NetworkX graph", Graph(source.graph, list(source.nodes(data=True)), edges), report)


def read_catalogue_entry(entry: CatalogueEntry, report: Report) -> list[Grid]:
    document = entry.document()
    document["graph"] |= {"name": entry.name, "description": entry.credit}
    # Where the nodes are placed in a drawing, the lengths are not kilometres.
    kept = (
        ("source", "target", "dist") if _has_coordinates(document["graph"], document["nodes"]) else ("source", "target")
    )
    document["edges"] = [
        {"length (km)" if key == "dist" else key: edge[key] for key in kept} for edge in document["edges"]
    ]
    report.notice(entry.credit)
    return read_node_link(entry.key, document, report, "Catalogue")


def _grids(name: str, format: str, graph: Graph, report: Report) -> list[Grid]:
    geographic = _has_coordinates(graph.attributes, [attributes for _, attributes in graph.nodes])
    graph.nodes = [(key, _with_position(attributes, geographic)) for key, attributes in graph.nodes]
    labelled = all(cell(key).isdigit() for key, _ in graph.nodes)
    further = {
        cell(key): value
        for key, value in graph.attributes.items()
        if isinstance(value, list | dict) and value and key not in _DESCRIPTIONS
    }
    graph.attributes = {key: value for key, value in graph.attributes.items() if cell(key) not in further}
    grids = graph_grids(name, format, graph, report, labelled=labelled)
    named = {cell(key): node for key, node in node_names(name, graph, Report(), labelled=labelled).items()}
    for key, value in further.items():
        table = Grid(file=name, part=key, format=format, line_word="entry", unit=grids[-1].unit, lines=())
        kind = hinted_kind(key)
        if key == "demands" and isinstance(value, dict):
            lines = with_headings(["source", "target", "demand"], enumerate(_demand_rows(name, value, named), 1))
            grids.append(replace(table, kind="flows", line_word="demand", lines=lines))
        elif kind in ("flows", "risk_groups") and all(isinstance(row, dict) for row in value):
            grids.append(replace(table, kind=kind, lines=record_lines(name, _with_node_names(value, named))))
        else:
            report.warn(f"{name}: lists and objects beside the nodes and links were left out", quoted(key))
    return grids


def _with_node_names(records: Iterable[Mapping[str, Any]], named: Mapping[str, str]) -> list[dict[str, Any]]:
    """Demands refer to nodes by their ids, as edges do."""
    rows = [flattened(record) for record in records]
    headings = list(dict.fromkeys(key for row in rows for key in row))
    ends = [headings[at] for field, at in map_columns("flows", headings, {}).items() if field in ("source", "target")]
    return [row | {end: named.get(cell(row.get(end)), row.get(end)) for end in ends} for row in rows]


def _demand_rows(name: str, demands: object, named: Mapping[str, str]) -> list[list[str]]:
    if not isinstance(demands, dict) or not all(isinstance(row, dict) for row in demands.values()):
        raise InputError(f"{name}: its demands must be in the form {{source: {{target: rate}}}}. Fix or remove them.")

    def node(key: object) -> str:
        require(cell(key) in named, f"{name}: a demand has the unknown node {quoted(cell(key))}. Add or correct it.")
        return named[cell(key)]

    return [[node(a), node(b), cell(rate)] for a, row in demands.items() for b, rate in row.items()]


def _position(attributes: Mapping[str, Any]) -> tuple[float, float] | None:
    try:
        x, y = attributes["pos"]
        return (float(x), float(y)) if isinstance(x, Real) and isinstance(y, Real) else None
    except (KeyError, TypeError, ValueError, OverflowError):
        return None


def _has_coordinates(graph: Mapping[str, Any], nodes: list[Any]) -> bool:
    """`pos` is a drawing's, except in TopoHub's graphs, which carry `stats`."""
    return "stats" in graph and are_degrees([point for node in nodes if (point := _position(node))])


def _with_position(attributes: Mapping[str, Any], geographic: bool) -> Mapping[str, Any]:
    if not (point := _position(attributes)):
        return attributes
    place = {"longitude": point[0], "latitude": point[1]} if geographic else {"x": point[0], "y": 0 - point[1]}
    return place | {key: value for key, value in attributes.items() if key != "pos"}


FORMAT = FileFormat("node-link JSON", is_node_link, lambda file, report: read_node_link(file.name, file.json, report))


def is_scenario(file: TextFile) -> bool:
    """A scenario with a mistake in its header counts too, so that it gets a scenario file's error messages."""
    keys = file.json if isinstance(file.json, dict) else {}
    return keys.get("format") == scenario_document.FORMAT or {"nodes", "links"} <= set(keys)


def read_scenario(file: TextFile, report: Report) -> list[Scenario]:
    return [scenario_document.scenario_from_document(file.json, file.name)]


SCENARIO_FORMAT = FileFormat("scenario files", is_scenario, read_scenario)
