"""Collects SEEDs for the paper's samplers (section V-C).

They come from the most probable states, from past outages, and from a sample of the tail by the paper's
SEED-Updating. Invariant: every failing state among the first `covered` of the list contains a collected SEED.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fave_core.errors import InputError, require
from fave_core.estimation.exact import every_state
from fave_core.estimation.seeds.by_slot import ByShare
from fave_core.estimation.seeds.head import Head
from fave_core.estimation.seeds.shrinking import learn_by_shrinking
from fave_core.estimation.seeds.store import Seed, TooManySeeds
from fave_core.model.risks import find_elements
from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.workers import Run
from fave_core.states.oracle import Oracle
from fave_core.states.state_list import draw_from
from fave_core.states.states import States

# Holds every pair of failures on a network of up to 100 risks.
HEAD_STATES = 5000
# Each failing one costs a few more routed states to shrink.
UPDATING_SAMPLES = 500
# Up to here, routing every state is as quick as searching, and finds every SEED.
MAX_STATES_TO_ENUMERATE = 2**14
# The samplers hold each pair as Python objects.
MAX_FLOW_SEED_PAIRS = 2_000_000
Outages = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Collection:
    """Each column's SEEDs. Every failure among the first `covered` states of `head.list` holds one of them.

    A column is a flow or, where traffic varies, a part of one: see `by_slot.py`.
    """

    complete: bool
    head: Head
    covered: int
    evaluations: int
    # P[a risk is down and the column fails] by risk and column, and P[it fails], where every state was routed.
    joint: tuple[Floats, Floats] | None = None
    slack: int | None = None

    @cached_property
    def families(self) -> list[tuple[Seed, ...]]:
        seeds = self.head.seeds
        if seeds.pair_count > MAX_FLOW_SEED_PAIRS:
            raise TooManySeeds(
                f"These flows have {seeds.pair_count:,} SEEDs in all, past the limit of {MAX_FLOW_SEED_PAIRS:,} for "
                "the paper's samplers. Choose fewer flows, or use seed-vre-plus."
            )
        families = seeds.families()
        if self.slack is None:
            return families
        return [tuple(seed for seed in family if len(seed) <= len(family[0]) + self.slack) for family in families]

    @property
    def oracle(self) -> Oracle:
        """That of the flows, and not of their columns."""
        return self.head.oracle.whole if isinstance(self.head.oracle, ByShare) else self.head.oracle

    @property
    def most_shares(self) -> Floats:
        """[band, 1] -> the largest share of the time for which a flow fails when that column of it does."""
        return self.head.oracle.most_shares[:, None] if isinstance(self.head.oracle, ByShare) else np.ones((1, 1))

    @property
    def least_unavailabilities(self) -> Floats:
        """What the head shows for certain."""
        columns = self.head.oracle
        if isinstance(columns, ByShare):
            return columns.least_shares @ self.head.failing.reshape(len(columns.least_shares), -1)
        return self.head.failing

    def with_slack(self, slack: int) -> "Collection":
        """The paper's good coverage: the SEEDs at most `slack` risks larger than the smallest."""
        require(slack >= 0, f"The SEED slack is {slack}. Give a whole number, 0 or more.")
        partial = replace(self, slack=slack, complete=False, covered=1, joint=None)
        return self if partial.families == self.families else partial


def collect_all(run: Run, oracle: Oracle) -> Collection:
    oracle = _by_columns(oracle)
    head = Head(oracle)
    total = 2 ** len(oracle.probabilities)
    done = 0
    joint = np.zeros((len(oracle.probabilities), oracle.flow_count))
    failing = np.zeros(oracle.flow_count)
    for states, outcomes in every_state(run, oracle):
        head.seeds.learn(states.down, outcomes.failed)
        outcomes.add_to(failing, states.weights)
        for down, totals in zip(states.down.T, joint, strict=True):
            outcomes[down].add_to(totals, states.weights[down])
        done += len(states)
        run.monitor.report("Routing every state", done / total)
    return Collection(not head.seeds.full, head, 1, total, (joint, failing))


def collect(run: Run, oracle: Oracle, outages: Outages = (), head_states: int = HEAD_STATES) -> Collection:
    """All SEEDs of a small network. Otherwise those of the head, of the outages, and of a sample of the tail."""
    past = outage_states(oracle, outages)
    if 2 ** len(oracle.probabilities) <= max(MAX_STATES_TO_ENUMERATE, head_states):
        return collect_all(run, oracle)
    head = Head(_by_columns(oracle))
    for _ in head.grow(run, head_states):
        run.monitor.report("Collecting SEEDs", 0.8 * head.size / head_states)
    spent = head.size + _update(run, head, past, budget=10**9)
    if head.tail_mass > 0:
        sample = draw_from(head.list.tail(head.size), run.rng(), UPDATING_SAMPLES)
        spent += _update(run, head, sample, budget=head_states // 5)
    return Collection(False, head, 1 if head.seeds.full else head.size, spent)


def collect_given(run: Run, oracle: Oracle, outages: Outages) -> Collection:
    """Only the SEEDs inside the given sets of risks."""
    head = Head(_by_columns(oracle))
    spent = len(list(head.grow(run, 1))) + _update(run, head, outage_states(oracle, outages), budget=10**9)
    return Collection(False, head, 1, spent)


def outage_states(oracle: Oracle, outages: Outages) -> Bools:
    every = oracle.network.elements
    states = np.zeros((len(outages), len(oracle.probabilities)), np.bool_)
    for row, names in enumerate(outages):
        try:
            down = find_elements(every, names)
        except InputError as error:
            raise InputError(f"Outage {row + 1}: {error}") from None
        for element in (every[index] for index in down):
            require(
                element.probability > 0,
                f"Outage {row + 1} names {element.qualified_name!r}, which never fails in this scenario. "
                "Give it a failure probability, or remove it from the outage.",
            )
        states[row] = np.isin(oracle.elements[0][: states.shape[1]], down)
    return states


def _update(run: Run, head: Head, states: Bools, budget: int) -> int:
    failed = head.oracle.route_all(run, States.of(states)).failed
    return len(states) + learn_by_shrinking(run, head.oracle, head.seeds, states, failed, budget, verify=True)


def _by_columns(oracle: Oracle) -> Oracle:
    return ByShare(oracle) if oracle.varies else oracle
