"""A link-state database as a graph of who lists whom, before any check that both ends agree."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field

from fave_core.formats.readers.routers.records import Adjacency, preferred_address
from fave_core.formats.report import Report


@dataclass(eq=False)
class Vertex:
    """A router, or a LAN: an IS-IS pseudonode or an OSPF transit network."""

    name: str
    file: str
    is_lan: bool = False
    router_id: str = ""
    system_id: str = ""
    transit: bool | None = None  # None where the database does not say
    neighbours: dict["Vertex", list[Adjacency]] = field(default_factory=dict, repr=False)

    def add(self, neighbour: "Vertex", adjacency: Adjacency) -> None:
        if neighbour is not self:
            self.neighbours.setdefault(neighbour, []).append(adjacency)


@dataclass
class Database:
    """`missing` has the routers and LANs that have no record of their own, each with a file that lists it."""

    vertices: list[Vertex]
    missing: dict[str, str]


def borrowed_addresses(adjacencies: Iterable[Adjacency], router_id: str) -> set[str]:
    """A router's addresses that name no one link, since unnumbered interfaces share them."""
    neighbours: dict[str, set[str]] = {}
    for adjacency in adjacencies:
        for address in adjacency.local_addresses:
            neighbours.setdefault(address, set()).add(adjacency.neighbour.lower())
    return {router_id, "0.0.0.0", *(it for it in neighbours if len(neighbours[it]) > 1 or it.startswith("fe80:"))}


def join_parts(entries: Sequence[Adjacency], borrowed: Set[str], report: Report) -> list[Adjacency]:
    """One adjacency for each link, from a router's entries for one neighbour.

    An IS-IS entry holds 255 bytes. A link with more to say is listed again with the same interface (RFC 9885), and
    read as a parallel link it would add capacity and redundancy that are not there.
    """
    links: list[Adjacency] = []
    plain_metrics = {entry.metric for entry in entries if not entry.may_be_repeat}
    for entry in (it for it in entries if not (it.may_be_repeat and it.metric in plain_metrics)):
        link = next((link for link in links if _is_same_link(link, entry, borrowed)), None)
        if link is None:
            links.append(entry)
            continue
        if entry.metric != link.metric:
            message = "links that are listed again with another metric keep the first"
            report.warn(f"{entry.file}: {message}", f"line {entry.line}")
        link.complete_from(entry)
        link.srlgs = [*link.srlgs, *entry.srlgs]
        link.local_addresses += entry.local_addresses
        link.local_address = preferred_address(link.local_address, entry.local_address or link.local_address)
        link.remote_address = preferred_address(link.remote_address, entry.remote_address or link.remote_address)
        link.local_interface_id = link.local_interface_id or entry.local_interface_id
        link.remote_interface_id = link.remote_interface_id or entry.remote_interface_id
    return links


def _is_same_link(a: Adjacency, b: Adjacency, borrowed: Set[str]) -> bool:
    for one, other in ((a.local_address, b.local_address), (a.remote_address, b.remote_address)):
        if "." in one and "." in other and one != other:
            return False
    if a.local_interface_id and b.local_interface_id:
        return a.local_interface_id == b.local_interface_id
    if a.local_addresses and b.local_addresses:
        return bool(set(a.local_addresses).intersection(b.local_addresses) - borrowed)
    is_numbered = borrowed.isdisjoint(a.local_addresses + b.local_addresses)
    return is_numbered and a.remote_address == b.remote_address != ""


def apply_te_records(descriptions: Sequence[Adjacency], candidates: Sequence[Adjacency], report: Report) -> None:
    """Gives the values of each TE record or SRLG TLV to the one of a router's parallel adjacencies that it is about."""
    matches = [(description, _described_by(description, candidates)) for description in descriptions]
    for description, described in matches:
        if len(described) > 1 and description.srlgs:
            message = "SRLGs that fit several parallel links were given to all of them. Check those groups"
            report.warn(f"{description.file}: {message}", f"line {description.line}")
        _apply(description, described)
    # One that fits no link is harmless if it only repeats another, as for IPv6.
    for description in (description for description, described in matches if candidates and not described):
        if not {srlg for each in candidates for srlg in each.srlgs}.issuperset(description.srlgs):
            message = "SRLGs whose address fits no link were left out. Add them in a table of risk groups"
            report.warn(f"{description.file}: {message}", f"line {description.line}")


def _apply(description: Adjacency, described: Sequence[Adjacency]) -> None:
    for adjacency in described:
        adjacency.srlgs = [*adjacency.srlgs, *description.srlgs]
    # In doubt, an SRLG is safely given to all. One link's bandwidth is not.
    if len(described) == 1:
        adjacency = described[0]
        adjacency.complete_from(description)
        if description.local_address == adjacency.local_address:
            adjacency.remote_address = adjacency.remote_address or description.remote_address


def _described_by(description: Adjacency, candidates: Sequence[Adjacency]) -> list[Adjacency]:
    """Those with its interface, or else those that give none to compare, such as unnumbered OSPF links."""
    for name in ("local_interface_id", "local_address"):
        if value := getattr(description, name):
            if same := [each for each in candidates if value in (getattr(each, name), *each.local_addresses)]:
                return same
            candidates = [each for each in candidates if not getattr(each, name) or each.local_address.startswith("0.")]
    return list(candidates)
