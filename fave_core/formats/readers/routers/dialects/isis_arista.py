"""IS-IS on Arista EOS. Bandwidths may need a second command, which lists the same LSPs again."""

from fave_core.formats.readers.routers.collector import Collector
from fave_core.formats.readers.routers.dialect import (
    IPV4,
    LSP_ID,
    METRIC,
    NEIGHBOUR,
    NUMBER,
    SYSTEM,
    Dialect,
    adjacency,
    isis_rules,
)

DIALECT = Dialect(
    protocol="IS-IS",
    platform="Arista EOS",
    command="`show isis database detail` and `show isis database traffic-engineering`",
    signature=r"-\w\w \d+ \d+ \d+ (?:\d+ )?L[12]",
    rules=isis_rules(
        (r"IS-?IS Instance: (?P<name>\S+)(?: VRF: (?P<vrf>\S+))?", Collector.instance),
        (r"IS-?IS Level (?P<level>[12]) Link State", Collector.level),
        (
            # The level in this line is the router's type, so the heading's is used.
            # H and U in front mark a conflict of host names and an unreachable router.
            rf"(?P<marks>(?:[HU]{{1,2}} )*){LSP_ID} (?P<decimal_sequence>{NUMBER}) \d+ "
            rf"(?P<lifetime>{NUMBER}) (?:\d+ )?L[12]\S*"
            rf"(?: (?P<system_id>{SYSTEM})\S*)?(?:.*<(?P<flags>[^>]*)>)?",
            Collector.lsp,
        ),
        (rf"(?:TE IPv4 router ID|Router Capabilities: Router Id): (?P<router_id>{IPV4})", Collector.header),
        # With a capital A, it is the address of an SRLG's link.
        (rf"Interface (?-i:a)ddress: (?P<address>{IPV4})", Collector.router_address),
        (r"Interface (?-i:a)ddress: ", Collector.end_adjacency),
        (rf"IS Neighbor ?\(MT-IPv6\): {NEIGHBOUR} Metric: {METRIC}", adjacency("ipv6")),
        (rf"IS Neighbor ?\(Narrow[^)]*\): {NEIGHBOUR} Metric: {METRIC}", adjacency("narrow")),
        (rf"IS Neighbor: {NEIGHBOUR} Metric: {METRIC}", adjacency("wide")),
        (rf"IS Neighbor: {NEIGHBOUR}$", adjacency("te")),
        (r"Reachability|Router Capabilities", Collector.end_adjacency),
        (r"Group IDs?: (?P<srlgs>\w.*)", Collector.attributes),
    ),
)
