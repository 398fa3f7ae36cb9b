"""`make bench`. Run it with nothing else busy on the machine."""

import argparse
import os
import platform
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import fave_core as fave
from fave_core.formats.scenario_file import example_names
from tests.benchmarks import (
    analyses,
    counters,
    loaded,
    maintenance,
    pipeline,
    routers,
    samplers,
    scale,
    services,
    sizing,
    speed,
)

PARTS = (
    "loaded",
    "speed",
    "sizing",
    "services",
    "maintenance",
    "pipeline",
    "counters",
    "analyses",
    "hard",
    "growth",
    "routers",
    "samplers",
)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", help="files or examples; by default the bundled and catalogue examples")
    parser.add_argument("--part", action="append", choices=PARTS, help="by default, the first seven")
    parser.add_argument("--probability", type=float, help="give every link this failure probability")
    arguments = parser.parse_args()
    scenarios = {Path(name).stem: fave.load_scenario(name) for name in arguments.scenarios or example_names()}
    for name, scenario in scenarios.items() if arguments.probability else ():
        links = [replace(link, failure_probability=arguments.probability) for link in scenario.links]
        scenarios[name] = replace(scenario, links=links)

    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(", ".join(f"{package} {version(package)}" for package in ("fave-planner", "numba", "ngraph")))
    runners = {"speed": speed.run, "analyses": analyses.run, "hard": scale.hard, "growth": lambda _: scale.growth()}
    runners |= {"loaded": lambda _: loaded.run(), "routers": lambda _: routers.run(), "sizing": lambda _: sizing.run()}
    runners["maintenance"] = lambda _: maintenance.run()
    runners["counters"] = lambda _: counters.run()
    runners["services"] = lambda _: services.run()
    runners["samplers"] = lambda _: samplers.run()
    runners["pipeline"] = lambda _: pipeline.run()
    for part in arguments.part or PARTS[:7]:
        runners[part](scenarios)


if __name__ == "__main__":
    main()
