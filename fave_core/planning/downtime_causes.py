"""Which risks are behind the downtime of some flows.

A risk's share is how much of those flows' summed downtime would go if that risk never failed (its criticality
importance). Each state is routed as it is, and again with each of its risks restored.
Downtime that takes two failures counts for both, so shares may add up to over 100%.
What would be left if nothing ever failed is blamed on the links that are overloaded even then.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

import numpy as np

from fave_core.model.risks import Element
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.workers import Run, RunOptions, start_run
from fave_core.states.cache import RowCache
from fave_core.states.expectation import StratifiedMean, Sums
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States
from fave_core.states.strata import SampleSizes, Strata

# Shares are read as whole percentages.
WANTED_MARGIN = 0.01
# A short list, with none that would read as 0%.
MAX_LEADING_RISKS = 5
MIN_LEADING_SHARE = 0.005
# The limits to the size of the first head, and of the first sample.
FIRST_STATES = (16, 512)
# It stops after about this much routing, or this many states, with the margins reached.
ROUTING_SECONDS = 6
MAX_STATES = 100_000


@dataclass(frozen=True, slots=True)
class RiskShare:
    """`margin` is the half-width of the share's 95% interval."""

    risk: Element
    share: float
    margin: float


@dataclass(frozen=True, slots=True)
class OverloadShare:
    """A link that is too small with nothing down. `flows` counts the failing flows whose narrowest link it is."""

    link: str
    share: float
    flows: int


@dataclass(frozen=True)
class DowntimeCauses:
    """`risks` has the largest share first. If none of the `leading` ones failed, `leading_share` of it would go.

    `share_with_nothing_down` would stay if no risk ever failed. The `overloads`, largest first, are the part of that
    which is congestion. The rest is flows with no route, or none that is fast enough.
    """

    risks: tuple[RiskShare, ...] = ()
    leading: tuple[RiskShare, ...] = ()
    leading_share: float = 0.0
    leading_margin: float = 0.0
    flows_failing_with_nothing_down: int = 0
    share_with_nothing_down: float = 0.0
    overloads: tuple[OverloadShare, ...] = ()
    only_at_times: bool = False  # With nothing down, some of those flows fail only in some slots.


class _DowntimeSaved:
    """For each group of risks, how many fewer flows would fail in a state if those were up; last, all that fail."""

    def __init__(self, oracle: Oracle) -> None:
        self._oracle = oracle
        self._counts = RowCache(np.concatenate)  # Most states with a risk restored are the same few.

    def mean(self, groups: Bools) -> StratifiedMean:
        """`groups` has a row of flags for each group."""
        strata = Strata(self._oracle, FIRST_STATES[0])
        return StratifiedMean(strata, partial(self._measure, groups), self._oracle.flow_count, max_growth=2)

    def _measure(self, groups: Bools, run: Run, blocks: list[States]) -> Sums:
        states = States.join(blocks)
        rows, group = np.nonzero(states.down.astype(np.float32) @ groups.T.astype(np.float32))
        restored = replace(states[rows], down=states.down[rows] & ~groups[group])
        counts, left = np.split(self._failing(run, States.join([states, restored])), [len(states)])
        columns = np.append(group, np.full(len(states), len(groups)))
        values = np.append(counts[rows] - left, counts)
        weights = np.append(restored.weights, states.weights)
        return Sums(*(np.bincount(columns, weights * values**power).astype(np.float64) for power in (1, 2)))

    def _failing(self, run: Run, states: States) -> Floats:
        def count(new: Integers) -> Floats:
            return np.concatenate([counts for _, counts in self._oracle.map(run, _count, states[first[new]])])

        ids, first, where = np.unique(states.hashes(), return_index=True, return_inverse=True)
        return self._counts.rows(ids, count)[where]


def _count(oracle: Oracle, states: States) -> Floats:
    return oracle.outcomes(states).counts()


def _shares(saved: Bounds) -> tuple[Floats, Floats]:
    """Each group's share of the downtime, and its margin. Their errors go together, so this errs on the wide side."""
    downtime = saved.value[-1] or 1.0
    shares = saved.value[:-1] / downtime
    reach = saved.high - saved.value
    return shares, np.hypot(reach[:-1], shares * reach[-1]) / downtime


def downtime_causes(
    scenario: Scenario, flows: Iterable[str] | None = None, **options: Unpack[RunOptions]
) -> DowntimeCauses:
    """Share out the downtime of the named flows, or of all, among the risks."""
    oracle = Oracle(NetworkUnderTest.of(scenario, flow_indices(scenario, flows)))
    each_alone = np.eye(len(oracle.risks), dtype=np.bool_)
    budget = min(MAX_STATES, ROUTING_SECONDS / oracle.state_cost) / (2 + oracle.probabilities.sum())
    size = int(np.clip(budget / 8 / oracle.every_slot_cost, *FIRST_STATES))
    saved = _DowntimeSaved(oracle)
    with start_run(**options) as run:
        by_risk = saved.mean(each_alone)
        by_risk.extend(run, SampleSizes(size, size))
        while True:
            run.monitor.report("Finding what causes the downtime", by_risk.work / budget)
            downtime = by_risk.bounds().value[-1]
            if not downtime:
                return DowntimeCauses()
            share, margin = _shares(by_risk.bounds())
            if margin.max(initial=0) <= WANTED_MARGIN or by_risk.work > budget:
                break
            by_risk.refine(run, np.append(np.full(len(share), np.inf), WANTED_MARGIN * downtime / 2))
        order = [int(risk) for risk in np.argsort(-share.round(12), kind="stable") if share[risk] > 1e-14]
        leading = [risk for risk in order[:MAX_LEADING_RISKS] if share[risk] >= MIN_LEADING_SHARE]
        together = saved.mean(np.isin(np.arange(len(share)), leading)[None])
        together.extend(run, by_risk.sizes)
    [leading_share], [leading_margin] = _shares(together.bounds())
    rows = tuple(RiskShare(oracle.risks[risk], float(share[risk]), float(margin[risk])) for risk in order)
    standing = oracle.outcomes(oracle.nothing_down()).shares(oracle.flow_count)[0]
    downtime = max(downtime, standing.sum())  # A failure can rescue a flow that is congested without it.
    overloads = (
        OverloadShare(scenario.links[link].name, sum(by_flow.values()) / downtime, len(by_flow))
        for link, by_flow in _bottlenecks(oracle).items()
    )
    return DowntimeCauses(
        risks=rows,
        leading=rows[: len(leading)],
        leading_share=float(leading_share),
        leading_margin=float(leading_margin),
        flows_failing_with_nothing_down=int(np.count_nonzero(standing)),
        share_with_nothing_down=float(standing.sum() / downtime),
        overloads=tuple(sorted(overloads, key=lambda overload: -overload.share)),
        only_at_times=bool(np.any((standing > 0) & (standing < 1 - 1e-9))),
    )


def _bottlenecks(oracle: Oracle) -> dict[int, dict[int, float]]:
    """By link: the flows for which it is the narrowest with nothing down, and the share of time that each fails."""
    router = oracle.network.router
    flows = oracle.network.flows
    outcomes = oracle.outcomes(oracle.nothing_down())
    failing = dict(zip(outcomes.slot_rows["slot"].tolist(), outcomes.congested, strict=True))
    slots, counts = np.unique(router.first_equal_slots, return_counts=True)
    is_listed = np.isin(slots, list(failing)) | outcomes.failed.any()
    slots = slots[is_listed]
    shares = counts[is_listed] / router.slot_count
    found = oracle.overloads(oracle.nothing_down(), np.zeros(len(slots), np.int64), slots)
    is_up = oracle.remaining_shares(oracle.nothing_down())[0, found.links] > 0
    links = found.links[np.arange(len(is_up)), is_up.argmax(axis=1)][found.overload]
    ratios = found.needed / found.capacity[found.overload]
    edges = np.searchsorted(found.case[found.overload], np.arange(len(slots) + 1))
    blame: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for slot, share, rows in zip(slots.tolist(), shares.tolist(), map(np.arange, edges, edges[1:]), strict=True):
        failed = flows[unpack(outcomes.failed[0] | failing.get(slot, np.uint64(0)), len(flows))]
        rows = rows[np.isin(found.flow[rows], failed) & (ratios[rows] > 1)]
        rows = rows[np.lexsort((links[rows], ratios[rows]))]  # So that each flow's narrowest comes last.
        for flow, link in dict(zip(found.flow[rows].tolist(), links[rows].tolist(), strict=True)).items():
            blame[link][flow] += share
    return blame
