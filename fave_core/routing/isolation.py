"""The exact unavailability of a flow that nothing but its own route can affect.

If every risk on a flow's route disconnects it, and no state can offer any arc of the route more than its capacity,
then the flow fails exactly when one of those risks is down. A customer at the end of a spur is the usual case.
"""

import math
from collections.abc import Iterable

import numpy as np

from fave_core.model.risks import Element
from fave_core.model.rules import DISCONNECTED, LATENCY
from fave_core.routing.kernels.arrays import NONE, ordinary_flows
from fave_core.routing.router import RoutedState, Router
from fave_core.runtime.arrays import Bools, Integers
from fave_core.runtime.bitsets import unpack


def isolated_unavailabilities(router: Router, elements: list[Element], flows: Iterable[int]) -> list[float]:
    """NaN for a flow for which there is no such proof."""
    always_down = [index for index, element in enumerate(elements) if element.probability == 1]
    normal = router.explain(np.array(always_down, np.int64))
    return [_prove(router, elements, always_down, normal, flow) for flow in flows]


def _prove(router: Router, elements: list[Element], always_down: list[int], normal: RoutedState, flow: int) -> float:
    def fails(down: list[int], last_cause: int) -> bool:
        columns = np.array(down + always_down, np.int64)
        failed = router.outcomes(np.ones((1, len(columns)), np.bool_), columns, None, last_cause).in_some_slot()
        return bool(unpack(failed[0], flow + 1)[flow])

    arcs = np.flatnonzero(normal.arc_shares(flow))
    on_route = np.isin(router.graph.link_arcs, arcs).any(axis=1)
    route = set(np.flatnonzero(on_route & ~normal.outage.link_down).tolist())
    uncertain = (k for k, risk in enumerate(elements) if 0 < risk.probability < 1)
    risks = [k for k in uncertain if route.intersection(elements[k].affected_links)]
    is_stable = router.routes_ignore_load or not router.flows_compete
    if not is_stable or fails([], LATENCY) or not all(fails([risk], DISCONNECTED) for risk in risks):
        return math.nan
    for arc in arcs.tolist() if router.flows_compete else []:
        if _max_offered_load(router, arc) > normal.outage.capacity[arc] * (1 + 1e-14):
            return math.nan
    return -math.expm1(math.fsum(math.log1p(-elements[risk].probability) for risk in risks))


def _max_offered_load(router: Router, arc: int) -> float:
    """The peaks of all flows that could cross the arc. An ordinary route has no loop."""
    arcs = router.graph.arcs
    flows = router.traffic.flows[ordinary_flows(router.traffic)]
    nodes = len(router.graph.out_start) - 1
    tail = arcs["tail"][arc]
    head = arcs["head"][arc]
    before = _reachable(nodes, arcs["head"], arcs["tail"], tail, avoiding=head)
    after = _reachable(nodes, arcs["tail"], arcs["head"], head, avoiding=tail)
    return math.fsum(flows["peak"][before[flows["source"]] & after[flows["target"]]]) + _max_path_load(router, arc)


def _max_path_load(router: Router, arc: int) -> float:
    """A path may loop: each of its legs could cross the arc, and so does each step over one of the arc's links."""
    paths = router.traffic.paths
    link_arcs = router.graph.link_arcs
    if not len(paths.flows):
        return 0.0
    could_cross = (paths.steps["link"] == NONE) | (link_arcs[paths.steps["link"], paths.steps["direction"]] == arc)
    by_path = np.add.reduceat(could_cross.astype(np.int64), paths.step_start[:-1])
    by_flow = np.maximum.reduceat(by_path, paths.flows["first_path"])
    return math.fsum(by_flow * router.traffic.flows["peak"][paths.flows["position"]])


def _reachable(nodes: int, tails: Integers, heads: Integers, start: int, avoiding: int) -> Bools:
    reached = np.arange(nodes) == start
    while (fresh := reached[tails] & ~reached[heads] & (heads != avoiding)).any():
        reached[heads[fresh]] = True
    return reached
