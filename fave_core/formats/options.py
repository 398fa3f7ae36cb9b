"""The options of an import. Each is declared once, here, for `import_scenario`, `fave import` and the page."""

# ruff: noqa: RUF009 - `_option` makes dataclass fields

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from types import MappingProxyType
from typing import Any, Literal

from fave_core.errors import InputError, errors_about, require, suggestion
from fave_core.formats.values.columns import KINDS, Kind
from fave_core.formats.values.paths import PATH_NODES, PathNodes
from fave_core.formats.values.quantities import (
    parse_availability,
    parse_duration,
    parse_number,
    parse_probability,
    rate_unit,
)
from fave_core.formats.values.times import DATE_ORDERS, DateOrder
from fave_core.model.consistency import ROW_LIMITS
from fave_core.model.rules import BIT_RATES
from fave_core.model.scenario import CHOICES, ParallelLinks, Routing, Scenario
from fave_core.model.slots import time_zone

Directions = Literal["duplex", "paired", "one-way"]
DIRECTIONS: dict[Directions, str] = {
    "duplex": "Each row is a duplex link",
    "paired": "Two rows that mirror each other are one duplex link",
    "one-way": "Each row is a one-way link",
}
EVERY_TABLE = "*"  # in place of a table's name, for a choice that holds for all
ALL_AREAS = "all"  # in place of an OSPF area, to read them all as one
_EMPTY: Mapping[str, Any] = MappingProxyType({})
DEFAULT_PERCENTILE = 99.0
DEFAULT_PEAK_UTILIZATION = 0.5


@dataclass(frozen=True, kw_only=True)
class TableChoice:
    """Corrections to one table. `columns` gives a field its heading, or None for no column; other fields are guessed.

    `unit` is that of the table's rates that state none, whatever its headings say.
    """

    kind: Kind | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    unit: str | None = None


@dataclass(frozen=True, kw_only=True)
class Option:
    """How an option is put to people."""

    help: str
    metavar: str = ""  # what the command's flag takes; a switch takes nothing
    parse: type | None = str  # the type of the flag's value, or None where the command has no such flag
    flag: str = ""  # where it is not the option's name
    label: str = ""  # on the page
    example: str = ""
    choices: Mapping[Any, str] = field(default_factory=dict)  # each with its label
    answer: str = ""  # for an error message, where the files leave the option open


def _option(default: Any, help: str, metavar: str = "", **more: Any) -> Any:
    metavar = metavar or "|".join(map(str, more.get("choices", ())))
    metadata = {"option": Option(help=help, metavar=metavar, **more)}
    return field(default_factory=lambda: default, metadata=metadata)


def _switch(help: str, label: str = "", **more: Any) -> Any:
    return _option(False, help, label=label, parse=bool, **more)


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """The user's choices. Numbers may be given as they are typed, such as "10G" or "0.1%"."""

    capacity: float | str | None = _option(
        None,
        "For links that have none: a rate in the scenario's unit, or one such as 10G, or unlimited.",
        "C",
        label="Link capacity",
        example="e.g. 100G",
        answer="The option is --capacity, as in --capacity 10G, or --column capacity=HEADING. "
        "Where metrics follow bandwidth, --reference-bandwidth derives capacities from them.",
    )
    failure_probability: float | str | None = _option(
        None,
        "For links and risk groups that have none.",
        "P",
        label="Failure probability",
        example="e.g. 0.001",
        answer="The option is --failure-probability, as in --failure-probability 0.001, "
        "or --column failure_probability=HEADING. For links with a length or delay, --cut-rate with --repair-time.",
    )
    availability_target: float | str | None = _option(
        None,
        "For flows that have none: 99.9% by default; best effort is 0.",
        "T",
        label="Availability target",
        example="99.9%",
    )
    cut_rate: float | str | None = _option(
        None,
        "Fibre cuts a year for each 1,000 km. It gives links that have no failure probability one, by length or delay.",
        "N",
        label="Yearly cuts per 1,000 km",
        example="e.g. 2",
    )
    repair_hours: float | str | None = _option(
        None,
        "The time to repair a cut. It goes with the cut rate, and is kept as those links' MTTR.",
        "HOURS",
        flag="--repair-time",
        label="Time to repair a cut",
        example="e.g. 12 h",
    )
    reference_bandwidth: float | str | None = _option(
        None,
        "Links with no capacity get this rate over their metric.",
        "C",
        label="Reference bandwidth",
        example="e.g. 400G",
    )

    traffic: Literal["gravity"] | None = _option(None, "Generate flows where there are none.", choices={"gravity": ""})
    flow_count: int | None = _option(
        None, "Flows to generate; by default one for every connected pair.", "N", parse=int, label="Number of flows"
    )
    peak_utilization: float = _option(
        DEFAULT_PEAK_UTILIZATION, "The busiest link's load under generated traffic, as a share.", "U"
    )
    rng_seed: int = _option(1, "The generator seed of generated traffic.", "N", parse=int)

    base: Scenario | None = _option(None, "A scenario to add to. Rows with its rows' names update them.", parse=None)
    replace_flows: bool = _switch("Drop the flows of the scenario that is added to, for those imported.")
    name: str | None = _option(None, "The scenario's name.", "TEXT")
    routing: Routing | None = _option(None, "Overrides the files' routing.", choices=dict.fromkeys(CHOICES["routing"]))
    parallel_links: ParallelLinks | None = _option(
        None, "Overrides how parallel links carry traffic.", choices=dict.fromkeys(CHOICES["parallel_links"])
    )

    tables: Mapping[str, TableChoice] = _option(
        _EMPTY, "Corrections to a table's kind, columns and unit, by the name of its file or sheet.", parse=None
    )
    unit: str | None = _option(
        None,
        "Of rates that state none, and of a new scenario; Mbit/s by default.",
        "RATE",
        label="Unit of rates that state none",
    )
    decimal: Literal[".", ","] | None = _option(
        None,
        "The decimal mark, where a number such as 2,500 could be read either way.",
        "point|comma",
        label="Decimal mark",
        choices={".": "Point: 2,500 is 2500", ",": "Comma: 2,500 is 2.5"},
        answer="The option is --decimal point or --decimal comma.",
    )
    encoding: str | None = _option(
        None, "Of text that is not Unicode, such as cp1250.", "CODE_PAGE", label="Code page, if names look garbled"
    )
    percentile: float = _option(
        DEFAULT_PERCENTILE,
        "From 0 to 100. A time series is reduced to it.",
        "Q",
        parse=float,
        label="Percentile of a time series",
    )
    varying: bool = _switch(
        "Keep each flow's time series as its profile, since flows peak apart. Its demand stays the percentile.",
        "Keep the series, so that traffic varies",
    )
    time_zone: str | None = _option(
        None,
        "Of times that have no offset, such as Europe/Oslo. By default the scenario's, which is UTC in a new one.",
        "ZONE",
        label="Time zone of the series",
        example="e.g. Europe/Oslo",
    )
    date_order: DateOrder | None = _option(
        None,
        "Where a date such as 02/03/2026 could be read either way.",
        label="In dates, which comes first?",
        choices=DATE_ORDERS,
        answer="The option is --date-order day-first or --date-order month-first.",
    )
    directions: Directions | None = _option(
        None,
        "What a row of links is. With paired, two rows that mirror each other are one duplex link.",
        label="Direction of links",
        choices=DIRECTIONS,
        answer="The option is --directions paired, one-way or duplex.",
    )
    mirror_flows: bool = _switch("Give each flow that has no return flow an equal one.", "Mirror the flows")
    live_only: bool = _switch("Leave out ceased flows, and links whose status is not live.", "Live rows only")
    path_nodes: PathNodes | None = _option(
        None,
        "What nodes listed hop by hop in a path mean: the links between them, or waypoints on a route that heals.",
        label="Nodes listed hop by hop in a path mean",
        choices=PATH_NODES,
        answer="The option is --path-nodes links or --path-nodes waypoints.",
    )
    fallback: bool | None = _option(
        None,
        "Whether flows take the ordinary route when none of their paths is usable, where no Fallback column says.",
        parse=bool,
        flag="--fallback/--no-fallback",
        label="When none of their paths is usable, do flows fall back?",
        choices={True: "They take the ordinary route", False: "They are down"},
        answer="The option is --fallback or --no-fallback. Or add a column headed Fallback.",
    )
    rename: Mapping[str, str | None] = _option(
        _EMPTY, "The node or link that each unknown name means, or None to skip the rows that have it.", parse=None
    )
    skip_unknown: bool = _switch(
        "Skip the flows and the members of risk groups that name an unknown node or link, with a warning.",
        "Skip the rows with any other unknown name",
    )

    instance: str | None = _option(None, "The IS-IS instance, OSPF process or VRF of a dump that has several.", "NAME")
    level: int | None = _option(None, "The IS-IS level of a dump; 2 by default.", "1|2", parse=int)
    area: str | int | None = _option(None, "The OSPF area of a dump; 0 by default. With all, they are one.", "ID|all")
    allow_missing: bool = _switch(
        "Read a dump that seems cut off because it lacks neighbours that its routers list. Their links are left out.",
        "The dump is whole: allow missing neighbours",
        answer="The option is --allow-missing.",
    )
    remove_vanished: bool | Collection[str] = _switch(
        "Remove the scenario's links that a new dump lacks, although they may only be down."
    )


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(ImportOptions)}


def check_options(options: ImportOptions) -> ImportOptions:
    """The options with units in their standard spelling and probabilities as floats."""
    require(options.fallback in (None, True, False), f"The fallback is {options.fallback!r}. Give True or False.")
    for name, declared in OPTIONS.items():
        if declared.choices:
            _require_choice(name.replace("_", " "), getattr(options, name), tuple(declared.choices))
    for choice in options.tables.values():
        _require_choice("kind of table", choice.kind, tuple(KINDS))
    require(0 <= options.percentile <= 100, f"The percentile is {options.percentile:g}. Give one from 0 to 100.")
    if options.time_zone is not None:
        time_zone(options.time_zone)
    peak = options.peak_utilization
    flows = options.flow_count
    limit = ROW_LIMITS["flows"]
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
    require(not unit or bool(standard), f"The unit {unit!r} is unknown. Use one of: {', '.join(BIT_RATES)}.")
    return standard
