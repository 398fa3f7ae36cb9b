"""Numbers as people type them: '3e-7', '99,95 %', '2.5 Gbps', '1 200 km'.

Each parser takes text and gives a float, or raises `InputError` with a sentence that quotes the text. `decimal` is
the decimal mark, where it is known. Without it a point is one, and only '2,500' is refused as ambiguous. Scaling is
done in decimal, so that 99.9% is exactly the float 0.999.
"""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal

from fave_core.errors import InputError, require
from fave_core.formats.values.named_rates import ethernet_mbps, transport_mbps
from fave_core.model.rules import BIT_RATES

DEFAULT_UNIT = "Mbit/s"
UNLIMITED = frozenset({"unlimited", "inf", "infinite", "infinity", "∞"})
MAX_NUMBER_LENGTH = 120  # Longer text is not a number, and would only slow the patterns down.
# A figure with no percent sign is a percentage from here up. Nobody sells an availability below 50%.
MIN_BARE_PERCENTAGE = 50


_TECHNOLOGY = re.compile(r"\b(pos|sdh|sonet|atm|ethernet|dwdm|wave(length)?|link|circuit)\b", re.IGNORECASE)
# A slash separates two names for one rate, as in OC192/STM64, unless it is that of Gbit/s.
_ALTERNATIVE = re.compile(r"/(?!s\b|sec\b)", re.IGNORECASE)
# E1 and T3 are rates, but more often they number the edges or the trunks.
_NUMBERING = re.compile(r"[et][- ]?\d", re.IGNORECASE)


def _sizes(spellings: Mapping[str, str]) -> dict[str, Decimal]:
    return {word: Decimal(size) for words, size in spellings.items() for word in words.split()}


MILLISECONDS = _sizes(
    {
        "ns": "1e-6",
        "us μs usec usecs μsec microsec microsecond microseconds": "1e-3",
        "ms msec msecs millisecond milliseconds": "1",
        "s sec secs second seconds": "1000",
        "min mins minute minutes": "60000",
        "h hr hrs hour hours std stunden heures horas ore": "3600000",
        "d day days tage jours días dias giorni": "86400000",
        "wk week weeks": "604800000",
        "mo month months monate mois meses mesi": "2629800000",
        "y yr yrs year years jahre ans années años anos anni": "31557600000",
    }
)
KILOMETRES = _sizes(
    {
        "cm centimetres centimeters": "0.00001",
        "m metres meters": "0.001",
        "km kms kilometres kilometers": "1",
        "inches": "0.0000254",
        "ft foot feet": "0.0003048",
        "yd yards": "0.0009144",
        "mi mile miles": "1.609344",
        "nmi": "1.852",
    }
)
SHARES = _sizes({"% percent pct percentage prozent pourcent porcentaje": "0.01", "‰": "0.001", "ppm": "1e-6"})

_QUANTITY = re.compile(r"([+-]?(?:\d[\d.,' ]*|[.,]\d+))(e[+-]?\d+)? ?([^\d]*)", re.IGNORECASE | re.ASCII)
_SPELLINGS = {
    mark: re.compile(rf"[+-]?(\d*|[1-9]\d{{0,2}}([{group}' ])(\d{{2,3}}\2)*\d{{3}})([{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
_RATE = re.compile(r"([kmgtp]?)(?:bits?|b)(?:/s|/sec|ps|_s|persec|persecond)?|([kmgt])(?:e|be|ig|ige|igs)?")
_BYTES = re.compile(r"[kKMGT]?B(/s|ps)|.*(?i:byte).*")
_PREFIX_WORDS = {"kilo": "k", "mega": "m", "giga": "g", "tera": "t"}
_BUNDLES = (
    re.compile(r"(?P<count>[1-9]\d{0,3}) ?[x×*] ?(?P<member>[^x×*]+)", re.IGNORECASE),
    re.compile(r"(?P<member>[^x×*]*[a-wyz][^x×*]*?) ?[x×*] ?(?P<count>[1-9]\d{0,3})", re.IGNORECASE),
)
_FRACTION = r"(?:[.,]\d{1,20})?"
_CLOCK = re.compile(rf"(?:(\d{{1,9}}) days?,? )?(\d{{1,9}}):([0-5]\d)(?::([0-5]\d{_FRACTION}))?")
_PART = rf"(\d{{1,9}}{_FRACTION})"
_ISO_DURATION = re.compile(rf"P(?=T?\d)(?:0Y0M)?(?:{_PART}D)?(?:T(?:{_PART}H)?(?:{_PART}M)?(?:{_PART}S)?)?")
_BEST_EFFORT = re.compile(r"best[ _-]*efforts?", re.IGNORECASE)
_NINES = re.compile(r"([1-9]|two|three|four|five|six)[ -]?(nines|9s|9's)")
_COUNTS = {"two": "2", "three": "3", "four": "4", "five": "5", "six": "6"}
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'", "\u200b": None, "\ufeff": None})


class AmbiguousNumber(InputError):
    """Such as 2,500, which is two and a half in one country and a thousand times that in another."""


def parse_number(text: str, *, decimal: str | None = None) -> float:
    """A number with no unit.

    >>> parse_number("1,234.5"), parse_number("2,5"), parse_number("3e-7")
    (1234.5, 2.5, 3e-07)
    """
    return float(_scaled(text, decimal, {}, "", "a number, such as 12.5"))


def parse_probability(text: str, *, bare_unit: str = "", decimal: str | None = None) -> float:
    """A probability, as a share or with a percent sign.

    >>> parse_probability("3e-7"), parse_probability("0,05 %")
    (3e-07, 0.0005)
    """
    share = _scaled(text, decimal or _only_mark(text), SHARES, bare_unit, "a probability, such as 0.001 or 0.1%")
    require(0 <= share <= 1, f"{quoted(text)} is not from 0 to 1. Give a probability, such as 0.001 or 0.1%.")
    return float(share)


def parse_share_below_one(text: str, *, bare_unit: str = "") -> float:
    """A flow's loss, or the capacity that a partial failure leaves.

    >>> parse_share_below_one("5%"), parse_share_below_one("0,05")
    (0.05, 0.05)
    """
    share = float(_scaled(text, _only_mark(text), SHARES, bare_unit, "a share, such as 5% or 0.05"))
    require(0 <= share < 1, f"{quoted(text)} is not from 0 to below 100%. Give a share, such as 5% or 0.05.")
    return share


def parse_percentage(text: str, *, decimal: str | None = None) -> float:
    """A share, from a figure that is in percent whether or not it has the sign.

    >>> parse_percentage("50"), parse_percentage("120 %")
    (0.5, 1.2)
    """
    return float(_scaled(text, decimal, SHARES, "%", "a percentage, such as 50%"))


def parse_availability(text: str, *, bare_unit: str = "", decimal: str | None = None) -> float:
    """An availability or a target, as a share. A bare figure from 50 to 100 is a percentage, and 'best effort' is 0.

    >>> [parse_availability(text) for text in ("99.99%", "99,99", "0.9999", "four nines")]
    [0.9999, 0.9999, 0.9999, 0.9999]
    """
    return 0.0 if _BEST_EFFORT.fullmatch(_normalized(text)) else float(_availability(text, bare_unit, decimal))


def parse_unavailability(text: str, *, bare_unit: str = "", decimal: str | None = None) -> float:
    """One minus the availability in the text, with no digit lost: '99.9%' gives exactly 0.001."""
    return float(1 - _availability(text, bare_unit, decimal))


def _availability(text: str, bare_unit: str, decimal: str | None) -> Decimal:
    if nines := _NINES.fullmatch(_normalized(text).lower()):
        return 1 - Decimal(1).scaleb(-int(_COUNTS.get(nines[1], nines[1])))
    wanted = "an availability, such as 99.99% or 0.9999"
    share, unit = _split(text, decimal or _only_mark(text), wanted)
    require(unit.lower() in ("", *SHARES), f"{quoted(text)} is not {wanted}.")
    if unit or bare_unit or share > 1:
        # Under a heading in percent, 0.999 is more likely a share; and a bare 4 may be a number of nines.
        require(
            bool(unit) or share >= MIN_BARE_PERCENTAGE,
            f"{quoted(text)} may or may not be in percent. Write it as in 99.9%.",
        )
        share *= SHARES[(unit or bare_unit or "%").lower()]
    require(0 <= share <= 1, f"{quoted(text)} is not from 0 to 100%. Give {wanted}.")
    return share


def parse_bandwidth(text: str, unit: str = DEFAULT_UNIT, *, bare_unit: str = "", decimal: str | None = None) -> float:
    """A rate in `unit`. A bare number is in `bare_unit`, or else in `unit` already.

    >>> [parse_bandwidth(text) for text in ("10GE", "2,5 Gbps", "750", "STM-1", "4 x 100GE")]
    [10000.0, 2500.0, 750.0, 155.52, 400000.0]
    """
    count, member = split_bundle(text)
    plain = _normalized(member).lower()
    if named := transport_mbps(plain) or ethernet_mbps(plain):
        value = named
        given = "Mbit/s"
    else:
        value, given = _split(member, decimal, "a rate, such as 2500, 10G or 2.5 Gbit/s")
    value *= count
    require(value >= 0, f"{quoted(text)} is below 0. Give a rate, such as 2500 or 10G.")
    given = given or bare_unit or unit
    if given == unit:
        return float(value)
    require(not is_byte_rate(given), f"{quoted(text)} seems to be in bytes ({given}). Give it in bits, as in Gbit/s.")
    size = rate_unit(given)
    wanted = rate_unit(unit)
    if size is None:
        raise InputError(f"{quoted(text)} has the unknown unit {given!r}. Use one such as Mbit/s, Gbps or G.")
    if wanted is None:
        raise InputError(f"{quoted(text)} is in {size}, but the scenario counts in {unit!r}. Give a plain number.")
    return float(value.scaleb(3 * (BIT_RATES.index(size) - BIT_RATES.index(wanted))))


def is_transport_signal(text: str) -> bool:
    """Such as STM-16 or 2xOTU4, whose name does not show the figure that it is read as."""
    return transport_mbps(_normalized(split_bundle(text)[1]).lower()) is not None


def split_bundle(text: str) -> tuple[int, str]:
    """The number of members and the rate of each.

    >>> split_bundle("2x10G"), split_bundle("100GE x 4"), split_bundle("10G")
    ((2, '10G'), (4, '100GE'), (1, '10G'))
    """
    if len(text) <= MAX_NUMBER_LENGTH and not text.replace(".", "").isdigit():
        for pattern in _BUNDLES:
            if found := pattern.fullmatch(_normalized(text)):
                return int(found["count"]), found["member"]
    return 1, text


def parse_capacity(
    text: str, unit: str = DEFAULT_UNIT, *, bare_unit: str = "", decimal: str | None = None
) -> float | None:
    """As `parse_bandwidth`, but above 0, and None for 'unlimited'."""
    if text.strip().lower() in UNLIMITED:
        return None
    capacity = parse_bandwidth(text, unit, bare_unit=bare_unit, decimal=decimal)
    require(capacity > 0, f"{quoted(text)} is no capacity. Give a rate above 0, or 'unlimited'.")
    return capacity


def parse_duration(text: str, unit: str, *, bare_unit: str = "", decimal: str | None = None) -> float:
    """A time in `unit`, such as 'ms' or 'h'.

    >>> parse_duration("2 days", "h"), parse_duration("4:30", "h"), parse_duration("1500 us", "ms")
    (48.0, 4.5, 1.5)
    """
    if unit == "h" and (clock := _CLOCK.fullmatch(text.strip()) or _ISO_DURATION.fullmatch(text.strip())):
        days, hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return 24 * days + hours + minutes / 60 + seconds / 3600
    if unit == "h" and (parts := re.fullmatch(r"(\d{1,9}) ?h ?([0-5]\d) ?(?:m|mins?)?", text.strip())):
        return int(parts[1]) + int(parts[2]) / 60
    time = _scaled(text, decimal, MILLISECONDS, bare_unit or unit, f"a time, such as 8 {unit}")
    require(time >= 0, f"{quoted(text)} is below 0. Give a time, such as 8 {unit}.")
    return float(time / MILLISECONDS[unit])


def parse_length(text: str, *, bare_unit: str = "", decimal: str | None = None) -> float:
    """A length in kilometres."""
    length = _scaled(text, decimal, KILOMETRES, bare_unit, "a length, such as 120 km")
    require(length >= 0, f"{quoted(text)} is below 0. Give a length, such as 120 km.")
    return float(length)


def parse_degrees(text: str, limit: int) -> float:
    """A latitude (`limit` 90) or a longitude (180), signed or with a compass letter: '48,14° N'."""
    degrees, suffix = _split(text, _only_mark(text), "in decimal degrees, such as 48.14")
    positive, negative = "NS" if limit == 90 else "EW"
    letter = suffix.strip("° ").upper()
    fits = abs(degrees) <= limit and (not letter or (letter in (positive, negative) and degrees >= 0))
    require(fits, f"{quoted(text)} is not from -{limit} to {limit} degrees. Are latitude and longitude swapped?")
    return float(-degrees if letter == negative else degrees)


def rate_unit(text: str) -> str | None:
    """The standard spelling of a unit of bandwidth, or None: 'Gbps', 'GE' and 'G' are all 'Gbit/s'."""
    word = re.sub("kilo|mega|giga|tera", lambda found: _PREFIX_WORDS[found[0]], text.lower().replace(" ", ""))
    found = None if word == "b" or is_byte_rate(text) else _RATE.fullmatch(word)
    return BIT_RATES[" kmgtp".index(found[1] or found[2] or " ")] if found else None


def is_byte_rate(unit: str) -> bool:
    return bool(_BYTES.fullmatch(unit))


def has_unit(text: str) -> bool:
    found = _QUANTITY.fullmatch(_normalized(split_bundle(text)[1]))
    return not found or bool(found[3])


def possible_marks(text: str) -> str:
    """The decimal marks under which the text is a number: '.' for 2.5 and 1,000,000; '.,' for 25 and 2,500."""
    found = _QUANTITY.fullmatch(_normalized(split_bundle(text)[1]))
    return "".join(mark for mark in ".," if found and _SPELLINGS[mark].fullmatch(found[1].strip()))


def quoted(text: str) -> str:
    return repr(text.strip() if len(text) <= 60 else text[:57] + "...")


def _normalized(text: str) -> str:
    return (text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)).strip()


def _only_mark(text: str) -> str:
    """The decimal mark of a value that is always below 1,000, and so has no thousands separator."""
    return "," if "," in text else "."


def _scaled(text: str, decimal: str | None, sizes: Mapping[str, Decimal], bare_unit: str, wanted: str) -> Decimal:
    value, unit = _split(text, decimal, wanted)
    unit = _normalized(unit or bare_unit).lower().rstrip(".")
    require(not unit or unit in sizes, f"{quoted(text)} is not {wanted}.")
    return value * sizes[unit] if unit else value


def _split(text: str, decimal: str | None, wanted: str) -> tuple[Decimal, str]:
    """The number, and the unit after it."""
    found = _QUANTITY.fullmatch(_normalized(text)) if len(text) <= MAX_NUMBER_LENGTH else None
    digits = found[1].strip() if found else ""
    marks = "." if digits.isdigit() else "".join(mark for mark in ".," if _SPELLINGS[mark].fullmatch(digits))
    if not found or not marks or len(found[2] or "") > 5:
        raise InputError(f"{quoted(text)} is not {wanted}.")
    if len(marks) > 1 and not found[2]:
        if not decimal and "," in digits:
            whole = digits.replace(",", "")
            fraction = digits.replace(",", ".").rstrip("0").rstrip(".")
            raise AmbiguousNumber(f"{quoted(text)} may mean {whole} or {fraction}. Write it as one of those.")
        mark = decimal or "."
    else:
        mark = marks if len(marks) == 1 else _only_mark(digits)
    value = Decimal(re.sub(rf"[^\d{mark}-]", "", digits).replace(",", ".") + (found[2] or ""))
    require(value.copy_abs() <= Decimal("1.0000001e100"), f"{quoted(text)} is too large. Give {wanted}.")
    return value, found[3].strip()


def rate_in_label(label: str) -> str | None:
    """Only where the label says nothing else: a range or a remark leaves the rate in doubt.

    >>> [rate_in_label(label) for label in ("OC192/STM64", "POS OC-48", "OC3 and below", "10", "1G/10G")]
    ['OC192', 'OC-48', None, None, None]
    """
    names = [part.strip() for part in _ALTERNATIVE.split(_TECHNOLOGY.sub("", label[:100]))]
    if all(map(_NUMBERING.fullmatch, names)):
        return None
    try:
        rates = {parse_bandwidth(name) for name in names}
    except InputError:
        return None
    return names[0] if len(rates) == 1 and all(rates) and all(map(has_unit, names)) else None
