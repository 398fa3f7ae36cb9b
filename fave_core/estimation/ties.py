"""Exact answers for flows that sit exactly on their target, which no interval can decide.

A customer behind one link at 1e-4 meets 99.99% only if nothing else can ever fail the flow. That is proved when
every risk on its route disconnects it, and no state can offer any arc of the route more than its capacity.
"""

import math

import numpy as np

from fave_core.compiled import Bools, Floats, Integers, unpack
from fave_core.estimation.intervals import Bounds
from fave_core.estimation.oracle import Oracle, Subject
from fave_core.routing.kernels.arrays import DISCONNECTED, LATENCY, TOLERANCE
from fave_core.routing.router import RoutedState

MAX_FLOWS_TRIED = 200


class Ties:
    """Tries the proof once for each undecided flow that is allowed just the downtime of some one risk."""

    def __init__(self, oracle: Oracle, allowed: Floats) -> None:
        self._oracle, self._allowed = oracle, allowed
        self._values = np.full(oracle.flow_count, np.nan)
        self._untried = np.isin(allowed, oracle.probabilities * (1 + TOLERANCE))

    @property
    def proved(self) -> Bools:
        return ~np.isnan(self._values)

    def settled(self, bounds: Bounds, undecided: Bools) -> Bounds:
        """The bounds, with exact values for the flows proved now or before."""
        close = np.abs(bounds.value - self._allowed) < self._allowed / 1000
        tried, offset = np.flatnonzero(self._untried & undecided & close)[:MAX_FLOWS_TRIED], 0
        self._untried[tried] = False
        for subject in self._oracle.subjects:
            own = tried[(offset <= tried) & (tried < offset + len(subject.flows))]
            if len(own) and subject.last_cause == LATENCY:
                normal = subject.router.explain(np.array(subject.always_down, np.int64))
                self._values[own] = [_prove(subject, normal, int(flow)) for flow in subject.flows[own - offset]]
            offset += len(subject.flows)
        return bounds.unless(self.proved, Bounds.exactly(self._values))


def _prove(subject: Subject, normal: RoutedState, flow: int) -> float:
    shares = normal.arc_shares(flow)
    on_route = np.isin(subject.router.graph.link_arcs, np.flatnonzero(shares)).any(axis=1)
    route = set(np.flatnonzero(on_route & ~normal.outage.link_down).tolist())
    risks = [
        k for k, risk in enumerate(subject.elements) if 0 < risk.probability < 1 and route.intersection(risk.links)
    ]
    if _fails(subject, flow, [], LATENCY) or not all(_fails(subject, flow, [risk], DISCONNECTED) for risk in risks):
        return math.nan
    for arc in np.flatnonzero(shares).tolist() if subject.router.flows_compete else []:
        if _max_offered_load(subject, arc) > normal.outage.capacity[arc] * (1 + 1e-14):
            return math.nan
    return -math.expm1(math.fsum(math.log1p(-subject.elements[risk].probability) for risk in risks))


def _fails(subject: Subject, flow: int, down: list[int], last_cause: int) -> bool:
    columns = np.array(down + subject.always_down, np.int64)
    failed = subject.router.failures(np.ones((1, len(columns)), np.bool_), columns, last_cause)
    return bool(unpack(failed[0], flow + 1)[flow])


def _max_offered_load(subject: Subject, arc: int) -> float:
    """The demand of all flows that could cross the arc on a path with no loop."""
    arcs, flows = subject.router.graph.arcs, subject.router.traffic.flows
    nodes, tail, head = len(subject.router.graph.out_start) - 1, arcs["tail"][arc], arcs["head"][arc]
    before = _reachable(nodes, arcs["head"], arcs["tail"], tail, avoiding=head)
    after = _reachable(nodes, arcs["tail"], arcs["head"], head, avoiding=tail)
    return math.fsum(flows["demand"][before[flows["source"]] & after[flows["target"]]])


def _reachable(nodes: int, tails: Integers, heads: Integers, start: int, avoiding: int) -> Bools:
    reached = np.arange(nodes) == start
    while (fresh := reached[tails] & ~reached[heads] & (heads != avoiding)).any():
        reached[heads[fresh]] = True
    return reached
