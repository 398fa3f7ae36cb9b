"""Simulates periods for all flows together, until each one's chance of a breach is precise.

Each distinct state is routed once, in every slot, and its outcome kept. Where traffic varies, a period starts at a
random moment of the series. Invariant: the periods come in chunks whose random numbers
depend on the generator seed and the chunk's number alone, so any number of workers gives the same result.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fave_core.planning.sla.kernels.breaches import Allowances, PeriodScratch, Runs, count_breaches
from fave_core.planning.sla.timelines import Timeline, Timelines
from fave_core.routing.outcomes import Outcomes
from fave_core.runtime.arrays import Floats, Integers
from fave_core.runtime.bitsets import pack, word_count
from fave_core.runtime.workers import Run
from fave_core.states.cache import RowCache
from fave_core.states.intervals import Bounds, proportion
from fave_core.states.oracle import Oracle
from fave_core.states.states import States
from fave_core.states.streams import Stream

# Each chance is wanted within this share of itself, or within this much.
RELATIVE_PRECISION = 0.05
ABSOLUTE_PRECISION = 0.0005
# A chunk has at most this many spells, and their outcomes would take at most this many bytes if all differed.
CHUNK_SPELLS = 100_000
CHUNK_BYTES = 60_000_000
CHUNKS_AT_ONCE = 4
# Where periods are cheap, it goes on for this much work, which also pins down the rarer flows' outages a year.
MIN_SECONDS = 0.3
# It gives up after about this much work, with the intervals reached.
MAX_SECONDS = 240
# Rough costs, never measured at run time, so that runs are reproducible.
SECONDS_PER_SPELL = 1e-7
SECONDS_PER_SPELL_AND_WORD = 6e-9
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
    """`slot_hours` matters only where traffic varies."""

    def __init__(self, oracle: Oracle, timelines: Timelines, allowed_hours: Floats, slot_hours: float = 1.0) -> None:
        self._oracle = oracle
        self._timelines = timelines
        self._allowances = _allowances(allowed_hours)
        self._slot_hours = slot_hours
        self._words = word_count(oracle.flow_count)
        spell_bytes = 8 * (1 + self._words * oracle.every_slot_cost + word_count(len(oracle.probabilities)))
        self._chunk_periods = max(1, int(min(CHUNK_SPELLS, CHUNK_BYTES / spell_bytes) / timelines.spells_a_period))
        self._outcomes = RowCache(Outcomes.join)

    def tallies(self, run: Run) -> Iterator[Tally]:
        """The result so far, after each round. The last is precise, unless the work allowed ran out."""
        totals = np.zeros((2, 64 * self._words))
        chunks = 0
        seconds = 0.0
        while True:
            numbers = range(chunks, chunks + CHUNKS_AT_ONCE)
            requests = [(run.rng(number), self._chunk_periods) for number in numbers]
            drawn = [timeline for _, timeline in run.map(Timelines.draw, self._timelines, requests, local=True)]
            outcomes, rare_states = self._route(run, drawn)
            starts = [run.independent(Stream.PERIOD_STARTS).rng(number) for number in numbers]
            for _, (counts, spells) in run.map(
                PeriodSimulator._count, self, zip(drawn, outcomes, starts, strict=True), local=True
            ):
                totals += counts
                seconds += spells * (SECONDS_PER_SPELL + SECONDS_PER_SPELL_AND_WORD * self._words)
            seconds += rare_states * self._oracle.state_cost * self._oracle.every_slot_cost
            chunks += CHUNKS_AT_ONCE
            periods = chunks * self._chunk_periods
            breaches, outages = totals[:, : self._oracle.flow_count]
            yield (tally := Tally(periods, proportion(breaches, periods), outages / periods))
            if (tally.excess <= 1 and seconds >= MIN_SECONDS) or seconds >= MAX_SECONDS:
                return

    def _route(self, run: Run, drawn: list[Timeline]) -> tuple[list[Outcomes], int]:
        """The outcomes of each timeline's states; and how many were met only once, and so are probably new."""
        keys, first, where, counts = np.unique(np.concatenate([each.keys for each in drawn]), True, True, True)
        excursions = np.vstack([each.excursions for each in drawn])[first]

        def route(new: Integers) -> Outcomes:
            def make(start: int, end: int) -> States:
                return States.of(self._timelines.states(excursions[new[start:end]]))

            return Outcomes.join([outcomes for _, outcomes in self._oracle.route(run, len(new), make)])

        outcomes = self._outcomes.rows(keys, route)
        parts = np.split(where, np.cumsum([len(each.keys) for each in drawn])[:-1])
        return [outcomes[part] for part in parts], int(np.count_nonzero(counts == 1))

    def _count(self, played: tuple[Timeline, Outcomes, np.random.Generator]) -> tuple[Floats, float]:
        """Each flow's breaches and its outages; and about how many stretches of time that took."""
        timeline, outcomes, rng = played
        spells = timeline.spells
        runs = self._runs(outcomes, rng.random(len(spells.period_end)))
        counts = np.zeros((2, 64 * self._words))
        scratch = PeriodScratch(
            np.zeros(self._words, np.uint64), np.zeros(self._words, np.uint64), np.zeros(64 * self._words)
        )
        count_breaches(spells, runs, self._allowances, scratch, counts[0], counts[1])
        used = slice(spells.period_end[-1])
        changes_an_hour = (np.diff(runs.start) - 1) / runs.series_hours
        return counts, used.stop + float(changes_an_hour[spells.state[used]] @ spells.hours[used])

    def _runs(self, outcomes: Outcomes, period_starts: Floats) -> Runs:
        """`period_starts` are shares of the series."""
        slot_rows = outcomes.slot_rows
        slot_count = self._oracle.slot_count
        varying, number = np.unique(slot_rows["state"], return_inverse=True)
        row_at = np.repeat(varying.astype(np.int32)[:, None], slot_count, axis=1)
        row_at[number, slot_rows["slot"]] = len(outcomes) + np.arange(len(slot_rows))
        row_at = row_at[:, self._oracle.network.router.first_equal_slots]
        number, last_slot = np.nonzero(np.diff(row_at, append=-1))
        steady = np.setdiff1d(np.arange(len(outcomes)), varying, assume_unique=True)
        states = np.append(steady, varying[number])
        order = np.argsort(states, kind="stable")
        series_hours = slot_count * self._slot_hours
        no_flow = np.zeros((1, self._words), np.uint64)
        failed = np.vstack([no_flow, outcomes.failed, outcomes.failed[slot_rows["state"]] | outcomes.congested])
        rows = 1 + np.append(steady, row_at[number, last_slot])[order]
        return Runs(
            start=np.searchsorted(states[order], np.arange(len(outcomes) + 1)),
            end_hour=np.append(np.full(len(steady), np.inf), (last_slot + 1) * self._slot_hours)[order],
            row=rows * np.asarray(failed.any(axis=1))[rows],
            failed=failed,
            period_start_hour=period_starts * series_hours,
            series_hours=series_hours,
        )


def _allowances(hours: Floats) -> Allowances:
    levels = np.unique(hours)
    levels = levels[:: 1 + len(levels) // (MAX_LEVELS + 1)].copy()
    return Allowances(hours, levels, pack(hours <= np.append(-1.0, levels)[:, None]))
