"""Each link's worst utilization over all single failures."""

import threading
from dataclasses import dataclass

import numpy as np

from fave_core.model.risks import elements
from fave_core.model.rules import TOLERANCE
from fave_core.model.scenario import Scenario
from fave_core.routing.link_loads import link_utilizations
from fave_core.routing.simulator import build_router
from fave_core.runtime.progress import Monitor, OnProgress


@dataclass(frozen=True, slots=True)
class WorstUtilization:
    """`failure` is a name with its prefix, such as "link:A-B", or None where no failure raises the load."""

    link: str
    normal: float
    worst: float
    failure: str | None


def worst_utilizations(
    scenario: Scenario, *, progress: OnProgress | None = None, cancel: threading.Event | None = None
) -> tuple[WorstUtilization, ...]:
    """Take down each link, node and risk group in turn, whatever its probability. Worst link first."""
    monitor, router, every = Monitor(progress, cancel), build_router(scenario), elements(scenario)
    normal = link_utilizations(router.graph, *router.offered(np.zeros(0, np.int64)))
    worst, behind = normal.copy(), np.full(len(normal), None, object)
    for index, element in enumerate(every):
        monitor.check()
        monitor.report("Trying each single failure", index / len(every))
        utilization = link_utilizations(router.graph, *router.offered(np.array([index], np.int64)))
        higher = utilization > worst * (1 + TOLERANCE) + TOLERANCE
        worst[higher], behind[higher] = utilization[higher], element.qualified_name
    names = [link.name for link in scenario.links]
    rows = map(WorstUtilization, names, normal.tolist(), worst.tolist(), behind.tolist())
    return tuple(sorted(rows, key=lambda row: (-row.worst, row.link)))
