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
from fave_core.deduction.findings import UNIT_FACTORS, Cause, Finding
from fave_core.runtime.arrays import Floats, Integers
from fave_core.text import wording

# The error of a sound counter is estimated from the nodes' imbalances, within these shares of its reading.
LEAST_NOISE, MOST_NOISE = 0.01, 0.05
# In standard deviations of a node's imbalance.
SUSPICIOUS, GLARING = 3.0, 5.0
# How much likelier the readings must be, as a logarithm, once the mistake is undone.
MIN_EVIDENCE = 6.0
# A counter that may take any value explains more by chance than one that is off by a known factor.
FREE_VALUE_PENALTY = 3.0
MAX_MISTAKES = 10
# No link carries so many times its capacity, whatever is wrong with the scenario's figure.
IMPOSSIBLE_UTILIZATION = 5.0
# No backbone is this idle on every link.
IDLE_UTILIZATION = 1e-3


class Mistake(NamedTuple):
    cause: Cause
    rows: list[int]
    corrected: Floats
    factor: float = 1.0  # by which the readings are too large


class Balance:
    """`readings` has each counter's mean, or NaN for one that is not to be used."""

    def __init__(self, counters: Sequence[Counter], readings: Floats, topology: Topology) -> None:
        self._counters = counters
        self._topology = topology
        self._rows = {counter: row for row, counter in enumerate(counters) if not np.isnan(readings[row])}
        self._readings = np.nan_to_num(readings)
        self._groups = self._balanced_groups()
        self._signs = np.zeros((max(self._groups.values()) + 1, len(counters)))
        for counter, row in self._rows.items():
            self._signs[self._groups[counter.target], row] += 1
            self._signs[self._groups[counter.source], row] -= 1
        # Routers have a little traffic of their own, which matters at a small node.
        self._floor = 0.05 * np.median(self._readings[self._readings > 0]) if self._readings.any() else 1.0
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
            findings.append(self._finding(mistake))
            readings[mistake.rows] = mistake.corrected
        return findings + self._against_capacity(readings)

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
        counted = defaultdict(set)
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

    def _deviations(self, readings: Floats, groups: slice | Integers = slice(None)) -> Floats:
        signs = self._signs[groups]
        spread = np.sqrt(np.abs(signs) @ readings**2 + self._floor**2)
        return np.asarray(np.abs(signs @ readings) / (self._noise * spread))

    def _evidence(self, readings: Floats, mistake: Mistake) -> float:
        """By Student's t with 4 degrees of freedom, since real counters have outliers."""
        groups = np.flatnonzero(self._signs[:, mistake.rows].any(axis=1))
        corrected = readings.copy()
        corrected[mistake.rows] = mistake.corrected
        before, after = (self._deviations(each, groups) for each in (readings, corrected))
        if not len(groups) or np.median(after) > SUSPICIOUS:
            return 0.0
        evidence = 2.5 * (np.log1p(before**2 / 4) - np.log1p(after**2 / 4)).sum()
        return float(evidence) - FREE_VALUE_PENALTY * (mistake.cause == "counter")

    def _mistakes(self, readings: Floats) -> Iterator[Mistake]:
        is_suspicious = self._deviations(readings) > SUSPICIOUS
        if not is_suspicious.any():
            return
        surplus = self._signs @ readings
        edges = [row for counter, row in self._rows.items() if counter.is_edge]
        sets = [edges]
        for row in np.flatnonzero(self._signs[is_suspicious].any(axis=0)).tolist():
            counter = self._counters[row]
            back = self._rows.get(counter.reverse)
            sets += [[row]] if back is None or back < row else [[row], [row, back]]
            ends = [self._groups[counter.source], self._groups[counter.target]]
            implied = readings[row] + (surplus[ends[0]] - surplus[ends[1]]) / 2
            is_idle = back is not None and readings[row] + readings[back] < self._floor  # `outages` looks into these.
            if self._groups[None] not in ends and implied > 0 and not is_idle:
                yield Mistake("counter", [row], np.array([implied]))
        for rows in filter(None, sets):
            for factor in (*UNIT_FACTORS, *(1 / each for each in UNIT_FACTORS)):
                yield Mistake("unit", rows, readings[rows] / factor, factor)
            if len(rows) > 1:
                backs = [self._rows.get(self._counters[row].reverse, row) for row in rows]
                yield Mistake("swapped", rows, readings[backs])

    def _finding(self, mistake: Mistake) -> Finding:
        counters = tuple(self._counters[row] for row in mistake.rows)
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
            rates = (self._readings[mistake.rows[0]], mistake.corrected[0])
            read, implied = (wording.bandwidth(rate, self._topology.scenario.unit) for rate in rates)
            text = f"{subject} reads {read}, but those around it imply {implied}."
        return Finding(mistake.cause, text, counters, distrusted=True)

    def _against_capacity(self, readings: Floats) -> list[Finding]:
        """The only check that needs no edge counters."""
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
