"""The cheapest new links found that meet every target, and the plans on the way there."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from fave_core.estimation.stopping import allowed_unavailability
from fave_core.model.edits import set_fields
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.planning.proposals.building import LinkBuilder, Terms
from fave_core.planning.proposals.comparison import ProposalResult, evaluate_proposals
from fave_core.planning.proposals.optimiser import Search
from fave_core.runtime.workers import RunOptions, start_run
from fave_core.states.streams import Stream


@dataclass(frozen=True)
class Frontier:
    """Plans of rising spend. `cheapest` is the cheapest found that meets every target; a cheaper one may exist."""

    steps: tuple[ProposalResult, ...]
    cheapest: ProposalResult | None
    priced: bool

    def to_dict(self) -> dict[str, Any]:
        return {"cheapest": self.cheapest and self.cheapest.to_dict(), "steps": [step.to_dict() for step in self.steps]}


def cheapest_plan(
    scenario: Scenario,
    terms: Terms,
    flows: Iterable[str] | None = None,
    eased: Iterable[tuple[str, float]] = (),
    **options: Unpack[RunOptions],
) -> Frontier:
    """Spend until the targets of all flows, or of the named ones, are met. The terms' limits are ignored.

    `eased` has flows that need reach only the availability given there.
    """
    lower = {name: {"availability_target": availability} for name, availability in eased}
    aims = set_fields(scenario, "flows", lower) if lower else scenario
    allowed = [allowed_unavailability(flow.availability_target) for flow in aims.flows]
    builder = LinkBuilder(scenario, replace(terms, links=None, budget=None))
    chosen = flow_indices(scenario, flows)
    weights = np.isin(np.arange(len(scenario.flows)), chosen).astype(np.float64)
    with start_run(**options) as run:
        part = run.part("Searching for the cheapest plan", 0, 0.7)
        search = Search(part, LinkBuilder(aims, builder.terms), weights, effort=2)
        path = search.path_to_feasible()
        steps = list[ProposalResult]()
        for number, numbers in enumerate(path):
            part = run.independent(Stream.PROPOSAL_CHECK).part(
                "Confirming each step", *(0.7 + 0.3 * k / len(path) for k in (number, number + 1))
            )
            name = f"{len(numbers)} new link{'' if len(numbers) == 1 else 's'}"
            steps += evaluate_proposals(part, builder, [search.candidates.proposal(numbers, name)])
            run.monitor.report(
                "Confirming each step", 0.7 + 0.3 * len(steps) / len(path), Frontier(tuple(steps), None, builder.priced)
            )
    enough = (step for step in steps if all(step.estimate.flows[k].high <= allowed[k] for k in chosen))
    cheapest = next(enough, None)
    gaining = (
        step
        for k, step in enumerate(steps)
        if step is cheapest or all(step.targets_met > s.targets_met for s in steps[:k])
    )
    return Frontier(tuple(gaining), cheapest, builder.priced)
