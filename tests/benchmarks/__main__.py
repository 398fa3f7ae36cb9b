"""`make bench`. Run it with nothing else busy on the machine. FAVE_SAMPLES names the folder of the public networks."""

import argparse
import importlib
import os
import platform
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import fave_core as fave
from fave_core.formats.scenario_file import example_names

# Each part is a module with a `run`, or is named as module.function.
USUAL_PARTS = ("loaded", "varying", "speed", "services", "maintenance", "pipeline", "counters", "tuning")
OTHER_PARTS = ("sizing", "analyses", "scale.hard", "scale.growth", "routers", "samplers", "waiting", "visitors")
PARTS = {part.rpartition(".")[2]: part for part in (*USUAL_PARTS, *OTHER_PARTS)}
PARTS_FOR_ANY_SCENARIO = ("speed", "analyses", "hard")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "scenarios", nargs="*", help=f"for {', '.join(PARTS_FOR_ANY_SCENARIO)}; by default the examples"
    )
    parser.add_argument("--part", action="append", choices=PARTS, help=f"by default: {', '.join(USUAL_PARTS)}")
    parser.add_argument("--case", default="", help="of the loaded part, only the cases whose name holds this")
    parser.add_argument("--probability", type=float, help="give every link this failure probability")
    arguments = parser.parse_args()
    scenarios = {Path(name).stem: fave.load_scenario(name) for name in arguments.scenarios or example_names()}
    for name, scenario in scenarios.items() if arguments.probability else ():
        links = [replace(link, failure_probability=arguments.probability) for link in scenario.links]
        scenarios[name] = replace(scenario, links=links)

    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(f"FAVE {fave.__version__}, numba {version('numba')}")
    inputs = {"loaded": [arguments.case], **{part: [scenarios] for part in PARTS_FOR_ANY_SCENARIO}}
    for part in arguments.part or USUAL_PARTS:
        module, _, function = PARTS[part].partition(".")
        getattr(importlib.import_module(f"tests.benchmarks.{module}"), function or "run")(*inputs.get(part, []))


if __name__ == "__main__":
    main()
