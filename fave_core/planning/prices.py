"""What a link costs: its own `cost`, or else a fixed sum plus a sum for each km."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from fave_core.errors import InputError, require
from fave_core.model.geography import length_km
from fave_core.model.rows import Link, Node


class PriceList:
    """`priced` says whether there are prices at all: either sum is given, or each of the `links` has a cost."""

    def __init__(self, nodes: Iterable[Node], links: Sequence[Link], fixed_cost: float, cost_per_km: float) -> None:
        for what, amount in (("fixed cost", fixed_cost), ("cost a km", cost_per_km)):
            require(0 <= amount < math.inf, f"The {what} is {amount}. Give a number, 0 or more.")
        self._nodes = {node.name: node for node in nodes}
        self._fixed_cost = fixed_cost
        self._cost_per_km = cost_per_km
        self.priced = bool(fixed_cost or cost_per_km or (links and all(link.cost is not None for link in links)))

    def find(self, link: Link) -> float | None:
        """The price of a link like this one. None where its length or cost is needed and not known."""
        if link.cost is not None:
            return link.cost
        if not self._cost_per_km:
            return self._fixed_cost or None
        has_known_ends = link.source in self._nodes and link.target in self._nodes
        length = length_km(link, self._nodes) if has_known_ends else link.length_km
        return None if length is None else self._fixed_cost + self._cost_per_km * length

    def of_link(self, link: Link) -> float:
        if (price := self.find(link)) is None:
            raise InputError(
                f"Link {link.name!r} cannot be priced. Give it a cost or a length, or give its ends coordinates."
            )
        return price

    def of_step(self, link: Link, step: float) -> float:
        """The price of one step of capacity. A link's own cost is for its whole capacity; the sums are for a step."""
        capacity = limited_capacity(link)
        return link.cost * step / capacity if link.cost is not None and capacity else self.of_link(link)


def limited_capacity(link: Link) -> float | None:
    """The capacity that a link's `cost` pays for. None where neither direction has a limit."""
    return link.capacity or link.reverse_capacity


def repriced(upgrade: Link, original: Link) -> Link:
    """The upgraded link with a `cost` that has grown with its capacity, unless the upgrade sets the cost itself."""
    before = limited_capacity(original)
    after = limited_capacity(upgrade)
    if original.cost is None or upgrade.cost != original.cost or not before or not after or before == after:
        return upgrade
    return replace(upgrade, cost=original.cost * after / before)
