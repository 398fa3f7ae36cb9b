"""The two usual rules of thumb: carry the load under any single failure, and keep every link at most half full."""

import numpy as np

from fave_core.estimation.oracle import Subject
from fave_core.model.risks import Element
from fave_core.model.rules import TOLERANCE
from fave_core.planning.sizing.solver import Constraint, minimise
from fave_core.planning.sizing.steps import Steps
from fave_core.routing.kernels.arrays import Graph
from fave_core.runtime.arrays import Integers
from fave_core.runtime.workers import Run

SINGLE_FAILURE, HALF_FULL = "single-failure", "50%"
STATES_AT_ONCE = 256

# The links of an arc that are up, each with the share of its capacity that is left.
Members = tuple[tuple[int, float], ...]


def single_failure_rule(run: Run, subject: Subject, steps: Steps) -> Integers:
    """Any one link, node or risk group, whatever its probability; and no failure."""
    graph, count = subject.router.graph, len(subject.elements)
    needs: dict[Members, float] = {}
    for first in range(0, count + 1, STATES_AT_ONCE):
        run.monitor.check()
        states = np.eye(min(STATES_AT_ONCE, count + 1 - first), count, first, np.bool_)
        offered, capacity = subject.router.loads(states, np.arange(count))
        shortage = offered * (1 - TOLERANCE) - capacity
        for row, arc in np.argwhere(shortage > 0).tolist():
            up = _members(graph, arc, subject.elements[first + row] if first + row < count else None)
            needs[up] = max(needs.get(up, 0.0), shortage[row, arc])
    return _least_plan(run, needs, steps)


def half_full_rule(run: Run, subject: Subject, steps: Steps) -> Integers:
    outage, offered = subject.router.offered(np.zeros(0, np.int64))
    needs: dict[Members, float] = {}
    for arc, shortage in enumerate((2 * offered * (1 - TOLERANCE) - outage.capacity).tolist()):
        links = _members(subject.router.graph, arc, None)
        needs[links] = max(needs.get(links, 0.0), shortage)
    return _least_plan(run, needs, steps)


def _members(graph: Graph, arc: int, down: Element | None) -> Members:
    links = graph.members["link"][graph.member_start[arc] : graph.member_start[arc + 1]].tolist()
    shares = (down.remaining_share if down and link in down.affected_links else 1.0 for link in links)
    return tuple((link, share) for link, share in zip(links, shares, strict=True) if share)


def _least_plan(run: Run, needs: dict[Members, float], steps: Steps) -> Integers:
    """Each set of links must make up a shortage between them. So a bundle is sized as one link."""
    plan, needs = steps.none(), {members: shortage for members, shortage in needs.items() if shortage > 0}
    # In steps of the member with the largest share.
    best_shares = np.array([max(share for _, share in members) for members in needs])
    shortages = np.array(list(needs.values())) / best_shares
    lacking = steps.to_cover(shortages)
    if all(len(members) == 1 for members in needs):
        np.maximum.at(plan, np.array([link for ((link, _),) in needs], np.int64), lacking)
        return plan
    constraints = []
    for row, members in enumerate(needs):
        shares = {link: share / best_shares[row] for link, share in members}
        # Where the shares are equal the sum is whole, and rounding up keeps the solver's tolerance from losing a step.
        is_whole = set(shares.values()) == {1}
        constraints.append(Constraint(shares, lacking[row] if is_whole else shortages[row] / steps.size))
    solution = minimise(run.monitor, steps.costs, constraints, integer_variables=len(plan))
    assert solution is not None, "Enough steps make up any shortage, and the solver has no limit."
    return np.round(solution).astype(np.int64)
