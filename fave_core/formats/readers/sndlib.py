"""SNDlib's native and XML formats, for networks and for their dynamic demand matrices."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from fave_core.errors import InputError, errors_about, require
from fave_core.formats.options import Directions
from fave_core.formats.readers.file_format import FileFormat, TextFile
from fave_core.formats.readers.graphs import are_degrees
from fave_core.formats.readers.grid import Grid, Line, require_within_limit, with_headings
from fave_core.formats.report import Report
from fave_core.formats.values.quantities import parse_number, quoted, rate_unit

_SECTION = re.compile(r"([A-Z_]+)\s*\(")
_TIME_IN_NAME = re.compile(r"(?<!\d)\d{8}(?:-\d{4})?(?!\d)")
_ENDS = r"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)\s*"
_RECORDS = {
    "NODES": (
        re.compile(r"([^\s()]+)(?:\s*\(\s*([^\s(),]+)[\s,]+([^\s(),]+)\s*\))?(?:\s*\(\s*\))*"),
        "id ( longitude latitude )",
    ),
    "LINKS": (re.compile(_ENDS + r"([^\s()]+)(?:[\s(].*)?"), "id ( source target ) capacity ..."),
    "DEMANDS": (re.compile(_ENDS + r"(\S+)\s+(\S+)(?:\s+(\S+))?"), "id ( source target ) unit demand longest_path"),
}


@dataclass
class _Instance:
    nodes: list[Line] = field(default_factory=list)  # name, x, y
    links: list[Line] = field(default_factory=list)  # name, source, target, capacity
    flows: list[Line] = field(default_factory=list)  # name, source, target, demand
    unit: str = ""
    time: str = ""
    geographic: bool | None = None
    restricts_paths: bool = False


def is_sndlib(file: TextFile) -> bool:
    return file.head.lower().startswith("?sndlib") or file.has_line(r"NODES[ \t]*\([ \t]*$")


def is_sndlib_xml(file: TextFile) -> bool:
    return file.is_markup and file.xml.tag == "network" and file.xml.find("networkStructure") is not None


def read_sndlib(file: TextFile, report: Report) -> list[Grid]:
    name = file.name
    text = file.text
    other = re.match(r"\s*\?SNDlib[^\n]{0,40}type:\s*(model|solution)", text)
    require(not other, f"{name} is an SNDlib model or solution. Give the instance's network file.")
    instance = _Instance()
    section = ""
    depth = 0
    tables = {
        "NODES": ("nodes", instance.nodes),
        "LINKS": ("links", instance.links),
        "DEMANDS": ("flows", instance.flows),
    }
    for number, found in enumerate(re.finditer(r"[^\n]*\n?", text), 1):
        line = found[0].partition("#")[0].strip()
        if not line or line.startswith("?"):
            continue
        if not section:
            if not (start := _SECTION.match(line)) or line[start.end() :].strip() not in ("", ")"):
                raise InputError(f"{name}, line {number}: {quoted(line)} is outside any section. Check the brackets.")
            section = "" if line.endswith(")") else start[1]
            depth = 0
        elif line == ")" and depth == 0:
            section = ""
        elif section in tables:
            pattern, form = _RECORDS[section]
            if not (record := pattern.fullmatch(line)):
                raise InputError(f"{name}, line {number}: {quoted(line)} is not understood. Write it as: {form}")
            cells = record.groups("")
            (table, rows) = tables[section]
            is_demand = section == "DEMANDS"
            rows.append((number, _demand(f"{name}, line {number}", cells, report) if is_demand else cells[:4]))
            require_within_limit(name, table, len(rows))
            instance.restricts_paths |= is_demand and cells[5] not in ("", "UNLIMITED")
        elif section == "META":
            key, _, value = line.partition("=")
            instance.unit = value.strip() if key.strip() == "unit" else instance.unit
            instance.time = value.strip() if key.strip() == "time" else instance.time
        else:
            if section == "ADMISSIBLE_PATHS":
                instance.restricts_paths = True
            else:
                report.warn(f"{name}: the section {section} is not modelled, and was left out.")
            depth += line.count("(") - line.count(")")
    require(not section, f"{name} ends inside its {section} section. If it was cut off, copy it again.")
    return _grids(name, "SNDlib", "line", instance, report)


def read_sndlib_xml(file: TextFile, report: Report) -> list[Grid]:
    name = file.name
    root = file.xml

    def records(path: str, *children: str) -> list[Line]:
        return [
            (number, [element.get("id", ""), *(element.findtext(child, "").strip() for child in children)])
            for number, element in enumerate(root.findall(path), 1)
        ]

    nodes = root.find("networkStructure/nodes")
    if nodes is None:
        raise InputError(f"{name} has no <networkStructure> with <nodes>. Give an SNDlib network file.")
    instance = _Instance(
        records("networkStructure/nodes/node", "coordinates/x", "coordinates/y"),
        records("networkStructure/links/link", "source", "target", "preInstalledModule/capacity"),
        [
            (number, _demand(f"{name}, demand {number}", cells, report))
            for number, cells in records("demands/demand", "source", "target", "routingUnit", "demandValue")
        ],
        root.findtext("meta/unit", "").strip(),
        root.findtext("meta/time", "").strip(),
        False if nodes.get("coordinatesType") == "pixel" else None,
        any(root.find(f".//{tag}") is not None for tag in ("admissiblePath", "maxPathLength")),
    )
    if nodes.get("coordinatesType") == "geographical" and all(
        abs(x) <= 180 and abs(y) <= 90 for x, y in _points(instance)
    ):
        instance.geographic = True
    others = [quoted(part.tag) for part in root if part.tag not in ("meta", "networkStructure", "demands")]
    report.warn_any(f"{name}: parts that are not modelled were left out", others)
    return _grids(name, "SNDlib XML", "entry", instance, report)


def _demand(place: str, cells: Sequence[str], report: Report) -> list[str]:
    """SNDlib counts a demand in routing units, so its rate is the product of the two."""
    name, source, target, routing_unit, value = cells[:5]
    with errors_about(place):
        if routing_unit and (size := parse_number(routing_unit)) != 1:
            require(size > 0, f"{quoted(routing_unit)} is no routing unit. Give a number above 0, usually 1.")
            value = repr(size * parse_number(value))
            report.notice("SNDlib demands were multiplied by their routing unit", quoted(name))
    return [name, source, target, value]


def _points(instance: _Instance) -> list[tuple[float, float]]:
    try:
        return [(float(x), float(y)) for _, (_, x, y) in instance.nodes if x and y]
    except ValueError:
        return []  # The bad cell is reported when the table is parsed.


def _grids(name: str, format: str, line_word: str, instance: _Instance, report: Report) -> list[Grid]:
    unit = rate_unit(instance.unit)
    require(bool(unit) or not instance.unit, f"{name} has the unknown unit {quoted(instance.unit)}. Use MBITPERSEC.")
    geographic = are_degrees(_points(instance)) if instance.geographic is None else instance.geographic
    if instance.restricts_paths:
        report.warn(f"{name}: admissible paths and limits on path length are not modelled, and were left out.")
    common = Grid(file=name, format=format, line_word=line_word, unit=unit, lines=())
    place = ["longitude", "latitude"] if geographic else ["x", "y"]
    grids = [replace(common, part="nodes", kind="nodes", lines=with_headings(["name", *place], instance.nodes))]
    if instance.links:
        report.notice(f"{name}: only installed capacity was read. Modules on offer and costs were left out.")
        # No installed capacity is a missing value, not a link that carries nothing.
        links = [(number, [*cells[:3], re.sub(r"^0*\.?0*$", "", cells[3])]) for number, cells in instance.links]
        # Instances with a directed model list every link from both ends.
        ends = Counter((cells[1], cells[2]) for _, cells in links)
        directions: Directions | None = "paired" if all(ends[b, a] == ends[a, b] for a, b in ends) else None
        lines = with_headings(["name", "source", "target", "capacity"], links)
        settings = {"name": PurePath(name).stem}
        grids.append(replace(common, part="links", kind="links", lines=lines, directions=directions, settings=settings))
    flows = replace(
        common,
        part="demands",
        kind="flows",
        lines=with_headings(["name", "source", "target", "demand"], instance.flows),
    )
    time = instance.time or "".join(_TIME_IN_NAME.findall(name)[-1:])
    return [*grids, replace(flows, demands="nominal" if instance.links else "snapshot", time=time)]


def combine_snapshots(grids: list[Grid], report: Report) -> list[Grid]:
    """Measured matrices take the place of a network's own demands, and several of them are one time series."""
    snapshots = [grid for grid in grids if grid.demands == "snapshot"]
    if not snapshots:
        return grids
    for grid in grids:
        if grid.demands == "nominal" and len(list(grid.lines)) > 1:
            report.warn(f"{grid.file}: its own demands were left out, since the matrix files give the traffic.")
    kept = []
    seen = set()
    files = {grid.file for grid in snapshots}
    for grid in grids:
        # Every matrix lists the same nodes again.
        content = tuple(tuple(cells) for _, cells in grid.lines) if grid.file in files and not grid.demands else None
        if not grid.demands and content not in seen:
            kept.append(grid)
        if content:
            seen.add(content)
    if len(snapshots) == 1:
        return [*kept, *snapshots]
    times = [grid.time for grid in snapshots]
    if len(set(times) - {""}) < len(times):
        times = [str(number) for number in range(len(times))]
    samples = [
        [time, source, target, demand, grid.unit or ""]
        for grid, time in zip(snapshots, times, strict=True)
        for _, (_, source, target, demand) in list(grid.lines)[1:]
    ]
    series = Grid(
        file=f"{len(snapshots):,} SNDlib matrices",
        format=snapshots[0].format,
        kind="series",
        line_word="demand",
        lines=with_headings(["time", "source", "target", "demand", "unit"], enumerate(samples, 1)),
        sample_count=len(snapshots),
    )
    return [*kept, series]


FORMAT = FileFormat("SNDlib", is_sndlib, read_sndlib)
XML_FORMAT = FileFormat("SNDlib", is_sndlib_xml, read_sndlib_xml)
