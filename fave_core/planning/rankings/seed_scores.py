"""Each link's SEED score: how many of some flows are expected to fail while it is down (the paper's section VII).

The link is forced down in every state of the strata. An order needs less than its scores do, so on a large network
a link that is surely not among the leaders keeps a wider interval. Invariant: links of like score see the same states,
so that their order is not an accident of sampling.
"""

import numpy as np

from fave_core.runtime.arrays import Floats, Integers
from fave_core.runtime.bitsets import pack
from fave_core.runtime.workers import Run
from fave_core.states.expectation import MAX_GROWTH, StratifiedMean, Sums
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States
from fave_core.states.strata import SampleSizes, Strata

PRECISION = 0.01
# Scores this far below the top one decide nothing, and are held only to the precision of that level.
MINOR_SCORE = 0.01
# How many of the top links always get that precision. The others do too, unless that takes longer than this.
LEADERS = 20
SECONDS_FOR_THE_OTHERS = 1.0
# The others' intervals are at most this share of their distance from the leaders.
GAP_SHARE = 0.5
# A first, rough sample shows how large the scores are, and so how precise they need to be.
FIRST_SIZES = SampleSizes(8, 16)
MAX_STATES_PER_LINK = 2**18
# Merging a state's risks costs as much as routing it for this many links.
MIN_LINKS_FOR_MERGING = 30
# Each takes up to a megabyte.
MAX_MERGED_STATES = 300
# It gives up after about this much routing, with the intervals reached.
ROUTING_SECONDS = 60
STAGE = "Scoring links by SEEDs"


def expected_failures(run: Run, network: NetworkUnderTest, leaders: int = LEADERS) -> Bounds:
    oracle = Oracle(network)
    link_count = network.router.link_count
    is_open = np.ones(link_count, np.bool_)  # the links whose scores are being refined
    seconds = 0.0  # by the cost model

    def measure(run: Run, blocks: list[States]) -> Sums:
        states = States.join(blocks)
        counts = np.zeros((len(states), link_count))
        counts[:, is_open] = _count_failing(run, oracle, np.flatnonzero(is_open), states)
        return Sums.of(counts, states.weights)

    def wanted() -> Floats:
        precise = PRECISION * np.maximum(scores.value, MINOR_SCORE * scores.value.max(initial=1e-9))
        if seconds + (MAX_GROWTH - 1) * mean.work * is_open.sum() * oracle.state_cost < SECONDS_FOR_THE_OTHERS:
            return precise
        return np.maximum(precise, GAP_SHARE * (np.sort(scores.low)[-min(leaders, link_count)] - scores.value))

    mean = StratifiedMean(Strata(oracle, FIRST_SIZES.head), measure, len(network.flows))
    every_state = mean.strata.list.longest
    is_quick = every_state * link_count * oracle.every_slot_cost * oracle.state_cost < 1
    mean.extend(run.part(STAGE, 0, 0.2), FIRST_SIZES._replace(head=every_state) if is_quick else FIRST_SIZES)
    seconds += mean.work * link_count * oracle.state_cost
    scores = mean.bounds()
    left_to_do = 0.8  # Only for the progress bar.
    while (is_open := is_open & (scores.half_width > wanted())).any():
        work_so_far = mean.work
        allowed = min((ROUTING_SECONDS - seconds) / oracle.state_cost / is_open.sum(), MAX_STATES_PER_LINK - mean.work)
        if allowed < mean.sizes.samples:
            break
        mean.refine(run.part(STAGE, 1 - left_to_do, 1 - 0.7 * left_to_do), np.where(is_open, wanted(), np.inf), allowed)
        left_to_do *= 0.7
        seconds += (mean.work - work_so_far) * is_open.sum() * oracle.state_cost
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
        run.monitor.report(STAGE, chunk[-1] / needed.size)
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
