"""The two usual rules of thumb: carry the load under any single failure, and keep every link at most half full.

Where traffic varies, a load is its 95th percentile.
"""

from functools import partial

import numpy as np

from fave_core.model.rules import TOLERANCE
from fave_core.planning.sizing.solver import Constraint, minimise
from fave_core.planning.sizing.steps import CapacitySteps
from fave_core.runtime.arrays import Integers
from fave_core.runtime.workers import Run
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States
from fave_core.states.sweep import single_failures, with_everything_at_risk

SINGLE_FAILURE = "single-failure"
HALF_FULL = "50%"

# The links of a bundle that are up, each with the share of its capacity that is left.
Members = tuple[tuple[int, float], ...]


def single_failure_rule(run: Run, network: NetworkUnderTest, steps: CapacitySteps) -> Integers:
    """Any one link, node or risk group, whatever its probability; and no failure."""
    sweep = single_failures(run, with_everything_at_risk(network), partial(_shortages, fullness=1.0))
    return _least_plan(run, [each for _, found in sweep for each in found], steps)


def half_full_rule(run: Run, network: NetworkUnderTest, steps: CapacitySteps) -> Integers:
    oracle = with_everything_at_risk(network)
    return _least_plan(run, _shortages(oracle, oracle.nothing_down(), fullness=0.5), steps)


def _shortages(oracle: Oracle, states: States, fullness: float) -> list[tuple[Members, float]]:
    """The capacity that each bundle lacks in each state, if it is to be no fuller than this."""
    loads = oracle.slot_loads(states, fullness)
    lacking = loads.usual / fullness * (1 - TOLERANCE) - loads.capacity
    shares = oracle.remaining_shares(states).tolist()
    found = []
    for row in np.flatnonzero(lacking > 0).tolist():
        left = shares[loads.state[row]]
        links = oracle.network.router.bundle_of(loads.link[row], loads.direction[row])
        found.append((tuple((link, left[link]) for link in links if left[link]), lacking[row]))
    return found


def _least_plan(run: Run, found: list[tuple[Members, float]], steps: CapacitySteps) -> Integers:
    """Each set of links must make up a shortage between them. So a bundle is sized as one link."""
    plan = steps.none()
    needs = dict(sorted(found))  # Each set keeps its last shortage, which is its largest.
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
