"""A link-state database as a graph of who lists whom, before any check that both ends agree."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fave_core.formats.readers.routers.records import Adjacency
from fave_core.formats.report import Report


@dataclass(eq=False)
class Vertex:
    """A router, or a LAN: an IS-IS pseudonode or an OSPF transit network."""

    name: str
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
    """`missing` names the routers and LANs that have no record of their own, once for each time they are listed."""

    vertices: list[Vertex]
    missing: list[str]


def apply_descriptions(
    descriptions: Sequence[Adjacency], candidates: Sequence[Adjacency], file: str, report: Report
) -> None:
    """Gives the values of each TE record or SRLG TLV to the one of a router's parallel adjacencies that it is about."""
    matches = [(description, _described_by(description, candidates)) for description in descriptions]
    for description, described in matches:
        if len(described) > 1 and description.srlgs:
            message = "SRLGs that fit several parallel links were given to all of them. Check those groups"
            report.warn(f"{file}: {message}", f"line {description.line}")
        _apply(description, described)
    # One that fits no link is harmless if it only repeats another, as for IPv6.
    for description in (description for description, described in matches if candidates and not described):
        if not {srlg for each in candidates for srlg in each.srlgs}.issuperset(description.srlgs):
            message = "SRLGs whose address fits no link were left out. Add them in a table of risk groups"
            report.warn(f"{file}: {message}", f"line {description.line}")


def _apply(description: Adjacency, described: Sequence[Adjacency]) -> None:
    for adjacency in described:
        adjacency.srlgs = [*adjacency.srlgs, *description.srlgs]
    # In doubt, an SRLG is safely given to all. One link's bandwidth is not.
    if len(described) == 1:
        adjacency = described[0]
        adjacency.bandwidth_mbps = adjacency.bandwidth_mbps or description.bandwidth_mbps
        adjacency.delay_us = adjacency.delay_us or description.delay_us
        adjacency.min_delay_us = adjacency.min_delay_us or description.min_delay_us
        if description.local_address == adjacency.local_address:
            adjacency.remote_address = adjacency.remote_address or description.remote_address


def _described_by(description: Adjacency, candidates: Sequence[Adjacency]) -> list[Adjacency]:
    """Those with its interface, or else those that give none to compare, such as unnumbered OSPF links."""
    for name in ("local_interface_id", "local_address"):
        if value := getattr(description, name):
            if same := [each for each in candidates if getattr(each, name) == value]:
                return same
            candidates = [each for each in candidates if not getattr(each, name) or each.local_address.startswith("0.")]
    return list(candidates)
