"""Simulates periods for all flows together, until each one's chance of a breach is precise.

Each distinct state is routed once, and its outcome kept. Invariant: the periods come in chunks whose random numbers
depend on the generator seed and the chunk's number alone, so any number of workers gives the same result.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fave_core.estimation.intervals import Bounds, proportion
from fave_core.estimation.oracle import Oracle
from fave_core.planning.sla.kernels.breaches import Allowances, PeriodScratch, count_breaches
from fave_core.planning.sla.kernels.events import Spells
from fave_core.planning.sla.timelines import Timeline, Timelines
from fave_core.runtime.arrays import Bits, Floats, Integers
from fave_core.runtime.bitsets import pack, word_count
from fave_core.runtime.workers import Run

# Each chance is wanted within this share of itself, or within this much.
RELATIVE_PRECISION, ABSOLUTE_PRECISION = 0.05, 0.0005
# A chunk has at most this many spells, and their outcomes would take at most this many bytes if all differed.
CHUNK_SPELLS, CHUNK_BYTES, CHUNKS_AT_ONCE = 100_000, 60_000_000, 4
# Past this, only the states met first, which are the likeliest, stay.
MAX_KEPT_BYTES = 400_000_000
# Where periods are cheap, it goes on for this much work, which also pins down the rarer flows' outages a year.
MIN_SECONDS = 0.3
# It gives up after about this much work, with the intervals reached.
MAX_SECONDS = 240
# Rough costs, never measured at run time, so that runs are reproducible.
SECONDS_PER_SPELL, SECONDS_PER_SPELL_AND_WORD = 1e-7, 6e-9
MAX_LEVELS = 16


@dataclass(frozen=True)
class Tally:
    """`outages` is each flow's mean number in a period."""

    periods: int
    breach: Bounds
    outages: Floats

    @property
    def excess(self) -> float:
        """The widest interval, as a multiple of what is wanted."""
        value = self.breach.value
        reach = np.maximum(self.breach.high - value, value - self.breach.low)
        return float((reach / np.maximum(RELATIVE_PRECISION * value, ABSOLUTE_PRECISION)).max(initial=0))


class PeriodSimulator:
    def __init__(self, oracle: Oracle, timelines: Timelines, allowed_hours: Floats) -> None:
        self._oracle, self._timelines, self._allowances = oracle, timelines, _allowances(allowed_hours)
        words = word_count(oracle.flow_count)
        spell_bytes = 8 * (1 + words + word_count(len(oracle.probabilities)))
        self._chunk_periods = max(1, int(min(CHUNK_SPELLS, CHUNK_BYTES / spell_bytes) / timelines.spells_a_period))
        self._period_seconds = timelines.spells_a_period * (SECONDS_PER_SPELL + SECONDS_PER_SPELL_AND_WORD * words)
        self._row_of: dict[int, int] = {}
        self._kept = np.zeros((0, words), np.uint64)
        self._most_kept, self.evaluations = MAX_KEPT_BYTES // (8 * words + 100), 0

    def tallies(self, run: Run) -> Iterator[Tally]:
        """The result so far, after each round. The last is precise, unless the work allowed ran out."""
        totals, chunks = np.zeros((2, 64 * self._kept.shape[1])), 0
        while True:
            requests = [(run.rng(chunks + k), self._chunk_periods) for k in range(CHUNKS_AT_ONCE)]
            drawn = [timeline for _, timeline in run.map(Timelines.draw, self._timelines, requests, local=True)]
            played = zip((timeline.spells for timeline in drawn), self._outcomes(run, drawn), strict=True)
            totals += sum(counts for _, counts in run.map(_count, self._allowances, played, local=True))
            chunks += CHUNKS_AT_ONCE
            periods, (breaches, outages) = chunks * self._chunk_periods, totals[:, : self._oracle.flow_count]
            yield (tally := Tally(periods, proportion(breaches, periods), outages / periods))
            seconds = periods * self._period_seconds + self.evaluations * self._oracle.state_cost
            if (tally.excess <= 1 and seconds >= MIN_SECONDS) or seconds >= MAX_SECONDS:
                return

    def _outcomes(self, run: Run, drawn: list[Timeline]) -> list[Bits]:
        """For each timeline, the flows that fail in each of its states."""
        keys, first, where = np.unique(np.concatenate([each.keys for each in drawn]), True, True)
        rows: Integers = np.array([self._row_of.get(key, -1) for key in keys.tolist()], np.int64)
        new = np.flatnonzero(rows < 0)
        excursions = np.vstack([each.excursions for each in drawn])[first[new]]
        failed = np.empty((len(keys), self._kept.shape[1]), np.uint64)
        failed[rows >= 0] = self._kept[rows[rows >= 0]]
        if len(new):
            routed = self._oracle.route(run, len(new), lambda start, end: self._timelines.states(excursions[start:end]))
            failed[new] = np.vstack([outcomes for _, outcomes in routed])
            self.evaluations += len(new)
            self._keep(keys[new], failed[new])
        return [failed[part] for part in np.split(where, np.cumsum([len(each.keys) for each in drawn])[:-1])]

    def _keep(self, keys: Bits, failed: Bits) -> None:
        start, end = len(self._row_of), len(self._row_of) + len(keys)
        if start >= self._most_kept:
            return
        if end > len(self._kept):
            larger = np.zeros((min(4 * end, max(end, self._most_kept)), failed.shape[1]), np.uint64)
            larger[:start] = self._kept[:start]
            self._kept = larger
        self._kept[start:end] = failed
        self._row_of.update(zip(keys.tolist(), range(start, end), strict=True))


def _allowances(hours: Floats) -> Allowances:
    levels = np.unique(hours)
    levels = levels[:: 1 + len(levels) // (MAX_LEVELS + 1)].copy()
    return Allowances(hours, levels, pack(hours <= np.append(-1.0, levels)[:, None]))


def _count(allowances: Allowances, played: tuple[Spells, Bits]) -> Floats:
    """Each flow's breaches, and its outages."""
    words = played[1].shape[1]
    counts = np.zeros((2, 64 * words))
    scratch = PeriodScratch(np.zeros(words, np.uint64), np.zeros(words, np.uint64), np.zeros(64 * words))
    count_breaches(*played, allowances, scratch, counts[0], counts[1])
    return counts
