"""OSPFv2 on Nokia SR OS, with its TE records. Most lines hold two values."""

from fave_core.formats.readers.routers.collector import Collector
from fave_core.formats.readers.routers.dialect import HEX, IPV4, METRIC, NUMBER, TE_RULES, Dialect, adjacency
from fave_core.formats.readers.routers.records import DEFAULT_VRF, RecordKind, area_number

_KINDS: dict[str, RecordKind] = {"router": "router", "network": "network", "area opaque": "te"}


class NokiaCollector(Collector):
    """An LSA's area and IDs come before its type. OSPFv3's LSAs look the same, and only their heading differs."""

    _is_version_3 = False
    _advertiser = ""
    _id = ""

    def heading(self, version: str = "2", name: str = "", vrf: str = DEFAULT_VRF) -> None:
        self._is_version_3 = version == "3"
        self.instance(name, vrf)

    def origin(self, area: str, advertiser: str) -> None:
        self.end_record()
        self._advertiser = advertiser
        if area[0].isdigit() and area_number(area) != self._scope.part:
            self.area(area)

    def state_id(self, id: str, name: str = "") -> None:
        self._id = id
        self.lsa_type(name)

    def lsa_type(self, name: str) -> None:
        if name.lower() in _KINDS and not self._is_version_3:
            self.lsa(_KINDS[name.lower()], id=self._id, advertiser=self._advertiser)

    def attached_routers(self, **routers: str) -> None:
        for router in routers.values():
            self.attached_router(router)


_NTH = r" ?\(\d+\):"
_SUB_TLV = r"Sub-TLV: \d+ Len: \d+"

DIALECT = Dialect(
    protocol="OSPF",
    platform="Nokia SR OS",
    command="`show router ospf database detail` and `show router ospf opaque-database detail`",
    signature=r"^Area Id: \S+ Adv Router Id: ",
    collector=NokiaCollector,
    rules=[
        (
            r"(?:(?:Rtr|Router) (?:Base|(?P<vrf>\S+)) )?OSPF(?:v(?P<version>[23]))? "
            r"(?:(?:\(|Instance )(?P<name>\d+)\)? )?(?:Opaque )?Link State Database",
            NokiaCollector.heading,
        ),
        (r"Area Id: (?P<area>\S+) Adv Router Id: (?P<advertiser>\S+)", NokiaCollector.origin),
        (rf"Link State Id: (?P<id>{IPV4})(?:.* LSA Type: (?P<name>.+))?", NokiaCollector.state_id),
        (r"LSA Type: (?P<name>.+)", NokiaCollector.lsa_type),
        (rf"Sequence No: 0x(?P<sequence>{HEX})", Collector.header),
        (rf"Age: (?P<age>{NUMBER})", Collector.header),
        (rf"Flags: .*Link Count: (?P<announced_links>{NUMBER})", Collector.header),
        (rf"Link Type{_NTH} Point.To.Point", adjacency("point-to-point")),
        (rf"Link Type{_NTH} Transit", adjacency("transit")),
        (rf"Link Type{_NTH} Stub", adjacency("stub")),
        (rf"Link Type{_NTH} Virtual", adjacency("virtual")),
        (rf"Link Type{_NTH}", Collector.unread_adjacency),
        (
            rf"(?:(?:Nbr|DR) Rtr Id|Network){_NTH} (?P<neighbour>{IPV4})(?: [^:]+: (?P<local_address>{IPV4}))?",
            Collector.attributes,
        ),
        (rf"No of TOS.* Metric-0{_NTH} {METRIC}", Collector.attributes),
        (
            rf"Router Id{_NTH} (?P<first>{IPV4})(?: Router Id{_NTH} (?P<second>{IPV4}))?",
            NokiaCollector.attached_routers,
        ),
        (r"LINK INFO TLV", adjacency("te")),
        (rf"{_SUB_TLV} LINK_ID: (?P<neighbour>{IPV4})", Collector.attributes),
        (rf"{_SUB_TLV} LOC_IP_ADDR: (?P<local_address>{IPV4})", Collector.attributes),
        (rf"{_SUB_TLV} REM_IP_ADDR: (?P<remote_address>{IPV4})", Collector.attributes),
        (rf"{_SUB_TLV} MAX_BDWTH: (?P<bandwidth>\d{{1,20}} ?[kmg]bps)", Collector.attributes),
        *TE_RULES,
    ],
)
