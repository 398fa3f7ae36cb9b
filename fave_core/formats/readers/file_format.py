"""What a format's module declares: how to recognise its files, and how to read them. `registry` lists the formats."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from fave_core.errors import InputError
from fave_core.formats.options import ImportOptions
from fave_core.formats.readers.grid import Grid, require_within_limit
from fave_core.formats.report import Report
from fave_core.model.scenario import Scenario

Contents = Iterable[Grid | Scenario]
# Enough to get past the comments at the top of a file, and short enough to search once for each format.
HEAD_CHARACTERS = 20_000


_LIMITED_TAGS = {"node": "nodes", "edge": "links", "link": "links", "demand": "flows"}


@dataclass(frozen=True)
class TextFile:
    """A decoded file. It is parsed as JSON or XML at most once, however many formats look at it."""

    name: str
    text: str

    @cached_property
    def head(self) -> str:
        """The start of the text, without leading white space."""
        return self.text.lstrip()[:HEAD_CHARACTERS]

    @cached_property
    def json(self) -> Any:
        """The document, or None if the file is not meant as JSON. Raises `InputError` for broken JSON."""
        starts_as_json = re.match(r"\{|\[\s*[\[{\]]", self.head)
        # With stray text before its bracket, a .json file is still better served by JSON's error than by a table's.
        named_as_json = self.name.lower().endswith(".json") and "{" in self.head[:200]
        if not starts_as_json and not (named_as_json and not self.has_line(r"(?i:graph)\s*\[")):
            return None
        try:
            return json.loads(self.text)
        except json.JSONDecodeError as error:
            fault = f"is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
            raise InputError(f"{self.name} {fault}. Fix it, or copy it again.") from None
        except (RecursionError, ValueError):
            fault = "is nested too deeply or contains a number with too many digits"
            raise InputError(f"{self.name} {fault}. Check the file.") from None

    @property
    def is_markup(self) -> bool:
        return bool(re.match(r"<[?!]|<[\w:]+[\s>]", self.head))

    @cached_property
    def xml(self) -> Element:
        """The root of a file that `is_markup`. Raises `InputError` for broken XML."""
        return parse_xml(self.name, self.text)

    def has_line(self, start: str) -> bool:
        """Whether a line near the top starts with this regular expression, indentation aside."""
        return bool(re.search(rf"^[ \t]*(?:{start})", self.head, re.MULTILINE))


@dataclass(frozen=True)
class FileFormat:
    """A format whose files are read one by one. A `name` of None keeps it out of the list that users see."""

    name: str | None
    recognises: Callable[[TextFile], bool]
    read: Callable[[TextFile, Report], Contents]


@dataclass(frozen=True)
class MultiFileFormat:
    """A format whose files depend on each other, so that one call reads all of them."""

    name: str
    recognises: Callable[[TextFile], bool]
    read: Callable[[Sequence[TextFile], ImportOptions, Report], Contents]


def parse_xml(name: str, text: str) -> Element:
    """The root, with namespaces taken off the tags."""
    from defusedxml import DefusedXmlException, ElementTree

    for tag, table in _LIMITED_TAGS.items():
        require_within_limit(name, table, text.count(f"<{tag} ") + text.count(f"<{tag}>"))
    # The text is decoded already, so the encoding in its declaration must not be applied again.
    body = re.sub(r"\A\s*<\?xml\s[^>]*>", lambda found: "\n" * found[0].count("\n"), text, count=1)
    try:
        root: Element = ElementTree.fromstring(body)
    except DefusedXmlException:
        raise InputError(f"{name} declares XML entities, which are not expanded. Remove its DOCTYPE.") from None
    except ParseError as error:
        raise InputError(f"{name} is not valid XML: {error}. Fix it, or copy it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
