"""New links: what they are like, what they cost, and how a proposal is applied."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count
from statistics import median

from fave_core.errors import InputError, ScenarioError, require
from fave_core.model.geography import distance_km, length_km
from fave_core.model.rows import LARGEST, Link, Node, Proposal
from fave_core.model.scenario import Scenario

FIBRE_MS_A_KM = 0.005


@dataclass(frozen=True)
class Terms:
    """What may be built: at most `links` new links and at most `budget` in money; None is no limit.
    A capacity or probability of None is the neighbour's. A link costs its own `cost`, or else fixed plus by km."""

    links: int | None = None
    capacity: float | None = None
    failure_probability: float | None = None
    budget: float | None = None
    fixed_cost: float = 0.0
    cost_per_km: float = 0.0
    new_adjacencies: bool = False

    def __post_init__(self) -> None:
        links, capacity, chance = self.links, self.capacity, self.failure_probability
        require(links is None or 0 <= links <= 1000, f"There are {links} new links. Give a number from 0 to 1,000.")
        require(capacity is None or 0 < capacity <= LARGEST, f"The capacity is {capacity}. Give a number above 0.")
        require(chance is None or 0 <= chance <= 1, f"The failure probability is {chance}. Give one from 0 to 1.")
        for what, amount in (("budget", self.budget), ("fixed cost", self.fixed_cost), ("cost a km", self.cost_per_km)):
            require(amount is None or 0 <= amount < math.inf, f"The {what} is {amount}. Give a number, 0 or more.")


class Builder:
    """Makes and prices the new links of one scenario."""

    def __init__(self, scenario: Scenario, terms: Terms) -> None:
        self.scenario, self.terms = scenario, terms
        self._nodes = {node.name: node for node in scenario.nodes}
        own_costs = bool(scenario.links) and all(link.cost is not None for link in scenario.links)
        self.priced = bool(terms.fixed_cost or terms.cost_per_km or own_costs)
        require(
            self.priced or not terms.budget,
            "A budget in money needs prices. Give a fixed cost, a cost a km, or a cost for every link.",
        )

    def beside(self, neighbour: Link) -> Link:
        """Still under its neighbour's name; see `named`."""
        capacity, chance = self.terms.capacity or neighbour.capacity, self.terms.failure_probability
        chance = neighbour.failure_probability if chance is None else chance
        return replace(neighbour, capacity=capacity, failure_probability=chance)

    def between(self, source: Node, target: Node) -> Link:
        """A duplex link like the network's median one, with metric and latency by distance where that is known."""
        links, length = self.scenario.links, distance_km(source, target)
        measured = [(link, km) for link in links if (km := length_km(link, self._nodes))]
        metrics = [link.metric for link in links] or [1.0]
        metric, latency = median(metrics), median([link.latency_ms for link in links] or [0.0])
        if length and measured:
            latency = length * FIBRE_MS_A_KM if latency else 0.0
            if len(set(metrics)) > 1:
                metric = max(min(metrics), float(f"{length * median(link.metric / km for link, km in measured):.3g}"))
        capacity = median([link.capacity or math.inf for link in links] or [math.inf])
        typical = Link(
            name=f"{source.name}–{target.name}",
            source=source.name,
            target=target.name,
            capacity=None if capacity == math.inf else capacity,
            failure_probability=median([link.failure_probability for link in links] or [0.001]),
            metric=metric,
            latency_ms=latency,
        )
        return self.beside(typical)

    def named(self, links: Iterable[Link]) -> tuple[Link, ...]:
        """A link whose name is taken gets the first free one of " +1", " +2" and so on."""
        taken, result = {link.name for link in self.scenario.links}, []
        for link in links:
            choices = (f"{link.name} +{number}" if number else link.name for number in count())
            result.append(replace(link, name=next(name for name in choices if name not in taken)))
            taken.add(result[-1].name)
        return tuple(result)

    def price(self, link: Link) -> float | None:
        """In money, or 1 where there are no prices. None where its length or cost is needed and not known."""
        if not self.priced:
            return 1.0
        if link.cost is not None:
            return link.cost
        known_ends = link.source in self._nodes and link.target in self._nodes
        length = (length_km(link, self._nodes) if known_ends else link.length_km) if self.terms.cost_per_km else 0.0
        if length is None or not (self.terms.fixed_cost or self.terms.cost_per_km):
            return None
        return self.terms.fixed_cost + self.terms.cost_per_km * length

    def spend(self, links: Iterable[Link]) -> float:
        total = 0.0
        for link in links:
            if (price := self.price(link)) is None:
                raise InputError(
                    f"Link {link.name!r} cannot be priced. Give it a cost or a length, or give its ends coordinates."
                )
            total += price
        return total

    def affords(self, links: tuple[Link, ...]) -> bool:
        within_count = self.terms.links is None or len(links) <= self.terms.links
        return within_count and (self.terms.budget is None or self.spend(links) <= self.terms.budget * (1 + 1e-12))


def apply_proposal(scenario: Scenario, proposal: Proposal) -> Scenario:
    """The scenario as it would be once the proposal is built."""
    upgrades = {link.name: link for link in proposal.upgrades}
    for name in upgrades.keys() - {link.name for link in scenario.links}:
        raise InputError(f"Proposal {proposal.name!r} upgrades {name!r}, which is not a link. Change or remove it.")
    try:
        return replace(
            scenario,
            nodes=scenario.nodes + proposal.new_nodes,
            links=tuple(upgrades.get(link.name, link) for link in scenario.links) + proposal.new_links,
        )
    except ScenarioError as error:
        raise ScenarioError(error.problems, f"With proposal {proposal.name!r}, the scenario") from None
