"""From the LSPs of one IS-IS level to a database."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from fave_core.formats.readers.routers.database import (
    Database,
    Vertex,
    apply_te_records,
    borrowed_addresses,
    join_parts,
)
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
    systems = find_systems(listings, hostnames, report)
    _report_unusable(systems, listings, report)
    kinds_listed = {adjacency.kind for system in systems for adjacency in system.adjacencies(0)}
    is_ipv6_only = "ipv6" in kinds_listed and kinds_listed.isdisjoint(IPV4_KINDS)
    if is_ipv6_only:
        report.notice(f"{listings[0].file} has no IPv4 adjacencies, so its IPv6 topology was read.")
    vertices = {
        (system, pseudonode): _lan(system, pseudonode) if pseudonode else _router(system, is_ipv6_only)
        for system in systems
        for pseudonode, fragment in system.lsps
        if fragment == 0 and system.has_vertex(pseudonode)
    }

    finder = NeighbourFinder(systems)
    missing: dict[str, str] = {}
    purged = {name for it in systems for lsp in it.lsps.values() if lsp.is_purged for name in (it.label, it.system_id)}
    for (system, pseudonode), vertex in vertices.items():
        # A pseudonode's one list of routers serves every topology.
        kinds = ("ipv6",) if is_ipv6_only and not pseudonode else IPV4_KINDS
        for adjacencies in _by_neighbour(list(system.adjacencies(pseudonode)), kinds, system.router_id, report):
            for adjacency, neighbour in zip(adjacencies, finder.find(system, pseudonode, adjacencies), strict=True):
                if neighbour:
                    vertex.add(vertices[neighbour, adjacency.pseudonode], adjacency)
                elif adjacency.neighbour in purged:
                    report.warn(f"{adjacency.file}: adjacencies to purged LSPs were left out", f"line {adjacency.line}")
                else:
                    suffix = f".{adjacency.pseudonode:02x}" if adjacency.pseudonode else ""
                    missing[hostnames.get(adjacency.neighbour, adjacency.neighbour) + suffix] = adjacency.file
    return Database(list(vertices.values()), missing)


def _router(system: System, is_ipv6_only: bool) -> Vertex:
    addresses = {address for lsp in system.lsps.values() for address in lsp.addresses}
    first = system.lsps[FIRST_LSP]
    overloaded = first.ipv6_overloaded if is_ipv6_only and first.ipv6_overloaded is not None else first.overloaded
    return Vertex(
        system.name,
        first.file,
        # A router that advertises one address only advertises its loopback.
        router_id=system.router_id or (addresses.pop() if len(addresses) == 1 else ""),
        system_id=system.system_id or system.name,
        transit=None if overloaded is None else not overloaded,
    )


def _lan(system: System, pseudonode: int) -> Vertex:
    name = f"{LAN_PREFIX}{system.name}.{pseudonode:02x}"
    return Vertex(name, system.lsps[pseudonode, 0].file, is_lan=True, router_id=name)


def _by_neighbour(
    adjacencies: Sequence[Adjacency], kinds: Sequence[str], router_id: str, report: Report
) -> Iterator[list[Adjacency]]:
    """The parallel adjacencies to each neighbour, each once, with the values that are given for them elsewhere."""
    groups: dict[tuple[str, int], dict[str, list[Adjacency]]] = defaultdict(lambda: defaultdict(list))
    for adjacency in adjacencies:
        groups[adjacency.neighbour, adjacency.pseudonode][adjacency.kind].append(adjacency)
    borrowed = borrowed_addresses((it for it in adjacencies if it.kind in kinds), router_id)
    for by_kind in groups.values():
        if entries := next((by_kind[kind] for kind in kinds if kind in by_kind), None):
            parallel = join_parts(entries, borrowed, report)
            apply_te_records([*by_kind["te"], *by_kind["srlg"]], parallel, report)
            yield parallel


def _report_unusable(systems: Sequence[System], listings: Sequence[Listing], report: Report) -> None:
    commands = {listing.file: listing.command for listing in listings}
    for system in systems:
        lsp = system.lsps.get(FIRST_LSP) or next(iter(system.lsps.values()))
        if not system.has_vertex(0):
            message = "routers whose first LSP is purged or missing were left out, as SPF ignores them"
            report.warn(f"{lsp.file}: {message}", quoted(system.name))
        elif lsp.overloaded is None:
            message = f"does not show the overload bit. Use {commands[lsp.file]}. It was taken as not set for"
            report.warn(f"{lsp.file} {message}", quoted(system.name))
