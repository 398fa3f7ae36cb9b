"""The loaded networks. Where their files are not given, one of like size is made from the catalogue."""

import math
import os
import random
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import fave_core as fave
from fave_core.formats.readers.catalogue import search_catalogue
from fave_core.planning.failure_survey import survey_failures

ROOT = Path(__file__).parent.parent.parent
# Public files that are not bundled. It is a variable so that the benchmarks' own processes inherit it.
SAMPLES = Path(os.environ.get("FAVE_SAMPLES", ROOT.parent / "shared" / "samples")).resolve()
# Routers and flows.
SIZES = {"rf1755": (87, 7482), "rf3257": (161, 25_760), "rf6461": (138, 18_906), "rf1239": (315, 30_000)}
GROWTH_SINCE_SIZING = 1.25
STEP = 10
_MADE = tempfile.TemporaryDirectory()


def carrier(name):
    return fave.load_scenario(carrier_file(name))


@cache
def carrier_file(name):
    if (given := SAMPLES / "carrier" / f"{name}.json").exists():
        return given
    scenario = stand_in(*SIZES[name])
    print(f"\nThere is no {name}, so {scenario.name} from the catalogue stands in for it.", flush=True)
    fave.save_scenario(scenario, made := Path(_MADE.name) / f"{name}.json")
    return made


def stand_in(routers, flow_count):
    """Loaded as a carrier's is: each link was sized for its worst single failure, and then traffic grew."""
    meshed = (entry for entry in search_catalogue() if 1.3 < entry.link_count / entry.node_count < 3.5)
    entry = min(meshed, key=lambda entry: (abs(entry.node_count - routers), entry.key))
    flow_count = min(flow_count, entry.node_count * (entry.node_count - 1))
    options = {"capacity": 100, "failure_probability": 1e-4, "traffic": "gravity", "flow_count": flow_count}
    network = fave.import_scenario(entry, routing="ecmp", unit="Gbit/s", **options).scenario
    rng = random.Random(1)
    names = [link.name for link in network.links]
    ducts = [
        fave.RiskGroup(name=f"Duct {k}", failure_probability=rng.uniform(2e-4, 2e-3), links=names[k : k + 2])
        for k in range(0, len(names), 8)
    ]
    gold = {"priority": -1, "availability_target": 0.9999}
    flows = [replace(flow, name=f"F{k}", **(gold if k % 5 == 0 else {})) for k, flow in enumerate(network.flows)]
    nodes = [replace(node, failure_probability=1e-5) for node in network.nodes]
    network = replace(network, name=entry.name, nodes=nodes, flows=flows, risk_groups=ducts)
    needed = dict.fromkeys(names, STEP)
    for load in survey_failures(network).loads:
        needed[load.link] = max(needed[load.link], 100 * load.worst / GROWTH_SINCE_SIZING, 100 * load.usual / 0.7)
    links = [replace(link, capacity=STEP * math.ceil(needed[link.name] / STEP)) for link in network.links]
    return replace(network, links=links)
