"""Choosing among deals, the capacity for a refused one, and the projection."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest

import fave_core as fave
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.sales import projection, selection
from fave_core.planning.sales.admission import AdmissionControl, Judgement
from fave_core.planning.sales.projection import project_pipeline
from fave_core.planning.sales.upgrades import StepTerms, capacity_for_deal
from fave_core.text.sentences.pipeline import capacity_answer, pipeline_answer, projection_answer
from tests.support.networks import network
from tests.support.pipelines import admissible_sets, revenue_of, small_pipeline

# The second link is too full for its own flow, which misses its target today.
LINE = network([("A", "B", 10, 0.001), ("C", "D", 1, 0.001)], [("A", "B", 2, 0.99), ("C", "D", 5, 0.99)])


def deal(name, demand, revenue, promised=0.99, **terms):
    flow = fave.Flow(name=name, source="A", target="B", demand=demand, availability_target=promised)
    return fave.Deal(name, [flow], revenue, **terms)


KNAPSACK = [deal("Big", 6, 60), deal("Left", 4, 40), deal("Right", 4, 40), deal("Gold", 1, 99, 0.9999)]


@pytest.mark.parametrize("seed", range(3))
def test_the_choice_is_the_best_of_every_subset(seed):
    scenario, deals = small_pipeline(seed)
    sets = admissible_sets(scenario, deals)
    found = fave.pipeline(scenario, deals, workers=1)
    assert frozenset(found.accepted) in sets
    assert (found.revenue, found.proved_best) == (max(revenue_of(each, deals) for each in sets), True)
    assert [each.alone for each in found.deals] == [frozenset([each.name]) in sets for each in deals]
    assert all((each.reason is None) == each.accepted for each in found.deals)


def test_two_small_deals_beat_a_large_one_and_each_refusal_says_why():
    found = fave.pipeline(LINE, KNAPSACK)
    assert (found.accepted, found.revenue, len(found.scenario.flows)) == (["Left", "Right"], 80, 4)
    assert found.deals[0].reason == "Beside the deals chosen, it would miss its target."
    assert "unlimited capacity" in found.deals[3].reason
    assert "best choice" in pipeline_answer(found)[1]


def test_without_the_work_for_a_proof_it_takes_the_richest_first_and_does_not_say_best(monkeypatch):
    monkeypatch.setattr(selection, "SEARCH_SECONDS", 0)
    found = fave.pipeline(LINE, KNAPSACK)
    assert (found.accepted, found.proved_best) == (["Big"], False)
    assert "best" not in " ".join(pipeline_answer(found))


def test_a_deal_that_is_admissible_only_beside_another_is_found():
    # The first deal holds a flow back on B-C, which leaves C-D to the second.
    links = [("B", "C", 10, 0), ("C", "D", 12, 0)]
    scenario = network(links, [("B", "D", 10, 0)])
    brake = fave.Flow(name="Brake", source="B", target="C", demand=5, revenue=1)
    behind = fave.Flow(name="Behind", source="C", target="D", demand=7, revenue=9)
    found = fave.pipeline(scenario, [brake, behind])
    assert [(each.accepted, each.alone) for each in found.deals] == [(True, True), (True, False)]


def test_a_choice_that_fresh_samples_refuse_is_given_up(monkeypatch):
    judge = AdmissionControl.judge

    def doubting(self, run, sale, *arguments, **options):
        if run.rng_seed != 1 and len(sale.sold) > 1:
            return Judgement(False, ())
        return judge(self, run, sale, *arguments, **options)

    monkeypatch.setattr(AdmissionControl, "judge", doubting)
    found = fave.pipeline(LINE, KNAPSACK)
    assert (len(found.accepted), found.proved_best) == (1, False)
    assert any("fresh samples" in (each.reason or "") for each in found.deals)


@pytest.mark.parametrize(("low", "is_kept"), [(0.00100001, True), (0.00102, False)])
def test_fresh_samples_refuse_nothing_for_a_flow_that_stays_on_its_target(monkeypatch, low, is_kept):
    scenario = replace(LINE, flows=[replace(LINE.flows[0], availability_target=0.999)])
    judge = AdmissionControl.judge

    def doubting(self, run, *arguments, **options):
        found = judge(self, run, *arguments, **options)
        close = fave.FlowEstimate("F1", low, low, low, "unreached", 0.999)
        return found if run.rng_seed == 1 else replace(found, admissible=False, harmed=(close,))

    monkeypatch.setattr(AdmissionControl, "judge", doubting)
    assert fave.pipeline(scenario, KNAPSACK[:1]).deals[0].accepted is is_kept


def test_pins():
    big, left, right, _ = KNAPSACK
    assert fave.pipeline(LINE, [replace(big, pin="in"), left, right]).accepted == ["Big"]
    assert fave.pipeline(LINE, [big, replace(left, pin="out", revenue=None), right]).accepted == ["Big"]
    both = fave.pipeline(LINE, [replace(big, pin="in"), replace(left, pin="in"), right])
    assert (both.accepted, both.pins_admissible, both.proved_best) == ([], False, False)


def test_a_deal_with_no_revenue_is_asked_about_and_an_upsell_counts_what_it_adds():
    with pytest.raises(fave.InputError, match="no revenue for 'Free'"):
        fave.pipeline(LINE, [deal("Free", 1, None)])
    paying = replace(LINE, flows=[replace(LINE.flows[0], revenue=20)])
    assert fave.pipeline(paying, [replace(paying.flows[0], demand=5, revenue=50)]).revenue == 30


def test_sets_come_by_falling_revenue():
    amounts = [5, 1, 3, 3, 0, 8]
    sets = list(selection.richest_first(frozenset([0]), range(1, 6), amounts))
    assert len(set(sets)) == len(sets) == 32 and all(0 in each for each in sets)
    assert all(a >= b for a, b in pairwise(sum(amounts[k] for k in each) for each in sets))


def test_the_capacity_for_a_deal_is_for_that_deal_alone_and_pays_back():
    choice = fave.pipeline(LINE, KNAPSACK)
    found = capacity_for_deal(LINE, KNAPSACK, choice, "Big", StepTerms(2, fixed_cost=100))
    assert [(each.link, each.added) for each in found.upgrades] == [("1", 6)]
    assert (found.spend, found.payback_months) == (300, 5)
    assert "pays back in 5 months" in capacity_answer(found, "G")[1]
    assert fave.pipeline(apply_proposal(LINE, found.proposal), KNAPSACK).accepted == ["Big", "Left", "Right"]
    assert not capacity_for_deal(LINE, KNAPSACK, choice, "Gold", StepTerms(2)).is_enough


def test_the_chance_of_carrying_what_is_won_agrees_with_enumeration(monkeypatch):
    monkeypatch.setattr(projection, "plan_that_admits", lambda *_, **__: None)
    scenario, deals = small_pipeline(1, deals=5)
    months = project_pipeline(scenario, deals, 2, 9.0, 0, StepTerms(5), workers=1).months
    for month in months:
        started = [each for each in deals if each.start <= month.month]
        sets = admissible_sets(fave.scaled(scenario, demand_scale=10 ** (month.month / 12)), started)
        truth = sum(math.prod(it.chance if it.name in won else 1 - it.chance for it in started) for won in sets)
        assert (month.low, month.chance, month.high) == pytest.approx((truth,) * 3)
        assert month.expected_revenue == pytest.approx(sum(each.chance * each.revenue for each in started))
    assert any(0 < month.chance < 1 for month in months)


@pytest.mark.parametrize(("count", "room"), [(8, 4), (14, 8)])
def test_with_many_deals_the_chance_is_binomial(count, room):
    deals = [deal(f"D{k}", 8 / room, 1, chance=0.5) for k in range(count)]
    found = project_pipeline(LINE, deals, 0, 0, 0, StepTerms(2), workers=1)
    truth = sum(math.comb(count, won) for won in range(room + 1)) / 2**count
    [month] = found.months
    assert month.low - 1e-9 <= truth <= month.high + 1e-9 and month.high - month.low < 0.1
    assert "assumed" in projection_answer(found, "G", None)[1]


def test_each_upgrade_is_ordered_a_lead_time_before_it_is_needed():
    deals = [deal("Now", 7, 10), deal("Later", 4, 10, start=2, chance=0.5), KNAPSACK[3]]
    found = project_pipeline(LINE, deals, 13, 1.0, 3, StepTerms(4))
    # The existing flow is 2 * 2 ** (month / 12): over 3 from month 8, when 14 is no longer enough.
    assert [(each.link, each.added, each.needed_in, each.order_by) for each in found.orders] == [
        ("1", 4, 2, -1),
        ("1", 4, 8, 5),
    ]
    detail = projection_answer(found, "G", None)[1]
    assert all(words in detail for words in ("1 month late", "independently", "No capacity can carry Gold"))
