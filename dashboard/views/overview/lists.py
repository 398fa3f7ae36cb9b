"""Beside the Overview's map: the risks behind the downtime, and the worst flows."""

import json

from dashboard.standings import Standings
from dashboard.tables.failures import cause_columns, cause_rows
from dashboard.tables.flows import brief_columns
from dashboard.ui.analyses import DowntimeReasons
from dashboard.ui.job_panel import Outcome
from dashboard.ui.navigation import open_failure, open_flow
from dashboard.ui.page import subheading
from dashboard.ui.tables import row_table
from fave_core import Scenario
from fave_core.planning.downtime_causes import DowntimeCauses
from fave_core.text.sentences.causes import leading_causes

# The rest are on the Availability page.
MAX_WORST_FLOWS = 20


def leading_risks(scenario: Scenario, reasons: Outcome[DowntimeReasons] | None) -> None:
    causes = reasons.value.causes if reasons else DowntimeCauses()
    rows = cause_rows(scenario, causes)
    finding = (
        leading_causes(causes, of_missed=reasons.value.of_missed) if reasons else "Found once the verdicts are in."
    )
    subheading("What causes the downtime" + (" (so far)" if reasons and reasons.provisional else ""), finding)
    row_table(
        "leading-risks",
        rows,
        cause_columns(rows),
        lambda row: json.dumps([row.title, row.down]),
        on_click=lambda cause: open_failure(json.loads(cause)[1]),
        on_map=lambda row: row.on_map,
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
