"""Rules that several dialects share."""

from fave_core.formats.routers.collector import Collector
from fave_core.formats.routers.dialect import (
    ADDRESS,
    HEX,
    IPV4,
    METRIC,
    NEIGHBOUR,
    NUMBER,
    Rule,
    adjacency,
    expect,
    ignore,
)

HOSTNAME_RULE: Rule = (r"(?:IS-)?Hostname: (?P<hostname>\S+)", Collector.header)

# For an IS-IS dialect to list after its own rules for headers and neighbours, so that a new form of either is noticed.
UNREAD_LSP_RULES: list[Rule] = [
    (r"(?:\S{1,2} )*\S+\.[0-9a-f]{2}-[0-9a-f]{2}(?:[ *]|$)", Collector.unread_header),
    (r"(?=.*Metric)(?!.*(?:IPv6|multicast)).*\bIS\b.* \S+\.[0-9a-f]{2}(?:[ ,]|$)", Collector.unread_adjacency),
]


def link_end_rules(local_address: str, remote_address: str, local_id: str = "", remote_id: str = "") -> list[Rule]:
    """For the lines that tell parallel links apart. Each argument is the pattern of a platform's label."""
    values = (
        (local_address, rf"(?P<local_address>{ADDRESS})"),
        (remote_address, rf"(?P<remote_address>{ADDRESS})"),
        (local_id, rf"(?P<local_interface_id>{NUMBER})(?:, {remote_id}: (?P<remote_interface_id>{NUMBER}))?"),
        (remote_id, rf"(?P<remote_interface_id>{NUMBER})"),
    )
    return [(f"{label}: {value}", Collector.attributes) for label, value in values if label]


_SRLG = r"(?:SRLG|Shared Risk(?:ed)? Link Group)(?:s|\(s\))?"
_DELAY = r"(?:(?:Normal|Anomalous|Uni|Unidirectional|Link) )*"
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
    (rf"{_DELAY}(?:Average )?{_DELAY}Delay: ?(?P<delay>{NUMBER})(?: ?us| \(micro|$)", Collector.attributes),
    (rf"(?:MPLS |IPv6 |Application Specific )?{_SRLG}:?(?: neighbor:?)? {NEIGHBOUR}", adjacency("srlg")),
    (rf"(?:Num|Number of) {_SRLG}:? \(?0\b|{_SRLG}(?: values?)?: ?none", ignore),
    (rf"(?:Num|Number of) {_SRLG}|(?:GMPLS )?{_SRLG}(?: values?)?:(?:$| ?length| ?\d+ octets)", expect("srlgs")),
    (rf"{_SRLG}(?: values?| ?#?\d+)?: ?(?P<srlgs>\w.*)", Collector.attributes),
    (r"(?P<text>(?:\[\d+\]: )?\d{1,10}(?:,? (?:\[\d+\]: )?\d{1,10})*),?$", Collector.expected_value),
    (r"TE SRLGs:$|.*(?:exclude|flex)[ -].*SRLG", ignore),
    (r".*(?:\bSRLG|Shared Risk)", Collector.unread_srlgs),
]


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
