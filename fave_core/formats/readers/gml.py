"""GML as the Topology Zoo writes it. NetworkX refuses its undeclared parallel edges, repeated labels and accents."""

import html
import re
from typing import Any

from fave_core.errors import InputError, require
from fave_core.formats.grid import Grid, require_within_limit
from fave_core.formats.quantities import quoted
from fave_core.formats.readers.graphs import Edge, Graph, graph_grids
from fave_core.formats.report import Report

Block = list[tuple[str, Any]]  # keys may repeat; a value is text or a block
DEEPEST = 50
_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")
_LIMITED = {"node": "nodes", "edge": "links"}


def is_gml(head: str) -> bool:
    return bool(re.search(r"^[ \t]*graph\s*\[", head, re.MULTILINE | re.IGNORECASE))


def read_gml(name: str, text: str, report: Report) -> list[Grid]:
    graphs = [value for key, value in _parse(name, text) if key.lower() == "graph" and isinstance(value, list)]
    require(len(graphs) == 1, f"{name} holds {len(graphs)} graphs. Give a file with one.")
    graph = Graph(_attributes(graphs[0]))
    for key, value in graphs[0]:
        if key.lower() in _LIMITED and isinstance(value, list):
            attributes = _attributes(value)
            if key.lower() == "node":
                graph.nodes.append((attributes.get("id"), attributes))
            else:
                directed = graph.attributes.get("directed") == "1"
                graph.edges.append(Edge(attributes.get("source"), attributes.get("target"), attributes, directed))
    return graph_grids(name, "GML", graph, report)


def _attributes(block: Block) -> dict[str, str]:
    drawn = [pair for key, value in block if key == "graphics" and isinstance(value, list) for pair in value]
    pairs = [*(pair for pair in drawn if pair[0] in ("x", "y")), *block]
    return {key: value for key, value in pairs if isinstance(value, str)}


def _parse(name: str, text: str) -> Block:
    open_blocks: list[Block] = [[]]
    key, counts = None, dict.fromkeys(_LIMITED, 0)
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(open_blocks) > 1:
            open_blocks.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is not None and token == "[" and len(open_blocks) < DEEPEST:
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
