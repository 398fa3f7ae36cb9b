"""For every reader: whatever could change a verdict is read, asked about, or named in a warning.

A random network is written in each format, with one of its columns under a heading that may be unknown, and with a
further part that no reader models. Each value must then be in the scenario, or its heading in a warning or question.
"""

import json
import random
from itertools import pairwise

import networkx as nx
import pytest

from fave_core.formats.importer import preview_import
from fave_core.formats.options import ImportOptions
from fave_core.model.directions import link_directions
from tests.formats.spreadsheets import Sheet, ods, xls, xlsx

NODES = ["Alta", "Bodo", "Moss", "Voss"]
ENDS = list(pairwise(NODES))
EXTRA = "EXTRA_TABLE"
HEADINGS = {
    "capacity": ["capacity", "Bandwidth", "lit_rate", "Pipe"],
    "metric": ["metric", "weight", "te_metric", "Preference"],
    "reverse_metric": ["reverse_metric", "metric_za", "metric_of_far_end", "Uphill"],
    "latency_ms": ["latency", "delay", "lag"],
    "failure_probability": ["failure_probability", "prob_failure", "chance_of_cut", "Q"],
}


def random_links(draw):
    return [
        {
            "source": source,
            "target": target,
            "capacity": draw.randrange(100, 999),
            "metric": draw.randrange(2, 50),
            "reverse_metric": draw.randrange(50, 99),
            "latency_ms": draw.randrange(1, 40),
            "failure_probability": draw.randrange(1, 99) / 10_000,
        }
        for source, target in ENDS
    ]


def rows_of(records):
    return [list(records[0]), *(list(record.values()) for record in records)]


def delimited(delimiter):
    return lambda records: "".join(delimiter.join(map(str, row)) + "\n" for row in rows_of(records))


def spreadsheet(write):
    return lambda records: write(Sheet("Links", rows_of(records)), Sheet(EXTRA, [["Hop", "Via"], ["Alta", "Moss"]]))


def graph_of(records):
    graph = nx.Graph()
    for record in records:
        graph.add_edge(record["source"], record["target"], **dict(list(record.items())[2:]))
    return graph


def gml(records):
    return "\n".join(nx.generate_gml(graph_of(records)))[:-1] + f"{EXTRA} [ via 1 ] ]"


def graphml(records):
    return "\n".join(nx.generate_graphml(graph_of(records)))


def node_link(records):
    return json.dumps({"nodes": [{"id": node} for node in NODES], "links": records, EXTRA: [{"via": "Moss"}]})


def networkx_graph(records):
    graph = graph_of(records)
    graph.graph[EXTRA] = [{"via": "Moss"}]
    return graph


def pyntm(records):
    back = [record | {"source": record["target"], "target": record["source"]} for record in records]
    return "INTERFACES_TABLE\n" + delimited("\t")([*records, *back]) + f"\n{EXTRA}\nhop\tvia\nAlta\tMoss\n"


def sndlib(links, demand):
    rows = "".join(f"L{at} ( {k['source']} {k['target']} ) {k['capacity']} 0 0 0 ( )\n" for at, k in enumerate(links))
    nodes, demands = "\n".join(NODES), f"D ( Alta Voss ) 4 {demand / 4} UNLIMITED"
    return f"NODES (\n{nodes}\n)\nLINKS (\n{rows})\nDEMANDS (\n{demands}\n)\n{EXTRA} (\nx\n)\n"


def sndlib_xml(links, demand):
    nodes = "".join(f'<node id="{node}"/>' for node in NODES)
    rows = "".join(
        f"<link><source>{link['source']}</source><target>{link['target']}</target>"
        f"<preInstalledModule><capacity>{link['capacity']}</capacity></preInstalledModule></link>"
        for link in links
    )
    return (
        f"<network><networkStructure><nodes>{nodes}</nodes><links>{rows}</links></networkStructure><{EXTRA}/><demands>"
        f"<demand><source>Alta</source><target>Voss</target><routingUnit>4</routingUnit>"
        f"<demandValue>{demand / 4}</demandValue></demand></demands></network>"
    )


def repetita(links, demand):
    edges = "".join(
        f"e{at}{metric} {a} {b} {link[metric]} {link['capacity'] * 1000} {link['latency_ms'] * 1000}\n"
        for at, link in enumerate(links)
        for a, b, metric in ((at, at + 1, "metric"), (at + 1, at, "reverse_metric"))
    )
    nodes = "".join(f"{node} 0 0\n" for node in NODES)
    return f"NODES 4\nlabel x y\n{nodes}EDGES 6\n{edges}DEMANDS 1\nd 0 3 {demand * 1000}\n"


def preview_of(*contents):
    sources = [it.encode() if isinstance(it, str) else it for it in contents]
    named = [(f"f{at}", it) if isinstance(it, bytes) else it for at, it in enumerate(sources)]
    return preview_import(named, ImportOptions(capacity=1, failure_probability=0.5))


def spoken_of(preview):
    return " ".join([*preview.warnings, *(question.text for question in preview.questions)])


def is_read(preview, links, field):
    read = preview.scenario.links if preview.scenario else ()
    return [getattr(link, field) for link in read] == [link[field] for link in links]


WITH_EXTRA = {"xlsx": spreadsheet(xlsx), "xls": spreadsheet(xls), "ods": spreadsheet(ods), "gml": gml}
WITH_EXTRA |= {"json": node_link, "networkx": networkx_graph, "pyntm": pyntm}
WRITERS = WITH_EXTRA | {"graphml": graphml} | {f"text {mark!r}": delimited(mark) for mark in ",;\t| "}


@pytest.mark.parametrize("format", WRITERS)
def test_formats_with_headings(format):
    draw = random.Random(format)
    # pyNTM has a row for each direction, and no column for the way back.
    fields = [field for field in HEADINGS if (format, field) != ("pyntm", "reverse_metric")]
    for varied, heading in ((field, heading) for field in fields for heading in HEADINGS[field]):
        links = random_links(draw)
        headings = {field: HEADINGS[field][0] for field in draw.sample(fields, len(fields))} | {varied: heading}
        records = [
            {"source": link["source"], "target": link["target"]} | {headings[field]: link[field] for field in headings}
            for link in links
        ]
        preview = preview_of(WRITERS[format](records))
        assert not preview.problems
        for field in fields:
            is_named = field == varied and repr(heading).lower() in spoken_of(preview).lower()
            assert is_read(preview, links, field) or is_named, (headings, field)
        assert format not in WITH_EXTRA or EXTRA in spoken_of(preview)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("write", [sndlib, sndlib_xml, repetita])
def test_formats_with_fixed_columns(write, seed):
    draw = random.Random(seed)
    links, demand = random_links(draw), draw.randrange(1, 999)
    preview = preview_of(write(links, demand))
    fields = ["capacity", "metric", "reverse_metric", "latency_ms"] if write is repetita else ["capacity"]
    assert all(is_read(preview, links, field) for field in fields)
    assert all(len(link_directions(link)) == 2 for link in preview.scenario.links)
    assert [flow.demand for flow in preview.scenario.flows] == [demand]
    assert write is repetita or EXTRA in spoken_of(preview)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (",Alta,Bodo,Moss\nAlta,,{0},TBD\nBodo,{1},,\nMoss,,,\n", "'TBD'"),
        ("time,Alta>Bodo,Bodo>Alta,Transit\n00:00,{0},{1},7\n", "'Transit'"),
        ("time,from,to,rate,Burst\n00:00,Alta,Bodo,{0},7\n00:00,Bodo,Alta,{1},7\n", "'Burst'"),
        ("From,To,Demand,Promise\nAlta,Bodo,{0},99.99%\nBodo,Alta,{1},99%\n", "'Promise'"),
        ("From,To,Demand,Demand Z-A\nAlta,Bodo,{0},7\nBodo,Moss,{1},7\n", "'Demand Z-A'"),
    ],
)
def test_tables_of_traffic(text, doubt, seed):
    draw = random.Random(seed)
    demands = draw.sample(range(1, 999), 2)
    preview = preview_of(delimited(",")(random_links(draw)), text.format(*demands))
    assert [flow.demand for flow in preview.scenario.flows] == demands
    assert doubt in spoken_of(preview)
