"""GraphML, also as yEd draws it."""

from typing import Any
from xml.etree.ElementTree import Element

from fave_core.errors import require
from fave_core.formats.readers.file_format import FileFormat, TextFile
from fave_core.formats.readers.graphs import Edge, Graph, drawn_edge, drop_group_boxes, graph_grids
from fave_core.formats.readers.grid import Grid
from fave_core.formats.report import Report
from fave_core.formats.values.words import yes_or_no


def is_graphml(file: TextFile) -> bool:
    return file.is_markup and file.xml.tag == "graphml"


def read_graphml(file: TextFile, report: Report) -> list[Grid]:
    name = file.name
    root = file.xml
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

    graph = Graph(attributes(tops[0]))
    nodes = list(tops[0].iter("node"))
    graph.nodes = [(node.get("id"), attributes(node)) for node in nodes]
    for part in tops[0].iter("graph"):
        by_default = "true" if part.get("edgedefault", tops[0].get("edgedefault")) == "directed" else "false"
        for line in part.findall("edge"):
            directed = bool(yes_or_no(line.get("directed", by_default)))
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


FORMAT = FileFormat("GraphML", is_graphml, read_graphml)
