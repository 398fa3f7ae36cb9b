"""Traffic deduced from counters: how long it takes, and how wrong it is."""

import csv
import multiprocessing
import resource
import time
from dataclasses import replace

import numpy as np

import fave_core as fave
from fave_core.model.edits import with_unlimited_capacity
from fave_core.planning.proposals.building import apply_proposal
from tests.benchmarks.carriers import SAMPLES, carrier
from tests.benchmarks.measure import table
from tests.support.counters import as_file, error, sent, true_counters, worst_loads

NOISE = 0.02
TARGET = 0.9999
DRAWS = 5


def _week():
    with (SAMPLES / "counters" / "abilene-week.csv").open(encoding="utf-8") as file:
        headings, *rows = csv.reader(file)
    return dict(zip(headings[1:], np.array([row[1:] for row in rows], float).T, strict=True))


def _carrier(name, readings):
    """Each flow follows the day in its own phase, and is 30% noisy."""
    truth = carrier(name)
    rng = np.random.default_rng(1)
    hours = np.arange(readings) + rng.uniform(0, 4, (len(truth.flows), 1))
    rates = sent(truth) * (0.7 + 0.3 * np.sin(hours * np.pi / 12)) * rng.lognormal(0, 0.3, hours.shape)
    return replace(truth, flows=()), as_file(true_counters(truth, rates=rates, noise=NOISE))


def _timed(case):
    network, file = _carrier(*case) if case else (_abilene(), SAMPLES / "counters" / "abilene-week.csv")
    fave.simulate(fave.load_scenario("five-node"))  # Loads the kernels.
    started, cpu = time.perf_counter(), time.process_time()
    result = fave.deduce(network, file)
    taken = time.perf_counter() - started, time.process_time() - cpu
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return result.slots, len(result.counters), result.flows, *taken, megabytes, f"{result.residual:.1%}"


def speeds():
    for name, case in {"Abilene": None, "rf1239": ("rf1239", 1), "rf1755": ("rf1755", 168)}.items():
        with multiprocessing.get_context("spawn").Pool(1) as pool:  # A process each, for its peak memory.
            yield name, *pool.apply(_timed, [case])


def _abilene():
    return fave.load_scenario(SAMPLES / "counters" / "abilene-topology.json")


def errors():
    truth = fave.load_scenario("abilene-week")
    week = _week()
    true_loads = worst_loads(truth)
    rng = np.random.default_rng(1)
    kept = [rng.choice(list(week), round(0.8 * len(week)), replace=False) for _ in range(DRAWS)]
    cases = {
        "All 54": [week],
        f"A fifth missing, {DRAWS} draws": [{name: week[name] for name in names} for names in kept],
        "No edge counters": [{name: rates for name, rates in week.items() if name.strip(">") == name}],
        "Only edge counters": [{name: rates for name, rates in week.items() if name.strip(">") != name}],
    }
    for name, draws in cases.items():
        found = [fave.deduce(_abilene(), as_file(counters)).scenario for counters in draws]
        loads = [worst_loads(each) for each in found]
        figures = (
            [error(each, true_loads) for each in loads],
            [np.abs(each - true_loads).max() / true_loads.mean() for each in loads],
            [error(_by_pair(each, truth), sent(truth)) for each in found],
        )
        yield name, *(" to ".join(dict.fromkeys(f"{it:.1%}" for it in (min(each), max(each)))) for each in figures)


def _by_pair(found, truth):
    rates = {(flow.source, flow.target): row for flow, row in zip(found.flows, sent(found), strict=True)}
    return np.array([rates[flow.source, flow.target] for flow in truth.flows])


def plans():
    truth = fave.load_scenario("abilene-week")
    attainable = fave.estimate(with_unlimited_capacity(truth)).count("achieved")
    deduced = fave.deduce(_abilene(), as_file(_week()), availability_target=TARGET).scenario
    for name, scenario in {"The true traffic": truth, "The deduced traffic": deduced}.items():
        plan = fave.size(scenario, 2500)
        met = fave.estimate(replace(truth, links=apply_proposal(scenario, plan.proposal).links)).count("achieved")
        yield name, plan.added / 1000, f"{met} of {attainable}"


def run():
    if not (SAMPLES / "counters").is_dir():
        print("\nThere are no sample counters, so deduction is not timed.")
        return
    headings = ["Network", "Readings", "Counters", "Flows", "Seconds", "CPU seconds", "Peak MB", "Residual"]
    table("Deducing traffic from counters with 2% noise", headings, speeds())
    headings = ["Counters", "Worst single-failure loads, overall", "The worst link, of the mean load", "Flows, by slot"]
    table("Errors on Abilene's week", headings, errors())
    table("Plans in steps of 2.5G", ["Sized on", "Gbit/s added", "Attainable targets met on the true traffic"], plans())
