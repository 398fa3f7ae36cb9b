"""Beside the Overview's map: the risks behind the downtime, and the worst flows."""

from dashboard.standings import Standings
from dashboard.tables.failures import Places, cause_columns
from dashboard.tables.flows import brief_columns
from dashboard.ui.analyses import DowntimeReasons
from dashboard.ui.job_panel import Outcome
from dashboard.ui.navigation import open_failure, open_flow
from dashboard.ui.page import subheading
from dashboard.ui.tables import row_table
from fave_core import Scenario
from fave_core.planning.downtime_causes import DowntimeCauses
from fave_core.text.sentences.overview import leading_causes

# The rest are on the Availability page.
MAX_WORST_FLOWS = 20


def leading_risks(scenario: Scenario, reasons: Outcome[DowntimeReasons] | None) -> None:
    causes, places = reasons.value.causes if reasons else DowntimeCauses(), Places(scenario)
    finding = (
        leading_causes(causes, of_missed=reasons.value.of_missed) if reasons else "Found once the verdicts are in."
    )
    subheading("What causes the downtime" + " (so far)" * bool(reasons and reasons.provisional), finding)
    row_table(
        "leading-risks",
        causes.leading,
        cause_columns(scenario, causes),
        lambda row: row.risk.qualified_name,
        on_click=lambda name: open_failure([name]),
        on_map=lambda row: places.on_map(row.risk),
        refining=bool(reasons and reasons.provisional),
    )


def worst_flows(standings: Outcome[Standings] | None) -> None:
    all_met = standings and standings.value.estimate.feasible
    subheading("The flows closest to their limit" if all_met else "The worst flows")
    row_table(
        "worst-flows",
        standings.value.rows[:MAX_WORST_FLOWS] if standings else [],
        brief_columns(),
        lambda row: row.flow.name,
        on_click=open_flow,
        on_map=lambda row: {"nodes": [row.flow.source, row.flow.target]},
        refining=bool(standings and standings.narrowing),
    )
