"""Builds records from the lines of a dump. A dialect's rules call these methods with the text that they matched.

The collector remembers the current scope, record and adjacency. A line that belongs to none of them is ignored, so
noise between records does no harm.
"""

import re
from typing import Literal

from fave_core.errors import require
from fave_core.formats.readers.routers.records import (
    DEFAULT_VRF,
    SYSTEM_ID,
    Adjacency,
    IsisKind,
    Listing,
    OspfKind,
    Protocol,
    Record,
    RecordKind,
    Scope,
    TeKind,
    area_number,
    bandwidth_mbps,
    delay_us,
    preferred_address,
)

Expected = Literal["neighbour", "local_address", "remote_address", "bandwidth", "srlgs"]
OSPF_MAX_AGE_SECONDS = 3600  # An LSA of this age is being flushed.
_OVERLOAD = re.compile(r"overload|\bO[LV]\b", re.IGNORECASE)


class Collector:
    def __init__(self, file: str, protocol: Protocol, platform: str, command: str) -> None:
        self._file = file
        self._platform = platform
        self._command = command
        self._scope = Scope(protocol, "", DEFAULT_VRF, "")
        self._ends_with_count = False
        self._listing: Listing | None = None
        self.listings: list[Listing] = []
        self.record: Record | None = None
        self.adjacency: Adjacency | None = None
        self.line = 0
        self._expected: Expected | None = None
        self._last_value_line = 0

    # Scopes

    def prompt(self, command: str) -> None:
        """A bare prompt may interrupt the output, after a log message. Only a new command ends it for certain."""
        if self._listing:
            self._listing.is_closed = True
        if re.search(r"\b(?:sh|dis)\w* ", command):
            named = re.search(r"\b(?:instance|vrf) (?!all\b)(\S+)", command)
            self._enter(Scope(self._scope.protocol, named[1] if named else "", DEFAULT_VRF, ""))

    def instance(self, name: str = "", vrf: str = DEFAULT_VRF) -> None:
        vrf = DEFAULT_VRF if vrf == "master" else vrf  # as Junos calls it
        self._enter(self._scope._replace(instance="" if name == "null" else name, vrf=vrf))

    def vrf(self, name: str) -> None:
        self._enter(self._scope._replace(vrf=name))

    def level(self, level: str, *, ends_with_count: bool = False) -> None:
        self._enter(self._scope._replace(part=level))
        self._ends_with_count = ends_with_count

    def area(self, area: str) -> None:
        self._enter(self._scope._replace(part=area_number(area)))

    def lsp_count(self, count: str) -> None:
        if self._listing:
            self._listing.announced_count = int(count)
        self._enter(self._scope)

    def _enter(self, scope: Scope) -> None:
        if self._listing:
            self._listing.is_closed = True
        self._scope = scope
        self._listing = None
        self.end_record()

    def finish(self, last_line: int) -> None:
        """`last_line` has no line end, so a number on it may have lost digits."""
        if self._listing and self._last_value_line == last_line:
            self._listing.ends_inside_value = True

    # Records

    def _start_record(self, record: Record) -> None:
        if self._listing is None:
            self._listing = Listing(self._file, self._platform, self._command, self._scope, self._ends_with_count)
            self.listings.append(self._listing)
        self._listing.records.append(record)
        self._listing.is_closed = False
        self.end_adjacency()
        self.record = record

    def end_record(self) -> None:
        self.end_adjacency()
        self.record = None

    def lsp(self, system: str, pseudonode: str, fragment: str, level: str = "", **header: str) -> None:
        if level and level != self._scope.part:
            self.level(level, ends_with_count=self._ends_with_count)
        self._start_record(Record("lsp", self._file, self.line, system, int(pseudonode, 16), int(fragment, 16)))
        self.header(**({"system_id": system} if SYSTEM_ID.fullmatch(system) else {}) | header)

    def lsa(self, kind: RecordKind, **header: str) -> None:
        self._start_record(Record(kind, self._file, self.line))
        self.header(**header)

    def header(self, **fields: str) -> None:
        """Sets the current record's fields. Platforms spread them over one line or several."""
        if (record := self.record) is None:
            return
        for name, text in fields.items():
            match name:
                case "sequence":
                    record.sequence = int(text, 16)
                case "decimal_sequence":
                    record.sequence = int(text)
                case "lifetime":  # FRR shows a purged LSP's remaining time in brackets.
                    record.is_purged = text.startswith("(") or text == "0"
                    record.lifetime = int(text[:10]) if text.isdecimal() else 0
                case "marks":
                    record.is_unreachable = "U" in text
                case "age":
                    record.is_purged = not text.isdigit() or int(text) == OSPF_MAX_AGE_SECONDS
                case "overload_bit":
                    record.overloaded = text == "1"
                case "ipv6_overload_bit":
                    record.ipv6_overloaded = text == "1"
                case "flags":
                    record.overloaded = bool(_OVERLOAD.search(text))
                case "ipv6_flags":
                    record.ipv6_overloaded = bool(_OVERLOAD.search(text)) or None
                case "announced_links":
                    record.announced_links = int(text)
                case "system_id":
                    record.system_id = text.lower()
                case "router_id":
                    record.router_id = preferred_address(record.router_id, text)
                case _:
                    self._set_once(record, name, text)

    def _set_once(self, record: Record, name: str, text: str) -> None:
        """A second name or ID means that a header was lost, and two routers' links would be merged."""
        is_new = getattr(record, name) in ("", text)
        remedy = self.listings[-1].remedy
        require(is_new, f"{self._file}, line {self.line}: the start of this router's record is missing. {remedy}")
        setattr(record, name, text)

    def router_address(self, address: str) -> None:
        self.end_adjacency()
        if self.record:
            self.record.addresses.append(address)

    def attached_router(self, router: str) -> None:
        if self.record:
            self.record.attached_routers.append(router)

    def trailer(self) -> None:
        if self.record:
            self.record.has_trailer = True
        self.end_record()

    # Adjacencies

    def start_adjacency(self, kind: IsisKind | OspfKind | TeKind, **values: str) -> None:
        self.end_adjacency()
        if self.record:
            # Segment routing's extended link LSAs are printed in a router LSA's words, but only describe a link.
            kind = "te" if self.record.kind == "te" else kind
            self.adjacency = Adjacency(kind, self._file, self.line, announces_srlgs=kind == "srlg")
            self.record.adjacencies.append(self.adjacency)
            self.attributes(**values)

    def end_adjacency(self) -> None:
        self.adjacency = self._expected = None

    def attributes(self, **values: str) -> None:
        """Sets the current adjacency's values. The first counts: later ones are for an application or a prefix."""
        if (adjacency := self.adjacency) is None:
            if "srlgs" in values:
                self.unread_srlgs()
            return
        self._last_value_line = self.line
        for name, text in values.items():
            match name:
                case "neighbour":
                    adjacency.neighbour = adjacency.neighbour or text
                case "pseudonode":
                    adjacency.pseudonode = int(text, 16)
                case "metric":
                    adjacency.metric = int(text) if adjacency.metric is None else adjacency.metric
                case "local_address":
                    adjacency.local_address = preferred_address(adjacency.local_address, text)
                    adjacency.local_addresses += (text.lower(),)
                case "remote_address":
                    adjacency.remote_address = preferred_address(adjacency.remote_address, text)
                case "local_interface_id" | "remote_interface_id":
                    setattr(adjacency, name, int(text))
                case "bandwidth":
                    adjacency.bandwidth_mbps = adjacency.bandwidth_mbps or bandwidth_mbps(text)
                case "delay":
                    adjacency.delay_us = adjacency.delay_us or delay_us(text)
                case "min_delay":
                    adjacency.min_delay_us = adjacency.min_delay_us or delay_us(text)
                case "srlgs":
                    adjacency.srlgs += re.findall(r"\w[\w.-]*", re.sub(r"\[\d+\]:|#\d+:", "", text))
                case _:
                    raise KeyError(name)

    def expect(self, name: Expected | None) -> None:
        """For a label whose value is on the next line."""
        self._expected = name
        if self.adjacency and name == "srlgs":
            self.adjacency.announces_srlgs = True

    def expected_value(self, text: str) -> None:
        name = self._expected or ("srlgs" if self.adjacency and self.adjacency.kind == "srlg" else None)
        if name:
            self.attributes(**{name: text})

    # Lines that no rule understood

    def unread_header(self) -> None:
        """The lines below it would otherwise be taken for the previous router's."""
        if self._listing:
            self._listing.unread_header_lines.append(self.line)
        self.end_record()

    def unread_adjacency(self) -> None:
        self.end_adjacency()
        if self._listing and self.record:
            self._listing.unread_adjacency_lines.append(self.line)

    def unread_srlgs(self) -> None:
        if self._listing and self.record:
            self._listing.unread_srlg_lines.append(self.line)
