"""Every flow's estimate, as a table and as charts."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from dashboard.charts.availability import availability_ccdf, intervals_chart
from dashboard.charts.style import VERDICTS
from dashboard.standings import FlowRow, Standings
from dashboard.tables.flows import full_columns, matching
from dashboard.ui.analyses import downtime_reasons
from dashboard.ui.choices import search_box, segments
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import Outcome
from dashboard.ui.layout import toolbar, window_filling
from dashboard.ui.navigation import ALL_FLOWS, FLOW_FILTER, UNATTAINABLE_FLOWS, open_flow
from dashboard.ui.page import subheading
from dashboard.ui.tables import csv_button, row_table
from fave_core import Scenario
from fave_core.estimation.stopping import ACHIEVED, UNDECIDED, UNREACHED

VERDICT_FILTERS = {VERDICTS[verdict].word: verdict for verdict in (UNREACHED, UNDECIDED, ACHIEVED)}
FILTERS = (ALL_FLOWS, *VERDICT_FILTERS, UNATTAINABLE_FLOWS)
# As many as have room for their names.
FLOWS_PER_CHART = 20


def flows_table(scenario: Scenario, standings: Outcome[Standings] | None) -> None:
    narrowing = bool(standings and standings.narrowing)
    with window_filling("flows"):
        with toolbar():
            search = search_box("availability")
            segments("Show", FILTERS, FLOW_FILTER)
            # A file has no mark to say that its figures were not final.
            frame = standings.value.to_frame if standings else pd.DataFrame
            csv_button(frame, scenario.name, "availability", disabled=standings is None or narrowing)
        rows = _filtered(standings, FLOW_FILTER.value) if standings else None
        row_table(
            "flows",
            matching(rows or [], search),
            full_columns((standings.scenario if standings else scenario).unit, narrowing=narrowing),
            lambda row: row.flow.name,
            on_click=open_flow,
            empty="Not known yet." if rows is None else "No flow matches.",
            view=(search, FLOW_FILTER.value),
            refining=narrowing,
        )


def _filtered(standings: Outcome[Standings], shown: str) -> Sequence[FlowRow] | None:
    rows = standings.value.rows
    if shown == UNATTAINABLE_FLOWS:
        if (reasons := downtime_reasons(standings)) is None:
            return None
        lost = set(reasons.value.disconnection.unattainable)
        return [row for row in rows if row.flow.name in lost]
    return rows if shown == ALL_FLOWS else [row for row in rows if row.estimate.verdict == VERDICT_FILTERS[shown]]


def against_targets(standings: Standings) -> None:
    left, right = st.columns(2, gap="medium")
    with left, window_filling("intervals"):
        pages = -(-len(standings.rows) // FLOWS_PER_CHART)
        with toolbar():
            subheading("Intervals against targets, worst first", "An interval is often narrower than its marker.")
            page = st.pagination(pages, key=f"intervals-page-{pages}", max_visible_pages=3) if pages > 1 else 1
        rows = standings.rows[(page - 1) * FLOWS_PER_CHART :][:FLOWS_PER_CHART]
        show_figure(intervals_chart(rows), "intervals")
    with right, window_filling("ccdf"):
        subheading("Availability over flows (CCDF)")
        show_figure(availability_ccdf({"Flows": standings.estimate}), "ccdf")
