"""Edits. Each takes a scenario and returns a new, valid one, or raises `InputError`."""

import itertools
import math
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from pydantic import ValidationError

from fave_core.errors import InputError, ScenarioError, require, suggestion
from fave_core.model import paths, windows
from fave_core.model.directions import link_directions
from fave_core.model.geography import length_km
from fave_core.model.risks import elements, find_elements
from fave_core.model.rows import ASSUMED_FLAGS, MAX_WINDOW_HOURS, Flow, Link, Proposal, Window, is_lan
from fave_core.model.scenario import Scenario
from fave_core.model.slots import parse_moment, time_zone

NEW_WINDOW = "Planned work"
HOURS_PER_YEAR = 365.25 * 24
FIBRE_MS_PER_KM = 0.005  # Light travels about 200 km in a millisecond in glass.
MIN_DRAIN_METRIC = 65_535  # OSPF's highest. Operators set this or more to keep traffic off a link.


class Dependents(NamedTuple):
    """The names of the rows that are deleted or changed when nodes or links are deleted."""

    links: tuple[str, ...]
    flows: tuple[str, ...]
    risk_groups: tuple[str, ...]


def edit_rows(
    scenario: Scenario,
    table: str,
    *,
    changed: Mapping[str, Any] | None = None,
    added: Iterable[Any] = (),
    deleted: Collection[str] = (),
    pathless: paths.Pathless | None = None,
    leave_windows: bool = False,
) -> Scenario:
    """Replace, add and delete rows of one table at once. `changed` holds new rows by their old names.

    A new name carries over to whatever refers to the row, stored proposals included. A deleted node takes its links
    and flows with it, a deleted link leaves its risk groups, and the flows of a deleted profile stop varying. Stored
    proposals are never deleted.

    Deleting what a flow's path names raises `PathsInUseError`, unless `pathless` is given. Those paths are then
    dropped, and a flow with none left takes the ordinary route ("reroute") or goes too ("delete"). Deleting what a
    maintenance window names raises `WindowsInUseError`, unless it may `leave_windows`; one with nothing left goes too.

    >>> import fave_core as fave
    >>> len(edit_rows(fave.load_scenario("abilene"), "nodes", deleted=["ATLA-M5"]).flows)
    110
    """
    changed = changed or {}
    deleted = set(deleted)
    _require_known(scenario, table, [*changed, *deleted])
    tables: dict[str, Any] = _without_dependents(scenario, table, deleted, pathless)
    _require_paths_kept(scenario, table, changed, tables.get("flows", scenario.flows))
    tables[table] = [
        *(changed.get(row.name, row) for row in getattr(scenario, table) if row.name not in deleted),
        *added,
    ]
    if names := {old: row.name for old, row in changed.items() if row.name != old}:
        current = {name: tables.get(name, getattr(scenario, name)) for name in ("links", "flows", "risk_groups")}
        if table == "nodes":
            tables["links"] = _with_ends(current["links"], names)
            tables["flows"] = _with_ends(current["flows"], names)
            tables["flows"] = paths.with_renamed_steps(tables["flows"], names, {})
            tables["proposals"] = [_proposal_with_ends(proposal, names) for proposal in scenario.proposals]
        elif table == "links":
            tables["risk_groups"] = [
                replace(group, links=tuple(names.get(link, link) for link in group.links))
                for group in current["risk_groups"]
            ]
            tables["flows"] = paths.with_renamed_steps(current["flows"], {}, names)
            tables["proposals"] = [_proposal_with_link_names(proposal, names) for proposal in scenario.proposals]
        elif table == "profiles":
            tables["flows"] = _with_profile_names(current["flows"], names)
        if scenario.deduction and table in ("nodes", "links"):
            tables["deduction"] = scenario.deduction.renamed(*((names, {}) if table == "nodes" else ({}, names)))
    if table == "profiles" and not tables["profiles"]:
        tables |= {"start": None, "slot_minutes": None}
    if table not in windows.KINDS or not scenario.windows:
        return replace(scenario, **tables)
    if not leave_windows and (affected := windows_affected(scenario, table, deleted)):
        raise windows.WindowsInUseError(table, sorted(deleted), affected)
    after = replace(scenario, **tables, windows=())
    new_names: dict[tuple[str, str], str | None] = dict.fromkeys(_gone(scenario, table, deleted))
    new_names |= {(windows.KINDS[table], old): new for old, new in names.items()}
    pairs = zip(scenario.windows, windows.followed(scenario, after, new_names), strict=True)
    return replace(after, windows=tuple(new for old, new in pairs if new.down or not old.down))


def with_new_window(
    scenario: Scenario, down: Sequence[str], start: str | datetime | None, hours: float | None, name: str = NEW_WINDOW
) -> Scenario:
    """It comes last, and its name is numbered if that is taken."""
    if not down or start is None or hours is None:
        raise InputError("A window needs what is down, a start and its hours. Give all three.")
    require_window_hours(hours)
    year = parse_moment(start, time_zone(scenario.time_zone)).year
    require(1000 < year < 9000, f"The window starts in the year {year}. Check its start.")
    find_elements(elements(scenario), down)
    name = unused_name(name, {window.name for window in scenario.windows})
    text = start.isoformat() if isinstance(start, datetime) else start
    return replace(
        scenario, windows=(*scenario.windows, Window(name=name, start=text, hours=float(hours), down=tuple(down)))
    )


def require_window_hours(hours: float) -> None:
    fault = f"The window lasts {hours:g} hours. It must end after it starts"
    require(0 < hours <= MAX_WINDOW_HOURS, f"{fault}, and within {MAX_WINDOW_HOURS:,} hours.")


def with_time_zone(scenario: Scenario, zone: str) -> Scenario:
    """Its windows stay at the moments that they were at."""
    old = time_zone(scenario.time_zone)
    kept = (replace(it, start=parse_moment(it.start, old).astimezone(old).isoformat()) for it in scenario.windows)
    return replace(scenario, time_zone=zone, windows=tuple(kept))


def windows_affected(scenario: Scenario, table: str, deleted: Collection[str]) -> list[str]:
    """The maintenance windows that name these rows, or the links that go with them."""
    return windows.windows_naming(scenario, _gone(scenario, table, deleted))


def _gone(scenario: Scenario, table: str, deleted: Collection[str]) -> set[tuple[str, str]]:
    links = dependents(scenario, table, deleted).links
    return {(windows.KINDS[table], name) for name in deleted} | {("link", name) for name in links}


def rename(scenario: Scenario, table: str, old: str, new: str) -> Scenario:
    require(bool(new.strip()), f"{old!r} needs a name. Type one.")
    taken = new != old and any(row.name == new for row in getattr(scenario, table))
    require(not taken, f"There is already one called {new!r}. Choose another name.")
    return set_fields(scenario, table, {old: {"name": new}})


def set_fields(scenario: Scenario, table: str, values: Mapping[str, Mapping[str, Any]]) -> Scenario:
    """Give each named row its own new values: `{"A": {"x": 1.0, "y": 2.0}}`. One that is given is no longer assumed."""
    _require_known(scenario, table, values)
    changed = {row.name: _replaced(row, values[row.name]) for row in getattr(scenario, table) if row.name in values}
    return edit_rows(scenario, table, changed=changed)


def as_given(values: Mapping[str, Any]) -> dict[str, Any]:
    """New values for a link, with the flags cleared that called those figures assumed."""
    return {flag: False for field, flag in ASSUMED_FLAGS.items() if field in values} | dict(values)


def set_field(
    scenario: Scenario, table: str, field: str, value: object, names: Iterable[str] | None = None
) -> Scenario:
    """Give one value to the named rows, or to all. A link's capacity or metric is set in both directions."""
    chosen = (row.name for row in getattr(scenario, table)) if names is None else names
    values = {field: value}
    if table == "links" and field in ("capacity", "metric"):
        values[f"reverse_{field}"] = None
    return set_fields(scenario, table, dict.fromkeys(chosen, values))


def scale_demands(scenario: Scenario, factor: float, names: Container[str] | None = None) -> Scenario:
    require(math.isfinite(factor) and factor >= 0, f"The factor is {factor:g}. Give a number, 0 or more.")
    flows = (flow for flow in scenario.flows if names is None or flow.name in names)
    return set_fields(scenario, "flows", {flow.name: {"demand": flow.demand * factor} for flow in flows})


def set_metrics_from_capacity(scenario: Scenario, reference: float, names: Container[str] | None = None) -> Scenario:
    """OSPF's rule: the reference bandwidth over the capacity, rounded down, and at least 1."""
    require(0 < reference < math.inf, f"The reference bandwidth is {reference:g}. Give a rate above 0.")

    def metrics(link: Link) -> dict[str, float | None]:
        costs = [max(1.0, round(reference / (way.capacity or math.inf), 9) // 1) for way in link_directions(link)]
        return {"metric": costs[0], "reverse_metric": costs[-1] if costs[-1] != costs[0] else None}

    links = (link for link in scenario.links if names is None or link.name in names)
    return set_fields(scenario, "links", {link.name: metrics(link) for link in links})


def probability_from_repair(mtbf_hours: float, mttr_hours: float) -> float:
    """The share of the time spent down: MTTR / (MTBF + MTTR)."""
    require(0 < mtbf_hours < math.inf, f"The MTBF is {mtbf_hours:g} hours. Give a time above 0.")
    require(0 <= mttr_hours < math.inf, f"The repair time is {mttr_hours:g} hours. Give a time, 0 or more.")
    return mttr_hours / (mtbf_hours + mttr_hours)


def set_probabilities_from_repair(
    scenario: Scenario, table: str, mtbf_hours: float, mttr_hours: float, names: Iterable[str]
) -> Scenario:
    """The repair time is kept too."""
    values = _failure_fields(probability_from_repair(mtbf_hours, mttr_hours), mttr_hours)
    return set_fields(scenario, table, dict.fromkeys(names, values))


def probability_from_cuts(length_km: float, cuts_per_1000_km_year: float, repair_hours: float) -> float:
    """The share of the time that a fibre is down, if it is cut in proportion to its length."""
    cuts_per_year = cuts_per_1000_km_year * length_km / 1000
    return probability_from_repair(HOURS_PER_YEAR / cuts_per_year, repair_hours) if cuts_per_year else 0.0


def set_probabilities_from_length(
    scenario: Scenario, cuts_per_1000_km_year: float, repair_hours: float, names: Container[str] | None = None
) -> Scenario:
    """Fibre cuts in proportion to each link's length, or to the distance between its ends where it has none."""
    nodes = {node.name: node for node in scenario.nodes}
    lengths = {link.name: length_km(link, nodes) for link in scenario.links if names is None or link.name in names}
    fault = "no length. Give each a length, or its nodes coordinates."
    return _set_probabilities_from_cuts(scenario, lengths, cuts_per_1000_km_year, repair_hours, fault)


def set_probabilities_from_delay(
    scenario: Scenario, cuts_per_1000_km_year: float, repair_hours: float, names: Container[str] | None = None
) -> Scenario:
    """Fibre cuts in proportion to the length of fibre that each link's latency implies."""
    links = (link for link in scenario.links if names is None or link.name in names)
    lengths = {link.name: link.latency_ms / FIBRE_MS_PER_KM or None for link in links}
    fault = "no latency. Give each a latency, or use lengths."
    return _set_probabilities_from_cuts(scenario, lengths, cuts_per_1000_km_year, repair_hours, fault)


def _set_probabilities_from_cuts(
    scenario: Scenario, lengths: Mapping[str, float | None], cut_rate: float, repair_hours: float, fault: str
) -> Scenario:
    require(0 <= cut_rate < math.inf, "The number of cuts must be 0 or more.")
    _require_none([name for name, length in lengths.items() if length is None], fault)
    probabilities = {name: probability_from_cuts(km or 0, cut_rate, repair_hours) for name, km in lengths.items()}
    values = {
        name: _failure_fields(probability, repair_hours) | {"probability_assumed": True}
        for name, probability in probabilities.items()
    }
    return set_fields(scenario, "links", values)


def _failure_fields(probability: float, repair_hours: float) -> dict[str, Any]:
    return {"failure_probability": probability, "mttr_hours": repair_hours or None}


def _require_none(links: Sequence[str], fault: str) -> None:
    if links:
        others = f" and {len(links) - 1:,} more have" if len(links) > 1 else " has"
        raise InputError(f"Link {links[0]!r}{others} {fault}")


def capacity_from_metrics(
    reference: float, metric: float, reverse_metric: float | None, *, on_lan: bool
) -> float | None:
    """The inverse of OSPF's rule, or None for a drained link, whose metric says nothing of its speed.

    Of two metrics the lower counts, since raising one steers traffic and does not slow the circuit. A link to a LAN
    has its interface's metric split over its two directions.
    """
    metrics = (metric, reverse_metric or metric)
    cost = sum(metrics) if on_lan else min(metrics)
    return reference / max(cost, 1) if cost < MIN_DRAIN_METRIC else None


def set_capacities_from_metrics(scenario: Scenario, reference: float, names: Container[str] | None = None) -> Scenario:
    require(0 < reference < math.inf, f"The reference bandwidth is {reference:g}. Give a rate above 0.")
    lans = {node.name for node in scenario.nodes if is_lan(node)}
    capacities = {
        link.name: capacity_from_metrics(
            reference, link.metric, link.reverse_metric, on_lan=link.source in lans or link.target in lans
        )
        for link in scenario.links
        if names is None or link.name in names
    }
    fault = "a metric that drains the link, and says nothing of its speed. Filter such links out."
    _require_none([name for name, capacity in capacities.items() if capacity is None], fault)
    values = {
        name: {"capacity": capacity, "reverse_capacity": None, "capacity_assumed": True}
        for name, capacity in capacities.items()
    }
    return set_fields(scenario, "links", values)


def with_unlimited_capacity(scenario: Scenario) -> Scenario:
    links = tuple(replace(link, capacity=None, reverse_capacity=None) for link in scenario.links)
    return replace(scenario, links=links, proposals=())


def without_addresses(link: Link) -> Link:
    """For a new link that is modelled on an existing one. Addresses identify the old circuit in the next dump."""
    return replace(link, source_address=None, target_address=None)


def dependents(scenario: Scenario, table: str, names: Collection[str]) -> Dependents:
    """What else is touched by deleting these rows of `table`."""
    nodes = set(names) if table == "nodes" else set()

    def ending_there(rows: Iterable[Link | Flow]) -> tuple[str, ...]:
        return tuple(row.name for row in rows if row.source in nodes or row.target in nodes) if nodes else ()

    links = ending_there(scenario.links)
    lost = set(names if table == "links" else links)
    groups = tuple(group.name for group in scenario.risk_groups if not lost.isdisjoint(group.links))
    return Dependents(links, ending_there(scenario.flows), groups)


def unused_name(wanted: str, taken: Container[str]) -> str:
    """`wanted`, or else the first free one of 'wanted 2', 'wanted 3' and so on."""
    numbered = (f"{wanted} {number}" for number in itertools.count(2))
    return next(name for name in itertools.chain([wanted], numbered) if name not in taken)


def _require_paths_kept(scenario: Scenario, table: str, changed: Mapping[str, Any], flows: Sequence[Flow]) -> None:
    if changed and table in ("links", "flows"):
        pairs = [(row, changed[row.name]) for row in getattr(scenario, table) if row.name in changed]
        if table == "links":
            problems = paths.moved_link_problems(pairs, [flow for flow in flows if flow.paths])
        else:
            problems = paths.moved_flow_problems(pairs)
        if problems:
            raise ScenarioError(problems, "The edit")


def _without_dependents(
    scenario: Scenario, table: str, deleted: set[str], pathless: paths.Pathless | None
) -> dict[str, Any]:
    if table == "profiles" and deleted:
        return {"flows": _with_profile_names(scenario.flows, dict.fromkeys(deleted))}
    if not deleted or table not in ("nodes", "links"):
        return {}
    affected = dependents(scenario, table, deleted)
    links = deleted if table == "links" else set(affected.links)
    flows = set(affected.flows)
    staying = [flow for flow in scenario.flows if flow.name not in flows]
    return {
        "links": [link for link in scenario.links if link.name not in links],
        "flows": paths.without_paths_through(staying, deleted if table == "nodes" else set(), links, pathless),
        "risk_groups": [
            replace(group, links=tuple(link for link in group.links if link not in links))
            for group in scenario.risk_groups
        ],
    }


def _with_ends(rows: Iterable[Any], names: Mapping[str, str]) -> tuple[Any, ...]:
    return tuple(
        replace(row, source=names.get(row.source, row.source), target=names.get(row.target, row.target))
        if row.source in names or row.target in names
        else row
        for row in rows
    )


def _with_profile_names(flows: Iterable[Flow], names: Mapping[Any, str | None]) -> list[Flow]:
    return [replace(flow, profile=names[flow.profile]) if flow.profile in names else flow for flow in flows]


def _proposal_with_ends(proposal: Proposal, names: Mapping[str, str]) -> Proposal:
    own = {node.name for node in proposal.new_nodes}
    names = {old: new for old, new in names.items() if old not in own}
    link_lists = ("new_links", "upgrades", "upgraded_from")
    renamed: dict[str, Any] = {field: _with_ends(getattr(proposal, field), names) for field in link_lists}
    return replace(proposal, **renamed)


def _proposal_with_link_names(proposal: Proposal, names: Mapping[str, str]) -> Proposal:
    def renamed(links: Iterable[Link]) -> tuple[Link, ...]:
        return tuple(replace(link, name=names.get(link.name, link.name)) for link in links)

    return replace(
        proposal,
        upgrades=renamed(proposal.upgrades),
        upgraded_from=renamed(proposal.upgraded_from),
        same_ducts=tuple((new, names.get(existing, existing)) for new, existing in proposal.same_ducts),
        neighbours=tuple((new, names.get(existing, existing)) for new, existing in proposal.neighbours),
    )


def _replaced(row: Any, values: Mapping[str, Any]) -> Any:
    try:
        return replace(row, **(as_given(values) if isinstance(row, Link) else values))
    except ValidationError as error:
        detail = error.errors()[0]
        field = str(detail["loc"][0]).replace("_", " ")
        if field == "values":
            raise InputError(f"Profile {row.name!r}: {detail['msg'].removeprefix('Value error, ')}") from None
        raise InputError(f"{row.name!r} cannot have the {field} {detail['input']!r}. {detail['msg']}.") from None


def _require_known(scenario: Scenario, table: str, names: Iterable[str]) -> None:
    known = {row.name for row in getattr(scenario, table)}
    for name in names:
        if name not in known:
            raise InputError(f"There is no {name!r} among the {table.replace('_', ' ')}.{suggestion(name, known)}")
