"""Beside the Overview's map: the risks behind the downtime, and the worst flows."""

import json

from dashboard.standings import FlowRow, Standings
from dashboard.tables.failures import cause_columns, cause_rows
from dashboard.tables.flows import brief_columns
from dashboard.ui.analyses import DowntimeReasons
from dashboard.ui.job_panel import Outcome
from dashboard.ui.navigation import open_failure, open_flow
from dashboard.ui.page import subheading
from dashboard.ui.tables import row_table
from fave_core import Scenario
from fave_core.model.scenario import traffic_varies
from fave_core.planning.downtime_causes import DowntimeCauses
from fave_core.planning.state_over_time import state_over_time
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
        lambda row: json.dumps([row.title, row.down, row.on_map.get("links", [])]),
        on_click=lambda cause: _open_cause(scenario, *json.loads(cause)[1:]),
        on_map=lambda row: row.on_map,
        refining=bool(reasons and reasons.provisional),
    )


def _open_cause(scenario: Scenario, down: list[str], links: list[str]) -> None:
    """Where traffic varies, at a time when it shows: an overload at its peak, and a failure at its worst."""
    slot = None
    if traffic_varies(scenario):
        state = state_over_time(scenario, down)
        overloaded = [number for number, link in enumerate(scenario.links) if link.name in links and not down]
        slot = int(state.utilization[overloaded].max(axis=(0, 1)).argmax()) if overloaded else state.worst_slot
    open_failure(down, slot=slot)


def worst_flows(standings: Outcome[Standings] | None) -> None:
    all_met = standings and standings.value.estimate.feasible
    subheading("The flows closest to their limit" if all_met else "The worst flows")
    flow_list(standings.value.rows[:MAX_WORST_FLOWS] if standings else [], standings)


def flow_list(rows: list[FlowRow], standings: Outcome[Standings] | None) -> None:
    row_table(
        "worst-flows",
        rows,
        brief_columns(),
        lambda row: row.flow.name,
        on_click=open_flow,
        on_map=lambda row: {"nodes": [row.flow.source, row.flow.target]},
        refining=bool(standings and standings.narrowing),
    )
