"""The answer for a scenario with deduced flows, whose verdicts mean something only together."""

from dashboard.charts.style import Tone
from dashboard.standings import FlowRow, Standings
from fave_core.estimation.stopping import ACHIEVED, UNDECIDED, UNREACHED
from fave_core.model.rules import TOLERANCE
from fave_core.planning.failure_survey import FailureSurvey, WorstLoad
from fave_core.text import wording
from fave_core.text.sentences.times import usual_load_name

MAX_NAMES = 3


def links_at_risk(survey: FailureSurvey) -> list[WorstLoad]:
    """Those that one failure, or none, overloads. Each is there once, in its fuller direction; the fullest first."""
    found: dict[str, WorstLoad] = {}
    for load in survey.loads:
        if load.worst > 1 + TOLERANCE:
            found.setdefault(load.link, load)
    return list(found.values())


def known_rows(standings: Standings) -> list[FlowRow]:
    return [row for row in standings.rows if not row.flow.deduced]


def traffic_answer(standings: Standings, survey: FailureSurvey | None) -> tuple[str, str, Tone]:
    """The share of the traffic that meets its target, the links at risk once they are known, and the known flows."""
    share = wording.percent(standings.demand_met / standings.demand if standings.demand else 1)
    headline = f"{share} of the traffic meets its target."
    details = []
    at_risk = links_at_risk(survey) if survey else []
    if survey:
        headline += f" {wording.count(len(at_risk), 'link is', 'links are') if at_risk else 'No link is'} at risk."
        names = wording.listing([load.link for load in at_risk], MAX_NAMES) or "no link"
        load = usual_load_name(standings.scenario)
        details.append(f"One failure can overload {names}{f' ({load})' if load else ''}.")
    if undecided := sum(row.flow.demand for row in standings.rows if row.estimate.verdict == UNDECIDED):
        details.append(f"{wording.percent(undecided / standings.demand)} of the traffic is undecided.")
    if known := known_rows(standings):
        met = sum(row.estimate.verdict == ACHIEVED for row in known)
        missed = wording.listing([row.flow.name for row in known if row.estimate.verdict == UNREACHED], MAX_NAMES)
        details.append(f"Known flows that meet theirs: {met:,} of {len(known):,}{f'; not {missed}' if missed else ''}.")
    feasible = standings.estimate.feasible
    tone: Tone = "bad" if feasible is False else "good" if feasible and not at_risk else "unsure"
    return headline, " ".join(details), tone
