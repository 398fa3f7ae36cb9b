"""What a sale does to each flow's unavailability, found by routing the same states with and without it.

Where the flows sold fit into the spare capacity of every arc on their routes, nobody else's outcome changes. So each
state has a *limit*, the largest multiple of the sale that leaves it alone, and only the states whose limit is passed
are routed. The difference is exact over the likeliest states, and has Clopper-Pearson intervals over a sample of the
rest. Invariant: a state that is skipped provably adds nothing to any difference.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from fave_core.estimation.intervals import ZERO_COUNT_LIMIT, Bounds, proportion
from fave_core.estimation.kept_states import Block, KeptStates, Span
from fave_core.estimation.kernels.tally import add_weights
from fave_core.estimation.oracle import Oracle, Subject
from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario
from fave_core.routing.traffic import build_traffic, with_demands
from fave_core.runtime.arrays import Bits, Floats, Integers
from fave_core.runtime.bitsets import ONE, word_count
from fave_core.runtime.workers import Run

# The first look covers every single failure, within these limits, and as many samples.
FIRST_STATES = (256, 2048)
# Each look is at most this many times the last, so that a clear no is found early.
MAX_GROWTH = 4
# A look that keeps its head adds at least this share to its samples.
MIN_MORE_SAMPLES = 0.3
# Blocks are routed this many states at a time, to bound the memory that their outcomes take.
BATCH_STATES = 8192


class Sale:
    """Some flows to be sold, at any multiple of their demands. One with the name of an existing flow replaces it."""

    def __init__(self, scenario: Scenario, today: Subject, kept: KeptStates, sold: Sequence[Flow]) -> None:
        self.scenario, self.sold, self.kept, self._today = scenario, tuple(sold), kept, today
        self._template = self.after(1.0)
        place = {flow.name: index for index, flow in enumerate(self._template.flows)}
        self.indices = np.array([place[flow.name] for flow in sold], np.int64)
        self._traffic = build_traffic(self._template)
        self._limits: dict[Span, tuple[Floats, Bits]] = {}

    def flows(self, scale: float) -> list[Flow]:
        return [replace(flow, demand=flow.demand * scale) for flow in self.sold]

    def after(self, scale: float) -> Scenario:
        flows = {flow.name: flow for flow in (*self.scenario.flows, *self.flows(scale))}
        return replace(self.scenario, flows=tuple(flows.values()))

    def subject(self, scale: float) -> Subject:
        traffic = with_demands(self._traffic, self.indices, np.array([flow.demand * scale for flow in self.sold]))
        router = type(self._today.router)(self._today.router.graph, traffic)
        return Subject(router, self._today.elements, np.arange(len(traffic.flows)))

    def limits(self, run: Run, spans: list[Span]) -> list[tuple[Floats, Bits]]:
        """For each span: its states' limits, and the flows sold that fail there however much room there is."""
        missing = [span for span in spans if span not in self._limits]
        found = run.map(Sale._limits_of, self, self.kept.blocks(run, missing), local=True)
        self._limits.update((span, limits) for span, (_, limits) in zip(missing, found, strict=True))
        return [self._limits[span] for span in spans]

    def _limits_of(self, block: Block) -> tuple[Floats, Bits]:
        sold, replaced = self._alone
        added = sold.loads(block.states).offered
        removed = replaced.loads(block.states).offered if replaced else np.zeros_like(added[:1])
        arcs = np.flatnonzero(added.any(axis=0) | removed.any(axis=0))
        added, removed, spare = added[:, arcs], removed[:, arcs], block.spare[:, arcs] * self._today.arc_scales[arcs]
        limits = np.divide(spare + removed, added, out=np.full(added.shape, np.inf), where=added > 0)
        limits[(removed > 0) & (spare < 0)] = -np.inf  # The flow that is replaced had been in somebody's way.
        return limits.min(axis=1, initial=np.inf), sold.failures(block.states)

    @cached_property
    def _alone(self) -> tuple[Oracle, Oracle | None]:
        """The flows sold, and those that they replace, each by themselves on links of unlimited capacity."""
        graph = self._today.router.graph
        graph = graph._replace(members=graph.members.copy())
        graph.members["capacity"] = np.inf

        def oracle(flows: Sequence[Flow]) -> Oracle:
            router = type(self._today.router)(
                graph, build_traffic(replace(self.scenario, flows=tuple(flows), proposals=()))
            )
            return Oracle(Subject(router, self._today.elements, np.arange(len(flows))))

        replaced = [self.scenario.flows[index] for index in self.indices if index < len(self.scenario.flows)]
        return oracle(self.sold), oracle(replaced) if replaced else None


class Effect:
    """One multiple of a sale, over more and more states."""

    def __init__(self, sale: Sale, scale: float) -> None:
        self._sale, self._scale, self._kept = sale, scale, sale.kept
        self._existing, self.head, self.samples = len(sale.scenario.flows), 0, 0
        self.sold_count = len(sale.sold)
        words = word_count(self._existing + self.sold_count)
        # By flow: the failures gained, the failures lost, and those of the flows sold.
        self._in_head, self._in_sample = np.zeros((2, 3, 64 * words))

    @cached_property
    def after(self) -> Subject:
        return self._sale.subject(self._scale)

    @cached_property
    def _oracle(self) -> Oracle:
        return Oracle(self.after)

    @property
    def evaluations(self) -> int:
        return self.head + self.samples

    @property
    def exact(self) -> bool:
        return self._kept.list.tail_mass(self.head) == 0

    def least_unavailabilities(self, run: Run, states: int) -> Floats:
        """What each flow's unavailability will certainly reach, from a glance at the very likeliest states."""
        size, totals = min(states, self._kept.list.longest), np.zeros(self._oracle.flow_count)
        add_weights(
            self._oracle.failures(self._kept.list.states(0, size)), self._kept.list.probabilities(0, size), totals
        )
        run.monitor.check()
        return totals

    def first_look(self, run: Run, *, every_state: bool) -> None:
        size = int(np.clip(len(self._kept.oracle.probabilities) + 1, *FIRST_STATES))
        self._look(run, self._kept.list.longest if every_state else size, size)

    def refine(self, run: Run, half_width: float) -> None:
        """Take a step towards intervals this narrow, where nothing is seen to change."""

        def samples_for(head: int) -> float:
            return ZERO_COUNT_LIMIT * self._kept.list.tail_mass(head) / half_width

        def cost(head: int) -> float:
            return head - self.head + max(0.0, samples_for(head) - self.samples * (head == self.head))

        largest = min(MAX_GROWTH * self.head, self._kept.list.longest)
        head = min((self.head, min(2 * self.head, largest), largest), key=cost)
        at_least = (1 + MIN_MORE_SAMPLES) * self.samples if head == self.head else FIRST_STATES[0]
        self._look(run, head, int(max(at_least, min(samples_for(head), MAX_GROWTH * self.samples))))

    def differences(self) -> Bounds:
        """How much longer each existing flow is down. It means nothing for one that the sale replaces."""
        gained, lost = (self._bounds(row, self._existing) for row in (0, 1))
        return Bounds(gained.value - lost.value, gained.low - lost.high, gained.high - lost.low)

    def sold_unavailabilities(self) -> Bounds:
        return self._bounds(2, self.sold_count)

    def _bounds(self, row: int, count: int) -> Bounds:
        if self.exact:
            return Bounds.exactly(self._in_head[row, :count])
        in_sample = proportion(self._in_sample[row, :count], self.samples)
        return in_sample.affine(self._in_head[row, :count], self._kept.list.tail_mass(self.head))

    def _look(self, run: Run, head: int, samples: int) -> None:
        if spans := [span for span in self._kept.head_spans(head) if span.first >= self.head]:
            self._count(run, spans, self._in_head)
            self.head, self.samples, self._in_sample[:] = spans[-1].end, 0, 0.0
        if spans := [span for span in self._kept.tail_spans(self.head, samples) if span.first >= self.samples]:
            self._count(run, spans, self._in_sample)
            self.samples = spans[-1].end

    def _count(self, run: Run, spans: list[Span], totals: Floats) -> None:
        step = max(1, BATCH_STATES // (spans[-1].end - spans[-1].first))
        for batch in (spans[first : first + step] for first in range(0, len(spans), step)):
            limits, alone = (np.concatenate(parts) for parts in zip(*self._sale.limits(run, batch), strict=True))
            weights = np.ones(len(limits)) if batch[0].head else self._kept.weights(batch)
            touched = limits < self._scale
            add_weights(alone[~touched], weights[~touched], totals[2])
            if touched.any():
                rows = np.split(touched, np.cumsum([span.end - span.first for span in batch])[:-1])
                by_span = {span: np.flatnonzero(flags) for span, flags in zip(batch, rows, strict=True) if flags.any()}
                self._count_touched(run, by_span, weights[touched], totals)

    def _count_touched(self, run: Run, rows: Mapping[Span, Integers], weights: Floats, totals: Floats) -> None:
        blocks = self._kept.blocks(run, list(rows))
        before = self._kept.outcomes(run, blocks, list(rows.values()))
        states = np.vstack([block.states[chosen] for block, chosen in zip(blocks, rows.values(), strict=True)])
        after = self._oracle.route_all(run, states)
        for number, index in enumerate(self._sale.indices.tolist()):
            totals[2, number] += weights[after[:, index >> 6] >> np.uint64(index & 63) & ONE != 0].sum()
        changed = before ^ after[:, : before.shape[1]]
        add_weights(changed & ~before, weights, totals[0])
        add_weights(changed & before, weights, totals[1])
