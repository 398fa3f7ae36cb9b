"""Real routers' output, from the sample folder beside the checkout."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

import fave_core as fave
from fave_core.model.directions import link_directions
from tests.formats.files import scenario_of
from tests.formats.router_dumps import cisco

SAMPLES = Path(__file__).parents[5] / "shared" / "samples" / "routers"
pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="The sample dumps are not beside the checkout.")


def read(name, **options):
    return scenario_of((SAMPLES / name).read_bytes(), **options)


def routes(scenario, names, failed=()):
    """The hops of a flow between each pair of the named nodes."""
    flows = [fave.Flow(name=f"{a}>{b}", source=a, target=b, demand=1) for a in names for b in names if a != b]
    simulation = fave.simulate(replace(scenario, flows=flows), list(failed))
    return {(flow.source, flow.target): simulation.route(flow.name) for flow in flows}


@pytest.mark.parametrize("protocol", ["isis", "ospf"])
def test_frr_gives_the_configured_network_and_the_routers_own_next_hops(protocol):
    truth, scenario = json.loads((SAMPLES / "frr" / "truth.json").read_bytes()), read(f"frr/{protocol}.txt")
    name_of = {node["name"]: node["name" if protocol == "isis" else "router_id"] for node in truth["nodes"]}
    assert [(node.name, node.router_id, node.transit) for node in scenario.nodes] == [
        (name_of[node["name"]], node["router_id"], protocol == "ospf" or not node["isis_overloaded"])
        for node in truth["nodes"]
    ]
    read_links = {frozenset(link_directions(link)): link.name for link in scenario.links}
    link_of = {}
    for link in truth["links"]:
        a, b, capacity = name_of[link["source"]], name_of[link["target"]], 1000 * link["capacity_gbit"]
        ways = frozenset({(a, b, capacity, link["metric"]), (b, a, capacity, link["reverse_metric"])})
        link_of[link["name"]] = read_links.pop(ways)
    assert (read_links, len(scenario.links)) == ({}, 13)
    for key, failed in (("next_hops", []), ("next_hops_after_cut", [link_of[truth["cut"]]])):
        found = routes(scenario, name_of.values(), failed)
        assert {ends: {hop.link for hop in hops if hop.source == ends[0]} for ends, hops in found.items()} == {
            (name_of[source], name_of[target]): {link_of[link] for link in links}
            for source, table in truth[key][protocol].items()
            for target, links in table.items()
        }


def test_frr_needs_no_table_of_host_names():
    text = (SAMPLES / "frr" / "isis.txt").read_text()
    without_table = text[text.index("Area CORE") :]
    assert scenario_of(without_table) == scenario_of(text)
    without_addresses = re.sub(r".*Interface IP Address.*\n", "", without_table)
    assert scenario_of(without_addresses).nodes == scenario_of(text).nodes


@pytest.mark.parametrize(
    ("name", "options", "routers", "links"),
    [
        ("isis_iosxe_detail_lan.txt", {"instance": "test"}, 3, 3),
        ("isis_iosxe_detail_lan.txt", {"instance": "test1", "level": 1}, 2, 1),
        ("isis_iosxe_verbose_te.txt", {}, 5, 11),
        ("isis_iosxr_detail_lan.txt", {}, 6, 4),
        ("isis_iosxr_detail_lan.txt", {"level": 1}, 5, 4),
        ("isis_iosxr_verbose_te.txt", {"instance": "100"}, 4, 4),
        ("isis_iosxr_verbose_te.txt", {"instance": "656"}, 6, 5),
        ("isis_iosxr_verbose_te.txt", {"instance": "1000"}, 2, 1),
        ("isis_iosxr_verbose_te.txt", {"instance": "2001"}, 4, 3),
        ("isis_nxos_detail.txt", {}, 3, 3),
        ("isis_nxos_detail.txt", {"instance": "VRF1"}, 2, 1),
        ("ospf_ios_topolograph_demo.txt", {}, 11, 18),
        ("ospf_ios_topolograph_demo.txt", {"area": "all"}, 14, 24),
        ("ospf_iosxe_router.txt", {}, 4, 5),
        ("ospf_iosxe_router.txt", {"instance": "2"}, 6, 6),
        ("ospf_junos_router.txt", {}, 4, 3),
    ],
)
def test_captures_open_with_their_counts(name, options, routers, links):
    scenario = read(name, **options)
    assert (len(scenario.nodes), len(scenario.links)) == (routers, links)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("isis_iosxe_detail_lan.txt", "several link-state databases"),
        ("isis_iosxr_verbose_te.txt", "several link-state databases"),
        ("ospf_iosxe_opaque_te.txt", "no router LSAs.*show ip ospf database router"),
        ("isis_ietf_yang_holo.json", "YANG data"),
    ],
)
def test_the_others_are_refused_for_a_true_reason(name, reason):
    with pytest.raises(fave.InputError, match=reason):
        read(name)


def test_te_records_in_another_file_give_their_bandwidth():
    files = [(SAMPLES / f"ospf_iosxe_{part}.txt").read_bytes() for part in ("router", "opaque_te")]
    assert {link.capacity for link in scenario_of(*files).links} == {1000}


def test_a_lan_gives_a_real_routers_metrics_and_next_hops():
    protocols = json.loads((SAMPLES / "isis_ietf_yang_holo.json").read_bytes())["ietf-routing:routing"]
    isis = protocols["control-plane-protocols"]["control-plane-protocol"][0]["ietf-isis:isis"]
    lsps = {}
    for lsp in isis["database"]["levels"][0]["lsp"]:
        name = "rt" + lsp["lsp-id"][13:17].removesuffix(".00").replace(".", "_")
        lsps[name] = ",".join(
            f"rt{neighbour['neighbor-id'][13:]} {instance['default-metric']['metric']}"
            for neighbour in lsp["is-neighbor"]["neighbor"]
            for instance in neighbour["instances"]["instance"]
        )
    scenario = scenario_of(cisco(**lsps))
    metric = {(link.name, way.source): way.metric for link in scenario.links for way in link_directions(link)}
    routes_of_rt1 = {route["prefix"]: route for route in isis["local-rib"]["route"]}
    found = routes(scenario, [f"rt{number}" for number in range(1, 7)])
    for number in range(2, 7):
        real, hops = routes_of_rt1[f"{number}.{number}.{number}.{number}/32"], found["rt1", f"rt{number}"]
        total = sum(hop.share * metric[hop.link, hop.source] for hop in hops)
        assert total + 10 == pytest.approx(real["metric"])  # The loopback itself costs 10.
        next_routers = {f"rt{hop['next-hop'][-1]}" for hop in real["next-hops"]["next-hop"]}
        assert {hop.target for hop in hops if hop.source.startswith("LAN")} == next_routers
