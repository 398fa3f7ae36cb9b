"""The most probable states, routed once each, and the tail that they leave."""

from collections.abc import Iterator

import numpy as np

from fave_core.compiled import Bools, Floats, Records, grown, pack, records
from fave_core.estimation.kernels.states import Listing, RiskOrder, Tail, draw_states, list_states, write_state_flags
from fave_core.estimation.kernels.tally import add_weights
from fave_core.estimation.oracle import Oracle
from fave_core.estimation.seed_store import SeedStore
from fave_core.workers import Run

MAX_HEAD_STATES = 2**22
BLOCK = 512


class StateList:
    """States in order of falling probability, listed as far as they are asked for."""

    def __init__(self, probabilities: Floats) -> None:
        risk = np.argsort(-probabilities, kind="stable")
        hazards = -np.log1p(-probabilities[risk])
        remaining = np.append(np.cumsum(hazards[::-1])[::-1], 0.0)
        self._risk_order = RiskOrder(risk, np.log(probabilities[risk]) + hazards, remaining)
        whole = np.int64
        self._listing = Listing(
            states=records(0, prefix=whole, position=whole, log_probability=np.float64),
            branches=records(0, prefix=whole, position=whole, mass=np.float64, split_by=whole),
            heap=records(0, distance=np.float64, node=np.uint32),
            sizes=np.zeros(2, np.int64),
        )
        self.longest = min(2 ** len(risk), MAX_HEAD_STATES)

    def states(self, first: int, end: int) -> Bools:
        flags = np.zeros((end - first, len(self._risk_order.risk)), np.bool_)
        write_state_flags(self._risk_order, self._listed(end).states, first, flags)
        return flags

    def probabilities(self, first: int, end: int) -> Floats:
        return np.exp(self._listed(end).states["log_probability"][first:end])

    def tail_mass(self, size: int) -> float:
        """The probability of all but the first `size` states: a plain sum, never 1 less a sum."""
        if size == 0:
            return 1.0
        branches = self._listed(size).branches[: 2 * size]
        return min(1.0, float(np.where(branches["split_by"] >= size, branches["mass"], 0.0).sum()))

    def tail(self, size: int) -> Tail:
        listing = self._listed(size)
        branches: Records = listing.branches[: 2 * size]
        branches = branches[branches["split_by"] >= size]
        return Tail(self._risk_order, listing.states, branches, np.cumsum(branches["mass"]))

    def _listed(self, size: int) -> Listing:
        old = self._listing
        if size > len(old.states):
            room = max(size, 2 * len(old.states))
            self._listing = Listing(
                grown(old.states, room), grown(old.branches, 2 * room), grown(old.heap, room + 2), old.sizes
            )
        if size > old.sizes[0]:
            list_states(self._risk_order, self._listing, size)
        return self._listing


def draw_from(tail: Tail, rng: np.random.Generator, count: int) -> Bools:
    risks = len(tail.risk_order.risk)
    flags = np.zeros((count, risks), np.bool_)
    draw_states(tail, rng, np.zeros(risks + 1, np.int64), flags)
    return flags


class Head:
    """The first `size` states of the list. Each flow's unavailability is, with certainty, between its `failing` mass
    and that plus the tail's mass."""

    def __init__(self, oracle: Oracle, seeds: SeedStore | None = None) -> None:
        self.oracle, self.list, self.size = oracle, StateList(oracle.probabilities), 0
        self.failing = np.zeros(oracle.flow_count)
        self.seeds = SeedStore(len(oracle.probabilities), oracle.flow_count) if seeds is None else seeds

    @property
    def tail_mass(self) -> float:
        return self.list.tail_mass(self.size)

    @property
    def holds_every_state(self) -> bool:
        return self.size == 2 ** len(self.oracle.probabilities)

    def grow(self, run: Run, size: int) -> Iterator[None]:
        """Route states until there are `size`, yielding after each chunk. It is whole at every yield."""
        start = self.size
        count = min(size, self.list.longest) - start
        for states, failed in self.oracle.route(run, count, lambda a, b: self.list.states(start + a, start + b)):
            add_weights(failed, self.list.probabilities(self.size, self.size + len(states)), self.failing)
            self.seeds.learn(states, failed)
            self.size += len(states)
            yield

    def explained_mass(self, run: Run, flows: Bools) -> Floats:
        """For the marked flows, the probability of the head's states that hold one of their SEEDs."""
        marked = pack(flows)

        def of_block(_: None, first: int) -> Floats:
            end, mass = min(self.size, first + BLOCK), np.zeros(len(flows))
            explained = self.seeds.explained(self.list.states(first, end))
            explained &= marked
            add_weights(explained, self.list.probabilities(first, end), mass)
            return mass

        blocks = run.map(of_block, None, range(0, self.size, BLOCK), local=True)
        return sum((mass for _, mass in blocks), np.zeros(len(flows)))
