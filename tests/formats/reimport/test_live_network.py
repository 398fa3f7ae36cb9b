"""Importing again, and filling in what routers do not know."""

from dataclasses import replace

import pytest

from fave_core import InputError, RiskGroup, load_scenario, save_scenario
from fave_core.formats.export import export_scenario
from fave_core.formats.options import TableChoice
from fave_core.model import edits
from fave_core.model.document import scenario_to_document
from tests.formats import router_dumps as dumps
from tests.formats.files import LINKS, columns, imported, scenario_of, told, warned
from tests.formats.router_dumps import Network, cisco, dump
from tests.support.commands import fave_command

SITES = "Router,Site\nosl,Oslo\nbgo,Bergen\ntrd,Trondheim\n"


def triangle(names=("osl", "bgo", "trd")):
    network = Network(list(names)).connect(0, 1, 10, gbps=100, srlg=7).connect(0, 1, 10, gbps=10)
    return network.connect(1, 2, 20, 25, srlg=7).connect(2, 0, 40, delay_us=2500)


def xr(network):
    return dump(dumps.ios_xr, network)


@pytest.fixture
def planned():
    """The triangle after a planner has worked on it."""
    scenario = scenario_of(xr(triangle()), "Customer,From,To,Demand\nBank,osl,trd,500\n")
    nodes = {"osl": {"name": "Oslo", "latitude": 59.9, "longitude": 10.7, "site": "East", "failure_probability": 1e-5}}
    links = {
        link.name: {"name": f"W-{n}", "failure_probability": n / 1e4, "cost": n}
        for n, link in enumerate(scenario.links, 1)
    }
    scenario = edits.set_fields(edits.set_fields(scenario, "nodes", nodes), "links", links)
    duct = RiskGroup(name="Duct", failure_probability=0.002, links=("W-2", "W-3"))
    return edits.edit_rows(edits.rename(scenario, "risk_groups", "SRLG 7", "Fjord"), "risk_groups", added=[duct])


def test_the_same_network_changes_nothing_whatever_was_renamed(planned):
    result = imported(xr(triangle()), base=planned)
    assert (result.scenario, result.changes, result.warnings) == (planned, (), ())
    assert imported(dump(dumps.frr_ospf, triangle()), base=planned).scenario == planned
    renamed = imported(xr(triangle(["trd", "new", "osl"])), base=planned).scenario
    assert (renamed.links, columns(renamed.nodes, "name")) == (planned.links, ["Oslo", "bgo", "trd"])


def test_a_new_dump_shows_what_appeared_vanished_and_changed_and_keeps_the_rest(planned):
    network = triangle(["osl", "bgo", "trd", "bod"]).connect(2, 3).without(0)
    network.circuits[1] = (replace(network.circuits[1][0], metric=99), network.circuits[1][1])
    network.overloaded = {1}
    result = imported(xr(network), base=planned, failure_probability=0.003)
    vanished = next(link for link in planned.links if link.source_address == "10.0.0.1")
    assert columns(result.changes, "kind", "name", "detail") == [
        ("vanished", vanished.name, "Oslo to bgo"),
        ("changed", "bgo", "transit yes → no"),
        ("appeared", "bod", ""),
        ("changed", "W-4", "metric 20 → 99"),
        ("appeared", "trd-bod", "trd to bod"),
    ]
    assert warned(result, "no longer list", vanished.name)
    after = result.scenario
    assert (after.links[:3], after.nodes[0], after.flows) == (planned.links[:3], planned.nodes[0], planned.flows)
    assert after.risk_groups == planned.risk_groups
    for choice in (True, [vanished.name]):
        removed = imported(xr(network), base=planned, failure_probability=0.003, remove_vanished=choice).scenario
        assert set(after.links) - set(removed.links) == {vanished}


def test_removing_what_vanished_never_removes_a_flow_or_a_link_that_routers_cannot_know(planned):
    base = scenario_of("Name,From,To,Capacity\nTail,bgo,Customer,5\n", base=planned)
    pair = Network(["osl", "bgo"], triangle().circuits[:2])
    result = imported(xr(pair), base=base, remove_vanished=True)
    assert (len(result.scenario.links), result.scenario.links[-1].name, result.scenario.flows) == (
        3,
        "Tail",
        base.flows,
    )
    assert warned(result, "Routers that are not in the dump", "'trd'")
    unsold = imported(xr(pair), base=replace(base, flows=()), remove_vanished=True).scenario
    assert columns(unsold.nodes, "name") == ["Oslo", "bgo", "Customer"]


def test_a_new_dump_keeps_paths_whole_and_the_vanished_links_that_they_name(planned):
    link = next(link.name for link in planned.links if {link.source, link.target} == {"Oslo", "trd"})
    base = edits.set_field(planned, "flows", "paths", [[{"link": link}]])
    assert imported(xr(triangle(["trd", "new", "osl"])), base=base).scenario.flows == base.flows
    result = imported(xr(Network(["osl", "bgo"], triangle().circuits[:2])), base=base, remove_vanished=True)
    assert (len(result.scenario.links), result.scenario.flows) == (3, base.flows)
    assert warned(result, "paths name were not removed", link)


def test_a_new_dump_keeps_the_vanished_links_that_windows_name(planned):
    link = next(link.name for link in planned.links if {link.source, link.target} == {"Oslo", "trd"})
    base = edits.with_new_window(planned, [link], "2026-03-07T23:00", 4)
    result = imported(xr(Network(["osl", "bgo"], triangle().circuits[:2])), base=base, remove_vanished=True)
    assert result.scenario.windows == base.windows
    assert warned(result, "windows name were not removed", link)


def test_a_drained_direction_and_its_return_are_one_link():
    both, drained = cisco(A="B 10", B="A 30"), cisco(A="B 16777215", B="A 30")
    one_way = imported(drained, base=scenario_of(both)).scenario
    assert columns(one_way.links, "name", "source", "metric", "duplex", "reverse_metric") == [
        ("A-B", "B", 30, False, None)
    ]
    again = imported(both, base=one_way).scenario
    assert columns(again.links, "name", "source", "metric", "duplex", "reverse_metric") == [("A-B", "B", 30, True, 10)]


def test_a_lan_is_recognised_under_a_new_designated_router():
    base = scenario_of(cisco(A="A.01 1", A_01="A 0,B 0,C 0", B="A.01 2", C="A.01 3"))
    after = imported(cisco(A="C.05 1", B="C.05 2", C="C.05 3", C_05="A 0,B 0,C 0"), base=base).scenario
    assert (after.links, columns(after.nodes, "name")) == (base.links, columns(base.nodes, "name"))


def test_a_table_of_nodes_names_ospf_routers_and_flows_may_use_their_ids():
    nodes, flows = "Name,Router ID\nOslo,172.16.0.1\n", "From,To,Demand\n172.16.0.1,172.16.0.2,5\n"
    scenario = scenario_of(nodes, dump(dumps.frr_ospf, triangle()), flows)
    assert columns(scenario.nodes, "name") == ["Oslo", "172.16.0.2", "172.16.0.3"]
    assert (scenario.flows[0].source, scenario.links[0].source) == ("Oslo", "Oslo")


@pytest.mark.parametrize("at_once", [True, False])
def test_a_circuit_list_describes_the_routers_links_and_doubles_none(at_once):
    circuits = (
        "Circuit ID,Provider,Side A,Side Z,Commit Rate (Kbps),A End IP,Duct\n"
        "W-1,Fjell,Bergen,Oslo,2000000,10.0.0.6/30,Coast\n"
        "W-2,Fjell,Oslo,Bergen,1000000,,\n"
        "W-3,Fjell,Trondheim,bgo,3000000,,Coast\n"
        "W-4,Fjell,Trondheim,Oslo,4000000,,\n"
        "W-5,Fjell,Trondheim,Oslo,5000000,,\n"
    )
    text = dump(dumps.nx_os, triangle())
    if at_once:
        result = imported(circuits, text, SITES, failure_probability=0.01)
    else:
        result = imported(circuits, base=scenario_of(text, SITES), failure_probability=0.01)
    by_address = {min(link.source_address, link.target_address): link for link in result.scenario.links}
    assert {address: link.capacity for address, link in by_address.items()} == {
        "10.0.0.1": 1000,
        "10.0.0.5": 2000,
        "10.0.0.10": 3000,
        "10.0.0.13": 4000,
    }
    assert (len(result.scenario.nodes), len(result.scenario.links)) == (3, 4)
    assert columns([by_address["10.0.0.10"]], "source", "metric", "reverse_metric") == [("bgo", 20, 25)]
    assert set(result.scenario.risk_groups[0].links) == {by_address[it].name for it in ("10.0.0.5", "10.0.0.10")}
    assert warned(result, "match no link", "'W-5'")


def test_probabilities_come_from_length_then_delay_then_distance_and_are_called_assumed():
    links = (
        "From,To,Capacity,Length,Latency,Probability\nA,B,1,500,9,\nB,C,1,,2.5,\nC,A,1,,,\nC,D,1,,,\nD,A,1,500,,0.2\n"
    )
    result = imported(
        links, "Node,Lat,Lon\nA,0,0\nC,0,4.4966\n", cut_rate=2, repair_hours="12 h", failure_probability=0.3
    )
    one_cut_a_year = pytest.approx(12 / (8766 + 12), rel=1e-4)
    assert columns(result.scenario.links, "failure_probability") == [one_cut_a_year] * 3 + [0.3, 0.2]
    assert all(told(result, f"assumed from {basis}") for basis in ("length", "delay", "the straight line"))
    with pytest.raises(InputError, match="a cut rate and a repair time"):
        imported(links, cut_rate=2)


def test_capacities_come_from_a_reference_bandwidth_except_on_drained_links():
    text = cisco(A="B 4,C 16777214", B="A 40", C="A 16777214")
    with pytest.raises(InputError, match=r"no capacity \(1\): 'A-C'"):
        imported(text, reference_bandwidth="400G", failure_probability=0.01)
    scenario = scenario_of(text, reference_bandwidth="400G")
    assert columns(scenario.links, "capacity") == [100_000, 77]
    assert "assumed to be 400 Gbit/s over the metric" in scenario.description
    assert imported(text, base=scenario, reference_bandwidth="1G").scenario == scenario


def test_the_same_figures_can_be_derived_in_bulk(planned):
    assert columns(edits.set_capacities_from_metrics(planned, 400).links, "capacity") == [
        400 / it.metric for it in planned.links
    ]
    longest = max(edits.set_probabilities_from_delay(planned, 2, 12).links, key=lambda link: link.latency_ms)
    assert longest.failure_probability == pytest.approx(12 / (8766 + 12))
    with pytest.raises(InputError, match="no latency"):
        edits.set_probabilities_from_delay(scenario_of(LINKS), 2, 12)


@pytest.mark.parametrize("format", ["json", "xlsx", "csv", "graphml"])
def test_ids_and_addresses_survive_every_export(planned, format):
    again = imported(export_scenario(planned, format)).scenario
    assert (again.nodes, again.links) == (planned.nodes, planned.links)


def test_only_ids_and_addresses_that_are_used_need_version_2():
    plain = scenario_of(LINKS)
    addressed = edits.set_field(plain, "links", "target_address", "10.0.0.1", ["K1"])
    versions = [plain, addressed, edits.set_field(plain, "nodes", "system_id", "r1")]
    assert [scenario_to_document(each)["version"] for each in versions] == [1, 2, 2]
    assert edits.without_addresses(addressed.links[0]) == plain.links[0]


def test_the_command_previews_and_then_applies(planned, tmp_path, capsys):
    scenario, week = tmp_path / "network.json", tmp_path / "week.txt"
    save_scenario(planned, scenario)
    week.write_text(xr(triangle().without(3)))
    arguments = ("import", scenario, week, "-o", scenario, "--level", 2, "--instance", "core", "--remove-vanished")
    assert "removed" in fave_command(capsys, *arguments, "--dry-run").out
    assert load_scenario(scenario) == planned
    assert fave_command(capsys, *arguments).status == 0
    assert len(load_scenario(scenario).links) == 3
    assert fave_command(capsys, *arguments, "--area", "0").status == 2


def test_wrong_corrections_to_a_dumps_columns_do_not_crash_the_import(planned):
    choice = TableChoice(columns={"source": "source", "target": "source", "duplex": None})
    result = imported(xr(triangle()), base=planned, tables={"links": choice})
    assert told(result, "from a node to itself")


@pytest.mark.parametrize("end", [0, 1])
def test_a_drained_direction_is_kept_only_for_a_path_that_takes_it(end):
    network = Network(["a", "b", "c"]).connect(0, 1).connect(1, 2).connect(2, 0)
    ends = list(network.circuits[0])
    ends[1] = replace(ends[1], gbps=10)
    network.circuits[0] = tuple(ends)
    healthy, (near, far) = xr(network), ("ab", "ba")[end]
    ends[end] = replace(ends[end], metric=16777215)
    network.circuits[0] = tuple(ends)
    flows = "Name,From,To,Demand,Path,Fallback\nBank,{},{},1G,a-b,no\n"

    base = scenario_of(healthy, flows.format(near, far))
    result = imported(xr(network), base=base)
    assert result.scenario.links[0] == replace(
        base.links[0], **({"metric": 16777215, "reverse_metric": 10}, {"reverse_metric": 16777215})[end]
    )
    assert result.scenario.flows == base.flows
    assert warned(result, "Drained directions", f"'a-b' from '{near}'")
    assert imported(healthy, base=result.scenario).scenario == base

    link = imported(xr(network), base=scenario_of(healthy, flows.format(far, near))).scenario.links[0]
    assert (link.source, link.duplex, link.reverse_capacity) == (far, False, None)
