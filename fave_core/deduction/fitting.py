"""Fits the traffic of every pair of routers to the counters, slot by slot."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fave_core.deduction.counters import Counter, Topology
from fave_core.deduction.findings import Finding
from fave_core.deduction.measuring import typical_reading
from fave_core.deduction.prior import Prior
from fave_core.deduction.routes import NOTHING_DOWN, Down, Routes
from fave_core.deduction.solver import Matrix, cost, nearest_fit
from fave_core.errors import require
from fave_core.model.consistency import ROW_LIMITS
from fave_core.model.rows import Flow
from fave_core.runtime.arrays import Floats, Integers
from fave_core.runtime.progress import Monitor
from fave_core.text import wording

# Where edge counters are missing, gravity is worked out again from the fit this many times.
GRAVITY_ROUNDS = 5
# Slots are fitted together up to this many values: enough to hide Python's own time, and few enough for the cache.
VALUES_AT_ONCE = 200_000
# The solver's dense matrix has the square of this many entries.
MAX_COUNTERS = 12_000
# What is left of a counter once known flows are taken off is noisy, so the prior takes it as at least this share.
LEAST_REMAINDER = 1e-3
# Included flows may exceed a counter by its noise.
MAX_KNOWN_SHARE = 1.1


class Fitter:
    """`readings` is [counter, slot], with NaN for what is missing or distrusted. `sent` is [included flow, slot]."""

    def __init__(
        self,
        topology: Topology,
        counters: Sequence[Counter],
        readings: Floats,
        included: Sequence[Flow],
        sent: Floats,
        given: Mapping[tuple[str, str], float],
        monitor: Monitor,
    ) -> None:
        self.readings = readings
        self._topology = topology
        self._counters = counters
        self._sent = sent
        self._monitor = monitor
        self.pairs = _pairs(topology, counters, readings)
        limit = ROW_LIMITS["flows"] - sum(not flow.deduced for flow in topology.scenario.flows)
        remedy = "Merge the routers of each site first, or give the core routers edge counters of 0."
        require(len(self.pairs) <= limit, f"{len(self.pairs):,} pairs are past the limit on flows. {remedy}")
        require(len(counters) <= MAX_COUNTERS, f"{len(counters):,} counters are past the limit of {MAX_COUNTERS:,}.")
        require(bool(self.pairs), "No traffic enters at one router and leaves at another. Check the edge counters.")
        flows = [Flow(name=str(number), source=a, target=b, demand=1) for number, (a, b) in enumerate(self.pairs)]
        flows += [replace(flow, name=f"known {flow.name}", profile=None) for flow in included]
        self._routes = Routes(topology, counters, flows)
        self._prior = Prior(self.pairs, counters, given)

    def expected_loads(self, slots: Integers, down: Down = NOTHING_DOWN) -> Floats:
        """By counter: the prior's guess at the mean of these slots."""
        routes, known = self._split(down, slots)
        means = typical_reading(self.readings[:, slots])
        known = known.mean(axis=1)
        return np.asarray(routes @ self._prior.guess(routes, _remainder(means, known)) + known)

    def cost(self, slots: Integers, down: Down, without: Sequence[int] = ()) -> float:
        """How unlikely the mean of these slots is, with these links down and without these counters."""
        routes, known = self._split(down, slots)
        means = typical_reading(self.readings[:, slots])[:, None]
        known = known.mean(axis=1, keepdims=True)
        prior = self._prior.guess(self._split(NOTHING_DOWN, slots)[0], _remainder(means, known)[:, 0])[:, None]
        means[list(without)] = np.nan
        routed = prior * self._routes.connected(down)[: len(self.pairs), None]
        return cost(routes, means, known, prior, nearest_fit(routes, means, known, routed, self._monitor))

    def fit(self, down_by_slot: Sequence[Down]) -> tuple[Floats, Floats]:
        """The flows [pair, slot], and the counters that they give [counter, slot]."""
        flows = np.empty((len(self.pairs), len(down_by_slot)))
        fitted = np.empty_like(self.readings)
        done = 0
        for down in dict.fromkeys(down_by_slot):
            slots = np.flatnonzero([each == down for each in down_by_slot])
            routes, known = self._split(down, slots)
            means = typical_reading(self.readings[:, slots])
            known_means = known.mean(axis=1)
            mean_fit = self._fit_mean(routes, means, known_means, down)
            width = max(VALUES_AT_ONCE // len(self.pairs), 1)
            for batch in (slice(start, start + width) for start in range(0, len(slots), width)):
                self._monitor.report("Fitting the traffic", done / len(down_by_slot))
                readings = self.readings[:, slots[batch]]
                found = mean_fit[:, None]
                if len(slots) > 1:
                    remainders = _remainder(means, known_means), _remainder(readings, known[:, batch])
                    prior = self._prior.for_slots(mean_fit, *remainders)
                    found = nearest_fit(routes, readings, known[:, batch], prior, self._monitor)
                flows[:, slots[batch]] = found
                fitted[:, slots[batch]] = routes @ found + known[:, batch]
                done += found.shape[1]
        return flows, fitted

    def excess_of_known_flows(self) -> list[Finding]:
        """The counter that the included flows alone overfill the most, if they do."""
        known = self._split(NOTHING_DOWN, np.arange(self.readings.shape[1]))[1].mean(axis=1)
        means = typical_reading(self.readings)
        excess = np.nan_to_num(known - MAX_KNOWN_SHARE * means)
        if excess.max() <= 0:
            return []
        row = int(excess.argmax())
        sent, read = (wording.bandwidth(rates[row], self._topology.scenario.unit) for rates in (known, means))
        text = (
            f"The known flows put {sent} on {self._topology.title(self._counters[row])}, which reads only {read}. "
            "They may send less than their demands, or not be in the counters."
        )
        return [Finding("known flows", text, (self._counters[row],))]

    def _fit_mean(self, routes: Matrix, means: Floats, known: Floats, down: Down) -> Floats:
        remainder = _remainder(means, known)
        # A flow is impossible if it has no route, or crosses a counter that always reads 0.
        is_possible = self._routes.connected(down)[: len(self.pairs)] & (routes.T @ (means == 0) == 0)
        found = None
        for _ in range(1 + GRAVITY_ROUNDS * self._prior.lacks_edges(remainder)):
            prior = self._prior.guess(routes, remainder, found) * is_possible
            found = nearest_fit(routes, means[:, None], known[:, None], prior[:, None], self._monitor)[:, 0]
        assert found is not None
        return found

    def _split(self, down: Down, slots: Integers) -> tuple[Matrix, Floats]:
        """The pairs' routing matrix, and the included flows' load on each counter in each slot."""
        matrix = self._routes.matrix(down)
        if not len(self._sent):
            return matrix, np.zeros((matrix.shape[0], len(slots)))
        return matrix[:, : len(self.pairs)], matrix[:, len(self.pairs) :] @ self._sent[:, slots]


def _remainder(readings: Floats, known: Floats) -> Floats:
    return np.maximum(readings - known, LEAST_REMAINDER * readings)


def _pairs(topology: Topology, counters: Sequence[Counter], readings: Floats) -> list[tuple[str, str]]:
    """Every pair of routers, but for those at whose edge nothing ever enters, or nothing leaves."""
    is_zero = (np.nansum(readings, axis=1) == 0) & ~np.isnan(readings).all(axis=1)
    silent = {counter for counter, flag in zip(counters, is_zero, strict=True) if flag}
    sources = [node for node in topology.routers if Counter(None, node) not in silent]
    targets = [node for node in topology.routers if Counter(node, None) not in silent]
    return [(source, target) for source in sources for target in targets if source != target]
