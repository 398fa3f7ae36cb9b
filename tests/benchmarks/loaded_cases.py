"""One case on a loaded network, timed in this process. It uses only what the last release had, so that can run it.

Usage: python -c "$(cat loaded_cases.py)" CASE SCENARIO, in the folder of the release to time.
"""

import json
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

import networkx as nx

import fave_core as fave

try:
    from fave_core.runtime.cache import CACHE

    forget_everything = CACHE.clear
except ImportError:  # The last release.
    from fave_core.runtime.memo import forget_everything

# The machine's speed drifts, so a short case is the median of several runs.
MAX_RUNS = 5
SECONDS_FOR_RUNS = 5


def mesh(nodes, flows):
    """A ring with some chords, 1.5 links a node, every link at 0.0005."""
    graph = nx.newman_watts_strogatz_graph(nodes, 2, 0.5, seed=1)
    options = {"capacity": 100_000, "failure_probability": 0.0005, "traffic": "gravity", "flow_count": flows}
    return fave.import_scenario(graph, **options).scenario


def peak_megabytes():
    status = Path("/proc/self/status")
    if status.exists():  # On Linux the other figure would include what the parent process held.
        return next(int(line.split()[1]) for line in status.read_text().splitlines() if line.startswith("VmHWM")) / 1000
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def estimate(scenario):
    result = fave.estimate(scenario, time_limit=60)
    outcome = f"{result.count('achieved'):,} met, {result.count('undecided')} undecided, {result.evaluations:,} states"
    return outcome + ("" if result.converged else ", not converged")


def seed_vre(scenario):
    result = fave.estimate(scenario, "seed-vre", time_limit=300)
    return f"{result.evaluations:,} states" + ("" if result.converged else ", not converged")


def sale(scenario, demand=10, headroom=True):
    """The carrier networks are in Gbit/s."""
    flow = next((flow for flow in scenario.flows if flow.name == "F101"), scenario.flows[-1])
    result = fave.admit(scenario, flow.source, flow.target, demand, headroom=headroom)
    answer = {True: "yes", False: "no", None: "undecided"}[result.admissible]
    return answer + (f", headroom {result.max_demand:,g}" if headroom else "")


def plan(scenario):
    return "met " + " / ".join(f"{each.targets_met:,}" for each in fave.plan(scenario).proposals)


def ranking(scenario):
    return "first " + ", ".join(link.name for link in fave.rank(scenario).links[:4])


def sizing(scenario):
    result = fave.size(scenario)
    return f"{result.added:,g} added, {result.targets_met:,} of {result.attainable:,} met"


def estimated_then_edited(scenario, table, field):
    """The row in the middle gets half as much again."""
    fave.estimate(scenario)
    rows = list(getattr(scenario, table))
    row = rows[len(rows) // 2]
    rows[len(rows) // 2] = replace(row, **{field: 1.5 * getattr(row, field)})
    return replace(scenario, **{table: tuple(rows)})


# The network, what is timed, and any edit that comes before it.
CASES = {
    "Estimate, rf1755": ("rf1755", estimate),
    "Sale of 10G with headroom, rf1755": ("rf1755", sale),
    "SEED ranking, rf1755": ("rf1755", ranking),
    "CP0 to CP4, rf1755": ("rf1755", plan),
    "Sizing, rf1755": ("rf1755", sizing),
    "SEED ranking, rf6461": ("rf6461", ranking),
    "CP0 to CP4, rf6461": ("rf6461", plan),
    "Sizing, rf6461": ("rf6461", sizing),
    "Estimate, rf6461": ("rf6461", estimate),
    "Estimate after an edit of a demand, rf6461": ("rf6461", estimate, "flows", "demand"),
    "Estimate after an edit of a capacity, rf6461": ("rf6461", estimate, "links", "capacity"),
    "Estimate, rf3257": ("rf3257", estimate),
    "Estimate, rf1239": ("rf1239", estimate),
    "Estimate, 1,000 routers": ("mesh", estimate),
    "Estimate, a ring of 888 links": ("ring", estimate),
    "Headroom, Cogent": ("cogent", lambda scenario: sale(scenario, None)),
    "SEED-VRE, Abilene": ("abilene", seed_vre),
}


def load_kernels():
    """On other networks, so that nothing but the kernels is cached."""
    for scenario in (fave.load_scenario("germany"), mesh(40, 100)):
        fave.plan(scenario, 1, optimise=False)
        fave.admit(scenario, flow=scenario.flows[0].name, demand=1e6, headroom=False)
    fave.estimate(mesh(100, 5000), samples=1000)
    fave.size(fave.load_scenario("abilene"))
    fave.estimate(fave.load_scenario("five-node"), "seed-vre", samples=100)


def main(case, source):
    scenario = mesh(600, 3000) if source == "ring" else fave.load_scenario(source)
    load_kernels()
    _, work, *edit = CASES[case]
    times = []
    while len(times) < MAX_RUNS and sum(times) < SECONDS_FOR_RUNS:
        forget_everything()
        timed = estimated_then_edited(scenario, *edit) if edit else scenario
        started = time.perf_counter()
        result = work(timed)
        times.append(time.perf_counter() - started)
    print(json.dumps([median(times), peak_megabytes(), result]))


if __name__ == "__main__":
    main(*sys.argv[1:])
