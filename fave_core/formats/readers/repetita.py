"""REPETITA's .graph and .demands files: kbit/s, microseconds, and nodes by their index."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

from fave_core.errors import InputError, require
from fave_core.formats.options import ImportOptions
from fave_core.formats.readers.file_format import MultiFileFormat, TextFile
from fave_core.formats.readers.graphs import Graph, are_degrees, node_names
from fave_core.formats.readers.grid import IGP_ROUTING, Grid, Line, require_within_limit, with_headings
from fave_core.formats.report import Report
from fave_core.formats.values.quantities import quoted

_START = re.compile(r"[ \t]*(NODES|EDGES|DEMANDS)[ \t]+([0-9]{1,12})[ \t]*$", re.MULTILINE)
_SECTIONS = {
    "NODES": ("nodes", "label x y"),
    "EDGES": ("links", "label src dest weight bw delay"),
    "DEMANDS": ("flows", "label src dest bw"),
}


def is_repetita(file: TextFile) -> bool:
    return bool(_START.search(file.head)) and file.has_line(r"label\s+(x|src)\s")


def read_repetita(files: Sequence[TextFile], options: ImportOptions, report: Report) -> list[Grid]:
    """Demands refer to the graph's nodes by index, so the files are read together."""
    parsed = {each.name: _sections(each.name, each.text) for each in files}
    graphs = [name for name, sections in parsed.items() if "NODES" in sections]
    require(bool(graphs), f"{files[0].name} gives nodes by their index. Import it together with its .graph file.")
    require(len(graphs) == 1, f"There are {len(graphs)} REPETITA graphs. Import one at a time.")
    file = graphs[0]
    nodes = parsed[graphs[0]]["NODES"]
    require("EDGES" in parsed[file], f"{file} has no EDGES section. If it was cut off, copy it again.")
    labels = Graph({}, [(str(index), {"label": cells[0]}) for index, (_, cells) in enumerate(nodes)])
    named = node_names(file, labels, report, labelled=True)
    common = Grid(file=file, format="REPETITA", unit="kbit/s", lines=())
    links = with_headings(
        ["name", "source", "target", "metric", "capacity", "latency (us)"],
        _with_ends(file, parsed[file]["EDGES"], named),
    )
    settings = {"name": PurePath(file).stem, **IGP_ROUTING}
    report.notice(f"{file}: as in REPETITA, routing is ECMP and parallel links are separate next hops.")
    grids = [
        replace(common, part="nodes", kind="nodes", lines=_node_lines(file, nodes, list(named.values()), report)),
        replace(common, part="links", kind="links", lines=links, directions="paired", settings=settings),
    ]
    for name, sections in parsed.items():
        if "DEMANDS" in sections:
            lines = with_headings(["name", "source", "target", "demand"], _with_ends(name, sections["DEMANDS"], named))
            grids.append(replace(common, file=name, part="demands", kind="flows", lines=lines))
    return grids


def _sections(name: str, text: str) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = {}
    announced = {}
    current = ""
    for number, found in enumerate(re.finditer(r"[^\n]*\n?", text), 1):
        cells = found[0].split()
        if not cells or cells[0].startswith("#"):
            continue
        if start := _START.match(found[0]):
            current = start[1]
            require(current not in sections, f"{name}, line {number}: a second {current} section. Keep one.")
            sections[current] = []
            announced[current] = int(start[2])
            require_within_limit(name, _SECTIONS[current][0], announced[current])
            continue
        form = _SECTIONS[current][1] if current else "NODES count"
        if not current or len(cells) != len(form.split()):
            raise InputError(f"{name}, line {number}: {quoted(found[0])} is not understood. Write it as: {form}")
        if cells != form.split():
            sections[current].append((number, cells))
            require_within_limit(name, _SECTIONS[current][0], len(sections[current]))
    for section, lines in sections.items():
        message = f"{name} announces {announced[section]:,} {section.lower()} but has {len(lines):,}."
        require(
            len(lines) == announced[section], f"{message} If it was cut off, copy it again; else correct the count."
        )
    return sections


def _with_ends(name: str, lines: Sequence[Line], named: Mapping[str, str]) -> list[Line]:
    for number, cells in lines:
        for index in cells[1:3]:
            if index not in named:
                known = f"The graph's nodes are 0 to {len(named) - 1}"
                raise InputError(
                    f"{name}, line {number}: there is no node {quoted(index)}. {known}; is it the right one?"
                )
    return [(number, [cells[0], named[cells[1]], named[cells[2]], *cells[3:]]) for number, cells in lines]


def _node_lines(file: str, nodes: Sequence[Line], names: Sequence[str], report: Report) -> list[Line]:
    try:
        points = [(float(x), float(y)) for _, (_, x, y) in nodes]
    except ValueError as error:
        raise InputError(f"{file}: a node's x or y is not a number ({error}). Correct it.") from None
    unplaced = [quoted(name) for name, point in zip(names, points, strict=True) if point == (0, 0)]
    report.notice_any(f"{file}: nodes at 0, 0 were taken to have no coordinates", unplaced)
    rows = zip(nodes, names, points, strict=True)
    lines = [(number, [name, *cells[1:]] if any(point) else [name]) for (number, cells), name, point in rows]
    return with_headings(["name", "longitude", "latitude"] if are_degrees(points) else ["name", "x", "y"], lines)


FORMAT = MultiFileFormat("REPETITA", is_repetita, read_repetita)
