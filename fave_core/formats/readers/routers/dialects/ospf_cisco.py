"""OSPFv2 on Cisco IOS, IOS-XE, IOS-XR and NX-OS, with its TE records."""

from fave_core.formats.readers.routers.collector import Collector
from fave_core.formats.readers.routers.dialect import IPV4, LSA_RULES, TE_RULES, Dialect, LsaCollector, adjacency

DIALECT = Dialect(
    protocol="OSPF",
    platform="Cisco",
    command="`show ip ospf database router`, then `network` and `opaque-area` in place of `router`",
    signature=r"LS Type: (?:Router Links|Network Links|Opaque Area Link)",
    collector=LsaCollector,
    rules=[
        (r"OSPF Router with ID .*\(Process ID (?P<name>[^\s,)]+)(?:,? VRF (?P<vrf>[^\s)]+))?", Collector.instance),
        *LSA_RULES,
        (r"Link connected to \w|Extended Link TLV", adjacency("te")),
        (rf"Link ID: (?P<neighbour>{IPV4})", Collector.attributes),
        (rf"(?:Interface Address|Link Data): (?P<local_address>{IPV4})", Collector.attributes),
        (rf"Neighbor Address: (?P<remote_address>{IPV4})", Collector.attributes),
        (r"Maximum bandwidth: (?P<bandwidth>\d{1,20})$", Collector.attributes),
        *TE_RULES,
    ],
)
