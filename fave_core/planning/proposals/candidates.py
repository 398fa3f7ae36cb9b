"""The new links that the optimiser may choose from. A plan is a sorted tuple of their numbers."""

from collections import Counter
from itertools import combinations

from fave_core.model.geography import distance_km
from fave_core.model.rows import Proposal
from fave_core.planning.proposals.appraisal import Hints
from fave_core.planning.proposals.building import LinkBuilder, NewLink

Plan = tuple[int, ...]
# How many additions of each kind are tried at each step of the search.
PARALLEL_CANDIDATES = 14
ADJACENCY_CANDIDATES = 10
# Of the strongest hint.
STRONG_HINT_SHARE = 0.3
# Six nodes have 15 pairs.
MAX_NODES_FOR_EVERY_ADJACENCY = 6


class Candidates:
    """First one beside each link, then new adjacencies as they are thought of."""

    def __init__(self, builder: LinkBuilder) -> None:
        self._builder = builder
        scenario = builder.scenario
        self.links: list[NewLink] = [builder.beside(link) for link in scenario.links]
        builder.spend(new.link for new in self.links)  # A link that cannot be priced is refused now, not half way.
        self._nodes = sorted(scenario.nodes, key=lambda node: node.name)
        number = {node.name: k for k, node in enumerate(self._nodes)}
        self._neighbours: list[set[int]] = [set() for _ in self._nodes]
        for link in scenario.links:
            self._neighbours[number[link.source]].add(number[link.target])
            self._neighbours[number[link.target]].add(number[link.source])
        self._adjacencies: dict[tuple[int, int], int | None] = {}
        few_nodes = len(self._nodes) <= MAX_NODES_FOR_EVERY_ADJACENCY
        self.all_listed = few_nodes or not builder.terms.new_adjacencies
        if builder.terms.new_adjacencies and few_nodes:
            for first, second in combinations(range(len(self._nodes)), 2):
                self._adjacency(first, second)

    def proposal(self, plan: Plan, name: str = "CP4") -> Proposal:
        return self._builder.proposal(name, (self.links[number] for number in plan))

    def spend(self, plan: Plan) -> float:
        return self._builder.spend(self.links[number].link for number in plan)

    def affords(self, plan: Plan) -> bool:
        return self._builder.affords(tuple(self.links[number].link for number in plan))

    def promising(self, plan: Plan, hints: Hints) -> list[int]:
        """The affordable additions to a plan that its SEEDs point to most."""
        weights = self._hinted(plan, hints)
        by_weight = sorted(weights, key=lambda number: (-weights[number], self.links[number].link.name))
        found = [number for number in by_weight if self.affords((*plan, number))][:PARALLEL_CANDIDATES]
        if self._builder.terms.new_adjacencies:
            ideas = [self._adjacency(*pair) for pair in self._pairs_to_join(hints)]
            fresh = [number for number in dict.fromkeys(ideas) if number is not None and self.affords((*plan, number))]
            found += fresh[:ADJACENCY_CANDIDATES]
        return list(dict.fromkeys(found))

    def strongly_hinted(self, plan: Plan, hints: Hints) -> list[int]:
        weights = self._hinted(plan, hints)
        return [number for number, weight in weights.items() if weight > STRONG_HINT_SHARE * max(weights.values())]

    def _hinted(self, plan: Plan, hints: Hints) -> dict[int, float]:
        """Each candidate's weight. A hint at a link of the plan counts for one more like it."""
        existing = {link.name: number for number, link in enumerate(self._builder.scenario.links)}
        built = zip(self.proposal(plan).new_links, plan, strict=True)
        number_of = existing | {link.name: number for link, number in built}
        weights = dict.fromkeys(existing.values() if len(existing) <= PARALLEL_CANDIDATES else (), 0.0)
        for name, weight in hints.links.items():
            weights[number_of[name]] = weights.get(number_of[name], 0.0) + weight
        return weights

    def _pairs_to_join(self, hints: Hints) -> list[tuple[int, int]]:
        """The nodes that miss most targets to those nearby and to each other, then the ends of such flows."""
        worst = [node for node, _ in hints.nodes.most_common(4)]
        nearby = [(node, other) for node in worst[:3] for other in self._nearest(node, hints.nodes)[:2]]
        return nearby + list(combinations(worst[:3], 2)) + [pair for pair, _ in hints.pairs.most_common(20)]

    def _nearest(self, node: int, missed: Counter[int]) -> list[int]:
        two_hops = {far for near in self._neighbours[node] for far in self._neighbours[near]}
        others = [other for other in range(len(self._nodes)) if other != node and other not in self._neighbours[node]]

        def remoteness(other: int) -> tuple[float, bool, int]:
            km = distance_km(self._nodes[node], self._nodes[other])
            return float("inf") if km is None else km, other not in two_hops, missed[other]

        return sorted(others, key=remoteness)

    def _adjacency(self, first: int, second: int) -> int | None:
        """None where the nodes are already joined, or the link could not be priced."""
        pair = (min(first, second), max(first, second))
        if pair not in self._adjacencies:
            new = self._builder.between(self._nodes[pair[0]], self._nodes[pair[1]])
            usable = second not in self._neighbours[first] and self._builder.price(new.link) is not None
            self._adjacencies[pair] = len(self.links) if usable else None
            self.links += [new] * usable
        return self._adjacencies[pair]
