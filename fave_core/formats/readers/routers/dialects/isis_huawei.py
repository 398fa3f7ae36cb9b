"""IS-IS on Huawei VRP. Its database shows no bandwidths, and no addresses under a neighbour."""

from fave_core.formats.readers.routers.collector import Collector
from fave_core.formats.readers.routers.dialect import (
    HEX,
    IPV4,
    LSP_ID,
    METRIC,
    NEIGHBOUR,
    NUMBER,
    Dialect,
    adjacency,
    isis_rules,
)


def _segment_id(collector: Collector) -> None:
    if collector.adjacency:
        collector.adjacency.may_be_repeat = True


_NEIGHBOUR = rf"NBR ID {NEIGHBOUR} COST: {METRIC}"

DIALECT = Dialect(
    protocol="IS-IS",
    platform="Huawei",
    command="`display isis lsdb verbose`",
    signature=r"-\w\w[ *+]+0x\w+ 0x\w+ \d+ \d+ \d/\d/\d\b",
    rules=isis_rules(
        (r"Database information for IS-?IS ?\((?P<name>[^)]+)\)", Collector.instance),
        (r"Level-(?P<level>[12]) Link State Database", Collector.level),
        (rf"Total LSP\(s\): (?P<count>{NUMBER})", Collector.lsp_count),
        (
            rf"{LSP_ID}[ *+]+0x(?P<sequence>{HEX}) 0x\w+ (?P<lifetime>{NUMBER})(?:.* \d/\d/(?P<overload_bit>\d))?",
            Collector.lsp,
        ),
        (rf"Router (?:ID|Cap) (?P<router_id>{IPV4})", Collector.header),
        (rf"INTF ADDR (?P<address>{IPV4})", Collector.router_address),
        (rf"\+ ?{_NEIGHBOUR}", adjacency("wide")),
        (_NEIGHBOUR, adjacency("narrow")),
        (rf"\+ ?MT {_NEIGHBOUR} MT: 2\b", adjacency("ipv6")),
        (rf"\+ ?MT {_NEIGHBOUR}", adjacency("multicast")),
        (r".*\bNBR ID", Collector.unread_adjacency),
        (r"(?:Lan-|P2P-)?(?:Adj|SRv6-X|SRv6 End\.X)[ -]Sid", _segment_id),
        (r".*COST: ", Collector.end_adjacency),
        (r"\[[^\]]+\](?P<command>.*)", Collector.prompt),
    ),
)
