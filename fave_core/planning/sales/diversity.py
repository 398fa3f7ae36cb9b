"""What two paths share, and a pair of paths that shares as little risk as can be found."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from fave_core.model.bundles import bundles
from fave_core.model.paths import legs
from fave_core.model.risks import Element, elements, route_failure_probabilities
from fave_core.model.rows import Flow
from fave_core.model.rules import TOLERANCE
from fave_core.model.scenario import Scenario, flows_compete
from fave_core.routing.simulation import Hop, simulate

Route = tuple[Hop, ...]
Pair = tuple[Route, Route]

# A risk group or router counts as shared even where nobody has said how often it fails.
LEAST_RISK = 1e-9
# Among paths that share the same, one with room is better, and then a short one. Each weighs far less than the last.
LACK_OF_ROOM = 1e-12
WHOLE_METRIC = 1e-15
MAX_PRIMARIES = 12
MAX_ACCEPTED = 6


@dataclass(frozen=True)
class SharedRisk:
    """The links, routers and risk groups whose failure hits both a flow's primary path and its first backup."""

    flow: str
    risks: tuple[Element, ...]


class _Direction(NamedTuple):
    hop: Hop
    metric: float
    latency_ms: float
    is_full: bool


class Risks:
    """Which elements can take down which links."""

    def __init__(self, scenario: Scenario) -> None:
        self._every = elements(scenario)
        self._of_link = defaultdict[str, set[int]](set)
        for index, element in enumerate(self._every):
            for link in element.links:
                self._of_link[scenario.links[link].name].add(index)
        self._node = {each.name: index for index, each in enumerate(self._every) if each.kind == "node"}

    def on(self, links: Iterable[str], flow: Flow) -> set[int]:
        """The flow's own two ends are left out, since no path can avoid them."""
        return set().union(*(self._of_link[link] for link in links)) - {
            self._node[flow.source],
            self._node[flow.target],
        }

    def shared(self, first: Iterable[str], second: Iterable[str], flow: Flow) -> tuple[Element, ...]:
        """Likeliest first."""
        both = [self._every[index] for index in sorted(self.on(first, flow) & self.on(second, flow))]
        return tuple(sorted(both, key=lambda risk: -risk.probability))

    def without_links(self, indices: Iterable[int]) -> list[int]:
        """The risk groups and routers, likeliest first."""
        found = (index for index in indices if self._every[index].kind != "link")
        return sorted(found, key=lambda index: (-self._every[index].probability, index))

    def weight(self, indices: Iterable[int]) -> float:
        return math.fsum(max(self._every[index].probability, LEAST_RISK) for index in indices)


def shared_risks(scenario: Scenario) -> tuple[SharedRisk, ...]:
    """For each flow whose primary and backup share something, as they are routed with nothing down."""
    protected = [flow for flow in scenario.flows if len(flow.paths) > 1 and flows_compete(scenario)]
    if not protected:
        return ()
    links = {link.name: link for link in scenario.links}
    risks = Risks(scenario)
    pairs = [[legs(flow, path, links) for path in flow.paths[:2]] for flow in protected]
    routed = dict.fromkeys(leg for pair in pairs for path in pair for leg in path if leg.link is None)
    probes = {leg: Flow(name=str(k), source=leg.source, target=leg.target, demand=0) for k, leg in enumerate(routed)}
    normal = simulate(replace(scenario, flows=tuple(probes.values()), proposals=()))
    crossed = {leg: [hop.link for hop in normal.route(probe.name)] for leg, probe in probes.items()}
    found = []
    for flow, pair in zip(protected, pairs, strict=True):
        first, second = ([name for leg in path for name in ([leg.link] if leg.link else crossed[leg])] for path in pair)
        found.append(SharedRisk(flow.name, risks.shared(first, second, flow)))
    return tuple(each for each in found if each.risks)


def _link_directions(flow: Flow, scenario: Scenario) -> list[_Direction]:
    """Every link's, with nothing down. A flow pinned to a link has its whole bundle's room, and its latency."""
    others = simulate(replace(scenario, flows=tuple(each for each in scenario.flows if each.name != flow.name)))
    room = {(row.name, row.source): (row.capacity or math.inf) - row.offered for row in others.links}
    found = []
    for bundle in bundles(scenario):
        links = [scenario.links[member.link] for member in bundle.members]
        is_full = sum(room.get((link.name, bundle.source), 0.0) for link in links) < flow.demand
        latency = max((link.latency_ms for link in links if link.failure_probability < 1), default=0.0)
        for link in links:
            found.append(_Direction(Hop(link.name, bundle.source, bundle.target, 1.0), bundle.metric, latency, is_full))
    return found


class PathFinder:
    """Finds paths for one flow, link by link. They keep out of the nodes that carry no transit, and within the flow's
    latency limit. Where no path at all is that quick the limit is set aside, so that the offers can say so."""

    def __init__(self, scenario: Scenario, flow: Flow) -> None:
        self._flow = flow
        self.risks = Risks(scenario)
        closed = {node.name for node in scenario.nodes if not node.transit} - {flow.target}
        closed |= {node.name for node in scenario.nodes if node.failure_probability == 1}
        chances = route_failure_probabilities(scenario)
        usable = [
            way
            for way in _link_directions(flow, scenario)
            if way.hop.target not in closed and chances[way.hop.link] < 1
        ]
        self._metrics = {way.hop: way.metric for way in usable}
        self._all_metrics = sum(self._metrics.values())
        self._leaving = defaultdict[str, list[_Direction]](list)
        # Of parallel links that are otherwise as good, the first is taken.
        for way in sorted(usable, key=lambda way: (chances[way.hop.link], way.hop.link)):
            self._leaving[way.hop.source].append(way)
        self._latest_arrivals = _latest_arrivals(flow, usable)

    def shortest(self, avoiding: Iterable[Hop] = (), accepted: Iterable[int] = ()) -> Route:
        """The path that shares least with these hops and then, if it can, has room. Empty where there is none.

        The `accepted` risks are shared for nothing. This is Dijkstra's search, except that under a latency limit a
        node is visited again by each dearer path that gets there sooner (label setting).
        """
        shared = self.risks.on((hop.link for hop in avoiding), self._flow).difference(accepted)
        order = count()
        heap: list[tuple[Fraction, int, float, str, Route]] = [(Fraction(0), next(order), 0.0, self._flow.source, ())]
        soonest: dict[str, float] = {}
        while heap:
            cost, _, latency, node, route = heappop(heap)
            if node == self._flow.target:
                return route
            if latency >= soonest.get(node, math.inf):
                continue
            soonest[node] = latency
            for way in self._leaving[node]:
                arrival = self._arrival(latency, way)
                if arrival < soonest.get(way.hop.target, math.inf):
                    further = cost + self._cost(way, shared)
                    heappush(heap, (further, next(order), arrival, way.hop.target, (*route, way.hop)))
        return ()

    def _arrival(self, latency: float, way: _Direction) -> float:
        """The latency at the far end: infinite where that is too late, and 0 where latency does not matter."""
        if self._latest_arrivals is None:
            return 0.0
        arrival = latency + way.latency_ms
        return arrival if arrival <= self._latest_arrivals.get(way.hop.target, -math.inf) else math.inf

    def _cost(self, way: _Direction, shared: set[int]) -> Fraction:
        """In fractions, since a metric would vanish in the rounding of a probability."""
        risk = self.risks.weight(self.risks.on([way.hop.link], self._flow) & shared)
        return Fraction(risk) + Fraction(LACK_OF_ROOM * way.is_full + WHOLE_METRIC * way.metric / self._all_metrics)

    def diverse_pair(self) -> Pair | None:
        """The shortest path may block every diverse backup, so others that leave out one of its links are tried too."""
        shortest = self.shortest()
        if not shortest:
            return None
        others = (self.shortest([hop]) for hop in shortest[:: 1 + len(shortest) // MAX_PRIMARIES])
        pairs: list[Pair] = []
        for primary in (path for group in ([shortest], others) for path in group):
            backup = self.shortest(primary)
            pairs += [(primary, backup), (self.shortest(backup), backup)]
            if not min(map(self._shared_weight, pairs)):
                break
        primary, backup = sorted(self._improved(min(pairs, key=self._shared_weight)), key=self._metric)
        return (primary, backup) if primary != backup else None

    def _improved(self, pair: Pair) -> Pair:
        """`shortest` pays for a risk group on each of its links, though it fails only once. That can hide a better
        backup, or the only one. So each path in turn is held, and the other sought with some shared risks accepted."""
        while weight := self._shared_weight(pair):
            searches = dict.fromkeys((kept, accepted) for kept in pair for accepted in self._to_accept(kept, pair))
            best = min(((kept, self.shortest(kept, accepted)) for kept, accepted in searches), key=self._shared_weight)
            if self._shared_weight(best) >= weight:
                break
            pair = best
        return pair

    def _to_accept(self, kept: Route, pair: Pair) -> list[tuple[int, ...]]:
        """All that the pair shares anyway, and then singly those that would be better to share than that."""
        weight = self._shared_weight(pair)
        own = self.risks.without_links(self._shared((kept, kept)))
        lighter = [(risk,) for risk in own if self.risks.weight([risk]) < weight]
        return [tuple(self.risks.without_links(self._shared(pair))), *lighter[:MAX_ACCEPTED]]

    def _shared(self, pair: Pair) -> set[int]:
        first, second = (self.risks.on((hop.link for hop in route), self._flow) for route in pair)
        return first & second

    def _shared_weight(self, pair: Pair) -> float:
        """A path is no backup for itself."""
        return self.risks.weight(self._shared(pair)) if pair[0] != pair[1] else math.inf

    def _metric(self, route: Route) -> float:
        return sum(self._metrics[hop] for hop in route)


def _latest_arrivals(flow: Flow, ways: Iterable[_Direction]) -> dict[str, float] | None:
    """The most latency with which the flow may reach each node. None where it has no limit, or no path is within it."""
    if flow.max_latency_ms is None:
        return None
    import networkx as nx  # Slow to import.

    backwards = nx.MultiDiGraph()
    backwards.add_node(flow.target)
    backwards.add_weighted_edges_from((way.hop.target, way.hop.source, way.latency_ms) for way in ways)
    limit = flow.max_latency_ms * (1 + TOLERANCE)
    to_go = nx.single_source_dijkstra_path_length(backwards, flow.target, cutoff=limit)
    return {node: limit - latency for node, latency in to_go.items()} if flow.source in to_go else None
