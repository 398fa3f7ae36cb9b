"""How well the fitted traffic gives the counters, and how much those could tell."""

from collections.abc import Sequence

import numpy as np

from fave_core.deduction.balance import Balance
from fave_core.deduction.counters import Counter, Topology
from fave_core.deduction.findings import Finding
from fave_core.deduction.measuring import Measured, known_mean
from fave_core.deduction.results import CounterFit
from fave_core.runtime.arrays import Floats
from fave_core.text import wording

# Routing is suspected where the fit misses the counters by this much more than their own imbalance forces it to,
ROUTING_RESIDUAL = 0.01
# or where it puts next to nothing on a link that reads this share of a typical one.
UNROUTED_LOAD = 0.1
# With fewer of the links' or of the edge's counters than this share, the errors are several times larger.
LOW_COVERAGE = 0.5


def residual(measured: Floats, fitted: Floats) -> float:
    return float(np.nansum(np.abs(fitted - measured)) / np.nansum(measured))


def counter_fits(
    measured: Measured, used: Floats, fitted: Floats, findings: Sequence[Finding], topology: Topology
) -> tuple[CounterFit, ...]:
    """Those that the findings name come first, in their order, and then the others, worst first."""
    fitted = np.where(np.isnan(measured.values), np.nan, fitted)
    figures = np.array([known_mean(each, 1) for each in (measured.values, fitted, np.abs(fitted - measured.values))]).T
    named = dict.fromkeys(counter for finding in findings for counter in finding.counters)
    ranks = {counter: rank for rank, counter in enumerate(named)}
    rows = zip(measured.counters, figures.tolist(), np.isnan(known_mean(used, 1)), strict=True)
    return tuple(
        CounterFit(it.source, it.target, read, found, misfit, topology.title(it), it.links, not is_left_out)
        for it, (read, found, misfit), is_left_out in sorted(
            rows, key=lambda row: (ranks.get(row[0], len(ranks)), -row[1][2])
        )
    )


def routing_findings(
    counters: Sequence[Counter], readings: Floats, fitted: Floats, balance: Balance, topology: Topology
) -> list[Finding]:
    """Counters that balance at every node, and still cannot be fitted, were not routed as the scenario says."""
    means = np.nan_to_num(known_mean(readings, 1))
    misfits = np.nan_to_num(known_mean(fitted - readings, 1))
    links = [row for row, counter in enumerate(counters) if not counter.is_edge and not np.isnan(readings[row]).all()]
    if not links:
        return []
    is_unrouted = (misfits < -0.9 * means) & (means > UNROUTED_LOAD * means[links].mean())
    unrouted = [row for row in links if is_unrouted[row]]
    if not unrouted and np.abs(misfits).sum() <= 2 * balance.least_misfit + ROUTING_RESIDUAL * means.sum():
        return []
    row = max(unrouted or links, key=lambda row: abs(misfits[row]))
    read, found = (wording.bandwidth(max(rate, 0), topology.scenario.unit) for rate in means[row] + [0, misfits[row]])
    text = (
        f"The network seems not to route as the scenario does: {topology.title(counters[row])} reads {read}, and "
        f"the fit can give it {found}. Check the metrics, ECMP and tunnels."
    )
    return [Finding("routing", text, (counters[row],))]


def coverage_warnings(counters: Sequence[Counter], readings: Floats, topology: Topology) -> list[str]:
    used = [counter for counter, row in zip(counters, readings, strict=True) if not np.isnan(row).all()]
    edges = sum(counter.is_edge for counter in used)
    ways = sum(len(counter.links) for counter in used)
    all_ways = sum(map(len, topology.between.values()))
    warnings = []
    if edges < LOW_COVERAGE * 2 * len(topology.routers):
        how_many = f"Only {edges:,} of {2 * len(topology.routers):,}" if edges else "No"
        warnings.append(
            f"{how_many} edge counters say what enters and leaves at each router. So a close fit proves little, and "
            "the loads after a failure are less sure."
        )
    if ways < LOW_COVERAGE * all_ways:
        warnings.append(f"Only {ways:,} of the links' {all_ways:,} directions have a counter. Other loads are guesses.")
    return warnings
