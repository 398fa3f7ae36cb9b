"""The three ways to rank links, from the paper's section VII: by utilization, by max-flow and by SEEDs."""

import threading
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from fave_core.errors import require, suggestion
from fave_core.estimation.default_estimate import default_estimate
from fave_core.estimation.stopping import Goal
from fave_core.model.scenario import Scenario
from fave_core.planning.failure_survey import utilizations
from fave_core.planning.rankings.seed_scores import LEADERS, expected_failures
from fave_core.results import Result, as_dicts, as_frame
from fave_core.routing.max_flow import maximum_flows
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import DEFAULT_RNG_SEED, Run, RunOptions, start_run
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import NetworkUnderTest
from fave_core.states.streams import Stream
from fave_core.states.sweep import with_everything_at_risk

if TYPE_CHECKING:
    import pandas as pd

RANKINGS = ("utilization", "max-flow", "seed")


@dataclass(frozen=True, slots=True)
class LinkScore:
    """`low` and `high` are a 95% interval, which only an estimated SEED score has any width in."""

    name: str
    score: float
    low: float
    high: float


@dataclass(frozen=True, repr=False)
class Ranking(Result):
    """The result of `rank`.

    Attributes
    ----------
    by : str
        What the links are ranked by.
    links : tuple
        Best first. Each has a `name`, a `score`, and the score's 95% interval from `low` to `high`.
    over_all_flows : bool
        Whether a SEED ranking counts every flow, because no target is unreached.
    undecided_flows : int
        The number of flows that a SEED ranking leaves out because their verdict is undecided.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.rank(fave.load_scenario("abilene"), by="utilization")
    <Ranking: 30 links by utilization, 'KSCYng>IPLSng' first>
    """

    by: str
    links: tuple[LinkScore, ...]
    over_all_flows: bool = False
    undecided_flows: int = 0

    def _summary(self) -> str:
        first = f", {self.links[0].name!r} first" if self.links else ""
        return f"{len(self.links):,} links by {self.by}{first}"

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each link."""
        return as_frame(self.links, LinkScore)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        return vars(self) | {"links": as_dicts(self.links, LinkScore)}


def rank(
    scenario: Scenario,
    by: str = "seed",
    *,
    rng_seed: int | None = DEFAULT_RNG_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Ranking:
    """Rank the links by where more capacity would help most.

    Parameters
    ----------
    scenario : Scenario
        The network and its flows.
    by : {"seed", "utilization", "max-flow"}, default "seed"
        "seed": how many of the flows that miss their target are expected to fail while the link is down.
        "utilization": its load over its capacity with nothing down, in the busier direction; where traffic varies,
        the 95th percentile.
        "max-flow": how fast the sum of all flows' maximum flows grows with its capacity.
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
    Ranking

    Raises
    ------
    InputError
        If an argument is not valid.
    Cancelled
        If it is cancelled.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.rank(fave.load_scenario("abilene"), by="utilization").links[0].name
    'KSCYng>IPLSng'
    """
    require(by in RANKINGS, f"There is no ranking {by!r}.{suggestion(by, RANKINGS)} Use: {', '.join(RANKINGS)}.")
    with start_run(rng_seed=rng_seed, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel) as run:
        return rank_by_seeds(run, scenario) if by == "seed" else _rank_without_failure(run, scenario, by)


def rank_all(scenario: Scenario, **options: Unpack[RunOptions]) -> dict[str, Ranking]:
    with start_run(**options) as run:
        return every_ranking(run, scenario)


def every_ranking(run: Run, scenario: Scenario, leaders: int = LEADERS) -> dict[str, Ranking]:
    found = {by: _rank_without_failure(run.part(f"Ranking by {by}", 0, 0.1), scenario, by) for by in RANKINGS[:2]}
    run.monitor.report("Ranking by SEEDs", 0.1, dict(found))
    return found | {"seed": rank_by_seeds(run.part("Ranking by SEEDs", 0.1, 1), scenario, leaders)}


def _rank_without_failure(run: Run, scenario: Scenario, by: str) -> Ranking:
    if by == "utilization":
        oracle = with_everything_at_risk(NetworkUnderTest.of(scenario))
        scores = utilizations(oracle, oracle.nothing_down())[0].max(axis=1)
    else:
        scores = maximum_flows(scenario, run)[1]
    return Ranking(by, _best_first(scenario, Bounds(scores, scores, scores)))


def rank_by_seeds(run: Run, scenario: Scenario, leaders: int = LEADERS) -> Ranking:
    network = NetworkUnderTest.of(scenario)
    goal = Goal.for_flows(scenario.flows)
    today = default_estimate(run.part("Finding the unreached targets", 0, 0.3), scenario, network).outcome.bounds
    unreached = np.flatnonzero(today.low > goal.allowed)
    links: tuple[LinkScore, ...] = ()
    if scenario.links:
        counted = replace(network, flows=unreached) if len(unreached) else network
        scoring = run.part("Scoring links by SEEDs", 0.3, 1)
        links = _best_first(
            scenario, expected_failures(scoring.independent(Stream.LINK_SCORES), counted, max(LEADERS, leaders))
        )
    return Ranking("seed", links, not len(unreached), int(goal.undecided(today).sum()))


def _best_first(scenario: Scenario, scores: Bounds) -> tuple[LinkScore, ...]:
    names = (link.name for link in scenario.links)
    rows = map(LinkScore, names, scores.value.tolist(), scores.low.tolist(), scores.high.tolist())
    # Scores that differ by rounding alone are a tie.
    return tuple(sorted(rows, key=lambda row: (-float(f"{row.score:.9e}"), row.name)))
