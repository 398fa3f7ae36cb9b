"""A number as its cell shows it, but with every digit.

A number format can change what a cell means: `0.0," Gbps"` shows 10000 as 10.0 Gbps, since each comma after the last
digit, or just before the point, divides by 1,000. A format has up to four sections, and the value picks one by its
sign or by a condition.
"""

import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from fave_core.formats.readers.grid import StoredNumber
from fave_core.formats.report import Report
from fave_core.formats.values.columns import CURRENCY
from fave_core.formats.values.quantities import quoted

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General|E[+-][0#]+|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d+)?(?:E[+-]?\d+)?)\]", re.IGNORECASE)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGITS = re.compile(r"[0#?]|General|E[+-][0#]+", re.IGNORECASE)


class _Section(NamedTuple):
    condition: tuple[str, float] | None
    prefix: str = ""
    suffix: str = ""
    thousands: int = 0  # how often the value is divided by 1,000
    is_percent: bool = False
    min_width: int = 0  # for leading zeros, as in 007


def shown_number(value: float, number_format: str, sheet: str, report: Report) -> StoredNumber:
    """The value with the scale and unit of its number format.

    >>> shown_number(2488, '[>=1000]0.0," Gbps";0" Mbps"', "Links", Report())
    '2.488 Gbps'
    """
    section = _section_for(value, _sections(number_format))
    is_whole = abs(value) < 1e15 and value == int(value)
    digits = str(int(value)).zfill(section.min_width) if is_whole else repr(value)
    if shift := 2 * section.is_percent - 3 * section.thousands:
        digits = f"{Decimal(digits).scaleb(shift).normalize():f}"
    if section.thousands and not section.suffix:
        message = f"{sheet}: a number format divides cells by 1,000 or more and names no unit. They were read as shown"
        report.warn(message, f"{value:g} as {quoted(digits)}")
    return StoredNumber(section.prefix + digits + ("%" if section.is_percent else section.suffix))


def _section_for(value: float, sections: tuple[_Section, ...]) -> _Section:
    if not any(section.condition for section in sections):
        position = 0 if value > 0 else 1 if value < 0 else 2
        return sections[position if position < len(sections) else 0]
    for section in sections:
        if not section.condition or _COMPARISONS[section.condition[0]](value, section.condition[1]):
            return section
    return _Section(None)


@lru_cache(maxsize=256)
def _sections(number_format: str) -> tuple[_Section, ...]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format[:500]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return tuple(map(_section, sections))


def _section(tokens: list[str]) -> _Section:
    found = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    condition = (found[1], float(found[2])) if found else None
    digits = [at for at, token in enumerate(tokens) if _DIGITS.fullmatch(token)]
    if not digits:  # It shows a dash, or nothing. The value is there all the same.
        return _Section(condition)
    before, after = tokens[: digits[0]], tokens[digits[-1] + 1 :]
    pattern = tokens[digits[0] : digits[-1] + 1]
    prefix = _literal_text(before).lstrip()
    suffix = _literal_text(after).rstrip()
    whole, point, _ = "".join(pattern).partition(".")
    thousands = after.count(",") + (len(whole) - len(whole.rstrip(",")) if point else 0)
    if thousands == 1 and suffix.strip().lower() == "k":  # 10k is ten thousand of the column's own unit.
        suffix = ""
        thousands = 0
    return _Section(condition, prefix, suffix, thousands, "%" in tokens, len(pattern) if set(pattern) == {"0"} else 0)


def _literal_text(tokens: list[str]) -> str:
    """The text beside the number, unless it is only a currency, a sign or padding."""
    text = CURRENCY.sub("", "".join(map(_literal, tokens)))
    return text if any(letter.isalpha() or letter in "%‰" for letter in text) else ""


def _literal(token: str) -> str:
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    if token[0] in "[_*,.%@":
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')
