"""The cheapest steps that leave each flow's congestion within its slack, by simulated annealing.

A link's *levels* are the numbers of steps that some requirement names. A walk moves links between their levels. It
may take a flow past its slack, at a charge that rises for as long as it stays there, and so it keeps crossing the edge
of what is allowed. An integer program would prove its answer, but takes ten times as long on a loaded network.

Invariant: it starts with every requirement satisfied, and returns only a plan that took no flow past its slack.
"""

import numpy as np

from fave_core.planning.sizing.kernels.annealing import SLACK, Problem, Walk, anneal
from fave_core.runtime.arrays import Floats, Integers, Records, records, starts
from fave_core.runtime.hashing import row_hashes
from fave_core.runtime.workers import Run
from fave_core.states.streams import Stream

# The best of this many walks is taken. Each cools in stages, between which it can be cancelled.
WALKS = 4
STAGES = 20
SWEEPS_PER_STAGE = 500
# The first temperature is this share of what a link's highest level costs, and the last of what one level does.
HOT_SHARE = 0.1
COLD_SHARE = 0.15


def cheapest_steps(
    run: Run, costs: Floats, floor: Integers, requirements: Integers, case_flow: Integers, case_share: Floats
) -> Integers:
    """`requirements` has rows of case, link and steps, sorted by case, and all above the floor.

    `case_share` is the share of its flow's slack that each case uses if it is given up.
    """
    links, steps, problem = _problem(costs, floor, requirements, case_flow, case_share)
    level_costs = problem.levels["cost"]
    cold = COLD_SHARE * np.median(level_costs[level_costs > 0])
    temperatures = np.geomspace(max(HOT_SHARE * level_costs.sum() / len(links), 4 * cold), cold, STAGES)

    def walk(_: None, number: int) -> Walk:
        rng = run.rng(Stream.ANNEALING, number)
        state = _from_the_top(problem, temperatures[0])
        for temperature in temperatures:
            run.monitor.check()
            anneal(problem, state, rng, temperature, SWEEPS_PER_STAGE)
        return state

    walks = (found for _, found in run.map(walk, None, range(WALKS), local=True))
    plan = floor.copy()
    plan[links] = steps[min(walks, key=lambda each: each.totals["best_cost"][0]).best]
    return plan


def _problem(
    costs: Floats, floor: Integers, requirements: Integers, case_flow: Integers, case_share: Floats
) -> tuple[Integers, Integers, Problem]:
    """The links that have a choice, the steps of each level, and the kernel's arrays."""
    (case, link, steps), flows, shares = _merged(requirements.astype(np.int64), case_flow, case_share)
    links = np.unique(link)
    keys, level = np.unique(np.append(link << 32 | steps, links << 32 | floor[links]), return_inverse=True)
    level = level[: len(case)]
    level_steps = keys & 0xFFFFFFFF
    levels = _spans(level, len(keys), link=np.int64, cost=np.float64)
    levels["link"] = np.searchsorted(links, keys >> 32)
    lowest = starts(levels["link"], len(links)).astype(np.int64)
    levels["cost"] = np.diff(level_steps, prepend=0) * costs[keys >> 32]
    levels["cost"][lowest[:-1]] = 0.0
    cases = _spans(case, len(flows), flow=np.int64, weight=np.int64)
    cases["flow"] = np.unique(flows, return_inverse=True)[1]
    cases["weight"] = np.ceil(np.minimum(shares, 2.0) * SLACK)
    return links, level_steps, Problem(levels, lowest, case[np.argsort(level, kind="stable")], cases, level)


def _merged(requirements: Integers, case_flow: Integers, case_share: Floats) -> tuple[Integers, Integers, Floats]:
    """A flow's cases that have the same requirements become one. Returns the three arguments, renumbered."""
    cases, first = np.unique(requirements[0], return_index=True)
    rows = np.column_stack([case_flow[requirements[0]], *requirements[1:]]).astype(np.uint64)
    hashes = np.add.reduceat(row_hashes(rows), first)
    _, kept, equal_to = np.unique(hashes, return_index=True, return_inverse=True)
    shares = np.bincount(equal_to, case_share[cases]).astype(np.float64)[np.argsort(kept)]
    kept = np.sort(kept)
    case, link, steps = requirements[:, np.isin(requirements[0], cases[kept])]
    return np.array([np.searchsorted(cases[kept], case), link, steps]), case_flow[cases[kept]], shares


def _spans(owners: Integers, count: int, **fields: type) -> Records:
    """Records with these fields, and the start and end of each one's items once those are sorted by owner."""
    spans = records(count, start=np.int64, end=np.int64, **fields)
    edges = starts(owners, count)
    spans["start"], spans["end"] = edges[:-1], edges[1:]
    return spans


def _from_the_top(problem: Problem, charge: float) -> Walk:
    top = problem.lowest[1:] - 1
    flows = problem.cases["flow"].max() + 1
    totals = records(1, cost=np.float64, broken=np.int64, best_cost=np.float64)
    totals["cost"] = totals["best_cost"] = problem.levels["cost"].sum()
    unmet = np.zeros(len(problem.cases), np.int64)
    return Walk(top, unmet, np.zeros(flows, np.int64), np.full(flows, charge), totals, top.copy(), top.copy())
