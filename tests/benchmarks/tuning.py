"""Tuning: on carrier networks beside a search for the lowest worst utilization, and on small ones beside the optimum.

For some cases only: python -m tests.benchmarks.tuning gap rf1755
"""

import sys

import numpy as np

import fave_core as fave
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.tuning.candidates import Candidates
from fave_core.planning.tuning.metrics import TODAY, Metrics
from fave_core.states.states import States
from tests.benchmarks.carriers import carrier
from tests.benchmarks.measure import seconds, table
from tests.support.every_setting import most_gained, small_network

# The network, whether losses are allowed, and the goal.
CARRIERS = {
    "rf1755": ("rf1755", False, "60 s, 120 gained"),
    "rf1755-losses": ("rf1755", True, "60 s, 250 more gained than lost"),
    "rf6461": ("rf6461", False, "120 s"),
    "rf3257": ("rf3257", False, "120 s"),
}
GAP = "gap"
CHANGES = 10
OTHER_RNG_SEED = 99
SMALL_NETWORKS = 16


def lowest_worst_utilization(scenario, changes, rounds=16):
    """A greedy search over the same candidates, for the lowest worst utilization under any single failure."""
    metrics = Metrics(scenario)
    candidates = Candidates(metrics)
    risks = len(metrics.oracle(TODAY).probabilities)
    singles = States.of(np.eye(risks + 1, risks, -1, np.bool_))
    rng = np.random.default_rng(1)

    def worst_loads(setting, states):
        offered, capacity = metrics.oracle(setting).loads(states)
        return np.divide(offered, capacity, out=np.zeros_like(offered), where=capacity > 0).max(axis=(1, 2))

    def badness(setting, states):
        """Nearly the maximum, but it also falls when one of several equally bad states gets better."""
        return np.linalg.norm(worst_loads(setting, states), 30)

    setting = TODAY
    tried = set()
    for _ in range(rounds):
        worst = singles[np.argsort(-worst_loads(setting, singles))[:16]]
        promise = candidates.promising(rng, setting, worst[:4], np.ones(len(scenario.flows)))
        turned = (metrics.turned(setting, turn) for turn in sorted(promise, key=promise.get, reverse=True))
        settings = [each for each in turned if len(metrics.changes(each)) <= changes and each not in tried][:60]
        tried.update(settings)
        finalists = sorted(settings, key=lambda each: badness(each, worst))[:3]
        setting = min([setting, *finalists], key=lambda each: badness(each, singles))
    before, after = (worst_loads(each, singles).max() for each in (TODAY, setting))
    return metrics.applied(setting), f"{len(metrics.changes(setting))} changes, {before:.0%} to {after:.0%}"


def _gained_and_lost(today, tuned):
    before, after = (
        np.array([flow.verdict for flow in fave.estimate(each, rng_seed=OTHER_RNG_SEED, workers=2).flows])
        for each in (today, tuned)
    )
    gained = (before != "achieved") & (after == "achieved")
    return f"{gained.sum():,} / {((before == 'achieved') & (after == 'unreached')).sum():,}"


def _carrier_row(case):
    name, allow_losses, goal = CARRIERS[case]
    scenario = carrier(name)
    taken, found = seconds(lambda: fave.tune(scenario, CHANGES, allow_losses=allow_losses, workers=2), repeats=1)
    tuned = apply_proposal(scenario, found.proposal)
    plans = " to ".join(f"{fave.size(each).added:,.0f}" for each in (scenario, tuned)) if name == "rf1755" else ""
    usual, loads = lowest_worst_utilization(scenario, CHANGES)
    own = (len(found.changes), _gained_and_lost(scenario, tuned), plans)
    return case, goal, taken, *own, loads, _gained_and_lost(scenario, usual)


def _gap_rows():
    networks = [small_network(seed) for seed in range(SMALL_NETWORKS)]
    for changes in (1, 2):
        best = np.array([most_gained(scenario, changes) for scenario in networks])
        for allow_losses in (False, True):
            results = [fave.tune(scenario, changes, allow_losses=allow_losses, workers=1) for scenario in networks]
            found = np.array([each.targets_met - each.targets_met_before for each in results])
            most = best[:, int(allow_losses)]
            figures = ((most > 0).sum(), ((most > 0) & (found >= most)).sum(), found.sum(), most.sum())
            yield changes, "allowed" if allow_losses else "none", *map(int, figures)


def run(cases=(*CARRIERS, GAP)):
    fave.tune(small_network(0), 1)  # Loads the kernels.
    if carriers := [case for case in cases if case in CARRIERS]:
        headings = ["Case", "Goal", "Seconds", "Changes", "Gained / lost", "Capacity plan"]
        headings += ["For utilization", "Gained / lost by that"]
        table("Tuning, judged by a separate estimate", headings, map(_carrier_row, carriers))
    if GAP in cases:
        headings = ["Changes", "Losses", "Networks with a gain", "Optimum found", "Net gain", "Best net gain"]
        table(f"Tuning on {SMALL_NETWORKS} small networks, beside trying every setting", headings, list(_gap_rows()))


if __name__ == "__main__":
    run(sys.argv[1:] or (*CARRIERS, GAP))
