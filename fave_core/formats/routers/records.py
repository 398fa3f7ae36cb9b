"""LSPs and LSAs in the terms that all dialects share."""

import re
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Protocol = Literal["IS-IS", "OSPF"]
RecordKind = Literal["lsp", "router", "network", "te"]
# IS-IS can list one neighbour in several TLVs, and Junos repeats them in a summary.
IsisKind = Literal["wide", "summary", "narrow", "ipv6", "multicast"]
OspfKind = Literal["point-to-point", "transit", "stub", "virtual"]
# A TE record and an SRLG TLV are not adjacencies. They describe one that is listed elsewhere.
DescriptionKind = Literal["te", "srlg"]

SYSTEM_ID = re.compile(r"[0-9a-f]{4}\.[0-9a-f]{4}\.[0-9a-f]{4}", re.IGNORECASE)
DEFAULT_VRF = "default"


@dataclass(slots=True, eq=False)
class Adjacency:
    """One end's view of a link. Text that the router does not give is empty."""

    kind: IsisKind | OspfKind | DescriptionKind
    line: int
    neighbour: str = ""
    pseudonode: int = 0
    metric: float | None = None
    local_address: str = ""
    remote_address: str = ""
    subnet: str = ""
    local_interface_id: int = 0
    remote_interface_id: int = 0
    bandwidth_mbps: float | None = None
    delay_us: float | None = None
    min_delay_us: float | None = None
    srlgs: list[str] = field(default_factory=list)
    announces_srlgs: bool = False


@dataclass(slots=True, eq=False)
class Record:
    """An LSP or an LSA. `id` is the system as its LSP ID shows it, or the link state ID."""

    kind: RecordKind
    line: int
    id: str = ""
    pseudonode: int = 0
    fragment: int = 0
    advertiser: str = ""
    sequence: int = 0
    is_purged: bool = False
    overloaded: bool | None = None  # None where the output does not show the bit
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
