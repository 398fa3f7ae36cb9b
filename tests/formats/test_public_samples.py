"""Public files, where a folder of them lies beside the checkout."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

import fave_core as fave

SAMPLES = Path(__file__).parents[3] / "shared" / "samples"
pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the public sample files are not here")


def imported(*names):
    return fave.import_scenario(*(SAMPLES / name for name in names), capacity=77, failure_probability=0.01)


@pytest.mark.parametrize(
    ("names", "counts"),
    [
        ("zoo/Abilene.gml", (11, 14, 0)),
        ("zoo/AttMpls.gml", (25, 57, 0)),
        ("zoo/Geant2012.gml", (40, 61, 0)),
        ("zoo/Geant2012.graphml", (40, 61, 0)),
        ("zoo/Ntt.gml", (47, 216, 0)),
        ("zoo/Nsfcnet.gml", (10, 10, 0)),
        ("zoo/Kdl.gml", (754, 899, 0)),
        ("zoo/Rediris.graphml", (19, 32, 0)),
        ("zoo/Cogentco.graphml", (197, 245, 0)),
        ("repetita/Abilene.graph repetita/Abilene.0000.demands", (11, 14, 110)),
        ("repetita/rf1755_real_hard.graph repetita/rf1755_real_hard.demands", (87, 161, 7527 - 86)),
        ("pyntm/model_test_topology.csv", (7, 9, 4)),
        ("pyntm/sample_network_model_file.csv", (8, 14, 11)),
        ("sndlib/ring.txt", (4, 4, 2)),
        ("sndlib/ring.xml", (3, 2, 1)),
        ("sndlib/ring.txt sndlib/ring-matrix.xml", (4, 4, 1)),
        ("large/geant.json", (40, 61, 1560)),
    ],
)
def test_counts(names, counts):
    scenario = imported(*names.split()).scenario
    assert (len(scenario.nodes), len(scenario.links), len(scenario.flows)) == counts
    assert all(link.duplex for link in scenario.links)


def test_gml_and_graphml_of_one_network_agree():
    def links(name):
        return Counter((frozenset((k.source, k.target)), k.capacity) for k in imported(name).scenario.links)

    assert links("zoo/Geant2012.gml") == links("zoo/Geant2012.graphml")
    assert {capacity for _, capacity in links("zoo/Geant2012.gml")} == {77, 155, 1000, 2500, 10_000}


def test_loads_equal_those_of_pyntm():
    loads = Counter()
    for load in fave.simulate(imported("pyntm/parallel_link_model_test_topology_igp_only.csv").scenario).links:
        loads[load.source + load.target] += load.offered
    expected = {"AB": 70, "AC": 20, "AD": 20, "BA": 26.67, "BD": 40, "BE": 30, "DA": 3.33, "DB": 6.67, "EB": 20}
    assert dict(+loads) == pytest.approx(expected, abs=0.005)


def test_a_bad_node_is_named():
    with pytest.raises(fave.InputError, match="no node 'Y'"):
        imported("pyntm/model_bad_node_in_demand.csv")


def test_tables_agree():
    clean = imported("tables/links.csv", "tables/flows.csv").scenario
    for links in ("links-from-excel.csv", "links-with-mtbf.tsv"):
        scenario = imported(f"tables/{links}", "tables/flows-as-matrix.csv").scenario
        assert all(link.mttr_hours for link in scenario.links) == ("mtbf" in links)
        assert tuple(replace(link, mttr_hours=None) for link in scenario.links) == clean.links
        assert [(f.source, f.target, f.demand) for f in scenario.flows] == [
            (f.source, f.target, f.demand) for f in clean.flows
        ]


def test_percentiles_of_a_day():
    demands = {flow.name: flow.demand for flow in imported("tables/abilene-one-day.csv").scenario.flows}
    assert sum(demands.values()) == pytest.approx(6852.9, abs=0.05)
    assert demands["LOSAng to CHINng"] == pytest.approx(1001.78, abs=0.005)
