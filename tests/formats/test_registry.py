from pathlib import Path

import pytest

from fave_core import InputError
from fave_core.formats.readers.registry import FORMATS
from tests.formats.files import columns, scenario_of
from tests.test_docs import blocks


@pytest.fixture
def documented_format():
    module = {}
    exec(blocks(Path(__file__).parents[2] / "docs" / "importing.md", "python")[-1], module)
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
