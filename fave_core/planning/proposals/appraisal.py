"""Quick estimates for the optimiser: a plan's score, and hints at where one more link might help.

The hints come from the SEEDs of the flows that miss their target: the links that they take down, and the links that
they overload.
"""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from fave_core.estimation.oracle import Oracle, Subject
from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.stopping import Goal, run_until_converged
from fave_core.model.risks import elements
from fave_core.model.rows import Proposal
from fave_core.model.rules import DISCONNECTED
from fave_core.model.scenario import Scenario
from fave_core.planning.proposals.building import apply_proposal
from fave_core.routing.link_loads import link_utilizations
from fave_core.routing.network import NodeNumbers, build_graph, build_traffic
from fave_core.routing.simulator import ROUTERS
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.workers import single_threaded_run

# Hints come from an even sample of the flows that miss, and from their weightiest SEEDs.
FLOWS_SCREENED = 300
SEEDS_SCREENED = 80
# Stands in for the 0 that a target of 100% allows, so that the shortfall is finite.
MIN_ALLOWED_UNAVAILABILITY = 1e-15
# A plan that seems to meet every target gets this many times the states.
CONFIRMATION_FACTOR = 6


@dataclass(frozen=True)
class PlanScore:
    """Targets met by the point estimates, and the sum over the others of log(downtime / downtime allowed)."""

    met: int
    shortfall: float
    exact: bool


@dataclass(frozen=True)
class Hints:
    """What the flows that miss their target point to: links by name, nodes and pairs of nodes by number."""

    links: dict[str, float]
    nodes: Counter[int]
    pairs: Counter[tuple[int, int]]


class Appraiser:
    """Every plan gets the same generator seed and the same number of states."""

    def __init__(self, scenario: Scenario, flows: Integers, rng_seed: int) -> None:
        self._network, self._traffic = replace(scenario, flows=(), proposals=()), build_traffic(scenario)
        self._flows, self._rng_seed = flows, rng_seed
        self._goal = Goal.for_targets((scenario.flows[k].availability_target for k in flows), verdict_only=True)
        number = NodeNumbers(scenario).leaving
        ends = ((number[scenario.flows[k].source], number[scenario.flows[k].target]) for k in flows)
        self._ends = [(min(pair), max(pair)) for pair in ends]
        self.state_cost = Oracle(self._subject(Proposal(name="CP0"))).state_cost

    def score(self, plan: tuple[Proposal, int]) -> PlanScore:
        estimator, unavailability = self._estimate(*plan)
        if np.all(unavailability <= self._goal.allowed):
            # The search stops and prunes at "every target met", so that must not be luck.
            unavailability = run_until_converged(
                single_threaded_run(self._rng_seed), estimator, self._goal, CONFIRMATION_FACTOR * plan[1]
            ).bounds.high
        missed = unavailability > self._goal.allowed
        ratios = unavailability[missed] / np.maximum(self._goal.allowed[missed], MIN_ALLOWED_UNAVAILABILITY)
        return PlanScore(int((~missed).sum()), float(np.log(np.maximum(ratios, 1.0)).sum()), estimator.exact)

    def hints(self, plan: tuple[Proposal, int]) -> Hints:
        """A SEED points to the links that it takes down and, where it congests, to the links that it overloads."""
        estimator, unavailability = self._estimate(*plan)
        oracle, subject = estimator.oracle, estimator.oracle.subjects[0]
        missed = np.flatnonzero(unavailability > self._goal.allowed)
        screened: Bools = np.isin(np.arange(len(self._flows)), missed[:: 1 + len(missed) // FLOWS_SCREENED])
        blame: dict[tuple[int, ...], dict[int, float]] = {}
        for flow, family in enumerate(estimator.head.seeds.families(screened)):
            for seed in family:
                share = oracle.probabilities[list(seed)].prod() / unavailability[flow]
                blame.setdefault(seed, {})[int(self._flows[flow])] = min(1.0, share)

        names = [link.name for link in (*self._network.links, *plan[0].new_links)]
        weights: Floats = np.zeros(len(names))
        for seed in sorted(blame, key=lambda seed: -sum(blame[seed].values()))[:SEEDS_SCREENED]:
            down = np.array([*oracle.elements[0][list(seed)], *subject.always_down], np.int64)
            outage, loads = subject.router.offered(down)
            cut = subject.router.failures(np.ones((1, len(down)), np.bool_), down, DISCONNECTED)[0]
            cut_off = unpack(cut, len(self._traffic.flows))
            congested = sum(share for flow, share in blame[seed].items() if not cut_off[flow])
            weights += sum(blame[seed].values()) * outage.link_down
            weights += congested * (link_utilizations(subject.router.graph, outage, loads) > 1 - 1e-9)

        pairs = Counter(self._ends[flow] for flow in missed)
        links = {name: weight for name, weight in zip(names, weights.tolist(), strict=True) if weight}
        return Hints(links, Counter(node for pair in pairs.elements() for node in pair), pairs)

    def _estimate(self, proposal: Proposal, states: int) -> tuple[SeedVrePlus, Floats]:
        estimator = SeedVrePlus(Oracle(self._subject(proposal)), lists_cuts=True)
        return estimator, run_until_converged(
            single_threaded_run(self._rng_seed), estimator, self._goal, states
        ).bounds.value

    def _subject(self, proposal: Proposal) -> Subject:
        network = apply_proposal(self._network, proposal)
        every = elements(network)
        return Subject(ROUTERS[network.routing](build_graph(network, every), self._traffic), every, self._flows)
