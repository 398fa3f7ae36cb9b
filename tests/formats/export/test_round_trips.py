import csv
import io
import random
import zipfile
from dataclasses import replace

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import fave_core as fave
from fave_core import Flow, Link, Node, Proposal, RiskGroup, Scenario, Step
from fave_core.formats.export import export_scenario, spreadsheet_csv, template_workbook
from tests.formats.files import imported

NAMES = ["=1+1", "+a", "-", "@b", "'=c", "007", "7", "NA", "na", "a;b,c", '<i>"&', "#N/A", "Ω😀", "name", "Total"]
PATH_WORDS = ["a > b", ">", "link:x", "x (loose)", "(dynamic)", '"q"', "a\\", "TBD", "1,200", "x →"]
ODD_SPACES = [" lead", "lead ", "two\nlines", "tab\tcr\r", "bell\x07", "_x0041_", "e\u0301", "é"]


def awkward(names, **settings):
    draw = random.Random(1).random
    pairs = list(zip(names, names[1:] + names[:1], strict=True))
    links = [
        Link(
            name=a,
            source=a,
            target=b,
            capacity=None if at == 2 else 2.125 if at == 3 else 1e4 * draw(),
            failure_probability=draw() ** 30,
            metric=draw() + 0.1,
            duplex=at % 3 > 0,
            latency_ms=draw(),
            length_km=draw() if at % 2 else None,
            mttr_hours=draw() * 1e3 if at % 2 else None,
            cost=1e22 * draw() if at % 2 else None,
        )
        for at, (a, b) in enumerate(pairs)
    ]
    return Scenario(
        **{"name": "=Plan", "routing": "ecmp", "parallel_links": "separate", "synthetic_traffic": True} | settings,
        nodes=[
            Node(
                name=name,
                latitude=-draw(),
                longitude=draw(),
                x=-1e3 * draw(),
                y=0.0,
                mttr_hours=2.125,
                failure_probability=draw() / 9,
            )
            for name in names
        ],
        links=links,
        flows=[
            Flow(
                name=b,
                source=a,
                target=b,
                demand=draw() * at,
                availability_target=draw(),
                priority=3 - at,
                revenue=[None, 1.125, 1e22 * draw()][at % 3],
                max_loss=draw() ** 9,
                fallback=at % 2 > 0,
                paths=[[Step(link=a)], [Step(node=a), Step(node=b), Step(node=a), Step(link=a)], [], [Step(node=b)]][
                    : at % 5
                ],
            )
            for at, (a, b) in enumerate(pairs)
        ],
        risk_groups=[
            RiskGroup(name="empty", failure_probability=1.0, links=()),
            *(
                RiskGroup(name=a, failure_probability=draw(), links=(b, a), remaining_share=draw(), mttr_hours=draw())
                for a, b in pairs
            ),
        ],
        proposals=[Proposal(name="More", new_nodes=(Node(name="New"),), upgrades=tuple(links))],
    )


@pytest.mark.parametrize("format", ["json", "xlsx"])
@pytest.mark.parametrize(
    "scenario",
    [
        awkward(NAMES + ODD_SPACES, description=" Two\r\nlines " + "long " * 9000, unit="Gbit/s"),
        awkward(NAMES, unit="wavelengths", name=""),
        awkward(NAMES, unit="Gbps"),
        awkward(PATH_WORDS),
        awkward(["first", *PATH_WORDS]),
        awkward(NAMES[:3], unit=""),
        fave.load_scenario("abilene"),
        Scenario(),
    ],
)
def test_json_and_workbooks_read_back_the_same(scenario, format):
    assert imported(export_scenario(scenario, format)).scenario == scenario


def test_csv_tables_read_back_the_same():
    scenario = awkward(NAMES, unit="Gbit/s")
    assert imported(export_scenario(scenario, "csv")).scenario == scenario


def test_graphml_holds_the_network_and_networkx_reads_it():
    scenario = awkward(NAMES, unit="Gbit/s")
    content = export_scenario(scenario, "graphml")
    network = replace(scenario, flows=(), risk_groups=(), proposals=(), synthetic_traffic=False)
    assert imported(content).scenario == network
    graph = nx.read_graphml(io.BytesIO(content))
    assert list(graph) == NAMES
    assert graph.edges[NAMES[0], NAMES[1]]["capacity"] == scenario.links[0].capacity


def test_no_exported_cell_is_a_formula():
    scenario = awkward(NAMES)
    book = openpyxl.load_workbook(io.BytesIO(export_scenario(scenario, "xlsx")))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "b", "inlineStr"}
    nodes = zipfile.ZipFile(io.BytesIO(export_scenario(scenario, "csv"))).read("nodes.csv")
    names = [row[0] for row in csv.reader(io.StringIO(nodes.decode("utf-8-sig")))]
    assert names[1:6] == ["'=1+1", "'+a", "'-", "'@b", "''=c"]


def test_spreadsheet_csv_guards_text_and_keeps_numbers():
    frame = pd.DataFrame({"=name": ["=cmd", " @x", "Köln"], "value": [-0.1 - 0.2, None, 3e-7]})
    lines = ["\ufeff'=name,value", "'=cmd,-0.30000000000000004", "' @x,", "Köln,3e-07"]
    assert spreadsheet_csv(frame).decode().splitlines() == lines


def test_the_template_imports_as_it_is_and_once_filled_in():
    assert len(imported(template_workbook()).scenario.flows) == 2
    book, buffer = openpyxl.load_workbook(io.BytesIO(template_workbook())), io.BytesIO()
    book["links"].append(["L4", "geneva ", "Milan ", "10G", "0,1 %"])
    book["risk_groups"].append(["Tunnel", "1e-4", "L2; L4"])
    book.save(buffer)
    scenario = imported(buffer.getvalue()).scenario
    assert scenario.links[3] == Link(name="L4", source="Geneva", target="Milan", capacity=1e4, failure_probability=1e-3)
    assert scenario.risk_groups[0].links == ("L2", "L4")
