"""A network with some metrics changed, tried in one weighted set of states.

A flow's unavailability is today's estimate plus the difference that the changes make in those states. That is far
less noisy than an estimate from so few states would be.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fave_core.model.rules import DISCONNECTED, TOLERANCE
from fave_core.planning.tuning.metrics import TODAY, Metrics, Setting
from fave_core.routing.outcomes import Outcomes
from fave_core.routing.router import Router
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import Oracle
from fave_core.states.states import States
from fave_core.states.strata import SampleSizes, Strata

# The head and the sample each take about this long to route. Within these limits, each is at least as large as the
# number of risks.
STRATUM_SECONDS = 0.04
STRATUM_STATES = (256, 2048)
# Making a router takes as long as routing this many states, and then this long.
STATES_PER_ROUTER = 15
SECONDS_PER_ROUTER = 6e-4


class Trial(NamedTuple):
    setting: Setting
    outcomes: Outcomes
    unavailabilities: Floats


class Trials:
    """`work` counts the seconds of routing so far, by the cost model."""

    def __init__(self, run: Run, metrics: Metrics, before: Bounds, max_stretch: float | None) -> None:
        self.metrics = metrics
        self.work = 0.0
        oracle = metrics.oracle(TODAY)
        self.state_cost = oracle.state_cost
        self.router_cost = SECONDS_PER_ROUTER + STATES_PER_ROUTER * self.state_cost
        self._every_slot_cost = oracle.every_slot_cost
        size = int(np.clip(max(STRATUM_SECONDS / self.state_cost, len(oracle.probabilities)), *STRATUM_STATES))
        head = max(int(size / self._every_slot_cost), min(size, len(oracle.probabilities) + 1))
        strata = Strata(oracle, smallest_block=32)
        self.states: States = States.join(strata.weighted_blocks(run, SampleSizes(head, size)))
        self.by_probability = np.argsort(-self.states.weights, kind="stable")
        head = strata.head_spans(0, head)[-1].end
        self.tail_mass = strata.list.tail_mass(head)

        outcomes = oracle.route_all(run, self.states)
        in_head = self._totals(outcomes, np.arange(len(self.states)) < head)
        known = np.clip(before.value, in_head, in_head + self.tail_mass)
        self._unseen = known - self._totals(outcomes)
        self.today = Trial(TODAY, outcomes, known)
        # No metric changes who is cut off.
        self.cut_off = Oracle(replace(oracle.network, last_cause=DISCONNECTED)).route_all(run, self.states)
        self.least_unavailabilities = self._unseen + self._totals(self.cut_off)

        router = oracle.network.router
        self._overloaded_today = _overloaded_slots(router)
        self._latency_limits = None if max_stretch is None else router.latencies() * (1 + max_stretch) * (1 + TOLERANCE)

    def _totals(self, outcomes: Outcomes, chosen: Bools | bool = True) -> Floats:
        totals = np.zeros(len(self.metrics.scenario.flows))
        outcomes.add_to(totals, self.states.weights * chosen)
        return totals

    def overloads_a_link(self, router: Router) -> bool:
        """With nothing down, and in a slot in which that link is not overloaded today."""
        today = self._overloaded_today
        return any((slots & ~today.get(way, np.False_)).any() for way, slots in _overloaded_slots(router).items())

    def _is_allowed(self, router: Router) -> bool:
        limits = self._latency_limits
        return not self.overloads_a_link(router) and (limits is None or bool((router.latencies() <= limits).all()))

    def _route(self, task: tuple[Setting, States, bool]) -> Outcomes | None:
        setting, states, check = task
        oracle = self.metrics.oracle(setting)
        return oracle.outcomes(states) if not check or self._is_allowed(oracle.network.router) else None

    def _routed(
        self, run: Run, settings: Sequence[Setting], states: States, check: bool
    ) -> list[tuple[Setting, Outcomes]]:
        routing = self.state_cost * np.where(states.in_every_slot, self._every_slot_cost, 1.0).sum()
        self.work += len(settings) * (self.router_cost + routing)
        found = run.map(Trials._route, self, [(setting, states, check) for setting in settings], local=True)
        return [(task[0], outcomes) for task, outcomes in found if outcomes is not None]

    def in_full(self, run: Run, settings: Sequence[Setting], *, check: bool = True) -> list[Trial]:
        """With `check`, those that overload a link or stretch a route too far are left out."""
        return [
            Trial(setting, outcomes, self._unseen + self._totals(outcomes))
            for setting, outcomes in self._routed(run, settings, self.states, check)
        ]

    def in_some_states(
        self, run: Run, settings: Sequence[Setting], near: Trial, chosen: Integers, *, check: bool = True
    ) -> dict[Setting, Floats]:
        """The unavailabilities, if they differ from `near` only in the chosen states."""
        states = self.states[chosen]
        before = near.outcomes[chosen]
        found = {}
        for setting, outcomes in self._routed(run, settings, states, check):
            gained, lost = np.zeros((2, len(near.unavailabilities)))
            outcomes.add_change_to(gained, lost, before, states.weights)
            found[setting] = near.unavailabilities + (gained - lost)
        return found


def _overloaded_slots(router: Router) -> dict[tuple[int, int], Bools]:
    """With nothing down, by link and direction."""
    loads = router.slot_loads(np.zeros((1, 0), np.bool_), np.zeros(0, np.int64), 1.0)
    is_over = loads.offered > loads.capacity[:, None] * (1 + TOLERANCE)
    return dict(zip(zip(loads.link.tolist(), loads.direction.tolist(), strict=True), is_over, strict=True))
