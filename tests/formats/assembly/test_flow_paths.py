import io
from dataclasses import replace

import openpyxl
import pytest

from fave_core import InputError, Step
from fave_core.formats.export import export_scenario
from fave_core.formats.importer import read_flows
from fave_core.formats.values.paths import path_text
from tests.formats.files import PATH_LINKS, columns, imported, scenario_of, warned

NETWORK = scenario_of(PATH_LINKS)
HEADINGS = "Name,From,To,Demand,Path,Backup path,Fallback\n"


def over(*links):
    return tuple(Step(link=link) for link in links)


def with_path(path, target="C", **options):
    return imported(PATH_LINKS, f'{HEADINGS}Bank,A,{target},1,"{path}",,no\n', **options)


@pytest.mark.parametrize(
    "text", ["AB;BC", "AB > BC", "ab; link:BC;", "A > AB > B > BC > C", "AB, BC", "AB->BC", "AB\nBC", "B (strict)"]
)
def test_links_pin_a_path_with_no_question(text):
    assert columns(with_path(text).scenario.flows, "paths", "fallback") == [((over("AB", "BC"),), False)]


@pytest.mark.parametrize("text", ["A > B > C", "B;C", "B", "A>B>C"])
def test_nodes_listed_hop_by_hop_are_asked_about(text):
    with pytest.raises(InputError, match=r"hop by hop.*'Bank'.*--path-nodes"):
        with_path(text)
    assert with_path(text, path_nodes="links").scenario.flows[0].paths == (over("AB", "BC"),)
    [waypoints] = with_path(text, path_nodes="waypoints").scenario.flows[0].paths
    assert waypoints[0] == Step(node="B")
    assert not any(step.link for step in waypoints)


def test_fallback_is_asked_about_only_where_the_file_is_silent():
    flows = HEADINGS + "Bank,A,C,1,AB;BC,,\nShop,A,C,1,AB;BC,,yes\nWeb,A,C,1,,,\nMail,A,C,1,AB;BC,(dynamic),\n"
    with pytest.raises(InputError, match=r"\(1\): 'Bank'.*--no-fallback"):
        scenario_of(PATH_LINKS, flows)
    assert columns(scenario_of(PATH_LINKS, flows, fallback=False).flows, "fallback") == [False, True, True, True]


@pytest.mark.parametrize(
    ("path", "target", "message"),
    [
        ("AB;DC", "C", r"line 2, flow 'Bank', Path, step 2: link 'DC' joins 'D' and 'C', but the path is at 'B'"),
        ("AB;BCC", "C", r"step 2: there is no link or node 'BCC'. Did you mean 'BC'"),
        ("A > B > D > C", "C", r"step 3: no link leads from 'B' to 'D'"),
        ("B > C > E", "E", r"step 3: 'CE1' and 'CE2' each lead from 'C' to 'E'"),
        (";", "C", "has no step"),
    ],
)
def test_a_path_that_does_not_hold_together_is_refused(path, target, message):
    with pytest.raises(InputError, match=message):
        with_path(path, target, path_nodes="links")


def test_a_name_of_both_a_link_and_a_node_needs_its_prefix():
    links, flows = PATH_LINKS.replace("AB,", "B,"), HEADINGS + "Bank,A,C,1,{};BC,,no\n"
    with pytest.raises(InputError, match="both a link and a node"):
        scenario_of(links, flows.format("B"))
    scenario = scenario_of(links, flows.format("link:B"))
    assert path_text(scenario.flows[0].paths[0], scenario) == "link:B > BC"


def test_whatever_lets_a_path_heal_is_warned_of():
    assert warned(with_path("AB"), "stop short of the target")
    assert warned(with_path("E", "B"), "read as waypoints")
    assert warned(with_path(""), "no path reroute freely")
    assert warned(with_path("AB;BC", routing="max-flow"), "ignores paths")
    assert not warned(with_path("B (loose)"), "waypoints")


def test_backups_are_in_the_order_of_their_numbers():
    flows = (
        "From,To,Demand,Backup path 10,Backup path 2,Primary path,Backup path\nA,C,1,(dynamic),AD;DC,AB;BC,D (loose)\n"
    )
    assert scenario_of(PATH_LINKS, flows).flows[0].paths == (over("AB", "BC"), (Step(node="D"),), over("AD", "DC"), ())
    with pytest.raises(InputError, match="a backup path but no path"):
        scenario_of(PATH_LINKS, HEADINGS + "Bank,A,C,1,,AB;BC,no\n")


def test_services_that_are_called_circuits_are_flows():
    services = "Circuit,A End,Z End,Bandwidth,Path (backup),Path (primary),Revenue\nS-1,A,C,1,AD;DC,AB;BC,900\n"
    assert scenario_of(PATH_LINKS, services, fallback=False).flows[0].paths == (over("AB", "BC"), over("AD", "DC"))


def test_a_path_may_name_either_row_of_a_paired_link():
    links = "name,source,target,capacity,failure_probability\nout,A,B,10,0.001\nback,B,A,10,0.001\n"
    assert scenario_of(links, HEADINGS + "Bank,B,A,1,back,,no\n", directions="paired").flows[0].paths == (over("out"),)


def test_return_flows_take_the_same_way_back_and_earn_nothing_more():
    flows = "Name,From,To,Demand,Path,Backup path,Fallback,Revenue\nBank,A,E,1,AB;BC;CE2,D (loose);DC,no,900\n"
    back = scenario_of(PATH_LINKS, flows, mirror_flows=True).flows[1]
    assert back.paths == (over("CE2", "BC", "AB"), (Step(node="C"), Step(link="DC")))
    assert (back.fallback, back.revenue) == (False, None)
    with pytest.raises(InputError, match="one-way link 'CE2'"):
        scenario_of(PATH_LINKS, flows, mirror_flows=True, directions="one-way")


def test_an_update_keeps_paths_and_cannot_move_their_links():
    base = with_path("AB;BC").scenario
    assert scenario_of("Name,From,To,Demand\nBank,A,C,7\n", base=base).flows == (replace(base.flows[0], demand=7),)
    with pytest.raises(InputError, match="would break a path of 'Bank'"):
        scenario_of("name,source,target,metric\nBC,B,D,1\n", base=base)
    with pytest.raises(InputError, match="still leads to 'C'"):
        scenario_of("Name,From,To,Demand\nBank,A,E,7\n", base=base)


def test_prospects_have_paths_and_are_told_what_to_write():
    [flow], _ = read_flows("new.csv", f"{HEADINGS}Bank,A,C,1,AB;BC,AD;DC,no\n".encode(), NETWORK)
    assert flow.paths == (over("AB", "BC"), over("AD", "DC"))
    with pytest.raises(InputError, match=r"(?s)name the link, such as 'AB'.*column headed Fallback"):
        read_flows("new.csv", f"{HEADINGS}Bank,A,C,1,A > B > C,,\n".encode(), NETWORK)


def test_hops_typed_into_an_exported_workbook_are_still_asked_about():
    book, buffer = openpyxl.load_workbook(io.BytesIO(export_scenario(with_path("").scenario, "xlsx"))), io.BytesIO()
    book["flows"].cell(2, [cell.value for cell in book["flows"][1]].index("Path") + 1, "A > B > C")
    book.save(buffer)
    with pytest.raises(InputError, match="--path-nodes"):
        imported(buffer.getvalue())


@pytest.mark.parametrize(
    ("heading", "cell", "revenue"),
    [
        ("Revenue", "$1,200.50", 1200.5),
        ("Revenue", "1.200,50 €", 1200.5),
        ("MRC", "£1,200", 1200),
        ("Revenue (EUR/month)", "12k", 12_000),
        ("Revenue", "1.2M USD", 1_200_000),
        ("Revenue", "CHF 1'200.-", 1200),
        ("Revenue", "6000 per year", 500),
        ("Annual revenue", "6000", 500),
        ("Revenue (k€)", "1.5", 1500),
        ("Revenue ($000)", "2", 2000),
        ("Revenue", "-", None),
    ],
)
def test_revenue_is_read_as_people_write_money(heading, cell, revenue):
    assert scenario_of(PATH_LINKS, f'From,To,Demand,{heading}\nA,C,1,"{cell}"\n').flows[0].revenue == revenue


@pytest.mark.parametrize(
    ("heading", "cell", "message"),
    [("Revenue", "€1.200", "--decimal"), ("Revenue", "-5", "below 0"), ("Max loss", "5", "such as 5%")],
)
def test_unclear_figures_are_refused(heading, cell, message):
    with pytest.raises(InputError, match=message):
        scenario_of(PATH_LINKS, f"From;To;Demand;{heading}\nA;C;1;{cell}\n")


def test_loss_partial_failures_and_repair_times_are_read():
    groups = "SRLG,MTBF,MTTR,Remaining share,Links\nRain,990,10,25%,AB\n"
    scenario = scenario_of(PATH_LINKS, "From,To,Demand,Max loss\nA,C,1,5%\nA,B,1,0.05\n", groups)
    assert columns(scenario.flows, "max_loss") == [0.05, 0.05]
    assert columns(scenario.risk_groups, "failure_probability", "mttr_hours", "remaining_share") == [(0.01, 10, 0.25)]
    updated = scenario_of("name,source,target,MTTR\nAB,A,B,90 min\n", base=scenario)
    assert updated.links[0] == replace(scenario.links[0], mttr_hours=1.5)
