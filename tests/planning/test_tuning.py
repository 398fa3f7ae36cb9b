"""Changes of metric are held to the plain implementation, to trying every setting, and to cases worked by hand."""

import threading
from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.estimation.stopping import allowed_unavailability
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.tuning import search, tune
from fave_core.planning.tuning.metrics import Metrics
from fave_core.planning.tuning.steps import in_steps
from fave_core.planning.tuning.trials import Trials
from fave_core.planning.tuning.verdicts import judge
from fave_core.routing.simulator import build_router
from fave_core.runtime.workers import single_threaded_run
from fave_core.states.intervals import Bounds
from fave_core.states.states import States
from fave_core.text.sentences.tuning import tuning_answer, what_it_moves
from tests.support import plain
from tests.support.commands import fave_command
from tests.support.every_setting import most_gained, small_network
from tests.support.networks import network, random_network, random_states, with_profiles, with_services


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(search, "PATIENCE", 1)


def edited(scenario, table, **fields_by_name):
    rows = [replace(row, **fields_by_name.get(row.name.replace(" ", "_"), {})) for row in getattr(scenario, table)]
    return replace(scenario, **{table: rows})


def three_ways():
    """From A to B directly, or by way of a thin link through C, or of wide ones through D, which is further."""
    ways = [("direct", "A", "B", 100, 1), ("thin", "A", "C", 5, 1), ("CB", "C", "B", 100, 1)]
    ways += [("AD", "A", "D", 100, 2), ("DB", "D", "B", 100, 2)]
    scenario = network([(*way[1:4], 0.01 * (way[0] == "direct")) for way in ways], [("A", "B", 10, 0.999)])
    links = [
        replace(link, name=way[0], metric=way[4], latency_ms=1) for link, way in zip(scenario.links, ways, strict=True)
    ]
    return replace(scenario, links=links)


def met(scenario):
    pairs = zip(scenario.flows, plain.unavailabilities(scenario), strict=True)
    return {flow.name for flow, down in pairs if down <= allowed_unavailability(flow.availability_target)}


def overloaded(scenario):
    hops = plain.next_hops(scenario, set())
    shares = [route for _, _, route in plain.outcomes(scenario, set())]
    return {
        (link.name, hop[:2], slot)
        for slot in plain.slots(scenario)
        for sent in [plain.sent(scenario, slot)]
        for hop, members in hops.items()
        if sum(sent[flow] * share.get(hop, 0) for flow, share in zip(scenario.flows, shares, strict=True))
        > plain.capacity(members) * (1 + plain.SLACK)
        for link in members
    }


def after_step(scenario, result, step):
    names = {name for each in result.changes if each.step <= step for name in (each.link, *each.bundled_with)}
    return apply_proposal(
        scenario, fave.Proposal(name="So far", upgrades=[x for x in result.proposal.upgrades if x.name in names])
    )


def test_one_change_moves_the_detour_off_the_thin_link_and_says_so():
    result = fave.tune(three_ways())
    [change] = result.changes
    assert (result.targets_met_before, result.targets_met, change.targets_met) == (0, 1, 1)
    assert (result.gained, result.lost, result.complete) == (("F1",), (), True)
    assert change.metric == change.reverse_metric
    assert what_it_moves(change, "Gbit/s") == (
        "With direct down, it moves 10 Gbit/s (F1 among it) off thin towards C: 0% full, not 200%."
    )


def test_kept_links_stay_and_with_all_kept_it_says_that_the_flow_is_congested():
    scenario = three_ways()
    assert [each.link for each in fave.tune(scenario, keep=["thin", "AD", "DB", "direct"]).changes] == ["CB"]
    result = fave.tune(scenario, keep=[link.name for link in scenario.links])
    assert result.changes == () and "Congested: 1 flow." in tuning_answer(result, scenario)[1]


def test_flows_that_are_cut_off_are_beyond_any_metric():
    scenario = network([("A", "B", 100, 0.01)], [("A", "B", 10, 0.999)])
    result = fave.tune(scenario)
    assert result.beyond_help.lost == ("F1",) and "Cut off for too long" in tuning_answer(result, scenario)[1]


def test_a_flow_that_is_too_slow_gets_a_quicker_detour():
    scenario = edited(three_ways(), "links", thin={"capacity": 100, "latency_ms": 50})
    assert fave.tune(edited(scenario, "flows", F1={"max_latency_ms": 10})).gained == ("F1",)


def test_a_pinned_flow_cannot_be_moved_but_its_competitor_can():
    scenario = edited(three_ways(), "links", thin={"capacity": 12})
    pinned = fave.Flow(name="Pinned", source="A", target="C", demand=8, paths=[[{"link": "thin"}]])
    result = fave.tune(replace(scenario, flows=[*scenario.flows, pinned]))
    assert result.gained == ("F1", "Pinned") and result.changes[0].relief.flows == ("F1",)


@pytest.mark.slow
def test_a_change_names_the_link_that_it_overloads_instead():
    regional = fave.load_scenario("regional")
    result = fave.tune(regional, 1)
    (change,) = result.changes
    tuned = apply_proposal(regional, result.proposal)

    def overloaded(scenario):
        return {load.name for load in fave.simulate(scenario, change.relief.failure).links if load.utilization > 1.001}

    assert set(change.relief.overloaded) == overloaded(tuned) - overloaded(regional) != set()


def test_a_bundle_is_one_change_and_only_metrics_that_were_equal_stay_equal():
    scenario = edited(three_ways(), "links", thin={"capacity": 2, "reverse_metric": 7})
    twin = replace(scenario.links[1], name="twin", source="C", target="A", metric=7, reverse_metric=1)
    result = fave.tune(replace(scenario, links=[*scenario.links, twin]), 1, keep=["CB", "AD", "DB"])
    [change] = result.changes
    assert (change.link, change.bundled_with, change.reverse_metric) == ("thin", ("twin",), 7)
    assert [(link.metric, link.reverse_metric) for link in result.proposal.upgrades] == [
        (change.metric, 7),
        (7, change.metric),
    ]
    assert result.change_list()[["Link", "On router", "Old metric"]].values.tolist() == [
        ["thin", "A", "1"],
        ["twin", "A", "1"],
    ]
    assert fave.tune(replace(scenario, links=[*scenario.links, twin]), keep=["twin", "CB", "AD", "DB"]).changes == ()


def test_a_change_names_the_member_of_a_bundle_whose_metric_it_changes():
    scenario = three_ways()
    direct, thin, *others = scenario.links
    one_way = replace(thin, name="one way", source="C", target="A", duplex=False, metric=7)
    scenario = replace(scenario, links=[direct, one_way, replace(thin, reverse_metric=7), *others])
    [change] = fave.tune(scenario, 1, keep=["direct", "CB", "AD", "DB"]).changes
    assert (change.link, change.bundled_with, change.was, change.reverse_metric) == ("thin", (), 1, 7)
    assert change.metric > 1 and change.relief.link == "thin"


def test_a_stretch_is_reported_and_can_be_limited():
    """Only the thin link may change, and that sends a neighbour the long way round."""
    scenario = three_ways()
    scenario = replace(scenario, flows=[*scenario.flows, fave.Flow(name="Near", source="A", target="C", demand=0)])
    keep = ["direct", "CB", "AD", "DB"]
    latency = fave.tune(scenario, keep=keep).latency
    assert (latency.longest_before, latency.longest, latency.mean, latency.stretch) == (1, 2, 1.5, 1)
    assert latency.most_stretched == "Near"
    assert [len(fave.tune(scenario, keep=keep, max_stretch=limit).changes) for limit in (0.99, 1)] == [0, 1]


def test_losses_need_leave_and_weights_decide_who_wins():
    """The wide way has no room for the two that would come and the one that is there."""
    scenario = edited(three_ways(), "links", AD={"capacity": 32})
    more = [replace(scenario.flows[0], name="F2"), fave.Flow(name="Big", source="A", target="D", demand=30)]
    scenario = replace(scenario, flows=[*scenario.flows, *more])
    careful = fave.tune(scenario)
    assert careful.changes == () and "allow losses" in tuning_answer(careful, scenario)[1]
    bold = fave.tune(scenario, allow_losses=True)
    assert (bold.gained, bold.lost) == (("F1", "F2"), ("Big",)) and "Lost: Big." in tuning_answer(bold, scenario)[1]
    assert fave.tune(scenario, allow_losses=True, weigh="demand").changes == ()


def test_changes_that_overload_a_link_one_at_a_time_go_together():
    """Two flows swap ways, and neither way has room for both."""
    links = [
        ("A", "X", 100, 0),
        ("A", "Y", 100, 0),
        ("B", "X", 100, 0),
        ("B", "Y", 100, 0),
        ("X", "T", 10, 0),
        ("Y", "T", 10, 0),
    ]
    scenario = network(links, [("A", "T", 8, 0.9), ("B", "T", 8, 0.9)])
    scenario = edited(scenario, "links", **{"2": {"metric": 2}, "3": {"metric": 2}})
    run = single_threaded_run(1)

    def steps(scenario):
        metrics = Metrics(scenario)
        trials = Trials(run, metrics, Bounds(*np.zeros((3, 2))), None)
        return in_steps(run, trials, frozenset((metrics.change_of.index(link), 3) for link in (0, 3)), lambda _: 0)

    assert [sorted(step) for step in steps(scenario)] == [[0, 3]]
    assert steps(edited(scenario, "links", **{"5": {"capacity": 16}})) == [[3], [0]]


@pytest.mark.parametrize("seed", range(12))
def test_other_metrics_route_and_delay_as_in_the_plain_implementation(seed):
    scenario = with_services(random_network(seed, routing=["ecmp", "shortest-path"][seed % 2]), seed)
    metrics = Metrics(scenario)
    rng = np.random.default_rng(seed)
    setting = frozenset((dial, int(rng.integers(1, 4))) for dial in range(0, len(metrics.values), 2))
    tuned = metrics.applied(setting)
    oracle = metrics.oracle(setting)
    states = random_states(seed, len(oracle.probabilities), 4)
    expected = [plain.failing_shares(tuned, plain.links_down(tuned, state)) for state in states]
    assert oracle.outcomes(States.of(np.array(states))).shares(len(tuned.flows)).tolist() == expected

    hops = plain.next_hops(tuned, set())
    routes = [plain.route(tuned, hops, flow) for flow in tuned.flows]
    delays = [plain.delay(hops, legs) if legs else np.inf for legs in routes]
    assert oracle.network.router.latencies().tolist() == build_router(tuned).latencies().tolist() == delays


@pytest.mark.parametrize("seed", [2, 3])
def test_every_step_is_safe_and_counted_as_the_plain_implementation_counts(seed):
    scenario = small_network(seed)
    links = [
        replace(link, failure_probability=link.failure_probability * (link.failure_probability > 1e-3))
        for link in scenario.links
    ]
    scenario = replace(scenario, links=links)
    scenario = with_profiles(scenario, seed, slots=2) if seed % 2 else scenario
    result = fave.tune(scenario, 3, workers=1)
    assert 0 < len(result.changes) <= 3
    for change in result.changes:
        so_far = after_step(scenario, result, change.step)
        assert change.targets_met == len(met(so_far)) and overloaded(so_far) <= overloaded(scenario)
    assert met(so_far) == met(scenario) | set(result.gained) and not result.lost


@pytest.mark.parametrize("seed", [7, pytest.param(4, marks=pytest.mark.slow)])
def test_one_change_is_as_good_as_the_best_of_all(seed):
    scenario = small_network(seed)
    results = [fave.tune(scenario, 1, allow_losses=allowed, workers=1) for allowed in (False, True)]
    found = tuple(each.targets_met - each.targets_met_before for each in results)
    assert found == most_gained(scenario, 1) and found[1] > 0


def test_the_result_does_not_depend_on_the_workers():
    assert len({repr(fave.tune(small_network(7), 1, workers=workers).to_dict()) for workers in (1, 3)}) == 1


def test_a_change_that_fresh_samples_show_to_harm_is_replaced(monkeypatch):
    scenario = three_ways()
    scenario = replace(scenario, flows=[*scenario.flows, fave.Flow(name="Idle", source="A", target="D", demand=0)])
    first = fave.tune(scenario).proposal.upgrades[0]

    def strict_judge(run, today, tuned):
        return judge(run, today, tuned)._replace(harmed=np.array([False, first in tuned.links]))

    monkeypatch.setattr(tune, "judge", strict_judge)
    result = fave.tune(scenario)
    assert result.gained == ("F1",) and first not in result.proposal.upgrades


def test_a_cancelled_search_gives_the_best_so_far():
    cancel = threading.Event()

    def progress(step):
        if step.stage == "Trying metrics" and step.fraction > 0.03:
            cancel.set()

    scenario = small_network(3)
    result = fave.tune(scenario, progress=progress, cancel=cancel)
    assert result.changes and not result.complete and result.estimate is None
    assert fave.estimate(apply_proposal(scenario, result.proposal)).count("achieved") == result.targets_met
    assert "not been checked" in tuning_answer(result, scenario)[1]


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        ({"routing": "max-flow"}, {}, "metrics play no part"),
        ({"flows": ()}, {}, "nothing to tune"),
        ({}, {"changes": 0}, "from 1 to 50"),
        ({}, {"keep": ["thinn"]}, "Did you mean 'thin'"),
        ({}, {"weigh": "revenue"}, "No flow has any revenue"),
        ({}, {"max_stretch": -0.1}, "0 or more"),
        ({"links": network([("A", "B", 1, 0)]).links}, {"max_stretch": 0.2}, "No link has a latency"),
    ],
)
def test_bad_input_is_refused(edit, arguments, message):
    with pytest.raises(fave.InputError, match=message):
        fave.tune(replace(three_ways(), **edit), **arguments)


def test_the_command_writes_only_metrics_and_says_what_capacity_they_save(tmp_path, capsys):
    today, tuned, changes = (tmp_path / name for name in ("today.json", "tuned.json", "changes.csv"))
    fave.save_scenario(three_ways(), today)
    options = ("--keep", "AD", "--keep", "DB", "--keep", "CB", "--failure-scale", 2, "--size", "--step", 10)
    found = fave_command(capsys, "tune", today, *options, "-o", tuned, "--change-list", changes, "--json").json
    [change] = found["changes"]
    assert {key: change[key] for key in ("link", "was", "reverse_was", "targets_met")} == {
        "link": "thin",
        "was": 1,
        "reverse_was": 1,
        "targets_met": 1,
    }
    assert found["capacity"] == {"added_before": 10, "added": 0}
    assert fave.load_scenario(tuned) == edited(three_ways(), "links", thin={"metric": change["metric"]})
    assert changes.read_text(encoding="utf-8-sig").splitlines()[1] == f"1,thin,A,C,,{change['metric']},1"
    assert "The changes of metric save 10 Mbit/s" in fave_command(capsys, "tune", today, *options).out


def test_the_changes_cost_nothing_beside_the_other_proposals():
    scenario = three_ways()
    own = fave.plan(replace(scenario, proposals=[fave.tune(scenario).proposal]), 1, optimise=False).proposals[-1]
    assert (own.name, own.targets_met, own.spend) == ("Tuned metrics", 1, 0)
