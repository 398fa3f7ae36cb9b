"""Each link's SEED score: how many of some flows are expected to fail while it is down (the paper's section VII).

The link is forced down in every state of the strata. Invariant: links of like score see the same states, so that
their order is not an accident of sampling.
"""

from copy import copy

import numpy as np

from fave_core.runtime.arrays import Floats, Integers
from fave_core.runtime.bitsets import pack
from fave_core.runtime.workers import Run
from fave_core.states.expectation import StratifiedMean, Sums
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States
from fave_core.states.strata import SampleSizes, Strata

PRECISION = 0.01
# Scores this far below the top one decide nothing, and are held only to the precision of that level.
MINOR_SCORE = 0.01
# A first, rough sample shows how large the scores are, and so how precise they need to be.
FIRST_HEAD = (8, 64)
FIRST_SAMPLES = 16
HIGH_SCORE_FACTOR = 6
MAX_GROWTH = 16
MAX_STATES_PER_LINK = 2**18
# Merging a state's risks costs as much as routing it for this many links.
MIN_LINKS_FOR_MERGING = 30
# Each takes up to a megabyte.
MAX_MERGED_STATES = 300
# It gives up after about this much routing, with the intervals reached.
ROUTING_SECONDS = 60


def expected_failures(run: Run, network: NetworkUnderTest) -> Bounds:
    oracle = Oracle(network)
    link_count = network.router.link_count
    links = np.arange(link_count)  # those whose scores are being refined
    work_left = ROUTING_SECONDS / oracle.state_cost

    def measure(run: Run, blocks: list[States]) -> Sums:
        states = States.join(blocks)
        counts = np.zeros((len(states), link_count))
        counts[:, links] = _count_failing(run, oracle, links, states)
        return Sums.of(counts, states.weights)

    def wanted() -> Floats:
        return PRECISION * np.maximum(scores.value, MINOR_SCORE * scores.value.max(initial=1e-9))

    first = StratifiedMean(Strata(oracle, FIRST_HEAD[0]), measure, len(network.flows), MAX_GROWTH)
    work_per_state = link_count * oracle.every_slot_cost
    every_state = first.strata.list.longest
    is_quick = every_state * work_per_state * oracle.state_cost < 1
    head = every_state if is_quick else int(np.clip(work_left / work_per_state / 8, *FIRST_HEAD))
    first.extend(run.part("Scoring links by SEEDs", 0, 0.3), SampleSizes(head, FIRST_SAMPLES))
    work_left -= first.work * link_count
    scores = first.bounds()
    # A high score needs far fewer states for its 1% than a low one, and its states are the slow ones.
    is_high = wanted() > HIGH_SCORE_FACTOR * wanted().min()
    left_to_do = 0.7  # Only for the progress bar.
    for is_open in (is_high, ~is_high):
        mean = copy(first)
        while len(links := np.flatnonzero(is_open := is_open & (scores.half_width > wanted()))):
            work_so_far = mean.work
            allowed = min(work_left / len(links), MAX_STATES_PER_LINK - work_so_far)
            if allowed < mean.sizes.samples:
                break
            part = run.part("Scoring links by SEEDs", 1 - left_to_do, 1 - (left_to_do := 0.7 * left_to_do))
            mean.refine(part, np.where(is_open, wanted(), np.inf), allowed)
            work_left -= (mean.work - work_so_far) * len(links)
            scores = scores.unless(is_open, mean.bounds())
    return Bounds(scores.value, np.maximum(scores.low, 0.0), np.minimum(scores.high, len(network.flows)))


def _count_failing(run: Run, oracle: Oracle, links: Integers, states: States) -> Floats:
    """[state, link] -> failing flows. Link a down in the state {b} is link b down in the state {a}, and routed once."""
    risks = oracle.elements[0][: states.down.shape[1]]
    singles = np.flatnonzero((states.down.sum(axis=1) == 1) & states.in_every_slot)
    _, rows, columns = np.intersect1d(states.down[singles] @ risks, links, return_indices=True)
    rows = singles[rows]
    first, second = np.triu_indices(len(rows), 1)
    needed = np.ones((len(states), len(links)), np.bool_)
    needed[rows[first], columns[second]] = False

    # State by state, which keeps each one's routes in the processor's cache.
    cases = np.flatnonzero(needed)
    chunks = (cases[chunk] for chunk in oracle.chunks(run, len(cases), every_slot=bool(states.in_every_slot.any())))
    counts = np.zeros(needed.shape)
    for chunk, failing in run.map(
        _FailureCounter.failing, _FailureCounter(oracle.network, risks, states, links), chunks
    ):
        counts.flat[chunk] = failing
        run.monitor.report("Scoring links by SEEDs", chunk[-1] / needed.size)
    counts[rows[first], columns[second]] = counts[rows[second], columns[first]]
    return counts


class _FailureCounter:
    """Counts the flows that fail in some states, with one more link down.

    Every link meets the same states. So a state of several risks is first made one element, which the router routes
    once and keeps.
    """

    def __init__(self, network: NetworkUnderTest, risks: Integers, states: States, links: Integers) -> None:
        elements = network.elements
        has_partial_failure = states.down[:, [bool(elements[risk].degraded) for risk in risks]].any(axis=1)
        merged = np.flatnonzero((states.down.sum(axis=1) > 1) & ~has_partial_failure)
        merged = merged[: MAX_MERGED_STATES * (len(links) >= MIN_LINKS_FOR_MERGING)]
        groups = [[link for risk in risks[states.down[row]] for link in elements[risk].links] for row in merged]
        self._router = network.router.with_link_groups(groups) if groups else network.router
        self._counted = pack(np.isin(np.arange(network.router.flow_count), network.flows))
        self._links = links
        self._slots = states.slots
        self._down = np.zeros((len(states), len(elements) + len(groups)), np.bool_)
        self._down[:, risks] = states.down
        self._down[merged] = False
        self._down[merged, len(elements) + np.arange(len(groups))] = True
        self._down[:, network.always_down] = True

    def failing(self, cases: Integers) -> Floats:
        """A case is a state's row × the number of links + a link's place among them."""
        rows, places = np.divmod(cases, len(self._links))
        down = self._down[rows]
        down[np.arange(len(down)), self._links[places]] = True  # Links are the first elements.
        return self._router.outcomes(down, np.arange(down.shape[1]), self._slots[rows]).counts(self._counted)
