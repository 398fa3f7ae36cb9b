"""What lies behind the downtime, against the plain implementation and against theory."""

from dataclasses import replace

import pytest

from fave_core import RiskGroup
from fave_core.model.risks import elements
from fave_core.planning.disconnection import lost_to_disconnection
from fave_core.planning.downtime_causes import downtime_causes
from fave_core.planning.failure_survey import survey_failures
from fave_core.text.sentences.causes import leading_causes
from tests.support import plain
from tests.support.networks import network, random_network, with_bystanders


def never_failing(scenario, risks):
    def spared(kind, rows):
        names = {risk.name for risk in risks if risk.kind == kind}
        return [replace(row, failure_probability=0) if row.name in names else row for row in rows]

    return replace(
        scenario,
        links=spared("link", scenario.links),
        nodes=spared("node", scenario.nodes),
        risk_groups=spared("group", scenario.risk_groups),
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_share_is_the_downtime_that_goes_when_the_risk_never_fails(seed):
    scenario = random_network(seed, nodes=3, links=4)
    chosen = scenario.flows[::2]

    def downtime(spared):
        return sum(plain.unavailabilities(never_failing(scenario, spared))[::2])

    found, total = downtime_causes(scenario, [flow.name for flow in chosen]), downtime([])
    shares = {each.risk: each.share for each in found.risks}
    for risk in (element for element in elements(scenario) if element.probability):
        assert shares.get(risk, 0) == pytest.approx(max(0, 1 - downtime([risk]) / total), abs=1e-9)
    assert found.leading_share == pytest.approx(1 - downtime([each.risk for each in found.leading]) / total, abs=1e-9)
    assert list(shares.values()) == sorted(shares.values(), key=lambda share: -round(share, 12))


def test_sampled_shares_lie_within_their_margins():
    # A spur in series with a protected pair, among too many other risks to list.
    links = [("A", "B", 1, 0.01), ("B", "C", 1, 0.1), ("B", "C", 1, 0.2)]
    scenario = network(with_bystanders(links, 30, 0.02), [("A", "C", 1, 0.999)])
    total = 1 - 0.99 * 0.98
    truth, held = {"1": 1 - 0.02 / total, "2": 1 - 0.01 / total, "3": 1 - 0.01 / total}, []
    for seed in range(5):
        found = downtime_causes(scenario, rng_seed=seed)
        assert {each.risk.name for each in found.risks} == set(truth)
        assert found.leading_share == pytest.approx(1)
        held += [0 < abs(each.share - truth[each.risk.name]) <= each.margin < 0.03 for each in found.risks]
    assert sum(held) >= 13


def test_downtime_with_nothing_down_is_blamed_on_no_risk():
    found = downtime_causes(network([("A", "B", 1, 0.01)], [("A", "B", 2, 0.9)]))
    assert found.risks == ()
    assert "nothing down" in leading_causes(found, of_missed=True)
    assert downtime_causes(network([("A", "B", 1, 0)], [("A", "B", 1, 0.9)])).risks == ()


def test_an_overload_with_nothing_down_is_blamed_on_the_narrowest_link():
    links = [("A", "B", 3, 0.01), ("B", "C", 1, 0.01), ("C", "D", 9, 0.01)]
    found = downtime_causes(network(links, [("A", "C", 4, 0.9), ("C", "D", 1, 0.9)]))
    assert [(each.link, each.flows) for each in found.overloads] == [("2", 1)]
    assert found.overloads[0].share == found.share_with_nothing_down == pytest.approx(1 / 1.01)


@pytest.mark.parametrize("seed", range(12))
def test_a_target_is_lost_when_disconnection_alone_exceeds_it(seed):
    scenario = random_network(seed, nodes=4, links=5)
    cut_off = dict.fromkeys(scenario.flows, 0.0)
    for state, probability in plain.every_state(scenario):
        hops = plain.next_hops(scenario, plain.links_down(scenario, state))
        for flow in scenario.flows:
            cut_off[flow] += probability * (not plain.route(scenario, hops, flow))
    found = lost_to_disconnection(scenario, [flow.name for flow in scenario.flows])
    assert found.lost == tuple(flow.name for flow, share in cut_off.items() if share > 0.001 * (1 + 1e-9))
    assert found.undecided == ()


@pytest.mark.parametrize("seed", range(15))
def test_the_survey_finds_each_failures_harm_and_each_directions_worst_load(seed):
    scenario = random_network(seed, nodes=5, links=8)
    survey, usual, worst = survey_failures(scenario), plain.outcomes(scenario, set()), {}
    harms = {harm.element: harm for harm in survey.harms}
    for element in [None, *elements(scenario)]:
        down = {scenario.links[index].name for index in element.links} if element else set()
        now = plain.outcomes(scenario, down)
        for hop, members in plain.next_hops(scenario, down).items():
            load = sum(flow.demand * shares.get(hop, 0) for flow, (*_, shares) in zip(scenario.flows, now, strict=True))
            for way in members:
                worst[way.name, way.source] = max(worst.get((way.name, way.source), 0), load / plain.capacity(members))
        if element:
            lost = [flow for flow, old, new in zip(scenario.flows, usual, now, strict=True) if new[1] and not old[1]]
            assert harms[element].flows == len(lost)
            assert harms[element].demand == pytest.approx(sum(flow.demand for flow in lost))
    expected = {} if scenario.routing == "max-flow" else worst
    assert {(load.link, load.source): load.worst for load in survey.loads} == pytest.approx(expected, abs=1e-8)
    assert [harm.demand for harm in survey.harms] == sorted((harm.demand for harm in survey.harms), reverse=True)


def test_a_partial_failure_raises_the_load_of_what_is_left():
    rain = RiskGroup(name="rain", failure_probability=0.01, links=["1"], remaining_share=0.25)
    survey = survey_failures(network([("A", "B", 10, 0)], [("A", "B", 5, 0.9)], risk_groups=[rain]))
    assert (survey.loads[0].usual, survey.loads[0].worst, survey.loads[0].failure.name) == (0.5, 2, "rain")
