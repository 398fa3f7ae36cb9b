"""Joining ports to links, with nothing counted twice."""

from dataclasses import replace

import pytest

import fave_core as fave


def link(name, source, target, **fields):
    return fave.Link(name=name, source=source, target=target, capacity=1000, failure_probability=0.01, **fields)


NETWORK = fave.Scenario(
    nodes=[fave.Node(name="osl", router_id="192.0.2.1"), fave.Node(name="bgo"), fave.Node(name="bgo-2")],
    links=[
        link("W-17", "osl", "bgo", source_address="10.0.0.1", target_address="10.0.0.2"),
        link("W-170", "osl", "bgo-2", target_address="10.0.0.6"),
    ],
)
PARALLEL = replace(NETWORK, links=[*NETWORK.links, link("W-18", "osl", "bgo")])
SECOND = "osl,e9,,to bgo-2,1,2"


def deduced(*rows, scenario=NETWORK, headings="device,port,address,description,in,out", **options):
    return fave.deduce(scenario, ("ports.csv", "\n".join([headings, *rows]).encode()), **options)


def measured(result):
    return {f"{each.source or ''}>{each.target or ''}": pytest.approx(each.measured) for each in result.counters}


def uses(result):
    return {port.port: "+".join(port.links) or port.role for port in result.ports}


@pytest.mark.parametrize(
    ("row", "name"),
    [
        ("osl,e1,10.0.0.1/30,to bgo-2", "W-17"),
        ("osl,e1,10.0.0.5/30,", "W-170"),
        ("osl,e1,,Carrier W-170 (protected)", "W-170"),
        ("osl,e1,,CORE:osl:BGO:Te0/1", "W-17"),
        ("osl,e1,,to bgo-2.example.net", "W-170"),
        ("osl,to_bgo,,", "W-17"),
        ("OSL.example.net,e1,,bgo", "W-17"),
        ("192.0.2.1,e1,,bgo", "W-17"),
        ("unheard-of,e1,10.0.0.1,", "W-17"),
    ],
)
def test_a_port_is_matched_by_address_circuit_or_neighbour(row, name):
    assert [port.links for port in deduced(f"{row},5,7").ports] == [(name,)]


def test_the_two_ends_of_a_link_are_one_counter():
    assert measured(deduced("osl,e1,,bgo,50,70", "bgo,e1,,osl,72,52")) == {"osl>bgo": 71, "bgo>osl": 51}


@pytest.mark.parametrize(("far_end", "cause"), [("20,70", "swapped"), ("560,160", "unit"), ("200,20", "counter")])
def test_two_ends_that_disagree_are_named(far_end, cause):
    assert deduced("osl,e1,,bgo,20,70", f"bgo,e1,,osl,{far_end}", SECOND).suspects[0].cause == cause


def test_other_ports_are_the_edge_only_where_every_link_is_matched():
    rows = ["osl,e1,,bgo,50,70", "osl,e2,,Bank,40,30", "osl,e3,,Studio,32,21"]
    doubtful = deduced(*rows)
    assert ">osl" not in measured(doubtful)
    assert any("edge of these routers" in warning for warning in doubtful.warnings)
    assert "osl e2: the edge is unknown, since no port is matched to W-170." in doubtful.unmatched
    assert measured(deduced(*rows, SECOND)).items() >= {">osl": 72, "osl>": 51}.items()


@pytest.mark.parametrize(
    "port",
    ["Loopback0", "lo0.0", "MgmtEth0/RP0/CPU0/0", "fxp0", "Tunnel5", "tunnel-te1", "gr-0/0/0", "Null0", "Vlan10"],
)
def test_loopbacks_management_ports_tunnels_and_vlans_are_not_the_edge(port):
    description = "to bgo" * port.lower().startswith(("tu", "gr"))
    result = deduced("osl,e1,,bgo,50,70", SECOND, "osl,e2,,Bank,72,51", f"osl,{port},,{description},9,9")
    assert uses(result)[port] == "unused"
    assert measured(result).items() >= {">osl": 72, "osl>bgo": 70}.items()


@pytest.mark.parametrize("members", ["to bgo", "member of BE1", "W-17", ""])
def test_a_bundle_counts_and_its_members_do_not(members):
    rows = ["osl,Bundle-Ether1,10.0.0.1,,50,70", f"osl,Te0/1,,{members},22,38", f"osl,Te0/2,,{members},28,32"]
    result = deduced(*rows, SECOND, "osl,Te0/3,,Bank,72,51")
    assert measured(result).items() >= {">osl": 72, "osl>bgo": 70}.items()


def test_a_bundle_at_the_edge_counts_once():
    rows = ["osl,e1,bgo,,50,70", "osl,e9,bgo-2,,1,2", "osl,ae5,,,72,51", "osl,xe-1,,ae5,70,1", "osl,xe-2,,ae5,2,50"]
    assert measured(deduced(*rows, headings="device,port,description,lag,in,out"))[">osl"] == 72


@pytest.mark.parametrize(
    "rows",
    [
        ["osl,e1,,bgo,20,30", "osl,e2,,bgo,30,40"],
        ["osl,e1,10.0.0.1,,20,30", "osl,e2,,bgo,30,40"],
        ["osl,ae1,,bgo,50,70", "osl,e1,,bgo,20,30", "osl,e2,,bgo,30,40"],
        ["osl,ae1,,bgo,50,70", "osl,e1,,W-17,20,30", "osl,e2,,W-18,30,40"],
        ["osl,e1,,W-17,20,30", "osl,e2,,W-18,30,40", "bgo,ae1,,osl,70,50"],
    ],
)
def test_parallel_links_add_up(rows):
    assert measured(deduced(*rows, scenario=PARALLEL)) == {"osl>bgo": 70, "bgo>osl": 50}


@pytest.mark.parametrize(
    "rows",
    [
        ["osl,e1,,bgo,50,70", "osl,e1.0,,bgo,50,70", "osl,e2,,,72,51", "osl,e2.5,,Bank,60,40"],
        ["osl,e1,,bgo,50,70", "osl,e1.0,,,50,70", "osl,e2.5,,Bank,60,40", "osl,e2.6,,Studio,12,11"],
        ["osl,e1,,,122,121", "osl,e1.10,10.0.0.1,,50,70", "osl,e1.20,,Bank,72,51"],
        ["osl,ae0,,bgo,50,70", "osl,ae0.0,10.0.0.1,,50,70", "osl,e1,,bgo,50,70", "osl,e2,,,72,51"],
    ],
)
def test_a_port_and_its_subinterfaces_count_once(rows):
    assert measured(deduced(*rows, SECOND)).items() >= {">osl": 72, "osl>bgo": 70}.items()


def test_matches_and_corrections_are_remembered_for_the_next_file():
    rows = ["osl,e1,,bgo,50,70", "osl,e9,,Bank,1,2", "osl,e2,,backhaul for bgo,72,51"]
    corrected = deduced(*rows, matches={("osl", "e9"): "W-170", ("osl", "e2"): "edge"})
    wanted = {"e1": "W-17", "e9": "W-170", "e2": "edge"}
    assert uses(corrected) == uses(deduced(*rows, scenario=corrected.scenario)) == wanted
    bare = ["osl,e1,5,7", "osl,e9,1,2", "osl,e2,9,6"]
    assert uses(deduced(*bare, scenario=corrected.scenario, headings="device,port,in,out")) == wanted
    assert uses(deduced(*rows, scenario=corrected.scenario, matches={("osl", "e9"): None}))["e9"] == "unused"


@pytest.mark.parametrize(
    ("matches", "message"),
    [({("oslo", "e1"): "edge"}, "mean 'osl'"), ({("osl", "e7"): "edge"}, "no port"), ({("osl", "e1"): "W17"}, "W-17")],
)
def test_a_correction_that_names_nothing_is_refused(matches, message):
    with pytest.raises(fave.InputError, match=message):
        deduced("osl,e1,,bgo,5,7", matches=matches)


def test_percentages_are_of_the_ports_speed_or_else_of_its_link():
    rows = ["osl,e1,bgo,,5,7", "osl,e9,bgo-2,100M,1,2", "osl,e2,,2G,3.6,2.55"]
    found = measured(deduced(*rows, headings="device,port,description,speed,in %,out %"))
    assert found.items() >= {"osl>bgo": 70, "osl>bgo-2": 2, ">osl": 72}.items()
    with pytest.raises(fave.InputError, match="osl e2 in is in percent"):
        deduced("osl,e1,,bgo,5%,7%", SECOND, "osl,e2,,,3%,2%")


def test_a_router_with_only_its_links_has_no_traffic_of_its_own_if_other_edges_are_listed():
    core = ["osl,e1,,bgo,50,70", "osl,e9,,bgo-2,70,50", "bgo,e1,,osl,70,50"]
    with_edge = deduced(*core, "bgo,e2,,Bank,50,70")
    assert [flow.name for flow in with_edge.scenario.flows] == ["bgo to bgo-2", "bgo-2 to bgo"]
    assert ">osl" not in measured(deduced(*core))
