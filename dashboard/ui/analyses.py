"""The analyses that several pages show. Each is run once for a scenario, whichever page asks first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

from dashboard.standings import Standings, estimate_standings
from dashboard.ui.computed import computed
from dashboard.ui.job_panel import Outcome, background, job_panel
from dashboard.ui.session import page_memory
from fave_core import Scenario, simulate
from fave_core.model.scenario import flows_compete
from fave_core.model.shapes import require_grid
from fave_core.planning.disconnection import Disconnection, lost_to_disconnection
from fave_core.planning.downtime_causes import DowntimeCauses, downtime_causes
from fave_core.planning.failure_survey import FailureSurvey, survey_failures
from fave_core.planning.state_over_time import StateOverTime, state_over_time
from fave_core.routing.simulation import Simulation
from fave_core.runtime.workers import RunOptions

ESTIMATE = "estimate"
# Until this share of the verdicts is in, the estimate has the processor to itself.
MIN_SHARE_DECIDED = 0.99


@dataclass(frozen=True)
class DowntimeReasons:
    """Of the flows that miss their target or, where none does, of all."""

    causes: DowntimeCauses
    disconnection: Disconnection
    of_missed: bool


def current_standings(scenario: Scenario, *, start: bool = False) -> Outcome[Standings] | None:
    """With no time limit, so that it is the very estimate that the commands and the planning pages start from."""
    work = background(estimate_standings, scenario)
    return job_panel(ESTIMATE, work, scenario, auto=True, start=start, live=True)


def has_most_verdicts(standings: Outcome[Standings] | None) -> bool:
    if standings is None or standings.outdated:
        return False
    return not standings.narrowing or standings.value.share_decided >= MIN_SHARE_DECIDED


def downtime_reasons(standings: Outcome[Standings] | None) -> Outcome[DowntimeReasons] | None:
    """Worked out once from the first verdicts, and again from the final ones if those differ."""
    if standings is None or standings.outdated:
        return None
    scenario = standings.value.scenario
    memory = page_memory("downtime-reasons")
    if not standings.narrowing or (
        memory.get("for") != scenario.availability_fingerprint and has_most_verdicts(standings)
    ):
        memory.update({"for": scenario.availability_fingerprint, "missed": standings.value.missed})
    if memory.get("for") != scenario.availability_fingerprint:
        return None
    work = background(_find_reasons, scenario, memory["missed"])
    missed = memory["missed"]
    found = job_panel("reasons", work, scenario, options=missed, auto=True, stand_in=True, keep_outdated=False)
    return found and replace(found, provisional=found.provisional or standings.narrowing)


def _find_reasons(scenario: Scenario, missed: Sequence[str], **options: Unpack[RunOptions]) -> DowntimeReasons:
    causes = downtime_causes(scenario, missed or None, **options)
    return DowntimeReasons(causes, lost_to_disconnection(scenario, missed, **options), bool(missed))


def failure_survey(scenario: Scenario) -> FailureSurvey | None:
    found = job_panel("single-failures", partial(survey_failures, scenario), scenario, auto=True, keep_outdated=False)
    return found.value if found else None


def simulated(scenario: Scenario, down: Sequence[str] = (), slot: int | None = None) -> Simulation:
    """Where traffic varies, by default in the busiest slot."""
    at = None if slot is None else require_grid(scenario).middle(slot)
    return computed("Routing", partial(simulate, scenario, down, at=at), scenario, (tuple(sorted(down)), slot))


def over_time(scenario: Scenario, down: Sequence[str] = ()) -> StateOverTime:
    return computed("Routing the series", partial(state_over_time, scenario, down), scenario, tuple(sorted(down)))


def usual_loads(scenario: Scenario, slot: int | None = None) -> Simulation | None:
    """The state with nothing down, where links have a load."""
    return simulated(scenario, (), slot) if scenario.links and scenario.flows and flows_compete(scenario) else None
