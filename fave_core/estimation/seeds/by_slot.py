"""SEEDs where traffic varies. A flow may then fail in only some slots, which one bit cannot say.

So these oracles split each flow into *columns* that simply fail or do not, and present them as flows. The head, the
store and shrinking then find each column's SEEDs as they would a flow's.
"""

import math

import numpy as np

from fave_core.routing.outcomes import Outcomes, new_slot_rows
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import ONE, pack, unpack
from fave_core.runtime.tally import add_weights
from fave_core.runtime.workers import Run
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States


class BySlot(Oracle):
    """For a network with one flow: a column for each of the `slots` that differ. Each stands for `repeats` slots."""

    def __init__(self, network: NetworkUnderTest) -> None:
        super().__init__(network)
        self.slots, self.repeats = np.unique(network.router.first_equal_slots, return_counts=True)
        self._whole = Oracle(network)
        self.flow_count = len(self.slots)
        self.varies = False

    def outcomes(self, states: States) -> Outcomes:
        whole = self._whole.outcomes(states)
        failed = whole.failed * pack(np.ones(self.flow_count, np.bool_))
        rows = whole.slot_rows[whole.congested[:, 0] != 0]
        _mark(failed, rows["state"], np.searchsorted(self.slots, rows["slot"]))
        return Outcomes(failed)


class ByShare(Oracle):
    """A column for each band of the share of the slots in which a flow fails: all, over a half, over a quarter...

    A column for each slot would make thousands of samplers for one flow, and a sampler needs to know only roughly how
    much a state matters. The columns are every flow's first band, then every flow's second, and so on.
    """

    def __init__(self, whole: Oracle) -> None:
        super().__init__(*whole.networks)
        self.whole = whole
        halves = 0.5 ** np.arange(math.floor(math.log2(whole.slot_count)) + 2)
        self.least_shares = halves
        self.most_shares = np.minimum(2 * halves, 1.0)
        self.flow_count = whole.flow_count * len(halves)
        self.varies = False

    def outcomes(self, states: States) -> Outcomes:
        flows = self.whole.flow_count
        whole = _merged_outcomes(self.whole, states)
        bands = np.searchsorted(-self.least_shares, -whole.slot_rows["share"], side="right")
        by_band = np.zeros((len(states), len(self.least_shares), whole.failed.shape[1]), np.uint64)
        by_band[:, 0] = whole.failed
        np.bitwise_or.at(by_band, (whole.slot_rows["state"], bands), whole.congested)
        return Outcomes(pack(unpack(by_band, flows).reshape(len(states), self.flow_count)))


def route_merged(run: Run, oracle: Oracle, down: Bools) -> Outcomes:
    """Outcomes in which a flow is in at most one row of a state, whose `share` is all the time that it fails there."""
    states = States.of(down)
    if not oracle.varies or not len(states):
        return oracle.route_all(run, states)
    return Outcomes.join([outcomes for _, outcomes in oracle.map(run, _merged_outcomes, states)])


def _merged_outcomes(oracle: Oracle, states: States) -> Outcomes:
    outcomes = oracle.outcomes(states)
    order = np.argsort(outcomes.slot_rows["state"], kind="stable")
    congested = outcomes.congested[order]
    slot_shares = outcomes.slot_rows["share"][order]
    busy, starts = np.unique(outcomes.slot_rows["state"][order], return_index=True)
    shares: Floats = np.zeros((len(busy), oracle.flow_count))
    for totals, start, end in zip(shares, starts, [*starts[1:], len(order)], strict=False):
        add_weights(congested[start:end], slot_shares[start:end], totals)

    # Counted in slots, so that equal shares are equal in spite of rounding.
    places, flows = np.nonzero(shares)
    slots = np.rint(shares[places, flows] * oracle.slot_count).astype(np.int64)
    keys, row_of = np.unique(busy[places] * (oracle.slot_count + 1) + slots, return_inverse=True)
    rows = new_slot_rows(len(keys))
    rows["state"] = keys // (oracle.slot_count + 1)
    rows["share"] = keys % (oracle.slot_count + 1) / oracle.slot_count
    marked = np.zeros((len(keys), outcomes.failed.shape[1]), np.uint64)
    _mark(marked, row_of, flows)
    return Outcomes(outcomes.failed, rows, marked)


def _mark(bits: Bits, rows: Integers, items: Integers) -> None:
    np.bitwise_or.at(bits, (rows, items // 64), ONE << (items % 64).astype(np.uint64))
