"""OSPFv2 on Junos, with its TE records. A TE value is on the line below its label."""

import re
from functools import partial

from fave_core.formats.readers.routers.collector import Collector, Expected
from fave_core.formats.readers.routers.dialect import HEX, IPV4, METRIC, NUMBER, TE_RULES, Dialect, adjacency

_HEADER = rf" ?\*?(?P<id>{IPV4}) (?P<advertiser>{IPV4}) 0x(?P<sequence>{HEX}) (?P<age>{NUMBER})"
_LINK = rf"id (?P<neighbour>{IPV4}), data (?P<local_address>{IPV4}), Type "
_TE_LABELS: dict[str, Expected] = {
    "LinkID": "neighbour",
    "LocIfAdr": "local_address",
    "RemIfAdr": "remote_address",
    "MaxBW": "bandwidth",
}


def _instance(collector: Collector, name: str, vrf: str = "master") -> None:
    collector.instance("" if name == "master" else name, vrf)


def _te_label(collector: Collector, label: str, text: str = "") -> None:
    collector.expect("srlgs" if re.search("SRLG|Shared Risk", label, re.IGNORECASE) else _TE_LABELS.get(label))
    if text:
        collector.expected_value(text)


DIALECT = Dialect(
    protocol="OSPF",
    platform="Junos",
    command="`show ospf database extensive`",
    signature=r"^(?:Router|Network|OpaqArea) ?\*?[\d.]+ [\d.]+ 0x",
    rules=[
        (r"(?:OSPF )?instance: (?P<name>[^\s,]+)(?:, Routing Instance: (?P<vrf>\S+))?", _instance),
        (r"OSPF (?:link state )?database, Area (?P<area>[\d.]{1,15})", Collector.area),
        (rf"Router{_HEADER}", partial(Collector.lsa, kind="router")),
        (rf"Network{_HEADER}", partial(Collector.lsa, kind="network")),
        (rf"OpaqArea{_HEADER}", partial(Collector.lsa, kind="te")),
        (rf"\w+ ?\*?{IPV4} {IPV4} 0x", Collector.end_record),
        (r"Aging timer|Gen timer|Topology \S+ \(ID", Collector.trailer),
        (rf"bits \w+, link count (?P<announced_links>{NUMBER})", Collector.header),
        (rf"{_LINK}PointToPoint", adjacency("point-to-point")),
        (rf"{_LINK}Transit", adjacency("transit")),
        (rf"{_LINK}Stub", adjacency("stub")),
        (rf"{_LINK}Virtual", adjacency("virtual")),
        (rf"(?:Topology count: \d+, Default metric:|TOS count \d+, TOS 0 metric) {METRIC}", Collector.attributes),
        (rf"attached router (?P<router>{IPV4})", Collector.attached_router),
        (r"Link \(2\), length", adjacency("te")),
        (r"(?P<label>[\w -]+) \(\d+\), length \d+:(?: (?P<text>.+))?", _te_label),
        (rf"(?P<text>{IPV4}|[\d.]{{1,20}}[kmgt]?bps)$", Collector.expected_value),
        *TE_RULES,
    ],
)
