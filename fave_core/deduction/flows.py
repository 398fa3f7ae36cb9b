"""Between flows and arrays of rates: the known flows and the prior going in, and the deduced flows coming out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fave_core.deduction.measuring import Measured
from fave_core.errors import errors_about, require
from fave_core.formats.assembly.profiles import ROUNDED_DECIMALS, demand_and_profile, with_profiles
from fave_core.formats.importer import read_flows
from fave_core.formats.options import ImportOptions
from fave_core.formats.readers.sources import open_sources
from fave_core.formats.report import Report
from fave_core.formats.values.names import Namer
from fave_core.model.rows import Flow, Profile
from fave_core.model.scenario import Scenario, slot_grid
from fave_core.model.series import Series
from fave_core.model.shapes import profile_names
from fave_core.model.slots import SlotGrid
from fave_core.runtime.arrays import Floats
from fave_core.text.wording import unit_factor

# A pair that never has this share of the average pair's traffic gets no flow.
NEGLIGIBLE_FLOW = 1e-6


def without_deduced(scenario: Scenario, grid: SlotGrid | None, report: Report) -> Scenario:
    """The known flows alone, on the counters' slots if those are a series."""
    known = tuple(flow for flow in scenario.flows if not flow.deduced)
    abandoned = {flow.profile for flow in scenario.flows} - {flow.profile for flow in known}
    profiles = tuple(profile for profile in scenario.profiles if profile.name not in abandoned)
    is_synthetic = scenario.synthetic_traffic and bool(known)
    base = replace(scenario, flows=known, profiles=profiles, synthetic_traffic=is_synthetic)
    if grid:
        return with_profiles(base, grid, (), report)
    return replace(base, start=None, slot_minutes=None) if abandoned - {None} and not profiles else base


def sent_by_slot(flows: Sequence[Flow], scenario: Scenario, measured: Measured) -> Floats:
    """[flow, slot]. For one reading, a profile has its value of that moment or, if that is unknown, its mean."""
    values = {profile.name: np.asarray(profile.values) for profile in scenario.profiles}
    if measured.grid is None and (grid := slot_grid(scenario)):
        slots = [grid.slot_at(measured.moment)] if measured.moment else slice(None)
        values = {name: each[slots].mean(keepdims=True) for name, each in values.items()}
    sent = np.empty((len(flows), measured.values.shape[1]))
    for row, flow in zip(sent, flows, strict=True):
        row[:] = flow.demand * values.get(flow.profile or "", 1.0)
    return sent


def prior_rates(
    prior: tuple[str, bytes] | Scenario | None, scenario: Scenario, report: Report
) -> dict[tuple[str, str], float]:
    """Each pair's mean traffic, in the scenario's unit."""
    if prior is None:
        return {}
    with errors_about("The prior"):
        if not isinstance(prior, Scenario):
            prior = _read_prior(prior, scenario, report)
    means = {profile.name: float(np.mean(profile.values)) for profile in prior.profiles}
    nodes = {node.name for node in scenario.nodes}
    rates: dict[tuple[str, str], float] = defaultdict(float)
    for flow in prior.flows:
        if flow.source in nodes and flow.target in nodes:
            mean = flow.demand * means.get(flow.profile or "", 1.0)
            rates[flow.source, flow.target] += mean * unit_factor(prior.unit, scenario.unit)
        else:
            report.warn("Flows of the prior whose ends are not in the scenario were left out", flow.name)
    require(any(rates.values()), "The prior has no traffic between the scenario's nodes. Check its names.")
    return rates


def _read_prior(file: tuple[str, bytes], scenario: Scenario, report: Report) -> Scenario:
    if saved := open_sources([file], ImportOptions(), Report())[1]:
        return saved[0]
    network = replace(scenario, flows=(), profiles=())
    flows, notices = read_flows(*file, network, skip_unknown=True)
    for notice in notices:
        report.notice(f"The prior: {notice}")
    return replace(network, flows=tuple(replace(flow, profile=None) for flow in flows))


def deduced_flows(
    pairs: Sequence[tuple[str, str]],
    rates: Floats,
    before: Scenario,
    base: Scenario,
    percentile: float,
    availability_target: float | None,
) -> tuple[list[Flow], list[Profile]]:
    """To be added to `base`. A pair that had a deduced flow `before` keeps its target, unless one is given."""
    targets = {(flow.source, flow.target): flow.availability_target for flow in before.flows if flow.deduced}
    namer = Namer(taken=[*(flow.name for flow in base.flows), *profile_names(base)])
    flows = []
    profiles = []
    for row in np.flatnonzero(rates.max(axis=1) > NEGLIGIBLE_FLOW * rates.mean()).tolist():
        source, target = pairs[row]
        name = namer.unique(f"{source} to {target}")
        fields: dict[str, Any] = {"demand": rates.item(row, 0)}
        if rates.shape[1] > 1:
            demand, values = demand_and_profile(rates[row], percentile)
            fields = {"demand": demand, "profile": name}
            profiles.append(Profile(name=name, values=Series(values.round(ROUNDED_DECIMALS))))
        if (goal := targets.get(pairs[row]) if availability_target is None else availability_target) is not None:
            fields["availability_target"] = goal
        flows.append(Flow(name=name, source=source, target=target, deduced=True, **fields))
    return flows, profiles
