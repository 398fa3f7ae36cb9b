"""The link or risk that stands in the way of a sale."""

from collections import defaultdict
from dataclasses import dataclass

from fave_core.estimation.seeds.listing import find_seeds
from fave_core.estimation.stopping import ACHIEVED
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.planning.causes import explain_seed
from fave_core.planning.sales.admission import Judgement
from fave_core.runtime.workers import Run
from fave_core.states.oracle import NetworkUnderTest

# The likeliest SEEDs, which are routed to find the link in the way, and the states searched for them.
SEEDS_BLAMED = 8
STATES_SEARCHED = 1000


@dataclass(frozen=True)
class Obstacle:
    """The link or risk that does most to fail `flow`, by being `full` or else by being down.
    It has no name where the flow fails with nothing down and no link is to blame."""

    name: str | None
    full: bool
    cause: str
    flow: str


def find_obstacle(run: Run, after: Scenario, judgement: Judgement) -> Obstacle | None:
    """For a flow sold that misses its target, or else for the flow that is harmed most."""
    missing = [flow for flow in judgement.sold if flow.verdict != ACHIEVED]
    suffering = missing or judgement.harmed or judgement.at_risk
    if not suffering:
        return None
    name = max(suffering, key=lambda flow: flow.unavailability).name
    network = NetworkUnderTest.of(after, flow_indices(after, [name]))
    found, examples = find_seeds(run, network, name, max_states=STATES_SEARCHED)
    # A sale can harm another flow only by congestion.
    seeds = [each for each in zip(found.seeds, examples, strict=True) if missing or each[0].cause == "congested"]
    blame: dict[Obstacle, float] = defaultdict(float)
    for seed, example in seeds[:SEEDS_BLAMED]:
        full = explain_seed(after, network, seed, example).bottlenecks
        for culprit in full or seed.risks or (None,):
            blame[Obstacle(culprit, bool(full), seed.cause, name)] += seed.probability
    return max(blame, key=blame.__getitem__, default=None)
