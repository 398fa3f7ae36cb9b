"""GraphML, read and written."""

import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from fave_core.errors import require
from fave_core.formats.grid import Grid
from fave_core.formats.readers.file_format import FileFormat, TextFile
from fave_core.formats.readers.graphs import Edge, Graph, drawn_edge, drop_group_boxes, graph_grids
from fave_core.formats.report import Report
from fave_core.model.document import rows_to_dicts
from fave_core.model.scenario import CHOICES, TEXT_SETTINGS, Scenario

NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_TYPES = {str: "string", float: "double", bool: "boolean"}
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def is_graphml(file: TextFile) -> bool:
    return file.is_markup and file.xml.tag == "graphml"


def read_graphml(file: TextFile, report: Report) -> list[Grid]:
    name, root = file.name, file.xml
    tops = root.findall("graph")
    require(len(tops) == 1, f"{name} holds {len(tops)} graphs. Give a file with one.")
    keys = {key.get("id", ""): key.get("attr.name", key.get("id", "")) for key in root.findall("key")}
    defaults = [
        (keys[key.get("id", "")], key.get("for", "all"), key.findtext("default", ""))
        for key in root.findall("key[default]")
    ]
    drawn_keys = {key.get("id") for key in root.findall("key") if key.get("yfiles.type")}

    def attributes(element: Element) -> dict[str, Any]:
        given: dict[str, Any] = {}
        for data in element.findall("data"):
            field = keys.get(data.get("key", ""), data.get("key", ""))
            if not len(data):
                text = (data.text or "").strip()
                given[field] = f"{given[field]};{text}" if given.get(field, text) != text else text
            elif labels := [label for tag in ("NodeLabel", "EdgeLabel") for label in data.iter(tag)]:  # as in yEd
                given.setdefault("label", next(filter(None, ((label.text or "").strip() for label in labels)), ""))
            elif data.get("key") not in drawn_keys:
                given[field] = ";".join(filter(None, map(str.strip, data.itertext())))
        return {field: text for field, owner, text in defaults if owner in ("all", element.tag)} | given

    graph, nodes = Graph(attributes(tops[0])), list(tops[0].iter("node"))
    graph.nodes = [(node.get("id"), attributes(node)) for node in nodes]
    for part in tops[0].iter("graph"):
        by_default = "true" if part.get("edgedefault", tops[0].get("edgedefault")) == "directed" else "false"
        for line in part.findall("edge"):
            directed = line.get("directed", by_default).lower() in ("true", "1")
            edge = Edge(line.get("source"), line.get("target"), {"id": line.get("id")} | attributes(line), directed)
            if (arrows := line.find("data//Arrows")) is not None:
                source_arrow, target_arrow = (arrows.get(end, "none") != "none" for end in ("source", "target"))
                edge = drawn_edge(edge, source_arrow=source_arrow, target_arrow=target_arrow)
            graph.edges.append(edge)
    boxes = {node.get("id") for node in nodes if node.get("yfiles.foldertype") or node.find("graph") is not None}
    drop_group_boxes(name, graph, boxes, report)
    if tops[0].find(".//hyperedge") is not None:
        report.warn(f"{name}: hyperedges are not modelled, and were left out.")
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
        # GraphML has no null, so an unlimited capacity is written as infinity.
        describe(edge, link | {"capacity": link["capacity"] or float("inf")})
    root.append(graph)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def _xml_text(value: str | float | bool) -> str:
    if isinstance(value, str):
        return _NOT_IN_XML.sub("\ufffd", value)
    return "Infinity" if value == float("inf") else repr(value).lower()


FORMAT = FileFormat("GraphML", is_graphml, read_graphml)
