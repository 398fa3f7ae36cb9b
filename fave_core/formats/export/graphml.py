"""Writes GraphML."""

import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from fave_core.model.document import rows_to_dicts
from fave_core.model.scenario import CHOICES, TEXT_SETTINGS, Scenario

NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_TYPES = {str: "string", float: "double", bool: "boolean"}
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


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
