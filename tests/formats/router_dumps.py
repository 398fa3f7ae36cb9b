"""Prints a made-up network as each platform would, for tests and the benchmark."""

import random
from dataclasses import dataclass, field, replace
from ipaddress import IPv4Address


@dataclass(frozen=True)
class End:
    """One router's side of a circuit."""

    router: int
    neighbour: int
    metric: int
    address: str
    remote: str
    gbps: int
    delay_us: int
    srlg: int | None


@dataclass
class Network:
    names: list[str]
    circuits: list[tuple[End, End]] = field(default_factory=list)
    overloaded: set[int] = field(default_factory=set)

    def connect(self, a, b, metric=10, back=None, gbps=100, delay_us=1000, srlg=None):
        first = int(IPv4Address("10.0.0.0")) + 4 * len(self.circuits)
        near, far = str(IPv4Address(first + 1)), str(IPv4Address(first + 2))
        ends = (
            End(a, b, metric, near, far, gbps, delay_us, srlg),
            End(b, a, back or metric, far, near, gbps, delay_us, srlg),
        )
        self.circuits.append(ends)
        return self

    def without(self, *circuits):
        return replace(self, circuits=[each for at, each in enumerate(self.circuits) if at not in circuits])

    def routers(self):
        """Each router with its ends, in an order that differs between the two sides of parallel circuits."""
        ends = [[] for _ in self.names]
        for forward, back in self.circuits:
            ends[forward.router].append(forward)
            ends[back.router].insert(0, back)
        return [(router, name, int(router in self.overloaded), ends[router]) for router, name in enumerate(self.names)]


def random_network(seed, routers=7, circuits=13, name="r{}.example"):
    rng = random.Random(seed)
    network = Network([name.format(number) for number in range(routers)], overloaded={rng.randrange(routers)})
    for number in range(circuits):
        a, b = (number, (number + 1) % routers) if number < routers else rng.sample(range(routers), 2)
        metrics = rng.choice([10, 20, 100]), rng.choice([None, None, 35])
        network.connect(a, b, *metrics, rng.choice([1, 10, 400]), rng.randrange(1, 9000), rng.choice([None, 7, 8]))
    return network


def router_id(router):
    return str(IPv4Address(int(IPv4Address("172.16.0.1")) + router))


def system_id(router):
    return f"0000.0000.{router + 1:04x}"


def _srlg(end, text):
    return text if end.srlg else ""


def ios_xe(network):
    yield "r0#show isis database verbose\n\nTag core:\nIS-IS Level-2 Link State Database:"
    yield from _cisco_lsps(network, [name[:14] for name in network.names])
    yield "r0#"


def ios_xr(network):
    yield "RP/0/RP0/CPU0:r0#show isis database verbose\n\nIS-IS core (Level-2) Link State Database"
    yield from _cisco_lsps(network, network.names)
    yield f"\n Total Level-2 LSP count: {2 * len(network.names)}     Local Level-2 LSP count: 1"


def _cisco_lsps(network, labels):
    """Each router's first link is in a second fragment."""
    yield "LSPID                 LSP Seq Num  LSP Checksum  LSP Holdtime/Rcvd  ATT/P/OL"
    for router, name, overloaded, ends in network.routers():
        for fragment, part in enumerate((ends[1:], ends[:1])):
            flags = f"0/0/{0 if fragment else overloaded}"
            yield f"{labels[router]}.00-0{fragment}   0x0000001a   0x5c39   1115 /1200   {flags}"
            if not fragment:
                yield f"  Area Address:   49.0001\n  Router ID:      {router_id(router)}\n  Hostname:       {name}"
            for end in part:
                addresses = f"    Interface IP Address: {end.address}\n    Neighbor IP Address: {end.remote}"
                yield f"  Metric: {end.metric}         IS-Extended {labels[end.neighbour]}.00\n{addresses}"
                yield f"    Physical BW: {end.gbps * 10**6} kbits/sec\n    Reservable Global pool BW: 5 kbits/sec"
                yield "      [0]: 5        kbits/sec          [1]: 5        kbits/sec"
                yield f"    Link Average Delay: {end.delay_us} us\n    Link Delay Variation: 3 us"
                yield f"  Metric: 3          MT (IPv6 Unicast) IS-Extended {labels[end.neighbour]}.00"
                yield _srlg(
                    end, f"  MPLS SRLG: {labels[end.neighbour]}.00\n{addresses}\n    SRLGs:\n      [0]: {end.srlg}"
                )


def nx_os(network):
    yield "IS-IS Process: core LSP database VRF: default\nIS-IS Level-2 Link State Database"
    for router, name, overloaded, ends in network.routers():
        yield f"{name}.00-00   0x000007CD   0xAD22    1199       0/0/{overloaded}/3"
        yield f"    Router ID     :  {router_id(router)}\n    Hostname      :  {name}      Length : 5"
        for end in ends:
            yield f"    Extended IS   :  {network.names[end.neighbour]}.00     Metric : {end.metric}"
            yield f"      Interface IP Address :  {end.address}\n      IP Neighbor Address :  {end.remote}"
        for at, end in enumerate(ends):
            yield f"    {'' if at else 'MtExtend IS   :'}  {network.names[end.neighbour]}.00     Metric : 3"
    yield "r0#"


def frr_isis(network, hostnames=True, te=True):
    if hostnames:
        yield "r0# show isis hostname\nLevel  System ID      Dynamic Hostname"
        yield from (f"2      {system_id(router)} {name}" for router, name in enumerate(network.names))
    yield "r0# show isis database detail\nArea core:\nIS-IS Level-2 link-state database:"
    for router, name, overloaded, ends in network.routers():
        yield f"{name[:14]}.00-00      403   0x00000003  0x6ea5    1114    0/0/{overloaded}"
        yield f"  Hostname: {name}\n  TE Router ID: {router_id(router)}"
        for end in ends:
            yield f"  Extended Reachability: {system_id(end.neighbour)}.00 (Metric: {end.metric})"
            if te:
                yield f"    Local Interface IP Address(es): {end.address}"
                yield f"    Remote Interface IP Address(es): {end.remote}"
                yield f"    Maximum Bandwidth: {end.gbps * 1.25e8:g} (Bytes/sec)"
                yield f"    Normal Average Link Delay: {end.delay_us} (micro-sec)"
        yield f"  IPv4 Interface Address: {router_id(router)}\n"
    yield f"    {len(network.names)} LSPs"


def junos_isis(network):
    yield "user@r0> show isis database extensive\nIS-IS level 1 link-state database:\n"
    yield "IS-IS level 2 link-state database:"
    for router, name, overloaded, ends in network.routers():
        yield f"\n{name}.00-00 Sequence: 0x5, Checksum: 0xc72a, Lifetime: 977 secs"
        yield from (f"   IS neighbor: {network.names[end.neighbour]}.00     Metric:   {end.metric}" for end in ends)
        yield f"  Header: LSP ID: {name}.00-00, Length: 122 bytes"
        yield f"    Checksum: 0x4c04, Sequence: 0x5, Attributes: 0x3 <L1 L2{' Overload' * overloaded}>\n  TLVs:"
        yield f"    IP router id: {router_id(router)}\n    IP address: {router_id(router)}\n    Hostname: {name}"
        for end in ends:
            yield f"    IS neighbor: {network.names[end.neighbour]}.00, Internal, Metric: default {min(end.metric, 63)}"
        for end in ends:
            yield f"    IS extended neighbor: {network.names[end.neighbour]}.00, Metric: default {end.metric}"
            yield f"      IP address: {end.address}\n      Neighbor's IP address: {end.remote}"
            yield f"      Maximum reservable bandwidth: 5Mbps\n      Maximum bandwidth: {end.gbps}Gbps"
    yield "\n{master}\nuser@r0>"


def nokia(network):
    yield "A:r0# show router isis database detail\nRtr Base ISIS Instance 0 Database (detail)"
    yield "Displaying Level 1 database\nLevel (1) LSP Count : 0\n\nDisplaying Level 2 database"
    for router, name, overloaded, ends in network.routers():
        yield f"{'-' * 79}\nLSP ID    : {name}.00-00            Level     : L2"
        yield "Sequence  : 0x5      Checksum  : 0xa194   Lifetime  : 985"
        yield f"Attributes: L1L2{' OV' * overloaded}         Max Area  : 3"
        yield f"SYS ID    : {system_id(router)}   SysID Len : 6"
        yield f"  IS-Hostname   : {name}\n  Router ID   :\n    Router ID   : {router_id(router)}"
        for end in ends:
            neighbour = f"    Nbr   : {network.names[end.neighbour]}.00"
            yield f"  MT IS Nbrs     :\n    MT ID           : 2\n{neighbour}\n    Default Metric  : 3"
            yield f"  TE IS Nbrs   :\n{neighbour}\n    Default Metric  : {end.metric}"
            yield f"    IF Addr   : {end.address}\n    Nbr IP    : {end.remote}"
            yield f"    MaxLink BW: {end.gbps * 10**6} kbps"
            yield f"    TE Metric : 999\n        Delay Min : {end.delay_us} Max : 99999"
        yield f"  TE IP Reach   :\n    Default Metric  : 0\n    Prefix   : {router_id(router)}"
    yield f"Level (2) LSP Count : {len(network.names)}"


def arista(network):
    for command in ("detail", "traffic-engineering"):
        yield f"r0#show isis database {command}\nIS-IS Instance: core VRF: default\n  IS-IS Level 2 Link State Database"
        for router, name, overloaded, ends in network.routers():
            flags = "DBOverload" * overloaded
            yield f"    {name}.00-00    443  65155  1095    146 L2  {system_id(router)}.00-00  <{flags}>"
            yield f"      Hostname: {name}\n      Interface address: {router_id(router)}"
            for end in ends:
                yield f"      IS Neighbor          : {network.names[end.neighbour]}.00     Metric: {end.metric}"
                yield f"        IPv4 Neighbor Address: {end.remote}\n        IPv4 Interface Address: {end.address}"
                yield f"        Maximum link BW: {end.gbps}.00 Gbps" if command != "detail" else ""
    yield "r0#"


def huawei(network):
    """With segment routing, each neighbour is listed again."""
    yield "<r0>display isis lsdb verbose\n     Database information for ISIS(1)\n     Level-2 Link State Database"
    for router, name, overloaded, ends in network.routers():
        yield f"{system_id(router)}.00-00{'' if router else '*'}  0x00000011 0x6b21  1100   120   0/0/{overloaded}"
        yield f" SOURCE       {name}.00\n HOST NAME    {name}\n Topology     Standard, IPV6"
        for end in ends:
            entry = f"NBR  ID      {network.names[end.neighbour]}.00  COST: {end.metric}"
            yield f"+{entry}\n+{entry}\n   Adj-Sid   48020   F:0 B:0 V:1 L:1 S:0 P:0 Weight: 0"
            yield f"+MT NBR ID    {network.names[end.neighbour]}.00  COST: 3    MT: 2 (IPV6)"
        yield f"+IP-Extended  {router_id(router)}  255.255.255.255  COST: 0\n Router ID    {router_id(router)}"
    yield f"Total LSP(s): {len(network.names)}\n<r0>"


def nokia_ospf(network):
    yield "A:r0# show router ospf database detail\nOSPFv2 (0) Link State Database (Type : All) (Detailed)"
    for router, _, _, ends in network.routers():
        own = router_id(router)
        yield f"Router LSA for Area 0.0.0.0\nArea Id   : 0.0.0.0    Adv Router Id   : {own}"
        yield f"Link State Id   : {own} (1)\nLSA Type   : Router\nSequence No   : 0x80000004   Checksum   : 0x1a2b"
        yield f"Age   : 100    Length   : 48\nFlags   : None    Link Count   : {len(ends)}"
        for n, end in enumerate(ends, 1):
            yield f"Link Type ({n})   : Point To Point"
            yield f"Nbr Rtr Id ({n})   : {router_id(end.neighbour)}   I/F Address ({n})  : {end.address}"
            yield f"No of TOS ({n})   : 0    Metric-0 ({n})   : {end.metric}"
    yield "A:r0# show router ospf opaque-database detail\nOSPFv2 (0) Opaque Link State Database (Type : All)"
    for router, _, _, ends in network.routers():
        for n, end in enumerate(ends, 1):
            yield f"Opaque LSA\nArea Id   : 0.0.0.0    Adv Router Id   : {router_id(router)}"
            yield f"Link State Id   : 1.0.0.{n}    LSA Type   : Area Opaque\n  LINK INFO TLV  (0002) Len 100 :"
            yield f"    Sub-TLV: 2   Len: 4   LINK_ID   : {router_id(end.neighbour)}"
            yield f"    Sub-TLV: 3   Len: 4   LOC_IP_ADDR   : {end.address}"
            yield f"    Sub-TLV: 6   Len: 4   MAX_BDWTH   : {end.gbps * 10**6} Kbps"
    yield "A:r0#"


def _router_lsas(network, lsa_type):
    yield "r0#show ip ospf database router\n\n    OSPF Router with ID (172.16.0.1) (Process ID 1)"
    yield "        Router Link States (Area 0)"
    for router, _, _, ends in network.routers():
        yield f"\n  LS age: 75\n  LS Type: {lsa_type}\n  Link State ID: {router_id(router)}"
        yield f"  Advertising Router: {router_id(router)}\n  LS Seq Number: 80000004"
        yield f"  Number of Links: {2 * len(ends)}"
        for end in ends:
            yield "    Link connected to: another Router (point-to-point)"
            yield f"     (Link ID) Neighboring Router ID: {router_id(end.neighbour)}"
            yield f"     (Link Data) Router Interface address: {end.address}\n       TOS 0 Metrics: {end.metric}"
            yield "    Link connected to: a Stub Network"
            yield f"     (Link ID) Net: {IPv4Address(int(IPv4Address(end.address)) & ~3)}"
            yield "     (Link Data) Network Mask: 255.255.255.252\n       TOS 0 Metrics: 1"


def _te_lsas(network, lsa_type):
    for router, _, _, ends in network.routers():
        for number, end in enumerate(ends, 1):
            header = f"\n  LS age: 9\n  LS Type: {lsa_type}\n  Link State ID: 1.0.0.{number}"
            yield f"{header}\n  Advertising Router: {router_id(router)}\n  LS Seq Number: 80000001", end


def cisco_ospf(network):
    yield from _router_lsas(network, "Router Links")
    yield "r0#show ip ospf database opaque-area\n    OSPF Router with ID (172.16.0.1) (Process ID 1)"
    yield "        Type-10 Opaque Area Link States (Area 0)"
    for header, end in _te_lsas(network, "Opaque Area Link"):
        yield f"{header}\n    Link connected to Point-to-Point network\n      Link ID : {router_id(end.neighbour)}"
        yield f"      Interface Address : {end.address}\n      Neighbor Address : {end.remote}"
        yield "      Admin Metric : 999"
        yield f"      Maximum bandwidth : {end.gbps * 125_000_000}\n      Maximum reservable bandwidth : 5"
        yield _srlg(end, f"      Shared Risk Link Groups : {end.srlg}")
        yield "    Number of Links : 1"
    yield "r0#"


def frr_ospf(network):
    yield from _router_lsas(network, "router-LSA")
    yield "r0# show ip ospf database opaque-area\n        Area-Local Opaque-LSA (Area 0.0.0.0)"
    for header, end in _te_lsas(network, "Area-Local Opaque-LSA"):
        yield f"{header}\n  Link: 84 octets of data\n  Link-ID: {router_id(end.neighbour)}"
        yield f"  Local Interface IP Address(es): 1\n    #0: {end.address}"
        yield f"  Remote Interface IP Address(es): 1\n    #0: {end.remote}"
        yield f"  Maximum Bandwidth: {end.gbps * 1.25e8:g} (Bytes/sec)"
        yield f"  Normal Average Link Delay: {end.delay_us} (micro-sec)"


def junos_ospf(network):
    yield "user@r0> show ospf database extensive\n\n    OSPF database, Area 0.0.0.0"
    for router, _, _, ends in network.routers():
        own = router_id(router)
        yield f"Router  {'' if router else '*'}{own}   {own}   0x8000026f   919  0x22 0x35b  108"
        yield f"  bits 0x0, link count {len(ends)}"
        for end in ends:
            yield f"  id {router_id(end.neighbour)}, data {end.address}, Type PointToPoint (1)"
            yield f"    Topology count: 0, Default metric: {end.metric}"
        yield "  Aging timer 00:37:40"
    for router, _, _, ends in network.routers():
        for number, end in enumerate(ends, 1):
            yield f"OpaqArea 1.0.0.{number}   {router_id(router)}   0x80000322   153  0x22 0x95cd 136"
            yield "  Link (2), length 99:"
            yield f"    Linktype (1), length 1:\n      1\n    LinkID (2), length 4:\n      {router_id(end.neighbour)}"
            yield f"    LocIfAdr (3), length 4:\n      {end.address}\n    TEMetric (5), length 4:\n      999"
            yield f"    MaxRsvBW (7), length 4:\n      5Mbps\n    MaxBW (6), length 4:\n      {end.gbps * 1000}Mbps"
    yield "user@r0>"


ISIS = (ios_xe, ios_xr, nx_os, frr_isis, junos_isis, nokia, arista)
OSPF = (cisco_ospf, frr_ospf, junos_ospf, nokia_ospf)
ALL = (*ISIS, huawei, *OSPF)  # Huawei shows no addresses or bandwidths, which the tests over `ISIS` need.


def dump(platform, network, **options):
    return "\n".join(platform(network, **options)) + "\n"


def cisco(level=2, **routers):
    """Each keyword is an LSP, with `_` for the dot before a pseudonode, and lists 'neighbour metric' pairs."""
    lines = [f"IS-IS Level-{level} Link State Database:"]
    for name, neighbours in routers.items():
        lines.append(f"{name.replace('_', '.') if '_' in name else name + '.00'}-00  0x0000000A  0x1B2C  900  0/0/0")
        for neighbour, metric in map(str.split, filter(None, neighbours.split(","))):
            lines.append(f"  Metric: {metric}  IS-Extended {neighbour if '.' in neighbour else neighbour + '.00'}")
    return "\n".join(lines) + "\n"
