"""Why one flow fails: its route, its SEEDs on the map, and its downtime by cause."""

import streamlit as st

from dashboard import escape
from dashboard.charts.availability import causes_chart
from dashboard.charts.result_maps import flow_map
from dashboard.ui.choices import remembered_choice
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.page import caption, subheading
from fave_core import Scenario
from fave_core.estimation.estimate import FlowEstimate
from fave_core.planning.causes import FlowExplanation, explain_flow
from fave_core.text import sentences, wording

# As many as fit beside the map.
MAX_SEEDS_SHOWN = 12


def why_a_flow_fails(scenario: Scenario, worst_first: list[FlowEstimate]) -> None:
    words, picture = st.columns([5, 5], gap="medium")
    with words:
        names = [flow.name for flow in worst_first]
        name = remembered_choice("why", "Flow", names, help="The worst come first. Type to search.")
        caption(sentences.flow_standing(worst_first[names.index(name)]))
        outcome = job_panel("why", background(explain_flow, scenario, name), scenario, options=name, auto=True)
        if not outcome or outcome.outdated:
            return
        found = outcome.value
        chosen = _choose_seed(found, f"seed-{scenario.fingerprint}-{name}")
    with picture:
        flow = next(flow for flow in scenario.flows if flow.name == name)
        impact = None if chosen is None else found.impacts[chosen]
        show_figure(flow_map(scenario, flow, found.route, impact, width=500, height=330), "why-map")
        if sum(found.unavailability_by_cause.values()):
            subheading("Downtime by cause" + ("" if found.causes_converged else " (rough)"))
            show_figure(causes_chart(found.unavailability_by_cause), "why-causes")


def _choose_seed(found: FlowExplanation, key: str) -> int | None:
    seeds, impacts = found.seeds, found.impacts[:MAX_SEEDS_SHOWN]
    if not impacts:
        caption(
            "No failure can bring this flow down." if seeds.complete else "No failure was found that brings it down."
        )
        return None

    def label(number: int | None) -> str:
        if number is None:
            return "Its usual route, with nothing down"
        impact = impacts[number]
        downtime = wording.downtime(impact.seed.probability)
        return f"{escape.markdown(sentences.seed_impact(impact))} :gray[· {downtime} a year]"

    chosen = st.radio(
        "Minimal cut sets (SEEDs), most likely first", [*range(len(impacts)), None], format_func=label, key=key
    )
    caption(
        f"It has {'' if seeds.complete else 'at least '}{wording.count(len(seeds.seeds), 'SEED')}.",
        "Each time is how long that set is down in a year; they overlap, so they do not add up exactly.",
    )
    return chosen
