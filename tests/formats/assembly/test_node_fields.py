from dataclasses import replace

import pytest

from dashboard.views.network.table_editor import matching
from fave_core import InputError, Node
from fave_core.formats.export import export_scenario
from fave_core.model.document import scenario_to_document
from tests.formats.files import columns, imported, scenario_of

CHAIN = "From,To,Capacity\nA,B,10\nB,C,10\n"


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Site,Router\nOslo,A\nOslo,B\n-,C\n", [("A", "Oslo"), ("B", "Oslo"), ("C", None)]),
        ("Name,PoP\nA,Oslo\nB,NA\nC,\n", [("A", "Oslo"), ("B", "NA"), ("C", None)]),
        ("Site,Lat,Lon\nA,1,2\nB,3,4\nC,5,6\n", [("A", None), ("B", None), ("C", None)]),
        ("ID,Site,Lat,Lon\n1,A,1,2\n2,B,3,4\n3,C,5,6\n", [("A", None), ("B", None), ("C", None)]),
        ("ID,Site,Lat,Lon\nA,Oslo,1,2\nB,Oslo,1,2\nC,Mo,5,6\n", [("A", "Oslo"), ("B", "Oslo"), ("C", "Mo")]),
    ],
)
def test_a_site_column_names_the_nodes_only_when_nothing_else_does(table, expected):
    assert columns(scenario_of(table, CHAIN).nodes, "name", "site") == expected


@pytest.mark.parametrize("table", ["Node,Transit\nA,yes\nB,no\nC,\n", "Router,Overload\nA,0\nB,1\nC,\n"])
def test_transit_is_read_and_generated_traffic_respects_it(table):
    scenario = scenario_of(table, CHAIN, traffic="gravity")
    assert columns(scenario.nodes, "transit") == [True, False, True]
    assert columns(scenario.flows, "name") == ["A to B", "B to A", "B to C", "C to B"]


def test_columns_that_disagree_on_transit_are_refused():
    with pytest.raises(InputError, match=r"line 2: .*disagree on transit"):
        scenario_of("Node,Transit,Overload\nA,yes,yes\n", CHAIN)


@pytest.mark.parametrize("format", ["json", "xlsx", "csv", "graphml"])
def test_every_export_keeps_site_and_transit(format):
    plain = scenario_of(CHAIN)
    nodes = [Node(name="A", site="=Oslo"), Node(name="B", site="-", transit=False), Node(name="C")]
    scenario = replace(plain, nodes=nodes)
    assert imported(export_scenario(scenario, format)).scenario == scenario
    assert scenario_to_document(imported(export_scenario(plain, format)).scenario)["version"] == 1


def test_the_tables_are_searched_by_end_and_by_site():
    scenario = scenario_of("Site,Router\nOslo,A\nMo,B\n", CHAIN)
    assert (matching(scenario, "nodes", "oslo"), matching(scenario, "links", "c")) == ([0], [1])
