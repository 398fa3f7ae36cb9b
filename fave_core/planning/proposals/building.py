"""New links: what they are like, what they cost, and how a proposal is applied."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from statistics import median
from typing import NamedTuple

from fave_core.errors import InputError, ScenarioError, require
from fave_core.model.edits import without_addresses
from fave_core.model.link_figures import FIRST_LINK_PROBABILITY, typical_routing_figures
from fave_core.model.proposals import Terms as Terms
from fave_core.model.proposals import with_current_upgrades
from fave_core.model.risks import route_failure_probabilities
from fave_core.model.rows import Link, Node, Proposal, RiskGroup
from fave_core.model.scenario import Scenario
from fave_core.planning.prices import PriceList, repriced


class NewLink(NamedTuple):
    """A link that may be built, before it has a name of its own. A new adjacency has no `neighbour`."""

    link: Link
    neighbour: str | None = None


class LinkBuilder:
    """Makes and prices the new links of one scenario."""

    def __init__(self, scenario: Scenario, terms: Terms) -> None:
        self.scenario = scenario
        self.terms = terms
        self._route_probabilities = route_failure_probabilities(scenario)
        self._price_list = PriceList(scenario.nodes, scenario.links, terms.fixed_cost, terms.cost_per_km)
        self.priced = self._price_list.priced
        require(
            self.priced or not terms.budget,
            "A budget in money needs prices. Give a fixed cost, a cost a km, or a cost for every link.",
        )

    def on_these_terms(self, link: Link) -> Link:
        """The link with the capacity, in both directions, and the failure probability that the user gave, if any."""
        if self.terms.capacity is not None:
            link = replace(link, capacity=self.terms.capacity, reverse_capacity=None, capacity_assumed=False)
        if self.terms.failure_probability is not None:
            link = replace(link, failure_probability=self.terms.failure_probability, probability_assumed=False)
        return link

    def beside(self, neighbour: Link) -> NewLink:
        """On a route of its own, a new link fails as often as its neighbour does with all of its risk groups."""
        chance = neighbour.failure_probability if self.terms.same_ducts else self._route_probabilities[neighbour.name]
        return NewLink(
            self.on_these_terms(replace(without_addresses(neighbour), failure_probability=chance)), neighbour.name
        )

    def between(self, source: Node, target: Node) -> NewLink:
        """A duplex link like the network's median one, with metric and latency by distance where that is known."""
        metric, latency = typical_routing_figures(self.scenario, source, target)
        capacity = median([link.capacity or math.inf for link in self.scenario.links] or [math.inf])
        typical = Link(
            name=f"{source.name}–{target.name}",
            source=source.name,
            target=target.name,
            capacity=None if capacity == math.inf else capacity,
            failure_probability=median(list(self._route_probabilities.values()) or [FIRST_LINK_PROBABILITY]),
            metric=metric,
            latency_ms=latency,
        )
        return NewLink(self.on_these_terms(typical))

    def proposal(self, name: str, new_links: Iterable[NewLink]) -> Proposal:
        """A link whose name is taken gets the first free one of " +1", " +2" and so on."""
        taken = {link.name for link in self.scenario.links}
        links = []
        neighbours = []
        same_ducts = []
        for link, neighbour in new_links:
            choices = (f"{link.name} +{number}" if number else link.name for number in count())
            free_name = next(choice for choice in choices if choice not in taken)
            taken.add(free_name)
            links.append(replace(link, name=free_name))
            if free_name != link.name:  # The second link of a new adjacency is beside the first.
                neighbours.append((free_name, neighbour or link.name))
            if neighbour is not None and self.terms.same_ducts:
                same_ducts.append((free_name, neighbour))
        return Proposal(name=name, new_links=tuple(links), same_ducts=tuple(same_ducts), neighbours=tuple(neighbours))

    def price(self, link: Link) -> float | None:
        """In money, or 1 where there are no prices. None where its length or cost is needed and not known."""
        return self._price_list.find(link) if self.priced else 1.0

    def spend(self, links: Iterable[Link]) -> float:
        return sum((self._price_list.of_link(link) if self.priced else 1.0 for link in links), 0.0)

    def affords(self, links: tuple[Link, ...]) -> bool:
        within_count = self.terms.links is None or len(links) <= self.terms.links
        return within_count and (self.terms.budget is None or self.spend(links) <= self.terms.budget * (1 + 1e-12))


def apply_proposal(scenario: Scenario, proposal: Proposal) -> Scenario:
    """The scenario as it would be once the proposal is built."""
    links = {link.name: link for link in scenario.links}
    upgrades = {link.name: link for link in with_current_upgrades(proposal, links).upgrades}
    for name in upgrades.keys() - links.keys():
        raise InputError(f"Proposal {proposal.name!r} upgrades {name!r}, which is not a link. Change or remove it.")
    upgrades = {name: repriced(upgrade, links[name]) for name, upgrade in upgrades.items()}
    try:
        return replace(
            scenario,
            nodes=scenario.nodes + proposal.new_nodes,
            links=tuple((links | upgrades).values()) + proposal.new_links,
            risk_groups=_groups_with_new_links(scenario, proposal),
        )
    except ScenarioError as error:
        raise ScenarioError(error.problems, f"With proposal {proposal.name!r}, the scenario") from None


def _groups_with_new_links(scenario: Scenario, proposal: Proposal) -> tuple[RiskGroup, ...]:
    known = {link.name for link in (*scenario.links, *proposal.new_links)}
    groups = scenario.risk_groups
    for new, neighbour in proposal.same_ducts:
        for name in {new, neighbour} - known:
            raise InputError(
                f"Proposal {proposal.name!r} lays {new!r} in the ducts of {neighbour!r}, but {name!r} is not a link. "
                "Change or remove it."
            )
        groups = tuple(
            replace(group, links=(*group.links, new)) if neighbour in group.links else group for group in groups
        )
    return groups
