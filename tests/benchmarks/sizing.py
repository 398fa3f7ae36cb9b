"""The capacity plan: on carrier networks beside the usual rules, and on small ones beside the optimum.

For some cases only: python -m tests.benchmarks.sizing gap rf1755
"""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor

import fave_core as fave
from fave_core.planning.proposals.building import apply_proposal
from tests.benchmarks.carriers import carrier
from tests.benchmarks.loaded_cases import peak_megabytes
from tests.benchmarks.measure import seconds, table
from tests.support.every_plan import STEP, every_plan, small_network

# The network, the options and the goal.
CARRIERS = {
    "rf1755": ("rf1755", {}, "15 s"),
    "rf1755-limited": ("rf1755", {"max_added": 1400}, "99.9% of the attainable"),
    "rf1755-half": ("rf1755", {"max_added": 1220}, "half the single-failure rule"),
    "rf1239": ("rf1239", {}, "300 s, 2,000 MB"),
}
GAP = "gap"
OTHER_RNG_SEED = 99
SMALL_NETWORKS, BUDGETS_IN_STEPS = 40, (1, 2, 3)


def _carrier_row(case):
    name, options, goal = CARRIERS[case]
    scenario = carrier(name)
    fave.size(fave.load_scenario("abilene"))  # Loads the kernels and the solver.
    taken, plan = seconds(lambda: fave.size(scenario, workers=2, **options), repeats=1)
    megabytes = peak_megabytes()
    separate = fave.estimate(apply_proposal(scenario, plan.proposal), rng_seed=OTHER_RNG_SEED, workers=2)
    met = (plan.attainable, plan.targets_met, separate.count("achieved"))
    rules = (f"{rule.added:,.0f} / {rule.targets_met:,}" for rule in plan.rules)
    return case, goal, taken, megabytes, plan.added, *met, *rules


def _in_its_own_process(case):
    """So that the peak memory is this case's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_carrier_row, case).result()


def _least_plan_row(networks):
    found, best = [], []
    for scenario in networks:
        plan = fave.size(scenario, STEP)
        assert plan.targets_met == plan.attainable
        found.append(round(plan.added / STEP))
        best.append(next(steps for steps, met in every_plan(scenario, found[-1]) if met >= plan.attainable))
    return _gap_row("Steps to meet every attainable target", found, best)


def _budget_row(networks, steps):
    found = [fave.size(scenario, STEP, fixed_cost=1, budget=steps).targets_met for scenario in networks]
    best = [max(met for _, met in every_plan(scenario, steps)) for scenario in networks]
    return _gap_row(f"Targets met with a budget of {steps}, in steps", found, best)


def _gap_row(title, found, best):
    gaps = [abs(ours - optimum) for ours, optimum in zip(found, best, strict=True)]
    return title, sum(found), sum(best), gaps.count(0), max(gaps)


def run(cases=(GAP, *CARRIERS)):
    if GAP in cases:
        networks = [small_network(seed) for seed in range(SMALL_NETWORKS)]
        table(
            f"The capacity plan against every plan, on {SMALL_NETWORKS} small networks",
            ["Question", "Found, in all", "Optimum, in all", "Networks at the optimum", "Largest gap"],
            [_least_plan_row(networks), *(_budget_row(networks, steps) for steps in BUDGETS_IN_STEPS)],
        )
    if carriers := [case for case in cases if case != GAP]:
        met = ["Attainable", "Met", "Met, by a separate estimate"]
        rules = ["Single-failure rule: Gbit/s / met", "50% rule: Gbit/s / met"]
        table(
            "The capacity plan in steps of 10G, two workers, nothing cached but the kernels",
            ["Case", "Goal", "Seconds", "MB", "Gbit/s added", *met, *rules],
            map(_in_its_own_process, carriers),
        )


if __name__ == "__main__":
    run(sys.argv[1:] or (GAP, *CARRIERS))
