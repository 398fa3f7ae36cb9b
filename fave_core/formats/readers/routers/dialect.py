"""A dialect is a list of rules. Each pairs the pattern of a line with the `Collector` method that takes its groups.

The rules that several platforms share are here too.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from fave_core.formats.readers.routers.collector import Collector
from fave_core.formats.readers.routers.records import SYSTEM_ID, Listing, Protocol

# A pattern matches the start of a line that `terminal.clean_lines` has cleaned, in any case.
Rule = tuple[str, Callable[..., None]]

NUMBER = r"\d{1,10}"
HEX = r"[0-9a-f]{1,8}"
IPV4 = r"\d{1,3}(?:\.\d{1,3}){3}"
ADDRESS = rf"(?:{IPV4}|[0-9a-f]{{0,4}}:[0-9a-f:]{{1,40}})"
SYSTEM = SYSTEM_ID.pattern
LSP_ID = r"(?P<system>\S+)\.(?P<pseudonode>[0-9a-f]{2})-(?P<fragment>[0-9a-f]{2})"
NEIGHBOUR = r"(?P<neighbour>[^\s,]+)\.(?P<pseudonode>[0-9a-f]{2})(?![\w.])"
METRIC = rf"(?P<metric>{NUMBER})\b"

_FLAGS = re.IGNORECASE | re.ASCII
_PROMPT: Rule = (r"[\w*\[(<][\w@./:()~\[\]*-]{0,100}[#>$](?P<command>.*)", Collector.prompt)


_LSP_RULES: list[Rule] = [
    (r"(?:(?:IS-)?Hostname:|HOST NAME) (?P<hostname>\S+)", Collector.header),
    (r"MT: IPv6 Unicast \d/\d/(?P<ipv6_overload_bit>\d)", Collector.header),
    (r".*TopoId: ?2 .*\bOl: (?P<ipv6_overload_bit>\d)", Collector.header),
    (r"(?:(?:Topology|MT Router Info)\b.*?IPv6|Topology: 2\b|IPv6 \(0x)(?P<ipv6_flags>.*)", Collector.header),
]

# These notice a header or a neighbour in a form that a dialect's own rules do not know.
_UNREAD_LSP_RULES: list[Rule] = [
    (r"(?:\S{1,2} )*\S+\.[0-9a-f]{2}-[0-9a-f]{2}(?:[ *]|$)", Collector.unread_header),
    (r"(?=.*Metric)(?!.*(?:IPv6|multicast)).*\bIS\b.* \S+\.[0-9a-f]{2}(?:[ ,]|$)", Collector.unread_adjacency),
]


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


_FAMILY = r"(?:Global )?(?:IPv[46] )?"
_ADDRESS_LABEL = r"(?:IP(?:v6)? )?Address(?:\(es\))?"
_ID_LABEL = r"(?:Interface|link) (?:ID|identifier|index)"
_REMOTE_ID = rf"(?:Remote {_ID_LABEL}|Link Remote ID|RmtId): (?P<remote_interface_id>{NUMBER})"
# What tells parallel IS-IS links apart. One platform may use several of these labels, as under a neighbour and an SRLG.
_LINK_END_RULES: list[Rule] = [
    (pattern, Collector.attributes)
    for pattern in (
        rf"(?:{_FAMILY}(?:Local )?Interface {_ADDRESS_LABEL}|(?:IF|IPv6) Addr): (?P<local_address>{ADDRESS})",
        rf"(?:{_FAMILY}(?:(?:IP )?Neighbor(?:'s)?|Remote Interface) {_ADDRESS_LABEL}|Nbr IP(?:v6)?): "
        rf"(?P<remote_address>{ADDRESS})",
        rf"(?:Local {_ID_LABEL}|Link Local ID|LclId): (?P<local_interface_id>{NUMBER})(?:,? {_REMOTE_ID})?",
        _REMOTE_ID,
    )
]
_SRLG = r"(?:SRLG|Shared Risk(?:ed)? Link Group)(?:s|\(s\))?"
_DELAY = r"(?:(?:Normal|Anomalous|Uni|Unidir|Unidirectional|Link) )*"
# Bandwidth, delay and SRLGs. Their labels vary with the software release more than with the platform.
TE_RULES: list[Rule] = [
    (
        r"(?:Physical(?: link)?|Max(?:imum)?(?: ?link)?) (?:BW|bandwidth): ?"
        r"(?P<bandwidth>\d[\d.e+]{0,20} ?\(?[kmgt]?b.*)",
        Collector.attributes,
    ),
    (rf"{_DELAY}Delay\(Avg\.?\).* Value: ?(?P<delay>{NUMBER})", Collector.attributes),
    (rf"{_DELAY}Delay(?:\(Min/Max\).*)? Min: ?(?P<min_delay>{NUMBER})", Collector.attributes),
    (rf"{_DELAY}Min(?:/Max)? {_DELAY}Delay: ?(?P<min_delay>{NUMBER})", Collector.attributes),
    (rf"{_DELAY}(?:Average |Avg )?{_DELAY}Delay: ?(?P<delay>{NUMBER})(?: ?us| \(?micro|,|$)", Collector.attributes),
    (rf"(?:MPLS |IPv6 |Application Specific )?{_SRLG}:?(?: neighbor:?)? {NEIGHBOUR}", adjacency("srlg")),
    (rf"(?:Num|Number of) {_SRLG}:? \(?0\b|{_SRLG}(?: values?)?: ?none", ignore),
    (rf"(?:Num|Number of) {_SRLG}|(?:GMPLS )?{_SRLG}(?: values?)?:(?:$| ?length| ?\d+ octets)", expect("srlgs")),
    (rf"{_SRLG}(?: values?| ?#?\d+)?: ?(?P<srlgs>\w.*)", Collector.attributes),
    (r"(?P<text>(?:\[\d+\]: )?\d{1,10}(?:,? (?:\[\d+\]: )?\d{1,10})*),?$", Collector.expected_value),
    (r"TE SRLGs:$|.*(?:exclude|flex)[ -].*SRLG", ignore),
    (r".*(?:\bSRLG|Shared Risk)", Collector.unread_srlgs),
]


def isis_rules(*own: Rule, other_entries: str = "") -> list[Rule]:
    """A platform's rules among the shared ones. `other_entries` matches prefixes that are printed like neighbours."""
    endings: list[Rule] = [(other_entries, Collector.end_adjacency)] if other_entries else []
    return [*_LSP_RULES, *own, *_UNREAD_LSP_RULES, *endings, *_LINK_END_RULES, *TE_RULES]


class LsaCollector(Collector):
    """Cisco and FRR print an LSA's age before its type, and the type says whether the LSA is needed."""

    _age = "0"

    def age(self, age: str) -> None:
        self.end_record()
        self._age = age

    def lsa_type(self, name: str) -> None:
        name = name.lower()
        if name.startswith("router"):
            self.lsa("router", age=self._age)
        elif name.startswith("network"):
            self.lsa("network", age=self._age)
        elif "opaque" in name and "area" in name:
            self.lsa("te", age=self._age)
        else:
            self.end_record()
        self._age = "0"


# Router and network LSAs, which FRR prints as Cisco does.
LSA_RULES: list[Rule] = [
    (r".*(?:Link States|Opaque-LSA) \(Area (?P<area>[\d.]{1,15})", Collector.area),
    (r"LS age: (?P<age>\d{1,10}|MAXAGE)", LsaCollector.age),
    (r"LS Type: (?P<name>.*)", LsaCollector.lsa_type),
    (rf"Link State ID: (?P<id>{IPV4})", Collector.header),
    (r"Advertising Router: (?P<advertiser>\S+)", Collector.header),
    (rf"LS Seq Number: (?:0x)?(?P<sequence>{HEX})", Collector.header),
    (rf"Number of Links: (?P<announced_links>{NUMBER})", Collector.header),
    (r"Link connected to: .*point-to-point", adjacency("point-to-point")),
    (r"Link connected to: .*Transit", adjacency("transit")),
    (r"Link connected to: .*Stub", adjacency("stub")),
    (r"Link connected to: .*Virtual", adjacency("virtual")),
    (rf"\(Link ID\) [^:]*: (?P<neighbour>{IPV4})", Collector.attributes),
    (rf"\(Link Data\) [^:]*: (?P<local_address>{IPV4})", Collector.attributes),
    (rf"TOS 0 Metrics?: {METRIC}", Collector.attributes),
    (r"Attached Router: (?P<router>\S+)", Collector.attached_router),
]
