"""Unpacks gzip and zip archives, and hands workbooks, which are archives too, to their readers."""

import copy
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator

from fave_core.errors import InputError, require
from fave_core.formats.readers.grid import Grid
from fave_core.formats.readers.unsupported import refuse_unsupported_bytes, unsupported_format
from fave_core.formats.readers.workbooks.ods import read_ods
from fave_core.formats.readers.workbooks.xls import read_xls
from fave_core.formats.readers.workbooks.xlsx import read_xlsx
from fave_core.formats.report import Report
from fave_core.formats.values.names import Namer
from fave_core.model.consistency import MAX_FILE_BYTES

# Room for two months of five-minute traffic matrices, a file each.
MAX_ARCHIVE_MEMBERS = 20_000
_GZIP_START = b"\x1f\x8b"
_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_XLS_START = b"\xd0\xcf\x11\xe0"
_UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


def unpack(name: str, content: bytes, report: Report, nested: bool = False) -> Iterator[tuple[str, bytes | list[Grid]]]:
    """The text files in a file, or a workbook's sheets."""
    _require_small(name, len(content))
    refuse_unsupported_bytes(name, content)
    try:
        if content.startswith(_GZIP_START) and not nested:
            yield from unpack(name, gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_FILE_BYTES + 1), report, True)
        elif content.startswith(_ZIP_STARTS):
            yield from _unpack_zip(name, content, report, nested)
        elif content.startswith(_XLS_START):
            yield name, read_xls(name, content, report)
        else:
            yield name, content
    except InputError:
        raise
    except _UNPACKING_ERRORS:
        raise InputError(f"{name} is damaged, cut off or locked with a password. Save or copy it again.") from None


def _unpack_zip(name: str, content: bytes, report: Report, nested: bool) -> Iterator[tuple[str, bytes | list[Grid]]]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = archive.infolist()
    parts = archive.namelist()
    _require_small(name, sum(member.file_size for member in members))
    require(len(parts) <= MAX_ARCHIVE_MEMBERS, f"{name} is past the limit of {MAX_ARCHIVE_MEMBERS:,} files. Split it.")
    for member in members:
        require(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), f"Unpack {name} first.")
        # The stated size may be too small. Reading in pieces to one byte past it then fails before memory fills.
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
            yield from unpack(files.unique(f"{name}/{member.filename}"), archive.read(member), report, True)


def _require_small(name: str, size: int) -> None:
    limit = f"{MAX_FILE_BYTES // 10**6} MB"
    require(size <= MAX_FILE_BYTES, f"{name} is past the limit of {limit} a file, once unpacked. Split or reduce it.")
