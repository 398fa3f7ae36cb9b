"""pyNTM's model files: several tables in one, each under a line such as INTERFACES_TABLE."""

import re
from dataclasses import replace
from pathlib import PurePath

from fave_core.errors import require
from fave_core.formats.readers.delimited import delimited_lines
from fave_core.formats.readers.file_format import FileFormat, TextFile
from fave_core.formats.readers.grid import IGP_ROUTING, Grid, Line, require_within_limit, with_headings
from fave_core.formats.report import Report
from fave_core.formats.values.columns import Kind

_TITLE = re.compile(r"[A-Z_]+_TABLE")
# pyNTM reads columns by their position, whatever their headings. Its coordinates are a drawing's.
_TABLES: dict[str, tuple[Kind, list[str]]] = {
    "INTERFACES_TABLE": ("links", ["source", "target", "name", "metric", "capacity"]),
    "NODES_TABLE": ("nodes", ["name", "x", "y"]),
    "DEMANDS_TABLE": ("flows", ["source", "target", "demand", "name"]),
}
_HEADINGS = {
    "node_object_name": "source",
    "remote_node_object_name": "target",
    "dest": "target",
    "cost": "metric",
    "traffic": "demand",
    "lon": "x",
    "lat": "y",
    "circuit_id": "circuit",
}


def is_pyntm(file: TextFile) -> bool:
    return file.has_line(r'[ \t"]*INTERFACES_TABLE\b')


def read_pyntm(file: TextFile, report: Report) -> list[Grid]:
    name = file.name
    text = file.text
    settings = {"name": PurePath(name).stem, **IGP_ROUTING}
    common = Grid(file=name, format="pyNTM", lines=(), directions="paired", settings=settings)
    report.notice(f"{name}: as in pyNTM, routing is ECMP and parallel links are separate next hops.")
    grids = []
    for title, lines in _tables(name, text, report).items():
        if title not in _TABLES:
            what = (
                "RSVP's placement of LSPs by bandwidth is not modelled, so all traffic follows the IGP. Where an LSP "
                "would take another route, loads differ and verdicts may be too good or too bad. To pin a demand, "
                "give it a path after the import"
                if "RSVP" in title
                else "not modelled"
            )
            report.warn_any(f"{name}: {title} was left out: {what}", [f"line {number}" for number, _ in lines[1:]])
        elif lines:
            kind, usual = _TABLES[title]
            given = [_HEADINGS.get(heading.lower(), heading.lower()) for heading in lines[0][1]]
            has_headings = not any(re.fullmatch(r"-?[\d.]+", heading) for heading in given)
            headings = given if set(usual[:2]) <= set(given) else [*usual, *given[len(usual) :] * has_headings]
            grids.append(replace(common, part=kind, kind=kind, lines=with_headings(headings, lines[has_headings:])))
    return grids


def _tables(name: str, text: str, report: Report) -> dict[str, list[Line]]:
    start = text.index("INTERFACES_TABLE")
    delimiter = max("\t;,", key=text[start : start + 2000].count)
    delimiter = delimiter if delimiter in text[start : start + 2000] else " "
    tables: dict[str, list[Line]] = {}
    title = ""
    for number, written in delimited_lines(name, text, delimiter):
        # Files edited by hand mix tabs with spaces, and write no name as two apostrophes.
        width = len(tables[title][0][1]) if tables.get(title) else 0
        parts = " ".join(written).split() if delimiter == "\t" and len(written) != width else written
        cells = ["" if cell.strip() == "''" else cell.strip() for cell in parts]
        if not any(cells) or cells[0].startswith("#"):
            continue
        if _TITLE.fullmatch(cells[0]):
            title = cells[0]
            require(title not in tables, f"{name}, line {number}: a second {title}. Keep one.")
            tables[title] = []
        elif title:
            tables[title].append((number, cells))
            if title in _TABLES:
                require_within_limit(name, _TABLES[title][0], len(tables[title]) - 1)
        else:
            report.warn(f"{name}: lines above the first table were left out", f"line {number}")
    return tables


FORMAT = FileFormat("pyNTM", is_pyntm, read_pyntm)
