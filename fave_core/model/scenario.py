"""The scenario: a network, its flows and its risks."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from typing import Any, Literal, get_args

from pydantic import TypeAdapter

from fave_core.errors import InputError, Problem, ScenarioError, suggestion
from fave_core.model.consistency import consistency_problems, limit_problems
from fave_core.model.deduction import DeductionRecord
from fave_core.model.numbers import plain_number
from fave_core.model.proposals import Terms, with_current_neighbours, with_current_upgrades
from fave_core.model.rows import ROW_TYPES, Flow, Link, Node, Profile, Proposal, RiskGroup, Window
from fave_core.model.slots import SlotGrid, parse_moment, time_zone
from fave_core.model.windows import followed, window_problems

Routing = Literal["shortest-path", "ecmp", "max-flow"]
ParallelLinks = Literal["bundle", "separate"]
CHOICES = {"routing": get_args(Routing), "parallel_links": get_args(ParallelLinks)}
TEXT_SETTINGS = ("name", "description", "unit")
SETTINGS = (*TEXT_SETTINGS, *CHOICES, "synthetic_traffic")
# With their defaults. They are written only where they differ from those.
TIME_SETTINGS: dict[str, Any] = {"start": None, "slot_minutes": None, "time_zone": "UTC"}
# From a hundredth of a second to a leap year.
MIN_SLOT_MINUTES, MAX_SLOT_MINUTES = 1 / 6000, 366 * 24 * 60
TABLE_ADAPTERS: dict[str, TypeAdapter[Any]] = {
    table: TypeAdapter(tuple[row_type, ...])  # type: ignore[valid-type]
    for table, row_type in ROW_TYPES.items()
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Scenario:
    """A network, its flows and its risks.

    A scenario never changes and is always valid. `dataclasses.replace` gives an edited copy.

    Parameters
    ----------
    name, description : str, optional
        Shown on pages and in reports.
    unit : str, default "Mbit/s"
        Of capacities and demands.
    routing : {"shortest-path", "ecmp", "max-flow"}, default "shortest-path"
        One least-metric path; an equal split over all least-metric next hops; or each flow alone, by its maximum flow.
    parallel_links : {"bundle", "separate"}, default "bundle"
        Whether links with the same ends and metric are one next hop or several.
    synthetic_traffic : bool, default False
        Whether the flows were generated. Pages and reports say so.
    nodes, links, flows, risk_groups, proposals, profiles, windows : iterable, optional
        Of `Node`, `Link`, `Flow`, `RiskGroup`, `Proposal`, `Profile` and `Window`. Names are unique within each.
    start : str, optional
        When the profiles' first slot begins, in ISO 8601. Profiles require it.
    slot_minutes : float, optional
        The length of a slot. Profiles require it.
    time_zone : str, default "UTC"
        An IANA name: the local clock, on which a time with no offset is read.
    proposal_terms : Terms, optional
        The terms for new links that the dashboard starts with. `plan` takes its own.
    deduction : DeductionRecord, optional
        What `deduce` remembers: how well the counters were fitted, and which port faces which link.

    Raises
    ------
    ScenarioError
        With every problem found.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.Scenario(
    ...     name="Norway",
    ...     nodes=[fave.Node(name="Oslo"), fave.Node(name="Bergen")],
    ...     links=[fave.Link(name="W-1", source="Oslo", target="Bergen", capacity=10_000, failure_probability=1e-4)],
    ...     flows=[fave.Flow(name="Bank", source="Oslo", target="Bergen", demand=500)],
    ... )
    <Scenario 'Norway': 2 nodes, 1 links, 1 flows>
    """

    name: str = ""
    description: str = ""
    unit: str = "Mbit/s"
    routing: Routing = "shortest-path"
    parallel_links: ParallelLinks = "bundle"
    synthetic_traffic: bool = False
    nodes: tuple[Node, ...] = ()
    links: tuple[Link, ...] = ()
    flows: tuple[Flow, ...] = ()
    risk_groups: tuple[RiskGroup, ...] = ()
    proposals: tuple[Proposal, ...] = ()
    profiles: tuple[Profile, ...] = ()
    windows: tuple[Window, ...] = ()
    start: str | None = None
    slot_minutes: float | None = None
    time_zone: str = "UTC"
    proposal_terms: Terms | None = None
    deduction: DeductionRecord | None = None

    def __post_init__(self) -> None:
        tables = {table: tuple(getattr(self, table)) for table in ROW_TYPES}
        for table, rows in tables.items():
            if not set(map(type, rows)) <= {ROW_TYPES[table]}:
                raise TypeError(f"{table} must hold {ROW_TYPES[table].__name__} objects")
            object.__setattr__(self, table, rows)
        object.__setattr__(self, "slot_minutes", plain_number(self.slot_minutes))
        problems = setting_problems(vars(self)) + (limit_problems(tables) or consistency_problems(tables))
        if problems or (self.windows and (problems := list(window_problems(self)))):
            raise ScenarioError(problems)
        if self.windows:  # A name that two things share gets its kind, so that no new probability changes its meaning.
            object.__setattr__(self, "windows", followed(self, self))
        if not isinstance(self.proposal_terms, Terms | None):
            raise TypeError("proposal_terms must be a Terms object")
        if not isinstance(self.deduction, DeductionRecord | None):
            raise TypeError("deduction must be a DeductionRecord object")
        if self.proposals:
            links = {link.name: link for link in self.links}
            current = (with_current_neighbours(with_current_upgrades(each, links), links) for each in self.proposals)
            object.__setattr__(self, "proposals", tuple(current))

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.nodes)} nodes, {len(self.links)} links, {len(self.flows)} flows>"

    @cached_property
    def fingerprint(self) -> str:
        """A hash, equal for scenarios with equal answers. Titles, drawings, proposals and windows are left out."""
        places = [(node.latitude, node.longitude) for node in self.nodes]
        return hashlib.sha256(repr((self.availability_fingerprint, places)).encode()).hexdigest()

    @cached_property
    def availability_fingerprint(self) -> str:
        """As `fingerprint`, but without the coordinates: they set lengths and prices, and no flow's availability."""
        digest = hashlib.sha256(repr((self.unit, self.routing, self.parallel_links)).encode())
        nodes = [(node.name, node.failure_probability, node.transit, node.mttr_hours) for node in self.nodes]
        digest.update(repr(nodes).encode())
        for table in ("links", "flows", "risk_groups"):
            digest.update(TABLE_ADAPTERS[table].dump_json(getattr(self, table)))
        if self.profiles:
            series = [(profile.name, profile.values.digest) for profile in self.profiles]
            digest.update(repr((series, slot_grid(self))).encode())
        return digest.hexdigest()


def slot_grid(scenario: Scenario) -> SlotGrid | None:
    """Give the times of the slots; None where it has no profile."""
    if not scenario.profiles or scenario.start is None or scenario.slot_minutes is None:
        return None
    zone = time_zone(scenario.time_zone)
    slots = len(scenario.profiles[0].values)
    return SlotGrid(parse_moment(scenario.start, zone), float(scenario.slot_minutes), slots, zone)


def traffic_varies(scenario: Scenario) -> bool:
    """Say whether any answer depends on the slot. `max-flow` routing ignores profiles."""
    return bool(scenario.profiles) and flows_compete(scenario) and any(flow.profile for flow in scenario.flows)


def flows_compete(scenario: Scenario) -> bool:
    """Say no for `max-flow` routing, which judges each flow alone: no loads, paths, transit flags or profiles."""
    return scenario.routing != "max-flow"


def with_fixed_traffic(scenario: Scenario) -> Scenario:
    """Hold every flow at its demand, as `--fixed-traffic` does.

    Parameters
    ----------
    scenario : Scenario
        It is not changed.

    Returns
    -------
    Scenario
        With no profiles.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.with_fixed_traffic(fave.load_scenario("abilene-week")).profiles
    ()
    """
    if not scenario.profiles:
        return scenario
    flows = tuple(replace(flow, profile=None) if flow.profile else flow for flow in scenario.flows)
    return replace(scenario, flows=flows, profiles=(), start=None, slot_minutes=None)


def setting_problems(settings: dict[str, Any]) -> list[Problem]:
    problems = [
        Problem("must be text. Put it in double quotes.", field=key)
        for key in TEXT_SETTINGS
        if not _is_text(settings.get(key, ""))
    ]
    for key, choices in CHOICES.items():
        value = settings.get(key, choices[0])
        if value not in choices:
            hint = suggestion(str(value), choices)
            problems.append(Problem(f"{value!r} is unknown.{hint} Use one of: {', '.join(choices)}.", field=key))
    if not isinstance(settings.get("synthetic_traffic", False), bool):
        problems.append(Problem("must be true or false.", field="synthetic_traffic"))
    return problems + _time_problems(settings)


def _time_problems(settings: dict[str, Any]) -> list[Problem]:
    start, minutes, zone = ((TIME_SETTINGS | settings)[key] for key in TIME_SETTINGS)
    profiles = settings.get("profiles")
    problems = [
        Problem(f"is missing, and profiles need it. Give {what}.", field=key)
        for key, what in (("start", "the time of the first slot"), ("slot_minutes", "the length of a slot, such as 5"))
        if profiles and settings.get(key) is None
    ]

    def check(key: str, parse: Callable[[], object]) -> None:
        try:
            parse()
        except InputError as error:
            problems.append(Problem(str(error), field=key))
        except OverflowError:
            problems.append(Problem("takes the series past the year 9999. Check it and the start.", field=key))

    check("time_zone", lambda: time_zone(zone))
    if start is not None:
        check("start", lambda: parse_moment(start if isinstance(start, str) else repr(start), time_zone("UTC")))
    if minutes is not None and not (type(minutes) in (int, float) and MIN_SLOT_MINUTES <= minutes <= MAX_SLOT_MINUTES):
        message = f"{minutes!r} is not allowed. Give the minutes of one slot: above 0, and at most a year."
        problems.append(Problem(message, field="slot_minutes"))
    if not problems and isinstance(profiles, tuple) and profiles and isinstance(profiles[0], Profile):
        length = minutes * len(profiles[0].values)
        check("slot_minutes", lambda: parse_moment(start, time_zone(zone)) + timedelta(days=1, minutes=length))
    return problems


def _is_text(value: object) -> bool:
    # JSON can spell half a surrogate pair, which could never be saved again.
    return isinstance(value, str) and not any("\ud800" <= letter <= "\udfff" for letter in value)


def flow_indices(scenario: Scenario, names: Iterable[str] | None) -> list[int]:
    """Find the index of each named flow, once; with no names, of every flow."""
    if names is None:
        return list(range(len(scenario.flows)))
    index = {flow.name: number for number, flow in enumerate(scenario.flows)}
    wanted = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    for name in wanted:
        if name not in index:
            raise InputError(f"There is no flow {name!r}.{suggestion(name, index) or ' Give the name of a flow.'}")
    return [index[name] for name in wanted]
