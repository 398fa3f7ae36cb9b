"""What a set of failures does, set against the network with nothing down. No Streamlit."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from dashboard.charts.style import Tone
from fave_core import Scenario
from fave_core.model.rules import TOLERANCE
from fave_core.routing.simulation import LinkLoad, Simulation
from fave_core.text import wording

KINDS = {"link": "Link", "node": "Node", "group": "Risk group"}
REROUTED = "Rerouted"
ROUNDING_FACTOR = 1 + TOLERANCE


def element_label(qualified_name: str) -> str:
    """'link:A-B' is 'Link A-B'."""
    kind, _, name = qualified_name.partition(":")
    return f"{KINDS[kind]} {name}"


@dataclass(frozen=True)
class LinkChange:
    """A link's directions now and with nothing down, in the same order."""

    now: tuple[LinkLoad, ...]
    usual: tuple[LinkLoad, ...]

    @property
    def up(self) -> bool:
        return self.now[0].up

    @property
    def utilization(self) -> float:
        return max(load.utilization for load in self.now)

    @property
    def overloaded(self) -> bool:
        return self.utilization > ROUNDING_FACTOR

    @property
    def busier(self) -> bool:
        return any(
            now.offered > usual.offered * ROUNDING_FACTOR for now, usual in zip(self.now, self.usual, strict=True)
        )


@dataclass(frozen=True)
class Impact:
    scenario: Scenario
    down: Sequence[str]
    now: Simulation
    usual: Simulation

    @property
    def has_loads(self) -> bool:
        """Under max-flow routing each flow is judged alone, so there are no routes or loads to show."""
        return self.scenario.routing != "max-flow"

    @cached_property
    def links(self) -> dict[str, LinkChange]:
        directions = defaultdict(list)
        for now, usual in zip(self.now.links, self.usual.links, strict=True):
            directions[now.name].append((now, usual))
        return {name: LinkChange(*zip(*pairs, strict=True)) for name, pairs in directions.items()}

    @cached_property
    def flows(self) -> pd.DataFrame:
        """Each flow that suffers or moves: the unserved first, by the traffic that they lose."""
        rerouted = set(self.now.rerouted)
        rows = [
            (flow.name, wording.CAUSES[now.cause] if now.cause else REROUTED, now.rate, flow.demand, usual.served)
            for flow, now, usual in zip(self.scenario.flows, self.now.flows, self.usual.flows, strict=True)
            if not now.served or flow.name in rerouted
        ]
        rows.sort(key=lambda row: (row[1] == REROUTED, 0 if row[1] == REROUTED else row[2] - row[3], -row[3]))
        return pd.DataFrame(rows, columns=["flow", "effect", "rate", "demand", "usually_served"])

    def summary(self) -> tuple[str, str, Tone]:
        """The headline, its detail and its tone."""
        total = len(self.scenario.flows)
        failing = self.flows[self.flows.effect != REROUTED]
        if len(failing):
            verb = "is" if len(failing) == 1 else "are"
            verdict = f"{len(failing):,} of {wording.count(total, 'flow')} {verb} not served"
        else:
            verdict = "the one flow is served" if total == 1 else f"all {total:,} flows are served"
        detail = " ".join(filter(None, [self._losses(failing), self._moves(), self._loads()]))
        return f"With {self._failures_in_words()} down, {verdict}.", detail, "bad" if len(failing) else "good"

    def _failures_in_words(self) -> str:
        if len(self.down) > 2:
            kinds = Counter(KINDS[name.partition(":")[0]].lower() for name in self.down)
            return wording.listing([wording.count(amount, kind) for kind, amount in kinds.items()])
        labels = map(element_label, self.down)
        return wording.listing([label[0].lower() + label[1:] for label in labels]) or "nothing"

    def _losses(self, failing: pd.DataFrame) -> str:
        if failing.empty:
            return ""
        causes = [f"{amount:,} {cause.lower()}" for cause, amount in Counter(failing.effect).items()]
        text = wording.listing(causes)
        if (lost := float((failing.demand - failing.rate).clip(lower=0).sum())) > 0:
            text += f", short of {wording.bandwidth(lost, self.scenario.unit)} in all"
        if self.down and (already := int((~failing.usually_served).sum())):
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
        return f"The busiest link is {busiest.name}, offered {wording.percent(busiest.utilization)} of its capacity."
