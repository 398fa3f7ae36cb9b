"""Random histories of the risks, each a period long and starting in the steady state."""

from typing import NamedTuple

import numpy as np

from fave_core.planning.sla.kernels.events import EMPTY, Excursions, Spells, StateTable, play_periods
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, records
from fave_core.runtime.bitsets import unpack, word_count


class Timeline(NamedTuple):
    """Some periods as spells, and the distinct states that those name."""

    spells: Spells
    keys: Bits
    excursions: Bits


class Timelines:
    def __init__(self, probabilities: Floats, repair_hours: Floats, period_hours: float) -> None:
        self._period_hours = period_hours
        self._usually_down = probabilities > 0.5
        hours_up = repair_hours * (1 - probabilities) / probabilities
        self._excursion_hours = np.where(self._usually_down, hours_up, repair_hours)
        self._proposed_in_a_period = period_hours / np.where(self._usually_down, repair_hours, hours_up)
        # With this many proposed at hour 0 on average, the chance of at least one is that of the steady state.
        self._proposed_at_the_start = -np.log1p(-np.minimum(probabilities, 1 - probabilities))
        self._keys = np.random.default_rng(0).integers(0, 2**64, len(probabilities), np.uint64)
        self.spells_a_period = float(1 + 2 * self._proposed_in_a_period.sum() + self._proposed_at_the_start.sum())

    @property
    def busiest_risk(self) -> int:
        return int(np.argmax(self._proposed_in_a_period))

    def states(self, excursions: Bits) -> Bools:
        """The risks that are down."""
        return unpack(excursions, len(self._keys)) ^ self._usually_down

    def draw(self, request: tuple[np.random.Generator, int]) -> Timeline:
        rng, periods = request
        excursions = self._excursions(rng, periods)
        words = word_count(len(self._keys))
        most = 2 * len(excursions.risk) + periods + 1
        slots = np.full(2 << most.bit_length(), EMPTY, np.int64)
        table = StateTable(np.zeros(most, np.uint64), np.zeros((most, words), np.uint64), slots, np.zeros(1, np.int64))
        spells = Spells(np.empty(most, np.int64), np.empty(most), np.empty(periods, np.int64))
        ends = records(len(self._keys) + 1, distance=np.float64, node=np.uint32)
        play_periods(excursions, self._keys, self._period_hours, np.zeros(words, np.uint64), ends, table, spells)
        return Timeline(spells, table.keys[: table.size[0]], table.risks[: table.size[0]])

    def _excursions(self, rng: np.random.Generator, periods: int) -> Excursions:
        at_start, later = (
            _proposed(rng, periods * mean) for mean in (self._proposed_at_the_start, self._proposed_in_a_period)
        )
        times = np.append(rng.integers(0, periods, len(at_start)), periods * rng.random(len(later)))
        order = np.argsort(times)
        period, share = np.divmod(times[order], 1.0)
        risks = np.append(at_start, later)[order]
        hours = rng.standard_exponential(len(risks)) * self._excursion_hours[risks]
        return Excursions(period.astype(np.int64), share * self._period_hours, hours, risks)


def _proposed(rng: np.random.Generator, means: Floats) -> Integers:
    """Each risk, a Poisson number of times."""
    return np.repeat(np.arange(len(means)), rng.poisson(means))
