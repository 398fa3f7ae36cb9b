"""All that an estimator sees of a network: independent risks in, failing flows out."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fave_core.estimation.kernels.tally import copy_marks
from fave_core.model.risks import Element, elements
from fave_core.model.rules import ANY_CAUSE
from fave_core.model.scenario import Scenario
from fave_core.routing.isolation import isolated_unavailabilities
from fave_core.routing.kernels.arrays import NONE, LoadLog, new_outage
from fave_core.routing.router import Router
from fave_core.routing.simulator import build_router
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import word_count
from fave_core.runtime.workers import Run

# Enough to hide the cost of handing a chunk to a worker, even on the smallest network.
MAX_CHUNK_STATES = 8192
# A chunk's bits should stay in the processor's cache while they are counted.
MAX_CHUNK_BITS = 20_000_000


@dataclass(frozen=True)
class Subject:
    """One network, and those of its flows that are to be estimated. Causes after `last_cause` do not count."""

    router: Router
    elements: list[Element]
    flows: Integers
    last_cause: int = ANY_CAUSE

    @staticmethod
    def of(scenario: Scenario, flows: Sequence[int] | None = None) -> "Subject":
        chosen = np.arange(len(scenario.flows)) if flows is None else np.array(flows, np.int64)
        return Subject(build_router(scenario), elements(scenario), chosen)

    @cached_property
    def arc_scales(self) -> Floats:
        """Each arc's capacity with nothing down, or 1 where that is unlimited."""
        capacity = new_outage(self.router.graph).capacity
        return np.where(np.isfinite(capacity), capacity, 1.0)

    @property
    def always_down(self) -> list[int]:
        return [index for index, element in enumerate(self.elements) if element.probability == 1]


class Oracle:
    """Several subjects are routed in the very same states, which compares them on common random numbers.

    Its risks are the uncertain ones, in the model's order; what has probability 1 is down in every state.
    Its flows are those of each subject in turn.
    """

    def __init__(self, *subjects: Subject) -> None:
        self.subjects = subjects
        numbers = [
            {element[:3]: index for index, element in enumerate(subject.elements) if 0 < element.probability < 1}
            for subject in subjects
        ]
        risks = list(dict.fromkeys(risk for known in numbers for risk in known))
        self.probabilities: Floats = np.array([probability for _, _, probability in risks], np.float64)
        self.elements = [
            np.array([known.get(risk, NONE) for risk in risks] + subject.always_down, np.int64)
            for subject, known in zip(subjects, numbers, strict=True)
        ]
        self.flow_count = 0
        self._places = [np.full(len(subject.router.traffic.flows), -1, np.int64) for subject in subjects]
        for subject, places in zip(subjects, self._places, strict=True):
            places[subject.flows] = self.flow_count + np.arange(len(subject.flows))
            self.flow_count += len(subject.flows)
        self.state_cost = sum(subject.router.state_cost(self.probabilities.sum()) for subject in subjects)  # seconds
        first = subjects[0]
        self._reuses_first = [
            subject is not first
            and subject.last_cause == first.last_cause == ANY_CAUSE
            and subject.router.can_reuse(first.router)
            for subject in subjects
        ]
        self._as_routed = len(subjects) == 1 and np.array_equal(first.flows, np.arange(len(first.router.traffic.flows)))

    def failures(self, states: Bools) -> Bits:
        """The flows that fail in each state."""
        joined = np.zeros((len(states), 0 if self._as_routed else word_count(self.flow_count)), np.uint64)
        for subject, columns, places, reuses in zip(
            self.subjects, self.elements, self._places, self._reuses_first, strict=True
        ):
            flags = with_always_down(states, columns)
            if subject is self.subjects[0] and any(self._reuses_first):
                first = subject.router.failures_and_loads(flags, columns)
                failed = first[0]
            elif reuses:
                failed = subject.router.failures_given(flags, columns, *first)
            else:
                failed = subject.router.failures(flags, columns, subject.last_cause)
            if self._as_routed:
                return failed
            copy_marks(failed, places, joined)
        return joined

    def loads(self, states: Bools) -> LoadLog:
        """The load offered to each arc of the first subject in each state, and the arc's capacity there."""
        return self.subjects[0].router.loads(with_always_down(states, self.elements[0]), self.elements[0])

    @property
    def finds_cuts_quickly(self) -> bool:
        """Whether asking only for disconnection is far quicker than routing."""
        return all(subject.router.finds_cuts_quickly for subject in self.subjects)

    def proven_unavailabilities(self, flows: Integers) -> Floats:
        """Exact values for those of the flows that have a proof from the network's shape; NaN for the others."""
        values, first = np.full(len(flows), np.nan), 0
        for subject in self.subjects:
            own = (first <= flows) & (flows < first + len(subject.flows))
            if own.any() and subject.last_cause == ANY_CAUSE:
                chosen = subject.flows[flows[own] - first].tolist()
                values[own] = isolated_unavailabilities(subject.router, subject.elements, chosen)
            first += len(subject.flows)
        return values

    def route(self, run: Run, count: int, make: Callable[[int, int], Bools]) -> Iterator[tuple[Bools, Bits]]:
        """Route `count` states in chunks, in order. `make(first, end)` gives a chunk's states."""
        longest = min(
            MAX_CHUNK_STATES, MAX_CHUNK_BITS / (1 + self.flow_count), run.pool.chunk_seconds / self.state_cost
        )
        size = max(1, math.ceil(min(longest, max(longest / 64, count / (4 * run.pool.size)))))
        chunks = (make(first, min(count, first + size)) for first in range(0, count, size))
        return run.map(Oracle.failures, self, chunks)

    def route_all(self, run: Run, states: Bools) -> Bits:
        chunks = [failed for _, failed in self.route(run, len(states), lambda first, end: states[first:end])]
        return np.vstack(chunks) if chunks else self.failures(states)


def with_always_down(states: Bools, columns: Integers) -> Bools:
    if states.shape[1] == len(columns):
        return np.ascontiguousarray(states)
    return np.hstack([states, np.ones((len(states), len(columns) - states.shape[1]), np.bool_)])
