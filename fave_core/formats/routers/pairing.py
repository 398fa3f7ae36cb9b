"""Pairs the two ends of parallel links, so that each circuit keeps its own metrics and bandwidth."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fave_core.formats.routers.records import Adjacency
from fave_core.formats.routers.values import address_number


class Pairing(NamedTuple):
    pairs: list[tuple[Adjacency, Adjacency]]
    unpaired: list[Adjacency]
    is_guess: bool  # whether another pairing, as good as this one, would give different links


def pair_ends(forward: Sequence[Adjacency], back: Sequence[Adjacency]) -> Pairing:
    """`forward` are one router's adjacencies to another, and `back` are the other's to it."""
    if len(forward) == len(back) == 1:  # SPF checks only that the neighbour lists the router in turn.
        return Pairing([(forward[0], back[0])], [], False)
    unpaired, pairs = dict.fromkeys([*forward, *back]), []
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
