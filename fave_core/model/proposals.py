"""The terms on which links are proposed, and how stored proposals keep in step with the network as it is edited."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

from pydantic import with_config

from fave_core.errors import require
from fave_core.model.numbers import plain_number
from fave_core.model.rows import LARGEST, STRICT_ROW, Link, Proposal

_NUMBERED_NAME = re.compile(r"(.*\S) \+\d+", re.DOTALL)
_LINK_FIELDS = tuple(field.name for field in fields(Link))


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


def changed_fields(upgrade: Link, original: Link) -> list[str]:
    return [name for name in _LINK_FIELDS if getattr(upgrade, name) != getattr(original, name)]


def only_changes_metrics(proposal: Proposal) -> bool:
    """Such a proposal builds nothing, and so costs nothing."""
    originals = {link.name: link for link in proposal.upgraded_from}
    return bool(proposal.upgrades and not proposal.new_links and not proposal.new_nodes) and all(
        link.name in originals and set(changed_fields(link, originals[link.name])) <= {"metric", "reverse_metric"}
        for link in proposal.upgrades
    )


def with_current_upgrades(proposal: Proposal, links: Mapping[str, Link]) -> Proposal:
    """The proposal with its upgrades merged onto today's links. An upgrade whose link is gone is kept as it is.

    An upgrade is written as a whole link, but it means only the fields in which it differs from that link. A proposal
    therefore remembers each link as it was, in `upgraded_from`, and every field that the upgrade did not change is
    taken afresh from the network: a three-way merge, as in version control.
    """
    remembered = {link.name: link for link in proposal.upgraded_from}
    upgrades = []
    originals = []
    for upgrade in proposal.upgrades:
        original = remembered.get(upgrade.name)
        if current := links.get(upgrade.name):
            upgrade, original = _merge(upgrade, original or current, current)
        upgrades.append(upgrade)
        if original:
            originals.append(original)
    return replace(proposal, upgrades=tuple(upgrades), upgraded_from=tuple(originals))


def _merge(upgrade: Link, original: Link, current: Link) -> tuple[Link, Link]:
    changes = {name: getattr(upgrade, name) for name in changed_fields(upgrade, original)}
    # Where an edit has caught up with the upgrade, only the older value still shows that the upgrade sets this field.
    caught_up = {name: getattr(original, name) for name, value in changes.items() if value == getattr(current, name)}
    return replace(current, **changes), replace(current, **caught_up)
