"""Works out which LSPs belong to one router, what its system ID is, and which router a neighbour's name means.

None of these is obvious. Cisco and FRR cut names to 14 characters, so several routers can look alike. FRR lists
neighbours by a system ID that its headers do not show.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from fave_core.errors import InputError, require
from fave_core.formats.readers.routers.records import SYSTEM_ID, Adjacency, Listing, Record
from fave_core.formats.report import Report
from fave_core.formats.values.quantities import quoted

T = TypeVar("T")
FIRST_LSP = (0, 0)
CUT_NAME_LENGTH = 14  # the length of a system ID, whose place the name takes


@dataclass(eq=False)
class System:
    """A router with its LSPs, by pseudonode and fragment number. `label` is how their headers show it."""

    label: str
    hostname: str = ""
    system_id: str = ""
    router_id: str = ""
    lsps: dict[tuple[int, int], Record] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.hostname or self.label

    def add(self, lsp: Record) -> None:
        """Of two copies of an LSP the newer counts. If they are as new, the shorter only adds its TE values."""
        if not lsp.is_purged:  # A purge carries the name of the router that purged it.
            self.hostname = self.hostname or lsp.hostname
        self.system_id = self.system_id or lsp.system_id
        self.router_id = self.router_id or lsp.router_id
        key = lsp.pseudonode, lsp.fragment
        if key in self.lsps:
            lsp, other = sorted((self.lsps[key], lsp), key=_precedence, reverse=True)
            if other.sequence == lsp.sequence:
                lsp.adjacencies += [
                    replace(each, kind="te") for each in other.adjacencies if each.kind in ("wide", "te")
                ]
        self.lsps[key] = lsp

    def has_vertex(self, pseudonode: int) -> bool:
        """SPF ignores every fragment of a router or LAN whose fragment 0 is missing or purged."""
        first = self.lsps.get((pseudonode, 0))
        return first is not None and not first.is_purged

    def adjacencies(self, pseudonode: int | None = None) -> Iterator[Adjacency]:
        """Those in all fragments of the router (0), of one of its pseudonodes, or of all of these."""
        for lsp in self.lsps.values():
            if not lsp.is_purged and pseudonode in (None, lsp.pseudonode):
                yield from lsp.adjacencies


def _precedence(lsp: Record) -> tuple[int, bool, int]:
    return lsp.sequence, lsp.is_purged, sum(adjacency.kind != "te" for adjacency in lsp.adjacencies)


def find_systems(listings: Sequence[Listing], hostnames: Mapping[str, str], report: Report) -> list[System]:
    """`hostnames` is the routers' own table of names by system ID, where the dump has one."""
    systems = _merged([run for listing in listings for run in _without_stale(_runs(listing), report)])
    ids_by_name = grouped((name, system_id) for system_id, name in hostnames.items())
    for system in systems:
        system.hostname = system.hostname or hostnames.get(system.system_id, "")
        if not system.system_id and len(ids := ids_by_name.get(system.name, [])) == 1:
            system.system_id = ids[0]
    listed = {adjacency.neighbour.lower() for system in systems for adjacency in system.adjacencies()}
    if all(map(SYSTEM_ID.fullmatch, listed)):
        _infer_ids_from_addresses(systems)
        _infer_ids_from_order(systems, listed, listings[0], report)
    return systems


def grouped(pairs: Iterable[tuple[str, T]]) -> dict[str, list[T]]:
    """The distinct values of each key."""
    groups: dict[str, dict[T, None]] = defaultdict(dict)
    for key, value in pairs:
        if key:
            groups[key][value] = None
    return {key: list(values) for key, values in groups.items()}


def _runs(listing: Listing) -> list[System]:
    """A router's further fragments and pseudonodes follow its first LSP, which tells look-alike labels apart."""
    runs = []
    latest: dict[str, System] = {}
    for lsp in listing.records:
        if (lsp.pseudonode, lsp.fragment) == FIRST_LSP or lsp.id not in latest:
            latest[lsp.id] = System(lsp.id)
            runs.append(latest[lsp.id])
        latest[lsp.id].add(lsp)
    return runs


def _without_stale(runs: Sequence[System], report: Report) -> list[System]:
    """A router whose system ID has changed is listed twice until its old LSP, which is refreshed no more, expires."""

    def freshness(run: System) -> tuple[bool, int]:
        return not run.lsps[FIRST_LSP].is_unreachable, run.lsps[FIRST_LSP].lifetime

    def addresses(run: System) -> set[str]:
        of_links = {adjacency.local_address for adjacency in run.adjacencies(0)} - {""}
        return of_links or {run.router_id, *run.lsps[FIRST_LSP].addresses} - {""}

    stale = set()
    for namesakes in grouped((run.hostname, run) for run in runs if run.has_vertex(0)).values():
        live = max(namesakes, key=freshness)
        for run in (run for run in namesakes if freshness(run) < freshness(live)):
            first = run.lsps[FIRST_LSP]
            if first.is_unreachable or addresses(run) & addresses(live):
                stale.add(run)
                message = "older LSPs of routers that are listed twice, as after a change of system ID, were left out"
                report.warn(f"{first.file}: {message}", f"{quoted(run.name)} at line {first.line}")
    return [run for run in runs if run not in stale]


def _merged(runs: Sequence[System]) -> list[System]:
    """One system for each router, however often and in whatever order it was printed."""
    systems = []
    by_name = defaultdict[str, list[System]](list)
    for run in sorted(runs, key=lambda run: FIRST_LSP not in run.lsps):
        alike = [system for system in by_name[run.system_id] or by_name[run.name] if _may_be_same(system, run)]
        if len(alike) == 1:
            for lsp in run.lsps.values():
                alike[0].add(lsp)
        else:
            systems.append(run)
            for name in {run.name, run.label, run.system_id} - {""}:
                by_name[name].append(run)
    return systems


def _may_be_same(a: System, b: System) -> bool:
    if a.system_id and b.system_id:
        return a.system_id == b.system_id
    if FIRST_LSP in b.lsps and not b.hostname and len(a.hostname) > CUT_NAME_LENGTH:
        return False  # A cut name alone could be any of several routers.
    pairs = ((a.hostname, b.hostname), (a.router_id, b.router_id))
    return all(one == other or not (one and other) for one, other in pairs)


def owners_by_address(systems: Sequence[System]) -> dict[str, list[System]]:
    of_links = ((adjacency.local_address, system) for system in systems for adjacency in system.adjacencies())
    of_routers = ((address, system) for system in systems for lsp in system.lsps.values() for address in lsp.addresses)
    return grouped([*of_links, *of_routers])


def _infer_ids_from_addresses(systems: Sequence[System]) -> None:
    """The router that has an adjacency's remote address is the neighbour that the adjacency names."""
    owners = owners_by_address(systems)
    taken = {system.system_id for system in systems}
    for adjacency in (adjacency for system in systems for adjacency in system.adjacencies()):
        owner = owners.get(adjacency.remote_address, ())
        system_id = adjacency.neighbour.lower()
        if len(owner) == 1 and not (owner[0].system_id or adjacency.pseudonode or system_id in taken):
            owner[0].system_id = system_id
            taken.add(system_id)


def _infer_ids_from_order(systems: Sequence[System], listed: set[str], listing: Listing, report: Report) -> None:
    """LSPs are printed in the order of their system IDs. That settles the rest, if IDs and routers are as many."""
    unknown_ids = sorted(listed - {system.system_id for system in systems})
    unidentified = [system for system in systems if not system.system_id and system.has_vertex(0)]
    if not (unknown_ids and unidentified):
        return
    for system, system_id in zip(unidentified, unknown_ids, strict=False):
        system.system_id = system_id
    lists = {system.system_id: {each.neighbour.lower() for each in system.adjacencies()} for system in systems}
    ids = [system.system_id for system in systems if system.system_id]
    is_consistent = len(unknown_ids) == len(unidentified) and ids == sorted(ids)
    require(
        is_consistent and all(any(own in lists.get(other, ()) for other in lists[own] - {own}) for own in unknown_ids),
        f"{listing.file} lists neighbours such as {unknown_ids[0]} by system ID, and does not show which router that "
        f"is. The table of host names is missing, or the dump is cut off. {listing.remedy}",
    )
    report.notice(f"{listing.file} has no table of host names, so system IDs were inferred from the order of its LSPs.")


class NeighbourFinder:
    def __init__(self, systems: Sequence[System]) -> None:
        self._owners = owners_by_address(systems)
        self._by_name = grouped(
            (name, system)
            for system in systems
            for name in (system.system_id, system.label, system.hostname, system.hostname[:CUT_NAME_LENGTH])
        )

    def find(self, system: System, pseudonode: int, adjacencies: Sequence[Adjacency]) -> Sequence[System | None]:
        """The system that each adjacency names, or None. They are one vertex's adjacencies to one neighbour's name."""
        found = [self._candidates(adjacency) for adjacency in adjacencies]
        if all(len(candidates) < 2 for candidates in found):
            return [candidates[0] if candidates else None for candidates in found]
        # The name is ambiguous, so the neighbours are those of that name that list this vertex in turn.
        first = adjacencies[0]
        listing_back = [
            (candidate, back)
            for candidate in self._named(first)
            if (candidate, first.pseudonode) != (system, pseudonode)
            for back in candidate.adjacencies(first.pseudonode)
            if (back.kind, back.pseudonode) == (first.kind, pseudonode) and system in self._candidates(back)
        ]
        neighbours = list(dict.fromkeys(candidate for candidate, _ in listing_back))
        are_certain = all(len(self._candidates(back)) == 1 for _, back in listing_back)
        are_alike = len({(each.metric, each.bandwidth_mbps, each.delay_us) for each in adjacencies}) == 1
        if len(neighbours) < 2:
            return [neighbours[0] if neighbours else None] * len(adjacencies)
        if are_certain and are_alike and len(listing_back) == len(adjacencies):
            return [candidate for candidate, _ in listing_back]
        raise InputError(
            f"{first.file}, line {first.line}: {quoted(first.neighbour)} could be any of {len(neighbours)} routers, "
            "since names are cut short or repeated. Use `show isis database verbose`, which has TE addresses, or take "
            "the dump on a router that shows system IDs."
        )

    def _named(self, adjacency: Adjacency) -> list[System]:
        named = self._by_name.get(adjacency.neighbour) or self._by_name.get(adjacency.neighbour.lower(), [])
        return [system for system in named if system.has_vertex(adjacency.pseudonode)]

    def _candidates(self, adjacency: Adjacency) -> list[System]:
        named = self._named(adjacency)
        if len(named) > 1 and not adjacency.pseudonode:
            return [owner for owner in self._owners.get(adjacency.remote_address, ()) if owner in named] or named
        return named
