"""Why one flow fails: its route, its SEEDs on the map, its downtime by cause and, where traffic varies, by hour."""

from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.charts.availability import causes_chart
from dashboard.charts.map_looks import FULL
from dashboard.charts.network_map import NetworkMap
from dashboard.charts.over_time import week_chart
from dashboard.charts.result_maps import route_map
from dashboard.charts.style import VERDICTS
from dashboard.standings import Standings
from dashboard.tables.columns import Column
from dashboard.ui.choices import remembered_choice, segments
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import Outcome, background, job_panel
from dashboard.ui.layout import map_and_panel, window_filling
from dashboard.ui.navigation import FLOW_EXPLAINED, open_failure
from dashboard.ui.page import answer, subheading
from dashboard.ui.remembered import Remembered
from dashboard.ui.tables import row_table
from fave_core import Flow, Scenario
from fave_core.model.risks import elements, find_elements
from fave_core.model.scenario import traffic_varies
from fave_core.planning.causes import FlowExplanation, SeedImpact, explain_flow
from fave_core.planning.flow_timing import FlowTiming, flow_timing
from fave_core.text import sentences, wording
from fave_core.text.sentences.estimates import flow_title, titled_standing
from fave_core.text.sentences.times import BLAME_NAMES, slot_time, when_it_fails

WHERE = "Where"
WHEN = "When"
VIEW = Remembered("availability", "why view", WHERE)


def _effect(impact: SeedImpact) -> str:
    where = f" on {wording.listing(impact.bottlenecks)}" if impact.bottlenecks else ""
    degraded = f"; {wording.listing(impact.links_degraded, 2)} only degraded" if impact.links_degraded else ""
    share = f", in {wording.percent(impact.seed.slot_share)} of the slots" if impact.seed.slot_share < 1 else ""
    return wording.CAUSES[impact.seed.cause] + where + share + degraded


SEED_COLUMNS: list[Column[SeedImpact]] = [
    Column("When this is down", lambda row: " + ".join(row.seed.risks) or "Nothing", note=_effect, wraps=True),
    Column(
        "Down a year",
        lambda row: wording.downtime(row.seed.probability),
        lambda row: row.seed.probability,
        help="How long that set brings it down in a year. Sets overlap, so the times do not add up exactly.",
    ),
]


def why_a_flow_fails(standings: Outcome[Standings], top: DeltaGenerator, premise: str) -> None:
    analysed = standings.value.scenario
    rows = {row.flow.name: row for row in standings.value.rows}
    picture, panel = map_and_panel()
    with panel, window_filling("why-causes"):
        name = remembered_choice(
            FLOW_EXPLAINED,
            "Flow",
            list(rows),
            format_func=lambda name: flow_title(rows[name].flow) if name in rows else name,
            label_visibility="collapsed",
        )
        work = background(explain_flow, analysed, name)
        outcome = job_panel("why", work, analysed, options=name, auto=True, live=True, keep_outdated=False)
        found = outcome.value if outcome else None
        timing = _timing(analysed, name) if found and traffic_varies(analysed) else None
        impact = _seed_list(found, Remembered("availability", f"seed of {name}", ""))
        if found and sum(found.unavailability_by_cause.values()):
            subheading("Downtime by cause" + ("" if found.causes_converged else " (rough)"))
            show_figure(causes_chart(found.unavailability_by_cause), "why-by-cause")
    with top:
        row = rows[name]
        detail = f"{premise}{_main_cause(outcome)} {when_it_fails(timing) if timing else ''}".strip()
        status = standings.status or (outcome.status if outcome else "")
        answer(titled_standing(*row), detail, VERDICTS[row.estimate.verdict].tone, status)
    with picture, window_filling("why-map"):
        down = _prefixed(analysed, impact) if impact else []
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            shows_week = traffic_varies(analysed) and segments("View", (WHERE, WHEN), VIEW) == WHEN
            usual = not shows_week and st.toggle("Show it with nothing down", disabled=impact is None)
            # What if has the scenario's own demands, so it would show something else.
            can_try = impact is not None and not premise and not standings.outdated
            slot = impact.slot if impact and traffic_varies(analysed) else None
            show = partial(open_failure, down, slot=slot)
            st.button("Open in What if", icon=":material/bolt:", on_click=show, disabled=not can_try)
        if shows_week:
            _week(timing)
        else:
            show_figure(_map(standings.scenario, row.flow, found, None if usual else impact, down), "why-map")


def _timing(scenario: Scenario, flow: str) -> FlowTiming | None:
    work = background(flow_timing, scenario, flow)
    outcome = job_panel("when", work, scenario, options=flow, auto=True, keep_outdated=False)
    return outcome.value if outcome else None


def _week(timing: FlowTiming | None) -> None:
    if timing is None or not sum(timing.by_blame.values()):
        subheading("When it fails", "No downtime was found." if timing else "Not known yet.")
        return
    rough = "" if timing.converged else " (rough)"
    subheading(f"When it fails, by hour of the week{rough}")
    show_figure(week_chart(timing), "why-by-hour")
    subheading(f"What is to blame{rough}", "A burst is traffic above its demand, sent by any flow.")
    show_figure(causes_chart(timing.by_blame, BLAME_NAMES), "why-by-blame")


def _main_cause(outcome: Outcome[FlowExplanation] | None) -> str:
    if outcome is None or (outcome.provisional and not outcome.value.impacts):
        return "Its causes are not known yet."
    found = outcome.value
    if found.impacts:
        return f"The likeliest cause: {sentences.seed_impact(found.impacts[0])}."
    return (
        "No failure can bring this flow down." if found.seeds.complete else "No failure was found that brings it down."
    )


def _seed_list(found: FlowExplanation | None, chosen: Remembered[str]) -> SeedImpact | None:
    impacts = {repr(impact.seed.risks): impact for impact in found.impacts} if found else {}
    selected = chosen.value if chosen.value in impacts else next(iter(impacts), "")
    note = ""
    if found:
        amount = wording.count(len(found.seeds.seeds), "minimal cut set")
        note = f"{'It has' if found.seeds.complete else 'It has at least'} {amount} (SEEDs). Click one for the map."
    subheading("What brings it down, likeliest first", note)
    rows = list(impacts.values())
    row_table("seeds", rows, SEED_COLUMNS, lambda row: repr(row.seed.risks), on_click=chosen.set, selected=selected)
    return impacts.get(selected)


def _prefixed(scenario: Scenario, impact: SeedImpact) -> list[str]:
    every = elements(scenario)
    return [every[index].qualified_name for index in find_elements(every, impact.seed.risks)]


def _map(
    scenario: Scenario, flow: Flow, found: FlowExplanation | None, impact: SeedImpact | None, down: list[str]
) -> NetworkMap:
    usual = found.route if found else ()
    if impact is None:
        return route_map(scenario, flow, usual)
    nodes = [name.removeprefix("node:") for name in down if name.startswith("node:")]
    return route_map(
        scenario,
        flow,
        impact.route,
        usual=usual,
        trouble=impact.bottlenecks,
        trouble_look=replace(FULL, legend=f"Full on {slot_time(scenario, impact.slot)}")
        if traffic_varies(scenario)
        else FULL,
        links_down=impact.links_down,
        links_degraded=impact.links_degraded,
        nodes_down=nodes,
    )
