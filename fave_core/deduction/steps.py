"""The steps of a deduction, in order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fave_core.deduction import flows
from fave_core.deduction.balance import Balance
from fave_core.deduction.counters import Topology
from fave_core.deduction.findings import Finding, likeliest_first
from fave_core.deduction.fitting import Fitter
from fave_core.deduction.measuring import Measured, measure, port_parts, table_parts, typical_reading, with_core_routers
from fave_core.deduction.outages import find_outages
from fave_core.deduction.ports import UNUSED, Match, match_ports, to_remember
from fave_core.deduction.quality import counter_fits, coverage_warnings, residual, routing_findings
from fave_core.deduction.results import Deduction, PortUse, Suspect
from fave_core.errors import InputError, require
from fave_core.formats.counters.files import read_counters
from fave_core.formats.counters.rates import OCTETS, heading_unit
from fave_core.formats.counters.tables import Conventions
from fave_core.formats.report import Report
from fave_core.formats.values.times import DateOrder
from fave_core.model.deduction import DeductionRecord
from fave_core.model.scenario import Scenario
from fave_core.model.slots import time_zone
from fave_core.runtime.arrays import Floats
from fave_core.runtime.progress import Monitor
from fave_core.text import wording

File = tuple[str, bytes]
# Counters with 5% of noise leave about 2%, and real ones that are sound a little more.
POOR_RESIDUAL = 0.05
MAX_SUSPECTS_REMEMBERED = 3


class NothingMatched(InputError):
    """No counter is in the network. `ports` says why, so that the matches can be corrected."""

    def __init__(self, unmatched: Sequence[str], ports: tuple[PortUse, ...]) -> None:
        self.ports = ports
        advice = "Check the names of the nodes, or say which link each port faces."
        super().__init__(" ".join([f"None of the counters could be used. {advice}", *unmatched[:3]]))


@dataclass(frozen=True)
class Choices:
    """As `deduce` describes them."""

    prior: File | Scenario | None
    included: bool
    percentile: float
    availability_target: float | None
    unit: str
    date_order: DateOrder | None
    matches: Mapping[tuple[str, str], str | None]


def run_steps(scenario: Scenario, files: Sequence[File], choices: Choices, monitor: Monitor) -> Deduction:
    report = Report()
    topology = Topology(scenario)

    monitor.report("Reading the counters", 0)
    measured, matches, unmatched = _measure(topology, files, choices, report)
    counters = measured.counters
    given = flows.prior_rates(choices.prior, scenario, report)
    base = flows.without_deduced(scenario, measured.grid, report)
    included = base.flows if choices.included else ()
    sent = flows.sent_by_slot(included, base, measured)

    monitor.report("Looking for faulty counters", 0.1)
    readings = measured.values.copy()
    findings = list(measured.findings)
    _leave_out(findings, measured, readings)
    findings += Balance(counters, typical_reading(readings), topology, skip_idle=True).faulty_counters()
    _leave_out(findings, measured, readings)
    require(bool(np.nansum(readings)), " ".join(["No traffic is left to fit.", *(it.text for it in findings[:3])]))
    fitter = Fitter(topology, counters, readings, included, sent, given, monitor.part("Fitting the traffic", 0.2, 0.9))
    down_by_slot, outages = find_outages(fitter, counters, topology)

    rates, fitted = fitter.fit(down_by_slot)
    balance = Balance(counters, typical_reading(readings), topology)
    findings += outages + fitter.excess_of_known_flows()
    findings += routing_findings(counters, readings, fitted, balance, topology) + balance.imbalances()
    findings = likeliest_first(findings)

    monitor.report("Making the flows", 0.9)
    misfit = residual(measured.values, fitted)
    poor = f"The fit is poor: the deduced traffic misses the counters by {wording.percent(misfit)}."
    doubts = [poor] * (misfit > POOR_RESIDUAL) + [finding.text for finding in findings]
    lacking = coverage_warnings(counters, readings, topology)
    earlier = scenario.deduction.ports if scenario.deduction else ()
    record = DeductionRecord(misfit, (*doubts[:MAX_SUSPECTS_REMEMBERED], *lacking), to_remember(matches, earlier))
    found, profiles = flows.deduced_flows(
        fitter.pairs, rates, scenario, base, choices.percentile, choices.availability_target
    )
    if scenario.synthetic_traffic and base.flows:
        report.warn("The scenario's synthetic flows were kept, and add to the load. Delete them if they stood for it.")
    told = report.preview()
    return Deduction(
        scenario=replace(base, flows=(*base.flows, *found), profiles=(*base.profiles, *profiles), deduction=record),
        flows=len(found),
        slots=rates.shape[1],
        residual=misfit,
        counters=counter_fits(measured, readings, fitted, findings, topology),
        suspects=tuple(Suspect(it.cause, it.text, tuple(map(topology.title, it.counters))) for it in findings),
        ports=_port_uses(matches),
        unmatched=tuple(unmatched),
        warnings=(*doubts, *lacking, *told.warnings),
        notices=told.notices[len(told.warnings) :],
    )


def _measure(
    topology: Topology, files: Sequence[File], choices: Choices, report: Report
) -> tuple[Measured, list[Match], list[str]]:
    """The counters, what each port was taken for, and what was not used."""
    scenario = topology.scenario
    bare_unit = heading_unit(f"({choices.unit})")
    is_known = bare_unit != OCTETS and (bare_unit or not choices.unit)
    require(bool(is_known), f"{choices.unit!r} is no unit of rates. Give one such as bit/s, Mbit/s, B/s or %.")
    conventions = Conventions(scenario.unit, bare_unit, time_zone(scenario.time_zone), choices.date_order)
    readings = read_counters(files, conventions, report)
    parts, unmatched = table_parts(readings.counters, topology)
    report.warn_any("Counters that could not be used", [text.rstrip(".") for text in unmatched])
    matches = match_ports(readings.ports.values(), topology, choices.matches)
    strangers = dict.fromkeys(match.port.device for match in matches if match.node is None)
    report.warn_any("Devices that are not in the scenario were left out", list(strangers))
    unsure = dict.fromkeys(str(match.node) for match in matches if match.in_doubt)
    report.warn_any("Match each link to its port, so that the edge of these routers can be counted", list(unsure))
    parts += port_parts(matches, topology)
    unmatched += [f"{it.port.device} {it.port.name}: {it.reason}." for it in matches if it.role == UNUSED]
    if not parts:
        raise NothingMatched(unmatched, _port_uses(matches))
    return with_core_routers(measure(parts, topology, report), matches, topology, report), matches, unmatched


def _leave_out(findings: Sequence[Finding], measured: Measured, readings: Floats) -> None:
    distrusted = {counter for finding in findings if finding.distrusted for counter in finding.counters}
    readings[[counter in distrusted for counter in measured.counters]] = np.nan


def _port_uses(matches: Sequence[Match]) -> tuple[PortUse, ...]:
    """Those in doubt come first."""
    return tuple(
        PortUse(it.port.device, it.port.name, it.node, it.role or UNUSED, it.links, it.reason, it.port.description)
        for it in sorted(matches, key=lambda match: not match.in_doubt)
    )
