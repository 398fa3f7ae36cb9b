"""Checks of the user's choices, before any file is read."""

import math
from dataclasses import replace

from fave_core.errors import InputError, errors_about, require, suggestion
from fave_core.formats.preview import DIRECTIONS, KINDS, PATH_NODES, ImportOptions
from fave_core.formats.quantities import (
    RATE_UNITS,
    parse_availability,
    parse_duration,
    parse_number,
    parse_probability,
    rate_unit,
)
from fave_core.model.consistency import ROW_LIMITS
from fave_core.model.scenario import CHOICES

_CHOICES = {
    "traffic": ("gravity",),
    "directions": tuple(DIRECTIONS),
    "path_nodes": tuple(PATH_NODES),
    "decimal": (".", ","),
    **CHOICES,
}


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
