"""A local search for the few changes that meet the most targets.

In each round the states that cost the most targets point to some candidates. Those race: all are routed in a few
states, the better ones in more, and the winner in all. Where that makes one change too many, the least useful goes.

Where nobody may lose, the search still passes through networks in which some do, since the next change may win them
back. A loss costs more with each round that it lasts, and only a network with no loser is ever offered. If that
looks hopeless, it turns cautious, and takes no step that has a loser. Where losses are allowed, their cost comes and
goes, which leads the search out of its local bests.

Its effort comes from the cost model and never from the clock, so a result can be repeated.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fave_core.estimation.stopping import Goal
from fave_core.planning.sales.harm import HARMFUL_SHARE
from fave_core.planning.tuning.candidates import Candidates
from fave_core.planning.tuning.metrics import TODAY, Setting, Turn
from fave_core.planning.tuning.trials import Trial, Trials
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds

# The search may take as long as making this many routers, and no longer than this, by the cost model.
EFFORT_ROUTERS = 18_000
MAX_SECONDS = 55
# It ends sooner once it has started again this often and found nothing better.
PATIENCE = 8
# A round has this many candidates, or fewer if there would otherwise be too few rounds for each change.
MAX_CANDIDATES = 120
MIN_CANDIDATES = 16
ROUNDS_PER_CHANGE = 2
# The heats of a race: how many of the costliest states, how many of the likeliest, and the share that goes on.
HEATS = ((8, 8, 1 / 5), (24, 64, 1 / 6), (48, 256, 0.0))
FINALISTS = 2
# How many of the candidates that came close run again in the next round.
RUNNERS_UP = 10
POINTING_STATES = 6
MAX_FLOWS_WEIGHED = 1500
# A target counts as met only with this share of its downtime to spare, for the error of sampling.
MARGIN = 0.015
# A flow that misses its target earns up to this much for coming near it, so that a half-way step counts for something.
PARTIAL_CREDIT = 0.4
# Of a mean flow's weight, so that a change which does nothing is dropped.
COST_OF_A_CHANGE = 0.02
# A loss costs the *pressure* times that flow's *grievance*. Both grow with each round that has losers.
PRESSURE_GROWTH = 1.2
GRIEVANCE_GROWTH = 1.2
# Where there are few rounds it grows faster: at least by this factor over the whole budget.
PRESSURE_IN_BUDGET = 500
MAX_PRESSURE = 300
MAX_PRESSURE_WITH_LOSSES = 6
# Between these shares of the budget, the losers that it may still hope to win back fall from the most to none.
HOPE_SHARES = (0.15, 0.7)
MAX_HOPED_LOSERS = 35
# Without that hope, and with under this share of the boldest gain made safely, it takes only steps that have no loser.
SAFE_SHARE = 0.25
CAUTIOUS_PRESSURE = 1e4
CAUTIOUS_FINALISTS = 4
# The shares of an overload that it then aims to move, and how much of its patience a fruitless round takes.
CAUTIOUS_BOLDNESS = (0.05, 0.15, 0.4)
CAUTIOUS_PATIENCE_USED = 0.25
# A candidate's promise is multiplied by this for each race that it has run.
DISAPPOINTMENT = 0.3


class Found(NamedTuple):
    setting: Setting
    unavailabilities: Floats


class Search:
    def __init__(self, trials: Trials, before: Bounds, weights: Floats, max_changes: int, allow_losses: bool) -> None:
        self.trials = trials
        self.metrics = trials.metrics
        self._max_changes = max_changes
        self._candidates = Candidates(self.metrics)
        self._weights = weights / (weights.mean() if weights.any() else 1.0)

        allowed = Goal.for_flows(self.metrics.scenario.flows).allowed
        today = trials.today.unavailabilities
        has_target = before.low <= allowed
        may_add = np.where(before.high <= allowed, allowed - before.high, HARMFUL_SHARE * allowed)
        with_margin = allowed - np.minimum(MARGIN * allowed, trials.tail_mass)
        self._aims = np.where(has_target, np.maximum(with_margin, today + may_add / 2), with_margin)
        self._has_target = has_target
        self.allow_losses = allow_losses
        self._grievances = has_target.astype(np.float64)
        self._pressure = 1.0
        self._is_cautious = False

        self.budget = min(MAX_SECONDS, EFFORT_ROUTERS * trials.router_cost)
        race_cost = 2 * trials.router_cost + 50 * trials.state_cost
        affordable = self.budget / (race_cost * ROUNDS_PER_CHANGE * max_changes)
        self._race_size = int(np.clip(affordable, MIN_CANDIDATES, MAX_CANDIDATES))
        self._current = trials.today
        self._found = {TODAY: today}
        self._boldest = Found(TODAY, today)  # It seemed to meet the most, whoever loses.
        self._rejected = set[Setting]()
        self._races_run = Counter[Turn]()
        self._looks_widely = True
        self._runners_up: list[Turn] = []
        self._rounds = 0
        self._fruitless_starts = 0.0
        self.tried = 0

    def is_met(self, unavailabilities: Floats) -> Bools:
        return unavailabilities <= self._aims

    @property
    def best(self) -> Found:
        """Of those with no loser, if nobody may lose."""
        return max(filter(self._is_acceptable, map(Found._make, self._found.items())), key=self._merit)

    @property
    def gains_more_with_losses(self) -> bool:
        """Whether it saw a network that meets more than the best does, but has a loser."""
        return max(self._met(Found(*each)) for each in self._found.items()) > self._met(self.best)

    def _losers(self, unavailabilities: Floats) -> Bools:
        return self._has_target & ~self.is_met(unavailabilities)

    def _is_acceptable(self, found: Found) -> bool:
        return self.allow_losses or not self._losers(found.unavailabilities).any()

    @property
    def _stakes(self) -> Floats:
        return self._weights + self._pressure * self._grievances

    def _merit(self, found: Found) -> tuple[float, int, float]:
        nearness = np.einsum("f,f", self._weights, self._credits(found.unavailabilities))
        return self._met(found), -len(self.metrics.changes(found.setting)), float(nearness)

    def _met(self, found: Found) -> float:
        return round(float(self._weights[self.is_met(found.unavailabilities)].sum()), 9)

    def _credits(self, unavailabilities: Floats) -> Floats:
        least = self.trials.least_unavailabilities
        credits = np.ones(len(least))
        missed = np.flatnonzero(~self.is_met(unavailabilities))
        room = np.maximum(self._aims[missed] - least[missed], 0.0)
        credits[missed] = PARTIAL_CREDIT * room / (room + unavailabilities[missed] - self._aims[missed])
        return credits

    def worth(self, unavailabilities: Floats) -> float:
        """Of a step on the way to the result: its targets met, less as much again for each loser."""
        return float(self._weights[self.is_met(unavailabilities)].sum() - self._losers(unavailabilities).sum())

    def score(self, found: Found | Trial) -> float:
        earned = np.einsum("f,f", self._stakes, self._credits(found.unavailabilities))
        return float(earned) - COST_OF_A_CHANGE * len(found.setting)

    def improve(self, run: Run, share: float = 1.0) -> None:
        """Search on, for this share of the budget. If it is cancelled, `best` still holds."""
        start = self.trials.work
        seconds = share * self.budget
        self._fruitless_starts = 0.0
        while self.trials.work - start < seconds and self._fruitless_starts < share * PATIENCE:
            best = self._merit(self.best)
            if not self._wanting(self.best.unavailabilities).any():
                break
            run.monitor.report("Trying metrics", (self.trials.work - start) / seconds)
            self._rounds += 1
            self._round(run, run.rng(self._rounds))
            if self._merit(self.best)[:2] > best[:2]:
                self._fruitless_starts = 0.0
        if self._boldest.setting not in self._found:
            self._in_full(run, [self._boldest.setting])
        self._drop_needless_changes(run)

    def reject(self, found: Found, harmed: Bools) -> None:
        """Fresh samples show that it harms these flows. Keep further from their targets."""
        today = self._found[TODAY]
        halfway = np.maximum(today, (today + found.unavailabilities) / 2)
        self._aims = np.where(harmed, np.minimum(self._aims, halfway), self._aims)
        del self._found[found.setting]
        self._rejected.add(found.setting)

    def _wanting(self, unavailabilities: Floats) -> Bools:
        """The flows that miss a target which other routes might meet, and that count."""
        is_attainable = self.trials.least_unavailabilities <= self._aims * (1 + 1e-12)
        return ~self.is_met(unavailabilities) & is_attainable & (self._stakes > 0)

    def _round(self, run: Run, rng: np.random.Generator) -> None:
        current = self._current
        work_before = self.trials.work
        worth = self._worth_of_states(rng)
        costliest = np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)]
        turns = {self.metrics.turned(current.setting, turn): turn for turn in self._turns(rng, worth, costliest)}
        turns.pop(current.setting, None)
        finalists, ranked = self._race(run, list(turns), costliest)
        self._runners_up = [turns[each] for each in ranked[1 : 1 + RUNNERS_UP]]
        self._races_run.update(turns.values())
        if ranked and not self._fits(ranked[0]):
            swaps = [each for each in self._drops(ranked[0]) if each != current.setting]
            within_limit = [each for each in ranked if self._fits(each)][:2]
            finalists += self._race(run, swaps + within_limit, costliest)[0]
        if self._losers(current.unavailabilities).any():
            finalists += self._race(run, self._drops(current.setting), costliest)[0]
        self._move(run, [each for each in finalists if self._fits(each.setting)])

        is_stuck = self._current is current and self._looks_widely
        self._looks_widely = self._current is current
        if not self._is_cautious and self._is_hopeless():
            self._turn_cautious(run)
        elif self._adjust_penalties(is_stuck, (self.trials.work - work_before) / self.budget):
            self._start_again(run, rng)

    def _is_hopeless(self) -> bool:
        spent = self.trials.work / self.budget
        losers = self._losers(self._current.unavailabilities).sum()
        if (
            self.allow_losses
            or spent < HOPE_SHARES[0]
            or losers <= np.interp(spent, HOPE_SHARES, (MAX_HOPED_LOSERS, 0))
        ):
            return False
        today = self._met(Found(TODAY, self._found[TODAY]))
        return self._met(self.best) - today < SAFE_SHARE * (self._met(self._boldest) - today)

    def _turn_cautious(self, run: Run) -> None:
        self._is_cautious = True
        self._pressure = CAUTIOUS_PRESSURE
        self._grievances = self._has_target.astype(np.float64)
        self._runners_up = []
        self._looks_widely = True
        [self._current] = self.trials.in_full(run, [self.best.setting])

    def _adjust_penalties(self, is_stuck: bool, budget_spent: float) -> bool:
        """Returns whether this line of search is at its end."""
        if self._is_cautious:  # Safe changes are scarce, so it looks on for more while there is room for them.
            self._fruitless_starts += CAUTIOUS_PATIENCE_USED * is_stuck
            return is_stuck and (
                len(self.metrics.changes(self._current.setting)) == self._max_changes
                or bool(self._losers(self._current.unavailabilities).any())
            )
        losers = self._losers(self._current.unavailabilities)
        self._grievances[losers] *= GRIEVANCE_GROWTH
        if self.allow_losses and self._pressure and (is_stuck or self._pressure > MAX_PRESSURE_WITH_LOSSES):
            self._pressure = 0.0  # Sparing the losers was only a way to somewhere new.
            return False
        if (is_stuck and not (losers.any() and self._pressure)) or self._pressure > MAX_PRESSURE:
            self._pressure = 1.0
            self._grievances **= 0.5
            return True
        if losers.any():
            self._pressure *= max(PRESSURE_GROWTH ** (4 if is_stuck else 1), PRESSURE_IN_BUDGET**budget_spent)
        else:
            self._pressure /= PRESSURE_GROWTH**2
        return False

    def _move(self, run: Run, finalists: list[Found]) -> None:
        """Try in full what has the highest score, and the one that may be the best so far."""
        now = Found(self._current.setting, self._current.unavailabilities)
        better = sorted(
            (each for each in finalists if self.score(each) > self.score(now)), key=self.score, reverse=True
        )
        record = max([self.best, *filter(self._is_acceptable, finalists)], key=self._merit)
        settings = [each.setting for each in better[: CAUTIOUS_FINALISTS if self._is_cautious else 1]]
        settings += [record.setting] * (record.setting not in self._found)
        trials = self._in_full(run, list(dict.fromkeys(settings)))
        self._current = max([self._current, *trials], key=self.score)

    def _start_again(self, run: Run, rng: np.random.Generator) -> None:
        """From the best so far, less a few changes, and with a candidate that did not win."""
        self._fruitless_starts += 1
        self._races_run = Counter({turn: races // 2 for turn, races in self._races_run.items()})
        best = self.best.setting
        changes = self.metrics.changes(best)
        dropped = rng.permutation(changes)[: 1 + rng.integers(1 + len(changes) // 4)].tolist()
        setting = self.metrics.without(best, dropped)
        if self._runners_up:
            setting = self.metrics.turned(setting, self._runners_up[rng.integers(len(self._runners_up))])
        self._current = next(iter(self._in_full(run, [setting])), self._current)

    def _fits(self, setting: Setting) -> bool:
        return len(self.metrics.changes(setting)) <= self._max_changes

    def _drops(self, setting: Setting) -> list[Setting]:
        return [self.metrics.without(setting, [change]) for change in self.metrics.changes(setting)]

    def _drop_needless_changes(self, run: Run) -> None:
        while best := self.best.setting:
            [self._current] = self.trials.in_full(run, [best])
            self._move(run, self._race(run, self._drops(best), np.zeros(0, np.int64))[0])
            if self.best.setting == best:
                return

    def _in_full(self, run: Run, settings: Sequence[Setting]) -> list[Trial]:
        trials = self.trials.in_full(run, settings)
        for setting, _, unavailabilities in trials:
            if setting not in self._rejected:
                self._found.setdefault(setting, unavailabilities)
        return trials

    def _worth_of_states(self, rng: np.random.Generator) -> Floats:
        """Roughly, what the score would gain if each state failed only the flows that it cuts off."""
        _, outcomes, unavailabilities = self._current
        stakes = self._stakes * self._wanting(unavailabilities)
        flows = np.flatnonzero(stakes)
        if len(flows) > MAX_FLOWS_WEIGHED:
            flows = rng.choice(len(stakes), MAX_FLOWS_WEIGHED, replace=False, p=stakes / stakes.sum())
        shares = outcomes.of_flows(flows).shares(len(flows)) - self.trials.cut_off.of_flows(flows).shares(len(flows))
        gaps = (unavailabilities - self._aims)[flows]
        return np.einsum("sf,f->s", np.minimum(1.0, shares * self.trials.states.weights[:, None] / gaps), stakes[flows])

    def _turns(self, rng: np.random.Generator, worth: Floats, costliest: Integers) -> list[Turn]:
        pointing = costliest[:POINTING_STATES]
        boldness = 1.0
        if self._is_cautious:  # Small moves, in more places, are likelier to harm nobody.
            pointing = rng.permutation(costliest[: 3 * POINTING_STATES])[:POINTING_STATES]
            boldness = rng.choice(CAUTIOUS_BOLDNESS)
        self.trials.work += len(pointing) * self._candidates.state_cost
        states = replace(self.trials.states[pointing], weights=worth[pointing])
        stakes = self._stakes * self._wanting(self._current.unavailabilities)
        promise = self._candidates.promising(rng, self._current.setting, states, stakes, boldness)
        ranked = sorted(promise, key=lambda turn: -promise[turn] * DISAPPOINTMENT ** self._races_run[turn])
        size = self._race_size if self._looks_widely else max(MIN_CANDIDATES, self._race_size // 3)
        return list(dict.fromkeys(self._runners_up + ranked))[:size]

    def _race(self, run: Run, settings: list[Setting], costliest: Integers) -> tuple[list[Found], list[Setting]]:
        """The finalists; and all that are allowed, best first. A small field needs no first heat."""
        self.tried += len(settings)
        beaten: list[Found] = []
        heats = HEATS if len(settings) > MIN_CANDIDATES else HEATS[1:]
        for heat, (costly, likely, share) in enumerate(heats):
            chosen = np.union1d(costliest[:costly], self.trials.by_probability[:likely])
            found = self.trials.in_some_states(run, settings, self._current, chosen, check=heat == 0)
            ranked = sorted(map(Found._make, found.items()), key=self.score, reverse=True)
            if heat or heats is not HEATS:
                self._boldest = max(
                    [self._boldest, *(each for each in ranked if self._fits(each.setting))], key=self._met
                )
            finalists = ranked[
                : max(CAUTIOUS_FINALISTS if self._is_cautious else FINALISTS, round(share * len(settings)))
            ]
            beaten = ranked[len(finalists) :] + beaten
            settings = [each.setting for each in finalists]
        return finalists, [each.setting for each in finalists + beaten]
