"""The figures of a link that does not exist yet, judged by the links that do."""

from statistics import median
from typing import NamedTuple

from fave_core.model.edits import FIBRE_MS_PER_KM
from fave_core.model.geography import distance_km, length_km
from fave_core.model.risks import route_failure_probabilities
from fave_core.model.rows import Node
from fave_core.model.scenario import Scenario

# Of a typical long-haul circuit, for a network that has no link to judge by.
FIRST_LINK_PROBABILITY = 0.001


class RoutingFigures(NamedTuple):
    metric: float
    latency_ms: float


class FailureRates:
    """How often the links of one network fail, their risk groups included."""

    def __init__(self, scenario: Scenario) -> None:
        chances = route_failure_probabilities(scenario)
        nodes = {node.name: node for node in scenario.nodes}
        links = [link for link in scenario.links if chances[link.name] < 1]  # The others are out of service.
        self._chances = [chances[link.name] for link in links]
        self._odds_per_route_km = self._odds_per_km([length_km(link, nodes) for link in links])
        self._odds_per_straight_km = self._odds_per_km(
            [distance_km(nodes[link.source], nodes[link.target]) for link in links]
        )

    def probability(self, source: Node, target: Node, route_km: float | None = None) -> float:
        """The failure probability to assume for a new link on a route of its own. Its ends need not be in the network.

        It grows with the length, at the network's own rate. However short, a link is no better than the network's best
        one that can fail. Where lengths are not known, it is the median, as for a new adjacency in a proposal.

        >>> import fave_core as fave
        >>> regional = fave.load_scenario("regional")
        >>> drammen = fave.Node(name="Drammen", latitude=59.74, longitude=10.2)
        >>> round(FailureRates(regional).probability(drammen, regional.nodes[8]), 4)
        0.0007
        """
        km = route_km
        rate = self._odds_per_route_km
        if km is None:
            km = distance_km(source, target)
            # A fibre is longer than the straight line, so like is compared with like where that is possible.
            rate = self._odds_per_straight_km or rate
        if km is None or rate is None:
            return median(self._chances or [FIRST_LINK_PROBABILITY])
        by_length = float(f"{km * rate / (1 + km * rate):.3g}")
        return max(by_length, min(filter(None, self._chances), default=0.0))

    def _odds_per_km(self, lengths: list[float | None]) -> float | None:
        """Time down over time up, which unlike a probability is in proportion to the number of cuts."""
        measured = [(chance, km) for chance, km in zip(self._chances, lengths, strict=True) if km]
        if not measured:
            return None
        return sum(chance / (1 - chance) for chance, _ in measured) / sum(km for _, km in measured)


def typical_routing_figures(scenario: Scenario, source: Node, target: Node) -> RoutingFigures:
    """Those of the network's median link, or in proportion to the distance where that is known."""
    nodes = {node.name: node for node in scenario.nodes}
    metrics = [link.metric for link in scenario.links] or [1.0]
    metric = median(metrics)
    latency = median([link.latency_ms for link in scenario.links] or [0.0])
    metrics_per_km = [link.metric / km for link in scenario.links if (km := length_km(link, nodes))]
    if metrics_per_km and (distance := distance_km(source, target)):
        latency = distance * FIBRE_MS_PER_KM if latency else 0.0
        if len(set(metrics)) > 1:
            metric = max(min(metrics), float(f"{distance * median(metrics_per_km):.3g}"))
    return RoutingFigures(metric, latency)
