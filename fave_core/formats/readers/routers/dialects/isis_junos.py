"""IS-IS on Junos. An LSP lists its neighbours in a summary and, with `extensive`, again under "TLVs"."""

from fave_core.formats.readers.routers.collector import Collector
from fave_core.formats.readers.routers.dialect import (
    ADDRESS,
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


def _address(collector: Collector, address: str) -> None:
    """The same label gives the router's own address and, under a neighbour, the interface's."""
    if collector.adjacency:
        collector.attributes(local_address=address)
    elif ":" not in address:
        collector.router_address(address)


_NEIGHBOUR_AND_METRIC = rf"neighbor: {NEIGHBOUR},?(?: \w+,)? Metric:? (?:default )?{METRIC}"

DIALECT = Dialect(
    protocol="IS-IS",
    platform="Junos",
    command="`show isis database extensive`",
    signature=r"-\w\w Sequence: 0x",
    rules=isis_rules(
        (r"IS-?IS instance: (?P<name>[^\s,]+)(?:, Routing Instance: (?P<vrf>\S+))?", Collector.instance),
        (r"IS-IS level (?P<level>[12]) link-state", Collector.level),
        (rf"{LSP_ID} Sequence: 0x(?P<sequence>{HEX})(?:.* Lifetime: (?P<lifetime>{NUMBER}))?", Collector.lsp),
        (r"Checksum: .*Attributes: \w+ <(?P<flags>[^>]*)>", Collector.header),
        (rf"(?:IP router id|Allocated length: .*Router ID): (?P<router_id>{IPV4})", Collector.header),
        (rf".*Multicast ?IS (?:extended )?{_NEIGHBOUR_AND_METRIC}", adjacency("multicast")),
        (rf"IPV6 Unicast ?IS (?:extended )?{_NEIGHBOUR_AND_METRIC}", adjacency("ipv6")),
        (rf"IS extended {_NEIGHBOUR_AND_METRIC}", adjacency("wide")),
        (rf"IS neighbor: {NEIGHBOUR}, \w+, Metric: default {METRIC}", adjacency("narrow")),
        (rf"(?:IPV4 Unicast ?)?IS {_NEIGHBOUR_AND_METRIC}", adjacency("summary")),
        (r"Header:|TLVs:|Speaks:|Router Capability:|IP(?:v6)? (?:\w+ )?prefix:", Collector.end_adjacency),
        (rf"IP(?:v6)? address: (?P<address>{ADDRESS})", _address),
    ),
)
