"""LSPs and LSAs in the terms that all dialects share, and their values as routers print them."""

import math
import re
from dataclasses import dataclass, field
from ipaddress import IPv4Address, ip_address
from typing import Literal, NamedTuple

Protocol = Literal["IS-IS", "OSPF"]
RecordKind = Literal["lsp", "router", "network", "te"]
# IS-IS can list one neighbour in several TLVs, and Junos repeats them in a summary.
IsisKind = Literal["wide", "summary", "narrow", "ipv6", "multicast"]
OspfKind = Literal["point-to-point", "transit", "stub", "virtual"]
# A TE record and an SRLG TLV are not adjacencies. They describe one that is listed elsewhere.
TeKind = Literal["te", "srlg"]

SYSTEM_ID = re.compile(r"[0-9a-f]{4}\.[0-9a-f]{4}\.[0-9a-f]{4}", re.IGNORECASE)
DEFAULT_VRF = "default"


# The largest value of the 24-bit field. Routers advertise it for a link whose delay they could not measure.
UNMEASURED_DELAY_US = 2**24 - 1
# TE carries bandwidth as a 32-bit float, so 100G comes back as 99,999,997 kbit/s. Such errors are below this share.
FLOAT32_ERROR = 2e-7
_BANDWIDTH = re.compile(r"(\d+(?:\.\d+)?(?:e\+?\d{1,2})?) ?\(?([kmgt]?)(bytes?|bits?|bps|b/s)?", re.IGNORECASE)
_BITS_BY_PREFIX = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


@dataclass(slots=True, eq=False)
class Adjacency:
    """One end's view of a link. Text that the router does not give is empty."""

    kind: IsisKind | OspfKind | TeKind
    file: str
    line: int
    neighbour: str = ""
    pseudonode: int = 0
    metric: float | None = None
    local_address: str = ""
    remote_address: str = ""
    local_addresses: tuple[str, ...] = ()  # of both IP versions
    subnet: str = ""
    local_interface_id: int = 0
    remote_interface_id: int = 0
    bandwidth_mbps: float | None = None
    delay_us: float | None = None
    min_delay_us: float | None = None
    srlgs: list[str] = field(default_factory=list)
    announces_srlgs: bool = False
    may_be_repeat: bool = False  # Huawei lists a neighbour again to give its segment IDs.

    def complete_from(self, other: "Adjacency") -> None:
        """Takes the TE values that it lacks from another entry about the same link."""
        self.bandwidth_mbps = self.bandwidth_mbps or other.bandwidth_mbps
        self.delay_us = self.delay_us or other.delay_us
        self.min_delay_us = self.min_delay_us or other.min_delay_us


@dataclass(slots=True, eq=False)
class Record:
    """An LSP or an LSA. `id` is the system as its LSP ID shows it, or the link state ID."""

    kind: RecordKind
    file: str
    line: int
    id: str = ""
    pseudonode: int = 0
    fragment: int = 0
    advertiser: str = ""
    sequence: int = 0
    lifetime: int = 0  # the seconds that an LSP has left
    is_purged: bool = False
    is_unreachable: bool = False
    overloaded: bool | None = None  # None where the output does not show the bit
    ipv6_overloaded: bool | None = None  # The IPv6 topology has a bit of its own.
    hostname: str = ""
    system_id: str = ""
    router_id: str = ""
    addresses: list[str] = field(default_factory=list)
    attached_routers: list[str] = field(default_factory=list)
    adjacencies: list[Adjacency] = field(default_factory=list)
    announced_links: int | None = None
    has_trailer: bool = False

    @property
    def has_contents(self) -> bool:
        """False for the bare headers that a command without "detail" prints."""
        return bool(self.adjacencies or self.hostname or self.attached_routers) or self.announced_links is not None

    @property
    def lacks_links(self) -> bool:
        return self.kind == "router" and len(self.adjacencies) < (self.announced_links or 0)


class Scope(NamedTuple):
    """One database, over which a router runs one SPF. `part` is the IS-IS level or the OSPF area."""

    protocol: Protocol
    instance: str
    vrf: str
    part: str


@dataclass(eq=False)
class Listing:
    """The records that one command printed for one scope."""

    file: str
    platform: str
    command: str
    scope: Scope
    ends_with_count: bool  # whether this platform prints the number of LSPs after the last
    records: list[Record] = field(default_factory=list)
    announced_count: int | None = None
    is_closed: bool = False  # whether a prompt or another heading follows
    ends_inside_value: bool = False
    unread_header_lines: list[int] = field(default_factory=list)
    unread_adjacency_lines: list[int] = field(default_factory=list)
    unread_srlg_lines: list[int] = field(default_factory=list)

    @property
    def remedy(self) -> str:
        return f"Turn paging off, run {self.command}, and copy all of the output, up to the next prompt."


def bandwidth_mbps(text: str) -> float | None:
    """None for 0, which means that none is configured. With no unit it is in bytes a second, as in the protocol.

    >>> [bandwidth_mbps(text) for text in ("99999997 kbps", "1.25e+09 (Bytes/sec)", "125000000", "10Gbps", "0bps")]
    [100000.0, 10000.0, 1000.0, 10000.0, None]
    """
    if not (found := _BANDWIDTH.match(text)):
        return None
    number, prefix, unit = found.groups("")
    in_bytes = unit.lower().startswith("byte") or unit in ("Bps", "B/s") or not (unit or prefix)
    mbps = float(number) * _BITS_BY_PREFIX[prefix.lower()] * (8 if in_bytes else 1) / 1e6
    rounded = float(f"{mbps:.6g}")
    return (rounded if math.isclose(rounded, mbps, rel_tol=FLOAT32_ERROR) else mbps) or None


def delay_us(text: str) -> float | None:
    return int(text) if text.isdigit() and int(text) < UNMEASURED_DELAY_US else None


def area_number(area: str) -> str:
    """One spelling for an OSPF area.

    >>> area_number("0.0.0.0"), area_number("0.0.1.2"), area_number("7")
    ('0', '258', '7')
    """
    try:
        return str(int(IPv4Address(area)))
    except ValueError:
        return area


def preferred_address(known: str, offered: str) -> str:
    """The first IPv4 address, or else the first IPv6 one."""
    is_better = not known or (":" in known and ":" not in offered)
    return offered.lower() if is_better and offered not in ("0.0.0.0", "::") else known


def address_number(address: str) -> int | None:
    """None for what is not an interface's address, such as the index 0.0.0.7 of an unnumbered OSPF interface."""
    try:
        return None if address.startswith("0.") else int(ip_address(address))
    except ValueError:
        return None
