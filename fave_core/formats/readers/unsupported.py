"""Formats that are not read. Some would pass for a table, so they are recognised in order to be refused."""

import re
from pathlib import PurePath

from fave_core.errors import InputError

READ_FORMATS = "CSV, TSV, xlsx, xls, ods, GML, GraphML, node-link JSON, SNDlib, REPETITA, pyNTM and scenario files"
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
_SIGNATURES = {
    "a router's link-state database": (
        r"^\S*[#>] ?sh\w* (ip |ipv6 )?(ospf|isis)\w* .{0,40}data"
        r"|^[ \t]*(OSPF\w* Router with ID|OSPF database, |OSPF Process \d+ with Router ID|LS age: |LSP ?ID\s+.*Seq)"
        r"|^[ \t]*IS-?IS .{0,40}(link.state|LSP) database"
    ),
    "a Cisco WAE plan file": r"^<(Network|Nodes|Sites|Circuits|Interfaces|Demands)>[\t ]*\n[^<\n]*\t",
    "a router's configuration or output": (
        r"^[\w@./:-]+[#>] ?(show|display) \w|^interface \S+\n +(ip|ipv4|description|mtu) |^set (interfaces|protocols) "
    ),
    "a Graphviz DOT file": r"\A(//.*\n|\s)*(strict\s+)?(di)?graph\b[^\n\[,;]{0,100}\s?\{",
    "a Pajek file": r"^\*vertices\s+\d",
    "a BRITE topology": r"\ATopology: \( ?\d+ Nodes",
}
_YAML_LINE = re.compile(r"\s*(- |---|[\w\"'./ -]+:( |$))")
_XML_ROOTS = {
    "html": "a web page",
    "kml": "a KML map",
    "gexf": "a GEXF graph",
    "mxfile": "a draw.io drawing",
    "svg": "an SVG drawing",
    "Workbook": "an Excel 2003 XML workbook",
    "document": "a flat OpenDocument file or other XML",
}


def unsupported_format(name: str, what: str) -> InputError:
    return InputError(f"{name} is {what}, which FAVE does not read. Convert it to one of these: {READ_FORMATS}.")


def refuse_unsupported_bytes(name: str, content: bytes) -> None:
    for start, what in _MAGIC_NUMBERS.items():
        if content.startswith(start):
            raise unsupported_format(name, what)


def refuse_unsupported_text(name: str, head: str) -> None:
    for what, sign in _SIGNATURES.items():
        if re.search(sign, head, re.MULTILINE | re.IGNORECASE):
            raise unsupported_format(name, what)
    lines = [line for line in head.splitlines()[:200] if line.strip() and not line.lstrip().startswith("#")]
    yaml_lines = sum(bool(_YAML_LINE.match(line[:200])) for line in lines)
    if PurePath(name).suffix.lower() in (".yaml", ".yml") or (len(lines) > 1 and yaml_lines > 0.8 * len(lines)):
        raise unsupported_format(name, "YAML or a list of keys and values")


def unsupported_xml(name: str, root_tag: str) -> InputError:
    return unsupported_format(name, _XML_ROOTS.get(root_tag, "XML of a kind other than GraphML and SNDlib"))


def unsupported_json(name: str, document: object) -> InputError:
    keys = document if isinstance(document, dict) else {}
    if keys.get("type") in ("FeatureCollection", "Feature"):
        return unsupported_format(name, "GeoJSON")
    if any(key.startswith(("ietf-", "openconfig-")) for key in keys):
        return unsupported_format(name, "YANG data, such as a router's link-state database")
    return unsupported_format(name, "JSON of a kind other than a scenario or lists of nodes and links")
