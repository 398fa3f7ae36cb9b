"""Networks small enough to try every capacity plan on, in steps of 10."""

import itertools
import random
from dataclasses import replace

import fave_core as fave
from tests.support.networks import network

STEP = 10


def small_network(seed):
    """A ring of four with a chord, loaded so that failures congest it."""
    rng = random.Random(seed)
    links = [(a, b, rng.choice([10, 20]), rng.choice([2e-4, 6e-4, 2e-3])) for a, b in ("AB", "BC", "CD", "DA", "AC")]
    flows = [(*rng.sample("ABCD", 2), rng.randint(2, 12), rng.choice([0.999, 0.999, 0.9999])) for _ in range(8)]
    scenario = network(links, flows, routing=rng.choice(["shortest-path", "ecmp"]))
    return replace(scenario, flows=[replace(flow, priority=rng.choice([0, 0, 1])) for flow in scenario.flows])


def met(scenario, added):
    links = [replace(link, capacity=link.capacity + more) for link, more in zip(scenario.links, added, strict=True)]
    return fave.estimate(replace(scenario, links=links), "exact").count("achieved")


def every_plan(scenario, most):
    """(steps in all, targets met) for every plan of up to so many steps in all, smallest first."""
    links = range(len(scenario.links))
    for steps in range(most + 1):
        for chosen in itertools.combinations_with_replacement(links, steps):
            yield steps, met(scenario, [STEP * chosen.count(link) for link in links])
