"""IS-IS on Cisco NX-OS."""

from fave_core.formats.readers.routers.collector import Collector
from fave_core.formats.readers.routers.dialect import (
    HEX,
    IPV4,
    LSP_ID,
    METRIC,
    NEIGHBOUR,
    Dialect,
    adjacency,
    isis_rules,
)


def _further_neighbour(collector: Collector, **values: str) -> None:
    """Only the first neighbour of a TLV has the TLV's label."""
    if collector.adjacency:
        collector.start_adjacency(collector.adjacency.kind, **values)


DIALECT = Dialect(
    protocol="IS-IS",
    platform="Cisco NX-OS",
    command="`show isis database detail`",
    signature=r"-\w\w[ *]+0x\w+ 0x\w+ .* \d/\d/\d/\d\b",
    rules=isis_rules(
        (r"IS-IS Process: (?P<name>\S+) LSP database VRF: (?P<vrf>\S+)", Collector.instance),
        (r"IS-IS Level-(?P<level>[12]) Link State", Collector.level),
        (
            rf"{LSP_ID}[ *]+0x(?P<sequence>{HEX}) 0x\w+ (?P<lifetime>\S{{1,10}})(?:.* \d/\d/(?P<overload_bit>\d)/\d)?",
            Collector.lsp,
        ),
        (rf"Router ID: (?P<router_id>{IPV4})", Collector.header),
        (rf"IP Address: (?P<address>{IPV4})", Collector.router_address),
        (rf"Extended IS: {NEIGHBOUR} Metric: {METRIC}", adjacency("wide")),
        (rf"IS(?: Neighbou?r)?: {NEIGHBOUR} Metric: {METRIC}", adjacency("narrow")),
        (rf"MtExtend IS: {NEIGHBOUR} Metric: {METRIC}", adjacency("ipv6")),
        (rf"{NEIGHBOUR} Metric: {METRIC}", _further_neighbour),
        (r"Extended IP:|MT-IPv6 Prefx:", Collector.end_adjacency),
    ),
)
