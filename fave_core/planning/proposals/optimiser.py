"""The search for CP4: the plan of new links that meets most targets. It goes beyond the paper.

Where the terms allow few plans, all are tried. Otherwise it is a local search: add the candidate that gains most for
its price, then take out one or two links and fill up again while that helps, and last drop the links that do nothing.
Invariant: every plan tried is affordable, and is scored in the same way, so scores can be compared. The scores are
quick estimates, so the caller confirms the winner with fresh samples.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, islice

import numpy as np

from fave_core.model.rows import Proposal
from fave_core.planning.proposals.appraisal import Appraiser, Hints, PlanScore
from fave_core.planning.proposals.building import LinkBuilder
from fave_core.planning.proposals.candidates import Candidates, Plan
from fave_core.planning.proposals.incremental import IncrementalAppraiser
from fave_core.runtime.arrays import Floats
from fave_core.runtime.workers import Run

# States for the score of one plan: in a local search, and where every plan is tried.
QUICK_STATES = 1600
THOROUGH_STATES = 20_000
# On a slow network, a plan gets fewer states and the search fewer plans, so as to keep near these times.
MAX_SECONDS_PER_PLAN = 0.5
MIN_STATES = 300
SEARCH_SECONDS = 40
MIN_PLANS = 80
# Where one plan would take longer than this, all are scored incrementally, on a head of this many states.
MAX_PLAIN_APPRAISAL_SECONDS = 0.04
INCREMENTAL_STATES = 2048
# Of the additions to a plan there, this many get a full score.
SHORTLIST = 4
# Enough for every plan of four links among six, or of two among twenty.
MAX_PLANS = 260
# Where the terms set no limit.
MAX_LINKS = 60
# Beside every link at once, to get past a stall.
MAX_PARALLEL_COPIES = 3
MAX_HINTED_ROUNDS = 12
# A quick estimate cannot tell shortfalls this close apart.
NOISE = 0.01
# Incremental scores are on the very same states, and tell plans apart whose gains differ by this share.
CLOSE_SHARE = 0.02


class Search:
    """`scores` holds every plan tried. `exhaustive` says that they were all the plans that the terms allow."""

    def __init__(self, run: Run, builder: LinkBuilder, weights: Floats, effort: int = 1) -> None:
        """Each flow's target counts with its weight. Those of weight 0 are not looked at."""
        scenario = builder.scenario
        flows = np.flatnonzero(weights)
        self._run = run
        self._link_count = len(scenario.links)
        self._max_links = MAX_LINKS if builder.terms.links is None else builder.terms.links
        self.candidates = Candidates(builder)
        self._appraiser = Appraiser(scenario, flows, weights[flows], run.rng_seed)
        cost = self._appraiser.state_cost
        self._states = int(np.clip(MAX_SECONDS_PER_PLAN / cost, MIN_STATES, effort * QUICK_STATES))
        self._max_plans = effort * int(min(MAX_PLANS, max(MIN_PLANS, SEARCH_SECONDS / (self._states * cost))))
        keeps_routes = scenario.parallel_links == "bundle" and not builder.terms.new_adjacencies
        keeps_routes &= self._appraiser.today.router.routes_ignore_load
        # Slots do not count here: in a small network every new link matters in every state, and little can be shared.
        cost_in_one_slot = cost / self._appraiser.today.router.every_slot_cost
        self._swap_sizes = [1, 2]
        if QUICK_STATES * cost_in_one_slot > MAX_PLAIN_APPRAISAL_SECONDS and keeps_routes:
            self._appraiser = IncrementalAppraiser(run, builder, flows, weights[flows], effort * INCREMENTAL_STATES)
            self._max_plans = effort * MAX_PLANS
            # Taking out two links did not help on large networks. But under a budget, it may pay for a dearer one.
            if builder.terms.budget is None:
                self._swap_sizes = [1]
        self._hints: dict[Plan, Hints] = {}
        self._rough_scores: dict[Plan, PlanScore] = {}
        self.scores: dict[Plan, PlanScore] = {}
        self.exhaustive = False

    def best_plans(self, starts: Iterable[Plan]) -> list[Plan]:
        """The best plan found, then the runners-up that a closer look might prefer."""
        every = list(islice(self._every_plan(()), self._max_plans + 1)) if self.candidates.all_listed else None
        if every and len(every) <= self._max_plans:
            self.exhaustive = True
            self._states = min(THOROUGH_STATES, max(self._states, int(4 / self._appraiser.state_cost / len(every))))
            best = self._best(every)
        else:
            best = self._improve(self._best([self._fill(()), *starts]))
        ranked = sorted(self.scores, key=self._order)
        if isinstance(self._appraiser, IncrementalAppraiser):
            gain = self.scores[best].met - self.scores[()].met
            ranked = [plan for plan in ranked if self.scores[plan].met >= self.scores[best].met - CLOSE_SHARE * gain]
        return list(dict.fromkeys([self._pruned(best), *ranked]))

    def greedy_plan(self) -> Plan:
        """A quick plan: the best link, then the best to go with it, and so on."""
        return self._pruned(self._fill(()))

    def path_to_feasible(self) -> list[Plan]:
        """Plans of rising spend, up to the cheapest found that meets every target or to where nothing more helps."""
        path: list[Plan] = [self._best([()])]
        while larger := self._add(path[-1], self._makes_progress) or self._add_many(self._best(path)):
            path.append(larger)
        best = self._pruned(self._best(path))
        while best and self._complete(best) and self._has_effort_left():
            # One link in place of two, or a cheaper one in place of one.
            rests = [_without(best, *dropped) for size in (2, 1) for dropped in combinations(best, size)]
            tries = (plan for rest in dict.fromkeys(rests) if self._has_effort_left() for plan in self._additions(rest))
            cheaper = (plan for plan in tries if self.candidates.spend(plan) < self.candidates.spend(best))
            found = next((plan for plan in cheaper if self._complete(self._best([plan]))), None)
            if found is None:
                break
            best = self._pruned(found)
        spend = self.candidates.spend
        return [*sorted((plan for plan in path if spend(plan) < spend(best)), key=spend), best]

    def _add_many(self, plan: Plan) -> Plan | None:
        return self._add_parallel_where_hinted(plan) or self._add_parallel_everywhere(plan)

    def _add_parallel_where_hinted(self, plan: Plan) -> Plan | None:
        """A flow that is larger than a new link gains nothing until there are several, on every hop of some route.

        So follow the hints with one more link each, round after round, and then drop those that do nothing.
        """
        larger = plan
        for _ in range(0 if self._complete(plan) else MAX_HINTED_ROUNDS):
            larger = tuple(sorted((*larger, *self.candidates.strongly_hinted(larger, self._hints_for(larger)))))
            if len(larger) > 2 * MAX_LINKS:
                break
            self._appraise([larger])
            if self.scores[larger].met > self.scores[plan].met:
                return pruned if len(pruned := self._pruned(larger)) <= MAX_LINKS else None
        return None

    def _add_parallel_everywhere(self, plan: Plan) -> Plan | None:
        """Some gains need many links at once. So add some beside every link, and drop those that do nothing."""
        for copies in range(1, MAX_PARALLEL_COPIES + 1):
            if self._complete(plan) or copies * self._link_count > 2 * MAX_LINKS:
                break
            self._appraise([larger := tuple(sorted((*plan, *list(range(self._link_count)) * copies)))])
            if self._beats(larger, plan) and self._beats(pruned := self._pruned(larger), plan):
                return pruned if len(pruned) <= MAX_LINKS else None
        return None

    def _every_plan(self, plan: Plan) -> Iterator[Plan]:
        yield plan
        if len(plan) >= min(self._max_links, MAX_LINKS):
            return
        for number in range(plan[-1] if plan else 0, len(self.candidates.links)):
            if self.candidates.affords((*plan, number)):
                yield from self._every_plan((*plan, number))

    def _fill(self, plan: Plan) -> Plan:
        """Add links for as long as one helps."""
        while larger := self._add(plan, self._beats):
            plan = larger
        return plan

    def _add(self, plan: Plan, gains: Callable[[Plan, Plan], bool]) -> Plan | None:
        """The plan with the link that gains most for its price, or with two where no one link gains."""
        self._appraise([plan])
        if self._complete(plan) or len(plan) >= self._max_links:
            return None
        singles = self._shortlisted(plan, self._additions(plan))
        doubles = (tuple(sorted((*first, *_without(second, *plan)))) for first, second in combinations(singles[:6], 2))
        for options in (singles, filter(self.candidates.affords, doubles)):
            self._appraise(tried := list(options))
            if better := [option for option in tried if gains(option, plan)]:
                return max(better, key=lambda option: self._gain_for_price(self.scores, plan, option))
        return None

    def _shortlisted(self, plan: Plan, options: list[Plan]) -> list[Plan]:
        """On a large network, only the additions that look best in the likeliest states get a full score."""
        if not isinstance(self._appraiser, IncrementalAppraiser) or len(options) <= SHORTLIST:
            return options
        rough = self._rough_scores
        fresh = [each for each in (plan, *options) if each not in rough]
        found = self._run.map(IncrementalAppraiser.rough_score, self._appraiser, map(self.candidates.proposal, fresh))
        rough.update(zip(fresh, (score for _, score in found), strict=True))
        return sorted(options, key=lambda option: self._gain_for_price(rough, plan, option), reverse=True)[:SHORTLIST]

    def _gain_for_price(self, scores: dict[Plan, PlanScore], plan: Plan, larger: Plan) -> tuple[float, float]:
        price = max(self.candidates.spend(larger) - self.candidates.spend(plan), 1e-12)
        old, new = scores[plan], scores[larger]
        return max(0, new.met - old.met) / price, (old.shortfall - new.shortfall) / price

    def _improve(self, plan: Plan) -> Plan:
        """Take out as many links as each of `_swap_sizes` in turn, and fill up again, while that helps."""
        while not self._complete(plan):
            rests = dict.fromkeys(_without(plan, *out) for size in self._swap_sizes for out in combinations(plan, size))
            refilled = (self._fill(rest) for rest in (plan, *rests) if self._has_effort_left())
            better = next((option for option in refilled if self._beats(option, plan)), None)
            if better is None:
                return plan
            plan = better
        return plan

    def _pruned(self, plan: Plan) -> Plan:
        """Without the links that do nothing, dearest first."""
        for number in sorted(plan, key=lambda number: -self.candidates.spend((number,))):
            self._appraise([smaller := _without(plan, number)])
            plan = plan if self._beats(plan, smaller) else smaller
        return plan

    def _additions(self, plan: Plan) -> list[Plan]:
        if len(plan) == self._max_links:
            return []
        return [tuple(sorted((*plan, number))) for number in self.candidates.promising(plan, self._hints_for(plan))]

    def _hints_for(self, plan: Plan) -> Hints:
        if plan not in self._hints:
            [(_, self._hints[plan])] = self._run.map(type(self._appraiser).hints, self._appraiser, [self._task(plan)])
        return self._hints[plan]

    def _task(self, plan: Plan) -> tuple[Proposal, int]:
        return self.candidates.proposal(plan), self._states

    def _appraise(self, plans: Iterable[Plan]) -> None:
        fresh = [plan for plan in dict.fromkeys(plans) if plan not in self.scores]
        results = self._run.map(type(self._appraiser).score, self._appraiser, map(self._task, fresh))
        for plan, (_, score) in zip(fresh, results, strict=True):
            self.scores[plan] = score
            self._run.monitor.report(f"Searching: {len(self.scores)} plans tried", len(self.scores) / self._max_plans)

    def _best(self, plans: Sequence[Plan]) -> Plan:
        self._appraise(plans)
        return min(plans, key=self._order)

    def _order(self, plan: Plan) -> tuple[float, float, float]:
        return -self.scores[plan].met, self.scores[plan].shortfall, self.candidates.spend(plan)

    def _beats(self, plan: Plan, other: Plan) -> bool:
        ours, theirs = self.scores[plan], self.scores[other]
        margin = 1e-9 if ours.exact and theirs.exact else NOISE
        return ours.met > theirs.met or (ours.met == theirs.met and ours.shortfall < theirs.shortfall * (1 - margin))

    def _makes_progress(self, plan: Plan, other: Plan) -> bool:
        """On the way to meeting every target, a step may lose one for a while."""
        return self._beats(plan, other) or self.scores[plan].shortfall < self.scores[other].shortfall * (1 - NOISE)

    def _complete(self, plan: Plan) -> bool:
        return self.scores[plan].meets_all

    def _has_effort_left(self) -> bool:
        return len(self.scores.keys() | self._rough_scores.keys()) < self._max_plans


def _without(plan: Plan, *numbers: int) -> Plan:
    rest = list(plan)
    for number in numbers:
        rest.remove(number)
    return tuple(rest)
