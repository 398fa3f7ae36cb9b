"""Each link's SEED score: how many of some flows are expected to fail while it is down (the paper's section VII).

The link is forced down in the most probable states, which count exactly, and in a sample of the rest. Invariant: all
links see the same states, so that their order is not an accident of sampling.
"""

import numpy as np

from fave_core.estimation.intervals import Bounds, weighted_mean
from fave_core.estimation.oracle import Oracle, Subject
from fave_core.estimation.state_list import StateList, draw_from
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import pack
from fave_core.runtime.workers import Run

PRECISION = 0.01
# Scores this far below the top one decide nothing, and are held only to the precision of that level.
MINOR_SCORE = 0.01
# In the first head and in the first sample.
FIRST_STATES = 256
# It gives up after about this much routing, with the intervals reached.
ROUTING_SECONDS = 60


class _FailureCounter:
    def __init__(self, subject: Subject) -> None:
        self.router, self.oracle = subject.router, Oracle(subject)
        self.counted = pack(np.isin(np.arange(len(subject.router.traffic.flows)), subject.flows))

    def failing(self, chunk: tuple[int, Bools]) -> Integers:
        link, states = chunk
        columns = np.append(self.oracle.elements[0], link)
        flags = np.ones((len(states), len(columns)), np.bool_)
        flags[:, : states.shape[1]] = states
        return np.bitwise_count(self.router.failures(flags, columns) & self.counted).sum(axis=1)


def expected_failures(run: Run, subject: Subject) -> Bounds:
    """The head and the sample both double, for the links whose scores are not yet precise."""
    counter, links = _FailureCounter(subject), len(subject.router.graph.link_arcs)
    states, cost = StateList(counter.oracle.probabilities), counter.oracle.state_cost
    budget, flows = ROUTING_SECONDS / cost, np.array(float(len(subject.flows)))
    every_state_is_quick = states.longest * links * cost < 1
    size = states.longest if every_state_is_quick else int(np.clip(budget / links / 8, 8, FIRST_STATES))
    head, scores = np.zeros(links), Bounds(np.zeros(links), np.zeros(links), np.zeros(links))
    routed, open_links, level = 0, np.arange(links), 0
    while True:
        size = min(size, states.longest)
        mass = states.tail_mass(size)
        sample = draw_from(states.tail(size), run.rng(size), size) if mass else states.states(0, 0)
        batch = np.vstack([states.states(routed, size), sample])
        counts = _count(
            run.part("Scoring links by SEEDs", 1 - 0.5**level, 1 - 0.5 ** (level + 1)), counter, open_links, batch
        )
        head[open_links] += (counts[:, : size - routed] * states.probabilities(routed, size)).sum(axis=1)
        tail = counts[:, size - routed :]
        found = (
            Bounds.exactly(0 * head[open_links])
            if not mass
            else weighted_mean(tail.sum(axis=1), (tail**2).sum(axis=1), size, flows)
        )
        scores.value[open_links] = head[open_links] + mass * found.value
        scores.low[open_links] = head[open_links] + mass * np.maximum(found.low, 0)
        scores.high[open_links] = head[open_links] + mass * np.minimum(found.high, flows)

        budget -= counts.size
        wanted = PRECISION * np.maximum(scores.value, MINOR_SCORE * scores.value.max(initial=1e-9))
        open_links = open_links[(scores.half_width > wanted)[open_links]]
        if not len(open_links) or 3 * size * len(open_links) > budget or size >= 2**17:
            return scores
        routed, size, level = size, 2 * size, level + 1


def _count(run: Run, counter: _FailureCounter, links: Integers, states: Bools) -> Floats:
    step = max(1, int(run.pool.chunk_seconds / counter.oracle.state_cost))
    chunks = [(link, states[first : first + step]) for link in links.tolist() for first in range(0, len(states), step)]
    counts = []
    for _, found in run.map(_FailureCounter.failing, counter, chunks):
        counts.append(found)
        run.monitor.report("Scoring links by SEEDs", len(counts) / len(chunks))
    return np.concatenate(counts).reshape(len(links), len(states)).astype(np.float64)
