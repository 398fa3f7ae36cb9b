"""Quick estimates for the optimiser: a plan's score, and hints at where one more link might help.

The hints come from the SEEDs of the flows that miss their target: the links that they take down, and the links that
they overload.
"""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.stopping import Goal, run_until_converged
from fave_core.model.risks import elements
from fave_core.model.rows import Proposal
from fave_core.model.rules import DISCONNECTED, TOLERANCE
from fave_core.model.scenario import Scenario
from fave_core.planning.proposals.building import apply_proposal
from fave_core.routing.router import either_way
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.workers import single_threaded_run
from fave_core.states.oracle import NetworkUnderTest, Oracle

# Hints come from the weightiest SEEDs of the heaviest flows that miss, and of an even sample of the others.
FLOWS_SCREENED = 300
SEEDS_SCREENED = 80
# How many of the likeliest states stand in for the SEEDs, where those are not enough.
STATES_SCREENED = 640
# Stands in for the 0 that a target of 100% allows, so that the shortfall is finite.
MIN_ALLOWED_UNAVAILABILITY = 1e-15
# A plan that seems to meet every target gets this many times the states.
CONFIRMATION_FACTOR = 6

# For sets of elements that are down: the share of each flow's downtime that they cause.
Blame = dict[tuple[int, ...], dict[int, float]]


@dataclass(frozen=True)
class PlanScore:
    """The weight of the targets met, by the point estimates, and the weighted sum over the others of
    log(downtime / downtime allowed)."""

    met: float
    shortfall: float
    exact: bool
    meets_all: bool


@dataclass(frozen=True)
class Hints:
    """What the flows that miss their target point to: links by name, nodes and pairs of nodes by number."""

    links: dict[str, float]
    nodes: Counter[int]
    pairs: Counter[tuple[int, int]]


class Appraiser:
    """Every plan gets the same generator seed and the same number of states."""

    def __init__(self, scenario: Scenario, flows: Integers, weights: Floats, rng_seed: int) -> None:
        self.today = NetworkUnderTest.of(scenario)
        self.network = replace(scenario, flows=(), proposals=())
        self._flows = flows
        self._weights = weights
        self._rng_seed = rng_seed
        self._goal = Goal.for_flows((scenario.flows[k] for k in flows), verdict_only=True)
        number = {name: k for k, name in enumerate(sorted(node.name for node in scenario.nodes))}
        ends = ((number[scenario.flows[k].source], number[scenario.flows[k].target]) for k in flows)
        self._ends = [(min(pair), max(pair)) for pair in ends]
        oracle = Oracle(self.today)
        self.state_cost = oracle.state_cost * oracle.every_slot_cost

    def score(self, plan: tuple[Proposal, int]) -> PlanScore:
        estimator, unavailability = self._estimate(*plan)
        if np.all(unavailability <= self._goal.allowed):
            # The search stops and prunes at "every target met", so that must not be luck.
            unavailability = run_until_converged(
                single_threaded_run(self._rng_seed), estimator, self._goal, CONFIRMATION_FACTOR * plan[1]
            ).bounds.high
        return self._score_of(unavailability, estimator.exact)

    def _score_of(self, unavailability: Floats, exact: bool) -> PlanScore:
        missed = unavailability > self._goal.allowed
        ratios = unavailability[missed] / np.maximum(self._goal.allowed[missed], MIN_ALLOWED_UNAVAILABILITY)
        shortfall = float((self._weights[missed] * np.log(np.maximum(ratios, 1.0))).sum())
        return PlanScore(math.fsum(self._weights[~missed].tolist()), shortfall, exact, not missed.any())

    def hints(self, plan: tuple[Proposal, int]) -> Hints:
        """A SEED points to the links that it takes down and, where it congests, to the links that it overloads."""
        estimator, unavailability = self._estimate(*plan)
        oracle = estimator.oracle
        network = estimator.oracle.networks[0]
        screened: Bools = np.isin(np.arange(len(self._flows)), self._screened(unavailability))
        blame: Blame = {}
        for flow, family in enumerate(estimator.head.seeds.families(screened)):
            for seed in family:
                share = oracle.probabilities[list(seed)].prod() / unavailability[flow]
                down = (*oracle.elements[0][list(seed)].tolist(), *network.always_down)
                blame.setdefault(down, {})[int(self._flows[flow])] = min(1.0, share) * self._weights[flow]
        if oracle.varies:  # The SEEDs are only those that hold in every slot.
            states = estimator.head.strata.head(0, min(estimator.head.size, STATES_SCREENED))
            downs = [oracle.elements_down(state) for state in states.down]
            shares = oracle.outcomes(states).shares(oracle.flow_count)[:, screened]
            blame |= self._blame(downs, states.weights[:, None] * shares, np.flatnonzero(screened), unavailability)
        return self._hints_from(blame, network, plan[0], unavailability)

    def _blame(self, downs: list[Integers], downtime: Floats, chosen: Integers, unavailability: Floats) -> Blame:
        """`downtime` has a row for each set of elements that is down, and a column for each chosen flow.

        It counts as a share of what the flow must lose to meet its target, so the flows that are nearly there lead.
        """
        excess = (unavailability - self._goal.allowed)[chosen]
        shares = np.minimum(1.0, downtime / excess) * self._weights[chosen]
        return {
            tuple(down.tolist()): dict(zip(self._flows[chosen[row > 0]].tolist(), row[row > 0].tolist(), strict=True))
            for down, row in zip(downs, shares, strict=True)
            if row.any()
        }

    def _screened(self, unavailability: Floats) -> Integers:
        missed = np.flatnonzero(unavailability > self._goal.allowed)
        even = missed[:: 1 + len(missed) // FLOWS_SCREENED]
        heavy = missed[self._weights[missed] > self._weights[missed].sum() / FLOWS_SCREENED]
        return np.union1d(even, heavy)

    def _hints_from(self, blame: Blame, network: NetworkUnderTest, proposal: Proposal, unavailability: Floats) -> Hints:
        names = [link.name for link in (*self.network.links, *proposal.new_links)]
        weightiest = sorted(blame, key=lambda down: -sum(blame[down].values()))[:SEEDS_SCREENED]
        states = np.zeros((len(weightiest), len(network.elements)), np.bool_)
        columns = np.arange(len(network.elements))
        for state, down in zip(states, weightiest, strict=True):
            state[list(down)] = True
        offered, capacity = network.router.loads(states, columns)
        is_full = either_way(offered > capacity * (1 - TOLERANCE))
        disconnected = unpack(
            network.router.outcomes(states, columns, None, DISCONNECTED).failed, network.router.flow_count
        )

        weights: Floats = np.zeros(len(names))
        for down, full, cut_off in zip(weightiest, is_full, disconnected, strict=True):
            link_down = np.isin(np.arange(len(names)), [link for k in down for link in network.elements[k].links])
            congested = sum(share for flow, share in blame[down].items() if not cut_off[flow])
            weights += sum(blame[down].values()) * link_down
            weights += congested * (full & ~link_down)

        pairs = Counter(self._ends[flow] for flow in np.flatnonzero(unavailability > self._goal.allowed))
        links = {name: weight for name, weight in zip(names, weights.tolist(), strict=True) if weight}
        return Hints(links, Counter(node for pair in pairs.elements() for node in pair), pairs)

    def _estimate(self, proposal: Proposal, states: int) -> tuple[SeedVrePlus, Floats]:
        estimator = SeedVrePlus(Oracle(self.network_with(proposal)), lists_cuts=True)
        outcome = run_until_converged(single_threaded_run(self._rng_seed), estimator, self._goal, states)
        return estimator, outcome.bounds.value

    def network_with(self, proposal: Proposal) -> NetworkUnderTest:
        network = apply_proposal(self.network, proposal)
        every = elements(network)
        return NetworkUnderTest(self.today.router.with_links_of(network, every), every, self._flows)
