"""Finds the router that an IS-IS neighbour's name means, where several routers' names are cut to the same letters."""

from collections.abc import Sequence

from fave_core.errors import InputError
from fave_core.formats.quantities import quoted
from fave_core.formats.routers.isis_systems import CUT_NAME_LENGTH, System, grouped, owners_by_address
from fave_core.formats.routers.records import Adjacency


class NeighbourFinder:
    def __init__(self, systems: Sequence[System], file: str) -> None:
        self._file, self._owners = file, owners_by_address(systems)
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
            f"{self._file}, line {first.line}: {quoted(first.neighbour)} could be any of {len(neighbours)} routers, "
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
