"""The search for the set of deals with the most revenue that is admissible as one sale.

More traffic can make a sale admissible again, so a refused set says nothing certain of a larger one. A set is therefore
proved best only when every set with more revenue has itself been refused. Where those are too many, a local search
stands in. Invariant: `best` was itself judged admissible, and has no less revenue than the deals taken richest first.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import islice, takewhile

from fave_core.model.deals import Deal, flows_of
from fave_core.planning.sales.admission import AdmissionControl, Judgement
from fave_core.runtime.workers import Run

# Deals, by their places in the list.
DealSet = frozenset[int]

# The work that may go into improving on the first choice, by the cost model below.
SEARCH_SECONDS = 5.0
# A no is found in the likeliest few states, and so costs little more than setting up the flows.
SECONDS_PER_NO = 3e-3
SECONDS_PER_NO_AND_FLOW = 4e-6
NOS_PER_YES = 3


class DealJudge:
    """Judges sets of deals against one network, each set once. `work` is counted in refusals."""

    def __init__(self, run: Run, control: AdmissionControl, deals: Sequence[Deal]) -> None:
        self.run = run
        self.deals = deals
        self.work = 0
        self.judged = {DealSet(): Judgement(True, ())}
        self._control = control

    def judge(self, chosen: DealSet) -> Judgement:
        if chosen not in self.judged:
            sale = self._control.sale(flows_of(self.deals[index] for index in sorted(chosen)))
            self.judged[chosen] = self._control.judge(self.run, sale, answer_only=True)
            self.work += 1 if self.judged[chosen].admissible is False else NOS_PER_YES
        return self.judged[chosen]

    def passes(self, chosen: DealSet) -> bool:
        return self.judge(chosen).admissible is True

    def affordable_work(self, seconds: float) -> int:
        return int(seconds / (SECONDS_PER_NO + SECONDS_PER_NO_AND_FLOW * len(self._control.scenario.flows)))


def richest_first(kept: DealSet, free: Iterable[int], revenues: Sequence[float]) -> Iterator[DealSet]:
    """Every set that has the `kept` deals and some of the `free` ones, by falling revenue."""
    poorest_first = sorted(free, key=lambda index: (revenues[index], -index))
    everything = kept.union(poorest_first)
    heap: list[tuple[float, tuple[int, ...]]] = [(0.0, ())]  # the revenue left out, and the places of those deals
    while heap:
        _, left_out = heappop(heap)
        yield everything.difference(poorest_first[place] for place in left_out)
        following = left_out[-1] + 1 if left_out else 0
        if following < len(poorest_first):
            for places in {(*left_out, following), (*left_out[:-1], following)}:
                heappush(heap, (math.fsum(revenues[poorest_first[place]] for place in places), places))


class Selection:
    """Chooses among the `free` deals, on top of the `pinned` ones. `best` is None until some such set passes."""

    def __init__(self, run: Run, judge: DealJudge, revenues: Sequence[float], pinned: DealSet, free: list[int]) -> None:
        self._monitor = run.monitor
        self._judge = judge
        self._revenues = revenues
        self._pinned = pinned
        self._by_revenue = sorted(free, key=lambda index: -revenues[index])
        # A deal that is refused alone is seldom worth a local search's time.
        likely = [index for index in self._by_revenue if judge.passes(DealSet([index]))]
        self._by_yield = sorted(likely, key=lambda index: -self._revenue_for_bandwidth(index))
        self._allowance = judge.affordable_work(SEARCH_SECONDS)
        self._limit = math.inf
        self.best: DealSet | None = None

    def revenue(self, chosen: DealSet | None) -> float:
        return -math.inf if chosen is None else math.fsum(self._revenues[index] for index in chosen)

    def search(self) -> None:
        if self._try(self._pinned.union(self._by_revenue)):
            return
        self._try(self._pinned)
        self._fill(self._pinned, self._by_revenue)
        self._limit = self._judge.work + self._allowance
        if not self._try_all_richer():
            self._fill(self._pinned, self._by_yield)
            self._exchange()
            self._try_all_richer()
        self._limit = math.inf
        # So that each deal that is left out has been tried beside the very set that is chosen.
        while self.best is not None and self._fill(self.best, self._by_revenue):
            pass

    def confirmed(self, chosen: DealSet, confirms: Callable[[DealSet], bool]) -> DealSet | None:
        """The set, if a second check `confirms` it. Otherwise deals are dropped, and others take their place."""

        def passes(each: DealSet) -> bool:
            return self._judge.passes(each) and confirms(each)

        if passes(chosen):
            return chosen
        if not passes(self._pinned):
            return None
        kept = [index for index in self._by_revenue if index in chosen]
        while not passes(self._pinned.union(kept)):
            # The first that does not fit beside the richer ones.
            del kept[bisect_left(range(len(kept)), True, key=lambda at: not passes(self._pinned.union(kept[: at + 1])))]
        for index in self._by_revenue:
            if index not in chosen and passes(self._pinned.union(kept, [index])):
                kept.append(index)
        return self._pinned.union(kept)

    def is_proved_best(self, chosen: DealSet) -> bool:
        judged = self._judge.judged
        return all(each in judged and judged[each].admissible is False for each in self._richer_than(chosen))

    def _richer_than(self, chosen: DealSet | None) -> Iterator[DealSet]:
        least = self.revenue(chosen)
        every = richest_first(self._pinned, self._by_revenue, self._revenues)
        return takewhile(lambda each: self.revenue(each) > least, every)

    def _try_all_richer(self) -> bool:
        """Returns whether the work left was enough for that."""
        left = max(0, int(self._limit) - self._judge.work)
        untried = (each for each in self._richer_than(self.best) if each not in self._judge.judged)
        richer = list(islice(untried, left + 1))
        if len(richer) > left:
            return False
        any(map(self._try, richer))
        return True

    def _exchange(self) -> None:
        """Start again from a deal that was left out, or without one that was chosen, for as long as that gains."""
        start = None
        while (best := self.best) != start and best is not None:
            start = best
            kept_first = sorted(self._by_yield, key=lambda index: index not in best)
            for index in sorted(self._by_yield, key=lambda index: (index in best, -self._revenues[index])):
                if index in best:
                    self._fill(best - {index}, [other for other in self._by_yield if other != index])
                else:
                    self._fill(self._pinned, [index, *kept_first])

    def _fill(self, chosen: DealSet, order: Iterable[int]) -> bool:
        """Take each deal in turn if it fits beside those taken. Returns whether any did."""
        before = chosen
        for index in order:
            if index not in chosen and self._judge.work < self._limit and self._try(chosen | {index}):
                chosen |= {index}
        return chosen != before

    def _try(self, chosen: DealSet) -> bool:
        done = 0.0 if self._limit == math.inf else 1 - (self._limit - self._judge.work) / max(1, self._allowance)
        self._monitor.report("Choosing the deals", done)
        if not self._judge.passes(chosen):
            return False
        if (self.revenue(chosen), len(chosen)) > (self.revenue(self.best), len(self.best or ())):
            self.best = chosen
        return True

    def _revenue_for_bandwidth(self, index: int) -> float:
        demand = sum(flow.demand for flow in self._judge.deals[index].flows)
        return self._revenues[index] / demand if demand else math.inf
