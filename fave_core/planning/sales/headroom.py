"""Headroom: the largest demand that can be sold on one flow.

More demand can make a sale admissible again, so a plain bisection could stop too low. The search comes down in steps
from the most that the network could carry, and bisects only above the first demand that passes. Invariant: the demand
reported was itself judged admissible.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import count

from fave_core.estimation.stopping import UNREACHED
from fave_core.model.rows import LARGEST, Flow
from fave_core.model.scenario import Scenario
from fave_core.planning.sales.admission import AdmissionControl, Judgement
from fave_core.planning.sales.effect import Sale
from fave_core.routing.max_flow import maximum_flows
from fave_core.runtime.workers import Run, single_threaded_run

# The search ends when a demand this much larger is refused.
RESOLUTION = 0.003
# The steps down, as shares of the maximum flow between the flow's ends.
PROBE_SHARES = (1.0, 0.85, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0.005, 1e-3, 1e-4, 1e-5, 1e-6)
# Only for the progress bar.
TYPICAL_TRIES = 20


@dataclass(frozen=True)
class Headroom:
    """`demand` was itself found admissible, unless it is 0; None is no limit.
    With `undecided_above`, what stopped the search was a verdict that could not be decided."""

    source: str
    target: str
    demand: float | None
    undecided_above: bool

    @property
    def probable(self) -> float | None:
        """The same as `demand`. Programs written for the first release ask for it."""
        return self.demand


def _finite_capacities(scenario: Scenario) -> list[float]:
    """Each link's capacity and, where it differs, its reverse capacity."""
    return [capacity for link in scenario.links for capacity in (link.capacity, link.reverse_capacity) if capacity]


def max_flow_of(scenario: Scenario, flow: Flow) -> float:
    """The flow's maximum flow with no failure; where that is 0 or unlimited, the sum of all finite capacities.

    A flow that may lose some of its demand can ask for that much more.
    """
    most = float(maximum_flows(replace(scenario, flows=(flow,)), single_threaded_run(0))[0][0])
    most = most if 0 < most < math.inf else sum(_finite_capacities(scenario)) or 1.0
    return most / (1 - flow.max_loss)


def probe_demands(scenario: Scenario, most: float) -> list[float]:
    """Falling demands, down to one that is negligible even on the smallest link."""
    smallest = min(most, *_finite_capacities(scenario), math.inf)
    probes = [most * s for s in PROBE_SHARES]
    while probes[-1] > max(smallest * 1e-4, 1e-290):
        probes.append(probes[-1] / 100)
    return probes


def find_headroom(run: Run, control: AdmissionControl, sale: Sale, resolution: float = RESOLUTION) -> Headroom:
    """Each flow of the `sale` has a demand of 1, so that a multiple of it is a demand."""
    scenario = control.scenario
    flow = sale.sold[0]
    tries = count()

    @cache
    def judge(demand: float) -> Judgement:
        done = min(0.95, next(tries) / TYPICAL_TRIES)
        part = run.part(f"Trying {demand:,.6g} {scenario.unit}", done, done)
        return control.judge(part, sale, demand, answer_only=True)

    def passes(demand: float) -> bool:
        return judge(demand).admissible is True

    most = max_flow_of(scenario, flow)
    # So far past every capacity that more demand changes nothing.
    beyond = min(LARGEST, 1e6 * max(most, sum(_finite_capacities(scenario))))
    probes = [beyond, *(min(beyond, probe) for probe in probe_demands(scenario, most))]
    # The flow's own failures only grow with its demand, so if the least misses its target, all do.
    if any(each.verdict == UNREACHED for each in judge(probes[-1]).sold):
        return Headroom(flow.source, flow.target, 0.0, False)
    highest = next((k for k, demand in enumerate(probes) if passes(demand)), None)
    if highest == 0:
        return Headroom(flow.source, flow.target, None, False)
    if highest is None:
        found = 0.0
        refused = probes[-1]
    else:
        found, refused = _bisect(passes, probes[highest], probes[highest - 1], resolution)
    return Headroom(flow.source, flow.target, found, judge(refused).admissible is None)


def _bisect(admissible: Callable[[float], bool], low: float, high: float, resolution: float) -> tuple[float, float]:
    if high > 1e3 * low and not admissible(just_above := low * (1 + resolution)):
        return low, just_above
    while high > low * (1 + resolution):
        middle = _roundest_between(low * (high / low) ** 0.35, low * (high / low) ** 0.65)
        low, high = (middle, high) if admissible(middle) else (low, middle)
    # A limit is often a round figure, such as a link's whole capacity.
    last = _roundest_between(low, high)
    return (last, high) if low < last < high and admissible(last) else (low, high)


def _roundest_between(low: float, high: float) -> float:
    """The number with the fewest digits from `low` to `high`."""
    for digits in range(15):
        for anchor in ((low + high) / 2, low, high):
            if low <= (rounded := float(f"{anchor:.{digits}e}")) <= high:
                return rounded
    return low
