"""NetworkX's graphs, their node-link JSON, and the catalogue's entries, which are in that form."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from fave_core.errors import InputError, require
from fave_core.formats.catalogue import CatalogueEntry
from fave_core.formats.grid import Grid, headed
from fave_core.formats.quantities import quoted
from fave_core.formats.readers.graphs import Edge, Graph, are_degrees, cell, graph_grids, node_names
from fave_core.formats.report import Report


def is_node_link(document: object) -> bool:
    if not isinstance(document, dict) or "format" in document or "flows" in document:
        return False
    return isinstance(document.get("nodes"), list) and ("edges" in document or "links" in document)


def read_node_link(name: str, document: dict[str, Any], report: Report, format: str = "Node-link JSON") -> list[Grid]:
    nodes, edges = document["nodes"], document["edges" if "edges" in document else "links"]
    for what, rows in (("nodes", nodes), ("edges", edges)):
        fits = isinstance(rows, list) and all(isinstance(row, dict) for row in rows)
        require(fits, f"{name}: its {what} must be a list of objects. Write it with networkx.node_link_data.")
    attributes = document.get("graph")
    graph = Graph(attributes if isinstance(attributes, dict) else {})
    # D3 and early NetworkX give nodes no id, and refer to them by their name or their place in the list.
    by_name = any(isinstance(edge.get("source"), str) for edge in edges)
    graph.nodes = [
        (cell(node.get("id", node.get("name") if by_name else place)), node) for place, node in enumerate(nodes)
    ]
    directed = document.get("directed") is True
    graph.edges = [Edge(cell(edge.get("source")), cell(edge.get("target")), edge, directed) for edge in edges]
    return _grids(name, format, graph, report)


def read_networkx(source: Any, report: Report) -> list[Grid]:
    if not all(hasattr(source, method) for method in ("nodes", "edges", "is_directed")):
        raise InputError(f"Cannot import a {type(source).__name__}. Give paths of files, or a NetworkX graph.")
    edges = [Edge(a, b, attributes, source.is_directed()) for a, b, attributes in source.edges(data=True)]
    return _grids("The graph", "NetworkX graph", Graph(source.graph, list(source.nodes(data=True)), edges), report)


def read_catalogue_entry(entry: CatalogueEntry, report: Report) -> list[Grid]:
    document = entry.document()
    document["graph"] |= {"name": entry.name, "description": entry.credit}
    # Where the nodes are placed in a drawing, the lengths are not kilometres.
    kept = ("source", "target", "dist") if _are_places(document["graph"], document["nodes"]) else ("source", "target")
    document["edges"] = [
        {"length (km)" if key == "dist" else key: edge[key] for key in kept} for edge in document["edges"]
    ]
    report.notice(entry.credit)
    return read_node_link(entry.key, document, report, "Catalogue")


def _grids(name: str, format: str, graph: Graph, report: Report) -> list[Grid]:
    geographic = _are_places(graph.attributes, [attributes for _, attributes in graph.nodes])
    graph.nodes = [(key, _with_position(attributes, geographic)) for key, attributes in graph.nodes]
    labelled = all(cell(key).isdigit() for key, _ in graph.nodes)
    grids = graph_grids(name, format, graph, report, labelled=labelled)
    if demands := graph.attributes.get("demands"):
        named = {cell(key): node for key, node in node_names(name, graph, Report(), labelled=labelled).items()}
        lines = headed(["source", "target", "demand"], enumerate(_demand_rows(name, demands, named), 1))
        grids.append(Grid(file=name, part="demands", format=format, kind="flows", line_word="demand", lines=lines))
    return grids


def _demand_rows(name: str, demands: object, named: Mapping[str, str]) -> list[list[str]]:
    if not isinstance(demands, dict) or not all(isinstance(row, dict) for row in demands.values()):
        raise InputError(f"{name}: its demands must be in the form {{source: {{target: rate}}}}. Mend or remove them.")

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


def _are_places(graph: Mapping[str, Any], nodes: list[Any]) -> bool:
    """`pos` is a drawing's, except in TopoHub's graphs, which carry `stats`."""
    return "stats" in graph and are_degrees([point for node in nodes if (point := _position(node))])


def _with_position(attributes: Mapping[str, Any], geographic: bool) -> Mapping[str, Any]:
    if not (point := _position(attributes)):
        return attributes
    place = {"longitude": point[0], "latitude": point[1]} if geographic else {"x": point[0], "y": 0 - point[1]}
    return place | {key: value for key, value in attributes.items() if key != "pos"}
