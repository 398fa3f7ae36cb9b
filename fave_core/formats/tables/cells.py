"""Reads a table's cells as numbers, under the table's decimal mark and units."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from itertools import islice
from typing import Any

from fave_core.errors import InputError, require
from fave_core.formats.options import ImportOptions
from fave_core.formats.preview import Question
from fave_core.formats.readers.grid import Line, StoredNumber
from fave_core.formats.report import Report
from fave_core.formats.tables.table import Table
from fave_core.formats.values import money, quantities
from fave_core.formats.values.columns import BRACKETED, CURRENCY, REVERSE_FIELDS, parse_heading, path_fields
from fave_core.formats.values.deal_terms import DEAL_HEADINGS
from fave_core.formats.values.quantities import (
    SHARES,
    AmbiguousNumber,
    has_unit,
    is_byte_rate,
    possible_marks,
    quoted,
    rate_unit,
)
from fave_core.formats.values.words import is_blank, is_unknown, yes_or_no
from fave_core.model.rows import ASSUMED_FLAGS, IDENTIFIER_FIELDS, LARGEST
from fave_core.text import wording

Parse = Callable[..., Any]
ABSENT: Any = object()  # since None is the capacity of an unlimited link
SHARE_FIELDS = (
    "failure_probability",
    "availability",
    "availability_target",
    "max_loss",
    "remaining_share",
    "latitude",
    "longitude",
)
RATE_FIELDS = ("capacity", "demand")
TEXT_FIELDS = (
    "name",
    "source",
    "target",
    "unit",
    "length_unit",
    "links",
    "risk_groups",
    "circuit",
    "time",
    "status",
    "site",
    "profile",
    *IDENTIFIER_FIELDS,
    *DEAL_HEADINGS,
)
FLAG_FIELDS = ("duplex", "one_way", "transit", "no_transit", "fallback", "deduced", *ASSUMED_FLAGS.values())
# The unit of a bare number where the heading states none.
DEFAULT_UNITS = {
    "mtbf": "h",
    "mttr": "h",
    "latency_ms": "ms",
    "max_latency_ms": "ms",
    "round_trip": "ms",
    "max_round_trip": "ms",
    "length_km": "km",
}
BUNDLE_NOTICE = "bundles were read as their sum. For members that fail separately, give each a row"
SIGNAL_NOTICE = "SDH, SONET and PDH signals were read at their line rate, and OTN signals at their client's rate"
# If this many numbers do not show which mark is the decimal one, the rest are unlikely to.
DECIMAL_MARK_SAMPLE_CELLS = 2_000
# A rate with no unit that is this many times below one with a unit has probably lost its prefix.
MISSING_PREFIX_RATIO = 1000
_VOLUMES = ("KB", "MB", "GB", "TB", "PB")
_BOTH_WAYS = (
    "duplex",
    "full",
    "full duplex",
    "full-duplex",
    "both",
    "both ways",
    "bidirectional",
    "bi-directional",
    "bidir",
    "bi",
    "two-way",
    "two way",
)
_ONE_WAY = ("simplex", "unidirectional", "uni-directional", "uni", "one-way", "one way", "oneway")
_DIRECTION_REMEDY = "Write yes or no, or two-way or one-way. If the column holds something else, unmap it as duplex."
_THREE_DIGITS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,]|[eE][+-]?\d)")
_ZERO = re.compile(r"0+([.,]0*)?(e[+-]?0+)? ?[a-z/]*", re.IGNORECASE)
_PLAIN = re.compile(r"[0-9]{1,15}(\.[0-9]{0,20})?")


_SCALE = re.compile(r"[x×*] ?\d|\d ?[x×]|\de-?\d|10 ?\^|000|\d ?[kmgt](b|e|\b)|thousand|million", re.IGNORECASE)
_PER = re.compile(r"\bper (?!s|dir)", re.IGNORECASE)
_PERIOD = r"(h|hour|d|day|week|mo|month|a|y|yr|year|annum|monat|jahr|mois|an|mes|año)\b"
_PER_PERIOD = re.compile(rf"\bper {_PERIOD}", re.IGNORECASE)
# Volumes, packets, channels, shares, and units in other languages.
_NO_BIT_RATE = re.compile(
    rf"\w\w ?/ ?({_PERIOD}|(s|sec|seg|sn)\b)|бит|比特"
    r"|pps\b|packet|erlang|channels|lambdas|wavelengths|slots|\b[kmgt]\.?i?b(it|ps|s?\b)|\b[kmg]o\b|^%$",
    re.IGNORECASE,
)
_OTHER_TIME = re.compile(r"(micro|mikro|nano|milli)-?s|\b[mun]?se[ckg]|\bmicros?\b", re.IGNORECASE)
_OTHER_LENGTH = re.compile(r"\b(meilen?|millas|miglia|kft|fuß|pieds|pies|metre|meter)\b", re.IGNORECASE)
_SCALED_TITLE = re.compile(
    rf"[x×*] ?10+\b(?! ?[gm])|'000|\bin (thousands|millions)|\b[kmgtp]b ?(/|per) ?{_PERIOD}|\b[km]?pps\b", re.IGNORECASE
)
_DOWNTIME = re.compile(rf"\b(s|secs?|seconds|mins?|minutes|h|hrs?|hours|days|fit)\b|\w\w ?/ ?{_PERIOD}", re.IGNORECASE)


class CellReader:
    """Bad cells are reported and come back as `ABSENT`, so that all are listed at once."""

    def __init__(self, table: Table, rows: Sequence[Line], unit: str, options: ImportOptions, report: Report) -> None:
        self._table = table
        self._rows = rows
        self._unit = unit
        self._options = options
        self._report = report
        self._marks_reported: set[str] = set()

    def texts(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for _, cells in self._rows]

    def values(self, field: str) -> list[Any]:
        table = self._table
        column = self._table.columns[field]
        field = REVERSE_FIELDS.get(field, field)
        # A reverse column has the forward column's unit, unless its own heading states one.
        unit_column = column if parse_heading(table.headings[column]).unit else table.columns.get(field, column)
        if field in ("capacity", "metric") and _is_all_zero(self.texts(column)):
            heading = quoted(table.labels()[column])
            self._report.warn(f"{table.name}: {heading} is 0 throughout, and was taken as not given.")
            return [ABSENT] * len(self._rows)
        if field in RATE_FIELDS:
            parse_rate = quantities.parse_capacity if field == "capacity" else quantities.parse_bandwidth
            return self.rates(column, parse_rate, unit_column)
        if field == "revenue":
            return self._revenues(column)
        self._check_scale(column, field)
        texts = self.texts(column)
        unit = parse_heading(table.headings[unit_column]).unit
        if field == "length_km" and not unit:
            texts = self._with_units(texts, "length_unit")
        if field in DEFAULT_UNITS and not unit and _any_without_unit(texts):
            heading = quoted(table.headings[column])
            self._report.notice(f"{table.name}: {heading} states no unit, and was read in {DEFAULT_UNITS[field]}.")
        parse = _PARSERS[field]
        if field in SHARE_FIELDS or field in FLAG_FIELDS:
            return self._parsed(column, texts, lambda text, decimal: parse(text, unit), False)
        return self._parsed(column, texts, lambda text, decimal: parse(text, unit, decimal))

    def rates(
        self, column: int, parse: Parse = quantities.parse_bandwidth, unit_column: int | None = None
    ) -> list[Any]:
        table = self._table
        texts = self.texts(column)
        bare = table.stated_unit(column if unit_column is None else unit_column)
        if not table.choice.unit and "source" in table.columns:
            self._check_scale(column, "rate")
        if not table.choice.unit:
            self._warn_of_volumes(column)
        if not bare:
            texts = self._with_units(texts, "unit")
        if not bare and _any_without_unit(texts):
            if bare := self._title_unit:
                self._report.notice(f"{table.name}: rates were read in {bare}, as its title says.")
            elif not (bare := self._options.unit):
                self._report.notice(f"{table.name}: rates that state no unit were read in {self._unit or 'none'}.")
                if (noted := self._noted_unit) and noted != self._unit:
                    message = f"its name or a note says {noted}, but its rates were read in {self._unit or 'none'}"
                    self._report.warn(f"{table.name}: {message}. If that is wrong, put the unit in the heading.")
        convert = partial(parse, unit=self._unit, bare_unit=bare or "")
        is_direct = parse is quantities.parse_bandwidth and bare in (None, self._unit)

        def rate(text: str, decimal: str | None) -> Any:
            # Fast path for the plain numbers that fill a long time series.
            if is_direct and decimal == "." and _PLAIN.fullmatch(text):
                return float(text)
            value = convert(text, decimal=decimal)
            require((value or 0) <= LARGEST, f"{quoted(text)} is too large. Check it and its unit.")
            if quantities.split_bundle(text)[0] > 1:
                self._report.notice(f"{table.name}: {BUNDLE_NOTICE}", quoted(text))
            if quantities.is_transport_signal(text):
                case = f"{quoted(text)} as {wording.bandwidth(value, self._unit, 7)}"
                self._report.notice(f"{table.name}: {SIGNAL_NOTICE}", case)
            return value

        rates = self._parsed(column, texts, rate)
        if not bare:
            self._check_bare_rates(texts, rates)
        return rates

    def numbers(self, column: int) -> list[Any]:
        def number(text: str, decimal: str | None) -> float:
            is_plain = decimal == "." and _PLAIN.fullmatch(text)
            return float(text) if is_plain else quantities.parse_number(text, decimal=decimal)

        return self._parsed(column, self.texts(column), number)

    def _with_units(self, texts: list[str], field: str) -> list[str]:
        """Where the table has a column of units, as `field`, each bare number gets its row's."""
        if field not in self._table.columns:
            return texts
        units = self.texts(self._table.columns[field])
        return [_with_unit(text, unit.strip()) for text, unit in zip(texts, units, strict=True)]

    def _revenues(self, column: int) -> list[Any]:
        table = self._table
        texts = self.texts(column)
        if len(currencies := set(map(money.currency_of, set(texts))) - {None}) > 1:
            message = "revenues in several currencies are added up as they stand. Convert them to one"
            self._report.warn(f"{table.name}: {message}", *sorted(map(str, currencies)))
        heading = table.headings[column]
        if (factor := money.parse_revenue("1", heading=heading)) != 1:
            self._report.notice(f"{table.name}: {quoted(heading)} was multiplied by {factor:.6g}, for money a month.")
        # A sign in front would hide that 1.200 can be read in two ways.
        figures = [type(text)(money.without_currency(text)) for text in texts]
        return self._parsed(
            column, figures, lambda text, mark: money.parse_revenue(text, heading=heading, decimal=mark)
        )

    def _check_scale(self, column: int, field: str) -> None:
        heading = self._table.headings[column]
        remark = unread_scale(heading, field)
        if remark and remark != self._unit and _any_without_unit(self.texts(column)):
            message = f"{quoted(remark)} in the heading {quoted(heading)} is not a known unit"
            self._report.problem(f"{self._table.name}: {message}. Give the values in a plain unit, and name that one.")

    def _warn_of_volumes(self, column: int) -> None:
        table = self._table
        heading = table.headings[column]
        if table.kind != "links" and (unit := parse_heading(heading).unit) in _VOLUMES and unit != self._unit:
            taken = f"{quoted(heading)} was read in {quantities.rate_unit(unit)}"
            self._report.warn(f"{table.name}: {taken}. If it is a volume in bytes, give the busy hour's rate instead.")
        for title in (cell for _, cells in table.titles for cell in cells if scales_rates(cell)):
            message = f"the rates were not scaled as the title {quoted(title)} may mean. Check their unit."
            self._report.warn(f"{table.name}: {message}")

    def _check_bare_rates(self, texts: Sequence[str], rates: Sequence[Any]) -> None:
        """Beside 100G, a bare 10 is more likely 10G than 10M."""
        numbers = [at for at, rate in enumerate(rates) if isinstance(rate, float) and rate > 0]
        stated = {at for at in numbers if not texts[at][-1].isdigit() and has_unit(texts[at])}
        largest = max((at for at in numbers if at not in stated), key=rates.__getitem__, default=None)
        if largest is not None and any(rates[largest] * MISSING_PREFIX_RATIO <= rates[at] for at in stated):
            message = f"{quoted(texts[largest])} has no unit, beside rates such as {quoted(texts[min(stated)])}"
            self._report.problem(
                f"{self._table.place(self._rows[largest][0])}: {message}. Write its unit, or give one."
            )

    @cached_property
    def _title_unit(self) -> str | None:
        return self._table.title_unit()

    @cached_property
    def _noted_unit(self) -> str | None:
        return self._table.noted_unit()

    def _parsed(self, column: int, texts: Sequence[str], parse: Parse, may_be_grouped: bool = True) -> list[Any]:
        mark = self._decimal_mark(texts) if may_be_grouped else "."
        known: dict[str, Any] = {}
        values = []
        for (line, _), text in zip(self._rows, texts, strict=True):
            exact = type(text) is StoredNumber
            value = ABSENT if exact else known.get(text, ABSENT)
            if value is ABSENT and not is_blank(text) and not self._report.full:
                try:
                    if not exact and mark is None and _is_ambiguous(text):
                        raise AmbiguousNumber
                    value = parse(text, "." if exact else mark)
                    if not exact:
                        known[text] = value
                except AmbiguousNumber:
                    self._ask_for_mark(line, text)
                except InputError as error:
                    self._report.problem(f"{self._table.place(line)}, {self._table.labels()[column]}: {error}")
            elif value is ABSENT and text and is_unknown(text):
                message = f"{self._table.name}: values that are not known yet were read as empty cells"
                self._report.warn(message, f"{self._table.grid.line_word} {line} {quoted(text)}")
            values.append(value)
        return values

    def _ask_for_mark(self, line: int, text: str) -> None:
        message = (
            f"{self._table.place(line)}: in {quoted(text)}, the mark may be a decimal mark or a thousands separator."
        )
        self._report.ask(Question("decimal", f"{message} Say which is the decimal mark.", self._table.name))

    def _decimal_mark(self, texts: Sequence[str]) -> str | None:
        """Inferred from the column's other numbers, then from the table's. None if they are silent or disagree."""
        grid = self._table.grid
        if grid.kind or self._options.decimal:
            return "." if grid.kind else self._options.decimal
        doubtful = next(filter(_is_ambiguous, _typed(texts)), None)
        if doubtful is None:
            return "."  # Every cell reads the same under either.
        marks = _marks_shown(texts) or self._table_marks or ({"."} if grid.delimiter == "," else set())
        if len(marks) != 1:
            return None
        mark = next(iter(marks))
        grouped = next((text for text in _typed(texts) if mark not in text and _is_ambiguous(text)), None)
        if (grouped or mark == ",") and mark not in self._marks_reported:
            self._marks_reported.add(mark)
            taken = f"the decimal mark was taken to be a {'point' if mark == '.' else 'comma'}"
            self._report.notice(f"{self._table.name}: {taken}, which matters in {quoted(grouped or doubtful)}.")
        return mark

    @cached_property
    def _table_marks(self) -> set[str]:
        columns = self._table.columns
        if "source" not in columns and self._table.kind in ("matrix", "series", "profiles"):
            return _marks_shown(cell for _, cells in self._rows for cell in cells[1:])
        marks: set[str] = set()
        for field, column in columns.items():
            if field in SHARE_FIELDS:  # These are never in the thousands.
                marks |= {
                    mark for text in _typed(self.texts(column)) for mark in ".," if mark in text and text[-1] != "."
                }
            elif field not in (*TEXT_FIELDS, *path_fields(columns)):
                marks |= _marks_shown(self.texts(column))
        return marks


def _typed(texts: Iterable[str]) -> Iterable[str]:
    return (text for text in texts if ("," in text or "." in text) and type(text) is not StoredNumber)


def _is_ambiguous(text: str) -> bool:
    return bool(_THREE_DIGITS.search(text)) and possible_marks(text) == ".,"


def _marks_shown(texts: Iterable[str]) -> set[str]:
    shown = map(possible_marks, islice(_typed(texts), DECIMAL_MARK_SAMPLE_CELLS))
    return {marks for marks in shown if len(marks) == 1}


def _is_all_zero(texts: Iterable[str]) -> bool:
    """Programs that have no value for a field often write 0 in every row."""
    given = [text for text in set(texts) if not is_blank(text)]
    return bool(given) and all(_ZERO.fullmatch(text.strip()) for text in given)


def _any_without_unit(texts: Iterable[str]) -> bool:
    return any(not has_unit(text) for text in texts)


def _with_unit(text: str, unit: str) -> str:
    return type(text)(f"{text} {unit}") if unit and not has_unit(text) else text


def _share_unit(unit: str) -> str:
    return unit if unit.lower() in quantities.SHARES else ""


def _share_below_one(text: str, unit: str) -> float:
    return quantities.parse_share_below_one(text, bare_unit=_share_unit(unit))


def _flag(text: str, also_true: Sequence[str], also_false: Sequence[str], remedy: str = "Write yes or no.") -> bool:
    word = text.strip().lower()
    answer = yes_or_no(word)
    require(answer is not None or word in (*also_true, *also_false), f"{quoted(text)} is not understood. {remedy}")
    return bool(answer) or word in also_true


def _metric(text: str, _: str, decimal: str | None) -> float:
    metric = quantities.parse_number(text, decimal=decimal)
    require(metric > 0, f"{quoted(text)} is not a metric. Give a number above 0.")
    return metric


def _price(text: str, _: str, decimal: str | None) -> float:
    price = quantities.parse_number(CURRENCY.sub("", text), decimal=decimal)
    require(price >= 0, f"{quoted(text)} is below 0. Give a price, 0 or more.")
    return price


def _priority(text: str, _: str, decimal: str | None) -> int:
    number = quantities.parse_number(text, decimal=decimal)
    require(number.is_integer() and abs(number) <= 10**9, f"{quoted(text)} is not a priority. Give a whole number.")
    return int(number)


def _duration(wanted: str) -> Parse:
    return lambda text, unit, decimal: quantities.parse_duration(text, wanted, bare_unit=unit, decimal=decimal)


# Each takes the text and the heading's unit, and then the decimal mark if its numbers can be in the thousands.
_PARSERS: dict[str, Parse] = {
    "failure_probability": lambda text, unit: quantities.parse_probability(text, bare_unit=_share_unit(unit)),
    "availability": lambda text, unit: quantities.parse_unavailability(text, bare_unit=_share_unit(unit)),
    "availability_target": lambda text, unit: quantities.parse_availability(text, bare_unit=_share_unit(unit)),
    "latitude": lambda text, _: quantities.parse_degrees(text, 90),
    "longitude": lambda text, _: quantities.parse_degrees(text, 180),
    "duplex": lambda text, _: _flag(text, _BOTH_WAYS, _ONE_WAY, _DIRECTION_REMEDY),
    "one_way": lambda text, _: _flag(text, _ONE_WAY, _BOTH_WAYS),
    "transit": lambda text, _: _flag(text, ("transit",), ("no transit", "overload", "overloaded")),
    "no_transit": lambda text, _: _flag(text, ("overload", "overloaded", "set"), ("clear",)),
    **dict.fromkeys(ASSUMED_FLAGS.values(), lambda text, _: _flag(text, ("assumed",), ("given",))),
    "deduced": lambda text, _: _flag(text, ("deduced",), ("measured", "known")),
    "fallback": lambda text, _: _flag(text, ("igp", "dynamic", "reroute"), ("pinned", "strict")),
    **dict.fromkeys(("max_loss", "remaining_share"), _share_below_one),
    "metric": _metric,
    "cost": _price,
    "priority": _priority,
    "length_km": lambda text, unit, decimal: quantities.parse_length(text, bare_unit=unit, decimal=decimal),
    **dict.fromkeys(("mtbf", "mttr"), _duration("h")),
    **dict.fromkeys(("latency_ms", "max_latency_ms", "round_trip", "max_round_trip"), _duration("ms")),
    **dict.fromkeys(("x", "y"), lambda text, _, decimal: quantities.parse_number(text, decimal=decimal)),
}


def scales_rates(title: str) -> bool:
    """As in 'Traffic (x1000 Mbps)' or 'TB per month'."""
    return bool(_SCALED_TITLE.search(title))


def unread_scale(heading: str, field: str) -> str | None:
    """A remark in brackets that is no unit of the field. The field of any rate is 'rate'.

    >>> unread_scale("Traffic (TB/month)", "rate"), unread_scale("SLA (per month)", "availability")
    ('TB/month', None)
    """
    unit = parse_heading(heading).unit

    def is_unread(remark: str) -> bool:
        if "availability" in field:  # A share of the time is the same for any period.
            remark = _PER_PERIOD.sub("", remark)
        if _SCALE.search(remark) or _PER.search(remark):
            return True
        if field == "rate":
            return not rate_unit(unit) and not is_byte_rate(unit) and bool(_NO_BIT_RATE.search(remark))
        if field == "failure_probability":
            return bool(_DOWNTIME.search(remark)) and unit.lower() not in SHARES
        if field in ("mtbf", "mttr"):
            return bool(remark.strip()) and not unit
        return not unit and bool((_OTHER_LENGTH if field == "length_km" else _OTHER_TIME).search(remark))

    return next(filter(is_unread, BRACKETED.findall(heading[:200])), None)
