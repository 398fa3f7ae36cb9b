"""NetGraph's core on its fastest public route: one `spf` for each source, and one `place_on_dag` for each flow.

It places demands first come, first served, so it is a yardstick for speed and not for answers.
"""

from collections import defaultdict

import netgraph_core as core
import numpy as np

from fave_core.model.risks import elements


class NetGraph:
    def __init__(self, scenario):
        number = {node.name: k for k, node in enumerate(scenario.nodes)}
        edges = [
            (number[tail], number[head], link.capacity or 1e18, link.metric, index)
            for index, link in enumerate(scenario.links)
            for tail, head in [(link.source, link.target), (link.target, link.source)][: 1 + link.duplex]
        ]
        tails, heads, capacities, metrics, links = map(np.array, zip(*edges, strict=True))
        costs = np.maximum(1, np.round(metrics * (1 if np.all(metrics % 1 == 0) else 1e6))).astype(np.int64)
        graph = core.StrictMultiDiGraph.from_arrays(
            len(number), tails.astype(np.int32), heads.astype(np.int32), capacities.astype(float), costs, links
        )
        self._algorithms = core.Algorithms(core.Backend.cpu())
        self._graph, self._flows = self._algorithms.build_graph(graph), core.FlowState(graph)
        link_of_edge = np.asarray(graph.ext_edge_ids_view())
        self._edges_of_risk = np.array(
            [np.isin(link_of_edge, risk.links) for risk in elements(scenario) if risk.probability]
        )
        self._splits = scenario.routing == "ecmp"
        self._demands = defaultdict(list)
        for flow in scenario.flows:
            self._demands[number[flow.source]].append((number[flow.target], flow.demand))

    def failing_flows(self, state):
        up, failing = ~self._edges_of_risk[state].any(axis=0), 0
        self._flows.reset()
        place = self._flows.place_on_dag
        placement = core.FlowPlacement.EQUAL_BALANCED if self._splits else core.FlowPlacement.PROPORTIONAL
        for source, demands in self._demands.items():
            _, routes = self._algorithms.spf(self._graph, source, edge_mask=up, multipath=self._splits)
            for target, demand in demands:
                failing += place(source, target, routes, demand, placement) < demand * (1 - 1e-9)
        return failing
