"""The three ways to rank links, from the paper's section VII: by utilization, by max-flow and by SEEDs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from fave_core.errors import require, suggestion
from fave_core.estimation.comparison import estimate_together
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.intervals import Bounds
from fave_core.estimation.oracle import Subject
from fave_core.estimation.stopping import UNDECIDED, UNREACHED
from fave_core.model.scenario import Scenario
from fave_core.planning.rankings.seed_scores import expected_failures
from fave_core.results import as_dicts, as_frame
from fave_core.routing.kernels.arrays import NONE
from fave_core.routing.link_loads import link_utilizations
from fave_core.routing.max_flow import maximum_flows
from fave_core.routing.simulator import build_router
from fave_core.runtime.arrays import Floats
from fave_core.runtime.workers import Run, RunOptions, start_run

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


@dataclass(frozen=True)
class Ranking:
    """Best first. A SEED ranking counts the flows with an unreached target or, `over_all_flows`, every flow;
    `undecided_flows` are not counted as unreached."""

    by: str
    links: tuple[LinkScore, ...]
    over_all_flows: bool = False
    undecided_flows: int = 0

    def to_frame(self) -> "pd.DataFrame":
        return as_frame(self.links, LinkScore)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"links": as_dicts(self.links, LinkScore)}


def rank(scenario: Scenario, by: str = "seed", **options: Unpack[RunOptions]) -> Ranking:
    """Rank the links by `utilization`, `max-flow` or `seed`.

    >>> import fave_core as fave
    >>> rank(fave.load_scenario("abilene"), by="utilization").links[0].name
    'KSCYng>IPLSng'
    """
    require(by in RANKINGS, f"There is no ranking {by!r}.{suggestion(by, RANKINGS)} Use: {', '.join(RANKINGS)}.")
    with start_run(**options) as run:
        return rank_by_seeds(run, scenario) if by == "seed" else _rank_without_failure(run, scenario, by)


def rank_all(scenario: Scenario, **options: Unpack[RunOptions]) -> dict[str, Ranking]:
    with start_run(**options) as run:
        return every_ranking(run, scenario)


def every_ranking(run: Run, scenario: Scenario) -> dict[str, Ranking]:
    found = {by: _rank_without_failure(run.part(f"Ranking by {by}", 0, 0.1), scenario, by) for by in RANKINGS[:2]}
    run.monitor.report("Ranking by SEEDs", 0.1, dict(found))
    return found | {"seed": rank_by_seeds(run.part("Ranking by SEEDs", 0.1, 1), scenario)}


def _rank_without_failure(run: Run, scenario: Scenario, by: str) -> Ranking:
    router = build_router(scenario)
    scores: Floats
    if by == "utilization":
        scores = link_utilizations(router.graph, *router.offered(np.zeros(0, np.int64)))
    else:
        by_arc, arcs = maximum_flows(router.graph, router.traffic, run.monitor)[1], router.graph.link_arcs
        scores = np.where(arcs == NONE, 0.0, by_arc[arcs]).sum(axis=1)
    return Ranking(by, _best_first(scenario, Bounds(scores, scores, scores)))


def rank_by_seeds(run: Run, scenario: Scenario) -> Ranking:
    verdicts: Estimate = estimate_together(run.part("Finding the unreached targets", 0, 0.3), [scenario])[0]
    unreached = [index for index, flow in enumerate(verdicts.flows) if flow.verdict == UNREACHED]
    links: tuple[LinkScore, ...] = ()
    if scenario.links:
        scoring = run.part("Scoring links by SEEDs", 0.3, 1)
        links = _best_first(scenario, expected_failures(scoring, Subject.of(scenario, unreached or None)))
    return Ranking("seed", links, not unreached, verdicts.count(UNDECIDED))


def _best_first(scenario: Scenario, scores: Bounds) -> tuple[LinkScore, ...]:
    names = (link.name for link in scenario.links)
    rows = map(LinkScore, names, scores.value.tolist(), scores.low.tolist(), scores.high.tolist())
    # Scores that differ by rounding alone are a tie.
    return tuple(sorted(rows, key=lambda row: (-float(f"{row.score:.9e}"), row.name)))
