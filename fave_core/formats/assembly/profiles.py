"""Gives the imported flows their profiles: from their own series, from a table of profiles, or by name."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from fave_core.errors import InputError, suggestion
from fave_core.formats.assembly.inputs import Inputs
from fave_core.formats.report import Report
from fave_core.formats.tables.drafting import Draft
from fave_core.formats.tables.profiles import read_profiles
from fave_core.formats.tables.slotting import onto_grid
from fave_core.formats.values.names import Namer
from fave_core.formats.values.quantities import quoted
from fave_core.model.rows import Profile
from fave_core.model.scenario import Scenario, slot_grid
from fave_core.model.series import LARGEST_VALUE, Series
from fave_core.model.shapes import SHAPES, find_profile, profile_names, with_shape
from fave_core.model.slots import SlotGrid, parse_moment, time_zone
from fave_core.runtime.arrays import Floats
from fave_core.text import wording

NO_PROFILE = ("none", "fixed", "flat", "constant")
# More values than this, with all their digits, would make a scenario file too large to open again.
MAX_UNROUNDED_VALUES = 9_000_000
ROUNDED_DECIMALS = 5


def settle_profiles(drafts: Sequence[Draft], inputs: Inputs) -> Scenario:
    """The starting scenario with no flows, but with the slots and profiles that the result will have.

    Each draft's `profile` is set to the name of one of those.
    """
    scenario = replace(inputs.start, flows=())
    for table in inputs.tables_of("profiles"):
        if found := read_profiles(table, scenario, inputs.options, inputs.report):
            grid, profiles = found
            scenario = _without(scenario, {profile.name for profile in profiles})
            scenario = with_profiles(scenario, grid, profiles, inputs.report)
    _find_named_profiles(drafts, scenario, inputs)
    if inputs.report.stopped:
        return scenario

    measured = [draft for draft in drafts if "samples" in draft.values]
    scenario = _without(scenario, _abandoned_profiles(drafts, inputs))
    shapes = SHAPES.keys() & {draft.values.get("profile") for draft in drafts}
    if measured:
        scenario = _with_series(scenario, measured, len(shapes), inputs)
    for shape in sorted(shapes):
        scenario = with_shape(scenario, shape)
    if inputs.start.profiles and not scenario.profiles:
        return replace(scenario, start=None, slot_minutes=None)
    return scenario


def demand_and_profile(rates: Floats, percentile: float) -> tuple[float, Floats]:
    """A flow's demand, and its rates as multiples of that. Where the percentile is 0, the demand is the maximum."""
    demand = float(np.percentile(rates, percentile)) or float(rates.max())
    return demand, _as_multiples(rates, demand)


def with_grid(scenario: Scenario, grid: SlotGrid) -> Scenario:
    """The scenario on these slots. Each of its profiles has there the value that it had at the same moment."""
    old = slot_grid(scenario)
    profiles = scenario.profiles
    if old is not None and old != grid:
        old_slots = [old.slot_at(grid.moment(slot)) for slot in range(grid.count)]
        profiles = tuple(replace(each, values=Series(np.asarray(each.values)[old_slots])) for each in profiles)
    zone = time_zone(scenario.time_zone)
    local = grid.start.astimezone(zone)
    spellings = (scenario.start, local.replace(tzinfo=None).isoformat(), local.isoformat())
    start = next(text for text in spellings if text and parse_moment(text, zone) == grid.start)
    return replace(scenario, profiles=profiles, start=start, slot_minutes=grid.minutes)


def _as_multiples(rates: Floats, demand: float) -> Floats:
    with np.errstate(over="ignore"):
        return np.minimum(rates / (demand or 1), LARGEST_VALUE)


def _without(scenario: Scenario, unwanted: set[str]) -> Scenario:
    return replace(scenario, profiles=tuple(each for each in scenario.profiles if each.name not in unwanted))


def with_profiles(scenario: Scenario, grid: SlotGrid, added: Iterable[Profile], report: Report) -> Scenario:
    moved = with_grid(scenario, grid)
    if moved.profiles != scenario.profiles:
        kept = [quoted(profile.name) for profile in scenario.profiles]
        message = "The new series replaced the scenario's slots. Its profiles were read onto the new ones by time of"
        report.warn(f"{message} week or day, and what falls outside them is lost", *kept)
    return replace(moved, profiles=(*moved.profiles, *added))


def _abandoned_profiles(drafts: Sequence[Draft], inputs: Inputs) -> set[str]:
    """Those that this import takes away from the last of their flows."""
    before = {flow.name: flow.profile for flow in inputs.start.flows}
    after: dict[str, str | None] = dict(before) if inputs.keeps_flows else {}
    for values in (draft.values for draft in drafts):
        kept = before[values["name"]] if values["name"] in inputs.existing["flows"] else None
        after[values["name"]] = None if "samples" in values else values.get("profile", kept)
    return set(filter(None, before.values())) - set(after.values())


def _with_series(scenario: Scenario, drafts: Sequence[Draft], shapes: int, inputs: Inputs) -> Scenario:
    report = inputs.report
    series = [draft.values.pop("samples")._replace(name=draft.values["name"]) for draft in drafts]
    zone = time_zone(scenario.time_zone)
    grid, rates = onto_grid(series, zone, report, other_profiles=len(scenario.profiles) + shapes)
    namer = Namer(taken=profile_names(scenario))
    profiles = []
    for values, samples, row in zip((draft.values for draft in drafts), series, rates, strict=True):
        if not values["demand"] and samples.values.any():
            values["demand"] = float(samples.values.max())
            report.notice("Flows whose percentile is 0 have their maximum as their demand", quoted(values["name"]))
        multiples = _as_multiples(row, values["demand"])
        if rates.size > MAX_UNROUNDED_VALUES:
            multiples = multiples.round(ROUNDED_DECIMALS)
            report.notice(
                f"The profiles were rounded to {ROUNDED_DECIMALS} decimals, so that their file can be opened."
            )
        values["deduced"] = False
        values["profile"] = namer.unique(values["name"])
        profiles.append(Profile(name=values["profile"], values=Series(multiples)))
    report.notice(
        f"{wording.count(len(profiles), 'flow')} kept their series as profiles: {wording.count(grid.count, 'slot')} of "
        f"{grid.minutes:g} min from {grid.moment(0):%a %Y-%m-%d %H:%M}, {zone.key} time."
    )
    return with_profiles(scenario, grid, profiles, report)


def _find_named_profiles(drafts: Sequence[Draft], scenario: Scenario, inputs: Inputs) -> None:
    naming = [draft for draft in drafts if "profile" in draft.values]
    found: dict[str, str | None] = {profile.name: profile.name for profile in scenario.profiles}
    errors: dict[str, InputError] = {}
    for draft in naming:
        typed = draft.values["profile"]
        if typed not in found and typed not in errors and not inputs.report.full:
            try:
                found[typed] = None if typed.lower() in NO_PROFILE else find_profile(scenario, typed)
            except InputError as error:
                errors[typed] = error
    # Lists of services have columns of QoS profiles too, such as Gold.
    is_meant = bool(scenario.profiles or inputs.flows_only or any(found.values()))
    for draft in naming:
        typed = draft.values.pop("profile")
        if typed in found:
            draft.values["profile"] = found[typed]
        elif typed not in errors:
            continue
        elif is_meant or "profile" in draft.table.choice.columns or suggestion(typed, SHAPES):
            inputs.report.problem(f"{draft.place}, profile: {errors.pop(typed)}")
        else:
            message = f"profiles that are none of {', '.join(SHAPES)} were not used, so their flows send all the time"
            inputs.report.warn(f"{draft.table.name}: {message}", quoted(typed))
            del errors[typed]
