"""Rates as monitoring systems export them: in bits, in bytes, or in percent of a capacity."""

import math
import re
from collections.abc import Iterable
from itertools import islice

from fave_core.errors import require
from fave_core.formats.readers.grid import StoredNumber
from fave_core.formats.values import quantities
from fave_core.formats.values.columns import BRACKETED
from fave_core.formats.values.quantities import is_byte_rate, quoted, rate_unit
from fave_core.model.rows import LARGEST

PERCENT = "%"
# The unit of a column that counts up for ever, and is no rate.
OCTETS = "octets"
OCTETS_REMEDY = (
    "Export rates instead, such as bits a second. To work one out, take the difference of two readings, "
    "times 8, over the seconds between them."
)
NO_READING = frozenset({"", "-", "--", "–", "?", "n/a", "na", "#n/a", "nan", "-nan", "null", "none", "u", "no data"})
CELLS_FOR_DECIMAL_MARK = 2000

_WORD = re.compile(r"[kKMGT]?B(?:/s|ps)\b|[A-Z]+(?![a-z])|[A-Z]?[a-z]+(?:/s(?:ec)?\b)?|%")
_PER_SECOND = re.compile(r"rate|/s|per.?s|ps\b", re.IGNORECASE)
_UNIT_IN_CELL = re.compile(r"(.*\d)\s*(\D+)")


def heading_words(heading: str) -> list[str]:
    """Split at punctuation and at capitals.

    >>> heading_words("ifHCInOctets_rate"), heading_words("Out (MB/s)")
    (['if', 'HC', 'In', 'Octets', 'rate'], ['Out', 'MB/s'])
    """
    return _WORD.findall(heading[:200])


def heading_unit(heading: str) -> str:
    """A unit of bits or of bytes a second, `PERCENT` or `OCTETS`; empty where the heading states none.

    >>> [heading_unit(text) for text in ("In (Mbps)", "ifInOctets_rate", "ifHCInOctets", "Rx util", "Down")]
    ['Mbit/s', 'B/s', 'octets', '%', '']
    """
    for word in (*BRACKETED.findall(heading), *(word for word in heading_words(heading) if len(word) > 1)):
        if re.search("octet|byte", word, re.IGNORECASE):
            prefix = re.search("([kmgt])(?:ilo|ega|iga|era)?[ _]?(?:byte|octet)", heading, re.IGNORECASE)
            is_prefix = prefix and not heading[: prefix.start()][-1:].isalpha()
            return f"{prefix[1].upper() if prefix and is_prefix else ''}B/s" if _PER_SECOND.search(heading) else OCTETS
        if unit := word if is_byte_rate(word) else rate_unit(word):
            return unit
    return PERCENT if re.search("%|percent|perc\\b|pct|util", heading, re.IGNORECASE) else ""


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The one under which all of the first cells are numbers; None where they leave it open."""
    marks = {".", ","}
    for cell in islice((cell for cell in cells if not isinstance(cell, StoredNumber)), CELLS_FOR_DECIMAL_MARK):
        marks &= set(quantities.possible_marks(cell)) or marks
    return marks.pop() if len(marks) == 1 else None


class RateReader:
    """Reads one column into the scenario's `unit`. A bare number is in `bare_unit`, or else in that unit already."""

    def __init__(self, unit: str, bare_unit: str, decimal: str | None) -> None:
        self._unit = unit
        self._bare_unit = bare_unit
        self._decimal = decimal
        self._size, self._is_share = self._with_unit("1")

    def read(self, text: str) -> tuple[float, bool] | None:
        """The rate, and whether it is a share of a capacity. None for a reading that is missing."""
        if self._decimal != "," or isinstance(text, StoredNumber):
            try:
                number = float(text)
            except ValueError:
                number = math.nan
            if 0 <= number <= LARGEST:
                return number * self._size, self._is_share
        return None if text.strip().lower() in NO_READING else self._with_unit(text)

    def _with_unit(self, text: str) -> tuple[float, bool]:
        found = _UNIT_IN_CELL.fullmatch(text.strip()[: quantities.MAX_NUMBER_LENGTH])
        number, unit = (found[1], found[2]) if found else (text, self._bare_unit)
        if unit == PERCENT:
            share = quantities.parse_percentage(number, decimal=self._decimal)
            require(share >= 0, f"{quoted(text)} is below 0. Give a share of the capacity, such as 40%.")
            return share, True
        if is_byte_rate(unit):
            bits = f"{unit[0] if unit[0] in 'kKmMgGtT' else ''}bit/s"
            return 8 * quantities.parse_bandwidth(number, self._unit, bare_unit=bits, decimal=self._decimal), False
        return quantities.parse_bandwidth(text, self._unit, bare_unit=self._bare_unit, decimal=self._decimal), False
