"""The routing matrix, the solver, and what `deduce` makes of them."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

import fave_core as fave
from fave_core.deduction.solver import cost, nearest_fit
from fave_core.formats.export.sheets import scenario_workbook
from fave_core.model import edits
from fave_core.model.document import scenario_from_document, scenario_to_document
from fave_core.model.scenario import slot_grid
from fave_core.routing.router import Router
from fave_core.routing.simulator import build_router
from fave_core.runtime.progress import Monitor
from tests.support.counters import as_file, error, sent, true_counters, worst_loads
from tests.support.networks import loaded_network, network, random_network, with_services

WEEK = fave.load_scenario("abilene-week")
BARE = replace(WEEK, flows=(), profiles=(), start=None, slot_minutes=None)
LINE = network([("A", "B", 1000, 0.01), ("B", "C", 1000, 0.01)])
BANK = fave.Flow(name="Bank", source="A", target="C", demand=30)


def rows(text):
    return "counters.csv", "\n".join(["from,to,rate", *text.split()]).encode()


A_TO_C = rows("A,B,100 B,C,100 B,A,0 C,B,0 ,A,100 A,,0 ,B,0 B,,0 ,C,0 C,,100")


def demands(result):
    return {flow.name: flow.demand for flow in result.scenario.flows}


def offered(scenario):
    return np.array([load.offered for load in fave.simulate(scenario).links])


@pytest.mark.parametrize("seed", range(30))
def test_the_routing_matrix_holds_each_flows_own_route(seed):
    scenario = with_services(random_network(seed, routing=("ecmp", "shortest-path")[seed % 2]), seed)
    router = build_router(scenario)
    down = np.arange(seed % 3 > 0)
    shape = (2 * router.link_count, router.flow_count)
    quick, plain = (
        csr_array((found.share, (found.way, found.flow)), shape).toarray()
        for found in (router.link_shares(down), Router.link_shares(router, down))
    )
    assert quick == pytest.approx(plain)


@pytest.mark.parametrize("seed", range(4))
def test_nothing_near_the_solvers_answer_costs_less(seed):
    rng = np.random.default_rng(seed)
    routes = csr_array((rng.random((5, 9)) < 0.5) * 1.0)
    measured = routes @ rng.lognormal(0, 1, (9, 3)) * rng.uniform(0.8, 1.2, (5, 3))
    measured[seed, 1] = np.nan
    known, prior = np.zeros_like(measured), rng.lognormal(0, 1, (9, 3))
    found = nearest_fit(routes, measured, known, prior, Monitor())
    least = cost(routes, measured, known, prior, found)
    nearby = found * rng.lognormal(0, 0.01, (200, *found.shape)) ** (rng.random((200, *found.shape)) < 0.1)
    assert min(cost(routes, measured, known, prior, flows) for flows in nearby) >= least * (1 - 1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_deduced_traffic_gives_the_true_loads_under_the_scenarios_own_routing(seed):
    """Bundles, one-way links, ties, nodes with no transit and unreachable ones."""
    truth = random_network(seed, nodes=7, links=14, routing=("ecmp", "shortest-path")[seed % 2])
    pairs = [(a.name, b.name) for a in truth.nodes for b in truth.nodes if a != b]
    rates = np.random.default_rng(seed).uniform(0.01, 0.02, len(pairs))
    flows = [fave.Flow(name=a + b, source=a, target=b, demand=rate) for (a, b), rate in zip(pairs, rates, strict=True)]
    truth = replace(truth, flows=flows)
    result = fave.deduce(replace(truth, flows=()), as_file(true_counters(truth)))
    assert error(offered(result.scenario), offered(truth)) < 0.01
    assert result.residual < 0.01


def test_one_reading_gives_fixed_flows():
    result = fave.deduce(LINE, A_TO_C)
    assert demands(result) == {"A to C": pytest.approx(100, rel=1e-3)}
    assert (result.flows, result.slots, result.scenario.profiles, result.warnings) == (1, 1, (), ())
    assert result.scenario.flows[0].deduced


@pytest.mark.parametrize("first", [0, 700, 1500])
def test_a_series_gives_profiles_whose_loads_survive_a_failure(first):
    profiles = [replace(each, values=each.values[first : first + 288 : 4]) for each in WEEK.profiles]
    truth = replace(WEEK, profiles=profiles)
    result = fave.deduce(BARE, as_file(true_counters(truth, noise=0.02)), percentile=95, availability_target=0.99)
    found = result.scenario
    assert (result.slots, found.start, found.slot_minutes, result.warnings) == (72, "2026-03-02T00:00:00", 60, ())
    assert error(worst_loads(found), worst_loads(truth)) < 0.025
    assert [flow.demand for flow in found.flows] == pytest.approx(np.percentile(sent(found), 95, axis=1), rel=1e-4)
    assert {flow.availability_target for flow in found.flows} == {0.99}


def test_gaps_are_left_to_the_other_counters_and_empty_slots_are_filled():
    rates = sent(WEEK)[:, :288:12]
    counters = true_counters(WEEK, rates=rates)
    truth = counters["IPLSng>KSCYng"].copy()
    counters["IPLSng>KSCYng"][4:20] = np.nan
    for series in counters.values():
        series[22] = np.nan
    result = fave.deduce(BARE, as_file(counters))
    assert true_counters(result.scenario)["IPLSng>KSCYng"][:22] == pytest.approx(truth[:22], rel=0.02)
    assert "missing in 1 of 24 slots" in result.warnings[0]
    assert sent(result.scenario)[:, 22].sum() == pytest.approx(rates[:, [21, 23]].sum() / 2, rel=0.02)


def test_known_flows_come_on_top_unless_they_are_included():
    known = replace(LINE, flows=[BANK])
    assert demands(fave.deduce(known, A_TO_C)) == pytest.approx({"Bank": 30, "A to C": 100}, rel=1e-2)
    inside = fave.deduce(known, A_TO_C, included=True)
    assert demands(inside) == pytest.approx({"Bank": 30, "A to C": 70}, rel=1e-2)
    assert (inside.scenario.flows[0], inside.residual < 0.005) == (BANK, True)
    too_much = fave.deduce(replace(LINE, flows=[replace(BANK, demand=300)]), A_TO_C, included=True)
    assert too_much.suspects[0].cause == "known flows"


def test_an_included_flow_is_taken_off_its_own_path_at_the_time_of_each_reading():
    triangle = network([("A", "B", 1000, 0.01), ("B", "C", 1000, 0.01), ("A", "C", 1000, 0.01)])
    pinned = replace(BANK, paths=[[{"link": "1"}, {"link": "2"}]], profile="Day")
    day = fave.Profile(name="Day", values=[1, 0] * 12)
    known = replace(triangle, flows=[pinned], profiles=[day], start="2025-01-01T01:00", slot_minutes=60)
    bank, rest = np.array([0, 30, 0, 30.0]), np.array([50, 60, 70, 80.0])
    counters = {"A>B": bank, "B>C": bank, "A>C": rest, ">A": bank + rest, "C>": bank + rest}
    counters |= dict.fromkeys(("A>", ">B", "B>", ">C"), 0 * rest)
    found = fave.deduce(known, as_file(counters), included=True).scenario
    assert sent(found) == pytest.approx(np.array([bank, rest]), rel=0.01)


def test_a_flow_from_a_site_enters_at_its_routers_edge():
    site = fave.Node(name="Site", transit=False)
    access = fave.Link(name="Access", source="Site", target="A", capacity=None, failure_probability=0)
    known = replace(LINE, nodes=[*LINE.nodes, site], links=[*LINE.links, access], flows=[replace(BANK, source="Site")])
    assert demands(fave.deduce(known, A_TO_C, included=True)) == pytest.approx({"Bank": 30, "A to C": 70}, rel=1e-2)


def test_deducing_again_replaces_only_the_deduced_flows():
    clash = replace(BANK, name="A to C", profile="Mine")
    mine = fave.Profile(name="Mine", values=[1, 0.5])
    known = replace(LINE, flows=[clash], profiles=[mine], start="2026-03-02T00:00", slot_minutes=60)
    first = fave.deduce(known, as_file({"A>B": np.array([5, 7.0])}), availability_target=0.99).scenario
    again = fave.deduce(first, A_TO_C).scenario
    assert (again.flows[0], again.profiles, slot_grid(again)) == (clash, (mine,), slot_grid(known))
    assert [(flow.name, flow.availability_target) for flow in again.flows[1:]] == [("A to C 2", 0.99)]


@pytest.mark.parametrize("share_given", [1, 0.3])
def test_an_old_or_partial_matrix_brings_the_flows_nearer_the_truth(share_given):
    old, now = (sent(WEEK)[:, day * 288 : (day + 1) * 288].mean(axis=1) for day in (1, 2))
    counters = as_file(true_counters(WEEK, rates=now[:, None]))
    given = np.argsort(-old)[: round(share_given * len(old))]
    prior = rows(" ".join(f"{WEEK.flows[at].source},{WEEK.flows[at].target},{old[at]}" for at in given))

    def flow_error(**options):
        found = {
            (flow.source, flow.target): flow.demand for flow in fave.deduce(BARE, counters, **options).scenario.flows
        }
        return error(np.array([found.get((flow.source, flow.target), 0) for flow in WEEK.flows]), now)

    assert flow_error(prior=prior) < 0.9 * flow_error()


def test_the_unit_and_the_order_of_rows_play_no_part():
    truth = loaded_network(1, cities=4)
    counters = true_counters(truth, noise=0.02)
    usual = demands(fave.deduce(replace(truth, flows=()), as_file(counters)))
    turned = replace(truth, flows=(), nodes=truth.nodes[::-1], links=truth.links[::-1])
    in_bits = {name: 1e6 * rates for name, rates in reversed(counters.items())}
    assert demands(fave.deduce(turned, as_file(in_bits), unit="bps")) == pytest.approx(usual, rel=1e-3)


def test_what_is_deduced_survives_saving_exporting_and_renaming():
    ports = ("ports.csv", b"device,port,description,in,out\nA,e1,to B,5,7\nB,e1,to A,7,5")
    found = fave.deduce(LINE, ports).scenario
    document = scenario_to_document(found)
    assert (document["version"], scenario_from_document(document)) == (3, found)
    back = fave.import_scenario(("export.xlsx", scenario_workbook(found))).scenario
    assert (back.flows, back.deduction) == (found.flows, found.deduction)
    renamed = edits.rename(edits.rename(found, "links", "1", "West"), "nodes", "A", "Oslo")
    assert [(port.node, port.links) for port in renamed.deduction.ports] == [("Oslo", ("West",)), ("B", ("West",))]
    with pytest.raises(fave.ScenarioError, match="deduction: is damaged"):
        scenario_from_document(document | {"deduction": {"residual": "low"}})


@pytest.mark.parametrize(
    ("scenario", "counters", "options", "message"),
    [
        (replace(LINE, routing="max-flow"), A_TO_C, {}, "max-flow"),
        (fave.Scenario(), A_TO_C, {}, "no links"),
        (LINE, rows("X,B,5"), {}, "None of the counters .* no node 'X'"),
        (LINE, rows("A,B,0"), {}, "No traffic"),
        (LINE, A_TO_C, {"percentile": 101}, "percentile"),
        (LINE, A_TO_C, {"unit": "furlongs"}, "no unit of rates"),
        (LINE, A_TO_C, {"prior": rows("A,C,0")}, "prior has no traffic"),
    ],
)
def test_bad_input_is_refused_with_the_reason(scenario, counters, options, message):
    with pytest.raises(fave.InputError, match=message):
        fave.deduce(scenario, counters, **options)


def test_it_can_be_cancelled():
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(fave.Cancelled):
        fave.deduce(LINE, A_TO_C, cancel=cancel)
