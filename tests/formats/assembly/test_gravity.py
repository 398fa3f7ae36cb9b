"""Generated traffic."""

from dataclasses import replace

import pytest

import fave_core as fave
from fave_core import InputError
from fave_core.formats.assembly.gravity import with_gravity_traffic
from tests.formats.files import FLOWS, LINKS, imported, scenario_of, told


@pytest.mark.parametrize("routing", ["shortest-path", "ecmp"])
@pytest.mark.parametrize("peak", [0.5, 1.3])
def test_gravity_traffic_meets_its_peak(routing, peak):
    network = replace(fave.load_scenario("abilene"), routing=routing)
    scenario = with_gravity_traffic(network, flow_count=40, peak_utilization=peak)
    assert scenario.synthetic_traffic
    assert len({(flow.source, flow.target) for flow in scenario.flows}) == 40
    assert max(load.utilization for load in fave.simulate(scenario).links) == pytest.approx(peak, rel=1e-12)


def test_gravity_traffic_is_a_product_and_depends_only_on_the_seed():
    network = fave.load_scenario("abilene")
    flows = with_gravity_traffic(network).flows
    demand, (a, b, c, d) = {(f.source, f.target): f.demand for f in flows}, (node.name for node in network.nodes[:4])
    assert demand[a, b] * demand[c, d] == pytest.approx(demand[a, d] * demand[c, b])
    shuffled = with_gravity_traffic(replace(network, nodes=network.nodes[::-1], links=network.links[::-1])).flows
    assert {(f.source, f.target): f.demand for f in shuffled} == pytest.approx(demand)
    assert with_gravity_traffic(network).flows == flows != with_gravity_traffic(network, rng_seed=2).flows


def test_gravity_traffic_joins_only_connected_pairs_and_fills_only_a_gap():
    result = imported("from,to,capacity,p,duplex\nA,B,1,0,yes\nC,D,1,0,no\n", traffic="gravity", flow_count=9)
    assert [flow.name for flow in result.scenario.flows] == ["A to B", "B to A", "C to D"]
    assert told(result, "only 3 pairs")
    assert not imported(LINKS, FLOWS, traffic="gravity").scenario.synthetic_traffic
    with pytest.raises(InputError, match="capacities"):
        scenario_of("from,to\nA,B\n", capacity="unlimited", traffic="gravity")
