"""What the Overview shows of deduced traffic: links and known flows, in place of single deduced flows."""

from functools import partial

from dashboard.deduced import known_rows, links_at_risk
from dashboard.standings import Standings
from dashboard.tables.failures import worst_load_columns
from dashboard.ui import navigation
from dashboard.ui.choices import segments
from dashboard.ui.job_panel import Outcome
from dashboard.ui.page import subheading
from dashboard.ui.remembered import Remembered
from dashboard.ui.tables import row_table
from dashboard.views.overview.figures import KeyFigure
from dashboard.views.overview.lists import MAX_WORST_FLOWS, flow_list
from fave_core import Scenario
from fave_core.planning.failure_survey import FailureSurvey

AT_RISK = "Links at risk"
KNOWN = "Known flows"


def links_figure(survey: FailureSurvey | None) -> KeyFigure:
    if survey is None:
        return KeyFigure(AT_RISK)
    count = len(links_at_risk(survey))
    show = partial(navigation.open_failure, [], navigation.WORST_LOADS_TAB)
    return KeyFigure(AT_RISK, f"{count:,}", "overloaded by one failure", "bad" if count else None, show)


def links_or_known_flows(
    scenario: Scenario, standings: Outcome[Standings] | None, survey: FailureSurvey | None
) -> None:
    if all(flow.deduced for flow in scenario.flows):
        subheading(AT_RISK)
    elif segments("List", [AT_RISK, KNOWN], Remembered("overview", "list", AT_RISK)) == KNOWN:
        flow_list(known_rows(standings.value)[:MAX_WORST_FLOWS] if standings else [], standings)
        return
    loads = {load.link: load for load in links_at_risk(survey)} if survey else {}

    def open_worst_failure(link: str) -> None:
        failure = loads[link].failure if link in loads else None
        navigation.open_failure([failure.qualified_name] if failure else [], navigation.LOADS_TAB)

    row_table(
        "links-at-risk",
        list(loads.values()),
        worst_load_columns(scenario),
        lambda load: load.link,
        on_click=open_worst_failure,
        on_map=lambda load: {"links": [load.link]},
        empty="No single failure overloads a link." if survey else "",
    )
