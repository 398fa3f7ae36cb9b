"""Cells that list a risk group's links, or a link's risk groups."""

import re
from collections.abc import Container

from fave_core.formats.assembly.naming import NameIndex


def _split(text: str) -> list[str]:
    if re.fullmatch(r"\[.*\]", text):  # A list as Python or JSON prints it.
        text = re.sub(r"['\"]", "", text[1:-1])
    return [part.strip() for part in re.split(r"[;,|]", text) if part.strip()]


def group_names(text: str, listed: Container[str]) -> list[str]:
    """Spaces part a link's groups only where each word is a group, or a number as routers give SRLGs."""
    if text in listed:
        return [text]
    names = []
    for part in _split(text):
        is_list = part not in listed and all(word in listed or word.isdigit() for word in part.split())
        names += part.split() if is_list else [part]
    return names


def member_names(text: str, links: NameIndex) -> list[str]:
    """A cell holds one link, or several with signs or only spaces between them."""
    if links.find(text):
        return [text]
    return [
        word
        for part in _split(text)
        for word in (part.split() if not links.find(part) and any(map(links.find, part.split())) else [part])
    ]
