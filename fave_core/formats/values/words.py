"""The words that people and programs write for yes, for no, and for no value."""

import re

# With the words that a spreadsheet shows for TRUE and FALSE in its user's language.
_YES = (
    "yes y true t x ✓ ✔ ☑ ✅ ja j oui sí si sì sim tak ano áno da kyllä igen evet да так ναι 是 はい "  # noqa: RUF001
    "wahr vrai verdadero vero verdadeiro waar sant sann sand tosi prawda pravda igaz doğru adevărat истина αληθες"
)
_NO = (
    "no n false f ✗ ✘ ☐ ❌ nein non nee nej nei não nao nie ne nu ei nem hayır hayir нет ні όχι 否 いいえ "  # noqa: RUF001
    "falsch faux falso onwaar falskt usann falsk epätosi fałsz nepravda hamis yanlış yanliş fals ложь ψευδες"  # noqa: RUF001
)
_ANSWERS = dict.fromkeys(_YES.casefold().split(), True) | dict.fromkeys(_NO.casefold().split(), False)
_ONE_OR_ZERO = re.compile(r"([01])(?:[.,]0+)?")  # pandas writes 1.0 in a column that has gaps.
# These say that there is a value, but that nobody knows it yet.
_UNKNOWN = re.compile(
    r"\?+|t\.?b\.?[acd]\.?|to be (confirmed|decided|determined|advised)|unknown|todo|pending"
    r"|unbekannt|inconnu|desconocido|k\. ?a\."
)
_NONE = re.compile(r"[-‐‑‒–—―−_.…*/ ]*|n[/.] ?a\.?|none|null|nil|not (applicable|available|set)|unassigned|undefined")  # noqa: RUF001
_SPREADSHEET_ERROR = re.compile(r"#(n/a|(ref|value|div/0|num|null|spill)!|name\?)|err:\d+")
_EMPTY_IN_PIVOT = ("(blank)", "(empty)", "(leer)", "(vide)", "(en blanco)")
_BRACKETS = "()[]<> "


def yes_or_no(text: str) -> bool | None:
    """None for any other text.

    >>> [yes_or_no(text) for text in ("Yes", "WAHR", "1.0", "F", "0", "", "2")]
    [True, True, True, False, False, None, None]
    """
    word = text.strip().casefold().rstrip("\ufe0f")  # Phones add this to a tick, to show it in colour.
    return number[1] == "1" if (number := _ONE_OR_ZERO.fullmatch(word)) else _ANSWERS.get(word)


def is_unknown(text: str) -> bool:
    return bool(_UNKNOWN.fullmatch(text.strip().strip(_BRACKETS).lower()))


def is_spreadsheet_error(text: str) -> bool:
    return bool(_SPREADSHEET_ERROR.fullmatch(text.lower()))


def is_blank(text: str) -> bool:
    """For a cell that should hold a number. A spreadsheet's error is not blank: it is refused."""
    if text[:1].isdigit():
        return False
    word = text.strip().strip(_BRACKETS).lower()
    return word in ("na", "nan") or bool(_NONE.fullmatch(word)) or is_unknown(word)


def is_placeholder(name: str) -> bool:
    """For a cell that should hold a name. NA may well be a place."""
    if name.lower() == "na" or may_be_placeholder(name):
        return False
    return is_blank(name) or is_spreadsheet_error(name) or name.lower() in _EMPTY_IN_PIVOT


def may_be_placeholder(name: str) -> bool:
    """How programs print no value. Nan and None are towns too, so as a node's name these get only a warning."""
    return name.lower() in ("nan", "none", "null", "nil")
