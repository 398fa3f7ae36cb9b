"""What a counter counts, and the parts of a network that can have one."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from fave_core.model.directions import link_directions
from fave_core.model.rows import Link, is_lan
from fave_core.model.scenario import Scenario


class Counter(NamedTuple):
    """The traffic from one node to the next, over these links together. An end of None is the outside."""

    source: str | None
    target: str | None
    links: tuple[str, ...] = ()

    @property
    def is_edge(self) -> bool:
        return self.source is None or self.target is None

    @property
    def reverse(self) -> "Counter":
        return Counter(self.target, self.source, self.links)


class Topology:
    """Look-ups in a scenario's network. A node that only stands for a site is outside it, and so are its links."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.links = {link.name: link for link in scenario.links}
        self.link_numbers = {name: number for number, name in enumerate(self.links)}
        real = (link for link in scenario.links if link.capacity is not None or link.failure_probability)
        with_real_links = {end for link in real for end in (link.source, link.target)}
        self.sites = {node.name for node in scenario.nodes if not node.transit and node.name not in with_real_links}
        self.lans = {node.name for node in scenario.nodes if is_lan(node)}
        self.links_at: dict[str, list[Link]] = {node.name: [] for node in scenario.nodes}
        between = defaultdict(list)
        for link in scenario.links:
            if self.sites.isdisjoint((link.source, link.target)):
                self.links_at[link.source].append(link)
                self.links_at[link.target].append(link)
                for way in link_directions(link):
                    between[way.source, way.target].append(link.name)
        # By the ends of each direction.
        self.between = {ends: tuple(sorted(names)) for ends, names in between.items()}
        self.routers = sorted(name for name, links in self.links_at.items() if links and name not in self.lans)

    def counter(self, source: str, target: str, links: Iterable[str]) -> Counter:
        """Over those of the links that run in this direction."""
        return Counter(source, target, tuple(name for name in self.between.get((source, target), ()) if name in links))

    def capacity(self, counter: Counter) -> float:
        """Infinite for an unlimited link, and at the edge."""
        ways = (way for name in counter.links for way in link_directions(self.links[name]))
        return sum(way.capacity or float("inf") for way in ways if way.source == counter.source) or float("inf")

    def title(self, counter: Counter) -> str:
        """'A → B', or 'into the network at A'. Links are named only where others run beside them."""
        source, target, links = counter
        if source is None or target is None:
            return f"into the network at {target}" if source is None else f"out of the network at {source}"
        return f"{source} → {target}" + f" ({', '.join(links)})" * (links != self.between[source, target])


def far_end(link: Link, node: str) -> str:
    return link.target if link.source == node else link.source
