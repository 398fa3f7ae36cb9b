"""What a set of failures does, set against the network with nothing down. No Streamlit."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from dashboard.charts.map_looks import DEGRADED_SIGN, FULL
from dashboard.charts.network_map import NetworkMap
from dashboard.charts.result_maps import route_map
from dashboard.charts.style import Tone
from dashboard.tables.failures import Places
from fave_core import Flow, Scenario
from fave_core.model.rules import TOLERANCE
from fave_core.model.scenario import flows_compete
from fave_core.planning.state_over_time import StateOverTime
from fave_core.routing.simulation import FlowOutcome, Simulation
from fave_core.text import wording
from fave_core.text.sentences.causes import KINDS
from fave_core.text.sentences.times import through_the_series, which_slot

# More failures than this are counted in the headline, not named.
MAX_FAILURES_NAMED = 2
MAX_LINKS_NAMED = 8


def element_label(qualified_name: str) -> str:
    """'link:A-B' is 'Link A-B'."""
    kind, _, name = qualified_name.partition(":")
    return f"{KINDS[kind].capitalize()} {name}"


class AffectedFlow(NamedTuple):
    """`owed` is what it sends in the slot, up to its demand: a burst is not promised."""

    flow: Flow
    now: FlowOutcome
    usual: FlowOutcome
    owed: float

    @property
    def effect(self) -> str:
        if self.now.cause:
            return f"✕ {wording.CAUSES[self.now.cause]}"
        return "✓ Within its loss" if self.is_short else "✓ Rerouted"

    @property
    def is_short(self) -> bool:
        return self.now.rate < self.owed * (1 - TOLERANCE)


@dataclass(frozen=True)
class Impact:
    """Where traffic varies, `now` and `usual` are for one slot, and `series` has the same failures in them all."""

    scenario: Scenario
    down: Sequence[str]
    now: Simulation
    usual: Simulation
    series: StateOverTime | None = None

    @property
    def has_loads(self) -> bool:
        """Under max-flow routing each flow is judged alone, so there are no routes or loads to show."""
        return flows_compete(self.scenario)

    @cached_property
    def unserved(self) -> list[AffectedFlow]:
        """By the traffic that they lose."""
        rows = [AffectedFlow(*row) for row in self._outcomes() if not row[1].served]
        return sorted(rows, key=lambda row: (row.now.rate - row.owed, -row.flow.demand))

    @cached_property
    def flows(self) -> list[AffectedFlow]:
        """Each flow that suffers, then each that only moves, or loses no more than it may."""
        moved = set(self.now.rerouted)
        served = (AffectedFlow(*row) for row in self._outcomes() if row[1].served)
        rows = [row for row in served if row.flow.name in moved or row.is_short]
        return self.unserved + sorted(rows, key=lambda row: -row.flow.demand)

    def _outcomes(self) -> "zip[tuple[Flow, FlowOutcome, FlowOutcome, float]]":
        slot = self.now.slot
        shares = {} if slot is None else {each.name: min(1.0, each.values[slot]) for each in self.scenario.profiles}
        owed = (flow.demand * shares.get(flow.profile or "", 1.0) for flow in self.scenario.flows)
        return zip(self.scenario.flows, self.now.flows, self.usual.flows, owed, strict=True)

    def route_map(self, name: str) -> NetworkMap:
        flow = next(flow for flow in self.scenario.flows if flow.name == name)
        route = self.now.route(name)
        overloaded = {(load.name, load.source) for load in self.now.links if load.utilization > 1 + TOLERANCE}
        return route_map(
            self.scenario,
            flow,
            route,
            usual=self.usual.route(name),
            trouble=[hop.link for hop in route if (hop.link, hop.source) in overloaded],
            trouble_look=replace(FULL, legend="Route, over capacity"),
            links_down=[load.name for load in self.now.links if not load.up],
            links_degraded=list(self._degraded),
            nodes_down=[each.removeprefix("node:") for each in self.down if each.startswith("node:")],
        )

    def route_in_words(self, name: str) -> str:
        hops = self.now.route(name)
        if not hops:
            return "No route is left." if self.has_loads else "Max-flow routing has no fixed routes."
        if all(hop.share > 1 - TOLERANCE for hop in hops) and all(a.target == b.source for a, b in pairwise(hops)):
            return " → ".join([hops[0].source, *(hop.target for hop in hops)])
        return f"Over {wording.listing([hop.link for hop in hops], MAX_LINKS_NAMED)}."

    def summary(self) -> tuple[str, str, Tone]:
        """The headline, its detail and its tone."""
        total = len(self.scenario.flows)
        failing = len(self.unserved)
        if failing:
            verdict = f"{failing:,} of {wording.count(total, 'flow')} {'is' if failing == 1 else 'are'} not served"
        else:
            verdict = "the one flow is served" if total == 1 else f"all {total:,} flows are served"
        invitation = (
            ""
            if self.down
            else "Click one of the worst failures, which come most harmful first, or anything on the map."
        )
        findings = [self._losses(), self._degradation(), self._moves(), self._loads()]
        partial = {f"group:{group.name}" for group in self.scenario.risk_groups if group.remaining_share}
        condition = (
            "down" if partial.isdisjoint(self.down) else "partly failed" if partial >= set(self.down) else "failed"
        )
        tone: Tone = "bad" if failing else "good"
        if self.series and self.now.slot is not None:
            verdict += f" on {which_slot(self.scenario, self.now.slot, self.series.busiest_slot)}"
            findings.append(through_the_series(self.scenario, self.series, self.now.slot))
            tone = "unsure" if self.series.flows_ever_unserved and not failing else tone
        detail = " ".join(filter(None, [*findings, invitation]))
        return f"With {self.failures_in_words()} {condition}, {verdict}.", detail, tone

    def failures_in_words(self) -> str:
        if len(self.down) > MAX_FAILURES_NAMED:
            kinds = Counter(KINDS[name.partition(":")[0]] for name in self.down)
            return wording.listing([wording.count(amount, kind) for kind, amount in kinds.items()])
        labels = map(element_label, self.down)
        return wording.listing([label[0].lower() + label[1:] for label in labels]) or "nothing"

    @cached_property
    def _degraded(self) -> dict[str, float]:
        return {load.name: load.remaining_share for load in self.now.links if 0 < load.remaining_share < 1}

    def _degradation(self) -> str:
        links = [f"{name} at {wording.percent(share)}" for name, share in self._degraded.items()]
        return f"Degraded ({DEGRADED_SIGN}) but up: {wording.listing(links, 2)} of capacity." if links else ""

    def _losses(self) -> str:
        if not self.unserved:
            return ""
        causes = Counter(wording.CAUSES[str(row.now.cause)].lower() for row in self.unserved)
        text = wording.listing([f"{amount:,} {cause}" for cause, amount in causes.items()])
        if (lost := math.fsum(max(0.0, row.owed - row.now.rate) for row in self.unserved)) > 0:
            text += f", short of {wording.bandwidth(lost, self.scenario.unit)} in all"
        if self.down and (already := sum(not row.usual.served for row in self.unserved)):
            text += f"; {already:,} of them also with nothing down"
        return f"{text}."

    def _moves(self) -> str:
        moved = len(self.now.rerouted)
        if not (self.down and self.has_loads):
            return ""
        return f"{wording.count(moved, 'flow takes', 'flows take')} another route." if moved else "No flow is rerouted."

    def _loads(self) -> str:
        busiest = max(self.now.links, key=lambda load: load.utilization, default=None)
        if not self.has_loads or busiest is None or busiest.utilization == 0:
            return ""
        ends = Places(self.scenario).unless_named(busiest.name, busiest.source, busiest.target)
        name = f"{busiest.name} ({ends})" if ends else busiest.name
        capacity = "remaining capacity" if busiest.name in self._degraded else "capacity"
        return f"The busiest link is {name}, offered {wording.percent(busiest.utilization)} of its {capacity}."
