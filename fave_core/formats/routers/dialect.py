"""A dialect is a list of rules. Each pairs the pattern of a line with the `Collector` method that takes its groups."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from fave_core.formats.routers.collector import Collector
from fave_core.formats.routers.records import Listing, Protocol

# A pattern matches the start of a line that `terminal.clean_lines` has cleaned, in any case.
Rule = tuple[str, Callable[..., None]]

NUMBER = r"\d{1,10}"
HEX = r"[0-9a-f]{1,8}"
IPV4 = r"\d{1,3}(?:\.\d{1,3}){3}"
ADDRESS = rf"(?:{IPV4}|[0-9a-f]{{0,4}}:[0-9a-f:]{{1,40}})"
SYSTEM = r"[0-9a-f]{4}\.[0-9a-f]{4}\.[0-9a-f]{4}"
LSP_ID = r"(?P<system>\S+)\.(?P<pseudonode>[0-9a-f]{2})-(?P<fragment>[0-9a-f]{2})"
NEIGHBOUR = r"(?P<neighbour>[^\s,]+)\.(?P<pseudonode>[0-9a-f]{2})(?![\w.])"
METRIC = rf"(?P<metric>{NUMBER})\b"

_FLAGS = re.IGNORECASE | re.ASCII
_PROMPT: Rule = (r"[\w*\[(][\w@./:()~\[\]*-]{0,100}[#>$](?P<command>.*)", Collector.prompt)


def adjacency(kind: Any) -> Callable[..., None]:
    return partial(Collector.start_adjacency, kind=kind)


def expect(name: Any) -> Callable[..., None]:
    return partial(Collector.expect, name=name)


def ignore(collector: Collector) -> None:
    """For a line that a later rule would misread."""


@dataclass(frozen=True)
class Dialect:
    """`signature` is found only in this platform's output. Of the `rules`, the first that matches a line applies."""

    protocol: Protocol
    platform: str
    command: str
    signature: str
    rules: Sequence[Rule]
    collector: type[Collector] = Collector

    def occurs_in(self, cleaned_text: str) -> bool:
        return bool(re.search(self.signature, cleaned_text, re.MULTILINE | re.ASCII))

    def read(self, file: str, lines: Sequence[str]) -> list[Listing]:
        collector = self.collector(file, self.protocol, self.platform, self.command)
        for number, line in enumerate(lines, 1):
            if line and (found := self._any_rule.match(line)):
                pattern, action = self._compiled[str(found.lastgroup)]
                groups = (pattern.match(line) or found).groupdict()
                collector.line = number
                action(collector, **{name: text for name, text in groups.items() if text is not None})
        collector.finish(len(lines))
        return collector.listings

    @cached_property
    def _compiled(self) -> dict[str, tuple[re.Pattern[str], Callable[..., None]]]:
        rules = enumerate([*self.rules, _PROMPT])
        return {f"rule{index}": (re.compile(pattern, _FLAGS), action) for index, (pattern, action) in rules}

    @cached_property
    def _any_rule(self) -> re.Pattern[str]:
        """One match finds a line's rule. A large dump has half a million lines, too many to try each rule in turn."""
        unnamed = {name: re.sub(r"\(\?P<\w+>", "(?:", rule.pattern) for name, (rule, _) in self._compiled.items()}
        return re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in unnamed.items()), _FLAGS)
