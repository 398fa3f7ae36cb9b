"""Proposals of the user's own, built up change by change and kept with the scenario."""

from dataclasses import replace

from fave_core.errors import InputError, require, suggestion
from fave_core.model.rows import Link, Node, Proposal
from fave_core.model.scenario import Scenario
from fave_core.planning.proposals.building import LinkBuilder, NewLink, Terms, apply_proposal
from fave_core.planning.proposals.comparison import BASIS


class ProposalEditor:
    """The stored proposal of this name, or a new one. Each change returns the scenario with the proposal kept."""

    def __init__(
        self,
        scenario: Scenario,
        name: str,
        capacity: float | None,
        probability: float | None,
        *,
        same_ducts: bool = False,
    ) -> None:
        name = name.strip()
        require(bool(name) and name not in BASIS, "Give the proposal a name of its own; CP0 to CP4 are taken.")
        self._scenario = scenario
        self._proposal = next((each for each in scenario.proposals if each.name == name), Proposal(name=name))
        self._built = apply_proposal(replace(scenario, flows=()), self._proposal)
        terms = Terms(capacity=capacity, failure_probability=probability, same_ducts=same_ducts)
        self._builder = LinkBuilder(self._built, terms)

    def add_parallel_link(self, neighbour: str) -> Scenario:
        return self._with_links(self._builder.beside(self._link(neighbour)))

    def add_adjacency(self, source: str, target: str) -> Scenario:
        require(source != target, f"Both ends are {source!r}. Choose two different nodes.")
        return self._with_links(self._builder.between(self._node(source), self._node(target)))

    def add_node(self, name: str, neighbours: list[str]) -> Scenario:
        require(bool(name.strip()) and bool(neighbours), "Give the new node a name, and at least one node to join.")
        node = Node(name=name.strip())
        self._proposal = replace(self._proposal, new_nodes=(*self._proposal.new_nodes, node))
        return self._with_links(
            *(self._builder.between(node, self._node(other)) for other in dict.fromkeys(neighbours))
        )

    def upgrade_link(self, name: str) -> Scenario:
        upgraded = self._builder.on_these_terms(self._link(name))
        require(upgraded != self._link(name), f"That leaves {name!r} as it is. Give a new capacity or probability.")
        others = tuple(link for link in self._proposal.upgrades if link.name != name)
        return self._scenario_with(replace(self._proposal, upgrades=(*others, upgraded)))

    def _with_links(self, *links: NewLink) -> Scenario:
        old = self._proposal
        more = self._builder.proposal(old.name, links)
        return self._scenario_with(
            replace(
                old,
                new_links=old.new_links + more.new_links,
                same_ducts=old.same_ducts + more.same_ducts,
                neighbours=old.neighbours + more.neighbours,
            )
        )

    def _scenario_with(self, proposal: Proposal) -> Scenario:
        apply_proposal(replace(self._scenario, flows=()), proposal)
        by_name = {each.name: each for each in (*self._scenario.proposals, proposal)}
        return replace(self._scenario, proposals=tuple(by_name.values()))

    def _link(self, name: str) -> Link:
        links = {link.name: link for link in self._built.links}
        if name not in links:
            raise InputError(f"There is no link {name!r}.{suggestion(name, links)}")
        return links[name]

    def _node(self, name: str) -> Node:
        nodes = {node.name: node for node in self._built.nodes}
        if name not in nodes:
            raise InputError(f"There is no node {name!r}.{suggestion(name, nodes)}")
        return nodes[name]


def with_proposal(scenario: Scenario, proposal: Proposal) -> Scenario:
    """It comes last, and replaces any other of the same name."""
    return replace(scenario, proposals=(*without_proposal(scenario, proposal.name).proposals, proposal))


def without_proposal(scenario: Scenario, name: str) -> Scenario:
    return replace(scenario, proposals=tuple(each for each in scenario.proposals if each.name != name))


def adopt(scenario: Scenario, proposal: Proposal) -> Scenario:
    """Build the proposal. If it was a stored one it is stored no longer, since it is now part of the network."""
    return without_proposal(apply_proposal(scenario, proposal), proposal.name)
