"""Which risks are behind the downtime of some flows.

A risk's share is how much of those flows' summed downtime would go if that risk never failed (its criticality
importance). Each state is routed as it is, and again with each of its risks restored. The most probable states count
exactly, and the rest are sampled. Downtime that takes two failures counts for both, so shares may add up to over 100%.
What would be left if nothing ever failed is blamed on the links that are overloaded even then.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from fave_core.estimation.intervals import Z_95, ZERO_COUNT_LIMIT
from fave_core.estimation.oracle import Oracle, Subject, with_always_down
from fave_core.estimation.state_list import StateList, draw_from
from fave_core.model.risks import Element
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.workers import Run, RunOptions, start_run

# The risks that are down, by their number in the oracle.
State = tuple[int, ...]

# Shares are read as whole percentages.
WANTED_MARGIN = 0.01
# As many as a planner takes in at a glance, and none that would read as 0%.
MAX_LEADING_RISKS, MIN_LEADING_SHARE = 5, 0.005
# The size of the first head and of the first sample. Both then double.
MIN_FIRST_STATES, MAX_FIRST_STATES = 16, 512
# It stops after about this much routing, with the margins reached.
ROUTING_SECONDS, MAX_STATES = 6, 100_000
# Keeps a batch's flags and results to some tens of megabytes on the largest networks.
STATES_PER_BATCH = 1024


@dataclass(frozen=True, slots=True)
class RiskShare:
    """`margin` is the half-width of the share's 95% interval."""

    risk: Element
    share: float
    margin: float


@dataclass(frozen=True, slots=True)
class OverloadShare:
    """A link that is too small with nothing down. It is the narrowest on the route of so many failing `flows`."""

    link: str
    share: float
    flows: int


@dataclass(frozen=True)
class DowntimeCauses:
    """`risks` has the largest share first. If none of the `leading` ones failed, `leading_share` of it would go.

    `share_with_nothing_down` would stay if no risk ever failed. The `overloads`, largest first, are the part of that
    which is congestion. The rest is flows with no route, or none that is fast enough.
    """

    risks: tuple[RiskShare, ...] = ()
    leading: tuple[RiskShare, ...] = ()
    leading_share: float = 0.0
    leading_margin: float = 0.0
    flows_failing_with_nothing_down: int = 0
    share_with_nothing_down: float = 0.0
    overloads: tuple[OverloadShare, ...] = ()


class _FailingFlows:
    """The number of flows that fail in a state. Each state is routed once."""

    def __init__(self, run: Run, oracle: Oracle) -> None:
        self._run, self.oracle = run, oracle
        self.known: dict[State, int] = {}

    def __call__(self, states: Sequence[State]) -> Floats:
        new = [state for state in dict.fromkeys(states) if state not in self.known]
        for first in range(0, len(new), STATES_PER_BATCH):
            batch = new[first : first + STATES_PER_BATCH]
            flags = np.zeros((len(batch), len(self.oracle.probabilities)), np.bool_)
            for row, state in enumerate(batch):
                flags[row, list(state)] = True
            counts = np.bitwise_count(self.oracle.route_all(self._run, flags)).sum(axis=1)
            self.known.update(zip(batch, counts.tolist(), strict=True))
        return np.array([self.known[state] for state in states], np.float64)


class _Strata:
    """The `size` most probable states, then as many drawn from the rest, each with its weight."""

    def __init__(self, run: Run, failing: _FailingFlows, listed: StateList, size: int) -> None:
        self._failing, self._size, self._tail_mass = failing, size, listed.tail_mass(size)
        self.states = _as_states(listed.states(0, size))
        self._weights = listed.probabilities(0, size)
        if self._tail_mass:
            self.states += _as_states(draw_from(listed.tail(size), run.rng(size), size))
            self._weights = np.append(self._weights, np.full(size, self._tail_mass / size))
        self._counts = failing(self.states)
        self.downtime = float(self._weights @ self._counts)

    def shares(self, restored: Sequence[tuple[int, int, State]], groups: int) -> tuple[Floats, Floats]:
        """Each group's share and margin. `restored` holds a state's position, a group, and the state without it."""
        position, group = (np.array([each[column] for each in restored], np.int64) for column in (0, 1))
        saved = self._counts[position] - self._failing([each[2] for each in restored])
        share = np.bincount(group, self._weights[position] * saved, groups) / self.downtime

        def tail_mean(values: Floats) -> Floats:
            return np.bincount(group, values * (position >= self._size), groups) / self._size

        # A share is a ratio, so its variance is that of `saved - share * count` (the delta method).
        count, count_squared = (float((self._counts[self._size :] ** power).sum()) / self._size for power in (1, 2))
        squares = tail_mean(saved**2) - 2 * share * tail_mean(saved * self._counts[position]) + share**2 * count_squared
        variance = np.maximum(squares - (tail_mean(saved) - share * count) ** 2, 0.0)
        unseen = ZERO_COUNT_LIMIT * self._failing.oracle.flow_count / self._size
        return share, self._tail_mass * (Z_95 * np.sqrt(variance / self._size) + unseen) / self.downtime

    def share_of_each(self) -> tuple[Floats, Floats]:
        restored = [(at, risk, _without(state, [risk])) for at, state in enumerate(self.states) for risk in state]
        return self.shares(restored, len(self._failing.oracle.probabilities))

    def share_together(self, risks: Sequence[int]) -> tuple[float, float]:
        share, margin = self.shares([(at, 0, _without(state, risks)) for at, state in enumerate(self.states)], 1)
        return float(share[0]), float(margin[0])


def downtime_causes(
    scenario: Scenario, flows: Iterable[str] | None = None, **options: Unpack[RunOptions]
) -> DowntimeCauses:
    """Share out the downtime of the named flows, or of all, among the risks."""
    subject = Subject.of(scenario, flow_indices(scenario, flows))
    oracle, risks = Oracle(subject), [element for element in subject.elements if 0 < element.probability < 1]
    listed, budget = StateList(oracle.probabilities), min(MAX_STATES, ROUTING_SECONDS / oracle.state_cost)
    routed_per_sample = 4 + oracle.probabilities.sum()
    size = int(np.clip(budget / routed_per_sample / 4, MIN_FIRST_STATES, MAX_FIRST_STATES))
    with start_run(**options) as run:
        failing = _FailingFlows(run, oracle)
        while True:
            run.monitor.report("Finding what causes the downtime", len(failing.known) / budget)
            strata = _Strata(run, failing, listed, min(size, listed.longest))
            if not strata.downtime:
                return DowntimeCauses()
            share, margin = strata.share_of_each()
            if margin.max(initial=0) <= WANTED_MARGIN or size >= listed.longest or 2 * len(failing.known) > budget:
                break
            size *= 2
        order = [int(risk) for risk in np.argsort(-share.round(12), kind="stable") if share[risk] > 0]
        leading = [risk for risk in order[:MAX_LEADING_RISKS] if share[risk] >= MIN_LEADING_SHARE]
        rows = tuple(RiskShare(risks[risk], float(share[risk]), float(margin[risk])) for risk in order)
        standing = int(failing([()])[0])
        downtime = max(strata.downtime, standing)  # A failure can rescue a flow that is congested without it.
        overloads = tuple(
            OverloadShare(scenario.links[link].name, count / downtime, count) for link, count in _bottlenecks(oracle)
        )
        together = strata.share_together(leading)
        return DowntimeCauses(rows, rows[: len(leading)], *together, standing, standing / downtime, overloads)


def _bottlenecks(oracle: Oracle) -> list[tuple[int, int]]:
    """The links that flows fail on with nothing down, each with the number of such flows, most first."""
    subject, nothing = oracle.subjects[0], np.zeros((1, len(oracle.probabilities)), np.bool_)
    failing = subject.flows[unpack(oracle.failures(nothing)[0], oracle.flow_count)]
    worst: dict[int, tuple[float, int]] = {}
    for overload in subject.router.overloads(with_always_down(nothing, oracle.elements[0])[0], oracle.elements[0]):
        blamed = np.isin(overload.flows, failing) & (overload.needed > overload.capacity)
        for flow, needed in zip(overload.flows[blamed].tolist(), overload.needed[blamed].tolist(), strict=True):
            worst[flow] = max(worst.get(flow, (0.0, 0)), (needed / overload.capacity, int(overload.links[0])))
    return Counter(link for _, link in worst.values()).most_common()


def _as_states(flags: Bools) -> list[State]:
    return [tuple(np.flatnonzero(row).tolist()) for row in flags]


def _without(state: State, risks: Sequence[int]) -> State:
    return tuple(risk for risk in state if risk not in risks)
