"""Remarks, in a heading or near a table, that change what its numbers mean but are not read as their unit."""

import re

from fave_core.formats.quantities import SHARES, is_byte_rate, rate_unit
from fave_core.formats.tables.columns import BRACKETED, parse_heading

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
_OTHER_LENGTH = re.compile(r"\b(meilen?|millas|miglia|k?ft|feet|metre|meter)\b", re.IGNORECASE)
_SCALED_TITLE = re.compile(
    rf"[x×*] ?10+\b(?! ?[gm])|'000|\bin (thousands|millions)|\b[kmgtp]b ?(/|per) ?{_PERIOD}|\b[km]?pps\b", re.IGNORECASE
)
_DOWNTIME = re.compile(rf"\b(s|secs?|seconds|mins?|minutes|h|hrs?|hours|days|fit)\b|\w\w ?/ ?{_PERIOD}", re.IGNORECASE)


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
