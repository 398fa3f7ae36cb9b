"""From the LSPs of one IS-IS level to a database."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from fave_core.formats.readers.routers.database import Database, Vertex, apply_descriptions
from fave_core.formats.readers.routers.dialect import SYSTEM
from fave_core.formats.readers.routers.isis_systems import FIRST_LSP, NeighbourFinder, System, find_systems
from fave_core.formats.readers.routers.records import Adjacency, Listing
from fave_core.formats.report import Report
from fave_core.formats.values.quantities import quoted
from fave_core.model.rows import LAN_PREFIX

# A neighbour may be listed in several ways at once. Only the first of these that occurs is read.
IPV4_KINDS = ("wide", "summary", "narrow")
_HOSTNAME_ROW = re.compile(rf"(?:L?[12] )?(?:\* ?)?({SYSTEM}) ?\*? (\S+)(?: Dynamic| Static)?", re.IGNORECASE)


def read_hostnames(lines: Iterable[str]) -> dict[str, str]:
    """The output of `show isis hostname`, which is much the same on every platform."""
    return {row[1].lower(): row[2] for row in map(_HOSTNAME_ROW.fullmatch, lines) if row}


def isis_database(listings: Sequence[Listing], hostnames: Mapping[str, str], report: Report) -> Database:
    file, systems = listings[0].file, find_systems(listings, hostnames, report)
    vertices = {
        (system, pseudonode): _lan(system, pseudonode) if pseudonode else _router(system)
        for system in systems
        for pseudonode, fragment in system.lsps
        if fragment == 0 and system.has_vertex(pseudonode)
    }
    _report_unusable(file, systems, listings[0], report)
    kinds_listed = {adjacency.kind for system in systems for adjacency in system.adjacencies(0)}
    is_ipv6_only = "ipv6" in kinds_listed and kinds_listed.isdisjoint(IPV4_KINDS)
    if is_ipv6_only:
        report.notice(f"{file} has no IPv4 adjacencies, so its IPv6 topology was read.")

    finder, missing = NeighbourFinder(systems, file), list[str]()
    purged = {name for it in systems for lsp in it.lsps.values() if lsp.is_purged for name in (it.label, it.system_id)}
    for (system, pseudonode), vertex in vertices.items():
        # A pseudonode's one list of routers serves every topology.
        kinds = ("ipv6",) if is_ipv6_only and not pseudonode else IPV4_KINDS
        for adjacencies in _by_neighbour(system.adjacencies(pseudonode), kinds, file, report):
            for adjacency, neighbour in zip(adjacencies, finder.find(system, pseudonode, adjacencies), strict=True):
                if neighbour:
                    vertex.add(vertices[neighbour, adjacency.pseudonode], adjacency)
                elif adjacency.neighbour in purged:
                    report.warn(f"{file}: adjacencies to purged LSPs were left out", f"line {adjacency.line}")
                else:
                    suffix = f".{adjacency.pseudonode:02x}" if adjacency.pseudonode else ""
                    missing.append(hostnames.get(adjacency.neighbour, adjacency.neighbour) + suffix)
    return Database(list(vertices.values()), missing)


def _router(system: System) -> Vertex:
    addresses = {address for lsp in system.lsps.values() for address in lsp.addresses}
    overloaded = system.lsps[FIRST_LSP].overloaded
    return Vertex(
        system.name,
        # A router that advertises one address only advertises its loopback.
        router_id=system.router_id or (addresses.pop() if len(addresses) == 1 else ""),
        system_id=system.system_id or system.name,
        transit=None if overloaded is None else not overloaded,
    )


def _lan(system: System, pseudonode: int) -> Vertex:
    name = f"{LAN_PREFIX}{system.name}.{pseudonode:02x}"
    return Vertex(name, is_lan=True, router_id=name)


def _by_neighbour(
    adjacencies: Iterable[Adjacency], kinds: Sequence[str], file: str, report: Report
) -> Iterator[list[Adjacency]]:
    """The parallel adjacencies to each neighbour, each once, with the values that are given for them elsewhere."""
    groups: dict[tuple[str, int], dict[str, list[Adjacency]]] = defaultdict(lambda: defaultdict(list))
    for adjacency in adjacencies:
        groups[adjacency.neighbour, adjacency.pseudonode][adjacency.kind].append(adjacency)
    for by_kind in groups.values():
        if parallel := next((by_kind[kind] for kind in kinds if kind in by_kind), None):
            apply_descriptions([*by_kind["te"], *by_kind["srlg"]], parallel, file, report)
            yield parallel


def _report_unusable(file: str, systems: Sequence[System], listing: Listing, report: Report) -> None:
    ignored = [quoted(system.name) for system in systems if not system.has_vertex(0)]
    report.warn_any(f"{file}: routers whose first LSP is purged or missing were left out, as SPF ignores them", ignored)
    unknown = [quoted(it.name) for it in systems if it.has_vertex(0) and it.lsps[FIRST_LSP].overloaded is None]
    report.warn_any(
        f"{file} does not show the overload bit. Use {listing.command}. It was taken as not set for", unknown
    )
