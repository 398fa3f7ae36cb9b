"""OSPFv2 on FRRouting, with its TE records."""

from fave_core.formats.readers.routers.collector import Collector
from fave_core.formats.readers.routers.dialect import (
    IPV4,
    LSA_RULES,
    TE_RULES,
    Dialect,
    LsaCollector,
    adjacency,
    expect,
)

DIALECT = Dialect(
    protocol="OSPF",
    platform="FRR",
    command="`show ip ospf database router`, then `network` and `opaque-area` in place of `router`",
    signature=r"LS Type: (?:router-LSA|network-LSA|Area-Local Opaque-LSA)",
    collector=LsaCollector,
    rules=[
        (r"OSPF Instance: (?P<name>\d+)", Collector.instance),
        (r"VRF Name: (?P<name>\S+)", Collector.vrf),
        *LSA_RULES,
        (r"Link: \d+ octets", adjacency("te")),
        (rf"Link-ID: (?P<neighbour>{IPV4})", Collector.attributes),
        (r"Local Interface IP Address", expect("local_address")),
        (r"Remote Interface IP Address", expect("remote_address")),
        (rf"#\d+: (?P<text>{IPV4})", Collector.expected_value),
        *TE_RULES,
    ],
)
