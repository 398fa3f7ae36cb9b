"""Seeded pipelines, and their answers from the model's definition, by going through every state."""

import random
from dataclasses import replace
from itertools import combinations, product

import numpy as np

import fave_core as fave
from tests.support.networks import network


def small_pipeline(seed, deals=8):
    """A ring of five with two chords, a few customers, and more deals than fit."""
    rng = random.Random(seed)
    pairs = [*zip("ABCDE", "BCDEA", strict=True), ("A", "C"), ("B", "E")]
    links = [(*pair, rng.choice([10, 15, 20]), rng.choice([0.002, 0.005, 0.01])) for pair in pairs]
    flows = [(*rng.sample("ABCDE", 2), rng.randint(2, 6), rng.choice([0.98, 0.995, 0.999])) for _ in range(5)]
    scenario = network(links, flows, routing=rng.choice(["shortest-path", "ecmp"]))

    def prospect(name):
        source, target = rng.sample("ABCDE", 2)
        terms = {"availability_target": rng.choice([0.98, 0.995, 0.999]), "priority": rng.choice([0, 0, 0, 1])}
        return fave.Flow(name=name, source=source, target=target, demand=rng.randint(2, 9), **terms)

    return scenario, [
        fave.Deal(
            f"D{k}",
            [prospect(f"D{k}.{row}") for row in range(rng.choice([1, 1, 2]))],
            revenue=100 * rng.randint(1, 40),
            start=rng.randint(0, 2),
            chance=rng.choice([0.2, 0.5, 0.9, 1]),
        )
        for k in range(deals)
    ]


def achieved(scenario):
    """The names of the flows that meet their target."""
    chances = np.array([link.failure_probability for link in scenario.links])
    states = np.array(list(product([False, True], repeat=len(chances))))
    down = np.where(states, chances, 1 - chances).prod(axis=1) @ fave.Simulator(scenario).failed(states)
    return {
        flow.name
        for flow, share in zip(scenario.flows, down, strict=True)
        if share <= (1 - flow.availability_target) * (1 + 1e-9)
    }


def admissible_sets(scenario, deals):
    """Every set of deals that can be sold, each as a set of names."""
    before = achieved(scenario)

    def passes(chosen):
        sold = [flow for deal in chosen for flow in deal.flows]
        return before | {flow.name for flow in sold} <= achieved(replace(scenario, flows=(*scenario.flows, *sold)))

    subsets = (chosen for count in range(len(deals) + 1) for chosen in combinations(deals, count))
    return {frozenset(deal.name for deal in chosen) for chosen in subsets if passes(chosen)}


def revenue_of(names, deals):
    return sum(deal.revenue for deal in deals if deal.name in names)
