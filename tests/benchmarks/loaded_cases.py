"""One case on a loaded network, timed in this process. It uses only what the first release had, so that can run it.

Usage: python -c "$(cat loaded_cases.py)" CASE SAMPLES, in the folder of the release to time.
"""

import json
import sys
import time
from pathlib import Path

import networkx as nx

import fave_core as fave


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
    result = fave.estimate(scenario, time_limit=120)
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


# The network, what is timed, and whether an estimate has been made first.
CASES = {
    "Estimate, rf1755": ("carrier/rf1755", estimate, False),
    "Estimate, rf3257": ("carrier/rf3257", estimate, False),
    "Estimate, rf1239": ("carrier/rf1239", estimate, False),
    "SEED-VRE, Abilene": ("../reference/abilene", seed_vre, False),
    "Sale of 10G with headroom, rf1755": ("carrier/rf1755", sale, False),
    "SEED ranking, rf1755": ("carrier/rf1755", lambda scenario: f"{fave.rank(scenario).links[0].name} first", False),
    "CP0 to CP4, rf1755": ("carrier/rf1755", plan, False),
    "Estimate, ten times the links": (None, estimate, False),
    "Headroom, Cogent": ("large/cogent", lambda scenario: sale(scenario, None), False),
    "Then a sale of 1G, rf1239": ("carrier/rf1239", lambda scenario: sale(scenario, 1, headroom=False), True),
    "Then a sale of 10G, rf1239": ("carrier/rf1239", lambda scenario: sale(scenario, headroom=False), True),
    "Then a headroom, rf1239": ("carrier/rf1239", lambda scenario: sale(scenario, None), True),
}


def load_kernels():
    """On other networks, so that nothing but the kernels is cached."""
    for scenario in (fave.load_scenario("germany"), mesh(40, 100)):
        fave.plan(scenario, 1, optimise=False)
        fave.admit(scenario, flow=scenario.flows[0].name, demand=1e6, headroom=False)
    fave.estimate(fave.load_scenario("abilene"))
    fave.estimate(fave.load_scenario("five-node"), "seed-vre", samples=100)


def main(case, samples):
    file, work, after_estimate = CASES[case]
    scenario = fave.load_scenario(f"{samples}/{file}.json") if file else mesh(600, 3000)
    load_kernels()
    if after_estimate:
        fave.estimate(scenario)
    started = time.perf_counter()
    result = work(scenario)
    print(json.dumps([time.perf_counter() - started, peak_megabytes(), result]))


if __name__ == "__main__":
    main(*sys.argv[1:])
