"""Shrinks failing states to the SEEDs inside them: the paper's SEED-Updating (section V-C).

Each risk in turn, least likely first, is brought back up and the state is routed again. If the flow still fails, the
risk is dropped. Many flows share one attempt until their outcomes part. Invariant: every flow of an attempt fails in
that attempt's state.
"""

from dataclasses import dataclass

import numpy as np

from fave_core.estimation.exact import numbered_states
from fave_core.estimation.seeds.store import SeedStore
from fave_core.runtime.arrays import Bits, Bools, Integers
from fave_core.runtime.workers import Run
from fave_core.states.oracle import Oracle
from fave_core.states.states import States

# Verifying a set routes all of its subsets: 1,024 at this size.
MAX_RISKS_VERIFIED = 10
# A small batch, so that the SEEDs learnt from it spare work on the next.
STATES_AT_ONCE = 32


@dataclass
class _Attempt:
    state: Bools
    flows: Bits  # They all fail in `state`.
    untried: Integers


def learn_by_shrinking(
    run: Run, oracle: Oracle, seeds: SeedStore, states: Bools, failed: Bits, budget: int, *, verify: bool = False
) -> int:
    """Learn a SEED for each failure that has none yet, while the budget lasts. Returns the states routed.

    Where failure is not monotone, a set from which no one risk can be spared may still hold a smaller failing set.
    `verify` routes every subset to rule that out, for sets of up to 10 risks.
    """
    spent = 0
    least_likely_first = np.argsort(oracle.probabilities, kind="stable")
    for first in range(0, len(states), STATES_AT_ONCE):
        batch = states[first : first + STATES_AT_ONCE]
        unexplained = failed[first : first + STATES_AT_ONCE] & ~seeds.explained(batch)
        attempts = [
            _Attempt(state, flows, least_likely_first[state[least_likely_first]])
            for state, flows in zip(batch, unexplained, strict=True)
            if flows.any()
        ]
        shrunk, cost = _drop_unneeded_risks(run, oracle, attempts, budget - spent)
        spent += cost
        for attempt in sorted(shrunk, key=lambda attempt: attempt.state.sum()):
            found = attempt.state[None]
            flows = attempt.flows[None]
            if verify and (flows & ~seeds.explained(found)).any() and 2 <= found.sum() <= MAX_RISKS_VERIFIED:
                found = _subsets(attempt.state)
                flows = oracle.route_all(run, States.of(found)).failed & flows
                spent += len(found)
            seeds.learn(found, flows)
        if spent >= budget:
            break
    return spent


def _drop_unneeded_risks(run: Run, oracle: Oracle, attempts: list[_Attempt], budget: int) -> tuple[list[_Attempt], int]:
    """Try each state without each risk in turn. Flows that still fail go on with the smaller state, others don't."""
    done = []
    spent = 0
    while True:
        done += [attempt for attempt in attempts if not len(attempt.untried)]
        attempts = [attempt for attempt in attempts if len(attempt.untried)][: max(0, budget - spent)]
        if not attempts:
            return done, spent
        smaller = np.array([attempt.state for attempt in attempts])
        smaller[np.arange(len(attempts)), [attempt.untried[0] for attempt in attempts]] = False
        spent += len(attempts)
        attempts = [
            _Attempt(state, flows, attempt.untried[1:])
            for attempt, without, failed in zip(
                attempts, smaller, oracle.route_all(run, States.of(smaller)).failed, strict=True
            )
            for state, flows in ((without, attempt.flows & failed), (attempt.state, attempt.flows & ~failed))
            if flows.any()
        ]


def _subsets(state: Bools) -> Bools:
    size = int(state.sum())
    subsets = np.zeros((1 << size, len(state)), np.bool_)
    subsets[:, state] = numbered_states(size, 0, 1 << size)
    return subsets
