"""The inner loop of `annealing.py`, which explains it."""

from typing import NamedTuple

import numpy as np

from fave_core.runtime.arrays import Floats, Integers, Records
from fave_core.runtime.compilation import ZERO, inlined, kernel

# A flow's slack, in the whole units that its cases' weights are counted in. Whole numbers add up with no drift.
SLACK = 2**40
# Any excess over the slack is charged as this much more, so that even a slight one is worth a step.
LEAST_EXCESS = 0.3
# After each sweep, a flow's charge rises or falls by these factors, as it is past its slack or not.
CHARGE_RISE = 1.05
CHARGE_FALL = 0.998
# Limits, so that a charge can always come back. The least is a share of the temperature.
LEAST_CHARGE = 0.1
MOST_CHARGE = 1e12


class Problem(NamedTuple):
    levels: Records  # link, cost (from the level below), and start and end in `level_cases`; by link, lowest first
    lowest: Integers  # [link] -> its floor's level; one more at the end
    level_cases: Integers
    cases: Records  # flow, weight, and start and end in `case_levels`
    case_levels: Integers


class Walk(NamedTuple):
    level: Integers  # by link
    unmet: Integers  # by case: the levels that it lacks
    congestion: Integers  # by flow
    charge: Floats  # by flow, for each slack's worth of excess
    totals: Records  # one row: cost, broken (flows past their slack), best_cost
    best: Integers  # the levels of the cheapest plan so far that broke no flow
    before: Integers  # scratch space


@inlined
def _excess(congestion: int) -> float:
    return LEAST_EXCESS + (congestion - SLACK) / SLACK if congestion > SLACK else 0.0


@inlined
def _move(problem: Problem, walk: Walk, link: int, level: int) -> float:
    """Returns the rise in cost and charges."""
    totals = walk.totals[0]
    rise = 0.0
    sign = 1 if level > walk.level[link] else -1
    for passed in range(min(level, walk.level[link]) + 1, max(level, walk.level[link]) + 1):
        row = problem.levels[passed]
        totals.cost += sign * row.cost
        rise += sign * row.cost
        for k in range(row.start, row.end):
            number = problem.level_cases[k]
            was_served = walk.unmet[number] == 0
            walk.unmet[number] -= sign
            if was_served or walk.unmet[number] == 0:
                flow = problem.cases[number].flow
                old = walk.congestion[flow]
                walk.congestion[flow] = new = old - sign * problem.cases[number].weight
                rise += walk.charge[flow] * (_excess(new) - _excess(old))
                totals.broken += int(new > SLACK) - int(old > SLACK)
    walk.level[link] = level
    return rise


@inlined
def _try_one_link(problem: Problem, walk: Walk, link: int, rng: np.random.Generator, temperature: float) -> None:
    old = walk.level[link]
    count = problem.lowest[link + 1] - problem.lowest[link]
    new = old + (1 if rng.random() < 0.5 else -1) * int(count ** (rng.random() ** 3))  # Mostly by one level.
    new = min(max(new, problem.lowest[link]), problem.lowest[link + 1] - 1)
    if new != old and _move(problem, walk, link, new) > -temperature * np.log(rng.random()):
        _move(problem, walk, link, old)


@inlined
def _try_whole_case(problem: Problem, walk: Walk, rng: np.random.Generator, temperature: float) -> None:
    """One link alone may gain nothing."""
    case = problem.cases[int(rng.random() * len(problem.cases))]
    if walk.congestion[case.flow] <= SLACK:
        return
    levels = problem.case_levels[case.start : case.end]
    rise = 0.0
    for level in levels:  # First, since a case can name a link twice.
        link = problem.levels[level].link
        walk.before[link] = walk.level[link]
    for level in levels:
        link = problem.levels[level].link
        rise += _move(problem, walk, link, max(level, walk.level[link]))
    if rise > -temperature * np.log(rng.random()):
        for level in levels:
            link = problem.levels[level].link
            _move(problem, walk, link, walk.before[link])


@kernel
def anneal(problem: Problem, walk: Walk, rng: np.random.Generator, temperature: float, sweeps: int) -> None:
    """A sweep tries one move for each link."""
    totals = walk.totals[0]
    for _ in range(sweeps):
        for link in range(len(walk.level)):
            _try_whole_case(problem, walk, rng, temperature)
            _try_one_link(problem, walk, ZERO + link, rng, temperature)
            if not totals.broken and totals.cost < totals.best_cost - 1e-9:
                totals.best_cost = totals.cost
                for each in range(len(walk.level)):
                    walk.best[each] = walk.level[each]
        for flow in range(len(walk.charge)):
            factor = CHARGE_RISE if walk.congestion[flow] > SLACK else CHARGE_FALL
            walk.charge[flow] = min(max(factor * walk.charge[flow], LEAST_CHARGE * temperature), MOST_CHARGE)
