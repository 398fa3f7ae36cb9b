"""GML as the Topology Zoo writes it. NetworkX refuses its undeclared parallel edges, repeated labels and accents."""

import html
import re
from typing import Any

from fave_core.errors import InputError, require
from fave_core.formats.readers.file_format import FileFormat, TextFile
from fave_core.formats.readers.graphs import Edge, Graph, drawn_edge, drop_group_boxes, graph_grids
from fave_core.formats.readers.grid import Grid, require_within_limit
from fave_core.formats.report import Report
from fave_core.formats.values.quantities import quoted
from fave_core.formats.values.words import yes_or_no

Block = list[tuple[str, Any]]  # keys may repeat; a value is text or a block
MAX_NESTING_DEPTH = 50  # Real files nest a few levels deep; this keeps recursion within bounds.
_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")
_LIMITED = {"node": "nodes", "edge": "links"}
# NetworkX writes the first before a list of one item, and the others for an empty list.
_LIST_MARKERS = ("_networkx_list_start", "[]", "()")
_DRAWING_BLOCKS = ("graphics", "LabelGraphics", "edgeAnchor")


def is_gml(file: TextFile) -> bool:
    return file.has_line(r"(?i:graph)\s*\[")


def read_gml(file: TextFile, report: Report) -> list[Grid]:
    name = file.name
    document = _parse(name, file.text)
    graphs = [value for key, value in document if key.lower() == "graph" and isinstance(value, list)]
    require(len(graphs) == 1, f"{name} holds {len(graphs)} graphs. Give a file with one.")
    is_drawing = ("Creator", "yFiles") in document
    graph = Graph(_attributes([pair for pair in graphs[0] if isinstance(pair[1], str)]))
    boxes = set()
    for key, block in (pair for pair in graphs[0] if isinstance(pair[1], list)):
        attributes = _attributes(block)
        if key.lower() == "node":
            graph.nodes.append((attributes.get("id"), attributes))
            if attributes.pop("isGroup", None) == "1":
                boxes.add(attributes.get("id"))
        elif key.lower() == "edge":
            directed = bool(yes_or_no(str(attributes.pop("directed", graph.attributes.get("directed")))))
            edge = Edge(attributes.get("source"), attributes.get("target"), attributes, directed)
            graph.edges.append(_with_arrows(edge, _nested(block, "graphics")) if is_drawing else edge)
        else:
            report.warn(f"{name}: blocks other than nodes and edges were left out", quoted(key))
    drop_group_boxes(name, graph, boxes, report)
    return graph_grids(name, "GML", graph, report)


def _with_arrows(edge: Edge, graphics: dict[str, str]) -> Edge:
    source_arrow = graphics.get("sourceArrow", "none") != "none" or graphics.get("arrow") in ("first", "both")
    target_arrow = graphics.get("targetArrow", "none") != "none" or graphics.get("arrow") in ("last", "both")
    return drawn_edge(edge, source_arrow=source_arrow, target_arrow=target_arrow)


def _nested(block: Block, wanted: str) -> dict[str, str]:
    pairs = (pair for key, value in block if key == wanted and isinstance(value, list) for pair in value)
    return {key: value for key, value in pairs if isinstance(value, str)}


def _attributes(block: Block) -> dict[str, Any]:
    """A key that repeats is a list, as NetworkX writes one."""
    values: dict[str, dict[str, None]] = {}
    nested: dict[str, Block] = {}
    for key, value in block:
        if isinstance(value, str) and value not in _LIST_MARKERS:
            values.setdefault(key, {})[value] = None
        elif isinstance(value, list) and key not in _DRAWING_BLOCKS:
            nested.setdefault(key, []).extend(value)
    place = {key: value for key, value in _nested(block, "graphics").items() if key in ("x", "y")}
    inner = {key: _attributes(value) for key, value in nested.items() if key not in ("id", "source", "target")}
    return place | inner | {key: ";".join(items) for key, items in values.items()}


def _parse(name: str, text: str) -> Block:
    open_blocks: list[Block] = [[]]
    key = None
    counts = dict.fromkeys(_LIMITED, 0)
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(open_blocks) > 1:
            open_blocks.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is not None and token == "[" and len(open_blocks) < MAX_NESTING_DEPTH:
            if key in counts:
                counts[key] += 1
                require_within_limit(name, _LIMITED[key], counts[key])
            block: Block = []
            open_blocks[-1].append((key, block))
            open_blocks.append(block)
            key = None
        elif key is not None and token not in '[]"':
            open_blocks[-1].append((key, _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))))
            key = None
        else:
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(f"{name}, line {line}: {quoted(token)} is out of place in GML. Check brackets and quotes.")
    require(len(open_blocks) == 1 and key is None, f"{name} ends inside a bracket. If it was cut off, copy it again.")
    return open_blocks[0]


FORMAT = FileFormat("GML", is_gml, read_gml)
