"""From readings and matched ports to one series for each counter, all on one grid of slots."""

import collections
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from fave_core.deduction.counters import Counter, Topology, far_end
from fave_core.deduction.findings import UNIT_FACTORS, Finding
from fave_core.deduction.ports import EDGE, Match, NodeFinder
from fave_core.errors import require, suggestion
from fave_core.formats.counters.rates import OCTETS_REMEDY
from fave_core.formats.counters.readings import Ends, Rates
from fave_core.formats.report import Report
from fave_core.formats.tables.slotting import Samples, filled, onto_grid
from fave_core.model.bundles import bundles
from fave_core.model.consistency import MAX_SUGGESTIONS
from fave_core.model.slots import SlotGrid, time_zone
from fave_core.runtime.arrays import Floats
from fave_core.text import wording

# Two readings of one counter are averaged, unless one is this many times the other.
MAX_DISAGREEMENT = 1.5
# Below this share of a typical counter, a difference is only the routers' own chatter.
NEGLIGIBLE = 0.02
# What enters a core router leaves it, within this share.
CORE_IMBALANCE = 0.05
TABLE = "the table"


@dataclass
class Measured:
    counters: list[Counter]
    values: Floats  # [counter, slot]; NaN where a reading is missing
    grid: SlotGrid | None  # None for one reading
    moment: datetime | None  # of that one reading, if it is known
    findings: list[Finding] = field(default_factory=list)


class Part(NamedTuple):
    """A row, a column, or one direction of a port. A witness's parts add up; two witnesses count the same traffic."""

    name: str
    witness: str
    counter: Counter
    rates: Rates
    capacity: float  # that its percentages are of


def table_parts(counters: dict[Ends, Rates], topology: Topology) -> tuple[list[Part], list[str]]:
    """The parts, and for each row or column that is not used, why."""
    nodes = NodeFinder(topology)
    parts = []
    unmatched: list[str] = []
    for ends, rates in counters.items():
        name = f"{ends.source}>{ends.target}" + f" ({ends.link})" * bool(ends.link)
        source, target = (nodes.find(end) if end else None for end in ends[:2])
        links = topology.between.get((source or "", target or ""), ())
        named = tuple(link for link in links if link.casefold() == ends.link.casefold())
        counter = Counter(source, target, named or links)
        if unknown := [text for text, node in ((ends.source, source), (ends.target, target)) if text and not node]:
            hint = suggestion(unknown[0], topology.routers) if len(unmatched) < MAX_SUGGESTIONS else ""
            unmatched.append(f"{name}: there is no node {unknown[0]!r}.{hint}")
        elif not counter.is_edge and not links:
            unmatched.append(f"{name}: no link runs from {source} to {target}.")
        elif not rates.values:
            unmatched.append(f"{name}: it has no reading.")
        else:
            # Rows under circuit names that the scenario does not know add up to all that is between the two nodes.
            witness = f"{TABLE}, by circuit" if ends.link else TABLE
            parts.append(Part(name, witness, counter, rates, topology.capacity(counter)))
    return parts, unmatched


def port_parts(matches: Sequence[Match], topology: Topology) -> list[Part]:
    parts = []
    ports_sharing = collections.Counter((match.node, match.links) for match in matches)
    for match in matches:
        node = match.node or ""
        if match.role == "link":
            outward = topology.counter(node, far_end(topology.links[match.links[0]], node), match.links)
            counters = (topology.counter(str(outward.target), node, match.links), outward)
        elif match.role == EDGE:
            counters = (Counter(None, node), Counter(node, None))
        else:
            continue
        port = match.port
        for counter, rates, way in zip(counters, (port.inbound, port.outbound), ("in", "out"), strict=True):
            if rates.values and (counter.links or counter.is_edge):
                capacity = port.speed or topology.capacity(counter) / ports_sharing[node, match.links]
                parts.append(Part(f"{port.device} {port.name} {way}", node, counter, rates, capacity))
    return parts


def measure(parts: Sequence[Part], topology: Topology, report: Report) -> Measured:
    rows, grid, moment = _on_one_grid(parts, topology, report)
    _refuse_totals(parts, rows)
    by_ends = defaultdict(list)
    for part, row in zip(parts, rows, strict=True):
        is_known = not part.rates.is_share or part.capacity < np.inf
        require(
            is_known,
            f"{part.name} is in percent, but has no capacity to be a percentage of. Give its speed, or a rate.",
        )
        by_ends[part.counter[:2]].append((part, row * part.capacity if part.rates.is_share else row))

    witnessed: dict[Counter, dict[str, Floats]] = {}
    for (source, target), readings in by_ends.items():
        for links in _overlapping([part.counter.links for part, _ in readings]):
            own = defaultdict(list)
            for part, row in readings:
                if links >= set(part.counter.links):
                    own[part.witness].append((part.counter.links, row))
            whole = {who: each for who, each in own.items() if links == set().union(*(it for it, _ in each))}
            if whole:
                totals = {who: np.sum([row for _, row in each], axis=0) for who, each in whole.items()}
                witnessed[Counter(source, target, tuple(sorted(links)))] = totals
            else:
                report.warn("Links whose two ends' ports overlap in different ways have no counter", *sorted(links))

    series = {counter: known_mean(np.array(list(each.values())), axis=0) for counter, each in witnessed.items()}
    findings = _disagreements(witnessed, topology)
    _sum_bundles(series, topology, {counter for finding in findings for counter in finding.counters})
    counters = [counter for counter in series if not np.isnan(series[counter]).all()]
    counters.sort(key=lambda it: (it.is_edge, it.source or "", it.target or "", it.links))
    return Measured(counters, np.array([series[counter] for counter in counters]), grid, moment, findings)


def with_core_routers(measured: Measured, matches: Sequence[Match], topology: Topology, report: Report) -> Measured:
    """In a list that has other routers' edges, one that has only its links and passes their traffic on has no edge."""
    if not any(match.role == EDGE for match in matches):
        return measured
    matched = {(match.node, link) for match in matches if match.role == "link" for link in match.links}
    others = {match.node for match in matches if match.in_doubt}
    others |= {counter.source or counter.target for counter in measured.counters if counter.is_edge}
    entering: dict[str | None, float] = defaultdict(float)
    leaving: dict[str | None, float] = defaultdict(float)
    for counter, mean in zip(measured.counters, typical_reading(measured.values), strict=True):
        entering[counter.target] += mean
        leaving[counter.source] += mean
    core = [
        node
        for node in topology.routers
        if node not in others
        and all((node, link.name) in matched for link in topology.links_at[node])
        and len({far_end(link, node) for link in topology.links_at[node]}) > 1
        and abs(entering[node] - leaving[node]) <= CORE_IMBALANCE * entering[node]
    ]
    report.notice_any("Routers whose only ports are their links were taken to have no traffic of their own", core)
    edges = [Counter(*ends) for node in core for ends in ((None, node), (node, None))]
    values = np.vstack([measured.values, np.zeros((len(edges), measured.values.shape[1]))])
    return replace(measured, counters=[*measured.counters, *edges], values=values)


def typical_reading(values: Floats) -> Floats:
    """Each counter's mean. One that was read only at night is scaled up to the whole period, as the others rise."""
    is_known = ~np.isnan(values)
    totals = np.nansum(values, axis=1)
    expected = known_mean(values, axis=1)
    usual = np.nan_to_num(expected) @ is_known
    level = np.divide(np.nansum(values, axis=0), usual, out=np.ones(len(usual)), where=usual > 0)
    exposure = is_known @ level / (level.mean() or 1)
    return np.divide(totals, exposure, out=expected, where=exposure > 0)


def known_mean(values: Floats, axis: int) -> Floats:
    """Of what is known; NaN, with no warning, where nothing is."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(values, axis) / (~np.isnan(values)).sum(axis))


def _on_one_grid(
    parts: Sequence[Part], topology: Topology, report: Report
) -> tuple[Floats, SlotGrid | None, datetime | None]:
    moments = [len(set(part.rates.seconds)) for part in parts]
    repeats = [len(part.rates.values) / max(count, 1) for part, count in zip(parts, moments, strict=True)]
    # Parallel links with no names have a row each. Grids average what falls together.
    is_parallel = [
        it.witness == TABLE and count == len(it.counter.links) for it, count in zip(parts, repeats, strict=True)
    ]
    factors = np.where(is_parallel, repeats, 1.0)[:, None]
    if max(moments) <= 1:
        repeated = [part.name for part, count in zip(parts, repeats / factors[:, 0], strict=True) if count > 1]
        report.warn_any("Counters that were read more than once, with no times to tell apart, were averaged", repeated)
        seconds = [second for part in parts for second in part.rates.seconds]
        moment = datetime.fromtimestamp(float(np.median(seconds)), UTC) if seconds else None
        return np.array([[np.mean(part.rates.values)] for part in parts]) * factors, None, moment

    for part in parts:
        is_timed = len(part.rates.seconds) == len(part.rates.values)
        require(is_timed, f"{part.name} has a reading with no time, among series. Give each a time, or leave it out.")
    series = [Samples(part.name, np.array(part.rates.seconds), np.array(part.rates.values)) for part in parts]
    scenario = topology.scenario
    # Each pair of routers will have a profile, and they share the limit on values.
    kept = {flow.profile for flow in scenario.flows if not flow.deduced}
    others = max(len(topology.routers) * (len(topology.routers) - 1) - len(series), 0) + len(kept)
    grid, rows = onto_grid(series, time_zone(scenario.time_zone), report, other_profiles=others, fill=False)

    # The other counters of a slot say more about a gap than another day does, unless most are missing too.
    is_missing = np.isnan(rows)
    is_sparse = is_missing.mean(axis=0) > 0.5
    if is_sparse.any():
        for row in rows:
            if not np.isnan(row).all():
                row[is_sparse] = filled(row, grid.minutes * 60)[is_sparse]
        slots = f"{is_sparse.sum():,} of {wording.count(grid.count, 'slot')}"
        report.warn(f"Most counters are missing in {slots}. Those were filled in from nearby times or other days.")
    gapped = [part.name for part, gaps in zip(parts, is_missing[:, ~is_sparse], strict=True) if gaps.any()]
    report.notice_any("Where a counter has a gap, the fit rests on the others. Counters with gaps", gapped)
    return rows * factors, grid, None


def _refuse_totals(parts: Sequence[Part], rows: Floats) -> None:
    steps = np.diff(rows, axis=1)
    changes = (np.nan_to_num(steps) != 0).sum()
    capacities = np.array([np.inf if part.rates.is_share else part.capacity for part in parts])
    is_impossible = (rows[:, -1] > capacities).sum() > np.isfinite(capacities).sum() / 2
    is_rising = (steps > 0).sum() > 0.95 * changes and changes > steps.size / 2  # A few may wrap, or be cleared.
    fault = "The counters only rise, and pass the links' capacities, so they seem to be raw octet counters."
    require(not (is_impossible and is_rising), f"{fault} {OCTETS_REMEDY}")


def _overlapping(groups: Iterable[tuple[str, ...]]) -> list[set[str]]:
    """The groups, with those that share a link made one."""
    merged: list[set[str]] = []
    for group in map(set, groups):
        touched = [each for each in merged if each & group or each == group]
        merged = [*(each for each in merged if each not in touched), group.union(*touched)]
    return merged


def _disagreements(witnessed: dict[Counter, dict[str, Floats]], topology: Topology) -> list[Finding]:
    means = {it: {who: float(known_mean(row, 0)) for who, row in rows.items()} for it, rows in witnessed.items()}
    floor = NEGLIGIBLE * np.nanmedian([mean for each in means.values() for mean in each.values()])

    def differ(*readings: float, ratio: float = MAX_DISAGREEMENT) -> bool:
        return bool(max(readings) > ratio * min(readings) + floor)

    disputed = [counter for counter, each in means.items() if differ(*each.values())]
    findings = []
    for counter in disputed:
        back = means.get(counter.reverse, {})
        if counter.reverse in disputed[: disputed.index(counter)]:
            continue
        (low, least), *_, (high, most) = sorted(means[counter].items(), key=lambda item: item[1])
        shown = [wording.bandwidth(rate, topology.scenario.unit) for rate in (most, least)]
        text = f"For {topology.title(counter)}, {high} counts {shown[0]} and {low} {shown[1]}."
        counters = tuple(each for each in (counter, counter.reverse) if each in disputed)
        if (
            low in back
            and high in back
            and not (differ(most, back[low], ratio=1.1) or differ(least, back[high], ratio=1.1))
        ):
            findings.append(Finding("swapped", f"{text} In and out seem to be swapped at one end.", counters, True))
        elif least and any(not differ(most, least * factor, ratio=1.1) for factor in UNIT_FACTORS):
            findings.append(Finding("unit", f"{text} One of them seems to be in the wrong unit.", counters, True))
        else:
            findings.append(Finding("counter", f"{text} Check that the right ports are matched.", counters, True))
    return findings


def _sum_bundles(series: dict[Counter, Floats], topology: Topology, disputed: set[Counter]) -> None:
    """Real bundles do not split their load evenly, so only the sum of the members is fitted."""
    for bundle in bundles(topology.scenario):
        names = sorted(topology.scenario.links[member.link].name for member in bundle.members)
        members = [Counter(bundle.source, bundle.target, (name,)) for name in names]
        if len(members) > 1 and all(member in series and member not in disputed for member in members):
            total = np.sum([series.pop(member) for member in members], axis=0)
            series[Counter(bundle.source, bundle.target, tuple(names))] = total
