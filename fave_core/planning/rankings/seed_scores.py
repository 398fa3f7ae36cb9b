"""Each link's SEED score: how many of some flows are expected to fail while it is down (the paper's section VII).

The link is forced down in the most probable states, which count exactly, and in a sample of the rest. Invariant:
links of like score see the same states, so that their order is not an accident of sampling.
"""

from typing import NamedTuple

import numpy as np

from fave_core.estimation.intervals import Z_95, ZERO_COUNT_LIMIT, Bounds, weighted_mean
from fave_core.estimation.oracle import MAX_CHUNK_STATES, Oracle, Subject
from fave_core.estimation.state_list import StateList, draw_from
from fave_core.routing.kernels.arrays import NONE
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import pack
from fave_core.runtime.workers import Run

PRECISION = 0.01
# Scores this far below the top one decide nothing, and are held only to the precision of that level.
MINOR_SCORE = 0.01
# The first, rough look shows how large the scores are, and so how precise they need to be.
FIRST_HEAD, FIRST_SAMPLES = 64, 16
HIGH_SCORE_FACTOR = 6
# A forecast from few states is trusted for a look of at most this many times as many.
MAX_STEP = 16
# A look that keeps its head adds at least this share to its samples.
MIN_MORE_SAMPLES = 0.25
MAX_STATES_PER_LINK = 2**18
# Merging a state's risks costs as much as routing it this many times, and up to a megabyte.
MIN_LINKS_FOR_MERGING, MAX_MERGED_STATES = 30, 300
# States differ widely in cost, so with fewer chunks one worker would be left to finish each look alone.
CHUNKS_PER_WORKER = 12
# It gives up after about this much routing, with the intervals reached.
ROUTING_SECONDS = 60


class Look(NamedTuple):
    head: int
    samples: int


class _FailureCounter:
    """Counts the flows that fail in some states, with one more link down.

    Every link meets the same states. So a state of several risks is first made one element, which the router routes
    once and keeps.
    """

    def __init__(self, subject: Subject, risks: Integers, states: Bools, links: Integers) -> None:
        has_partial_failure = states[:, subject.router.graph.element_share[risks] > 0].any(axis=1)
        merged = np.flatnonzero((states.sum(axis=1) > 1) & ~has_partial_failure)
        merged = merged[: MAX_MERGED_STATES * (len(links) >= MIN_LINKS_FOR_MERGING)]
        groups = [[link for k in risks[states[row]] for link in subject.elements[k].links] for row in merged]
        self._router = subject.router.with_link_groups(groups) if groups else subject.router
        self._counted = pack(np.isin(np.arange(len(subject.router.traffic.flows)), subject.flows))
        self._links = links
        self._down = np.zeros((len(states), len(subject.elements) + len(groups)), np.bool_)
        self._down[:, risks] = states
        self._down[merged] = False
        self._down[merged, len(subject.elements) + np.arange(len(groups))] = True
        self._down[:, subject.always_down] = True

    def failing(self, cases: Integers) -> Integers:
        """A case is a state's row × the number of links + a link's place among them."""
        rows, places = np.divmod(cases, len(self._links))
        down = self._down[rows]
        down[np.arange(len(down)), self._links[places]] = True  # Links are the first elements.
        return np.bitwise_count(self._router.failures(down, np.arange(down.shape[1])) & self._counted).sum(axis=1)


def expected_failures(run: Run, subject: Subject) -> Bounds:
    scoring = _Scoring(run, subject)
    links, states, cost = np.arange(len(scoring.in_head)), scoring.states, scoring.oracle.state_cost
    every_state_is_quick = states.longest * len(links) * cost < 1
    size = states.longest if every_state_is_quick else int(np.clip(scoring.budget / len(links) / 8, 8, FIRST_HEAD))
    first = Look(min(size, states.longest), FIRST_SAMPLES)
    scoring.look(links, Look(0, 0), first)
    wanted = scoring.wanted()
    # A high score needs far fewer states for its 1% than a low one, and its states are the slow ones.
    is_high = wanted > HIGH_SCORE_FACTOR * wanted.min()
    for group in (is_high, ~is_high):
        scoring.refine(links[group], first)
    return scoring.scores


class _Scoring:
    def __init__(self, run: Run, subject: Subject) -> None:
        self.oracle, self._run, self._looks = Oracle(subject), run, 0
        self.states, self.budget = StateList(self.oracle.probabilities), ROUTING_SECONDS / self.oracle.state_cost
        self._flows, links = float(len(subject.flows)), len(subject.router.graph.link_arcs)
        self.in_head, self.scores = np.zeros(links), Bounds(*np.zeros((3, links)))
        self._moments = np.zeros((2, links))  # each link's sum of counts in its sample, and of their squares

    def wanted(self) -> Floats:
        return PRECISION * np.maximum(self.scores.value, MINOR_SCORE * self.scores.value.max(initial=1e-9))

    def refine(self, links: Integers, look: Look) -> None:
        """Grow the head and the sample until these links' scores are precise, or the work allowed is spent."""
        while len(links := links[(self.scores.half_width > self.wanted())[links]]):
            allowed = int(min(self.budget / len(links), MAX_STATES_PER_LINK - sum(look)))
            if allowed < look.samples:
                return
            old, look = look, self._next_look(links, look, allowed)
            self.look(links, old, look)

    def look(self, links: Integers, old: Look, new: Look) -> None:
        """Extend these links' head, and their sample. A larger head needs a new sample."""
        mass, self._looks = self.states.tail_mass(new.head), self._looks + 1
        held = old.samples if new.head == old.head else 0
        states = [self.states.states(old.head, new.head)]
        if mass:
            states.append(draw_from(self.states.tail(new.head), self._run.rng(self._looks), new.samples - held))
        part = self._run.part("Scoring links by SEEDs", 1 - 0.7 ** (self._looks - 1), 1 - 0.7**self._looks)
        counts = _count(part, self.oracle, links, np.vstack(states))
        self.budget -= counts.size
        in_head, in_tail = np.split(counts, [new.head - old.head], axis=1)
        self.in_head[links] += (in_head * self.states.probabilities(old.head, new.head)).sum(axis=1)
        self._moments[:, links] = self._moments[:, links] * bool(held) + [in_tail.sum(axis=1), (in_tail**2).sum(axis=1)]
        total, squares = self._moments[:, links]
        found = weighted_mean(total, squares, new.samples, np.array(self._flows))
        within_range = Bounds(found.value, np.maximum(found.low, 0), np.minimum(found.high, self._flows))
        self.scores = self.scores.with_rows(links, within_range.affine(self.in_head[links], mass))

    def _next_look(self, links: Integers, old: Look, allowed: int) -> Look:
        """The cheapest that should make most of these links' scores precise, within the states allowed."""
        mean, mean_square = self._moments[:, links] / old.samples
        slope = Z_95 * np.sqrt(max(0.0, np.median(mean_square - mean**2)))
        unseen, wanted = ZERO_COUNT_LIMIT * self._flows / 2, self.wanted()[links].min()

        def samples_for(head: int) -> float:
            """Solves mass * (slope / sqrt(n) + unseen / n) = wanted; see `weighted_mean`."""
            ratio = self.states.tail_mass(head) / wanted
            return float((ratio * slope + np.sqrt((ratio * slope) ** 2 + 4 * ratio * unseen)) / 2) ** 2

        largest = min(old.head + allowed // 2, MAX_STEP * old.head, self.states.longest)
        heads = np.geomspace(old.head, largest, 40).astype(int).clip(old.head).tolist()
        head = min(heads, key=lambda head: head + samples_for(head) - old.samples * (head == old.head))
        at_least = (1 + MIN_MORE_SAMPLES) * old.samples if head == old.head else FIRST_SAMPLES
        return Look(
            head, int(max(at_least, min(samples_for(head), allowed - (head - old.head), MAX_STEP * old.samples)))
        )


def _count(run: Run, oracle: Oracle, links: Integers, states: Bools) -> Floats:
    """[link, state] -> failing flows. Link a down in the state {b} is link b down in the state {a}, and routed once."""
    risks = oracle.elements[0][: states.shape[1]]
    counter = _FailureCounter(oracle.subjects[0], risks, states, links)
    lone = np.where(states.sum(axis=1) == 1, states @ risks, NONE)
    column_of = {element: column for column, element in enumerate(lone.tolist())}
    mirrored = [(row, column_of[link]) for row, link in enumerate(links.tolist()) if link in column_of]
    rows, columns = np.array(mirrored, np.int64).reshape(-1, 2).T
    first, second = np.triu_indices(len(rows), 1)
    needed = np.ones((len(links), len(states)), np.bool_)
    needed[rows[second], columns[first]] = False

    # State by state, which keeps each one's routes in the processor's cache.
    cases = np.flatnonzero(needed.T)
    longest = min(run.pool.chunk_seconds / oracle.state_cost, MAX_CHUNK_STATES)
    step = max(1, int(np.clip(len(cases) / (CHUNKS_PER_WORKER * run.pool.size), longest / 16, longest)))
    by_state = np.zeros(needed.shape[::-1])
    for chunk, failing in run.map(_FailureCounter.failing, counter, np.split(cases, range(step, len(cases), step))):
        by_state.flat[chunk] = failing
        run.monitor.report("Scoring links by SEEDs", chunk[-1] / needed.size)
    counts = by_state.T
    counts[rows[second], columns[first]] = counts[rows[first], columns[second]]
    return counts
