"""Tells each file's format from its content, and hands it to that format's reader."""

import copy
import gzip
import io
import json
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

from fave_core.errors import InputError, require
from fave_core.formats.catalogue import CatalogueEntry
from fave_core.formats.grid import Grid
from fave_core.formats.preview import ImportOptions
from fave_core.formats.readers.delimited import read_delimited
from fave_core.formats.readers.gml import is_gml, read_gml
from fave_core.formats.readers.graphml import read_graphml
from fave_core.formats.readers.markup import parse_xml
from fave_core.formats.readers.node_link import is_node_link, read_catalogue_entry, read_networkx, read_node_link
from fave_core.formats.readers.pyntm import is_pyntm, read_pyntm
from fave_core.formats.readers.repetita import is_repetita, read_repetita
from fave_core.formats.readers.sndlib import combine_snapshots, is_sndlib, read_sndlib, read_sndlib_xml
from fave_core.formats.readers.unsupported import (
    refuse_unsupported_bytes,
    refuse_unsupported_text,
    unsupported_format,
    unsupported_json,
    unsupported_xml,
)
from fave_core.formats.readers.workbooks.ods import read_ods
from fave_core.formats.readers.workbooks.xls import read_xls
from fave_core.formats.readers.workbooks.xlsx import read_xlsx
from fave_core.formats.report import Report
from fave_core.formats.text import Namer, decode
from fave_core.model.consistency import MAX_FILE_BYTES
from fave_core.model.document import FORMAT, scenario_from_document
from fave_core.model.scenario import Scenario

Opened = Grid | Scenario
MAX_ARCHIVE_MEMBERS = 20_000
HEAD_CHARACTERS = 20_000
_UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


def open_sources(sources: Iterable[Any], options: ImportOptions, report: Report) -> tuple[list[Grid], list[Scenario]]:
    """The grids in all the sources, and the scenario files among them."""
    opened: list[Opened] = []
    repetita: dict[str, str] = {}  # Their demands mean nothing without their graph, so they are read together.
    files = Namer()
    for source in sources:
        with report.catching():
            if isinstance(source, CatalogueEntry):
                opened += read_catalogue_entry(source, report)
            elif isinstance(source, tuple):
                for name, content in _unpacked(files.unique(source[0]), source[1], report):
                    if isinstance(content, list):
                        opened += content
                    elif is_repetita((text := decode(name, content, options.encoding, report))[:HEAD_CHARACTERS]):
                        repetita[name] = text
                    else:
                        opened += _read_text(name, text, report)
            else:
                opened += read_networkx(source, report)
    with report.catching():
        opened += read_repetita(repetita, report)
    grids = combine_snapshots([each for each in opened if isinstance(each, Grid)], report)
    return grids, [each for each in opened if isinstance(each, Scenario)]


def _unpacked(
    name: str, content: bytes, report: Report, nested: bool = False
) -> Iterator[tuple[str, bytes | list[Grid]]]:
    """The text files in a file, or a workbook's sheets."""
    _require_small(name, len(content))
    refuse_unsupported_bytes(name, content)
    try:
        if content.startswith(b"\x1f\x8b") and not nested:
            yield from _unpacked(
                name, gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_FILE_BYTES + 1), report, True
            )
        elif content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from _archive(name, content, report, nested)
        elif content.startswith(b"\xd0\xcf\x11\xe0"):
            yield name, read_xls(name, content, report)
        else:
            yield name, content
    except InputError:
        raise
    except _UNPACKING_ERRORS:
        raise InputError(f"{name} is damaged, cut off or locked with a password. Save or copy it again.") from None


def _archive(name: str, content: bytes, report: Report, nested: bool) -> Iterator[tuple[str, bytes | list[Grid]]]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    members, parts = archive.infolist(), archive.namelist()
    _require_small(name, sum(member.file_size for member in members))
    require(len(parts) <= MAX_ARCHIVE_MEMBERS, f"{name} is past the limit of {MAX_ARCHIVE_MEMBERS:,} files. Split it.")
    for member in members:
        require(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), f"Unpack {name} first.")
        # A size can be a lie. Reading in pieces to one byte past it fails the checksum before memory fills.
        longer = copy.copy(member)
        longer.file_size += 1
        with archive.open(longer) as stream:
            while stream.read(2**20):
                pass
    is_ods = "mimetype" in parts and b"opendocument.spreadsheet" in archive.read("mimetype")
    if is_ods or "xl/workbook.xml" in parts:
        require(not nested, f"{name} is a workbook inside an archive. Unpack it first.")
        yield name, (read_ods if is_ods else read_xlsx)(name, content, archive, report)
        return
    if {"mimetype", "[Content_Types].xml"} & set(parts):
        raise unsupported_format(
            name, "a binary xlsb workbook" if "xl/workbook.bin" in parts else "a document or a drawing"
        )
    require(not nested, f"{name} is an archive inside an archive. Unpack it first.")
    files = Namer()
    for member in members:
        if member.file_size and not re.search(r"(^|/)(\.[^./]|__MACOSX)", member.filename):
            yield from _unpacked(files.unique(f"{name}/{member.filename}"), archive.read(member), report, True)


def _require_small(name: str, size: int) -> None:
    limit = f"{MAX_FILE_BYTES // 10**6} MB"
    require(size <= MAX_FILE_BYTES, f"{name} is past the limit of {limit} a file, once unpacked. Split or reduce it.")


def _read_text(name: str, text: str, report: Report) -> Iterable[Opened]:
    head = text.lstrip()[:HEAD_CHARACTERS]
    require(bool(head), f"{name} is empty. Check that it is the right file.")
    if not head.startswith(("{", "<?")):
        refuse_unsupported_text(name, head)
    if name.lower().endswith(".json") and "{" in head[:200] and not is_gml(head):
        return _read_json(name, text, report)  # Whatever is before the bracket, its error says more than a table's.
    if head.startswith("{") or re.match(r"\[\s*[\[{\]]", head):
        return _read_json(name, text, report)
    if re.match(r"<[?!]|<[\w:]+[\s>]", head):
        if re.search(r"<(!doctype html|html|table)[\s>]", head[:500], re.IGNORECASE):
            raise unsupported_xml(name, "html")  # Seldom valid XML, and often saved with the ending of a workbook.
        root = parse_xml(name, text)
        if root.tag == "graphml":
            return read_graphml(name, root, report)
        if root.tag == "network" and root.find("networkStructure") is not None:
            return read_sndlib_xml(name, root, report)
        raise unsupported_xml(name, root.tag)
    for recognises, read in ((is_sndlib, read_sndlib), (is_pyntm, read_pyntm), (is_gml, read_gml)):
        if recognises(head):
            return read(name, text, report)
    return read_delimited(name, text)


def _read_json(name: str, text: str, report: Report) -> Iterable[Opened]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name} is not valid JSON at {place}: {error.msg}. Mend it, or copy it again.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} is nested too deeply or has a number with too many digits. Check the file.") from None
    if is_node_link(document):
        return read_node_link(name, document, report)
    # A scenario with a slip in its header is better served by the errors of a scenario file.
    if isinstance(document, dict) and (document.get("format") == FORMAT or {"nodes", "links"} <= set(document)):
        return [scenario_from_document(document, name)]
    raise unsupported_json(name, document)
