"""The What if page's tables, and what a click on them or on the map takes down."""

import streamlit as st

from dashboard.charts import style
from dashboard.charts.weather_maps import LOAD_SCALE, NO_LOADS
from dashboard.tables.columns import Column
from dashboard.tables.failures import Places, harm_columns, load_columns, worst_load_columns
from dashboard.tables.flows import flow_with_ends, matching
from dashboard.ui.choices import search_box
from dashboard.ui.layout import toolbar
from dashboard.ui.navigation import AFFECTED_TAB, DOWN, LOAD_NOW, WHAT_IF_LAYER, WORST_FAILURES_TAB, open_flow
from dashboard.ui.page import caption
from dashboard.ui.remembered import Remembered, open_tab
from dashboard.ui.tables import row_table
from dashboard.views.what_if.impact import AffectedFlow, Impact
from dashboard.views.what_if.over_time import direction_title, open_over_time
from fave_core import Scenario
from fave_core.planning.failure_survey import FailureSurvey, WorstLoad
from fave_core.text import wording
from fave_core.text.sentences.times import slot_time, usual_load_note

FLOW_SHOWN = Remembered("what_if", "flow", "")
NOT_YET = "Trying each single failure…"
UNSERVED_ONLY = Remembered("what_if", "unserved only", False)


def take_down(names: list[str]) -> None:
    DOWN.set(names)
    WHAT_IF_LAYER.set(LOAD_NOW)
    FLOW_SHOWN.set("")


def toggle(names: list[str]) -> None:
    """A line may stand for several circuits. If any of them was taken down, a click restores it."""
    kept = [name for name in DOWN.value if name not in names]
    take_down(kept if kept != DOWN.value else [*kept, *names])
    tab = open_tab("what_if", WORST_FAILURES_TAB)
    if not DOWN.value:
        tab.set(WORST_FAILURES_TAB)
    elif tab.value == WORST_FAILURES_TAB:
        tab.set(AFFECTED_TAB)


def restore_all() -> None:
    take_down([])
    open_tab("what_if").set(WORST_FAILURES_TAB)


def worst_failures(scenario: Scenario, survey: FailureSurvey | None, down: list[str]) -> None:
    """What is assumed never to fail comes last."""
    places = Places(scenario)
    row_table(
        "worst-failures",
        sorted(survey.harms, key=lambda harm: not harm.element.probability) if survey else [],
        harm_columns(scenario),
        lambda harm: harm.element.qualified_name,
        on_click=lambda name: take_down([name]),
        selected=down[0] if len(down) == 1 else None,
        on_map=lambda harm: places.on_map(harm.element),
        empty=NOT_YET,
    )
    if note := usual_load_note(scenario):
        caption("A flow is hit if it then fails for more of the time.", note)


def affected_flows(impact: Impact) -> str | None:
    """Returns the flow whose route the user wants to see, if any."""
    unit = impact.scenario.unit
    shown = FLOW_SHOWN.value
    shown = shown if shown and any(row.flow.name == shown for row in impact.flows) else ""
    with toolbar():
        search = search_box("what_if")
        unserved_only = st.toggle("Not served", UNSERVED_ONLY.initial, key=UNSERVED_ONLY.key)
    columns: list[Column[AffectedFlow]] = [
        flow_with_ends(),
        Column("Effect", lambda row: row.effect, color=lambda row: style.BLUE if row.now.served else style.RED),
        Column(
            "Gets",
            lambda row: wording.bandwidth(row.now.rate, unit) if row.now.rate else "nothing",
            lambda row: row.now.rate,
            note=lambda row: (
                "" if row.now.served and not row.is_short else f"asks for {wording.bandwidth(row.owed, unit)}"
            ),
        ),
    ]
    row_table(
        "affected-flows",
        matching(impact.unserved if unserved_only else impact.flows, search),
        columns,
        lambda row: row.flow.name,
        on_click=lambda name: FLOW_SHOWN.set("" if name == FLOW_SHOWN.value else name),
        selected=shown,
        empty="No flow matches." if impact.flows else "No flow suffers or moves.",
        view=(search, unserved_only, tuple(impact.down)),
    )
    with toolbar():
        caption(impact.route_in_words(shown) if shown else "Click a flow for its route, and again for the loads.")
        if shown:
            st.button("All its causes", on_click=open_flow, args=(shown,))
    return shown or None


def link_loads(impact: Impact) -> None:
    rows = [pair for pair in zip(impact.now.links, impact.usual.links, strict=True) if pair[0].up and impact.has_loads]
    row_table(
        "link-loads",
        sorted(rows, key=lambda row: (-row[0].utilization, -row[0].offered)),
        load_columns(impact.scenario),
        lambda row: direction_title(row[0].name, row[0].source, row[0].target),
        on_click=open_over_time if impact.series else None,
        on_map=lambda row: {"links": [row[0].name]},
        empty="Every link is down." if impact.has_loads else NO_LOADS,
        view=tuple(impact.down),
    )
    if impact.now.slot is not None:
        caption(f"On {slot_time(impact.scenario, impact.now.slot)}. Click a link for its load through the series.")


def worst_loads(scenario: Scenario, survey: FailureSurvey | None) -> None:
    def identity(load: WorstLoad) -> str:
        return repr((load.link, load.source))

    loads = survey.loads if survey else ()
    failures = {identity(load): [load.failure.qualified_name] if load.failure else [] for load in loads}
    row_table(
        "worst-loads",
        loads,
        worst_load_columns(scenario),
        identity,
        on_click=lambda clicked: take_down(failures.get(clicked, [])),
        on_map=lambda load: {"links": [load.link]},
        empty=NO_LOADS if survey else NOT_YET,
    )
    if loads:
        over = len({load.link for load in loads if load.worst >= LOAD_SCALE[-1][0]})
        finding = f"{over:,} of {wording.count(len(scenario.links), 'link')}" if over else "No link"
        finding += " can be over capacity with at most one failure."
        caption(usual_load_note(scenario), finding, "Click a row to apply its failure.")
