import io
import zipfile

import networkx as nx
import pytest

import fave_core as fave
from fave_core import InputError
from fave_core.formats.readers.catalogue import catalogue_entry, search_catalogue
from tests.formats import files
from tests.formats.files import imported, scenario_of, told

DEFAULTS = {"capacity": 77, "failure_probability": 0.01}


def ends(rows, *fields):
    return [(row.source, row.target, *(getattr(row, field) for field in fields)) for row in rows]


def test_gml_with_repeated_labels_and_undeclared_parallel_edges():
    result = imported(files.GML, **DEFAULTS)
    scenario = result.scenario
    assert scenario.name == "Fjord & Fell"
    assert ends(scenario.links, "capacity") == [
        ("Bodø", "None", 10_000),
        ("Bodø", "None", 2488.32),
        ("None", "None 2", 155),
    ]
    assert (scenario.nodes[0].latitude, scenario.nodes[0].longitude, scenario.nodes[2].y) == (67.28, 14.4, 4)
    assert told(result, "share a label")
    assert told(result, "to itself", "edge 4")


def test_graphml_with_defaults_and_mixed_directions():
    assert ends(scenario_of(files.GRAPHML).links, "capacity", "metric", "duplex") == [
        ("Bodø", "Alta", 2500, 7, True),
        ("Alta", "Bodø", 77, 2, False),
    ]


@pytest.mark.parametrize("entity", ['"expanded"', 'SYSTEM "no-such-file"'])
def test_xml_entities_are_not_expanded(entity):
    text = files.GRAPHML.replace("<graphml", f"<!DOCTYPE graphml [<!ENTITY e {entity}>]><graphml").replace(
        "Alta", "&e;"
    )
    with pytest.raises(InputError, match="entities"):
        scenario_of(text)


def test_node_link_json():
    scenario = scenario_of(files.NODE_LINK)
    assert ends(scenario.links, "capacity", "metric") == [("Alta", "Vadsø", 40_000, 3)]
    assert ends(scenario.flows, "demand") == [("Alta", "Vadsø", 5.5)]
    assert [group.name for group in scenario.risk_groups] == ["north", "coast"]
    assert (scenario.nodes[0].latitude, scenario.nodes[0].x, scenario.nodes[0].y) == (None, 0.5, -0.25)


def test_networkx_graphs():
    graph = nx.MultiDiGraph([("a", "A", {"capacity": 1.125}), ("a", "A", {"capacity": float("inf")}), ("A", (1, 2))])
    links = fave.import_scenario(graph, **DEFAULTS).scenario.links
    assert ends(links, "capacity", "duplex") == [
        ("a", "A", 1.125, False),
        ("a", "A", None, False),
        ("A", "(1, 2)", 77, False),
    ]
    with pytest.raises(InputError, match=r"Links with no capacity \(1\)"):
        fave.import_scenario(graph, failure_probability=0.01)


def test_sndlib_native():
    result = imported(files.SNDLIB, **DEFAULTS)
    assert ends(result.scenario.links, "capacity") == [("Alta", "Bodo", 2500), ("Bodo", "Mo", 77)]
    assert ends(result.scenario.flows, "demand") == [("Alta", "Bodo", 250), ("Mo", "Alta", 1000)]
    assert (result.scenario.nodes[0].longitude, result.scenario.nodes[0].latitude) == (23.27, 69.97)
    assert told(result, "admissible paths")
    assert told(result, "one way")
    assert ends(scenario_of(files.SNDLIB, mirror_flows=True).flows[2:], "demand") == [
        ("Bodo", "Alta", 250),
        ("Alta", "Mo", 1000),
    ]


def test_sndlib_links_listed_from_both_ends_are_not_doubled():
    text = files.SNDLIB.replace("L2 ( Bodo Mo ) 0.00", "L2 ( Bodo Alta ) 2.5")
    assert ends(scenario_of(text).links, "capacity", "duplex") == [("Alta", "Bodo", 2500, True)]


def test_sndlib_xml_asks_for_capacity_that_is_only_on_offer():
    with pytest.raises(InputError, match="no capacity"):
        imported(files.SNDLIB_XML, failure_probability=0.01)
    scenario = scenario_of(files.SNDLIB_XML)
    assert (scenario.nodes[0].x, scenario.nodes[0].longitude, scenario.flows[0].demand) == (40.5, None, 3.5)


def test_sndlib_matrices_are_a_series_in_which_an_omitted_demand_is_zero():
    def matrix(demands):
        return f"?SNDlib native format\nNODES (\n Alta\n Mo\n)\nLINKS (\n)\nDEMANDS (\n{demands}\n)\n"

    matrices = [matrix("d ( Alta Mo ) 1 10 UNLIMITED"), matrix(""), matrix("d ( Alta Mo ) 1 30 UNLIMITED")]
    result = imported(files.SNDLIB, *matrices, percentile=25, **DEFAULTS)
    assert ends(result.scenario.flows, "demand") == [("Alta", "Mo", 5)]
    assert told(result, "its own demands were left out")
    assert scenario_of(files.SNDLIB, matrices[1]).flows == ()


def test_repetita():
    result = imported(files.REPETITA_DEMANDS, files.REPETITA, failure_probability=0.01)
    assert ends(result.scenario.links, "capacity", "metric", "reverse_metric", "latency_ms", "duplex") == [
        ("Alta,+NO", "Bodo,+NO", 2488.32, 10, None, 1.5, True),
        ("Bodo,+NO", "Bodo,+NO 2", 1000, 10, 30, 0.02, True),
    ]
    assert ends(result.scenario.flows, "demand") == [("Bodo,+NO 2", "Alta,+NO", 1.5)]
    assert {(node.latitude, node.x) for node in result.scenario.nodes} == {(None, None)}
    assert told(result, "to itself")


@pytest.mark.parametrize("text", [files.PYNTM, files.PYNTM.replace("\t", "  "), files.PYNTM.replace("\t", ",")])
def test_pyntm(text):
    result = imported(text, failure_probability=0.01)
    scenario = result.scenario
    assert (scenario.routing, scenario.parallel_links) == ("ecmp", "separate")
    assert ends(scenario.links, "metric", "reverse_metric", "duplex", "failure_probability") == [
        ("P", "Q", 4, None, True, 0.01),
        ("P", "Q", 4, None, True, 0.01),
        ("Q", "R", 5, 9, True, 0.01),
    ]
    assert scenario.risk_groups == ()
    assert [flow.demand for flow in scenario.flows] == [30, 20]
    assert all(node.latitude is None for node in scenario.nodes)
    assert told(result, "RSVP")


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        ([files.GML[:-3]], "ends inside a bracket"),
        ([files.GML.replace("target 2", "target 9")], "edge 3: no node has the id '9'"),
        ([files.GRAPHML[:-20]], "not valid XML"),
        ([files.SNDLIB.partition("  D2")[0]], "ends inside its DEMANDS"),
        ([files.REPETITA.rpartition("e3")[0]], "announces 4 edges but has 3"),
        ([files.REPETITA_DEMANDS], "together with its .graph"),
        ([files.REPETITA, files.REPETITA_DEMANDS.replace("d1 2", "d1 3")], "line 4: there is no node '3'"),
        ([files.PYNTM.replace("P\tR\t20", "Y\tR\t20")], "there is no node 'Y'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_files_name_the_place(contents, cause):
    with pytest.raises(InputError, match=cause):
        scenario_of(*contents)


PAST_LIMITS = {
    "20,000 links": lambda: "from,to,capacity\n" + "A,B,1\n" * 20_001,
    "2,000 nodes": lambda: "from,to\n" + "".join(f"a{n},b{n}\n" for n in range(1001)),
    "500,000 flows": lambda: files.REPETITA + "DEMANDS 500001\n",
    "limit of 2,000 nodes": lambda: "graph [" + "node [ id 1 ]" * 2001,
    "limit of 20,000 links": lambda: "<graphml>" + "<edge />" * 20_001,
}


@pytest.mark.parametrize("limit", PAST_LIMITS)
def test_limits_are_named(limit):
    with pytest.raises(InputError, match=limit):
        scenario_of(PAST_LIMITS[limit]())


def test_an_archive_is_judged_by_its_unpacked_size():
    buffer = io.BytesIO()
    archive = zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/workbook.xml", "w") as member:
        for _ in range(201):
            member.write(bytes(10**6))
    with pytest.raises(InputError, match="200 MB"):
        scenario_of(buffer.getvalue())
    understated = buffer.getvalue().replace((201 * 10**6).to_bytes(4, "little"), (1000).to_bytes(4, "little"))
    with pytest.raises(InputError, match="damaged"):
        scenario_of(understated)


def test_catalogue_is_searched_by_name_and_place():
    assert search_catalogue("ABILENE zoo")[0].key == "topozoo/Abilene"
    assert "sndlib/polska" in [entry.key for entry in search_catalogue("gdansk")]
    assert search_catalogue("no such place") == []
    with pytest.raises(InputError, match="topozoo/Abilene or sndlib/abilene"):
        catalogue_entry("abilene")
    with pytest.raises(InputError, match="Did you mean 'Surfnet'"):
        catalogue_entry("surfnett")


def test_catalogue_entries_keep_places_apart_from_drawings():
    polska, atlanta = (fave.import_scenario(catalogue_entry(key), **DEFAULTS).scenario for key in ("polska", "atlanta"))
    assert (len(polska.nodes), len(polska.links), len(polska.flows)) == (12, 18, 66)
    assert (polska.nodes[0].name, polska.nodes[0].latitude, polska.links[0].length_km) == ("Gdansk", 54.2, 273.93)
    assert "SNDlib" in polska.description
    assert (atlanta.nodes[0].latitude, atlanta.links[0].length_km) == (None, None)
