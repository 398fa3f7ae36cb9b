"""Figures that two places show, or that must add up."""

from dataclasses import replace

import pytest

import fave_core as fave
from dashboard.charts.sizing import upgrades_map
from dashboard.comparison import estimate_both
from dashboard.sizing import SizingTerms, capacity_plan
from fave_core.planning.disconnection import lost_to_disconnection
from fave_core.planning.sales.growth import project_growth
from fave_core.text.sentences.causes import disconnection_note
from fave_core.text.sentences.proposals import built_listing
from tests.support.networks import SPUR


@pytest.fixture(scope="module")
def close_calls():
    """Some of Abilene's flows, with each target within an interval's width of the truth, so that estimates disagree."""
    abilene = fave.load_scenario("abilene")
    abilene = replace(abilene, flows=abilene.flows[::5])
    figures = fave.estimate(abilene, precision=1e-4, rng_seed=7).flows
    flows = [
        replace(flow, availability_target=1 - found.unavailability - (k % 5 - 2) * (found.high - found.low) / 4)
        for k, (flow, found) in enumerate(zip(abilene.flows, figures, strict=True))
    ]
    return replace(abilene, flows=flows)


@pytest.mark.slow
def test_todays_network_has_one_count_of_targets_everywhere(close_calls):
    today = fave.estimate(close_calls)
    counts = today.count("achieved"), today.count("undecided")
    assert min(counts) > 0
    assert fave.plan(close_calls, 1, optimise=False).proposals[0].estimate.flows == today.flows
    assert estimate_both(close_calls, fave.scaled(close_calls, demand_scale=1.1)).before.flows == today.flows
    start = project_growth(close_calls, 1, years=1).points[0]
    assert (start.targets_met, start.targets_undecided) == counts
    sizing = fave.size(close_calls, max_added=0)
    assert sizing.targets_met == sizing.curve[0].targets_met == counts[0]


def test_the_overview_and_the_capacity_plan_give_up_on_the_same_targets():
    links = tuple(replace(link, latency_ms=5) for link in SPUR.links)
    scenario = replace(SPUR, links=links, flows=(replace(SPUR.flows[0], max_latency_ms=6), *SPUR.flows[1:]))
    found = lost_to_disconnection(scenario, [flow.name for flow in scenario.flows])
    assert set(found.unattainable) == set(fave.size(scenario).unattainable.flows) == {"F1", "F3"}
    assert disconnection_note(found) == "No capacity can save 2 targets (1 disconnected, 1 too slow)."


def test_the_map_counts_every_upgrade_and_labels_each_once():
    scene = upgrades_map(capacity_plan(SPUR, SizingTerms(step=10)), {"1": 10, "2": 20, "3": 30}, "Plan").scene
    assert [look["legend"] for look in scene["looks"] if look["legend"]] == [
        "+10G on 1 link",
        "+20G to +30G on 2 links",
    ]
    figures = [half["figure"] for link in scene["links"] for half in link["halves"] if half["figure"]]
    assert figures == ["+10G", "+20G", "+30G"]


def test_a_list_of_new_links_adds_up():
    links = [replace(SPUR.links[0], name=f"A-B {way} +{copy}") for way in "xyz" for copy in (1, 2)]
    neighbours = [(link.name, link.name[:5]) for link in links]
    assert built_listing(fave.Proposal(name="Six", new_links=links, neighbours=neighbours), 1) == "2 × A-B x and 4 more"
