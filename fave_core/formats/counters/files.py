"""Opens files of counters, of any of the kinds that are read."""

from collections.abc import Iterable, Iterator

from fave_core.errors import InputError, require
from fave_core.formats.counters.cisco import is_show_interfaces, read_show_interfaces
from fave_core.formats.counters.readings import Readings
from fave_core.formats.counters.tables import Conventions, find_headings, read_table
from fave_core.formats.readers.archives import unpack
from fave_core.formats.readers.decoding import decode
from fave_core.formats.readers.delimited import read_delimited
from fave_core.formats.readers.file_format import TextFile
from fave_core.formats.readers.grid import Grid
from fave_core.formats.readers.routers import reader as link_state
from fave_core.formats.readers.unsupported import UnsupportedFormat
from fave_core.formats.report import Report

KINDS = (
    "a list of ports (device, port, in, out), a table with a row for each reading (from, to, rate), a table with a "
    "time column and columns headed as in A>B, or Cisco's show interfaces"
)


def read_counters(files: Iterable[tuple[str, bytes]], conventions: Conventions, report: Report) -> Readings:
    readings = Readings()
    for name, content in files:
        is_read: dict[str, bool] = {}
        try:
            for part in _parts(name, content, report):
                if isinstance(part, TextFile):
                    read_show_interfaces(part, conventions.unit, readings)
                is_read[part.name] = isinstance(part, TextFile) or read_table(part, conventions, readings, report)
        except UnsupportedFormat as error:
            raise InputError(f"{error} Give {KINDS}.") from None
        require(any(is_read.values()), f"{name} holds no counters. Give {KINDS}.")
        report.warn_any("Tables that hold no counters were left out", [part for part in is_read if not is_read[part]])
    return readings


def holds_only_counters(name: str, content: bytes) -> bool:
    """Whether it could be nothing else. A plain table with no edge counters may as well hold flows."""

    def is_counters(part: Grid | TextFile) -> bool:
        if isinstance(part, TextFile):
            return not link_state.FORMAT.recognises(part)
        if not (found := find_headings(part)):
            return False
        layout = found[1]
        return layout.kind == "ports" or any(not (it.source and it.target) for it in layout.counters.values())

    try:
        first = next(_parts(name, content, Report()), None)
        return first is not None and is_counters(first)
    except InputError:
        return False


def _parts(name: str, content: bytes, report: Report) -> Iterator[Grid | TextFile]:
    for member, unpacked in unpack(name, content, report):
        if isinstance(unpacked, list):
            report.notice_any("Hidden sheets were left out", [grid.name for grid in unpacked if grid.hidden])
            yield from (grid for grid in unpacked if not grid.hidden)
            continue
        file = TextFile(member, decode(member, unpacked, None, report))
        require(bool(file.head), f"{member} is empty. Check that it is the right file.")
        yield from [file] if is_show_interfaces(file) else read_delimited(file, report)
