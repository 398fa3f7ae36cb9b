"""Matches rows to the links that they are about, where names cannot be relied on.

A new dump is matched to a scenario's links in this way, and a circuit list to a dump's. Only links with the right ends
are candidates. Among parallel links, each test is tried on all rows before the next, weaker one.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from fave_core.formats.assembly.reverse_values import Values
from fave_core.model.rows import ADDRESS_FIELDS

Test = Callable[[Values, Values], bool]


class Match(NamedTuple):
    row: Values
    link: Values
    is_guess: bool  # whether another link fitted as well, and the choice matters


def addresses(link: Values) -> set[str]:
    return {link[field].partition("/")[0].lower() for field in ADDRESS_FIELDS if link.get(field)}


def _both_ways(link: Values, field: str) -> frozenset[float]:
    return frozenset(filter(None, (link.get(field), link.get(f"reverse_{field}"))))


def _same(*fields: str) -> Test:
    return lambda row, link: all(_both_ways(row, it) and _both_ways(row, it) == _both_ways(link, it) for it in fields)


def _share_address(row: Values, link: Values) -> bool:
    return not addresses(row).isdisjoint(addresses(link))


_TESTS: tuple[Test, ...] = (
    lambda row, link: "name" in row and row["name"] == link.get("name"),
    # Unnumbered parallel links all have their router's address.
    lambda row, link: _share_address(row, link) and _same("metric")(row, link),
    _share_address,
    _same("capacity", "metric"),
    _same("capacity"),
    _same("metric"),
    lambda row, link: True,
)


def match_links(
    rows: Sequence[Values], links: Sequence[Values], nodes_at: Callable[[str], Collection[str]] = lambda end: [end]
) -> list[Match]:
    """Each link is matched at most once. `nodes_at` gives the nodes that a row's end may mean, such as a site's."""
    by_ends = defaultdict[frozenset[str], list[Values]](list)
    for link in links:
        by_ends[frozenset((link["source"], link["target"]))].append(link)

    def candidates(row: Values) -> list[Values]:
        ends = dict.fromkeys(frozenset((a, b)) for a in nodes_at(row["source"]) for b in nodes_at(row["target"]))
        return [link for pair in ends for link in by_ends.get(pair, ())]

    waiting, claimed, chosen = [(row, candidates(row)) for row in rows], set[int](), []
    for test in _TESTS:
        unmatched = []
        for row, options in waiting:
            if fitting := [link for link in options if id(link) not in claimed and test(row, link)]:
                claimed.add(id(fitting[0]))
                chosen.append((row, fitting))
            else:
                unmatched.append((row, options))
        waiting = unmatched
    return [Match(row, fitting[0], _choice_matters(fitting, claimed)) for row, fitting in chosen]


def _choice_matters(fitting: Sequence[Values], claimed: set[int]) -> bool:
    """It does not if the links are alike and each of them got a row."""
    kinds = {
        (frozenset((link["source"], link["target"])), _both_ways(link, "metric"), _both_ways(link, "capacity"))
        for link in fitting
    }
    return len(kinds) > 1 or any(id(link) not in claimed for link in fitting)
