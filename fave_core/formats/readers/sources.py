"""Opens the sources of an import: unpacks and decodes each file, and hands it to the format that recognises it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from fave_core.errors import InputError, require
from fave_core.formats.options import ImportOptions
from fave_core.formats.readers.archives import unpack
from fave_core.formats.readers.catalogue import CatalogueEntry
from fave_core.formats.readers.decoding import decode
from fave_core.formats.readers.file_format import MultiFileFormat, TextFile
from fave_core.formats.readers.grid import Grid
from fave_core.formats.readers.node_link import read_catalogue_entry, read_networkx
from fave_core.formats.readers.registry import FORMATS, format_names
from fave_core.formats.readers.sndlib import combine_snapshots
from fave_core.formats.readers.unsupported import UnsupportedFormat
from fave_core.formats.report import Report
from fave_core.formats.values.names import Namer
from fave_core.model.scenario import Scenario


def open_sources(sources: Iterable[Any], options: ImportOptions, report: Report) -> tuple[list[Grid], list[Scenario]]:
    """The grids in all the sources, and the scenario files among them."""
    opener = _Opener(options, report)
    file_names = Namer()
    for source in sources:
        with report.catching():
            if isinstance(source, CatalogueEntry):
                opener.contents += read_catalogue_entry(source, report)
            elif isinstance(source, tuple):
                opener.open_file(file_names.unique(source[0]), source[1])
            else:
                opener.contents += read_networkx(source, report)
    for file_format, files in opener.read_together.items():
        with report.catching():
            opener.contents += file_format.read(files, options, report)
    grids = combine_snapshots([each for each in opener.contents if isinstance(each, Grid)], report)
    return _with_distinct_names(grids), [each for each in opener.contents if isinstance(each, Scenario)]


def _with_distinct_names(grids: Sequence[Grid]) -> list[Grid]:
    """Questions and the user's choices find a table by its name, so a repeated one is numbered."""
    namer = Namer(reserved=(grid.name for grid in grids))
    distinct = []
    for grid in grids:
        number = namer.unique(grid.name).removeprefix(grid.name)
        distinct.append(replace(grid, part=f"{grid.part or 'table'}{number}") if number else grid)
    return distinct


class _Opener:
    def __init__(self, options: ImportOptions, report: Report) -> None:
        self._options = options
        self._report = report
        self.contents: list[Grid | Scenario] = []
        self.read_together: dict[MultiFileFormat, list[TextFile]] = {}

    def open_file(self, name: str, content: bytes) -> None:
        try:
            for member, unpacked in unpack(name, content, self._report):
                if isinstance(unpacked, list):
                    self.contents += unpacked
                else:
                    self._open_text(TextFile(member, decode(member, unpacked, self._options.encoding, self._report)))
        except UnsupportedFormat as error:
            raise InputError(f"{error} Convert it to one of these: {', '.join(format_names())}.") from None

    def _open_text(self, file: TextFile) -> None:
        require(bool(file.head), f"{file.name} is empty. Check that it is the right file.")
        file_format = next(each for each in FORMATS if each.recognises(file))
        if isinstance(file_format, MultiFileFormat):
            self.read_together.setdefault(file_format, []).append(file)
        else:
            self.contents += file_format.read(file, self._report)
