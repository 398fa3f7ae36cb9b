"""What an import reads as it stands, but warns of because it can change the verdicts."""

import pytest

from fave_core.formats.assembly.naming import likely_misspellings
from fave_core.formats.importer import read_flows
from tests.formats.files import FLOWS, LINKS, imported

CIRCUITS = """Circuit,A End,B End,Capacity,Availability,Status
C1,London,Manchester,100G,99.9%,Live
C2,Manchester,Leeds,100G,99.9%,In service
C3,Leeds,London,100G,99.9%,
C4,Leeds,London,100G,99.9%,Ceased
C5,London,Leeds,100G,99.9%,Planned
"""
CUSTOMERS = """Customer,Service,Site A,Site B,CIR,SLA,Status
Bank,EPL,London,Manchester,10G,99.99%,Live
Bank,EPL,London,Leeds,2G,TBC,Ordered
Studio,EPL,Manchester,London,40G,best effort,Live
Shop,EVPL,Leeds,Manchester,1G,99.9%,Cancelled
"""


def test_clean_tables_get_no_warning():
    assert imported(LINKS, FLOWS).warnings == ()


def test_rows_out_of_service_count_until_they_are_left_out():
    every, live = imported(CIRCUITS, CUSTOMERS), imported(CIRCUITS, CUSTOMERS, live_only=True)
    assert (len(every.scenario.links), len(every.scenario.flows)) == (5, 4)
    assert "line 5 'Ceased' and line 6 'Planned'" in every.warnings[0]
    assert every.notices[: len(every.warnings)] == every.warnings
    assert [link.name for link in live.scenario.links] == ["C1", "C2", "C3"]
    assert [(flow.name, flow.availability_target) for flow in live.scenario.flows] == [
        ("Bank", 0.9999),
        ("Bank 2", 0.999),
        ("Studio", 0),
    ]


def test_a_misspelt_site_is_pointed_out():
    result = imported(CIRCUITS.replace("C2,Manchester", "C2,Manchster") + "C6,Manchester,Leeds,100G,99.9%,\n")
    assert any("'Manchster' beside 'Manchester'" in text for text in result.warnings)


@pytest.mark.parametrize("names", [("LondonA", "LondonB"), ("Paris 1", "Paris 2"), ("LON", "LYN"), ("pe-a1", "pe-b1")])
def test_twins_and_codes_are_no_misspellings(names):
    assert likely_misspellings(names) == []


def test_links_of_several_sizes_with_no_metric_are_pointed_out():
    assert not any("fewest hops" in text for text in imported(CIRCUITS).warnings)
    assert any("fewest hops" in text for text in imported(CIRCUITS.replace("100G", "10G", 1)).warnings)


def test_another_customers_flow_is_no_return_flow():
    assert any("none has a return flow" in text for text in imported(CIRCUITS, CUSTOMERS).warnings)
    mirrored = imported(CIRCUITS, CUSTOMERS, mirror_flows=True)
    assert len(mirrored.scenario.flows) == 8
    assert not any("return flow." in text for text in mirrored.warnings)


def test_a_customers_further_order_does_not_replace_its_first():
    base = imported(CIRCUITS, CUSTOMERS).scenario
    assert imported(CUSTOMERS, base=base).scenario == base
    order = "Customer,Site A,Site B,CIR\nStudio,Leeds,London,5G\nBank,London,Leeds,3G\n"
    demands = {flow.name: flow.demand for flow in imported(order, base=base).scenario.flows}
    assert demands == {"Bank": 10_000, "Bank 2": 3000, "Studio": 40_000, "Shop": 1000, "Studio 2": 5000}
    prospects, _ = read_flows("orders.csv", order.replace("Customer", "Name").encode(), base)
    assert [flow.name for flow in prospects] == ["Studio 2", "Bank 2"]
