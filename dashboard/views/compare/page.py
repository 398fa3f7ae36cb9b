"""What differs between two scenarios, and who gains or loses?"""

from functools import partial

import streamlit as st

from dashboard.charts.availability import availability_ccdf
from dashboard.charts.result_maps import differences_map
from dashboard.comparison import estimate_both, what_differs
from dashboard.tables.plans import difference_columns
from dashboard.ui.computed import computed
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import background, is_running, job_panel
from dashboard.ui.layout import map_and_panel, window_filling
from dashboard.ui.navigation import open_flow
from dashboard.ui.page import answer, footnote_answers, header, notice, stop_if_empty
from dashboard.ui.plans import changes_table
from dashboard.ui.remembered import page_tabs
from dashboard.ui.report_panel import report_panel
from dashboard.ui.session import current_workspace
from dashboard.ui.tables import row_table
from dashboard.views.compare.sides import choose_sides
from fave_core.estimation.stopping import ACHIEVED, UNREACHED
from fave_core.model.scenario import traffic_varies
from fave_core.text.sentences.assumptions import assumptions_of_both
from fave_core.text.sentences.differences import differences_summary, sides_named

FLOWS_TAB = "Who gains, who loses"
DIFFERENCES_TAB = "What differs"
CHART_TAB = "Availability"

frame = header("Compare", "What differs, and who gains or loses?")
stop_if_empty(current_workspace().scenario, needs_flows=False)

top = st.container()
baseline, compared, after_is_open = choose_sides(current_workspace())
if baseline is None or compared is None:
    footnote_answers()
    with top:
        answer(
            "Choose two scenarios to compare.",
            "Once you have edited this one or adopted a plan, this page sets it against the original.",
        )
    st.stop()
before, after = baseline.scenario, compared.scenario
labels = (baseline.label, compared.label)
footnote_answers(*assumptions_of_both(before, after))
found = computed(
    "Comparing",
    partial(what_differs, before, after),
    after,
    (before.availability_fingerprint, before.nodes, after.nodes),
)
outcome = None
if before.flows and after.flows:
    work = background(estimate_both, before, after)
    outcome = job_panel(
        "compare", work, after, options=before.availability_fingerprint, auto=True, live=True, keep_outdated=False
    )
both = outcome.value if outcome else None
with top:
    if outcome:
        headline, detail, tone = outcome.value.answer(labels)
        answer(headline, f"{differences_summary(found)} {detail}", tone, outcome.status)
    else:
        waiting = "Estimating both…" if is_running("compare") else ""
        first, second = sides_named(labels)
        detail = waiting if before.flows and after.flows else "One of them has no flows."
        answer(f"From {first} to {second}:", f"{differences_summary(found)} {detail}")
if before.flows and after.flows and traffic_varies(before) != traffic_varies(after):
    with frame.notices:
        fixed = "Before" if traffic_varies(after) else "After"
        notice(f"{fixed} has fixed traffic and the other varies, which by itself changes verdicts.")
with frame.tools:
    report_panel(after, baseline)

picture, panel = map_and_panel()
with picture, window_filling("compare-map"):
    gaining, losing = (
        (both.flows_going(UNREACHED, ACHIEVED), both.flows_going(ACHIEVED, UNREACHED)) if both else ([], [])
    )
    show_figure(differences_map(after, found, gaining, losing), "compare-map")
with panel:
    title, tab = page_tabs("compare", [FLOWS_TAB, DIFFERENCES_TAB, CHART_TAB])
    pair = (before.availability_fingerprint, after.availability_fingerprint)
    with tab, window_filling("compare-panel"):
        if title == FLOWS_TAB:
            # A flow's causes are those of the open scenario, so another's rows lead nowhere.
            changes_table("compare", both, view=pair, on_click=open_flow if after_is_open else None)
        elif title == DIFFERENCES_TAB:
            row_table(
                "differences",
                found,
                difference_columns(before, after),
                lambda row: f"{row.table}:{row.name}",
                on_map=lambda row: {row.table: [row.name]},
                empty=differences_summary(found),
                view=pair,
            )
        elif both:
            show_figure(availability_ccdf({"Before": both.before, "After": both.after}), "compare-ccdf")
