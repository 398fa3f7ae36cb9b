"""Every single failure tried in turn, whatever its probability: the flows that it fails, and the loads it brings."""

import math
import threading
from dataclasses import dataclass

import numpy as np

from fave_core.model.directions import link_directions
from fave_core.model.risks import Element, elements
from fave_core.model.rules import TOLERANCE
from fave_core.model.scenario import Scenario
from fave_core.routing.link_loads import link_loads
from fave_core.routing.simulator import build_router
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.progress import Monitor, OnProgress

NO_FAILURE = -1


@dataclass(frozen=True, slots=True)
class FailureHarm:
    """The flows that are served with nothing down and not with `element` down, and their summed demand.

    `peak` is the utilization of the busiest link then.
    """

    element: Element
    flows: int
    demand: float
    peak: float


@dataclass(frozen=True, slots=True)
class WorstLoad:
    """One direction of a link: its utilization with nothing down, and its highest, with `failure` down."""

    link: str
    source: str
    target: str
    usual: float
    worst: float
    failure: Element | None


@dataclass(frozen=True)
class FailureSurvey:
    """`harms` has the most demand first. `loads` has the highest first, and is empty under max-flow routing."""

    harms: tuple[FailureHarm, ...]
    loads: tuple[WorstLoad, ...]


def survey_failures(
    scenario: Scenario, *, progress: OnProgress | None = None, cancel: threading.Event | None = None
) -> FailureSurvey:
    monitor, router, every = Monitor(progress, cancel), build_router(scenario), elements(scenario)
    demands, capacities = np.array([flow.demand for flow in scenario.flows]), _capacities(scenario)

    def failing(down: Integers) -> Bools:
        return unpack(router.failures(np.ones((1, len(down)), np.bool_), down)[0], len(demands))

    def utilizations(down: Integers) -> Floats:
        if not router.flows_compete:
            return np.zeros(capacities.shape)
        outage, offered = router.offered(down)
        left = capacities * np.where(outage.link_down, 1.0, outage.link_share)[:, None]
        return link_loads(router.graph, outage, offered) / left

    nothing = np.zeros(0, np.int64)
    served, usual = ~failing(nothing), utilizations(nothing)
    worst, behind, harms = usual.copy(), np.full(usual.shape, NO_FAILURE), []
    for index, element in enumerate(every):
        monitor.check()
        monitor.report("Trying each single failure", index / len(every))
        down = np.array([index], np.int64)
        lost, load = failing(down) & served, utilizations(down)
        harms.append(FailureHarm(element, int(lost.sum()), float(demands[lost].sum()), float(load.max(initial=0))))
        higher = load > worst * (1 + TOLERANCE) + TOLERANCE
        worst[higher], behind[higher] = load[higher], index

    causes = {NO_FAILURE: None, **dict(enumerate(every))}
    loads = [
        WorstLoad(link.name, way.source, way.target, float(usual[at, k]), float(worst[at, k]), causes[behind[at, k]])
        for at, link in enumerate(scenario.links if router.flows_compete else ())
        for k, way in enumerate(link_directions(link))
    ]
    harms.sort(key=lambda harm: (-harm.demand, -harm.flows, -harm.peak, -harm.element.probability))
    return FailureSurvey(tuple(harms), tuple(sorted(loads, key=lambda load: (-load.worst, load.link))))


def _capacities(scenario: Scenario) -> Floats:
    """[link, direction]; infinite where it is unlimited, or where a one-way link has no way back."""
    capacities = np.full((len(scenario.links), 2), math.inf)
    for at, link in enumerate(scenario.links):
        for k, way in enumerate(link_directions(link)):
            capacities[at, k] = way.capacity or math.inf
    return capacities
