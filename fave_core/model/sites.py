"""Sites: nodes that maps draw as one point. They change no result."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from fave_core.model.edits import set_fields
from fave_core.model.rows import Node
from fave_core.model.scenario import Scenario

# Host names seldom have the site later than this, as in "xe-1-0.cr2.fra1".
MAX_PARTS_SUGGESTED = 5
# A rule is suggested only if it leaves at most this many sites for each node.
MAX_SITES_PER_NODE = 0.8
# Below this modularity, the links ignore the grouping: it is probably by role, such as "pe" and "core".
MIN_MODULARITY = 0.1


@dataclass(frozen=True)
class SiteRule:
    """How a node's name gives its site.

    "stem" is the name without the number at its end, "part" its `number`th part between punctuation and spaces,
    "last" that part counted from the end, and "letters" its first `number` characters.

    >>> SiteRule("stem").site("Oslo-2"), SiteRule("part", 2).site("cr1.fra2.net"), SiteRule("letters", 4).site("ATLAng")
    ('Oslo', 'fra', 'ATLA')
    >>> SiteRule("last").site("cr1.porto"), SiteRule("last", 3).site("xe-0.cr1.porto.example.net")
    ('porto', 'porto')
    """

    kind: Literal["stem", "part", "last", "letters"]
    number: int = 1
    keep_digits: bool = False

    def site(self, name: str) -> str | None:
        if self.kind == "letters":
            return name[: self.number].strip() or None
        if self.kind in ("part", "last"):
            parts = re.findall(r"[^\W_]+", name)
            if self.kind == "last":
                parts.reverse()
            name = parts[self.number - 1] if self.number <= len(parts) else ""
        return (name if self.keep_digits else name.rstrip("0123456789").rstrip(" -_.#/:")).strip() or None


def sites_by_rule(nodes: Iterable[Node], rule: SiteRule) -> dict[str, str | None]:
    """Each node's site. "Paris" and "Paris, France" are one site, unless there is a "Paris, TX" too."""
    found = {node.name: rule.site(node.name) for node in nodes}
    regions: dict[str, set[str]] = defaultdict(set)
    for site in filter(None, found.values()):
        city, _, region = site.partition(",")
        regions[city.strip()].update(filter(None, [region.strip()]))

    def shortest(site: str | None) -> str | None:
        city = (site or "").partition(",")[0].strip()
        return city if city and len(regions[city]) <= 1 else site

    return {name: shortest(site) for name, site in found.items()}


def suggested_rule(scenario: Scenario) -> SiteRule | None:
    """The simplest rule whose sites follow the links, since routers in one site are linked to each other."""
    if not scenario.links:
        return None

    def modularity(rule: SiteRule) -> float:
        sites = {name: site or name for name, site in sites_by_rule(scenario.nodes, rule).items()}
        is_fewer = len(set(sites.values())) <= MAX_SITES_PER_NODE * len(sites)
        return _modularity(scenario, sites) if is_fewer else 0.0

    parts = [SiteRule(kind, number) for number in range(1, MAX_PARTS_SUGGESTED + 1) for kind in ("part", "last")]
    # Where names have unequal numbers of parts, a count from the wrong end still fits some of them.
    best_part = max(parts, key=modularity)
    rules = (SiteRule("stem"), best_part, SiteRule("letters", 4))
    return next((rule for rule in rules if modularity(rule) >= MIN_MODULARITY), None)


def _modularity(scenario: Scenario, sites: Mapping[str, str]) -> float:
    """The share of links that lie within a site, less the share that chance would put there."""
    ends: dict[str, int] = defaultdict(int)
    for link in scenario.links:
        ends[sites[link.source]] += 1
        ends[sites[link.target]] += 1
    links = len(scenario.links)
    within = sum(sites[link.source] == sites[link.target] for link in scenario.links)
    return within / links - sum((count / (2 * links)) ** 2 for count in ends.values())


def with_sites(scenario: Scenario, sites: Mapping[str, str | None]) -> Scenario:
    return set_fields(scenario, "nodes", {name: {"site": site} for name, site in sites.items()})


def site_members(nodes: Iterable[Node]) -> dict[str, list[Node]]:
    members = defaultdict(list)
    for node in nodes:
        if node.site:
            members[node.site].append(node)
    return dict(members)


def unplaced(nodes: Iterable[Node]) -> dict[str, list[Node]]:
    """The sites in which no node has coordinates, and the nodes with neither site nor coordinates, by name."""
    places = defaultdict(list)
    for node in nodes:
        places[node.site or node.name].append(node)
    return {
        name: members
        for name, members in places.items()
        if all(node.latitude is None or node.longitude is None for node in members)
    }


def with_places(scenario: Scenario, places: Mapping[str, tuple[float, float]]) -> Scenario:
    """Give a latitude and longitude to each named entry of `unplaced`."""
    waiting = unplaced(scenario.nodes)
    values = {
        node.name: {"latitude": latitude, "longitude": longitude}
        for name, (latitude, longitude) in places.items()
        for node in waiting.get(name, ())
    }
    return set_fields(scenario, "nodes", values)
