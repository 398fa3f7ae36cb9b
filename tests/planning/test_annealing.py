"""Annealing against trying every plan."""

from itertools import product

import numpy as np
import pytest

from fave_core.planning.sizing.annealing import cheapest_steps
from fave_core.runtime.workers import single_threaded_run, start_run

LINKS = 5
MOST_STEPS = 4


def random_problem(seed, cases=40, flows=4):
    """Cases repeat each other's requirements, and some name a link twice, as both of its directions can."""
    rng = np.random.default_rng(seed)
    case = np.repeat(np.arange(cases), rng.integers(1, 4, cases))
    floor = rng.integers(0, 2, LINKS)
    link = rng.integers(0, LINKS, len(case))
    steps = rng.integers(floor[link] + 1, MOST_STEPS + 1)
    costs = rng.choice([0.05, 0.4, 1.0], LINKS)
    return costs, floor, np.array([case, link, steps]), rng.integers(0, flows, cases), rng.random(cases) ** 3


def is_allowed(plan, floor, requirements, case_flow, case_share):
    case, link, steps = requirements
    given_up = np.unique(case[steps > plan[link]])
    return (plan >= floor).all() and (np.bincount(case_flow[given_up], case_share[given_up]) <= 1).all()


@pytest.mark.parametrize("seed", range(12))
def test_it_finds_the_cheapest_plan_of_a_small_problem(seed):
    costs, *problem = random_problem(seed)
    found = cheapest_steps(single_threaded_run(seed), costs, *problem)
    plans = map(np.array, product(range(MOST_STEPS + 1), repeat=LINKS))
    assert is_allowed(found, *problem)
    assert costs @ found == pytest.approx(min(costs @ plan for plan in plans if is_allowed(plan, *problem)))


def test_workers_change_nothing():
    with start_run(workers=3) as run:
        found = cheapest_steps(run, *random_problem(1))
    assert found.tolist() == cheapest_steps(single_threaded_run(1), *random_problem(1)).tolist()
