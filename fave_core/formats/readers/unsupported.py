"""Formats that are not read. Some would pass for a table, so they are recognised in order to be refused."""

import re
from collections.abc import Callable
from pathlib import PurePath
from typing import NoReturn

from fave_core.errors import InputError
from fave_core.formats.readers.file_format import FileFormat, TextFile
from fave_core.formats.report import Report

_MAGIC_NUMBERS = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"SQLite format 3": "an SQLite database",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!\x1a": "a RAR archive",
    b"\xfd7zXZ": "an xz archive",
    b"{\\rtf": "an RTF document",
}
ROUTER_OUTPUT = "a router's configuration or output"
TE_DATABASE = "a router's TE database (TED)"
FREE_TEXT = "text that is not laid out as a table"
_SIGNATURES = {
    TE_DATABASE: r"^\s*(TED database: |NodeID: \S+$|My_System_id: |IGP Id: |Traffic Engineering Database\b)",
    ROUTER_OUTPUT: (
        r"^[<\[]?[\w@./:~-]+[#>\]] ?(show|display) \w"
        r"|^interface \S+\n +(ip|ipv4|description|mtu) |^set (interfaces|protocols) "
    ),
    "a Graphviz DOT file": r"\A(//.*\n|\s)*(strict\s+)?(di)?graph\b[^\n\[,;]{0,100}\s?\{",
    "a Pajek file": r"^\*vertices\s+\d",
    "a BRITE topology": r"\ATopology: \( ?\d+ Nodes",
}
_YAML_LINE = re.compile(r"\s*(- |---|[\w\"'./ -]+:( |$))")
# Text is taken for YAML when this share of its lines look like it. The rest may be values that run over lines.
MIN_YAML_SHARE = 0.8
_XML_ROOTS = {
    "html": "a web page",
    "kml": "a KML map",
    "gexf": "a GEXF graph",
    "mxfile": "a draw.io drawing",
    "svg": "an SVG drawing",
    "Workbook": "an Excel 2003 XML workbook",
    "document": "a flat OpenDocument file or other XML",
}


class UnsupportedFormat(InputError):
    """`sources` adds the list of the formats that are read."""


def unsupported_format(name: str, what: str) -> UnsupportedFormat:
    message = f"{name} is {what}, which FAVE does not read."
    if what in (ROUTER_OUTPUT, TE_DATABASE, FREE_TEXT):
        message += (
            " To import a network from its routers, give the output of `show isis database verbose` or "
            "`show ip ospf database router`, or your platform's equivalent."
        )
    return UnsupportedFormat(message)


def refuse_unsupported_bytes(name: str, content: bytes) -> None:
    for start, what in _MAGIC_NUMBERS.items():
        if content.startswith(start):
            raise unsupported_format(name, what)


def _describe_text(file: TextFile) -> str | None:
    if file.head.startswith(("{", "<?")):
        return None
    for what, signature in _SIGNATURES.items():
        if re.search(signature, file.head, re.MULTILINE | re.IGNORECASE):
            return what
    lines = [line for line in file.head.splitlines()[:200] if line.strip() and not line.lstrip().startswith("#")]
    yaml_lines = sum(bool(_YAML_LINE.match(line[:200])) for line in lines)
    looks_like_yaml = len(lines) > 1 and yaml_lines > MIN_YAML_SHARE * len(lines)
    if looks_like_yaml or PurePath(file.name).suffix.lower() in (".yaml", ".yml"):
        return "YAML or a list of keys and values"
    return None


def _describe_json(file: TextFile) -> str | None:
    if file.json is None:
        return None
    keys = file.json if isinstance(file.json, dict) else {}
    if keys.get("type") in ("FeatureCollection", "Feature"):
        return "GeoJSON"
    if any(key.startswith(("ietf-", "openconfig-")) for key in keys):
        return "YANG data, such as a router's link-state database"
    return "JSON of a kind other than a scenario or lists of nodes and links"


def _describe_html(file: TextFile) -> str | None:
    """Checked before any XML is parsed: a web page is seldom valid XML, and is often saved under a workbook's name."""
    is_html = file.is_markup and re.search(r"<(!doctype html|html|table)[\s>]", file.head[:500], re.IGNORECASE)
    return _XML_ROOTS["html"] if is_html else None


def _describe_xml(file: TextFile) -> str | None:
    return _XML_ROOTS.get(file.xml.tag, "XML of a kind other than GraphML and SNDlib") if file.is_markup else None


def _refusal(describe: Callable[[TextFile], str | None]) -> FileFormat:
    """A format that refuses every file of which `describe` can say what it is."""

    def refuse(file: TextFile, report: Report) -> NoReturn:
        raise unsupported_format(file.name, str(describe(file)))

    return FileFormat(None, lambda file: describe(file) is not None, refuse)


OTHER_TEXT = _refusal(_describe_text)
OTHER_JSON = _refusal(_describe_json)
HTML = _refusal(_describe_html)
OTHER_XML = _refusal(_describe_xml)
