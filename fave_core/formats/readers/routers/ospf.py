"""From the LSAs of one OSPF area, or of several taken as one, to a database."""

from collections import defaultdict
from collections.abc import Sequence

from fave_core.errors import require
from fave_core.formats.readers.routers.database import (
    Database,
    Vertex,
    apply_te_records,
    borrowed_addresses,
    join_parts,
)
from fave_core.formats.readers.routers.records import Adjacency, Listing, Record, address_number
from fave_core.formats.report import Report
from fave_core.formats.values.quantities import quoted
from fave_core.model.rows import LAN_PREFIX

HOST_MASK = 2**32 - 1
SEQUENCE_SIGN_BIT = 2**31  # Sequence numbers are signed, and start at 0x80000001.


def ospf_database(listings: Sequence[Listing], report: Report) -> Database:
    lsas = _current_lsas(listings)
    router_lsas = [lsa for lsa in lsas if lsa.kind == "router"]
    require(
        bool(router_lsas),
        f"{listings[0].file} is part of a link-state database, with TE or network records but no router LSAs. The "
        f"adjacencies and their metrics are in those. {listings[0].remedy}",
    )
    # With name lookup on, Cisco prints the advertising router's host name.
    routers = {lsa.id: Vertex(lsa.advertiser or lsa.id, lsa.file, router_id=lsa.id) for lsa in router_lsas}
    by_any_name = {router.name: router for router in routers.values()} | routers
    lans = _Lans(lsas, by_any_name, report)
    missing = {}
    for lsa in router_lsas:
        _set_subnets(lsa)
        router = routers[lsa.id]
        for adjacency in lsa.adjacencies:
            if adjacency.kind == "transit":
                lans.join(router, adjacency)
            elif adjacency.kind == "point-to-point" and adjacency.neighbour in routers:
                router.add(routers[adjacency.neighbour], adjacency)
            elif adjacency.kind == "point-to-point":
                missing[adjacency.neighbour] = lsa.file
            elif adjacency.kind == "virtual":
                message = "virtual links are not circuits, and were left out. Their traffic crosses another area"
                report.warn(f"{lsa.file}: {message}", f"{lsa.id} to {adjacency.neighbour}")
        if lsa.lacks_links:
            message = "lines are missing. These routers list fewer links than their LSAs announce"
            report.warn(f"{lsa.file}: {message}", quoted(lsa.id))
    for router in routers.values():
        _join_repeated_links(router, report)
    missing |= lans.list_routers()
    _add_te_attributes(by_any_name, lsas, report)
    return Database([*routers.values(), *lans.vertices.values()], missing)


def _join_repeated_links(router: Vertex, report: Report) -> None:
    """As where a link is in several areas. An address that has no subnet may be one that interfaces share."""
    adjacencies = [each for parallel in router.neighbours.values() for each in parallel]
    unnumbered = {each.local_address for each in adjacencies if each.kind == "point-to-point" and not each.subnet}
    borrowed = borrowed_addresses(adjacencies, router.router_id) | unnumbered
    router.neighbours = {other: join_parts(entries, borrowed, report) for other, entries in router.neighbours.items()}


def _current_lsas(listings: Sequence[Listing]) -> list[Record]:
    """The newest copy of each LSA, unless it is being flushed."""
    newest: dict[tuple[str, ...], Record] = {}
    for listing in listings:
        for lsa in (lsa for lsa in listing.records if lsa.id):
            key = (listing.scope.part, lsa.kind, lsa.id, "" if lsa.kind == "router" else lsa.advertiser)
            newest[key] = max(newest.get(key, lsa), lsa, key=_precedence)
    return [lsa for lsa in newest.values() if not lsa.is_purged]


def _precedence(lsa: Record) -> tuple[int, bool, int]:
    return lsa.sequence ^ SEQUENCE_SIGN_BIT, lsa.is_purged, len(lsa.adjacencies)


def _set_subnets(lsa: Record) -> None:
    """A router LSA has no remote addresses, but it lists each link's subnet as a stub, with the mask as its data."""
    stubs = (adjacency for adjacency in lsa.adjacencies if adjacency.kind == "stub")
    subnets = {(address_number(stub.neighbour), address_number(stub.local_address)): stub.neighbour for stub in stubs}
    masks = sorted({mask for _, mask in subnets if mask and mask != HOST_MASK}, reverse=True)
    for adjacency in lsa.adjacencies:
        if adjacency.kind == "point-to-point" and (address := address_number(adjacency.local_address)):
            adjacency.subnet = next(filter(None, (subnets.get((address & mask, mask)) for mask in masks)), "")


class _Lans:
    """A LAN is known by its designated router's address. A subnet that is used twice has a network LSA for each use."""

    def __init__(self, lsas: Sequence[Record], routers: dict[str, Vertex], report: Report) -> None:
        self._routers = routers
        self._report = report
        self._network_lsas: dict[str, list[Record]] = {}
        # One whose advertiser is gone is left over from an earlier router ID, so it comes last.
        for lsa in sorted(lsas, key=lambda lsa: lsa.advertiser not in routers):
            if lsa.kind == "network" and lsa.attached_routers:
                self._network_lsas.setdefault(lsa.id, []).append(lsa)
        self.vertices: dict[tuple[str, Record | None], Vertex] = {}
        self._joined = defaultdict[Vertex, list[str]](list)

    def join(self, router: Vertex, adjacency: Adjacency) -> None:
        address = adjacency.neighbour
        lsas = self._network_lsas.get(address, [])
        with_router = (it for it in lsas if not {router.router_id, router.name}.isdisjoint(it.attached_routers))
        lsa = next(with_router, lsas[0] if lsas else None)
        if (address, lsa) not in self.vertices:
            name = LAN_PREFIX + address
            if lsa and lsa is not lsas[0]:
                name += f" of {lsa.advertiser}"
                message = "a subnet seems to be a duplicate. LANs with the same address were kept apart"
                self._report.warn(f"{lsa.file}: {message}", address)
            self.vertices[address, lsa] = Vertex(name, (lsa or adjacency).file, is_lan=True, router_id=name)
        router.add(self.vertices[address, lsa], adjacency)
        self._joined[self.vertices[address, lsa]].append(router.router_id)

    def list_routers(self) -> dict[str, str]:
        """Makes each LAN list its routers, and returns those that the dump lacks, as in `Database.missing`."""
        missing = {}
        for (address, lsa), lan in self.vertices.items():
            members = dict.fromkeys(lsa.attached_routers if lsa else self._joined[lan])
            if not lsa and len(members) == 1:
                missing[f"the other routers on {lan.name}"] = lan.file
            elif not lsa:
                add_notice = self._report.warn if self._network_lsas else self._report.notice
                message = "LANs with no network LSA were joined by their designated router's address"
                add_notice(f"{lan.file}: {message}", address)
            for member in members:
                if member in self._routers:
                    lan.add(self._routers[member], Adjacency("transit", lan.file, line=0, metric=0))
                else:
                    missing[member] = lan.file
        return missing


def _add_te_attributes(routers: dict[str, Vertex], lsas: Sequence[Record], report: Report) -> None:
    for lsa in (lsa for lsa in lsas if lsa.kind == "te" and lsa.advertiser in routers):
        adjacencies = [each for parallel in routers[lsa.advertiser].neighbours.values() for each in parallel]
        for link in lsa.adjacencies:
            apply_te_records([link], [each for each in adjacencies if each.neighbour == link.neighbour], report)
