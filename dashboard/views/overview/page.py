"""Does the network keep its promises?"""

from functools import partial

import streamlit as st

from dashboard import tables
from dashboard.charts.result_maps import verdict_map
from dashboard.charts.style import ANSWER_TONES
from dashboard.ui.changes import changes_table
from dashboard.ui.computed import computed
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.page import answer, caption, header, notice, row, stop_if_empty, subheading
from dashboard.ui.report_panel import report_panel
from dashboard.ui.session import current_workspace
from fave_core import estimate, rank
from fave_core.estimation.comparison import compare
from fave_core.estimation.stopping import ACHIEVED, UNDECIDED
from fave_core.text import sentences

# Nobody asked for this estimate, so it must not hold the processor for long.
TIME_LIMIT_SECONDS = 60
MAX_WORST_FLOWS = 10

header("Overview", "Does the network keep its promises?")
workspace = current_workspace()
scenario = workspace.scenario
stop_if_empty(scenario)

outcome = job_panel("overview", background(estimate, scenario, time_limit=TIME_LIMIT_SECONDS), scenario, auto=True)
if not outcome:
    st.stop()
result, analysed = outcome.value, outcome.scenario
worst = sentences.worst_first(result.flows)[:MAX_WORST_FLOWS]
lead = "The closest to its limit: " if result.feasible else "The worst: "
answer(sentences.verdict(result), lead + sentences.flow_standing(worst[0]), ANSWER_TONES[result.feasible])
for caveat in sentences.caveats(result):
    notice(caveat, "warning")

picture, listing = st.columns(2, gap="medium")
with picture:
    utilization = computed("Routing", partial(rank, analysed, "utilization"), analysed)
    show_figure(verdict_map(analysed, result, utilization, width=500, height=420), "overview-map")
with listing:
    subheading("The flows closest to their limit" if result.feasible else "The worst flows")
    st.dataframe(tables.brief_flows(worst), hide_index=True)

with row():
    st.page_link("views/availability/page.py", label="Why do they fail?", icon=":material/arrow_forward:")
    st.page_link("views/proposals/page.py", label="What should we build?", icon=":material/arrow_forward:")
caption(sentences.provenance(result), "The traffic is synthetic." * scenario.synthetic_traffic, scenario.description)

original = workspace.original()
if original.scenario.flows and original.scenario.fingerprint != scenario.fingerprint:
    subheading(f"Against the original, {original.label}")
    work = background(compare, [original.scenario, scenario])
    both = job_panel("original", work, scenario, options=original.scenario.fingerprint, auto=True, keep_outdated=False)
    if both:
        before, after = (each.count(ACHIEVED) for each in both.value)
        close = [each.count(UNDECIDED) for each in both.value]
        answer(
            f"Targets met go from {before:,} to {after:,}." if before != after else f"Targets met stay at {after:,}.",
            f"Too close to call, and not counted: {close[0]:,} before and {close[1]:,} now." * any(close),
            tone="good" if after > before else "bad" if after < before else "neutral",
        )
        changes_table(both.value[0], both.value[1], 320)

report_panel(scenario)
