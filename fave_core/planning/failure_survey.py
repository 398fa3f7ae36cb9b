"""Every single failure tried in turn, whatever its probability: the flows that it fails, and the loads it brings.

Where traffic varies, a load is its 95th percentile, and a flow is hit if it fails for more of the time.
"""

import threading
from dataclasses import dataclass

import numpy as np

from fave_core.model.directions import link_directions
from fave_core.model.risks import Element
from fave_core.model.rules import TOLERANCE
from fave_core.model.scenario import Scenario
from fave_core.runtime.arrays import Floats
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import start_run
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States
from fave_core.states.sweep import single_failures, with_everything_at_risk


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
    network = NetworkUnderTest.of(scenario)
    oracle = with_everything_at_risk(network)
    demands = np.array([flow.demand for flow in scenario.flows])
    [usual_failing], [usual] = _failing_and_utilizations(oracle, oracle.nothing_down())
    worst = usual.copy()
    behind = np.full(usual.shape, -1)
    harms = []
    with start_run(progress=progress, cancel=cancel) as run:
        for down, found in single_failures(run, oracle, _failing_and_utilizations):
            for number, failing, load in zip(down, *found, strict=True):
                if number is not None:
                    hit = failing > usual_failing + TOLERANCE
                    peak = float(load.max(initial=0))
                    harms.append(FailureHarm(network.elements[number], int(hit.sum()), float(demands[hit].sum()), peak))
                    higher = load > worst * (1 + TOLERANCE) + TOLERANCE
                    worst[higher] = load[higher]
                    behind[higher] = number

    causes = [*network.elements, None]
    loads = [
        WorstLoad(link.name, way.source, way.target, float(usual[at, k]), float(worst[at, k]), causes[behind[at, k]])
        for at, link in enumerate(scenario.links if network.router.flows_compete else ())
        for k, way in enumerate(link_directions(link))
    ]
    harms.sort(key=lambda harm: (-harm.demand, -harm.flows, -harm.peak, -harm.element.probability))
    return FailureSurvey(tuple(harms), tuple(sorted(loads, key=lambda load: (-load.worst, load.link))))


def _failing_and_utilizations(oracle: Oracle, states: States) -> tuple[Floats, Floats]:
    router = oracle.network.router
    loads = utilizations(oracle, states) if router.flows_compete else np.zeros((len(states), router.link_count, 2))
    return oracle.outcomes(states).shares(oracle.flow_count), loads


def utilizations(oracle: Oracle, states: States) -> Floats:
    """[state, link, direction] -> load over capacity; 0 for a link that is down or unlimited."""
    loads = oracle.slot_loads(states)
    found = np.zeros((len(states), oracle.network.router.link_count, 2))
    found[loads.state, loads.link, loads.direction] = loads.usual / loads.capacity
    return found * (oracle.remaining_shares(states) > 0)[:, :, None]
