"""A flow's path as text: `W-1 > W-2 > Bergen (loose)`. `path_reading` turns the written steps into a path."""

import json
import re
from typing import NamedTuple

from fave_core.errors import InputError
from fave_core.formats.quantities import quoted
from fave_core.formats.tables.placeholders import is_blank, is_placeholder
from fave_core.formats.text import clean_name
from fave_core.model.rows import Path, Step
from fave_core.model.scenario import Scenario

DYNAMIC = "(dynamic)"  # the path with no step, which is the ordinary route
_SEPARATOR = r"[;\n]|(?<!\S)(?:-?>|→)(?!\S)"
_PREFIX = r"(?P<kind>link|node):"
_MARK = r"\((?P<mark>loose|strict)\)"
_QUOTED_STEP = re.compile(
    rf'\s*(?:{_PREFIX}\s*)?(?P<name>"(?:[^"\\]|\\.)*")[ \t]*(?:{_MARK}[ \t]*)?(?:{_SEPARATOR}|\Z)', re.IGNORECASE
)
_PLAIN_STEP = re.compile(rf"(?:{_PREFIX})?(?P<name>.*?)(?:{_MARK})?", re.IGNORECASE)
_STEP_END = re.compile(rf"{_SEPARATOR}|\Z")
_NEEDS_QUOTES = re.compile(rf'{_SEPARATOR}|^"|^{_PREFIX}|{_MARK}$|^{re.escape(DYNAMIC)}$', re.IGNORECASE)


class WrittenStep(NamedTuple):
    """`kind` is 'link' or 'node' and `mark` 'loose' or 'strict', where the text says so."""

    name: str
    kind: str = ""
    mark: str = ""


def path_text(path: Path, scenario: Scenario) -> str:
    """The path as a table holds it. A waypoint is marked, so that it cannot pass for a pinned hop.

    >>> path_text((Step(link="W-1"), Step(link="a;b"), Step(node="Oslo")), Scenario())
    'W-1 > "a;b" > Oslo (loose)'
    """
    return PathWriter(scenario).text(path)


def path_heading(position: int) -> str:
    """Of the column for a flow's path at this position, from 0."""
    return ("Path", "Backup path")[position] if position < 2 else f"Backup path {position}"


class PathWriter:
    """Writes many paths of one scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self._shared_names = {node.name for node in scenario.nodes}.intersection(link.name for link in scenario.links)

    def text(self, path: Path) -> str:
        return " > ".join(map(self._step_text, path)) or DYNAMIC

    def _step_text(self, step: Step) -> str:
        name = step.link or step.node or ""
        prefix = ("link:" if step.link else "node:") if name in self._shared_names else ""
        is_plain = name == clean_name(name) and name.isprintable() and not _NEEDS_QUOTES.search(name)
        if not is_plain or is_blank(name) or is_placeholder(name):
            name = json.dumps(name, ensure_ascii=False)
        return prefix + name + ("" if step.link else " (loose)")


def written_steps(text: str) -> list[WrittenStep]:
    """Split a path's text. A name in double quotes is taken exactly, with JSON's escapes."""
    if text.strip().lower() == DYNAMIC:
        return []
    steps, start = [], 0
    while start < len(text):
        if found := _QUOTED_STEP.match(text, start):
            name, start = _unquoted(found["name"]), found.end()
        else:
            end = _STEP_END.search(text, start)
            assert end is not None
            found, start = _PLAIN_STEP.fullmatch(clean_name(text[start : end.start()])), end.end()
            assert found is not None
            name = found["name"].strip()
        if name or found["kind"] or found["mark"]:
            steps.append(WrittenStep(name, (found["kind"] or "").lower(), (found["mark"] or "").lower()))
    if not steps:
        raise InputError(f"{quoted(text)} has no step. Name links or nodes, or write {DYNAMIC} for the ordinary route.")
    return steps


def _unquoted(text: str) -> str:
    try:
        return str(json.loads(text, strict=False))
    except ValueError:
        raise InputError(f"{quoted(text)} has a stray backslash. Between quotation marks, write it twice.") from None
