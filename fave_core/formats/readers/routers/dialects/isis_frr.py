"""IS-IS on FRRouting. It names routers in headers, but lists neighbours by system ID."""

from functools import partial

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

DIALECT = Dialect(
    protocol="IS-IS",
    platform="FRR",
    command="`show isis hostname` and `show isis database detail`",
    signature=r"-\w\w[ *]+\d+ 0x\w+ 0x\w+ \S+ \d/\d/\d\b",
    rules=isis_rules(
        (r"Area (?P<name>\S+):$", Collector.instance),
        (r"IS-IS Level-(?P<level>[12]) link-state", partial(Collector.level, ends_with_count=True)),
        (rf"(?P<count>{NUMBER}) LSPs$", Collector.lsp_count),
        (
            rf"{LSP_ID}[ *]+\d+ 0x(?P<sequence>{HEX}) 0x\w+ (?P<lifetime>\S{{1,10}})(?: \d/\d/(?P<overload_bit>\d))?",
            Collector.lsp,
        ),
        (rf"(?:TE Router ID|Router Capability): (?P<router_id>{IPV4})", Collector.header),
        (rf"IPv4 Interface Address: (?P<address>{IPV4})", Collector.router_address),
        (rf"Extended Reachability: {NEIGHBOUR} \(Metric: {METRIC}\)", adjacency("wide")),
        (rf"IS Reachability: {NEIGHBOUR} \(Metric: {METRIC}\)", adjacency("narrow")),
        (rf"MT Reachability: {NEIGHBOUR} \(Metric: {METRIC}\) ipv6-unicast", adjacency("ipv6")),
        other_entries=r".*Reachability: |IPv6 Interface Address: ",
    ),
)
