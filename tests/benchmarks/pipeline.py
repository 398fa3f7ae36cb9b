"""The choice among deals: against every subset on small networks, and its time on a carrier's."""

import random
from functools import partial

import fave_core as fave
from tests.benchmarks.carriers import carrier
from tests.benchmarks.measure import seconds, table
from tests.support.pipelines import admissible_sets, revenue_of, small_pipeline


def against_every_subset(networks=30):
    found = best = inadmissible = proved = 0
    for seed in range(networks):
        scenario, deals = small_pipeline(seed)
        sets = admissible_sets(scenario, deals)
        choice = fave.pipeline(scenario, deals)
        found += choice.revenue
        best += max(revenue_of(each, deals) for each in sets)
        inadmissible += frozenset(choice.accepted) not in sets
        proved += choice.proved_best
    return networks, found, best, inadmissible, proved


def carrier_deals(scenario, count=50):
    """Between the ends of existing flows, of 1G to 5G, at prices that vary threefold for one size."""
    rng = random.Random(1)
    deals = []
    for number, flow in enumerate(rng.sample(scenario.flows, count)):
        demand = rng.choice([1, 1, 2, 5])
        revenue = round(demand * rng.uniform(500, 1500))
        deals.append(
            fave.Flow(name=f"D{number}", source=flow.source, target=flow.target, demand=demand, revenue=revenue)
        )
    return deals


def richest_first(scenario, deals):
    taken = []
    for deal in sorted(deals, key=lambda deal: -deal.revenue):
        taken += [deal] if fave.admit(scenario, flows=[*taken, deal]).admissible else []
    return sum(deal.revenue for deal in taken)


def run():
    headings = ("Networks", "Revenue chosen", "Best revenue", "Inadmissible choices", "Proved best")
    table("Eight deals, against every subset", headings, [against_every_subset()])
    scenario = carrier("rf1755")
    deals = carrier_deals(scenario)
    time, choice = seconds(partial(fave.pipeline, scenario, deals), repeats=1)
    row = (time, len(choice.accepted), choice.revenue, richest_first(scenario, deals))
    table("50 deals on rf1755", ("Seconds", "Accepted", "Revenue", "Revenue, richest first"), [row])
