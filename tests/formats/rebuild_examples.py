"""Builds the bundled examples that are made up. Run it with `python -m tests.formats.rebuild_examples`."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import fave_core as fave
from fave_core.formats.assembly.gravity import with_gravity_traffic
from fave_core.formats.readers.catalogue import catalogue_entry
from fave_core.formats.scenario_file import EXAMPLES_FOLDER
from fave_core.model.edits import set_probabilities_from_length
from tests.formats.regional_example import build_regional

CAPACITIES = (40_000.0, 100_000.0, 200_000.0, 400_000.0)
TARGETS = (0.999, 0.9995, 0.9999)
HIGHEST_UTILIZATION = 0.4
CUTS_PER_1000_KM_YEAR = 1
REPAIR_HOURS = 8
SHORTEST_KM = 10.0  # Some nodes share a city, and their links can still be cut.
KM_PER_MS = 200
MAX_CUSTOMER_SITES = 55  # The other nodes only carry transit.


class Example(NamedTuple):
    key: str
    title: str


EXAMPLES = {
    "germany": Example("topozoo/Dfn", "Germany (DFN), synthetic traffic"),
    "north-america": Example("backbone/north_america_nosc", "North America, synthetic network and traffic"),
}


def build(example: Example) -> fave.Scenario:
    entry = catalogue_entry(example.key)
    network = fave.import_scenario(entry, capacity=CAPACITIES[-1], failure_probability=0).scenario
    network = set_probabilities_from_length(_with_lengths(network), CUTS_PER_1000_KM_YEAR, REPAIR_HOURS)
    network = _between_largest_sites(with_gravity_traffic(network))
    # Just under the limit, so that rounding the demands cannot outgrow the largest capacity.
    peak = max(load.utilization for load in fave.simulate(network).links)
    network = fave.scaled(network, demand_scale=0.99 * HIGHEST_UTILIZATION / peak)
    targets = np.random.default_rng(1).choice(TARGETS, len(network.flows)).tolist()
    flows = [
        replace(flow, demand=_rounded(flow.demand), availability_target=target)
        for flow, target in zip(network.flows, targets, strict=True)
    ]
    description = (
        f"{entry.credit} Only the nodes, links and lengths come from there. The traffic is synthetic, from a gravity "
        f"model. Capacities, metrics, latencies and targets are assumptions, as are {CUTS_PER_1000_KM_YEAR} cut a "
        f"year for each 1,000 km and {REPAIR_HOURS} hours for a repair. The results say nothing of any real network."
    )
    network = _with_capacities(replace(network, name=example.title, description=description, flows=flows))
    # Unmarked, as released, or a saved copy would differ from its original in every link. The description says it.
    links = [replace(link, probability_assumed=False, capacity_assumed=False) for link in network.links]
    return replace(network, links=links)


def _between_largest_sites(network: fave.Scenario) -> fave.Scenario:
    sent = Counter()
    for flow in network.flows:
        sent[flow.source] += flow.demand
    sites = dict(sent.most_common(MAX_CUSTOMER_SITES))
    return replace(network, flows=[flow for flow in network.flows if flow.source in sites and flow.target in sites])


def _with_lengths(network: fave.Scenario) -> fave.Scenario:
    lengths = [max(link.length_km, SHORTEST_KM) for link in network.links]
    links = [
        replace(link, length_km=km, metric=float(round(km)), latency_ms=_rounded(km / KM_PER_MS))
        for link, km in zip(network.links, lengths, strict=True)
    ]
    return replace(network, links=links)


def _with_capacities(scenario: fave.Scenario) -> fave.Scenario:
    """Each link gets the smallest size that leaves it room."""
    needed = defaultdict(float)
    for load in fave.simulate(scenario).links:
        needed[load.name] = max(needed[load.name], load.offered / HIGHEST_UTILIZATION)
    links = [
        replace(
            link,
            capacity=next(size for size in CAPACITIES if size >= needed[link.name]),
            failure_probability=_rounded(link.failure_probability),
            mttr_hours=None,  # so that these examples stay version 1 files
        )
        for link in scenario.links
    ]
    return replace(scenario, links=links)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


if __name__ == "__main__":
    fave.save_scenario(build_regional(), EXAMPLES_FOLDER / "regional.json")
    for name, example in EXAMPLES.items():
        fave.save_scenario(build(example), EXAMPLES_FOLDER / f"{name}.json")
