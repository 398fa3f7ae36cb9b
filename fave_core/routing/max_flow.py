"""The `max-flow` policy, in which each flow is judged alone."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fave_core.model.risks import elements
from fave_core.model.rules import ANY_CAUSE
from fave_core.model.scenario import Scenario
from fave_core.routing.kernels.arrays import NONE, Graph, Outage, Traffic, new_max_flow_scratch, new_outage
from fave_core.routing.kernels.max_flow import find_serving_arcs, judge_states, push_max_flow, score_arcs
from fave_core.routing.least_metric import LeastMetricRouter
from fave_core.routing.network import build_graph
from fave_core.routing.outcomes import Outcomes
from fave_core.routing.overloads import Overloads
from fave_core.routing.router import RoutedState, Router, severity
from fave_core.routing.traffic import build_traffic
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, Records
from fave_core.runtime.bitsets import word_count
from fave_core.runtime.workers import Run

# Between two looks at the cancel event.
FLOWS_PER_STEP = 1000


class MaxFlowRouter(Router):
    """Loads are the sums of the flows as each would be sent alone, so they may exceed capacity."""

    flows_compete = False

    def __init__(self, graph: Graph, traffic: Traffic) -> None:
        super().__init__(graph, traffic)
        self._never_served = np.zeros(word_count(len(traffic.flows)), np.uint64)
        self._flows_on_arc = np.zeros((len(graph.arcs), len(self._never_served)), np.uint64)
        find_serving_arcs(
            graph, traffic.flows, new_outage(graph), new_max_flow_scratch(graph), self._flows_on_arc, self._never_served
        )

    def state_cost(self, risks_down: float) -> float:
        return (1e-6 + 3e-9 * len(self.traffic.flows) * len(self.graph.arcs)) * severity(risks_down)

    def outcomes(
        self, states: Bools, elements: Integers, slots: Integers | None = None, last_cause: int = ANY_CAUSE
    ) -> Outcomes:
        return Outcomes(self._judge(new_outage(self.graph), states, elements, last_cause))

    def overloads(self, states: Bools, elements: Integers, rows: Integers, slots: Integers) -> Overloads:
        """A flow is surely served if one path has room for it alone."""
        demands = np.empty(self.flow_count)
        demands[self.traffic.flows["index"]] = self.traffic.flows["demand"]
        found = self._by_one_path.overloads(states, elements, rows, np.zeros_like(slots))
        return found._replace(needed=demands[found.flow])

    @cached_property
    def _by_one_path(self) -> Router:
        return LeastMetricRouter(self.graph, self.traffic)

    def explain(self, down: Integers, slot: int = 0) -> RoutedState:
        whole = new_outage(self.graph)
        outage = new_outage(self.graph)
        work = new_max_flow_scratch(self.graph)
        self._judge(outage, np.ones((1, len(down)), np.bool_), down, ANY_CAUSE)
        flows = self.traffic.flows[np.argsort(self.traffic.flows["index"])]

        def send(flow: Records, arcs: Outage, wanted: float) -> tuple[float, Floats]:
            sent = push_max_flow(self.graph, arcs.capacity, work, int(flow["source"]), int(flow["target"]), wanted)
            return sent, work.flow.copy()

        def arc_shares(index: int) -> Floats:
            sent, load = send(flows[index], outage, float(flows[index]["demand"]) or 1e-300)
            return load / sent if sent else load

        rates = np.zeros(len(flows))
        rerouted = np.zeros(len(flows), np.bool_)
        total = np.zeros(len(self.graph.arcs))
        for index, flow in enumerate(flows):
            rates[index], load = send(flow, outage, float(flow["demand"]))
            total += load
            if len(down) and rates[index]:
                rerouted[index] = not np.array_equal(load, send(flow, whole, float(flow["demand"]))[1])
        return RoutedState(self.graph, outage, rates, total, total, rerouted, arc_shares)

    def _judge(self, outage: Outage, states: Bools, elements: Integers, last_cause: int) -> Bits:
        failed = np.zeros((len(states), len(self._never_served)), np.uint64)
        scratch = (outage, new_max_flow_scratch(self.graph), self._flows_on_arc, self._never_served)
        judge_states(self.graph, self.traffic.flows, *scratch, states, elements, last_cause, failed)
        return failed


def maximum_flows(scenario: Scenario, run: Run) -> tuple[Floats, Floats]:
    """With no failure: each flow's maximum flow, and how many of those grow with each link's capacity."""
    scenario = replace(scenario, routing="max-flow")
    graph = build_graph(scenario, elements(scenario))
    traffic = build_traffic(scenario)
    flows = traffic.flows
    capacity = new_outage(graph).capacity
    values = np.zeros(len(flows))
    scores = np.zeros(len(graph.arcs))

    def solve(_: None, first: int) -> Floats:
        work = new_max_flow_scratch(graph)
        near = np.zeros(len(work.queue), np.bool_)
        counts = np.zeros(len(graph.arcs))
        score_arcs(graph, capacity, work, flows[first : first + FLOWS_PER_STEP], near, values, counts)
        return counts

    for first, counts in run.map(solve, None, range(0, len(flows), FLOWS_PER_STEP), local=True):
        scores += counts
        run.monitor.report("Solving maximum flows", first / len(flows))
    return values, np.where(graph.link_arcs == NONE, 0.0, scores[graph.link_arcs]).sum(axis=1)
