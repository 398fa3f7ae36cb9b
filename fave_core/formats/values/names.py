"""Names as people type them: cleaned, made unique, and kept from being taken for formulas."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_FORMULA = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r\n])")  # noqa: RUF001 - some spreadsheets take the wide forms too


def clean_name(text: str) -> str:
    """Without stray spaces and invisible characters, and with accents in one form."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFC", text).translate(_INVISIBLE)).split())


def guard_formula(text: str) -> str:
    """An apostrophe makes a spreadsheet take what follows as text."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard_formula(text: str) -> str:
    """Undoes `guard_formula`, and the ="007" by which exports keep leading zeros."""
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


class Namer:
    """Hands out unique names: 'A', 'A 2', 'A 3'. `reserved` are names that a numbered one must keep clear of."""

    def __init__(self, taken: Iterable[str] = (), reserved: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self._reserved = set(reserved)
        self._numbers = Counter[str]()

    def unique(self, wanted: str) -> str:
        name = wanted
        while name in self._taken or (name != wanted and name in self._reserved):
            self._numbers[wanted] += 1
            name = f"{wanted} {self._numbers[wanted] + 1}"
        self._taken.add(name)
        return name
