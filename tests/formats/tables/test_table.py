"""Tables as people save and type them give what clean ones give, or a message that names the cause."""

from dataclasses import replace

import pytest

from fave_core import InputError
from fave_core.formats.importer import preview_import
from fave_core.formats.options import ImportOptions, TableChoice
from tests.formats.files import (
    FLOWS,
    GROUPS,
    LINKS,
    MATRIX,
    NODES,
    SERIES,
    UNTIDY_LINKS,
    imported,
    scenario_of,
    told,
    workbook,
)


@pytest.mark.parametrize("content", UNTIDY_LINKS.values(), ids=UNTIDY_LINKS)
def test_untidy_links_equal_clean_ones(content):
    clean, untidy = imported(LINKS).scenario, imported(content).scenario
    assert [(k.name, k.source, k.target, k.capacity, k.metric, k.failure_probability) for k in clean.links] == [
        ("K1", "Malmö", "Århus", 100_000, 10, 0.001),
        ("K2", "Århus", "Tromsø", 10_000, 20, 0.0005),
        ("K3", "Tromsø", "Malmö", 2500, 15, 0.002),
    ]
    assert (untidy.nodes, tuple(replace(link, mttr_hours=None) for link in untidy.links)) == (clean.nodes, clean.links)


@pytest.mark.parametrize(
    ("codec", "ends"),
    [("cp1250", ("Łódź", "Gdańsk")), ("cp1251", ("Омск", "Тверь")), ("cp1252", ("Nîmes", "São João"))],
)
def test_code_pages_are_guessed_and_told(codec, ends):
    result = imported(f"from,to,capacity,p\n{ends[0]},{ends[1]},1,0\n".encode(codec))
    assert tuple(node.name for node in result.scenario.nodes) == ends
    assert told(result, codec, ends[0])


def test_a_stated_encoding_is_used():
    assert scenario_of("from,to\n東京,大阪\n".encode("cp932"), encoding="cp932").nodes[1].name == "大阪"


def test_names_stay_text():
    names = [node.name for node in scenario_of('from,to\nNA,007\n7,null\n1e3,="010"\n').nodes]
    assert names == ["NA", "007", "7", "null", "1e3", "010"]
    book = workbook({"A2": "000"}, Links=[["from", "to"], [7, 12.0]])
    assert [node.name for node in scenario_of(book).nodes] == ["007", "12"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("from;to;capacity\nA;B;2,500\n", "line 2: in '2,500'.*--decimal"),
        ("from,to,capacity\nA,B,2,500\n", "line 2 has 4 cells under 3 headings"),
        ('from,to,note\nA,B,"open\nB,C,x\n', "line 2: a quotation mark"),
        ('from,to,note\nA,B,"12\nB,C,x\nC,D,14"\n', "line 2: a quotation mark"),
        ("from,to,capacity\nA,B,0\nB,C,5\n", "line 2, capacity: '0' is no capacity"),
        ("from,to,capacity (MB/s)\nA,B,5\n", "bytes"),
        ("from,to,capacity,\nA,B,2,500\n", "line 2 has 4 cells under 3 headings"),
        ("from,to,capacity\nA,B,100G\nB,C,10\n", "line 3: '10' has no unit"),
        ("from,to,capacity (x1000 Mbps)\nA,B,10\n", "'x1000 Mbps' in the heading"),
        ("from,to,MTBF (khours),MTTR\nA,B,10,8\n", "'khours' in the heading"),
        ("from,to,capacity\nA,,5\n", "line 2: the to node is missing"),
        ("from,to,capacity,capacity\nA,B,5,6\n", "2 columns headed 'capacity'"),
        ("from,to,p\nA,B,99.9\n", "'99.9' is not from 0 to 1"),
        ("from,to,mtbf\nA,B,1000\n", "both MTBF and MTTR"),
        ("from,to,p,availability\nA,B,0.001,99%\n", "0.001 and 0.01"),
        ("link,from,to\nK,A,B\nK,A,B\n", "line 3: the name 'K' repeats f1, line 2"),
        ("from,to\nA,B\nB,A\nB,C\nC,B\n", "both directions.*--directions"),
        ("from,to,capacity\n", "no network or traffic"),
        ("A,B,10\nB,C,10\n", "no headings"),
        (LINKS.encode() + b"K4,\xff,B,1,1,0\n", "another encoding in line 5"),
        (workbook(Links=[["from", "to", "metric"], ["A", "B", "=1+1"]]), "row 2, metric: .*formula with no result"),
        (b"\xd0\xcf\x11\xe0 old", "save it as xlsx"),
        ("", "is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_doubts_and_faults_name_their_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        scenario_of(content)


def test_options_settle_doubts():
    assert scenario_of("from;to;capacity\nA;B;2,500\n", decimal=",").links[0].capacity == 2.5
    assert scenario_of("from;to;capacity\nA;B;2,500\n", decimal=".").links[0].capacity == 2500
    mirrored = "from,to\nA,B\nB,A\nB,C\nC,B\n"
    for directions, duplex in (("paired", [True] * 2), ("one-way", [False] * 4), ("duplex", [True] * 4)):
        assert [link.duplex for link in scenario_of(mirrored, directions=directions).links] == duplex


def test_cost_is_a_metric_unless_it_is_money():
    links = [
        scenario_of(text).links[0]
        for text in ("from,to,cost\nA,B,30\n", "from,to,cost\nA,B,$30\n", "from,to,cost,metric\nA,B,30,2\n")
    ]
    assert [(link.metric, link.cost) for link in links] == [(30, None), (1, 30), (2, 30)]


def test_tables_come_together_in_any_order():
    scenario = imported(GROUPS, FLOWS, LINKS, NODES).scenario
    assert [(node.latitude, node.failure_probability) for node in scenario.nodes] == [
        (55.6, 1e-4),
        (56.16, 0),
        (69.65, 0),
    ]
    assert [(flow.demand, flow.availability_target) for flow in scenario.flows] == [(2000, 0.9999), (750.5, 0.999)]
    assert [(g.name, g.failure_probability, g.links) for g in scenario.risk_groups] == [("Bridge", 2e-4, ("K1", "K3"))]


@pytest.mark.parametrize(
    "groups",
    [
        "risk group,link,probability\nBridge,K1,0.02%\nBridge,k3,\n",
        "name,availability,members,\nBridge,99.98,K1,K3\n",
        "duct,p,circuits\nBridge,2e-4,K1 K3\n",
    ],
)
def test_layouts_of_risk_groups(groups):
    assert imported(LINKS, groups).scenario.risk_groups == imported(LINKS, GROUPS).scenario.risk_groups


def test_risk_groups_named_beside_links_need_a_probability():
    links = "from,to,capacity,p,srlg\nA,B,1,0,x;y\nB,C,1,0,x\nC,A,1,0,-\n"
    with pytest.raises(InputError, match=r"Risk groups with no failure probability \(2\)"):
        imported(links)
    assert {g.name: g.links for g in scenario_of(links).risk_groups} == {"x": ("A-B", "B-C"), "y": ("A-B",)}


def test_a_target_beside_a_destination_is_the_availability_target():
    flow = imported(LINKS, "customer,source,destination,Gbps,target\nBank,Malmö,Århus,2,99.99\n").scenario.flows[0]
    assert (flow.name, flow.target, flow.demand, flow.availability_target) == ("Bank", "Århus", 2000, 0.9999)


def test_a_table_that_may_be_links_or_flows():
    either = "from,to,bandwidth\nMalmö,Århus,5\n"
    assert len(scenario_of(either).links) == 1
    assert len(scenario_of(LINKS, either).flows) == 1
    with pytest.raises(InputError, match="could hold links or flows"):
        scenario_of(either, either)


def demands(*contents, **options):
    return {(flow.source, flow.target): flow.demand for flow in scenario_of(LINKS, *contents, **options).flows}


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX,
        ",,To,,\n,,Malmö,Århus,Tromsø\nFrom,Malmö,,,2000\n,Århus,750.5,,\n,Tromsø,,,\n",
        "Tromsø,Malmö,Århus,\n2000,-,,Malmö\n,750.5,-,Århus\n-,,,Tromsø\n",
        "Traffic (Gbit/s)\nfrom/to;Tromsø;Malmö;Total\nMalmö;2;x;2\nÅrhus;;0,7505;0,7505\nTotal;2;0,7505;\n",
        "to\\from,Malmö,Århus\nMalmö,9,750.5\nTromsø,2G,\n",
        "Malmö,Århus,Tromsø\nMalmö,0,0,2000\nÅrhus,750.5,0,0\nTromsø,0,0,0\n",
        ",Malmö,Århus,Tromsø,Remarks\nMalmö,,,2000,new\nÅrhus,750.5,,,old\nTromsø,,,,\n",
    ],
)
def test_matrices(matrix):
    assert demands(matrix) == demands(FLOWS) == {("Malmö", "Tromsø"): 2000, ("Århus", "Malmö"): 750.5}


def test_series_interpolate_and_count_zeros_but_not_gaps():
    assert demands(SERIES) == pytest.approx({("Malmö", "Århus"): 19.8, ("Århus", "Malmö"): 7.96})
    assert demands(SERIES, percentile=25) == {("Malmö", "Århus"): 5, ("Århus", "Malmö"): 5}
    assert demands(SERIES.replace(">", "_")) == demands(SERIES)
    assert told(imported(LINKS, SERIES), "missing samples", "Århus to Malmö")
    long = "timestamp,src,dst,rate (kbps)\n1,Malmö,Århus,0\n2,Malmö,Århus,10000\n3,Malmö,Århus,20000\n"
    assert demands(long) == pytest.approx({("Malmö", "Århus"): 19.8})


def test_columns_of_a_series_that_name_no_pair():
    result = imported(LINKS, "Date,Time,Malmö-Århus\nMay 1,00:00,1\nMay 1,00:05,1\n")
    assert [flow.demand for flow in result.scenario.flows] == [1]
    assert told(result, "no pair", "Date")
    with pytest.raises(InputError, match="two nodes in the heading 'a-b-c'"):
        imported("time,a-b-c,a-d\n1,2,3\n")


def test_dated_orders_are_not_a_series():
    orders = "from,to,demand,date\nMalmö,Århus,5,2030-01-01\nMalmö,Århus,7,2030-02-01\n"
    assert [flow.demand for flow in scenario_of(LINKS, orders).flows] == [5, 7]


def test_a_preview_shows_the_table_and_takes_corrections():
    files = [("odd.csv", b"Here,There,Pipe,Speed\nA,B,10,fast\n")]
    first = preview_import(files)
    assert (first.scenario, [question.option for question in first.questions]) == (None, ["kind"])
    assert (first.tables[0].headings[2], first.tables[0].first_rows) == ("Pipe", (("A", "B", "10", "fast"),))

    def attempt(columns, **options):
        choice = TableChoice(kind="links", columns=columns, unit="Gbps")
        return preview_import(files, ImportOptions(tables={"odd.csv": choice}, **options))

    assert [question.option for question in attempt({}).questions] == ["columns"]
    ends = {"source": "Here", "target": "There"}
    assert "'fast' is not a rate" in attempt(ends).problems[0]
    assert [question.option for question in attempt(ends | {"capacity": None}).questions] == [
        "capacity",
        "failure_probability",
    ]
    done = attempt(ends | {"capacity": "Pipe"}, failure_probability="1%")
    assert (done.scenario.links[0].capacity, done.scenario.links[0].failure_probability) == (10_000, 0.01)
    assert done.tables[0].columns == ends | {"capacity": "Pipe"}


def test_each_default_merge_and_skip_is_told():
    links = "Plan\nfrom,to,capacity,owner\nA,B,,Kim\nb,C,5,\nC,C,5,\nTotal,,10,\n"
    result = imported(links, "from,to,demand\nA,C,1\n", capacity="1G", failure_probability=0.01)
    assert [link.capacity for link in result.scenario.links] == [1000, 5]
    for words in (
        ("above the headings", "Plan"),
        ("not used", "owner"),
        ("no capacity", "1 Gbit/s", "A-B"),
        ("no failure probability", "0.01"),
        ("no metric",),
        ("'b' as 'B'",),
        ("to itself", "line 5"),
        ("totals", "line 6"),
        ("no unit", "Mbit/s"),
        ("duplex",),
        ("no availability target", "99.9%"),
    ):
        assert told(result, *words), words
