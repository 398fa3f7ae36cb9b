"""Cells that list the links of a risk group (SRLG), or the risk groups of a link."""

import re
from collections.abc import Container

from fave_core.formats.assembly.naming import NameIndex

# A column headed Duct or Shared risk may only say whether there is one.
YES_OR_NO = ("yes", "no", "y", "n", "true", "false", "0")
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


def member_names(text: str, links: NameIndex) -> list[str]:
    """A cell holds one link, or several separated by punctuation or by spaces."""
    if links.find(text):
        return [text]
    return [
        word
        for part in _split(text)
        for word in (part.split() if not links.find(part) and any(map(links.find, part.split())) else [part])
    ]
