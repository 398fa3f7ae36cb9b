"""Revenue as people write it: '$1,200', '1.200,50 €', 'EUR 12k', '60k a year'."""

import re
from decimal import Decimal

from fave_core.errors import InputError, require
from fave_core.formats.values.quantities import MAX_NUMBER_LENGTH, AmbiguousNumber, parse_number, quoted

_CODES = "eur|euros?|usd|gbp|chf|jpy|cny|inr|cad|aud|nzd|sgd|hkd|sek|nok|dkk|pln|czk|huf|brl|mxn|zar|kr|zł"
_CURRENCY = re.compile(rf"(?:\b(?:us|ca?|au?|nz|hk|r))?\$|[€£¥₹]|(?:(?<![a-z])|(?<=\b[kmt]))(?:{_CODES})\b\.?", re.I)
_SAME_CURRENCY = {"eur": "€", "euro": "€", "euros": "€", "usd": "$", "us$": "$", "gbp": "£", "jpy": "¥", "inr": "₹"}
_PER = r"(?:/|\bper\b|\ba\b)?\s*(?<![a-z])"
_MONTHS_BY_PERIOD = {
    re.compile(rf"{_PER}(?:month(?:ly)?|mo|mth|pm|pcm|p\.m)\b\.?|/\s*m\b", re.I): 1,
    re.compile(rf"{_PER}(?:quarter(?:ly)?|qtr)\b", re.I): 3,
    re.compile(rf"{_PER}(?:year(?:ly)?|yr|annum|annual(?:ly)?|pa|p\.a|arr)\b\.?|/\s*[ay]\b", re.I): 12,
}
_SCALES = {
    re.compile(r"(?<![a-z])(?:k|thousands?)\b", re.I): 1_000,
    re.compile(r"(?<![a-z])(?:m|mn|mio|millions?)\b\.?", re.I): 1_000_000,
}
_THOUSANDS_IN_HEADING = re.compile(r"(?<!\d)(?:1[,. ]?)?000s?\b")


def currency_of(text: str) -> str | None:
    found = _CURRENCY.search(text[:MAX_NUMBER_LENGTH])
    word = found[0].lower().rstrip(".") if found else None
    return word and _SAME_CURRENCY.get(word, word.upper())


def without_currency(text: str) -> str:
    if len(text) > MAX_NUMBER_LENGTH:
        return text
    return re.sub(r"(?<=\d)[.,][-–]", "", _CURRENCY.sub(" ", text)).strip() or text


def parse_revenue(text: str, *, heading: str = "", decimal: str | None = None) -> float:
    """Money a month. The heading's scale and period count where the text states none.

    >>> [parse_revenue(text) for text in ("$1,200.50", "1.200,50 €", "EUR 12k", "60k a year")]
    [1200.5, 1200.5, 12000.0, 5000.0]
    """
    fault = f"{quoted(text)} is not an amount of money. Give one such as 1200, $1,200.00 or 12k, for a month."
    require(len(text) <= MAX_NUMBER_LENGTH, fault)
    figure, scale, months = _terms(text)
    _, usual_scale, usual_months = _terms(_THOUSANDS_IN_HEADING.sub(" k ", heading.replace("_", " ")))
    try:
        amount = Decimal(repr(parse_number(figure, decimal=decimal)))
    except AmbiguousNumber:
        raise
    except InputError:
        raise InputError(fault) from None
    require(amount >= 0, f"{quoted(text)} is below 0. Give the revenue of a month, 0 or more.")
    return float(amount * (scale or usual_scale or 1) / (months or usual_months or 1))


def _terms(text: str) -> tuple[str, int | None, int | None]:
    """The rest of the text, its scale, and the months that it covers."""
    rest, months = _without(_MONTHS_BY_PERIOD, without_currency(text))
    rest, scale = _without(_SCALES, rest)
    return rest, scale, months


def _without(words: dict[re.Pattern[str], int], text: str) -> tuple[str, int | None]:
    for pattern, value in words.items():
        if pattern.search(text):
            return pattern.sub(" ", text, count=1), value
    return text, None
