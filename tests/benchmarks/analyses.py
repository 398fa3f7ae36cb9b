"""The planning analyses, the study, and start-up."""

import os
import subprocess
import sys
import tempfile

import fave_core as fave
from fave_core.planning.rankings.ranking import rank_all
from tests.benchmarks.measure import seconds, table


def row(name, scenario):
    new_links = {"capacity": 2500, "failure_probability": 0.01} if name == "abilene" else {}
    flow = scenario.flows[-1]
    analyses = [
        lambda: rank_all(scenario),
        lambda: fave.plan(scenario, optimise=False, **new_links),
        lambda: fave.plan(scenario, **new_links),
        lambda: fave.admit(scenario, flow.source, flow.target, flow.demand, headroom=False),
        lambda: fave.admit(scenario, flow.source, flow.target),
        lambda: fave.study(scenario, flows=[each.name for each in scenario.flows[:200]]),
    ]
    fave.rank(scenario, "max-flow")
    return name, *(seconds(analysis, 1)[0] for analysis in analyses)


def start_up():
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-m", "dashboard.launch", "estimate", "abilene"]

        def estimate():
            subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True, capture_output=True)

        return seconds(estimate, 1)[0], seconds(estimate)[0]


def run(scenarios):
    headings = ["Scenario", "Rankings", "CP0 to CP3", "CP0 to CP4", "Admission", "Headroom", "Study, 200 flows"]
    table("Seconds, two workers", headings, (row(*item) for item in scenarios.items()))
    table("`fave estimate abilene`, seconds in all", ["First run, compiling", "Later runs"], [start_up()])
