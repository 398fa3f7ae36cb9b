"""IS-IS on Cisco IOS, IOS-XE and IOS-XR."""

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


def _xr_heading(collector: Collector, name: str, level: str) -> None:
    collector.instance(name)
    collector.level(level, ends_with_count=True)


DIALECT = Dialect(
    protocol="IS-IS",
    platform="Cisco IOS, IOS-XE or IOS-XR",
    command="`show isis database verbose`",
    # Huawei's header differs only in having the LSP's length.
    signature=r"-\w\w[ *]+0x\w+ 0x\w+ (?!\d+ (?:\(\d+\) )?\d+ \d/).* \d/\d/\d(?: |$)",
    rules=isis_rules(
        (r"(?:Tag|Area) (?P<name>\S+):$", Collector.instance),
        (r"IS-IS (?P<name>\S+) \(Level-(?P<level>[12])\) Link State", _xr_heading),
        (r"IS-IS Level-(?P<level>[12]) (?:Link State|LSP)", Collector.level),
        (rf"Total Level-[12] LSP count: (?P<count>{NUMBER})", Collector.lsp_count),
        (
            rf"{LSP_ID}[ *]+0x(?P<sequence>{HEX}) 0x\w+ (?P<lifetime>{NUMBER})(?:.* \d/\d/(?P<overload_bit>\d))?",
            Collector.lsp,
        ),
        (rf"(?:Router (?:ID|CAP)|IPv6 Router ID): (?P<router_id>{ADDRESS})", Collector.header),
        (rf"IP Address: (?P<address>{IPV4})", Collector.router_address),
        (rf"Metric: {METRIC} IS-Extended {NEIGHBOUR}", adjacency("wide")),
        (rf"Metric: {METRIC} IS {NEIGHBOUR}", adjacency("narrow")),
        (rf"Metric: {METRIC} (?:MT \(IPv6 Unicast\) IS-Extended|IS \(MT-IPv6\)) {NEIGHBOUR}", adjacency("ipv6")),
        other_entries=r"Metric: ",
    ),
)
