"""Each single failure in turn."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from fave_core.runtime.workers import Run
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States

# Keeps a chunk's figures for every flow, or for every link in every slot, to some tens of megabytes.
MAX_CHUNK_FIGURES = 4_000_000
Result = TypeVar("Result")


def with_everything_at_risk(network: NetworkUnderTest) -> Oracle:
    """For a sweep over every link, node and risk group, whatever its probability."""
    return Oracle(replace(network, elements=[element._replace(probability=0.5) for element in network.elements]))


def single_failures(
    run: Run, oracle: Oracle, measure: Callable[[Oracle, States], Result]
) -> Iterator[tuple[list[int | None], Result]]:
    """Measure the state with nothing down, and then each of the oracle's risks alone, in chunks.

    Yields the element that is down in each state of a chunk, by its number, and what `measure` made of them.
    """
    router = oracle.network.router
    risks = len(oracle.probabilities)
    figures = max(oracle.flow_count, 2 * router.link_count * (router.slot_count if router.varies else 1))
    size = int(np.clip(MAX_CHUNK_FIGURES / (1 + figures), 1, 32))
    down: list[int | None] = [None, *oracle.elements[0][:risks].tolist()]
    firsts = range(0, risks + 1, size)
    chunks = (States.of(np.eye(min(size, risks + 1 - first), risks, first - 1, np.bool_)) for first in firsts)
    for first, (states, found) in zip(firsts, run.map(measure, oracle, chunks), strict=True):
        run.monitor.report("Trying each single failure", first / len(down))
        yield down[first : first + len(states)], found
