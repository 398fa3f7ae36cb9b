"""Files that are easy to read wrongly, and other files with the same kinds of trap."""

import json
from pathlib import Path

import networkx as nx
import pytest

import fave_core as fave
from fave_core import InputError
from fave_core.formats.values.quantities import parse_availability
from tests.formats.files import LINKS, columns, imported, scenario_of, told, warned

FOLDER = Path(__file__).parents[1] / "data" / "misread"
DEFAULTS = {"capacity": "10G", "failure_probability": 0.001}


def read(name, **options):
    stem = name.rpartition(".")[0]
    files = [FOLDER / name, *FOLDER.glob(f"{stem}.flows.csv"), *FOLDER.glob(f"{stem}.demands")]
    return fave.import_scenario(*files, **DEFAULTS | options)


@pytest.mark.parametrize(
    ("name", "field", "values"),
    [
        ("format-scaled.xlsx", "links.capacity", [10_000, 100_000, 622]),
        ("format-conditional.xlsx", "links.capacity", [10_000, 100_000, 622]),
        ("merged-cells.xlsx", "risk_groups.links", [("L1", "L2")]),
        ("merged-cells.xlsx", "flows.availability_target", [0.99999] * 3),
        ("hidden-row.xlsx", "links.name", ["L1", "L2", "L3", "OLD"]),
        ("demands-dropped.json", "flows.demand", [1500]),
        ("list-attribute.gml", "risk_groups.name", ["duct1", "duct2", "duct4", "duct3"]),
        ("list-attribute.gml", "risk_groups.links", [("A-B", "B-C"), ("A-B",), ("A-C",), ("B-C",)]),
        ("routing-unit.txt", "flows.demand", [1240]),
        ("sndlib-node.txt", "nodes.latitude", [52.5, 48.1]),
        ("asymmetric-circuit.graph", "links.duplex.metric.reverse_metric", [(True, 10, 20)]),
        ("yed-drawing.graphml", "nodes.name", ["Oslo", "Bergen", "Stavanger"]),
        ("yed-drawing.graphml", "links.duplex.capacity", [(True, 100_000), (True, 10_000), (True, 10_000)]),
        ("unknown-heading.txt", "links.failure_probability", [0.02, 0.004]),
        ("unknown-heading.netbox.csv", "links.capacity", [1000, 200]),
        ("zero-means-none.json", "links.capacity.metric", [(10_000, 1)]),
        ("zoo-label.gml", "links.capacity", [2488.32, 9953.28]),
    ],
)
def test_values(name, field, values):
    table, *fields = field.split(".")
    assert columns(getattr(read(name).scenario, table), *fields) == values


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("formula-not-calculated.xlsx", "row 2, Failure probability: .*no result. Open .* spreadsheet.* save"),
        ("formula-prefixed.xlsx", "row 2, Metric: .*no result"),
        ("mirrored-json.json", "both directions"),
        ("tabs-and-spaces.txt", "both directions"),
        ("asymmetric-same-id.csv", "both directions"),
        ("placeholder-node.csv", "line 3: the target is missing"),
        ("ofds-workbook.xlsx", "spans has the headings"),
        ("ospf-dump.txt", "link-state database with 1 router and no adjacency.*show ip ospf database router"),
        ("foreign-json.geojson", "GeoJSON, which FAVE does not read.*GraphML"),
        ("foreign-n2p.n2p", "XML.* which FAVE does not read.*GraphML"),
        ("foreign-yaml.yaml", "YAML.* which FAVE does not read.*GraphML"),
    ],
)
def test_questions_and_refusals(name, message):
    with pytest.raises(InputError, match=message):
        read(name)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("hidden-row.xlsx", ["hidden", "row 5"]),
        ("netbox-status.csv", ["'Offline'", "'Provisioning'", "'Deprovisioning'"]),
        ("rsvp-notice.csv", ["RSVP"]),
    ],
)
def test_warnings(name, words):
    assert warned(read(name), *words)


def test_answers():
    assert len(read("mirrored-json.json", directions="paired").scenario.links) == 2
    assert len(read("tabs-and-spaces.txt", directions="one-way").scenario.links) == 4
    assert columns(read("tabs-and-spaces.txt", directions="paired").scenario.nodes, "name") == ["9", "2", "8"]
    assert columns(read("netbox-status.csv", live_only=True).scenario.links, "name") == ["W-1"]
    links = read("asymmetric-same-id.csv", directions="paired").scenario.links
    assert columns(links, "name", "metric", "reverse_metric") == [("W-1", 10, 500)]


def test_repetita_splits_traffic_over_equal_paths():
    assert columns(fave.simulate(read("repetita-routing.graph").scenario).flows, "served") == [True]


@pytest.mark.parametrize(
    "text",
    [
        "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] edge [ source 1 target 0 ] ]",
        '<graphml><graph><node id="a"/><node id="b"/><edge source="a" target="b"/><edge source="b" target="a"/>'
        "</graph></graphml>",
        "From,To,Capacity,Duplex\nA,B,1G,full\nB,A,1G,full\n",
    ],
)
def test_mirrored_links_are_asked_about_in_every_format(text):
    with pytest.raises(InputError, match="both directions"):
        scenario_of(text)
    assert [len(scenario_of(text, directions=answer).links) for answer in ("paired", "duplex")] == [1, 2]


def test_arrowheads_in_a_drawing():
    edges = "".join(
        f"edge [ source 0 target 1 graphics [ {arrows} ] ]"
        for arrows in ("", 'targetArrow "standard"', 'sourceArrow "standard"')
    )
    text = f'Creator "yFiles"\ngraph [ directed 1 node [ id 0 ] node [ id 1 ] node [ id 2 isGroup 1 ] {edges} ]'
    scenario = scenario_of(text)
    assert columns(scenario.links, "source", "duplex") == [("0", True), ("0", False), ("1", False)]
    assert len(scenario.nodes) == 2


@pytest.mark.parametrize("word", ["-", "–", "TBD", "t.b.c.", "N/A", "?", "???", "(unknown)", "#N/A", "#REF!"])
def test_a_placeholder_is_no_node_unless_it_is_listed(word):
    links = f"From,To,Capacity\nNA,{word},1G\n"
    with pytest.raises(InputError, match="line 2: the target is missing"):
        scenario_of(links)
    assert columns(scenario_of(links, f"Node,Lat,Lon\n{word},1,2\n").nodes, "name") == [word, "NA"]


def test_a_programs_word_for_nothing_is_warned_of():
    assert warned(imported("From,To,Capacity\nA,NULL,1G\n", **DEFAULTS), "missing end", "'NULL'")


@pytest.mark.parametrize(
    ("cell", "groups"),
    [("—", []), ("TBD", []), ("None", []), ("11 12", ["11", "12"]), ("Duct 1\nDuct 2", ["Duct 1", "Duct 2"])],
)
def test_a_cell_of_risk_groups(cell, groups):
    assert columns(scenario_of(f'From,To,SRLG\nA,B,"{cell}"\n').risk_groups, "name") == groups


def test_every_status_that_is_not_live_is_named():
    statuses = ["Down", "Staged", "Failed", "Not live", "Shutdown", "Amber", "Inactive"]
    text = "From,To,Capacity,Oper status\n" + "".join(f"A,B,1G,{status}\n" for status in [*statuses, "In-Service"])
    assert warned(imported(text, **DEFAULTS), *statuses)
    live = imported(text, live_only=True, **DEFAULTS)
    assert len(live.scenario.links) == 1
    assert warned(live, "Amber")


def test_further_lists_in_json_are_read_or_named():
    document = {
        "nodes": [{"id": 0, "name": "A"}, {"id": 1, "name": "B"}],
        "links": [{"source": 0, "target": 1, "name": "L", "properties": {"capacity": 5}}],
        "flows": [{"src": 1, "dst": 0, "rate": 3}],
        "srlgs": [{"name": "Duct", "links": ["L"], "probability": 0.1}],
        "tunnels": [{"hops": [0, 1]}],
    }
    result = imported(json.dumps(document), **DEFAULTS)
    assert result.scenario.links[0].capacity == 5
    assert columns(result.scenario.flows, "source", "demand") == [("B", 3)]
    assert columns(result.scenario.risk_groups, "links", "failure_probability") == [(("L",), 0.1)]
    assert warned(result, "'tunnels'")


def test_lists_as_networkx_writes_them():
    graph = nx.Graph([("A", "B", {"srlg": ["x"]}), ("B", "C", {"srlg": []}), ("C", "D", {"srlg": ("x", "y")})])
    expected = [("x", ("A-B", "C-D")), ("y", ("C-D",))]
    for scenario in scenario_of("\n".join(nx.generate_gml(graph))), fave.import_scenario(graph, **DEFAULTS).scenario:
        assert columns(scenario.risk_groups, "name", "links") == expected


def test_a_request_for_a_value_names_the_unused_columns():
    with pytest.raises(InputError, match=r"no capacity.*'Pipe'.*--column capacity="):
        imported("From,To,Pipe\nA,B,10G\n", failure_probability=0.01)


@pytest.mark.parametrize(
    "text",
    [
        "digraph core {\n a -> b;\n b -> c;\n}\n",
        "*Vertices 2\n1 a\n2 b\n*Edges\n1 2 10\n",
        "nodes:\n  - a\n  - b\n",
        "<!DOCTYPE html><html><body><br></body></html>",
        '<gexf version="1.3"></gexf>',
        '[{"source": "a", "target": "b"}]',
        "interface Gi0/0\n ip address 192.0.2.1 255.255.255.0\n",
        "%PDF-1.7\n\0",
    ],
)
def test_other_formats_are_refused_with_a_list_of_those_read(text):
    with pytest.raises(InputError, match=r"does not read.*xlsx"):
        scenario_of(text)


@pytest.mark.parametrize(
    ("cell", "total"), [("2x10G", 20), ("4 x 100GE", 400), ("100G×2", 200), ("3*GE", 3), ("2x10", 20)]
)
def test_a_bundle_is_its_sum(cell, total):
    result = imported(f"From,To,Capacity (Gbps)\nA,B,{cell}\n", **DEFAULTS)
    assert result.scenario.links[0].capacity == 1000 * total
    assert told(result, "their sum", cell)


def test_best_effort_is_a_target_of_0():
    assert parse_availability(" Best-Effort ") == 0
    flows = scenario_of(LINKS, "From,To,Demand\nMalmö,Århus,1\n", availability_target="best effort").flows
    assert flows[0].availability_target == 0


def test_no_break_spaces_part_columns_and_whole_ids_may_have_a_point():
    assert scenario_of("from to capacity\nA B 5\n".replace(" ", "\xa0")).links[0].capacity == 5
    document = {"nodes": [{"id": 0.0}, {"id": 1.0}], "links": [{"source": 0, "target": 1}]}
    assert columns(scenario_of(json.dumps(document)).links, "name") == ["0-1"]
