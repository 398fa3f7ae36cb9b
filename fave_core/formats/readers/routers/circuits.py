"""The circuits in a database: the adjacencies that both ends list, as in SPF's two-way check.

A LAN of two routers is one circuit. A larger LAN is a node with a circuit to each router. In the protocol, entering a
LAN costs the interface's metric and leaving it costs 0. The model's metrics are above 0, so a small part of the
entry's metric is moved to the exit, which keeps the total of every path across the LAN.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from fave_core.formats.readers.routers.database import Database, Vertex
from fave_core.formats.readers.routers.records import Adjacency, address_number
from fave_core.formats.report import Report
from fave_core.formats.values.quantities import quoted

ISIS_UNUSABLE_METRIC = 2**24 - 1  # SPF skips a direction with this metric. OSPF's metrics stop far below it.
LAN_EXIT_METRIC = 0.5  # Below every real metric, and exact in floating point.
# In place of a metric of 0: small enough that a thousand such hops stay below one real step of metric.
NEAR_ZERO_METRIC = 2**-10


class Circuit(NamedTuple):
    """A direction that is out of routing has the metric None."""

    source: Vertex
    target: Vertex
    forward: Adjacency
    back: Adjacency

    @property
    def file(self) -> str:
        return self.forward.file

    @property
    def title(self) -> str:
        return _title(self.source, self.target)


def _title(source: Vertex, target: Vertex) -> str:
    return f"{quoted(source.name)} to {quoted(target.name)}"


def find_circuits(database: Database, report: Report) -> list[Circuit]:
    finder = _TwoWayCheck(database, report)
    circuits: list[Circuit] = []
    for vertex in database.vertices:
        circuits += finder.on_lan(vertex) if vertex.is_lan else finder.from_router(vertex)
    return [usable for circuit in circuits if (usable := finder.in_routing(circuit))]


class _TwoWayCheck:
    def __init__(self, database: Database, report: Report) -> None:
        self._report = report
        self._order = {vertex: position for position, vertex in enumerate(database.vertices)}
        for vertex in database.vertices:
            for neighbour, adjacencies in vertex.neighbours.items():
                for adjacency in () if vertex.is_lan else adjacencies:
                    self._adjust_metric(vertex, neighbour, adjacency)
                if vertex not in neighbour.neighbours:
                    self._warn_one_sided(vertex, neighbour)

    def _adjust_metric(self, router: Vertex, neighbour: Vertex, adjacency: Adjacency) -> None:
        if adjacency.metric == ISIS_UNUSABLE_METRIC:
            adjacency.metric = None
        elif adjacency.metric == 0:
            adjacency.metric = NEAR_ZERO_METRIC
            message = "metrics of 0 were raised to about 0.001, so paths that tie on the routers may not tie here"
            self._report.warn(f"{adjacency.file}: {message}", _title(router, neighbour))

    def _warn_one_sided(self, vertex: Vertex, neighbour: Vertex) -> None:
        message = "adjacencies that only one end lists were left out, as routers do not use them"
        self._report.warn(f"{vertex.file}: {message}", _title(vertex, neighbour))

    def from_router(self, router: Vertex) -> Iterator[Circuit]:
        """The point-to-point circuits to routers that come later in the database."""
        for neighbour, forward in router.neighbours.items():
            if neighbour.is_lan or self._order[neighbour] < self._order[router] or router not in neighbour.neighbours:
                continue
            pairing = pair_ends(forward, neighbour.neighbours[router])
            for adjacency in pairing.unpaired:
                self._warn_one_sided(*((router, neighbour) if adjacency in forward else (neighbour, router)))
            if pairing.is_guess:
                message = "parallel links with no addresses were paired by bandwidth and metric. Check their directions"
                self._report.warn(f"{router.file}: {message}", _title(router, neighbour))
            if _may_be_one_link(pairing.pairs):
                message = (
                    "neighbours that are listed again, with no address to tell the entries apart, were read as "
                    "parallel links. Routers may list one link in several parts: delete any that is not there"
                )
                self._report.warn(f"{router.file}: {message}", _title(router, neighbour))
            yield from (Circuit(router, neighbour, *pair) for pair in pairing.pairs)

    def on_lan(self, lan: Vertex) -> Iterator[Circuit]:
        members = [router for router in lan.neighbours if not router.is_lan and lan in router.neighbours]
        members.sort(key=self._order.__getitem__)
        entries = [min(it.neighbours[lan], key=lambda entry: entry.metric or ISIS_UNUSABLE_METRIC) for it in members]
        for router in (router for router in members if len(router.neighbours[lan]) > 1):
            message = "routers with several interfaces on one LAN keep only the one with the lowest metric"
            self._report.warn(f"{router.file}: {message}", _title(router, lan))
        if len(members) == 2:
            yield Circuit(members[0], members[1], entries[0], entries[1])
        elif len(members) > 2:
            message = "LANs of three or more routers became nodes. Path metrics are kept, but ECMP shares may differ"
            self._report.warn(f"{lan.file}: {message}", quoted(lan.name))
            exit_metric = min([LAN_EXIT_METRIC, *(entry.metric / 2 for entry in entries if entry.metric)])
            yield from (
                _lan_circuit(router, lan, entry, exit_metric) for router, entry in zip(members, entries, strict=True)
            )

    def in_routing(self, circuit: Circuit) -> Circuit | None:
        """The circuit with a usable direction as its forward one, or None if it has none."""
        subject = f"{circuit.file}: links with the metric {ISIS_UNUSABLE_METRIC}"
        if circuit.forward.metric is None and circuit.back.metric is None:
            self._report.warn(f"{subject} at both ends are out of routing, and were left out", circuit.title)
            return None
        if circuit.forward.metric is None:
            circuit = Circuit(circuit.target, circuit.source, circuit.back, circuit.forward)
        if circuit.back.metric is None:
            self._report.warn(f"{subject} at one end carry traffic one way only", circuit.title)
        return circuit


def _may_be_one_link(pairs: Sequence[tuple[Adjacency, Adjacency]]) -> bool:
    def same_or_unstated(a: Adjacency, b: Adjacency) -> bool:
        identifiers: list[tuple[object, object]] = [(a.local_interface_id, b.local_interface_id)]
        if (":" in a.local_address) == (":" in b.local_address):
            identifiers.append((a.local_address, b.local_address))
        return a.metric == b.metric and all(one == other or not (one and other) for one, other in identifiers)

    return any(all(map(same_or_unstated, one, other)) for one, other in combinations(pairs, 2))


def _lan_circuit(router: Vertex, lan: Vertex, entry: Adjacency, exit_metric: float) -> Circuit:
    """A path across the LAN uses two of these, so each has half of the delay."""
    half_delay = (entry.delay_us or entry.min_delay_us or 0) / 2 or None
    forward = replace(entry, metric=entry.metric and entry.metric - exit_metric, delay_us=half_delay, remote_address="")
    return Circuit(router, lan, forward, replace(forward, metric=exit_metric, local_address=""))


class Pairing(NamedTuple):
    pairs: list[tuple[Adjacency, Adjacency]]
    unpaired: list[Adjacency]
    is_guess: bool  # whether another pairing, as good as this one, would give different links


def pair_ends(forward: Sequence[Adjacency], back: Sequence[Adjacency]) -> Pairing:
    """`forward` are one router's adjacencies to another, and `back` are the other's to it."""
    if len(forward) == len(back) == 1:  # SPF checks only that the neighbour lists the router in turn.
        return Pairing([(forward[0], back[0])], [], False)
    unpaired = dict.fromkeys([*forward, *back])
    pairs = []
    candidates = [(a, b) for a in forward for b in back if not _contradict(a, b)]

    def take(fits: Callable[[Adjacency, Adjacency], bool]) -> None:
        for a, b in candidates:
            if a in unpaired and b in unpaired and fits(a, b):
                pairs.append((a, b))
                del unpaired[a], unpaired[b]

    # The two ends of a subnet share a longer prefix than any addresses of different subnets.
    candidates.sort(key=lambda pair: (_address_distance(*pair) or 0, _values(pair[0]) != _values(pair[1])))
    take(_name_each_other)
    take(lambda a, b: _address_distance(a, b) is not None)
    take(lambda a, b: _values(a) == _values(b))
    kinds_left = [len({_values(each) for each in side if each in unpaired}) for side in (forward, back)]
    candidates.sort(key=lambda pair: (_values(pair[0]), _values(pair[1])))
    paired_before = len(pairs)
    take(lambda a, b: True)
    is_guess = len(pairs) > paired_before and (min(kinds_left) > 1 or (max(kinds_left) > 1 and bool(unpaired)))
    return Pairing(sorted(pairs, key=lambda pair: pair[0].line), list(unpaired), is_guess)


def _values(adjacency: Adjacency) -> tuple[float, float]:
    return adjacency.bandwidth_mbps or 0, adjacency.metric or 0


def _identifiers(a: Adjacency, b: Adjacency) -> list[tuple[object, object]]:
    """The pairs of values that are equal on the two ends of one link, where both ends give them.

    Addresses come first, since vendors differ in which of a neighbour's interface IDs they repeat.
    """
    addresses = [(a.remote_address, b.local_address), (a.local_address, b.remote_address), (a.subnet, b.subnet)]
    comparable = [(one, other) for one, other in addresses if (":" in one) == (":" in other)]
    ids = [(a.remote_interface_id, b.local_interface_id), (a.local_interface_id, b.remote_interface_id)]
    return [pair for pair in comparable if all(pair)] or [pair for pair in ids if all(pair)]


def _contradict(a: Adjacency, b: Adjacency) -> bool:
    return any(one != other for one, other in _identifiers(a, b))


def _name_each_other(a: Adjacency, b: Adjacency) -> bool:
    return bool(_identifiers(a, b))


def _address_distance(a: Adjacency, b: Adjacency) -> int | None:
    one, other = address_number(a.local_address), address_number(b.local_address)
    return None if one is None or other is None else one ^ other
