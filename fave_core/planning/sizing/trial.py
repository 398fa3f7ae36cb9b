"""A plan tried on weighted states: how much congestion each flow then suffers.

Routes do not depend on capacity, so a change to one link matters only in the states where that link is overloaded,
and only those are shared out again. Invariant: `congestion` is each flow's weight of the states in which it fails now,
but would not with unlimited capacity.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fave_core.estimation.kept_states import Block, KeptStates
from fave_core.estimation.kernels.tally import add_weights
from fave_core.estimation.oracle import Oracle, Subject, with_always_down
from fave_core.model.scenario import Scenario
from fave_core.planning.sizing.steps import Steps
from fave_core.routing.kernels.arrays import NONE
from fave_core.runtime.arrays import Bits, Floats, Integers
from fave_core.runtime.workers import Run

# The head has about this many states for each risk, within these limits. The sample has half as many.
STATES_PER_RISK, HEAD_STATES = 6, (2048, 8192)
# Most changes that are tried break a target in the likeliest few states that they touch.
LIKELIEST_FIRST = 24
# What may be left of a sum of weights once they have all been taken off again.
ROUNDING = 1e-12
# What it costs to set up a network with other capacities, and the least routing that repays handing it to workers.
SECONDS_PER_CHANGE, MIN_SECONDS_FOR_WORKERS = 4e-4, 2e-3


class BusyStates:
    """The weighted states in which something is overloaded today, likeliest first."""

    def __init__(self, run: Run, scenario: Scenario, steps: Steps, *, every_state: bool) -> None:
        self.subject, self.steps = Subject.of(scenario), steps
        self.seconds = 0.0  # of routing so far, by the cost model
        kept = KeptStates(self.subject, scenario.availability_fingerprint, run.rng_seed)
        self.elements, self.state_cost = kept.oracle.elements[0], kept.oracle.state_cost
        head = (
            kept.list.longest
            if every_state
            else int(np.clip(STATES_PER_RISK * len(kept.oracle.probabilities), *HEAD_STATES))
        )
        spans = kept.head_spans(head)
        spans += kept.tail_spans(spans[-1].end, head // 2)
        blocks = kept.blocks(run, spans)
        lacking = np.vstack([self._steps_lacking(block) for block in blocks])
        busy = np.flatnonzero((lacking > 0).any(axis=1))
        # [state, link] -> the steps that it lacks there, at most.
        self.lacking, self.weights = lacking[busy], kept.weights(spans)[busy]
        self.states = np.vstack([block.states for block in blocks])[busy]
        self.unlimited = self.failures(run, np.full(len(scenario.links), np.inf), np.arange(len(busy)))

    def _steps_lacking(self, block: Block) -> NDArray[np.float32]:
        arcs = self.subject.router.graph.link_arcs
        if not self.subject.router.flows_compete:  # Under max-flow routing, any link may matter in any state.
            return np.full((len(block.states), len(arcs)), np.inf, np.float32)
        shortage = np.where(arcs == NONE, 0.0, -(block.spare * self.subject.arc_scales)[:, arcs]).max(axis=2, initial=0)
        # A degraded link has only its share of each step too.
        shares, flags = np.ones(shortage.shape), with_always_down(block.states, self.elements)
        for column, element in enumerate(self.subject.elements[k] for k in self.elements.tolist()):
            if element.degraded:
                at = np.ix_(np.flatnonzero(flags[:, column]), np.array(element.degraded))
                shares[at] = np.minimum(shares[at], element.remaining_share)
        return (shortage / shares / self.steps.size).astype(np.float32)

    def failures(self, run: Run, plan: Integers | Floats, rows: Integers) -> Bits:
        self.seconds += SECONDS_PER_CHANGE + len(rows) * self.state_cost
        router = self.subject.router.with_capacities(self.steps.capacities(plan))
        if len(rows) * self.state_cost < MIN_SECONDS_FOR_WORKERS:
            run.monitor.check()
            return router.failures(with_always_down(self.states[rows], self.elements), self.elements)
        # On this machine: a cluster would have to be sent the network for every plan.
        return Oracle(Subject(router, self.subject.elements, self.subject.flows)).route_all(
            run.on_this_machine(), self.states[rows]
        )


class Change(NamedTuple):
    plan: Integers
    rows: Integers
    failed: Bits
    congestion: Floats


class Trial:
    def __init__(self, run: Run, states: BusyStates, plan: Integers) -> None:
        self._run, self._states, self.plan = run, states, plan
        rows = np.flatnonzero((states.lacking > plan).any(axis=1))
        self.failed, self.congestion = states.unlimited.copy(), np.zeros(len(states.subject.flows))
        self.accept(self._routed(plan, rows, self.congestion))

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
        self.plan, self.congestion, self.failed[change.rows] = change.plan, change.congestion, change.failed

    def _touched(self, plan: Integers) -> Integers:
        links = np.flatnonzero(plan != self.plan)
        return np.flatnonzero((self._states.lacking[:, links] > np.minimum(plan, self.plan)[links]).any(axis=1))

    def _routed(self, plan: Integers, rows: Integers, congestion: Floats) -> Change:
        old, weights, congestion = self.failed[rows], self._states.weights[rows], congestion.copy()
        new = self._states.failures(self._run, plan, rows) if len(rows) else old
        add_weights(new & ~old, weights, congestion)
        add_weights(old & ~new, -weights, congestion)
        congestion[congestion < ROUNDING * self.congestion] = 0.0
        return Change(plan, rows, new, congestion)
