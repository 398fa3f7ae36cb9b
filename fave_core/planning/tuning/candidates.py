"""The failures that cost targets point to the metrics worth trying.

A *trouble spot* is a next hop that is overloaded in some state, or that makes flows too slow there. Each route across
it has a cheapest way round, which is longer by some amount. The route moves once a link that only the way round uses
is cheaper by that amount, or a link that only the route uses is dearer by it. Those are the only metrics at which
anything changes, and the ones offered here move either the flows that fail or as much traffic as must go.

This is a guide, from distances alone: it does not ask where the traffic lands. Every candidate is then routed.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fave_core.model.paths import candidate_paths, legs
from fave_core.model.rules import CONGESTED, TOLERANCE
from fave_core.planning.tuning.metrics import Metrics, Setting, Turn
from fave_core.routing.network import NodeNumbers
from fave_core.runtime.arrays import Floats, Integers
from fave_core.runtime.bitsets import unpack
from fave_core.states.oracle import Oracle
from fave_core.states.states import States

SPOTS_PER_STATE = 2
ROUTES_PER_SPOT = 96
# How much traffic to move, as multiples of what must go. Some of a route's traffic may find its way back.
AMOUNTS = np.array([0.25, 0.5, 1.0, 1.5, 2.5])
SECONDS_PER_DISTANCE = 2e-7
SECONDS_PER_ARC = 3e-5


class Spot(NamedTuple):
    """`excess` is the share of the `traffic` across the `arc` that must go. That has a figure for each route."""

    arc: int
    traffic: Floats
    excess: float
    blame: float


class Candidates:
    """An *arc* is one of `metrics.bundles`. A *route* is a flow's, or a leg of its first path."""

    def __init__(self, metrics: Metrics) -> None:
        scenario = metrics.scenario
        numbers = NodeNumbers(scenario)
        self._metrics = metrics
        self._node_count = numbers.count
        self._tails = np.array([numbers.leaving[each.source] for each in metrics.bundles], np.int64)
        self._heads = np.array([numbers.arriving[each.target] for each in metrics.bundles], np.int64)
        self._ways = tuple(np.array([each.members[0][:2] for each in metrics.bundles], np.int64).reshape(-1, 2).T)
        self._latencies = np.array([scenario.links[link].latency_ms for link in self._ways[0]])
        links = {link.name: link for link in scenario.links}
        routes = [
            (number, numbers.leaving[source], numbers.arriving[target])
            for number, flow in enumerate(scenario.flows)
            for source, target, link in legs(flow, candidate_paths(flow)[0], links)
            if link is None
        ]
        self._flows, self._sources, self._targets = np.array(routes, np.int64).reshape(-1, 3).T
        self._demands = np.array([flow.demand for flow in scenario.flows])[self._flows]
        self.state_cost = SECONDS_PER_DISTANCE * numbers.count**2 + SECONDS_PER_ARC * len(self._tails)

    def promising(
        self, rng: np.random.Generator, setting: Setting, states: States, stakes: Floats, boldness: float = 1.0
    ) -> dict[Turn, float]:
        """Each turn with its promise. A state weighs what it is worth to serve, there, the flows that have `stakes`.

        With a `boldness` below 1, it aims to move only that share of what must go.
        """
        oracle = self._metrics.oracle(setting)
        dials = self._metrics.dials(setting)
        capacities = oracle.loads(states).capacity
        promise = defaultdict[Turn, float](float)
        for row, worth in enumerate(states.weights.tolist()):
            lengths = np.where(capacities[row][self._ways] > 0, dials[self._metrics.dial_of_bundle], np.inf)
            distances = self._distances(lengths)
            spots = list(self._spots(rng, oracle, states[row : row + 1], stakes, distances, lengths))
            for spot in spots:
                part = worth * spot.blame / sum(each.blame for each in spots)
                aim = spot._replace(excess=spot.excess * boldness)
                for turn, relief in self._turns(rng, aim, distances, lengths).items():
                    promise[turn] += part * relief
        return promise

    def _distances(self, lengths: Floats) -> Floats:
        from scipy.sparse.csgraph import csgraph_from_dense, dijkstra  # Slow to import.

        direct = np.full((self._node_count, self._node_count), np.inf)
        np.minimum.at(direct, (self._tails, self._heads), lengths)
        return dijkstra(csgraph_from_dense(direct, null_value=np.inf))

    def _spots(
        self,
        rng: np.random.Generator,
        oracle: Oracle,
        state: States,
        stakes: Floats,
        distances: Floats,
        lengths: Floats,
    ) -> Iterator[Spot]:
        failing = oracle.outcomes(state).in_some_slot()[0]
        not_for_latency = Oracle(replace(oracle.network, last_cause=CONGESTED)).outcomes(state).in_some_slot()[0]
        loads = oracle.slot_loads(state, 1.0)
        by_link = np.zeros((oracle.network.router.link_count, 2))
        by_link[loads.link, loads.direction] = 1 - loads.capacity / np.maximum(
            loads.offered.max(axis=1), loads.capacity
        )
        excess = by_link[self._ways]
        for flows, causes in ((not_for_latency, excess**0.5), (failing & ~not_for_latency, self._latencies)):
            victims = (stakes * unpack(flows, len(stakes)))[self._flows]
            routes, shares = _sample(rng, victims * np.isfinite(distances[self._sources, self._targets]))
            is_used = self._extra(distances, lengths, self._sources[routes], self._targets[routes]) == 0
            blame = victims.sum() * (shares @ is_used) * causes / max(causes.max(), TOLERANCE)
            for arc in np.argsort(-blame, kind="stable")[: min(SPOTS_PER_STATE, np.count_nonzero(blame))].tolist():
                yield Spot(arc, victims, 1.0, blame[arc] / 2)
                if flows is not_for_latency:  # A flow may be served long before the overload is gone.
                    yield Spot(arc, self._demands, excess[arc] * rng.uniform(0.3, 1.0) ** 1.5, blame[arc])

    def _extra(self, distances: Floats, lengths: Floats, sources: Integers, targets: Integers) -> Floats:
        """[route, arc] -> how much longer the route would be by way of that arc."""
        by_arc = distances[sources][:, self._tails] + lengths + distances[:, targets][self._heads].T
        least = np.nan_to_num(distances[sources, targets], posinf=0.0)[:, None]
        return np.where(by_arc <= least * (1 + TOLERANCE), 0.0, by_arc - least)

    def _turns(self, rng: np.random.Generator, spot: Spot, distances: Floats, lengths: Floats) -> dict[Turn, float]:
        """Each with the part of the trouble that it may end."""
        across = distances[:, self._tails[spot.arc], None] + lengths[spot.arc] + distances[self._heads[spot.arc]]
        crosses = np.isfinite(across) & (across <= distances * (1 + TOLERANCE))
        routes, shares = _sample(rng, spot.traffic * crosses[self._sources, self._targets])
        if not len(routes):
            return {}
        sources = self._sources[routes]
        targets = self._targets[routes]

        extra = self._extra(distances, lengths, sources, targets)
        avoids = ~crosses[sources][:, self._tails] & ~crosses[:, targets][self._heads].T
        avoids[:, spot.arc] = False
        cheaper_by = np.where(avoids, extra, np.inf)
        way_round = cheaper_by.argmin(axis=1)
        before_it = self._extra(distances, lengths, sources, self._tails[way_round]) == 0
        after_it = self._extra(distances, lengths, self._heads[way_round], targets) == 0
        is_left = (extra == 0) & ~avoids & ~before_it & ~after_it
        dearer_by = np.where(is_left, cheaper_by.min(axis=1)[:, None], np.inf)
        needed = shares / spot.excess
        return self._at_thresholds(cheaper_by, -1, needed, lengths) | self._at_thresholds(dearer_by, 1, needed, lengths)

    def _at_thresholds(self, shifts: Floats, sign: int, amounts: Floats, lengths: Floats) -> dict[Turn, float]:
        """`shifts` has, by route and arc, the change of that arc's metric at which the way round ties."""
        metrics = self._metrics
        room = lengths - 1 if sign < 0 else metrics.largest - lengths
        shifts = np.where(shifts <= room, shifts, np.inf)
        arcs = np.flatnonzero(np.isfinite(shifts).any(axis=0) & metrics.is_free[metrics.dial_of_bundle])
        shifts = shifts[:, arcs]
        moved = np.where(np.isfinite(shifts), amounts[:, None], 0.0)
        order = np.argsort(shifts, axis=0)
        so_far = np.take_along_axis(moved, order, 0).cumsum(axis=0)
        columns = np.arange(len(arcs))
        turns = dict[Turn, float]()
        for amount in AMOUNTS:
            shift = shifts[order[(so_far < np.minimum(amount, so_far[-1])).sum(axis=0), columns], columns]
            beyond = (moved * (shifts <= shift)).sum(axis=0)
            short = (moved * (shifts < shift)).sum(axis=0)
            tie = np.round(lengths[arcs] + sign * shift, 6)
            past = np.floor(tie) + 1 if sign > 0 else np.ceil(tie) - 1
            for values, relief in ((tie, (short + beyond) / 2), (past, beyond)):
                is_valid = (values % 1 == 0) & (values >= 1) & (values <= metrics.largest) & (values != lengths[arcs])
                dials = metrics.dial_of_bundle[arcs[is_valid]].tolist()
                found = zip(dials, map(int, values[is_valid].tolist()), strict=True)
                # To move more than must go is likelier to make trouble elsewhere.
                turns.update(zip(found, (relief / np.maximum(relief, 1.0) ** 1.5)[is_valid].tolist(), strict=True))
        return turns


def _sample(rng: np.random.Generator, amounts: Floats) -> tuple[Integers, Floats]:
    """A few routes that stand for all that have an amount, with their shares of it."""
    routes = np.flatnonzero(amounts)
    shares = amounts[routes] / amounts[routes].sum()
    if len(routes) <= ROUTES_PER_SPOT:
        return routes, shares
    routes, counts = np.unique(rng.choice(routes, ROUTES_PER_SPOT, p=shares), return_counts=True)
    return routes, counts / ROUTES_PER_SPOT
