"""What a table holds, and which of its rows are data."""

import pytest

from fave_core import InputError
from tests.formats.circuit_sheets import LINKS, flow_with, read
from tests.formats.files import columns, imported, warned


@pytest.mark.parametrize(("heading", "cell"), [("MTTR", "4"), ("Direction", "both"), ("Distance", "300")])
def test_a_list_of_customers_never_becomes_links(heading, cell):
    scenario = flow_with(heading, cell).scenario
    assert (len(scenario.links), columns(scenario.flows, "name")) == (4, ["Bank"])
    named = read(LINKS, f"Name,Customer,From,To,Bandwidth,{heading}\nS1,Bank,A,D,1G,{cell}\n").scenario
    assert (len(named.links), columns(named.flows, "name")) == (4, ["S1"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LINKS.replace("C3,A", 'C3,""""'), "line 4: .* stands for the cell above"),
        (LINKS + "\nCustomer,From,To,Demand\nBank,A,D,1G\n", "line 7 has the headings of another table"),
    ],
    ids=["ditto", "two tables"],
)
def test_a_layout_that_cannot_be_read_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_pivot_tables_rows_are_no_links():
    assert not read("Region,From,To,Capacity\nNorth,A,B,10G\nNorth Total,,,10G\nTotale,,,10G\n").warnings
    assert warned(read("From,To,Capacity\nA,B,10G\nA,Total,10G\n"), "may mark a total")
    with pytest.raises(InputError, match="line 3: the target is missing"):
        read("From,To,Capacity\nA,B,10G\nA,(blank),10G\n")


def test_traffic_under_unknown_headings_never_becomes_links():
    with pytest.raises(InputError, match="no column for demand"):
        imported(LINKS, "From,To,Demand 2026,Demand 2027\nA,D,1,2\n", capacity="10G", failure_probability=0.01)
