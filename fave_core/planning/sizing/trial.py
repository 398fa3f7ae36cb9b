"""A plan tried on weighted states: how much congestion each flow then suffers.

Routes do not depend on capacity, so a change to one link matters only in the states where that link is overloaded,
and only those are shared out again. Invariant: `congestion` is each flow's weight of the states in which it fails now,
but would not with unlimited capacity.
"""

from typing import NamedTuple

import numpy as np

from fave_core.errors import require
from fave_core.model.scenario import Scenario
from fave_core.planning.sizing.steps import CapacitySteps
from fave_core.routing.bottlenecks import Bottlenecks
from fave_core.routing.outcomes import Outcomes
from fave_core.runtime.arrays import Floats, Integers
from fave_core.runtime.workers import Run
from fave_core.states.cache import MARGIN, CachedStates, StateCache
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States
from fave_core.states.strata import SampleSizes

# The head has about this many states for each risk, within these limits. The sample has half as many.
HEAD_STATES_PER_RISK = 6
HEAD_STATES = (2048, 8192)
# Where traffic varies, the head is smaller: at most as much work as this many heads with one slot.
MAX_HEAD_WORK = 4
# Most changes that are tried break a target in the likeliest few states that they touch.
LIKELIEST_FIRST = 24
# What may be left of a sum of weights once they have all been taken off again.
ROUNDING = 1e-12
# What it costs to set up a network with other capacities.
SECONDS_PER_CHANGE = 4e-4
# Less routing than this does not repay handing it to a worker.
CHUNK_SECONDS = 0.008
# For the overloaded links' flows. The states past that are routed again for every plan.
MAX_BOTTLENECK_BYTES = 400_000_000


class BusyStates:
    """The weighted states in which something is overloaded today, likeliest first.

    `lacking[state, link]` is the steps that a link lacks there, at most. `shortages[state, k]` sums what the links
    lack in `slots[k]`, which are the slots that differ.
    """

    def __init__(self, run: Run, scenario: Scenario, steps: CapacitySteps, *, every_state: bool) -> None:
        self.network = NetworkUnderTest.of(scenario)
        router = self.network.router
        require(
            router.routes_ignore_load or not router.flows_compete,
            f"Under {scenario.routing} routing, more capacity can move traffic, so links cannot be sized. "
            "Compare proposals instead.",
        )
        self.steps = steps
        self.seconds = 0.0  # of routing so far, by the cost model
        cache = StateCache(self.network, scenario.availability_fingerprint, run.rng_seed)
        self.oracle = cache.oracle
        risks = len(self.oracle.probabilities)
        size = int(np.clip(HEAD_STATES_PER_RISK * risks, *HEAD_STATES))
        head = max(min(risks + 1, size), int(size * min(1, MAX_HEAD_WORK / self.oracle.every_slot_cost)))
        blocks = cache.weighted_blocks(run, SampleSizes(cache.list.longest if every_state else head, size // 2))
        # Where flows do not compete, any link may matter in any state.
        states = CachedStates.join(
            [block[(block.spare < 0).any(axis=(1, 2)) | (not router.flows_compete)] for block in blocks]
        )
        self.slots = np.unique(router.first_equal_slots)
        if router.varies and len(states):
            parts = (found for _, found in self.oracle.map(run, _shortages_by_slot, states))
            shortage, self.shortages = map(np.vstack, zip(*parts, strict=True))
        else:
            shortage = -np.minimum(*(states.spare[:, :, way] * cache.scales[:, way] for way in (0, 1)))
            self.shortages = np.ones((len(states), 1))
        shares = self.oracle.remaining_shares(states)  # A degraded link has only its share of each step too.
        lacking = shortage / np.where(shares > 0, shares, 1) / steps.size if router.flows_compete else shares + np.inf
        busy = np.flatnonzero((lacking > 0).any(axis=1))
        self.lacking = lacking[busy].astype(np.float32)
        self.shortages = self.shortages[busy]
        self.states = States(states.down, states.slots, states.weights)[busy]
        self.remaining = shares[busy]
        self._bottlenecks = self._first_bottlenecks(run)
        self.unlimited = self.outcomes(run, np.full(len(scenario.links), np.inf), np.arange(len(busy)))

    def _first_bottlenecks(self, run: Run) -> Bottlenecks | None:
        """Those of as many of the first states as there is memory for."""
        parts = []
        size = 0
        for _, part in (
            self.oracle.map(run, Oracle.bottlenecks, self.states) if self.network.router.keeps_bottlenecks else ()
        ):
            if (size := size + part.nbytes) > MAX_BOTTLENECK_BYTES:
                break
            parts.append(part)
        return Bottlenecks.join(parts) if parts else None

    def outcomes(self, run: Run, plan: Integers | Floats, rows: Integers) -> Outcomes:
        """`rows` ascend."""
        run.monitor.check()
        run = run.on_this_machine()  # A cluster would have to be sent the network for every plan.
        seconds = len(rows) * self.oracle.state_cost * self.oracle.every_slot_cost
        self.seconds += SECONDS_PER_CHANGE + seconds
        cached_count = len(self._bottlenecks.failed) if self._bottlenecks else 0
        cached, others = np.split(rows, [np.searchsorted(rows, cached_count)])
        parts = []

        def share_out(bottlenecks: Bottlenecks, chosen: Integers) -> Outcomes:
            slots = self.states.slots[chosen]
            return self.network.router.outcomes_with_more(
                bottlenecks, chosen, slots, self.remaining, self.steps.size * plan.astype(np.float64)
            )

        if self._bottlenecks and len(cached):
            chunks = np.array_split(cached, np.clip(int(seconds / CHUNK_SECONDS), 1, len(cached)))
            found = run.map(share_out, self._bottlenecks, chunks)
            parts += [outcomes for _, outcomes in found] if len(chunks) > 1 else [share_out(self._bottlenecks, cached)]
        if len(others) or not parts:
            oracle = self.oracle.with_capacities(self.steps.capacities(plan))
            states = self.states[others]
            parts.append(oracle.outcomes(states) if seconds < CHUNK_SECONDS else oracle.route_all(run, states))
        return Outcomes.join(parts)


def _shortages_by_slot(oracle: Oracle, states: States) -> tuple[Floats, Floats]:
    """The most that each link lacks in each state, and the sum over the links in each slot that differs."""
    router = oracle.network.router
    loads = oracle.slot_loads(states, 1 - MARGIN)
    slots = np.unique(router.first_equal_slots)
    counts = states.in_every_slot[:, None] | (router.first_equal_slots[states.slots, None] == slots)
    lacking = np.maximum(loads.offered[:, slots] - loads.capacity[:, None] * (1 - MARGIN), 0.0) * counts[loads.state]
    by_link = np.zeros((len(states), router.link_count))
    by_slot = np.zeros(counts.shape)
    np.maximum.at(by_link, (loads.state, loads.link), lacking.max(axis=1))
    present, firsts = np.unique(loads.state, return_index=True)
    by_slot[present] = np.add.reduceat(lacking, firsts)
    return by_link, by_slot


class Change(NamedTuple):
    plan: Integers
    rows: Integers
    outcomes: Outcomes
    congestion: Floats


class Trial:
    def __init__(self, run: Run, busy: BusyStates, plan: Integers) -> None:
        self._run = run
        self._busy = busy
        self.plan = plan
        self.outcomes = busy.unlimited[np.arange(len(busy.states))]
        self.congestion = np.zeros(busy.oracle.flow_count)
        self.accept(self._routed(plan, np.flatnonzero((busy.lacking > plan).any(axis=1)), self.congestion))

    def meets(self, slack: Floats) -> bool:
        return bool(np.all(self.congestion <= slack))

    def change_to(self, plan: Integers) -> Change:
        return self._routed(plan, self._touched(plan), self.congestion)

    def move_if_within(self, plan: Integers, slack: Floats) -> bool:
        """Take on another plan, if every flow's congestion is then within its slack."""
        rows = self._touched(plan)
        first = self._routed(plan, rows[:LIKELIEST_FIRST], self.congestion)
        if np.any(first.congestion > slack):
            return False
        rest = self._routed(plan, rows[LIKELIEST_FIRST:], first.congestion)
        if np.any(rest.congestion > slack):
            return False
        self.accept(first)
        self.accept(rest)
        return True

    def accept(self, change: Change) -> None:
        self.plan = change.plan
        self.congestion = change.congestion
        self.outcomes[change.rows] = change.outcomes

    def _touched(self, plan: Integers) -> Integers:
        links = np.flatnonzero(plan != self.plan)
        return np.flatnonzero((self._busy.lacking[:, links] > np.minimum(plan, self.plan)[links]).any(axis=1))

    def _routed(self, plan: Integers, rows: Integers, congestion: Floats) -> Change:
        old = self.outcomes[rows]
        new = self._busy.outcomes(self._run, plan, rows) if len(rows) else old
        gained, lost = np.zeros((2, len(congestion)))
        new.add_change_to(gained, lost, old, self._busy.states.weights[rows])
        congestion = congestion + (gained - lost)
        congestion[congestion < ROUNDING * self.congestion] = 0.0
        return Change(plan, rows, new, congestion)
