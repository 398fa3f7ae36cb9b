"""The terms on which new links are proposed, and the neighbour that each is built beside."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from pydantic import with_config

from fave_core.errors import require
from fave_core.model.numbers import plain_number
from fave_core.model.rows import LARGEST, STRICT_ROW, Link, Proposal

_NUMBERED_NAME = re.compile(r"(.*\S) \+\d+", re.DOTALL)


@with_config(STRICT_ROW)
@dataclass(frozen=True)
class Terms:
    """What may be built: at most `links` new links and at most `budget` in money; None is no limit.
    A capacity of None is the neighbour's. A probability of None is that of the neighbour's whole route or, with
    `same_ducts`, the neighbour's own. A link costs its own `cost`, or else a fixed sum plus a sum for each km."""

    links: int | None = None
    capacity: float | None = None
    failure_probability: float | None = None
    budget: float | None = None
    fixed_cost: float = 0.0
    cost_per_km: float = 0.0
    new_adjacencies: bool = False
    same_ducts: bool = False

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, plain_number(value))
        links = self.links
        capacity = self.capacity
        chance = self.failure_probability
        require(links is None or 0 <= links <= 1000, f"There are {links} new links. Give a number from 0 to 1,000.")
        require(capacity is None or 0 < capacity <= LARGEST, f"The capacity is {capacity}. Give a number above 0.")
        require(chance is None or 0 <= chance <= 1, f"The failure probability is {chance}. Give one from 0 to 1.")
        for what, amount in (("budget", self.budget), ("fixed cost", self.fixed_cost), ("cost a km", self.cost_per_km)):
            require(amount is None or 0 <= amount < math.inf, f"The {what} is {amount}. Give a number, 0 or more.")


def with_current_neighbours(proposal: Proposal, links: Mapping[str, Link]) -> Proposal:
    """The proposal with a neighbour for each new link that has one, among `links` or its own new links.

    Files before version 3 store none: there "L +1" is beside "L". That holds wherever no neighbour is stored. One
    that is gone, or no longer joins the same nodes, is forgotten.
    """
    stored = dict(proposal.neighbours)
    known = {link.name: link for link in proposal.new_links} | dict(links)
    pairs = []
    for link in proposal.new_links:
        numbered = _NUMBERED_NAME.fullmatch(link.name)
        neighbour = known.get(stored.get(link.name) or (numbered[1] if numbered else ""))
        if neighbour and {neighbour.source, neighbour.target} == {link.source, link.target}:
            pairs.append((link.name, neighbour.name))
    return replace(proposal, neighbours=tuple(pairs))


def names_show_neighbours(proposal: Proposal, links: Mapping[str, Link]) -> bool:
    """Whether a file can leave the neighbours out, and so stay in an older version."""
    return with_current_neighbours(replace(proposal, neighbours=()), links).neighbours == proposal.neighbours
