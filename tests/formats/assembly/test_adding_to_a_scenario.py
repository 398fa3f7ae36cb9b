"""Files on top of a scenario, and sales prospects."""

from dataclasses import replace

import pytest

from fave_core import InputError
from fave_core.formats.importer import read_flows
from fave_core.formats.scenario_file import scenario_to_json
from tests.formats.files import FLOWS, GROUPS, LINKS, MATRIX, imported, told


@pytest.fixture(scope="module")
def base():
    return imported(LINKS, FLOWS).scenario


def test_a_scenario_file_comes_through_untouched(base):
    result = imported(scenario_to_json(base), capacity=1, failure_probability=0.5)
    assert (result.scenario, result.notices) == (base, ())


def test_risk_groups_alone_are_added(base):
    added = imported(GROUPS, base=base).scenario
    assert replace(added, risk_groups=()) == base
    assert added.risk_groups[0].links == ("K1", "K3")
    with pytest.raises(InputError, match="line 2: there is no link 'K9'"):
        imported(GROUPS.replace("K3", "K9"), base=base)


def test_flows_are_added_or_take_over(base):
    added = imported(MATRIX, base=base)
    assert len(added.scenario.flows) == 4
    assert told(added, "on top of others", "(2)")
    assert [flow.name for flow in imported(MATRIX, base=base, replace_flows=True).scenario.flows] == [
        "Malmö to Tromsø",
        "Århus to Malmö",
    ]


def test_a_row_updates_the_one_with_its_name(base):
    result = imported("link,from,to,capacity\nK3,Tromsø,Malmö,10G\n", base=base)
    assert result.scenario.links == (*base.links[:2], replace(base.links[2], capacity=10_000.0))
    assert told(result, "update", "K3")


def test_prospects_are_in_the_unit_of_the_scenario(base):
    table = "name,from,to,capacity\nBank,Malmö,Tromsø,500M\n,malmö,Århus,2\n"
    flows, notices = read_flows("offers.csv", table.encode(), replace(base, unit="Gbit/s"))
    assert [(flow.name, flow.demand, flow.availability_target) for flow in flows] == [
        ("Bank", 0.5, 0.9999),
        ("Malmö to Århus", 2, 0.999),
    ]
    assert any("Gbit/s" in notice for notice in notices)
    with pytest.raises(InputError, match=r"no node 'Malmo'\. Did you mean 'Malmö'"):
        read_flows("offers.csv", "from,to,demand\nMalmo,Århus,1\n".encode(), base)


def test_a_prospect_with_no_name_never_replaces_a_flow():
    scenario = imported(LINKS, MATRIX).scenario
    flows, _ = read_flows("offers.csv", "from,to,demand\nMalmö,Tromsø,1\n".encode(), scenario)
    assert flows[0].name not in {flow.name for flow in scenario.flows}


@pytest.mark.parametrize(
    "options",
    [
        {"capacity": -1},
        {"capacity": float("nan")},
        {"failure_probability": 2},
        {"percentile": 101},
        {"unit": "furlongs"},
        {"traffic": "uniform"},
        {"flow_count": 5},
        {"traffic": "gravity", "flow_count": 0},
        {"encoding": "hex"},
    ],
    ids=str,
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        imported(LINKS, **options)
