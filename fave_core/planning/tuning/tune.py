"""Finding the few changes of metric that meet the most targets."""

import math
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from fave_core.errors import Cancelled, require, whole_number
from fave_core.estimation.comparison import standard_estimate
from fave_core.estimation.default_estimate import default_estimate, estimate_verdicts
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.stopping import ACHIEVED, UNREACHED, Goal
from fave_core.model.directions import link_directions
from fave_core.model.rows import Link, Proposal
from fave_core.model.rules import TOLERANCE
from fave_core.model.scenario import Scenario, flows_compete
from fave_core.planning.disconnection import lost_to_disconnection
from fave_core.planning.proposals.weights import flow_weights
from fave_core.planning.tuning.metrics import TODAY, Metrics, Setting
from fave_core.planning.tuning.results import Latency, MetricChange, Tuning
from fave_core.planning.tuning.search import Search
from fave_core.planning.tuning.steps import in_steps, reliefs
from fave_core.planning.tuning.trials import Trials
from fave_core.planning.tuning.verdicts import Verdicts, judge
from fave_core.runtime.arrays import Bools, Floats
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import DEFAULT_RNG_SEED, Run, single_threaded_run, start_run
from fave_core.states.streams import Stream

DEFAULT_CHANGES = 10
MAX_CHANGES = 50
PROPOSAL_NAME = "Tuned metrics"
# Each time that fresh samples show harm, the search goes on for this share of its budget. Then the next best is tried.
SECOND_TRIES = (0.1, 0.1, 0.0, 0.0, 0.0, 0.0)


def tune(
    scenario: Scenario,
    changes: int = DEFAULT_CHANGES,
    *,
    allow_losses: bool = False,
    keep: Iterable[str] = (),
    weigh: str = "flows",
    max_stretch: float | None = None,
    rng_seed: int | None = DEFAULT_RNG_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Tuning:
    """Find the few changes of metric that meet the most targets.

    With nothing down, no link becomes overloaded in a slot in which it was not before. Better changes may exist.

    Parameters
    ----------
    scenario : Scenario
        The network and its flows.
    changes : int, default 10
        The most links to change. A link's two directions are one change, and so is a bundle.
    allow_losses : bool, default False
        Let some flows lose their target, so that more can meet theirs.
    keep : iterable of str, optional
        The links to leave as they are. One link keeps its whole bundle.
    weigh : {"flows", "demand", "revenue"}, default "flows"
        What to make the most of: the number of targets met, or the demand or the revenue of the flows that meet them.
    max_stretch : float, optional
        The share by which any flow's latency may grow with nothing down, such as 0.2.
    rng_seed : int or None, default 1
        Seeds the random numbers. The same seed gives the same result for any number of workers. None picks a fresh one.
    workers : int, optional
        Threads to use; by default one for each core.
    scheduler : str, optional
        The address of a Dask scheduler to make the estimates on. The search itself stays on this machine.
    progress : callable, optional
        Called with a `Progress` from time to time.
    cancel : threading.Event, optional
        Set it from another thread to stop the work.

    Returns
    -------
    Tuning
        If cancelled, the best changes so far, with `complete=False`.

    Raises
    ------
    InputError
        If an argument is not valid, or the routing is "max-flow", which has no use for metrics.
    Cancelled
        If it is cancelled before the search has begun.

    Examples
    --------
    >>> import fave_core as fave
    >>> result = fave.tune(fave.load_scenario("regional"), 1)
    >>> result.changes[0].link, result.gained
    ('Alesund / Maloy', ('Stormhavn Port',))
    """
    changes = whole_number(changes, "The number of changes")
    require(1 <= changes <= MAX_CHANGES, f"There are {changes} changes. Give a number from 1 to {MAX_CHANGES}.")
    require(
        flows_compete(scenario),
        "Under max-flow routing, metrics play no part, so there is nothing to tune. Choose shortest-path or ecmp.",
    )
    require(bool(scenario.links and scenario.flows), "There is nothing to tune. Add links and flows first.")
    if max_stretch is not None:
        require(0 <= max_stretch < math.inf, f"The stretch is {max_stretch}. Give a share, 0 or more, such as 0.2.")
        require(has_latencies(scenario), "No link has a latency, so a stretch cannot be limited. Give them latencies.")
    weights = flow_weights(scenario, weigh)
    metrics = Metrics(scenario, keep)
    with start_run(rng_seed=rng_seed, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel) as run:
        before = standard_estimate(run.part("Estimating the network as it is", 0, 0.03), scenario)
        bounds = default_estimate(run, scenario).outcome.bounds
        searching = run.independent(Stream.TUNING)
        search = Search(Trials(searching, metrics, bounds, max_stretch), bounds, weights, changes, allow_losses)
        try:
            search.improve(searching.part("Trying metrics", 0.03, 0.8))
            setting, verdicts = _confirmed(searching.part("Checking with fresh samples", 0.8, 0.85), search, weights)
        except Cancelled:
            return _described(run, search, search.best.setting, _by_the_search(search, before), before, weigh)

        after = standard_estimate(run, metrics.applied(setting))
        result = _described(run, search, setting, verdicts, before, weigh)
        result = replace(result, estimate=after, targets_met=after.count(ACHIEVED))
        with suppress(Cancelled):
            if setting:
                explained = _explained(run.part("Judging each step", 0.85, 1), search, setting, result)
                return replace(result, changes=explained, complete=True)
            missed = [flow.name for flow in before.flows if flow.verdict == UNREACHED]
            beyond_help = lost_to_disconnection(scenario, missed, rng_seed=run.rng_seed, workers=workers, cancel=cancel)
            return replace(result, beyond_help=beyond_help, complete=True)
        return result


def has_latencies(scenario: Scenario) -> bool:
    """Say whether any link has a latency."""
    return any(link.latency_ms for link in scenario.links)


def _confirmed(run: Run, search: Search, weights: Floats) -> tuple[Setting, Verdicts]:
    """Give fresh samples the last word, since the search has favoured the changes that were lucky in its own."""
    scenario = search.metrics.scenario
    for share in SECOND_TRIES:
        best = search.best
        verdicts = judge(run, scenario, search.metrics.applied(best.setting))
        if search.allow_losses or not verdicts.harmed.any():
            if weights @ verdicts.gained > weights @ verdicts.lost:
                return best.setting, verdicts
            break
        search.reject(best, verdicts.harmed)
        search.improve(run, share=share)
    return TODAY, Verdicts(*np.zeros((4, len(weights)), np.bool_))


def _by_the_search(search: Search, before: Estimate) -> Verdicts:
    met = search.is_met(search.best.unavailabilities)
    met_today = search.is_met(search.trials.today.unavailabilities)
    lost = met_today & ~met & np.array([flow.verdict == ACHIEVED for flow in before.flows])
    return Verdicts(met & ~met_today, lost, lost, np.zeros_like(lost))


def _described(run: Run, search: Search, setting: Setting, verdicts: Verdicts, before: Estimate, weigh: str) -> Tuning:
    """Describe the changes. This cannot be cancelled, since they are of no use without a safe order."""
    metrics = search.metrics
    today = metrics.scenario.links
    tuned = metrics.links(setting)
    steps = in_steps(single_threaded_run(run.rng_seed), search.trials, setting, search.worth)
    changes = [
        row
        for number, step in enumerate(steps, 1)
        for change in step
        for row in _rows([(today[link], tuned[link]) for link in metrics.links_of[change]], number)
    ]

    def names(marked: Bools) -> tuple[str, ...]:
        return tuple(flow.name for flow in compress(before.flows, marked))

    return Tuning(
        targets_met_before=before.count(ACHIEVED),
        targets_met=before.count(ACHIEVED) + int(verdicts.gained.sum() - verdicts.lost.sum()),
        gained=names(verdicts.gained),
        lost=names(verdicts.lost),
        too_close=names(verdicts.too_close),
        changes=tuple(changes),
        proposal=Proposal(
            name=PROPOSAL_NAME, upgrades=tuple(tuned.values()), upgraded_from=tuple(today[link] for link in tuned)
        ),
        latency=_latency(metrics, setting),
        weigh=weigh,
        tried=search.tried,
        estimate_before=before,
        needs_losses=search.gains_more_with_losses,
    )


def _rows(bundle: list[tuple[Link, Link]], step: int) -> list[MetricChange]:
    """Describe one change, given its links before and after.

    Links that are bundled only one way may change differently the other way. So it names the link that changes most,
    and a further one only to show a new metric that would go unsaid.
    """

    def turns(pair: tuple[Link, Link]) -> set[tuple[float, float]]:
        ways = zip(*map(link_directions, pair), strict=True)
        return {(old.metric, new.metric) for old, new in ways if old.metric != new.metric}

    named: list[tuple[Link, Link]] = []
    for pair in sorted(bundle, key=lambda pair: -len(turns(pair))):
        if turns(pair).difference(*map(turns, named)):
            named.append(pair)
    others = [old.name for old, new in bundle if turns((old, new)) and (old, new) not in named]
    return [_change(old, new, step, [] if place else others) for place, (old, new) in enumerate(named)]


def _change(old: Link, new: Link, step: int, bundled_with: list[str]) -> MetricChange:
    def both_ways(link: Link) -> list[Any]:
        metrics = [int(way.metric) if way.metric % 1 == 0 else way.metric for way in link_directions(link)]
        return [*metrics, None][:2]

    metric, reverse_metric = both_ways(new)
    was, reverse_was = both_ways(old)
    return MetricChange(old.name, metric, reverse_metric, was, reverse_was, None, step, tuple(bundled_with))


def _latency(metrics: Metrics, setting: Setting) -> Latency | None:
    before, after = (metrics.oracle(each).network.router.latencies() for each in (TODAY, setting))
    routed = np.flatnonzero(np.isfinite(before))
    if not (has_latencies(metrics.scenario) and len(routed)):
        return None
    before = before[routed]
    after = after[routed]
    latency = Latency(float(before.max()), float(after.max()), float(before.mean()), float(after.mean()))
    added = np.where(after > before * (1 + TOLERANCE), after - before, 0.0)
    if not added.any():
        return latency
    stretches = np.divide(added, before, out=np.where(added > 0, np.inf, 0.0), where=before > 0)
    worst = np.lexsort((added, stretches))[-1]
    name = metrics.scenario.flows[routed[worst]].name
    return replace(latency, most_stretched=name, stretch=float(stretches[worst]), added_ms=float(added[worst]))


def _explained(run: Run, search: Search, setting: Setting, result: Tuning) -> tuple[MetricChange, ...]:
    """Add what each change is for, and the targets met after its step."""
    metrics = search.metrics
    number = {metrics.scenario.links[link].name: change for change, links in metrics.links_of.items() for link in links}
    allowed = Goal.for_flows(metrics.scenario.flows).allowed
    last = result.changes[-1].step
    targets_met = {last: result.targets_met}
    for step in range(1, last):
        still_to_make = [number[change.link] for change in result.changes if change.step > step]
        part = run.independent(Stream.TUNING_CHECK).part("Judging each step", (step - 1) / last, step / last)
        bounds, _ = estimate_verdicts(part, metrics.applied(metrics.without(setting, still_to_make)))
        targets_met[step] = int(np.count_nonzero(bounds.high <= allowed))
    found = reliefs(run, search.trials, setting, search.is_met(search.best.unavailabilities))
    return tuple(
        replace(change, targets_met=targets_met[change.step], relief=found[number[change.link]])
        for change in result.changes
    )
