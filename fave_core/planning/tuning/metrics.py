"""The metrics that may change, and the network with some of them changed.

One *change* is to a link, in both directions, and to every link that is bundled with it. Within that, the directions
whose metrics are equal are one *dial*, and stay equal. So most changes turn one dial, and that of a link with unlike
metrics may turn two.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from fave_core.errors import InputError, suggestion
from fave_core.model.bundles import bundles
from fave_core.model.directions import link_directions
from fave_core.model.rows import Link
from fave_core.model.scenario import Scenario
from fave_core.runtime.arrays import Floats
from fave_core.states.oracle import NetworkUnderTest, Oracle

# The most that OSPF can carry.
LARGEST_METRIC = 65_535
# A dial and its new metric.
Turn = tuple[int, int]
Setting = frozenset[Turn]
TODAY: Setting = frozenset()


class Metrics:
    """A change goes by the number of its first link."""

    def __init__(self, scenario: Scenario, keep: Iterable[str] = ()) -> None:
        from scipy.cluster.hierarchy import DisjointSet  # Slow to import.

        self.scenario = scenario
        today = NetworkUnderTest.of(scenario)
        self.bundles = bundles(scenario)
        together = DisjointSet(range(len(scenario.links)))
        for bundle in self.bundles:
            for member in bundle.members:
                together.merge(member.link, bundle.members[0].link)
        first_link = {link: min(links) for links in together.subsets() for link in links}

        dials = dict[tuple[int, float], int]()
        self._dial_at = np.zeros((len(scenario.links), 2), np.int64)
        for bundle in self.bundles:
            dial = dials.setdefault((first_link[bundle.members[0].link], bundle.metric), len(dials))
            for link, direction, _ in bundle.members:
                self._dial_at[link, direction] = dial
        self.dial_of_bundle = np.array([self._dial_at[each.members[0][:2]] for each in self.bundles], np.int64)
        self.change_of = [change for change, _ in dials]
        self.values = np.array([metric for _, metric in dials])
        self.largest = int(max(LARGEST_METRIC, self.values.max(initial=0)))
        self.links_of = {min(links): sorted(links) for links in together.subsets()}
        self.is_free = ~np.isin(self.change_of, [first_link[link] for link in self._numbers(keep)])
        self._today = Oracle(today.with_router(today.router.with_metrics(self.values[self._dial_at])))

    def _numbers(self, names: Iterable[str]) -> list[int]:
        numbers = {link.name: number for number, link in enumerate(self.scenario.links)}
        names = [names] if isinstance(names, str) else list(names)
        for name in names:
            if name not in numbers:
                raise InputError(f"There is no link {name!r} to keep.{suggestion(name, numbers)}")
        return [numbers[name] for name in names]

    def changes(self, setting: Setting) -> list[int]:
        return sorted({self.change_of[dial] for dial, _ in setting})

    def turned(self, setting: Setting, turn: Turn) -> Setting:
        dial, metric = turn
        others = frozenset(each for each in setting if each[0] != dial)
        return others if metric == self.values[dial] else others | {turn}

    def without(self, setting: Setting, changes: Iterable[int]) -> Setting:
        dropped = set(changes)
        return frozenset(turn for turn in setting if self.change_of[turn[0]] not in dropped)

    def dials(self, setting: Setting) -> Floats:
        values = self.values.copy()
        for dial, metric in setting:
            values[dial] = metric
        return values

    def links(self, setting: Setting) -> dict[int, Link]:
        """The links that it changes, as they would be, by their numbers."""
        turned = dict(setting)
        changed = {}
        for number in (link for change in self.changes(setting) for link in self.links_of[change]):
            link = self.scenario.links[number]
            ways = enumerate(link_directions(link))
            metrics = [float(turned.get(self._dial_at[number, direction], way.metric)) for direction, way in ways]
            names_reverse = link.reverse_metric is not None
            changed[number] = replace(link, metric=metrics[0], reverse_metric=metrics[-1] if names_reverse else None)
        return changed

    def applied(self, setting: Setting, scenario: Scenario | None = None) -> Scenario:
        scenario = scenario or self.scenario
        return replace(scenario, links=tuple((dict(enumerate(scenario.links)) | self.links(setting)).values()))

    def oracle(self, setting: Setting) -> Oracle:
        """It is quick to make, and suits a few states."""
        network = self._today.network
        values = self.dials(setting)
        if any(values[dial] == values[other] for dial, _ in setting for other in self._parallel[dial]):
            # Parallel links have become one bundle, so there are other next hops.
            rebundled = network.router.with_links_of(self.applied(setting, self._bare), network.elements)
            return self._today.with_router(rebundled)
        return self._today.with_router(network.router.with_metrics(values[self._dial_at]))

    @cached_property
    def _bare(self) -> Scenario:
        return replace(self.scenario, flows=(), proposals=())

    @cached_property
    def _parallel(self) -> list[set[int]]:
        """For each dial, the others whose links would be bundled with its own if their metrics were equal."""
        by_ends = defaultdict(set)
        for bundle, dial in zip(self.bundles, self.dial_of_bundle.tolist(), strict=True):
            by_ends[bundle.source, bundle.target].add(dial)
        others = [set[int]() for _ in self.values]
        for dials in by_ends.values() if self.scenario.parallel_links == "bundle" else ():
            for dial in dials:
                others[dial] |= dials - {dial}
        return others
