"""Checks of the user's choices, before any file is read."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from fave_core.errors import InputError, errors_about, require, suggestion
from fave_core.formats.values.columns import KINDS, Kind
from fave_core.formats.values.paths import PATH_NODES, PathNodes
from fave_core.formats.values.quantities import (
    RATE_UNITS,
    parse_availability,
    parse_duration,
    parse_number,
    parse_probability,
    rate_unit,
)
from fave_core.model.consistency import ROW_LIMITS
from fave_core.model.scenario import CHOICES, ParallelLinks, Routing, Scenario

Directions = Literal["duplex", "paired", "one-way"]
DIRECTIONS: dict[Directions, str] = {
    "duplex": "Each row is a duplex link",
    "paired": "Two rows that mirror each other are one duplex link",
    "one-way": "Each row is a one-way link",
}
EVERY_TABLE = "*"  # in place of a table's name, for a choice that holds for all
ALL_AREAS = "all"  # in place of an OSPF area, to read them all as one
DEFAULT_PERCENTILE = 99.0
DEFAULT_PEAK_UTILIZATION = 0.5


_CHOICES = {
    "traffic": ("gravity",),
    "directions": tuple(DIRECTIONS),
    "path_nodes": tuple(PATH_NODES),
    "decimal": (".", ","),
    **CHOICES,
}


@dataclass(frozen=True, kw_only=True)
class TableChoice:
    """Corrections to one table. `columns` gives a field its heading, or None for no column; other fields are guessed.

    `unit` is that of the table's rates that state none, whatever its headings say.
    """

    kind: Kind | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    unit: str | None = None


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """The user's choices. `capacity`, `failure_probability`, `availability_target` and `traffic` fill only gaps."""

    tables: Mapping[str, TableChoice] = field(default_factory=dict)  # by `TablePreview.name`
    base: Scenario | None = None  # a scenario to add to; a row with the name of one of its rows updates that row
    replace_flows: bool = False  # drop the flows of `base`, or of a scenario file, for those imported
    name: str | None = None
    unit: str | None = None  # of rates that state none, and of a new scenario; Mbit/s by default
    capacity: float | str | None = None  # in the scenario's unit, or as typed: "10G", "unlimited"
    failure_probability: float | str | None = None  # of links and risk groups
    availability_target: float | str | None = None
    percentile: float = DEFAULT_PERCENTILE  # of a time series, from 0 to 100
    traffic: Literal["gravity"] | None = None
    flow_count: int | None = None  # of generated flows; every connected pair by default
    peak_utilization: float = DEFAULT_PEAK_UTILIZATION  # of the busiest link under generated traffic
    rng_seed: int = 1
    directions: Directions | None = None  # for links that do not say whether they are duplex
    mirror_flows: bool = False  # give each flow that has no reverse an equal one
    path_nodes: PathNodes | None = None  # what nodes listed hop by hop in a path mean
    fallback: bool | None = None  # for flows that have paths, and do not say whether they fall back
    live_only: bool = False  # leave out the rows whose status is ceased, planned or the like
    routing: Routing | None = None
    parallel_links: ParallelLinks | None = None
    decimal: Literal[".", ","] | None = None  # decides numbers such as 2,500
    encoding: str | None = None  # of text that is not Unicode, such as "cp1250"
    instance: str | None = None  # which IS-IS instance, OSPF process or VRF of a dump
    level: int | None = None  # of IS-IS
    area: str | int | None = None  # of OSPF, or `ALL_AREAS`
    allow_missing: bool = False
    remove_vanished: bool | Collection[str] = False  # all, or these, of the links of `base` that a dump lacks
    cut_rate: float | str | None = None  # fibre cuts a year for each 1,000 km, for links with no failure probability
    repair_hours: float | str | None = None  # to repair a cut
    reference_bandwidth: float | str | None = None  # for links with no capacity, which get this over their metric


def check_options(options: ImportOptions) -> ImportOptions:
    """The options with units in their standard spelling and probabilities as floats."""
    for option, choices in _CHOICES.items():
        _require_choice(option.replace("_", " "), getattr(options, option), choices)
    require(options.fallback in (None, True, False), f"The fallback is {options.fallback!r}. Give True or False.")
    for choice in options.tables.values():
        _require_choice("kind of table", choice.kind, tuple(KINDS))
    require(0 <= options.percentile <= 100, f"The percentile is {options.percentile:g}. Give one from 0 to 100.")
    peak, flows, limit = options.peak_utilization, options.flow_count, ROW_LIMITS["flows"]
    require(0 < peak < math.inf, f"The peak utilization is {peak:g}. Give a share above 0, such as 0.5.")
    require(flows is None or 1 <= flows <= limit, f"The flow count is {flows}. Give 1 to the limit of {limit:,}.")
    require(flows is None or bool(options.traffic), "A flow count is for generated traffic. Ask for gravity traffic.")
    require(options.rng_seed >= 0, f"The generator seed is {options.rng_seed}. Give a whole number, 0 or more.")
    try:
        b"    ".decode(options.encoding or "utf-8", "ignore")
    except (LookupError, ValueError):
        raise InputError(f"There is no encoding {options.encoding!r}. Give one such as cp1250 or cp1252.") from None
    shares: dict[str, float] = {}
    for option, parse in (("failure_probability", parse_probability), ("availability_target", parse_availability)):
        if (value := getattr(options, option)) is not None:
            with errors_about(f"The default {option.replace('_', ' ')}"):
                shares[option] = parse(str(value))
    require(str(options.level) in ("None", "1", "2"), f"The IS-IS level is {options.level}. Give 1 or 2.")
    cut_rate, repair_hours = _cuts(options)
    return replace(
        options,
        cut_rate=cut_rate,
        repair_hours=repair_hours,
        unit=_standard_unit(options.unit),
        tables={name: replace(choice, unit=_standard_unit(choice.unit)) for name, choice in options.tables.items()},
        failure_probability=shares.get("failure_probability"),
        availability_target=shares.get("availability_target"),
    )


def _cuts(options: ImportOptions) -> tuple[float | None, float | None]:
    if options.cut_rate is None and options.repair_hours is None:
        return None, None
    are_both_given = options.cut_rate is not None and options.repair_hours is not None
    require(are_both_given, "Failure probabilities from length need a cut rate and a repair time. Give both.")
    with errors_about("The cut rate"):
        cut_rate = parse_number(str(options.cut_rate))
        require(cut_rate > 0, f"{cut_rate:g} is not above 0. Give the cuts a year for each 1,000 km, such as 2.")
    with errors_about("The repair time"):
        repair_hours = parse_duration(str(options.repair_hours), "h")
        require(repair_hours > 0, "it is 0. Give a time such as 12 h.")
    return cut_rate, repair_hours


def _require_choice(what: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        listed = ", ".join(map(repr, choices))
        raise InputError(f"The {what} {value!r} is unknown.{suggestion(str(value), choices)} Use one of: {listed}.")


def _standard_unit(unit: str | None) -> str | None:
    standard = rate_unit(unit) if unit else None
    require(not unit or bool(standard), f"The unit {unit!r} is unknown. Use one of: {', '.join(RATE_UNITS)}.")
    return standard
