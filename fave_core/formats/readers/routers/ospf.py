"""From the LSAs of one OSPF area, or of several taken as one, to a database."""

from collections import defaultdict
from collections.abc import Sequence

from fave_core.errors import require
from fave_core.formats.readers.routers.database import Database, Vertex, apply_descriptions
from fave_core.formats.readers.routers.records import Adjacency, Listing, Record, address_number
from fave_core.formats.report import Report
from fave_core.formats.values.quantities import quoted
from fave_core.model.rows import LAN_PREFIX

HOST_MASK = 2**32 - 1
SEQUENCE_SIGN_BIT = 2**31  # Sequence numbers are signed, and start at 0x80000001.


def ospf_database(listings: Sequence[Listing], report: Report) -> Database:
    file, lsas = listings[0].file, _current_lsas(listings)
    router_lsas = [lsa for lsa in lsas if lsa.kind == "router"]
    require(
        bool(router_lsas),
        f"{file} is part of a link-state database, with TE or network records but no router LSAs. The adjacencies and "
        f"their metrics are in those. {listings[0].remedy}",
    )
    # With name lookup on, Cisco prints the advertising router's host name.
    routers = {lsa.id: Vertex(lsa.advertiser or lsa.id, router_id=lsa.id) for lsa in router_lsas}
    by_any_name = {router.name: router for router in routers.values()} | routers
    lans, missing = dict[str, Vertex](), list[str]()
    for lsa in router_lsas:
        _set_subnets(lsa)
        for adjacency in lsa.adjacencies:
            if adjacency.kind == "transit":
                name = LAN_PREFIX + adjacency.neighbour
                lan = lans.setdefault(adjacency.neighbour, Vertex(name, is_lan=True, router_id=name))
                routers[lsa.id].add(lan, adjacency)
            elif adjacency.kind == "point-to-point" and adjacency.neighbour in routers:
                routers[lsa.id].add(routers[adjacency.neighbour], adjacency)
            elif adjacency.kind == "point-to-point":
                missing.append(adjacency.neighbour)
            elif adjacency.kind == "virtual":
                message = "virtual links are not circuits, and were left out. Their traffic crosses another area"
                report.warn(f"{file}: {message}", f"{lsa.id} to {adjacency.neighbour}")
    missing += _attach_routers(lans, by_any_name, lsas, file, report)
    _add_te_attributes(by_any_name, lsas, file, report)
    short = [quoted(lsa.id) for lsa in router_lsas if lsa.lacks_links]
    report.warn_any(f"{file}: lines are missing. These routers list fewer links than their LSAs announce", short)
    return Database([*routers.values(), *lans.values()], missing)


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


def _attach_routers(
    lans: dict[str, Vertex], routers: dict[str, Vertex], lsas: Sequence[Record], file: str, report: Report
) -> list[str]:
    """Makes each LAN list its routers, and returns the names of those that the dump lacks."""
    attached, listing_lan = defaultdict[str, list[str]](list), defaultdict[Vertex, list[str]](list)
    for lsa in lsas:
        if lsa.kind == "network" and lsa.attached_routers:
            attached[lsa.id] += lsa.attached_routers
    for router in dict.fromkeys(routers.values()):
        for neighbour in router.neighbours:
            listing_lan[neighbour].append(router.router_id)
    missing = []
    for address, lan in lans.items():
        members = attached.get(address) or listing_lan[lan]
        if address not in attached and len(members) == 1:
            missing.append(f"the other routers on {lan.name}")
        elif address not in attached:
            add_notice = report.warn if attached else report.notice
            add_notice(f"{file}: LANs with no network LSA were joined by their designated router's address", address)
        for member in dict.fromkeys(members):
            if member in routers:
                lan.add(routers[member], Adjacency("transit", line=0, metric=0))
            else:
                missing.append(member)
    return missing


def _add_te_attributes(routers: dict[str, Vertex], lsas: Sequence[Record], file: str, report: Report) -> None:
    for lsa in (lsa for lsa in lsas if lsa.kind == "te" and lsa.advertiser in routers):
        adjacencies = [each for parallel in routers[lsa.advertiser].neighbours.values() for each in parallel]
        for link in lsa.adjacencies:
            apply_descriptions([link], [each for each in adjacencies if each.neighbour == link.neighbour], file, report)
