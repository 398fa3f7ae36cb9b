"""Does the network keep its promises?"""

import streamlit as st

from dashboard.charts.result_maps import missed_flow_marks
from dashboard.charts.style import ANSWER_TONES
from dashboard.charts.weather_maps import downtime_layer, load_layer, weather_map, worst_load_layer
from dashboard.deduced import traffic_answer
from dashboard.ui import analyses
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import is_running, waiting_answer
from dashboard.ui.layout import map_and_panel, window_filling
from dashboard.ui.navigation import LOAD_NOW, open_failure
from dashboard.ui.page import answer, caption, footnote_answers, header, notice, stop_if_empty
from dashboard.ui.remembered import Remembered
from dashboard.ui.report_panel import report_panel
from dashboard.ui.session import current_scenario
from dashboard.ui.timeline import chosen_slot, with_timeline
from dashboard.ui.weather import DOWNTIME, WORST_LOAD, map_controls
from dashboard.views.overview.deduced import links_figure, links_or_known_flows
from dashboard.views.overview.figures import (
    FigureRow,
    disconnection_figure,
    load_figures,
    target_figures,
    targets_met_originally,
    with_traffic_fixed,
)
from dashboard.views.overview.lists import leading_risks, worst_flows
from fave_core.model.scenario import flows_compete
from fave_core.text import sentences
from fave_core.text.sentences.causes import premises, what_fails
from fave_core.text.sentences.deduction import fit_warning
from fave_core.text.sentences.estimates import titled_standing, verdict_so_far

frame = header("Overview", "Does the network keep its promises?")
scenario = current_scenario()
stop_if_empty(scenario)

footnote_answers(*premises(scenario))
standings = analyses.current_standings(scenario)
is_free = analyses.has_most_verdicts(standings) or not is_running(analyses.ESTIMATE)
survey = analyses.failure_survey(scenario) if is_free and flows_compete(scenario) else None
is_deduced = flows_compete(scenario) and any(flow.deduced for flow in scenario.flows)
if warning := fit_warning(scenario):
    with frame.notices:
        notice(warning, "warning")
if standings:
    result = standings.value.estimate
    if is_deduced:
        answer(*traffic_answer(standings.value, survey), standings.status)
    else:
        headline = verdict_so_far(result) if standings.narrowing else sentences.verdict(result)
        lead = "The closest to its limit: " if result.feasible else "The worst: "
        detail = f"{lead}{titled_standing(*standings.value.rows[0])} {with_traffic_fixed(standings)}".strip()
        answer(headline, detail, ANSWER_TONES[result.feasible], standings.status)
    with frame.notices:
        for caveat in sentences.caveats(result) if not standings.narrowing else ():
            notice(caveat, "warning")
else:
    waiting_answer(analyses.ESTIMATE, "Estimating each flow's availability")

figures = FigureRow(5)
with frame.tools:
    count, share = target_figures(standings, targets_met_originally(standings))
    figures.add(*((share, links_figure(survey)) if is_deduced else (count, share)))
picture, panel = map_and_panel()
with panel, window_filling("overview-lists"):
    reasons = analyses.downtime_reasons(standings)
    leading_risks(scenario, reasons)
    if is_deduced:
        links_or_known_flows(scenario, standings, survey)
    else:
        worst_flows(standings)

with picture, window_filling("overview-map"):
    chosen, group = map_controls(scenario, "overview", Remembered("overview", "layer", LOAD_NOW))
    usual = analyses.usual_loads(scenario, chosen_slot(scenario))
    figures.add(*load_figures(scenario, usual, survey), disconnection_figure(reasons))
    if chosen == WORST_LOAD:
        layer = worst_load_layer(scenario, survey)
    elif chosen == DOWNTIME:
        layer = downtime_layer(scenario, reasons.value.causes if reasons else None)
    else:
        layer = load_layer(scenario, usual, has_slider=True)
    marks = missed_flow_marks(scenario, standings.value.missed) if standings and chosen == DOWNTIME else {}
    hint = "Click to see what happens when it fails"
    figure = weather_map(scenario, layer, marks, group)
    figure = with_timeline(figure, scenario) if chosen == LOAD_NOW else figure
    show_figure(figure, "overview-map", on_click=open_failure, hint=hint)

with frame.tools:
    with st.popover("Details", icon=":material/info:"), st.container(width=420):
        caption(sentences.provenance(standings.value.estimate) if standings else "")
        caption(what_fails(scenario), scenario.description)
    report_panel(scenario)
