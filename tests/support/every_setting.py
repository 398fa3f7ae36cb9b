"""Small congested networks, and the most targets that any one or two changes of metric meet there."""

import itertools
import random
from dataclasses import replace

import numpy as np

import fave_core as fave
from fave_core.estimation.stopping import allowed_unavailability
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.strata import Strata

# No route here is longer than 15, so the last keeps all traffic off a link for as long as it can.
VALUES = (*range(1, 11), 100)


def small_network(seed):
    """A ring of six with two chords. No link is overloaded with nothing down, but failures congest."""
    rng = random.Random(seed)
    names = "ABCDEF"
    ends = [*itertools.pairwise(names + "A"), *rng.sample([("A", "C"), ("A", "D"), ("B", "E"), ("C", "F")], 2)]
    links = [
        fave.Link(
            name=source + target,
            source=source,
            target=target,
            capacity=1e6,
            failure_probability=rng.choice([0.0002, 0.0006, 0.003]),
            metric=rng.randint(1, 3),
            latency_ms=rng.randint(1, 5),
        )
        for source, target in ends
    ]
    flows = [
        fave.Flow(name=f"{source} to {target}", source=source, target=target, demand=round(rng.uniform(1, 10), 2))
        for source, target in itertools.permutations(names, 2)
    ]
    nodes = [fave.Node(name=name) for name in names]
    roomy = fave.Scenario(nodes=nodes, links=links, flows=flows, routing=rng.choice(["ecmp", "shortest-path"]))
    loads = fave.simulate(roomy).links
    busiest = [max(20, *(load.offered for load in loads if load.name == link.name)) for link in links]
    sized = [
        replace(link, capacity=round(load * rng.uniform(1.2, 2.2))) for link, load in zip(links, busiest, strict=True)
    ]
    return replace(roomy, links=sized)


def most_gained(scenario, changes):
    """By trying every setting in every state: the net gain with no loser, and with losers allowed."""
    oracle = Oracle(NetworkUnderTest.of(scenario))
    states = Strata(oracle).head(0, 2 ** len(scenario.links))
    allowed = np.array([allowed_unavailability(flow.availability_target) for flow in scenario.flows])
    today = np.array([link.metric for link in scenario.links])

    def met(metrics):
        router = oracle.network.router.with_metrics(np.column_stack([metrics, metrics]))
        failing = oracle.with_router(router).outcomes(states).shares(len(allowed))
        return None if failing[0].any() else states.weights @ failing <= allowed  # Overloaded with nothing down.

    before = met(today)
    harmless = with_losses = 0
    for links in itertools.combinations(range(len(today)), changes):
        for values in itertools.product(VALUES, repeat=changes):
            metrics = today.copy()
            metrics[list(links)] = values
            if (after := met(metrics)) is not None:
                gain = int(after.sum() - before.sum())
                with_losses = max(with_losses, gain)
                harmless = max(harmless, 0 if (before & ~after).any() else gain)
    return harmless, with_losses
