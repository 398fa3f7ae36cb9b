"""What two paths share, and a pair of paths that shares as little risk as can be found."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from fave_core.model.directions import link_directions
from fave_core.model.paths import legs
from fave_core.model.risks import Element, elements, route_failure_probabilities
from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario
from fave_core.routing.simulation import Hop, simulate

Route = tuple[Hop, ...]
Pair = tuple[Route, Route]

# A duct or router counts as shared even where nobody has said how often it fails.
LEAST_RISK = 1e-9
# Among paths that share the same, one with room is better, and then a short one. Each weighs far less than the last.
LACK_OF_ROOM, WHOLE_METRIC = 1e-12, 1e-15
MAX_PRIMARIES, MAX_ACCEPTED = 12, 6


@dataclass(frozen=True)
class SharedRisk:
    """The links, routers and ducts whose failure hits both a flow's primary path and its first backup."""

    flow: str
    risks: tuple[Element, ...]


class Risks:
    """Which elements can take down which links."""

    def __init__(self, scenario: Scenario) -> None:
        self._every, self._of_link = elements(scenario), defaultdict[str, set[int]](set)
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
        """The ducts and routers, likeliest first."""
        found = (index for index in indices if self._every[index].kind != "link")
        return sorted(found, key=lambda index: (-self._every[index].probability, index))

    def weight(self, indices: Iterable[int]) -> float:
        return math.fsum(max(self._every[index].probability, LEAST_RISK) for index in indices)


def shared_risks(scenario: Scenario) -> tuple[SharedRisk, ...]:
    """For each flow whose primary and backup share something, as they are routed with nothing down."""
    protected = [flow for flow in scenario.flows if len(flow.paths) > 1 and scenario.routing != "max-flow"]
    if not protected:
        return ()
    links, risks = {link.name: link for link in scenario.links}, Risks(scenario)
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


def _room_for(flow: Flow, scenario: Scenario) -> dict[tuple[str, str], float]:
    """By link and the node that it leaves, with nothing down. A flow pinned to a link has its whole bundle's room."""
    others = simulate(replace(scenario, flows=tuple(each for each in scenario.flows if each.name != flow.name)))
    separate = scenario.parallel_links == "separate"
    bundle_of = {
        (link.name, way.source): (way.source, way.target, way.metric, link.name if separate else None)
        for link in scenario.links
        for way in link_directions(link)
    }
    room = dict.fromkeys(bundle_of.values(), 0.0)
    for row in others.links:
        room[bundle_of[row.name, row.source]] += (row.capacity or math.inf) - row.offered
    return {way: room[bundle] for way, bundle in bundle_of.items()}


class PathFinder:
    """Finds paths for one flow, link by link. They keep out of the nodes that carry no transit."""

    def __init__(self, scenario: Scenario, flow: Flow) -> None:
        import networkx as nx  # Slow to import.

        self._flow, self.risks, self._graph = flow, Risks(scenario), nx.MultiDiGraph()
        self._graph.add_nodes_from((flow.source, flow.target))
        closed = {node.name for node in scenario.nodes if not node.transit} - {flow.target}
        closed |= {node.name for node in scenario.nodes if node.failure_probability == 1}
        room, chances = _room_for(flow, scenario), route_failure_probabilities(scenario)
        # Of parallel links that are otherwise as good, the first is taken.
        for link in sorted(scenario.links, key=lambda link: (chances[link.name], link.name)):
            for way in link_directions(link):
                if way.target not in closed and chances[link.name] < 1:
                    is_full = room[link.name, way.source] < flow.demand
                    self._graph.add_edge(way.source, way.target, link.name, metric=way.metric, is_full=is_full)
        self._all_metrics = self._graph.size("metric")

    def shortest(self, avoiding: Iterable[Hop] = (), accepted: Iterable[int] = ()) -> Route:
        """The path that shares least with these hops and then, if it can, has room. Empty where there is none.

        The `accepted` risks are shared for nothing.
        """
        import networkx as nx

        shared = self.risks.on((hop.link for hop in avoiding), self._flow).difference(accepted)

        def costs(parallel: dict[str, Any]) -> dict[str, Fraction]:
            """In fractions, since a metric would vanish in the rounding of a probability."""
            return {
                name: Fraction(self.risks.weight(self.risks.on([name], self._flow) & shared))
                + Fraction(LACK_OF_ROOM * edge["is_full"] + WHOLE_METRIC * edge["metric"] / self._all_metrics)
                for name, edge in parallel.items()
            }

        try:
            ends = (self._flow.source, self._flow.target)
            nodes = nx.dijkstra_path(self._graph, *ends, lambda tail, head, parallel: min(costs(parallel).values()))
        except nx.NetworkXNoPath:
            return ()
        choices = ((tail, head, costs(self._graph[tail][head])) for tail, head in nx.utils.pairwise(nodes))
        return tuple(Hop(min(cost, key=cost.__getitem__), tail, head, 1.0) for tail, head, cost in choices)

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
        """`shortest` pays for a duct on every link in it, though it fails only once. That can hide a better backup, or
        the only one. So each path in turn is kept, and the other sought again with some ducts and routers accepted."""
        while weight := self._shared_weight(pair):
            searches = dict.fromkeys((kept, accepted) for kept in pair for accepted in self._to_accept(kept, pair))
            best = min(((kept, self.shortest(kept, accepted)) for kept, accepted in searches), key=self._shared_weight)
            if self._shared_weight(best) >= weight:
                break
            pair = best
        return pair

    def _to_accept(self, kept: Route, pair: Pair) -> list[tuple[int, ...]]:
        """All that the pair shares anyway, and then singly those that would be better to share than that."""
        weight, own = self._shared_weight(pair), self.risks.without_links(self._shared((kept, kept)))
        lighter = [(risk,) for risk in own if self.risks.weight([risk]) < weight]
        return [tuple(self.risks.without_links(self._shared(pair))), *lighter[:MAX_ACCEPTED]]

    def _shared(self, pair: Pair) -> set[int]:
        first, second = (self.risks.on((hop.link for hop in route), self._flow) for route in pair)
        return first & second

    def _shared_weight(self, pair: Pair) -> float:
        """A path is no backup for itself."""
        return self.risks.weight(self._shared(pair)) if pair[0] != pair[1] else math.inf

    def _metric(self, route: Route) -> float:
        return sum(self._graph[hop.source][hop.target][hop.link]["metric"] for hop in route)
