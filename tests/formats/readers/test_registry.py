from pathlib import Path

import pytest

from fave_core import InputError
from fave_core.formats.importer import preview_import
from fave_core.formats.options import ImportOptions, TableChoice
from fave_core.formats.readers.file_format import FileFormat
from fave_core.formats.readers.grid import Grid
from fave_core.formats.readers.registry import FORMATS
from tests.formats.files import columns, scenario_of
from tests.support.manual import blocks


@pytest.fixture
def documented_format():
    module = {}
    exec(blocks(Path(__file__).parents[3] / "docs" / "importing.md", "python")[-1], module)
    FORMATS.insert(0, module["FORMAT"])
    yield
    FORMATS.remove(module["FORMAT"])


def test_the_format_in_the_manual_needs_only_its_entry_in_the_list(documented_format):
    links = scenario_of("wire Oslo Bergen 10G\n\nwire Bergen Bodo 400\n").links
    assert columns(links, "source", "target", "capacity") == [("Oslo", "Bergen", 1e4), ("Bergen", "Bodo", 400)]
    with pytest.raises(InputError, match="line 2 is not understood"):
        scenario_of("wire A B 10G\ndemand A C 2G\n")
    with pytest.raises(InputError, match=r"PDF.* wire lists"):
        scenario_of(b"%PDF-1.7")


@pytest.mark.parametrize(("part", "names"), [("wires", ["f: wires", "f: wires 2"]), ("", ["f", "f: table 2"])])
def test_tables_that_a_reader_names_alike_can_be_told_apart(part, names, monkeypatch):
    def read(file, report):
        for ends in ("AB", "BC"):
            lines = [(0, ["source", "target", "capacity"]), (1, [*ends, "10"])]
            yield Grid(file=file.name, part=part, format="Wires", kind="links", lines=lines)

    monkeypatch.setattr("fave_core.formats.readers.sources.FORMATS", [FileFormat("wires", lambda file: True, read)])
    options = ImportOptions(failure_probability=0.01, tables={names[1]: TableChoice(unit="Gbit/s")})
    preview = preview_import([("f", b"wires")], options)
    assert columns(preview.tables, "name") == names
    assert columns(preview.scenario.links, "capacity") == [10, 10_000]
