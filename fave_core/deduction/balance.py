"""Finds faulty counters by the rule that what enters a node leaves it.

Nodes between which a counter is missing are balanced as one. Each likely mistake is undone on trial, and the one that
restores the most balance is named. This needs no routing, and so is not misled by a wrong one.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fave_core.deduction.counters import Counter, Topology
from fave_core.deduction.findings import IDLE, UNIT_FACTORS, Cause, Finding
from fave_core.runtime.arrays import Floats
from fave_core.text import wording

# The error of a sound counter is estimated from the nodes' imbalances, within these shares of its reading.
LEAST_NOISE, MOST_NOISE = 0.01, 0.05
# In standard deviations of a node's imbalance.
SUSPICIOUS = 2.0
BALANCED = 3.0
GLARING = 5.0
# How much likelier the readings must be, as a logarithm, once the mistake is undone.
MIN_EVIDENCE = 6.0
MIN_EVIDENCE_OF_BALANCE = 1.5
# Standard deviations of the logarithm of a counter over its reverse, and over the median counter.
ASYMMETRY = 0.8
SIZE_SPREAD = 2.0
# Real directions differ, but not by this factor.
LOPSIDED = 300
# A counter that may take any value explains more by chance than one that is off by a known factor.
FREE_VALUE_PENALTY = 3.5
# Undoing a mistake may make a node noisier by this factor at most.
MAX_SPREAD_GROWTH = 3.0
MAX_MISTAKES = 10
# No link carries this many times its capacity, whatever is wrong with the scenario's figure.
IMPOSSIBLE_UTILIZATION = 5.0
# No backbone is this idle on every link.
IDLE_UTILIZATION = 1e-3


class Mistake(NamedTuple):
    cause: Cause
    rows: list[int]
    corrected: Floats
    factor: float = 1.0  # by which the readings are too large


class Balance:
    """`readings` has each counter's mean, or NaN for one that is not to be used.

    With `skip_idle`, a link that reads nothing either way counts as unread, so that it is left to `outages`.
    """

    def __init__(
        self, counters: Sequence[Counter], readings: Floats, topology: Topology, skip_idle: bool = False
    ) -> None:
        self._counters = counters
        self._topology = topology
        self._readings = np.nan_to_num(readings)
        self._median = float(np.median(self._readings[self._readings > 0])) if self._readings.any() else 1.0
        self._rows = {counter: row for row, counter in enumerate(counters) if not np.isnan(readings[row])}
        # The row of each counter's reverse, or its own.
        self._backs = np.array([self._rows.get(counter.reverse, row) for row, counter in enumerate(counters)])
        if skip_idle:
            is_idle = self._readings + self._readings[self._backs] < IDLE * self._median
            self._rows = {counter: row for counter, row in self._rows.items() if counter.is_edge or not is_idle[row]}
        self._groups = self._balanced_groups()
        self._signs = np.zeros((max(self._groups.values()) + 1, len(counters)))
        for counter, row in self._rows.items():
            self._signs[self._groups[counter.target], row] += 1
            self._signs[self._groups[counter.source], row] -= 1
        # Routers have a little traffic of their own, which matters at a small node.
        self._floor = 0.05 * self._median
        self._noise = 1.0
        self._noise = float(np.clip(1.5 * np.median(self._deviations(self._readings)), LEAST_NOISE, MOST_NOISE))

    @property
    def least_misfit(self) -> float:
        """What no routing could avoid, summed over the counters. Each counter mends at most two nodes."""
        return float(np.abs(self._signs @ self._readings).sum() / 2)

    def faulty_counters(self) -> list[Finding]:
        findings = []
        readings = self._readings.copy()
        for _ in range(MAX_MISTAKES):
            trials = [(self._evidence(readings, mistake), mistake) for mistake in self._mistakes(readings)]
            evidence, mistake = max(trials, key=lambda trial: trial[0], default=(0.0, None))
            if mistake is None or evidence < MIN_EVIDENCE:
                break
            if mistake.cause != "imbalance":  # Any port of that node may be the one. `imbalances` names the node.
                findings.append(self._finding(mistake))
            readings[mistake.rows] = mistake.corrected
        findings += self._against_capacity(readings)
        named = {counter for finding in findings for counter in finding.counters}
        return findings + [each for each in self._lopsided(readings) if named.isdisjoint(each.counters)]

    def imbalances(self) -> list[Finding]:
        """The nodes that are far out of balance, worst first."""
        surplus = self._signs @ self._readings
        deviations = self._deviations(self._readings)
        findings = []
        for group in np.argsort(-np.abs(surplus)):
            nodes = [node for node, its_group in self._groups.items() if its_group == group]
            if None not in nodes and deviations[group] > GLARING:
                amount = wording.bandwidth(abs(surplus[group]), self._topology.scenario.unit)
                what = "arrives than leaves" if surplus[group] > 0 else "leaves than arrives"
                place = wording.listing(list(map(str, nodes)))
                text = f"At {place}, {amount} more {what}. A port may be missing, or counted twice."
                findings.append(Finding("imbalance", text))
            if len(findings) == MAX_MISTAKES:
                break
        return findings

    def _balanced_groups(self) -> dict[str | None, int]:
        """By node. None is the outside."""
        topology = self._topology
        counted: dict[tuple[str | None, str | None], set[str]] = defaultdict(set)
        for counter in self._rows:
            counted[counter.source, counter.target].update(counter.links)
        unknown: list[tuple[str | None, str | None]] = [
            ends for ends, links in topology.between.items() if len(counted.get(ends, ())) < len(links)
        ]
        unknown += [(node, None) for node in topology.routers if not {(node, None), (None, node)} <= counted.keys()]
        numbers = {node: number for number, node in enumerate([None, *topology.links_at])}
        ends = np.array([(numbers[source], numbers[target]) for source, target in unknown], np.int64).reshape(-1, 2)
        graph = coo_array((np.ones(len(ends)), tuple(ends.T)), (len(numbers), len(numbers)))
        return dict(zip(numbers, connected_components(graph, directed=False)[1].tolist(), strict=True))

    def _deviations(self, readings: Floats) -> Floats:
        return np.asarray(np.abs(self._signs @ readings) / self._spread(self._signs, readings))

    def _spread(self, signs: Floats, readings: Floats) -> Floats:
        return np.asarray(self._noise * np.sqrt(np.abs(signs) @ readings**2 + self._floor**2))

    def _evidence(self, readings: Floats, mistake: Mistake) -> float:
        """Where two mistakes would restore the same balance, it is the one that leaves the more usual readings."""
        signs = self._signs[self._signs[:, mistake.rows].any(axis=1)]
        corrected = readings.copy()
        corrected[mistake.rows] = mistake.corrected
        spread = self._spread(signs, readings)
        before = np.abs(signs @ readings) / spread
        # Making counters huge must not hide an imbalance in their noise.
        after = np.abs(signs @ corrected) / np.minimum(self._spread(signs, corrected), MAX_SPREAD_GROWTH * spread)
        evidence = _surprise(before) - _surprise(after)
        if evidence < MIN_EVIDENCE_OF_BALANCE or np.median(after) > BALANCED:
            return 0.0
        evidence += self._oddness(readings, mistake.rows) - self._oddness(corrected, mistake.rows)
        return evidence - FREE_VALUE_PENALTY * (mistake.cause in ("counter", "imbalance"))

    def _oddness(self, readings: Floats, rows: list[int]) -> float:
        own, back = (np.log(readings[each] / self._median + 1e-9) for each in (rows, self._backs[rows]))
        return _surprise((own - back) / ASYMMETRY) + _surprise(own / SIZE_SPREAD)

    def _mistakes(self, readings: Floats) -> Iterator[Mistake]:
        is_suspicious = self._deviations(readings) > SUSPICIOUS
        if not is_suspicious.any():
            return
        surplus = self._signs @ readings
        edges = [row for counter, row in self._rows.items() if counter.is_edge]
        sets = [edges]
        for row in np.flatnonzero(self._signs[is_suspicious].any(axis=0)).tolist():
            counter = self._counters[row]
            back = int(self._backs[row])
            sets += [[row]] if back <= row else [[row], [row, back]]
            ends = [self._groups[counter.source], self._groups[counter.target]]
            needed = [sign * surplus[end] for sign, end in zip((1, -1), ends, strict=True) if end != self._groups[None]]
            if (implied := readings[row] + np.mean(needed)) > 0:
                yield Mistake("counter" if len(needed) > 1 else "imbalance", [row], np.array([implied]))
        for rows in filter(None, sets):
            for factor in (*UNIT_FACTORS, *(1 / each for each in UNIT_FACTORS)):
                yield Mistake("unit", rows, readings[rows] / factor, factor)
            if len(rows) > 1:
                yield Mistake("swapped", rows, readings[self._backs[rows]])

    def _finding(self, mistake: Mistake) -> Finding:
        # Too much in one direction is the same imbalance as too little in the other.
        rows = dict.fromkeys([*mistake.rows, *self._backs[mistake.rows].tolist()])
        counters = tuple(self._counters[row] for row in (rows if mistake.cause == "counter" else mistake.rows))
        titles = " and ".join(map(self._topology.title, counters))
        subject = "The edge counters" if len(counters) > 2 else f"The counter{'s' * (len(counters) > 1)} {titles}"
        seem = "seem" if len(counters) > 1 else "seems"
        if mistake.cause == "unit":
            size = (
                f"{mistake.factor:,.0f} times too large"
                if mistake.factor > 1
                else f"{1 / mistake.factor:,.0f} times too small"
            )
            text = f"{subject} {seem} to be in the wrong unit: {size}."
        elif mistake.cause == "swapped":
            text = f"{subject} seem to have their directions swapped."
        else:
            gap = abs(self._readings[mistake.rows[0]] - mistake.corrected[0])
            text = f"{subject} {seem} to be {wording.bandwidth(gap, self._topology.scenario.unit)} out of balance."
        return Finding(mistake.cause, text, counters, distrusted=True)

    def _lopsided(self, readings: Floats) -> list[Finding]:
        """Like the check against capacity, this needs no edge counters."""
        backs = readings[self._backs]
        findings = []
        for row in np.flatnonzero((backs > 0) & (readings > np.maximum(LOPSIDED * backs, self._median)))[:MAX_MISTAKES]:
            counter = self._counters[row]
            ratio = readings[row] / backs[row]
            text = f"The counter {self._topology.title(counter)} reads {ratio:,.0f} times its reverse."
            odder_first = 1 if readings[row] * backs[row] > self._median**2 else -1
            counters = (counter, counter.reverse)[::odder_first]
            findings.append(Finding("unit", f"{text} One of them may be in the wrong unit.", counters))
        return findings

    def _against_capacity(self, readings: Floats) -> list[Finding]:
        capacities = {counter: self._topology.capacity(counter) for counter in self._rows}
        loads = {it: readings[self._rows[it]] / capacity for it, capacity in capacities.items() if capacity < np.inf}
        loads = {counter: float(load) for counter, load in sorted(loads.items(), key=lambda item: -item[1]) if load}
        if not loads:
            return []
        usual = float(np.median(list(loads.values())))
        remedy = f"Rates with no unit were read in {self._topology.scenario.unit}; if they are not, give their unit."
        if usual > 1 or max(loads.values()) < IDLE_UTILIZATION:
            fullness = f"{wording.number(usual)} times" if usual > 1 else f"{wording.percent(usual)} of"
            text = f"All counters seem to be in the wrong unit: a typical link reads {fullness} its capacity. {remedy}"
            return [Finding("unit", text)]
        findings = []
        for counter, load in list(loads.items())[:MAX_MISTAKES]:
            text = (
                f"The counter {self._topology.title(counter)} reads {wording.number(load)} times its link's capacity."
            )
            if load > IMPOSSIBLE_UTILIZATION:
                findings.append(Finding("unit", f"{text} It seems to be in the wrong unit.", (counter,), True))
            elif load > 1 + MOST_NOISE:
                findings.append(Finding("capacity", f"{text} Check that capacity, and its unit.", (counter,)))
        return findings


def _surprise(deviations: Floats) -> float:
    """Minus the log-likelihood, by Student's t with 4 degrees of freedom, since real counters have outliers."""
    return 2.5 * float(np.log1p(deviations**2 / 4).sum())
