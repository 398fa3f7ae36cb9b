"""GraphML, read and written."""

import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from fave_core.errors import require
from fave_core.formats.grid import Grid
from fave_core.formats.readers.graphs import Edge, Graph, graph_grids
from fave_core.formats.report import Report
from fave_core.model.document import rows_to_dicts
from fave_core.model.scenario import CHOICES, TEXT_SETTINGS, Scenario

NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_TYPES = {str: "string", float: "double", bool: "boolean"}
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read_graphml(name: str, root: Element, report: Report) -> list[Grid]:
    tops = root.findall("graph")
    require(len(tops) == 1, f"{name} holds {len(tops)} graphs. Give a file with one.")
    keys = {key.get("id", ""): key.get("attr.name", key.get("id", "")) for key in root.findall("key")}
    defaults = [
        (keys[key.get("id", "")], key.get("for", "all"), key.findtext("default", ""))
        for key in root.findall("key[default]")
    ]

    def attributes(element: Element) -> dict[str, str]:
        found = {field: text for field, owner, text in defaults if owner in ("all", element.tag)}
        for data in element.findall("data"):
            if not len(data):
                found[keys.get(data.get("key", ""), data.get("key", ""))] = (data.text or "").strip()
            elif (label := data.findtext(".//NodeLabel")) is not None:  # as yEd keeps it
                found.setdefault("label", label)
        return found

    graph = Graph(attributes(tops[0]))
    graph.nodes = [(node.get("id"), attributes(node)) for node in tops[0].iter("node")]
    by_default = "true" if tops[0].get("edgedefault") == "directed" else "false"
    for edge in tops[0].iter("edge"):
        directed = edge.get("directed", by_default).lower() in ("true", "1")
        graph.edges.append(
            Edge(edge.get("source"), edge.get("target"), {"id": edge.get("id")} | attributes(edge), directed)
        )
    if tops[0].find(".//hyperedge") is not None:
        report.notice(f"{name}: hyperedges are not modelled, and were left out.")
    return graph_grids(name, "GraphML", graph, report)


def write_graphml(scenario: Scenario) -> bytes:
    """Nodes and links. Few programs read mixed graphs, so one with any one-way link is directed, with `duplex` set."""
    root = Element("graphml", xmlns=NAMESPACE)
    graph = Element("graph", edgedefault="undirected" if all(link.duplex for link in scenario.links) else "directed")
    declared = set()

    def describe(element: Element, values: dict[str, Any]) -> None:
        for field, value in values.items():
            if value is None:
                continue
            key = f"{element.tag}_{field}"
            if key not in declared:
                declared.add(key)
                declaration = {"id": key, "for": element.tag, "attr.name": field, "attr.type": _TYPES[type(value)]}
                SubElement(root, "key", declaration)
            SubElement(element, "data", key=key).text = _xml_text(value)

    describe(graph, {key: getattr(scenario, key) for key in (*TEXT_SETTINGS, *CHOICES)})
    ids = {
        node.name: f"n{index}" if _NOT_IN_XML.search(node.name) else node.name
        for index, node in enumerate(scenario.nodes)
    }
    for node in rows_to_dicts("nodes", scenario.nodes, defaults=True):
        describe(SubElement(graph, "node", id=ids[node["name"]]), node)
    for link in rows_to_dicts("links", scenario.links, defaults=True):
        edge = SubElement(graph, "edge", source=ids[link.pop("source")], target=ids[link.pop("target")])
        describe(edge, link | {"capacity": link["capacity"] or float("inf")})
    root.append(graph)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def _xml_text(value: str | float | bool) -> str:
    if isinstance(value, str):
        return _NOT_IN_XML.sub("\ufffd", value)
    return "Infinity" if value == float("inf") else repr(value).lower()
