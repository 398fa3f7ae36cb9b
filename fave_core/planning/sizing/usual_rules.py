"""The two usual rules of thumb: carry the load under any single failure, and keep every link at most half full."""

import numpy as np

from fave_core.estimation.oracle import Subject
from fave_core.model.rules import TOLERANCE
from fave_core.planning.sizing.steps import Steps
from fave_core.routing.kernels.arrays import Graph
from fave_core.runtime.arrays import Integers
from fave_core.runtime.workers import Run

SINGLE_FAILURE, HALF_FULL = "single-failure", "50%"
STATES_AT_ONCE = 256


def single_failure_rule(run: Run, subject: Subject, steps: Steps) -> Integers:
    """Any one link, node or risk group, whatever its probability; and no failure."""
    graph, count = subject.router.graph, len(subject.elements)
    needs: dict[tuple[int, ...], int] = {}
    for first in range(0, count + 1, STATES_AT_ONCE):
        run.monitor.check()
        states = np.eye(min(STATES_AT_ONCE, count + 1 - first), count, first, np.bool_)
        offered, capacity = subject.router.loads(states, np.arange(count))
        lacking = steps.to_cover(offered * (1 - TOLERANCE) - capacity)
        for row, arc in np.argwhere(lacking).tolist():
            down = subject.elements[first + row].links if first + row < count else ()
            up = tuple(link for link in _members(graph, arc) if link not in down)
            needs[up] = max(needs.get(up, 0), int(lacking[row, arc]))
    return _least_plan(needs, steps)


def half_full_rule(subject: Subject, steps: Steps) -> Integers:
    outage, offered = subject.router.offered(np.zeros(0, np.int64))
    needs: dict[tuple[int, ...], int] = {}
    for arc, lacking in enumerate(steps.to_cover(2 * offered * (1 - TOLERANCE) - outage.capacity).tolist()):
        links = _members(subject.router.graph, arc)
        needs[links] = max(needs.get(links, 0), lacking)
    return _least_plan(needs, steps)


def _members(graph: Graph, arc: int) -> tuple[int, ...]:
    return tuple(graph.members["link"][graph.member_start[arc] : graph.member_start[arc + 1]].tolist())


def _least_plan(needs: dict[tuple[int, ...], int], steps: Steps) -> Integers:
    """Each set of links needs so many steps between them. A bundle is sized as one, on the members that are up."""
    from scipy.optimize import LinearConstraint, milp  # Slow to import.

    plan, needs = steps.none(), {links: lacking for links, lacking in needs.items() if lacking}
    if all(len(links) == 1 for links in needs):
        plan[[link for (link,) in needs]] = list(needs.values())
        return plan
    sets = np.array([np.isin(np.arange(len(plan)), links) for links in needs], np.float64)
    solution = milp(steps.costs, integrality=1, constraints=LinearConstraint(sets, list(needs.values())))
    return np.round(solution.x).astype(np.int64)
