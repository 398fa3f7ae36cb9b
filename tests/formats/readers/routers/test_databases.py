"""Link-state databases are read as a router reads them, on every platform."""

import random
import re
from dataclasses import replace

import networkx as nx
import pytest

from fave_core import InputError
from fave_core.formats.importer import preview_import
from fave_core.formats.options import ImportOptions
from fave_core.model.directions import link_directions
from tests.formats import router_dumps as dumps
from tests.formats.files import columns, read, scenario_of, told, warned
from tests.formats.router_dumps import ISIS, OSPF, Network, cisco, dump, random_network, router_id

every_platform = pytest.mark.parametrize("platform", dumps.ALL, ids=lambda platform: platform.__name__)
WITH_DELAY = (dumps.ios_xe, dumps.ios_xr, dumps.frr_isis, dumps.nokia, dumps.frr_ospf)
WITH_SRLGS = (dumps.ios_xe, dumps.ios_xr, dumps.cisco_ospf)
PAGERS = [
    " --More-- " + "\b" * 9 + " " * 9 + "\b" * 9,
    "\x1b[7m--More--\x1b[m\r\x1b[K",
    "---(more 45%)---\r" + " " * 20 + "\r",
    "Press any key to continue (Q to quit)\r\x00",
    "Press Q to quit, Enter to print next line or any other key to print next page.",
    "*Mar  1 00:01:02.003: %SYS-5-CONFIG_I: Configured from console\r\nr0#\r\n",
]


def directions(scenario):
    return sorted((way.source, way.target, way.metric) for link in scenario.links for way in link_directions(link))


@pytest.mark.parametrize("platform", ISIS + OSPF)
@pytest.mark.parametrize("seed", range(4))
def test_every_platform_gives_the_network_as_configured(platform, seed):
    network = random_network(seed)
    result = read(dump(platform, network))
    scenario, names = result.scenario, network.names if platform in ISIS else list(map(router_id, range(7)))
    assert (scenario.routing, scenario.parallel_links, result.warnings) == ("ecmp", "separate", ())
    assert columns(scenario.nodes, "name", "router_id", "transit") == [
        (name, router_id(at), platform in OSPF or at not in network.overloaded) for at, name in enumerate(names)
    ]
    assert len(scenario.links) == len(network.circuits)
    by_address = {}
    for link in scenario.links:
        for address, way in zip((link.source_address, link.target_address), link_directions(link), strict=True):
            by_address[address] = link, way
    for end in (end for circuit in network.circuits for end in circuit):
        link, way = by_address[end.address]
        capacity = 77 if platform is dumps.nx_os else 1000 * end.gbps
        assert way == (names[end.router], names[end.neighbour], capacity, end.metric)
        assert link is by_address[end.remote][0]
        assert link.latency_ms == (end.delay_us / 1000 if platform in WITH_DELAY else 0)
        groups = [group.name for group in scenario.risk_groups if link.name in group.links]
        assert groups == ([f"SRLG {end.srlg}"] if end.srlg and platform in WITH_SRLGS else [])


@every_platform
def test_terminal_noise_and_a_second_copy_change_nothing(platform):
    text, rng = dump(platform, random_network(1)), random.Random(1)
    paged = "".join(rng.choice(PAGERS) * (rng.random() < 0.2) + line + "\r\n" for line in text.splitlines())
    stamped = "".join(f"[12:00:07.125] {line.strip()}\n" for line in text.splitlines())
    for variant in (f"Last login: today\r\nr0#terminal lem\bn 0\r\n{paged}", stamped, text + text):
        assert read(variant).scenario == read(text).scenario


@every_platform
def test_a_dump_cut_anywhere_is_whole_or_names_the_command_to_run(platform):
    text, rng = dump(platform, random_network(2, routers=5, circuits=7)), random.Random(2)
    whole = directions(read(text).scenario)
    for length in rng.sample(range(250, len(text)), 40):
        preview = preview_import([("f1", text[:length].encode())], ImportOptions(capacity=77, failure_probability=0.01))
        if preview.scenario is None or directions(preview.scenario) != whole:
            said = [*preview.problems, *preview.warnings, *(question.text for question in preview.questions)]
            assert any(re.search("`(show|display) ", message) for message in said), text[:length]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (dump(dumps.frr_isis, random_network(1)).replace("7 LSPs", "9 LSPs"), "announces 9 LSPs but holds 7"),
        (dump(dumps.frr_isis, random_network(1)).partition("r4.example.00-00")[0], "cut off.*'r4.example'"),
        (dump(dumps.cisco_ospf, random_network(1)).partition("Link State ID: 172.16.0.7")[0], "cut off.*172.16.0.7"),
        (cisco(A="B 1", B="A 1") + " --More-- ", "ends at the pager"),
        (cisco(A="", B=""), "headers .* without the adjacencies.*show isis database verbose"),
        ("r0#show ip ospf database\n  OSPF Router with ID (10.0.0.1) (Process ID 1)\n", "summary.*database router"),
        ("r0#show ipv6 ospf database router\n  OSPFv3 Router with ID (10.0.0.1)\n", "only OSPFv2"),
        (
            "r0#show isis neighbors\nr1  L2  Gi0/0  10.0.0.2  UP\n",
            "router's configuration or output.*show isis database",
        ),
        (re.sub(r"r3.example.00-00.*", "", dump(dumps.nx_os, random_network(1))), r"line \d+: the start .* is missing"),
    ],
    ids=range(9),
)
def test_what_is_missing_is_said(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_an_adjacency_needs_both_ends():
    result = read(cisco(A="B 10,C 10,Gone 10", C="B 10", B="A 10,C 10,C 20"))
    assert directions(result.scenario) == [("A", "B", 10), ("B", "A", 10), ("B", "C", 10), ("C", "B", 10)]
    assert warned(result, "only one end", "'A' to 'C'", "'B' to 'C'")
    assert warned(result, "no record", "'Gone'")


def test_the_maximum_metric_takes_one_direction_out_of_routing():
    result = read(cisco(A="B 16777215,C 16777215", B="A 7,C 16777214", C="A 16777215,B 5"))
    assert directions(result.scenario) == [("B", "A", 7), ("B", "C", 16777214), ("C", "B", 5)]
    assert warned(result, "one way only", "'B' to 'A'")
    assert warned(result, "both ends", "'A' to 'C'")


def test_the_newest_copy_counts_and_a_purged_one_removes_its_router():
    old = cisco(A="B 10,C 10", B="A 10", C="A 10")
    new = cisco(A="B 30,C 10").replace("0x0000000A", "0x0000000B") + "C.00-00  0x0000000A  0x0000  0 (900)  0/0/0\n"
    for texts in ((old, new), (new, old)):
        assert directions(read(*texts).scenario) == [("A", "B", 30), ("B", "A", 10)]
    ospf = dump(dumps.cisco_ospf, Network(["a", "b"]).connect(0, 1))
    newer = ospf.replace("80000004", "00000002").replace("Metrics: 10", "Metrics: 30")
    assert columns(read(newer, ospf).scenario.links, "metric") == [30]


def test_a_lan_of_two_is_a_link_and_a_larger_one_keeps_every_path_total():
    text = cisco(A="A.01 1", A_01="A 0,B 0,C 0", B="A.01 20", C="A.01 30,C.02 4", C_02="C 0,D 0", D="C.02 6")
    result = read(text, capacity=None, reference_bandwidth=600, traffic="gravity")
    graph = nx.DiGraph([(a, b, {"weight": metric}) for a, b, metric in directions(result.scenario)])
    cost = dict(nx.all_pairs_dijkstra_path_length(graph))
    assert [cost[a][b] for a, b in ("AB", "BA", "CB", "AD", "DA")] == [1, 20, 30, 5, 36]
    assert columns(result.scenario.links, "capacity") == [600, 30, 20, 150]
    assert set(graph) - {flow.source for flow in result.scenario.flows} == {"LAN A.01"}
    assert warned(result, "ECMP shares", "'LAN A.01'")


@pytest.mark.parametrize("seed", range(5))
def test_names_that_are_cut_alike_are_told_apart(seed):
    network = random_network(seed, name="core-router-01.{}")
    expected = directions(read(dump(dumps.ios_xr, network)).scenario)
    assert directions(read(dump(dumps.ios_xe, network)).scenario) == expected
    for options in ({}, {"hostnames": False}, {"hostnames": False, "te": False}):
        assert directions(read(dump(dumps.frr_isis, network, **options)).scenario) == expected
    with pytest.raises(InputError, match="could be any of"):
        read(re.sub(r".*IP Address.*\n", "", dump(dumps.ios_xe, network)))


def test_parallel_ospf_links_are_paired_by_subnet_with_no_te_records():
    network = Network(["a", "b"]).connect(0, 1, 10, 40).connect(0, 1, 20, 30).connect(0, 1, 30, 20)
    for text in (
        dump(dumps.cisco_ospf, network).partition("r0#show ip ospf database o")[0],
        dump(dumps.junos_ospf, network),
    ):
        assert columns(read(text).scenario.links, "metric", "reverse_metric") == [(10, 40), (20, 30), (30, 20)]


def test_parallel_links_with_no_addresses_warn_where_their_pairing_is_a_guess():
    assert not read(cisco(A="B 10,B 20", B="A 20,A 10")).warnings
    assert warned(read(cisco(A="B 10,B 20", B="A 30,A 40")), "paired by bandwidth and metric")


def test_the_backbone_is_taken_and_anything_else_is_asked():
    levels = cisco(1, A="B 1", B="A 1") + cisco(2, B="C 2", C="B 2")
    assert warned(read(levels), "level 2", "between areas", "level 1 (2 routers)")
    assert [columns(scenario_of(levels, level=n).nodes, "name") for n in (None, 1)] == [["B", "C"], ["A", "B"]]
    instances = f"Tag one:\n{levels}Tag two:\n{cisco(X='Y 3', Y='X 3')}"
    with pytest.raises(InputError, match=r"instance one level 2 .* instance two level 2 .*--instance"):
        read(instances)
    assert columns(scenario_of(instances, instance="two").nodes, "name") == ["X", "Y"]
    with pytest.raises(InputError, match=r"no such instance, level or area.*instance two"):
        read(instances, instance="three")


def test_ospf_areas_are_chosen_in_either_spelling_or_joined():
    chain = Network(["a", "b", "c"]).connect(0, 1).connect(1, 2)
    areas = [dump(dumps.junos_ospf, chain.without(n - 1)).replace("0.0.0.0", f"0.0.0.{n}") for n in (1, 2)]
    with pytest.raises(InputError, match=r"area 1 .* area 2"):
        read(*areas)
    assert read(*areas, area=2).scenario.links == read(*areas, area="0.0.0.2").scenario.links
    joined = read(*areas, area="all")
    assert len(joined.scenario.links) == 2
    assert warned(joined, "Routing between areas is not modelled")


def test_what_the_output_does_not_show_or_is_not_understood_is_warned_of():
    text = dump(dumps.junos_isis, random_network(1))
    assert warned(read(re.sub(r".*Attributes.*\n", "", text)), "overload bit", "extensive")
    assert warned(read(text.replace("Gbps", "Gbps\n  Remote SRLG list <a>", 1)), "SRLGs were not understood")
    assert told(read(text), "7 routers and 13 links")


def test_a_purge_never_removes_the_router_that_sent_it_or_one_that_looks_alike():
    text = dump(dumps.frr_isis, Network(["core-router-01.a", "edge"]).connect(0, 1), hostnames=False)
    purge = "core-router-01.00-00   40   0x00000009  0x6ea5    (52)    0/0/0\n  Hostname: edge\n    3 LSPs"
    result = read(text.replace("    2 LSPs", purge))
    assert result.scenario == read(text).scenario
    assert warned(result, "purged")


def test_frr_pseudonodes_and_fragments_belong_to_the_router_above_them():
    def lsp(suffix, hostname, *neighbours):
        lines = [f"core-router-01.{suffix}  90  0x00000003  0x6ea5  1114  0/0/0", hostname and f"Hostname: {hostname}"]
        return lines + [f"Extended Reachability: 0000.0000.000{each} (Metric: {metric})" for each, metric in neighbours]

    lines = [
        "IS-IS Level-2 link-state database:",
        *lsp("00-00", "core-router-01.a", ("2.05", 10)),
        *lsp("00-00", "core-router-01.b"),
        *lsp("00-01", "", ("2.05", 20)),
        *lsp("05-00", "", ("1.00", 0), ("2.00", 0), ("3.00", 0)),
        *lsp("00-00", "core-router-01.c", ("2.05", 30)),
        "5 LSPs",
    ]
    assert columns(scenario_of("\n".join(lines)).links, "source", "target", "metric") == [
        (f"core-router-01.{letter}", "LAN core-router-01.b.05", metric - 0.5)
        for letter, metric in zip("abc", (10, 20, 30), strict=True)
    ]


def test_an_ospf_lan_has_only_the_routers_that_its_network_lsa_lists():
    lines = ["OSPF database, Area 0.0.0.0"]
    for n in range(1, 5):
        lines += [
            f"Router   1.1.1.{n}  1.1.1.{n}  0x80000001  9  0x22 0x35b  36",
            f"  id 10.0.0.1, data 10.0.0.{n}, Type Transit (2)\n    Topology count: 0, Default metric: {n}",
        ]
    lines += ["  id 1.1.1.1, data 10.9.0.4, Type Virtual (4)\n    Topology count: 0, Default metric: 1"]
    lines += [
        "Network *10.0.0.1  1.1.1.1  0x80000001  9  0x22 0x35b  36",
        *(f"attached router 1.1.1.{n}" for n in "123"),
    ]
    result = read("\n".join([*lines, "user@r1>"]))
    assert columns(result.scenario.links, "source_address", "metric") == [(f"10.0.0.{n}", n - 0.5) for n in (1, 2, 3)]
    assert warned(result, "only one end", "'1.1.1.4'")
    assert warned(result, "virtual links")


@pytest.mark.parametrize("seed", range(4))
def test_huawei_gives_the_same_directions_and_overload_bits_as_cisco(seed):
    network = random_network(seed)
    ours, theirs = (read(dump(platform, network)).scenario for platform in (dumps.huawei, dumps.ios_xr))
    assert directions(ours) == directions(theirs)
    assert columns(ours.nodes, "name", "router_id", "transit") == columns(theirs.nodes, "name", "router_id", "transit")


@pytest.mark.parametrize("platform", ISIS)
@pytest.mark.parametrize("seed", range(3))
def test_an_adjacency_in_several_parts_is_one_link_and_parallel_links_stay(platform, seed):
    network = random_network(seed)
    result = read(dump(platform, replace(network, circuits=network.circuits + network.circuits[::2])))
    fields = ("source_address", "source", "target", "capacity", "metric", "latency_ms")
    expected = read(dump(platform, network)).scenario
    assert sorted(columns(result.scenario.links, *fields)) == sorted(columns(expected.links, *fields))
    assert result.warnings == ()


def two_entries(first, second):
    """Routers A and B list each other twice, with these lines under the entries. N is the router's number."""
    lines = ["IS-IS Level-2 Link State Database:"]
    for n, (name, other) in enumerate(("AB", "BA"), 1):
        lines += [f"{name}.00-00  0x0000000A  0x1B2C  900  0/0/0", f"Router ID: 1.1.1.{n}"]
        for details in (first, second):
            lines += [f"Metric: 10  IS-Extended {other}.00", details.replace("=N", str(n))]
    return read("\n".join([*lines, "A#"]))


V4, V6, UNNUMBERED = (
    "Interface IP Address: 10.0.0.=N",
    "Interface IPv6 Address: 2001:db8::=N",
    "Interface IP Address: 1.1.1.=N",
)


@pytest.mark.parametrize(
    ("first", "second", "links", "is_in_doubt"),
    [
        (f"{V4}\n{V6}", V6, 1, False),
        ("Local Interface ID: 7", f"Local Interface ID: 7\n{V4}", 1, False),
        (f"{UNNUMBERED}\nLocal Interface ID: 7", f"{UNNUMBERED}\nLocal Interface ID: 8", 2, False),
        (UNNUMBERED, UNNUMBERED, 2, True),
        (V4, "", 2, True),
        (V4, V6, 2, True),
        ("", "", 2, True),
    ],
)
def test_entries_are_joined_only_by_their_interface_and_any_doubt_is_said(first, second, links, is_in_doubt):
    result = two_entries(first, second)
    assert len(result.scenario.links) == links
    assert warned(result, "several parts") == is_in_doubt


def test_an_ospf_link_in_two_areas_is_one_link():
    text = dump(dumps.cisco_ospf, Network(["a", "b"]).connect(0, 1))
    assert len(read(text, text.replace("Area 0", "Area 1"), area="all").scenario.links) == 1


@pytest.mark.parametrize("platform", [dumps.ios_xr, dumps.nx_os, dumps.frr_isis, dumps.arista, dumps.huawei])
def test_a_header_may_be_wrapped_or_end_in_an_index(platform):
    text = dump(platform, random_network(1))
    wrapped = [re.sub(r"(?m)^( *\S+\.00-0\d\*?) +", rf"\1{mark}\n    ", text) for mark in (r" \\", "")]
    for variant in (*wrapped, re.sub(r"(?m)(0/0/\d(/\d)?)$", r"\1  (12)", text)):
        assert read(variant).scenario == read(text).scenario


def test_the_lsp_that_a_router_left_under_its_old_system_id_is_not_read():
    text = dump(dumps.nx_os, Network(["a", "b"]).connect(0, 1))
    old = text[text.index("b.00-00") : text.rindex("r0#")].replace("07CD", "9999").replace("1199", "300")
    result = read(text.replace("b.00-00", old.replace("Metric : 10", "Metric : 99") + "b.00-00"))
    assert result.scenario == read(text).scenario
    assert warned(result, "listed twice", "'b'")


def test_a_warning_names_the_dump_that_it_is_about():
    result = read(cisco(A="B 10", B="A 10,C 10"), cisco(C="B 10,A 10,Gone 10") + "C#")
    assert sorted(warning.partition(" ")[0] for warning in result.warnings) == ["f2:", "f2:"]
    assert warned(result, "f2: adjacencies that only one end lists", "'C' to 'A'")
    assert warned(result, "f2: links to neighbours that have no record", "'Gone'")


def test_a_dump_with_several_missing_neighbours_is_read_once_that_is_allowed():
    text = cisco(A="B 10,X 10", B="A 10,Y 10") + "A#"
    with pytest.raises(InputError, match=r"'X' and 'Y'.*--allow-missing"):
        read(text)
    result = read(text, allow_missing=True)
    assert directions(result.scenario) == [("A", "B", 10), ("B", "A", 10)]
    assert warned(result, "no record", "'X' and 'Y'")


def test_nokias_lans_are_read_and_its_ospfv3_is_refused():
    lines = ["OSPFv2 (0) Link State Database (Type : All) (Detailed)"]
    header = "Area Id : 0.0.0.0  Adv Router Id : 1.1.1.{}\nLink State Id : {} (1)\nLSA Type : {}"
    for n in range(1, 5):
        lines += [header.format(n, f"1.1.1.{n}", "Router"), "Link Type (1) : Transit Network"]
        lines += [f"DR Rtr Id (1) : 10.0.0.1  I/F Address (1) : 10.0.0.{n}", f"No of TOS (1) : 0  Metric-0 (1) : {n}"]
    lines += [header.format(1, "10.0.0.1", "Network"), "Router Id (1) : 1.1.1.1  Router Id (2) : 1.1.1.2"]
    text = "\n".join([*lines, "Router Id (3) : 1.1.1.3", header.format(1, "10.9.0.0", "Summary"), "A:r#"])
    assert columns(read(text).scenario.links, "source_address", "metric") == [
        (f"10.0.0.{n}", n - 0.5) for n in (1, 2, 3)
    ]
    with pytest.raises(InputError, match="only OSPFv2"):
        read(text.replace("OSPFv2", "OSPFv3"))


@pytest.mark.parametrize(
    ("platform", "line"),
    [
        (dumps.ios_xr, "MT: IPv6 Unicast  0/0/1"),
        (dumps.ios_xe, "IPv6 (0x8002 OL)"),
        (dumps.nx_os, "MT TopoId : TopoId:2 Att: 0 Ol: 1"),
    ],
)
def test_the_ipv6_topologys_overload_bit_counts_only_where_that_topology_is_read(platform, line):
    text = re.sub(r"(?m)^(b\.00-00.*)", rf"\1\n  {line}", dump(platform, Network(["a", "b"]).connect(0, 1)))
    assert columns(read(text).scenario.nodes, "transit") == [True, True]
    ipv6_only = re.sub(r"(?m)^ *(Metric: 10 +IS-Extended|Extended IS).*\n", "", text)
    assert columns(read(ipv6_only).scenario.nodes, "transit") == [True, False]
