"""The paper's samplers and Monte Carlo run to the default precision, and how often SEED-VRE's intervals hold."""

import numpy as np

import fave_core as fave
from fave_core.estimation.study.all_flows import PAPER_METHODS
from tests.benchmarks.measure import seconds, table
from tests.support.networks import holds, truths

EXAMPLES = ("abilene", "regional", "germany")
COVERAGE_RUNS = 40


def convergence_row(name, method):
    scenario = fave.load_scenario(name)
    fave.estimate(scenario, method, samples=100)
    taken, result = seconds(lambda: fave.estimate(scenario, method, workers=2), 1)
    return name, method, result.evaluations, taken, "yes" if result.converged else "no"


def coverage_row():
    abilene = fave.load_scenario("abilene")
    truth, slack = truths("abilene")
    runs = (fave.estimate(abilene, "seed-vre", rng_seed=seed) for seed in range(COVERAGE_RUNS))
    held = np.array([[holds(flow, truth[flow.name], slack) for flow in run.flows] for run in runs])
    return COVERAGE_RUNS, f"{held.mean():.1%}", int(held.sum(axis=0).min())


def run():
    table(
        "The default precision on every flow, two workers",
        ["Scenario", "Method", "Failure states drawn", "Seconds", "Converged"],
        (convergence_row(name, method) for name in EXAMPLES for method in PAPER_METHODS),
    )
    table(
        "SEED-VRE's intervals on Abilene, against the reference values",
        ["Generator seeds", "Intervals that held", "Times that the worst flow's held"],
        [coverage_row()],
    )
