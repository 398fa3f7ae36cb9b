"""Cells that list the links of a risk group (SRLG), or the risk groups of a link."""

import re
from collections.abc import Container, Iterable

from fave_core.formats.assembly.naming import NameIndex

_WEAK_SEPARATOR = re.compile(r"\s+and\s+|\s*[/&+]\s*|\s+")


def _split(text: str) -> list[str]:
    if re.fullmatch(r"\[.*\]", text):  # A list as Python or JSON prints it.
        text = re.sub(r"['\"]", "", text[1:-1])
    return [part.strip() for part in re.split(r"[;,|]", text) if part.strip()]


def group_names(text: str, listed: Container[str]) -> list[str]:
    """Spaces, slashes and their like separate groups only where every word is a known group or an SRLG number."""
    if text in listed:
        return [text]
    names: list[str] = []
    for part in _split(text):
        words = _WEAK_SEPARATOR.split(part)
        is_list = part not in listed and all(word in listed or word.isdigit() for word in words)
        names += words if is_list else [part]
    return names


def doubtful_slashes(texts: Iterable[str], listed: Container[str]) -> list[str]:
    """Cells such as 2019/17 and 2019/18, which share a group only if the slash is not a part of their names."""
    by_first, elsewhere = dict[str, list[str]](), set[str]()
    for part in dict.fromkeys(part for text in texts for part in _split(text)):
        names = group_names(part, listed)
        if "/" in part and len(names) > 1:
            by_first.setdefault(names.pop(0), []).append(part)
        elsewhere.update(names)
    shared = (first for first, parts in by_first.items() if len(parts) > 1)
    return [part for first in shared if first not in elsewhere and first not in listed for part in by_first[first]]


def member_names(text: str, links: NameIndex) -> list[str]:
    """A cell holds one link, or several separated by punctuation or by spaces."""
    if links.find(text):
        return [text]
    return [
        word
        for part in _split(text)
        for word in (part.split() if not links.find(part) and any(map(links.find, part.split())) else [part])
    ]
