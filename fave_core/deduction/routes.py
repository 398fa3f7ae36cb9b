"""The routing matrix: how much of each flow each counter counts, by the scenario's own router."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from fave_core.deduction.counters import Counter, Topology
from fave_core.deduction.solver import Matrix
from fave_core.model.rows import Flow
from fave_core.routing.simulator import build_router
from fave_core.runtime.arrays import Bools

Down = frozenset[str]  # the names of links
NOTHING_DOWN: Down = frozenset()
MAX_CACHED_MATRICES = 4


class Routes:
    """A flow that has no route is counted nowhere."""

    def __init__(self, topology: Topology, counters: Sequence[Counter], flows: Sequence[Flow]) -> None:
        self._topology = topology
        scenario = replace(topology.scenario, flows=tuple(flows), profiles=(), proposals=())
        self._router = build_router(scenario)
        # A row for each direction of each link, then for what enters at each node, then for what leaves.
        ways = 2 * len(scenario.links)
        entering = {node.name: ways + 2 * number for number, node in enumerate(scenario.nodes)}
        self._height = ways + 2 * len(entering)
        self._entries = np.array([entering[flow.source] for flow in flows], np.int64)
        self._exits = np.array([entering[flow.target] + 1 for flow in flows], np.int64)

        edges: dict[tuple[str | None, str | None], list[int]] = {}
        for node, row in entering.items():
            edges |= {(None, node): [row], (node, None): [row + 1]}
        for link in scenario.links:  # To a router, a site is the outside.
            for site, router in ((link.source, link.target), (link.target, link.source)):
                if site in topology.sites:
                    edges[None, router].append(self._way(link.name, site))
                    edges[router, None].append(self._way(link.name, router))
        parts = [[self._way(name, it.source) for name in it.links] or edges[it.source, it.target] for it in counters]
        rows = np.repeat(np.arange(len(parts)), [len(each) for each in parts])
        self._sums = csr_array((np.ones(len(rows)), (rows, np.concatenate(parts))), (len(parts), self._height))
        self._matrix = lru_cache(MAX_CACHED_MATRICES)(self._route)

    def matrix(self, down: Down = NOTHING_DOWN) -> Matrix:
        """[counter, flow]."""
        return self._matrix(down)[0]

    def connected(self, down: Down = NOTHING_DOWN) -> Bools:
        return self._matrix(down)[1]

    def _way(self, link: str, source: str | None) -> int:
        return 2 * self._topology.link_numbers[link] + (self._topology.links[link].source != source)

    def _route(self, down: Down) -> tuple[Matrix, Bools]:
        numbers = np.array(sorted(self._topology.link_numbers[name] for name in down), np.int64)
        ways, flows, shares = self._router.link_shares(numbers)
        connected = np.bincount(flows, minlength=len(self._entries)) > 0
        routed = np.flatnonzero(connected)
        rows = np.concatenate([ways, self._entries[routed], self._exits[routed]])
        columns = np.concatenate([flows, routed, routed])
        shares = np.concatenate([shares, np.ones(2 * len(routed))])
        return self._sums @ csr_array((shares, (rows, columns)), (self._height, len(connected))), connected
