"""Why a flow fails: what each of its SEEDs does to its route, and its downtime by cause."""

from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.seeds.listing import Example, SeedRow, Seeds, find_seeds
from fave_core.estimation.stopping import Goal, run_until_converged
from fave_core.model.rules import CAUSES
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.routing.simulation import Hop, flow_route
from fave_core.runtime.workers import RunOptions, start_run
from fave_core.states.oracle import NetworkUnderTest, Oracle

# The likeliest ones; each is routed in full.
SEEDS_EXPLAINED = 20
# For a preview, and then in full.
STATES_SEARCHED = (2000, 40_000)
STATES_SEARCHED_WITH_SLOTS = (200, 5000)
CAUSE_PRECISION = 0.01


@dataclass(frozen=True)
class SeedImpact:
    """What a SEED does: the links that it takes down or degrades, the route left, and the full links on that route.

    Where traffic varies, those are the links that are full in `slot`, one in which it is a SEED.
    """

    seed: SeedRow
    links_down: tuple[str, ...]
    route: tuple[Hop, ...]
    bottlenecks: tuple[str, ...]
    links_degraded: tuple[str, ...] = ()
    slot: int = 0


@dataclass(frozen=True)
class FlowExplanation:
    route: tuple[Hop, ...]
    seeds: Seeds
    impacts: tuple[SeedImpact, ...]
    unavailability_by_cause: dict[str, float]
    causes_converged: bool


def explain_seed(scenario: Scenario, network: NetworkUnderTest, seed: SeedRow, example: Example) -> SeedImpact:
    router = network.router
    state = router.explain(np.array(example.down, np.int64), example.slot)
    flow = int(network.flows[0])
    bottlenecks = state.bottlenecks(flow) & (seed.cause == "congested" and router.flows_compete)

    def named(marked: Any) -> tuple[str, ...]:
        return tuple(scenario.links[index].name for index in np.flatnonzero(marked))

    share = state.remaining_shares
    route = flow_route(scenario, state, flow)
    return SeedImpact(
        seed, named(share == 0), route, named(bottlenecks), named((share > 0) & (share < 1)), example.slot
    )


def explain_flow(scenario: Scenario, flow: str, **options: Unpack[RunOptions]) -> FlowExplanation:
    """Its progress holds the likeliest SEEDs first, and then all that were found, as yet with no split by cause."""
    network = NetworkUnderTest.of(scenario, flow_indices(scenario, [flow]))
    route = flow_route(scenario, network.router.explain(np.zeros(0, np.int64)), int(network.flows[0]))
    with start_run(**options) as run:
        for searched in STATES_SEARCHED_WITH_SLOTS if network.router.varies else STATES_SEARCHED:
            part = run.part("Finding the flow's SEEDs", 0, 0.8)
            found, examples = find_seeds(part, network, flow, max_states=searched)
            impacts = []
            for seed, example in zip(found.seeds[:SEEDS_EXPLAINED], examples, strict=False):
                run.monitor.check()
                impacts.append(explain_seed(scenario, network, seed, example))
            so_far = FlowExplanation(route, found, tuple(impacts), {}, False)
            run.monitor.report("Finding the flow's SEEDs", 0, so_far)
            if found.complete:
                break
        # Each network counts the causes up to its own, in the same states, so their differences are the shares.
        oracle = Oracle(*(replace(network, last_cause=cause) for cause in range(len(CAUSES))))
        floor = sum(seed.probability for seed in found.seeds[:1])
        goal = Goal(CAUSE_PRECISION, floor, np.ones(len(CAUSES)))
        budget = int(np.clip(5 / oracle.state_cost, 1000, 50_000))
        outcome = run_until_converged(
            run.part("Splitting its downtime by cause", 0.8, 1), SeedVrePlus(oracle), goal, budget
        )
        run.monitor.check()
    shares = np.diff(np.maximum.accumulate(outcome.bounds.value), prepend=0.0).tolist()
    by_cause = dict(zip(CAUSES, shares, strict=True))
    return replace(so_far, unavailability_by_cause=by_cause, causes_converged=outcome.converged)
