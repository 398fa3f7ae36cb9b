"""IS-IS on Nokia SR OS."""

from functools import partial

from fave_core.formats.readers.routers.collector import Collector
from fave_core.formats.readers.routers.dialect import (
    HEX,
    IPV4,
    LSP_ID,
    METRIC,
    NEIGHBOUR,
    NUMBER,
    SYSTEM,
    Dialect,
    isis_rules,
)
from fave_core.formats.readers.routers.records import IsisKind


class NokiaCollector(Collector):
    """A neighbour's kind is that of the heading above it. A narrow metric comes before its neighbour."""

    _kind: IsisKind = "wide"
    _narrow_metric: str | None = None

    def section(self, kind: IsisKind) -> None:
        self.end_adjacency()
        self._kind = kind

    def topology(self, number: str) -> None:
        self.section("wide" if number == "0" else "ipv6" if number == "2" else "multicast")

    def topology_flags(self, flags: str) -> None:
        if self._kind == "ipv6":
            self.header(ipv6_flags=flags)

    def neighbour(self, **values: str) -> None:
        self.start_adjacency(self._kind, **values)

    def narrow_metric(self, metric: str) -> None:
        self._narrow_metric = metric

    def narrow_neighbour(self, **values: str) -> None:
        self.start_adjacency("narrow", **values, **({"metric": self._narrow_metric} if self._narrow_metric else {}))
        self._narrow_metric = None

    def lsp(self, system: str, pseudonode: str, fragment: str, level: str = "", **header: str) -> None:
        self._kind = "wide"
        super().lsp(system, pseudonode, fragment, level, **header)


DIALECT = Dialect(
    protocol="IS-IS",
    platform="Nokia SR OS",
    command="`show router isis database detail`",
    signature=r"LSP ID: \S+ Level: L",
    collector=NokiaCollector,
    rules=isis_rules(
        (r"(?:Rtr|Router) (?:Base|(?P<vrf>\S+)) ISIS Instance (?P<name>\d+)", Collector.instance),
        (r"Displaying Level (?P<level>[12]) database", partial(Collector.level, ends_with_count=True)),
        (rf"Level \([12]\) LSP Count: (?P<count>{NUMBER})", Collector.lsp_count),
        (rf"LSP ID: {LSP_ID} Level: L(?P<level>[12])", NokiaCollector.lsp),
        (rf"Sequence: 0x(?P<sequence>{HEX})(?:.* Lifetime: (?P<lifetime>{NUMBER}))?", Collector.header),
        (r"Attributes: (?P<flags>.*)", Collector.header),
        (rf"SYS ID: (?P<system_id>{SYSTEM})", Collector.header),
        (rf"Router (?:ID|Cap): (?P<router_id>{IPV4})", Collector.header),
        (rf"I/F Address: (?P<address>{IPV4})", Collector.router_address),
        (r"TE IS Nbrs:", partial(NokiaCollector.section, kind="wide")),
        (r"MT IS Nbrs:", partial(NokiaCollector.section, kind="ipv6")),
        (r"MT Flags: (?P<flags>.*)", NokiaCollector.topology_flags),
        (r"MT ID: (?P<number>\d+)$", NokiaCollector.topology),
        (rf"Nbr: {NEIGHBOUR}", NokiaCollector.neighbour),
        (rf"Default Metric: \([IE]\) {METRIC}", NokiaCollector.narrow_metric),
        (rf"Neighbor: {NEIGHBOUR}", NokiaCollector.narrow_neighbour),
        (rf"Default Metric: {METRIC}", Collector.attributes),
        (r".*Reach[\w.]*:", Collector.end_adjacency),
    ),
)
