"""Where capacity cannot help: the risks behind the unattainable targets, and diverse links that would save them."""

from dataclasses import dataclass, replace

import numpy as np

from fave_core.estimation.default_estimate import estimate_verdicts
from fave_core.estimation.stopping import Goal
from fave_core.model.edits import with_unlimited_capacity
from fave_core.model.rows import Link, Proposal
from fave_core.model.scenario import Scenario
from fave_core.planning.proposals.building import LinkBuilder, Terms, apply_proposal
from fave_core.planning.proposals.optimiser import Search
from fave_core.runtime.arrays import Floats
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.sweep import single_failures

DIVERSE_LINKS = 3
MAX_WEAK_POINTS = 10
# A risk is behind a miss if it alone takes this share of the downtime that the target allows.
BLAMED_SHARE = 0.1
# What `WeakPoint.kind` and the JSON call each kind of risk. Programs rely on these words.
KINDS = {"link": "spur", "node": "router", "group": "duct"}


@dataclass(frozen=True, slots=True)
class WeakPoint:
    """A risk whose failure alone fails flows with unattainable targets. `flows` counts them."""

    name: str
    kind: str
    flows: int


@dataclass(frozen=True)
class Unattainable:
    """`diverse_links` take routes of their own. With enough capacity they make `saved` of the `flows` attainable.

    The `undecided` flows are too close to their target to call, even with unlimited capacity, and are not sized for.
    """

    flows: tuple[str, ...] = ()
    weak_points: tuple[WeakPoint, ...] = ()
    diverse_links: Proposal | None = None
    saved: int = 0
    undecided: tuple[str, ...] = ()


def explain_unattainable(run: Run, scenario: Scenario, unlimited_bounds: Bounds) -> Unattainable:
    goal = Goal.for_flows(scenario.flows)
    allowed = goal.allowed
    lost = np.flatnonzero(unlimited_bounds.low > goal.allowed)
    undecided = tuple(scenario.flows[k].name for k in np.flatnonzero(goal.undecided(unlimited_bounds)))
    if not len(lost):
        return Unattainable(undecided=undecided)
    # With unlimited capacity flows do not compete, so the others can be left out.
    unlimited = replace(with_unlimited_capacity(scenario), flows=tuple(scenario.flows[k] for k in lost))
    weak_points = _weak_points(run, unlimited, allowed[lost])
    names = tuple(flow.name for flow in unlimited.flows)

    # A link beside another does nothing for a router that fails, or for a node with no link at all.
    needs_new_routes = scenario.parallel_links != "bundle" or any(each.kind == "router" for each in weak_points[:3])
    terms = Terms(DIVERSE_LINKS, new_adjacencies=needs_new_routes)
    search = Search(run, LinkBuilder(unlimited, terms), np.ones(len(lost)))
    proposal = search.candidates.proposal(search.greedy_plan(), "Diverse links")
    after, _ = estimate_verdicts(run, apply_proposal(unlimited, proposal))
    if not (saved := int(np.count_nonzero(after.high <= allowed[lost]))):
        return Unattainable(names, weak_points, undecided=undecided)
    return Unattainable(names, weak_points, _with_real_capacities(scenario, proposal), saved, undecided)


def _weak_points(run: Run, unlimited: Scenario, allowed: Floats) -> tuple[WeakPoint, ...]:
    oracle = Oracle(NetworkUnderTest.of(unlimited))
    always = oracle.outcomes(oracle.nothing_down()).failed
    found = []
    for down, outcomes in single_failures(run, oracle, Oracle.outcomes):
        for number, flows in zip(down, unpack(outcomes.failed & ~always, len(allowed)), strict=True):
            risk = None if number is None else oracle.network.elements[number]
            if risk and (count := np.count_nonzero(flows & (risk.probability >= BLAMED_SHARE * allowed))):
                found.append((count * risk.probability, WeakPoint(risk.name, KINDS[risk.kind], int(count))))
    return tuple(point for _, point in sorted(found, key=lambda each: -each[0])[:MAX_WEAK_POINTS])


def _with_real_capacities(scenario: Scenario, proposal: Proposal) -> Proposal:
    """Each new link gets its neighbour's capacity or, with no neighbour, the network's median."""
    builder = LinkBuilder(scenario, Terms())
    nodes = {node.name: node for node in scenario.nodes}
    links = {link.name: link for link in scenario.links}
    beside = {new: links[neighbour] for new, neighbour in proposal.neighbours if neighbour in links}

    def sized(link: Link) -> Link:
        model = beside.get(link.name) or builder.between(nodes[link.source], nodes[link.target]).link
        return replace(link, capacity=model.capacity, reverse_capacity=model.reverse_capacity)

    return replace(proposal, new_links=tuple(map(sized, proposal.new_links)))
