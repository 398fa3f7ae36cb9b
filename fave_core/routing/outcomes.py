"""Which flows fail in some states, and in which slots."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, Records, records
from fave_core.runtime.bitsets import unpack, word_count
from fave_core.runtime.tally import add_weights, copy_marks


def new_slot_rows(count: int) -> Records:
    return records(count, state=np.int64, slot=np.int64, share=np.float64)


@dataclass
class Outcomes:
    """`failed` has a row of bits for each state: the flows that fail in its slot or, with every slot, in them all.

    A state that is judged in every slot has a further row in `congested` for each slot in which other flows fail.
    `slot_rows` gives that row's `state`, its `slot`, and the `share` of the time that this slot and its equals take.
    With fixed traffic there are no such rows.
    """

    failed: Bits
    slot_rows: Records = field(default_factory=lambda: new_slot_rows(0))
    congested: Bits = field(default_factory=lambda: np.zeros((0, 0), np.uint64))

    def __post_init__(self) -> None:
        self.congested = self.congested.reshape(len(self.slot_rows), self.failed.shape[1])

    @staticmethod
    def join(parts: Sequence["Outcomes"]) -> "Outcomes":
        """One after another."""
        if len(parts) == 1:
            return parts[0]
        failed = np.vstack([part.failed for part in parts])
        counts = [len(part.slot_rows) for part in parts]
        if not any(counts):
            return Outcomes(failed)
        slot_rows = np.concatenate([part.slot_rows for part in parts])
        slot_rows["state"] += np.repeat(np.cumsum([0, *map(len, parts[:-1])]), counts)
        return Outcomes(failed, slot_rows, np.vstack([part.congested for part in parts]))

    def __len__(self) -> int:
        return len(self.failed)

    @property
    def nbytes(self) -> int:
        return self.failed.nbytes + self.slot_rows.nbytes + self.congested.nbytes

    def __getitem__(self, states: Integers | Bools) -> "Outcomes":
        """A copy for some of the states, each named once."""
        if not len(self.slot_rows):
            return Outcomes(self.failed[states])
        failed = self.failed[states]
        new_number = np.full(len(self), -1)
        new_number[states] = np.arange(len(failed))
        kept = np.flatnonzero(new_number[self.slot_rows["state"]] >= 0)
        slot_rows = self.slot_rows.take(kept)
        slot_rows["state"] = new_number[slot_rows["state"]]
        return Outcomes(failed, slot_rows, self.congested[kept])

    def __setitem__(self, states: Integers, other: "Outcomes") -> None:
        self.failed[states] = other.failed
        if len(self.slot_rows) or len(other.slot_rows):
            kept = np.flatnonzero(~np.isin(self.slot_rows["state"], states))
            self.slot_rows = np.concatenate([self.slot_rows.take(kept), other.slot_rows])
            self.slot_rows["state"][len(kept) :] = states[other.slot_rows["state"]]
            self.congested = np.vstack([self.congested[kept], other.congested])

    def add_to(self, totals: Floats, weights: Floats) -> None:
        """Give each flow each state's weight, times the share of the time for which the flow fails there."""
        add_weights(self.failed, weights, totals)
        self._add_congested_to(totals, weights)

    def add_change_to(self, gained: Floats, lost: Floats, before: "Outcomes", weights: Floats) -> None:
        """As `add_to`, for the difference from `before`: that is `gained` less `lost`.

        A flow whose outcomes are as they were gets the very same amount in both, so rounding invents no change.
        """
        old, new = before.failed, self.failed[:, : before.failed.shape[1]]
        add_weights(new & ~old, weights, gained)
        add_weights(old & ~new, weights, lost)
        self._add_congested_to(gained, weights)
        before._add_congested_to(lost, weights)

    def _add_congested_to(self, totals: Floats, weights: Floats) -> None:
        if len(self.slot_rows):
            add_weights(self.congested, weights[self.slot_rows["state"]] * self.slot_rows["share"], totals)

    def counts(self, among: Bits | None = None) -> Floats:
        """For each state, the number of failing flows, as a mean over the time."""

        def count(rows: Bits) -> Floats:
            return np.bitwise_count(rows if among is None else rows & among).sum(axis=1, dtype=np.float64)

        in_slots = count(self.congested) * self.slot_rows["share"]
        return count(self.failed) + np.bincount(self.slot_rows["state"], in_slots, len(self))

    def counts_by_slot(self, first_equal_slots: Integers) -> Integers:
        """[state, slot] -> the number of failing flows, for states that were judged in every slot."""
        counts = np.zeros((len(self), len(first_equal_slots)), np.int32)
        rows = (self.slot_rows["state"], self.slot_rows["slot"])
        np.add.at(counts, rows, np.bitwise_count(self.congested).sum(axis=1, dtype=np.int32))
        return counts[:, first_equal_slots] + np.bitwise_count(self.failed).sum(axis=1, dtype=np.int32)[:, None]

    def shares(self, flow_count: int) -> Floats:
        """[state, flow] -> the share of the time for which the flow fails."""
        shares = unpack(self.failed, flow_count).astype(np.float64)
        rows, flows = np.nonzero(unpack(self.congested, flow_count))
        np.add.at(shares, (self.slot_rows["state"][rows], flows), self.slot_rows["share"][rows])
        return shares

    def of_flows(self, flows: Integers) -> "Outcomes":
        places = np.full(64 * self.failed.shape[1], -1)
        places[flows] = np.arange(len(flows))
        return side_by_side([self], [places], len(flows))

    def in_some_slot(self) -> Bits:
        """For each state, the flows that fail at any time."""
        failed = self.failed.copy()
        np.bitwise_or.at(failed, self.slot_rows["state"], self.congested)
        return failed


def side_by_side(parts: Sequence[Outcomes], places: Sequence[Integers], flow_count: int) -> Outcomes:
    """Outcomes of the same states, with each part's flows at their `places`. A negative place leaves a flow out."""
    failed = np.zeros((len(parts[0]), word_count(flow_count)), np.uint64)
    for part, its_places in zip(parts, places, strict=True):
        copy_marks(part.failed, its_places, failed)
    ends = np.cumsum([len(part.slot_rows) for part in parts])
    if not ends[-1]:
        return Outcomes(failed)
    congested = np.zeros((ends[-1], failed.shape[1]), np.uint64)
    for part, its_places, rows in zip(parts, places, np.split(congested, ends), strict=False):
        copy_marks(part.congested, its_places, rows)
    kept = np.flatnonzero(congested.any(axis=1))
    return Outcomes(failed, np.concatenate([part.slot_rows for part in parts]).take(kept), congested[kept])
