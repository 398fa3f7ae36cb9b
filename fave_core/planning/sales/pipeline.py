"""The pipeline: which deals to sign today for the most revenue, and why not the others."""

import math
import threading
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from fave_core.errors import require
from fave_core.estimation.default_estimate import default_estimate, estimate_verdicts
from fave_core.estimation.estimate import FlowEstimate
from fave_core.estimation.stopping import ACHIEVED, DEFAULT_PRECISION, UNREACHED, Goal
from fave_core.model.deals import PINNED_IN, PINNED_OUT, Deal, flows_of, revenues
from fave_core.model.edits import with_unlimited_capacity
from fave_core.model.ends import ready_for
from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario
from fave_core.planning.sales.admission import AdmissionControl, Judgement
from fave_core.planning.sales.harm import HARMFUL_SHARE
from fave_core.planning.sales.selection import DealJudge, DealSet, Selection
from fave_core.results import Result, as_dicts, as_frame
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import DEFAULT_RNG_SEED, Run, start_run
from fave_core.states.streams import Stream
from fave_core.text.wording import listing

if TYPE_CHECKING:
    import pandas as pd

MAX_DEALS = 1000
HOPELESS = "It misses its target even with unlimited capacity."


@dataclass(frozen=True, slots=True)
class DealVerdict:
    """One deal's answer; see `Pipeline.deals`."""

    name: str
    revenue: float | None
    accepted: bool
    alone: bool | None
    reason: str | None


@dataclass(frozen=True, repr=False)
class Pipeline(Result):
    """The result of `pipeline`.

    Attributes
    ----------
    revenue : float
        Of the deals accepted, in money a month.
    proved_best : bool
        Whether every set of deals with more revenue, within the pins, was judged and refused.
    deals : tuple
        In the order given. Each has a `name`, its `revenue`, whether it is `accepted`, whether it is admissible
        `alone` (None where that is too close to call) and, unless it is accepted, the `reason`.
    pins_admissible : bool
        False where no admissible set was found that has every deal pinned in. None is then accepted.
    scenario : Scenario
        The network with the accepted deals signed.

    Examples
    --------
    >>> import fave_core as fave
    >>> bank = fave.Flow(name="Bank", source="Oslo", target="Bergen", demand=10, revenue=40_000)
    >>> fave.pipeline(fave.load_scenario("regional"), [bank])
    <Pipeline: 1 of 1 deals accepted, revenue 40000, proved best>
    """

    revenue: float
    proved_best: bool
    deals: tuple[DealVerdict, ...]
    pins_admissible: bool
    scenario: Scenario = field(repr=False)

    @property
    def accepted(self) -> list[str]:
        """The names of the deals to sign."""
        return [deal.name for deal in self.deals if deal.accepted]

    def _summary(self) -> str:
        proof = "proved best" if self.proved_best else "not proved best"
        return f"{len(self.accepted):,} of {len(self.deals):,} deals accepted, revenue {self.revenue:g}, {proof}"

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each deal."""
        return as_frame(self.deals, DealVerdict)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        totals = ("revenue", "proved_best", "pins_admissible")
        return {key: getattr(self, key) for key in totals} | {"deals": as_dicts(self.deals, DealVerdict)}


def pipeline(
    scenario: Scenario,
    prospects: Iterable[Deal | Flow],
    *,
    protect_missed: bool = False,
    rng_seed: int | None = DEFAULT_RNG_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Pipeline:
    """Choose the deals with the most revenue that are admissible as one sale, in the network as it is today.

    The choice is checked with samples that the search has not seen. A deal's start and chance play no part.

    Parameters
    ----------
    scenario : Scenario
        The network and its flows.
    prospects : iterable of Deal or Flow
        A flow is a deal of its own. Each deal needs a revenue, unless it is pinned out.
    protect_missed : bool, default False
        Also refuse deals that make a flow which misses its target already be down a tenth longer.
    rng_seed : int or None, default 1
        Seeds the random numbers. The same seed gives the same result for any number of workers. None picks a fresh one.
    workers : int, optional
        Threads to use; by default one for each core.
    scheduler : str, optional
        The address of a Dask scheduler to route states on.
    progress : callable, optional
        Called with a `Progress` from time to time.
    cancel : threading.Event, optional
        Set it from another thread to stop the work.

    Returns
    -------
    Pipeline

    Raises
    ------
    InputError
        If an argument is not valid.
    Cancelled
        If it is cancelled.

    Examples
    --------
    >>> import fave_core as fave
    >>> bank = fave.Flow(name="Bank", source="Oslo", target="Bergen", demand=10, revenue=40_000)
    >>> studio = fave.Flow(name="Studio", source="Oslo", target="Maloy", demand=10, revenue=90_000)
    >>> fave.pipeline(fave.load_scenario("regional"), [bank, studio]).accepted
    ['Bank']
    """
    deals = checked_deals(scenario, prospects)
    amounts = [deal.revenue or 0.0 for deal in deals]
    pinned = DealSet(index for index, deal in enumerate(deals) if deal.pin == PINNED_IN)
    network = ready_for(scenario, flows_of(deals))
    with start_run(rng_seed=rng_seed, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel) as run:
        part = run.part("Checking today's promises", 0, 0.05)
        control = AdmissionControl(part, network, protect_missed=protect_missed)
        judge = DealJudge(run, control, deals)
        alone = []
        for index in range(len(deals)):
            done = 0.05 + 0.2 * index / len(deals)
            judge.run = run.part("Judging each deal alone", done, done)
            alone.append(judge.judge(DealSet([index])))
        doubtful = [deal for deal, judgement in zip(deals, alone, strict=True) if not judgement.admissible]
        hopeless = beyond_capacity(judge.run, network, doubtful)
        free = [index for index, deal in enumerate(deals) if deal.pin is None and deal.name not in hopeless]

        judge.run = replace(run, monitor=replace(run.monitor, on_progress=None))  # The search reports for itself.
        selection = Selection(run.part("Choosing the deals", 0.25, 0.9), judge, amounts, pinned, free)
        selection.search()

        chosen = selection.best
        if chosen:
            check = FreshCheck(
                run.part("Checking the choice with fresh samples", 0.9, 1), network, deals, protect_missed
            )
            chosen = selection.confirmed(chosen, check.confirms)

        def reason(index: int) -> str:
            if deals[index].pin == PINNED_OUT:
                return "It is pinned out."
            if deals[index].name in hopeless:
                return HOPELESS
            if not alone[index].admissible:
                return _reason("By itself", alone[index], deals, index)
            if chosen is None:
                return "The deals that are pinned in cannot be sold together."
            if judge.passes(chosen | {index}):
                return "Beside the deals chosen, it is too close to call: fresh samples did not confirm it."
            return _reason("Beside the deals chosen", judge.judge(chosen | {index}), deals, index)

        accepted = chosen or DealSet()
        verdicts = tuple(
            DealVerdict(
                deal.name, deal.revenue, k in accepted, alone[k].admissible, None if k in accepted else reason(k)
            )
            for k, deal in enumerate(deals)
        )
    is_proved = chosen is not None and selection.is_proved_best(chosen)
    after = signed(scenario, flows_of(deals[index] for index in sorted(accepted)))
    return Pipeline(math.fsum(amounts[index] for index in accepted), is_proved, verdicts, chosen is not None, after)


def checked_deals(scenario: Scenario, prospects: Iterable[Deal | Flow]) -> list[Deal]:
    """Make deals of the prospects, each with its revenue. Raises `InputError`."""
    deals = [each if isinstance(each, Deal) else Deal(each.name, (each,)) for each in prospects]
    require(0 < len(deals) <= MAX_DEALS, f"There are {len(deals):,} deals. Give 1 to {MAX_DEALS:,}.")
    for noun, rows in (("deals", deals), ("flows of the deals", flows_of(deals))):
        [(name, uses)] = Counter(row.name for row in rows).most_common(1)
        require(uses == 1, f"Two {noun} are named {name!r}. Give each its own name.")
    deals = [replace(deal, revenue=amount) for deal, amount in zip(deals, revenues(scenario, deals), strict=True)]
    unpriced = [repr(deal.name) for deal in deals if deal.revenue is None and deal.pin != PINNED_OUT]
    require(
        not unpriced,
        f"There is no revenue for {listing(unpriced)}. What would each earn in a month? Give a revenue, even if 0.",
    )
    return deals


def signed(scenario: Scenario, sold: Sequence[Flow]) -> Scenario:
    """Add the flows to the scenario. One with the name of an existing flow replaces it."""
    flows = {flow.name: flow for flow in (*scenario.flows, *sold)}
    return replace(ready_for(scenario, sold), flows=tuple(flows.values()))


def beyond_capacity(run: Run, scenario: Scenario, deals: Sequence[Deal]) -> set[str]:
    """Name the deals that miss a target even with unlimited capacity. No set that has one is admissible."""
    if not deals:
        return set()
    flows = flows_of(deals)
    bounds, _ = estimate_verdicts(run, with_unlimited_capacity(replace(scenario, flows=tuple(flows), proposals=())))
    verdicts = Goal.for_flows(flows).verdicts(bounds)
    missing = {flow.name for flow, verdict in zip(flows, verdicts, strict=True) if verdict == UNREACHED}
    return {deal.name for deal in deals if any(flow.name in missing for flow in deal.flows)}


def _reason(setting: str, judgement: Judgement, deals: Sequence[Deal], index: int) -> str:
    """Say what goes wrong in a sale that has this deal."""
    deal_of = {flow.name: deal.name for deal in deals for flow in deal.flows}
    missing = [deal_of[flow.name] for flow in judgement.sold if flow.verdict == UNREACHED]
    if deals[index].name in missing:
        return f"{setting}, it would miss its target."
    worst_first = sorted(judgement.harmed, key=lambda flow: -flow.unavailability)
    if harmed := [*dict.fromkeys(missing), *(flow.name for flow in worst_first)]:
        # A quick refusal finds only some of them, so they are not counted.
        return f"{setting}, it would harm {listing([*harmed[:2], *['others'] * (len(harmed) > 2)])}."
    close = [deal_of[flow.name] for flow in judgement.sold if flow.verdict != ACHIEVED]
    whose = f" for {close[0]}" if close and deals[index].name not in close else ""
    return f"{setting}, it is too close to call{whose}."


class FreshCheck:
    """Judges a choice of deals again, in samples that the search has not seen.

    A search takes whatever its own samples let through, so its choice is overfitted to them. But among thousands of
    flows, some sit so near their target that any two samples may disagree. The model then allows either answer, so
    those refuse nothing.
    """

    def __init__(self, run: Run, scenario: Scenario, deals: Sequence[Deal], protect_missed: bool) -> None:
        # Cached states and estimates go by the generator seed, so another stream would not be enough.
        run = replace(run, rng_seed=int(run.rng(Stream.PIPELINE_CHECK).integers(2**32)))
        self._judge = DealJudge(run, AdmissionControl(run, scenario, protect_missed=protect_missed), deals)
        before = default_estimate(run, scenario).outcome.bounds.high
        self._before = {flow.name: high for flow, high in zip(scenario.flows, before.tolist(), strict=True)}

    def confirms(self, chosen: DealSet) -> bool:
        found = self._judge.judge(chosen)
        sold_achieve = all(flow.verdict == ACHIEVED for flow in found.sold)
        if found.harmed and sold_achieve and not found.at_risk:
            return all(map(self._is_hardly_moved, found.harmed))
        return found.admissible is True

    def _is_hardly_moved(self, flow: FlowEstimate) -> bool:
        """Whether it may still be on its target at the default precision, with under 1% more downtime."""
        allowed = 1 - flow.availability_target
        is_on_target = flow.low <= allowed * (1 + DEFAULT_PRECISION)
        return is_on_target and flow.low - self._before[flow.name] < HARMFUL_SHARE * allowed
