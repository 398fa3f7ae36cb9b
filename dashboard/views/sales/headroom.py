"""How much can be sold between two nodes, or from one node to every other."""

import math
from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.charts.planning import demand_chart
from dashboard.charts.result_maps import headroom_map
from dashboard.charts.style import ANSWER_TONES
from dashboard.tables.columns import Column
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import background, is_running, waiting_answer
from dashboard.ui.layout import map_and_panel, row, window_filling
from dashboard.ui.page import answer, subheading
from dashboard.ui.remembered import open_tab
from dashboard.ui.tables import row_table
from dashboard.views.sales.fields import PROTECT_MISSED, live_answer, pair_form, parsed_target, target_field
from dashboard.views.sales.route import clicked_node, sale_map, show_picking_map
from fave_core import Scenario
from fave_core.planning.sales.headroom import Headroom
from fave_core.planning.sales.sale import MAP_RESOLUTION, demand_curve, headroom_from, prospect
from fave_core.text import sentences, wording

PAIR_TAB = "Headroom"
# Up to this many, a headroom map takes a few seconds, so it starts without being asked for.
MAX_NODES_MAPPED_UNASKED = 30


def _protection() -> str:
    if PROTECT_MISSED.value:
        return "No flow loses its target, and none that misses it is down a tenth longer."
    return "No flow loses its target, but those that already miss it may suffer."


def pair_headroom(scenario: Scenario, top: DeltaGenerator) -> None:
    nodes = [node.name for node in scenario.nodes]
    form = pair_form("pair", scenario)
    protect = PROTECT_MISSED.value
    with form.fields(), row():
        form.choice("source", "From", nodes)
        form.choice("target", "To", nodes)
        target_field(form)
        form.submit("Find the headroom")
    flow = prospect(scenario, form.values["source"], form.values["target"], None, parsed_target(form))
    outcome = live_answer(
        "curve", background(demand_curve, scenario, flow, protect_missed=protect), scenario, (flow, protect)
    )
    with top:
        if outcome:
            found = outcome.value[0]
            is_sure = not (found.demand == 0 and found.undecided_above)
            detail = f"That is at {wording.target(flow.availability_target)}. {_protection()}"
            status = "Drawing the curve" if outcome.narrowing else outcome.status
            answer(
                sentences.headroom(found, scenario.unit),
                detail,
                ANSWER_TONES[found.demand != 0 if is_sure else None],
                status,
            )
        else:
            waiting_answer("curve", "Finding the headroom")
    left, right = st.columns(2)
    with left, window_filling("headroom-curve"):
        subheading(
            "Bandwidth against availability", "Above the target line it can still be a no, for another flow's sake."
        )
        if outcome and outcome.value[1]:
            show_figure(demand_chart(outcome.value[1], outcome.value[0].demand, scenario.unit), "demand-curve")
    with right, window_filling("headroom-route"):
        show_picking_map(scenario, sale_map(scenario, flow), "headroom-route", "pair", flow)


def headroom_everywhere(scenario: Scenario, top: DeltaGenerator) -> None:
    form = pair_form("heat", scenario)
    protect = PROTECT_MISSED.value
    with form.fields(), row():
        form.choice("source", "From", [node.name for node in scenario.nodes])
        target_field(form)
        form.submit("Map the headroom")
    source, target = form.values["source"], parsed_target(form)
    work = background(headroom_from, scenario, source, target, protect_missed=protect)
    is_wanted = form.was_ever_submitted or len(scenario.nodes) <= MAX_NODES_MAPPED_UNASKED
    outcome = live_answer("heat", work, scenario, (source, target, protect), auto=is_wanted)
    found: Sequence[Headroom] = sorted(outcome.value, key=_amount, reverse=True) if outcome else ()
    with top:
        if outcome:
            tried = wording.count(len(found), "node") + (" tried so far" if outcome.provisional else "")
            detail = (
                f"At {wording.target(target)}, something can be sold to {sum(each.demand != 0 for each in found):,} of "
                f"{tried}. Each figure stands alone, and may be {wording.percent(MAP_RESOLUTION)} low: "
                "click its row for a closer figure."
            )
            status = "Still searching" if outcome.narrowing else outcome.status
            answer(sentences.headroom(found[0], scenario.unit), f"{detail} {_protection()}", status=status)
        elif is_running("heat"):
            waiting_answer("heat", "Finding the headroom to each node")
        else:
            answer(
                "Choose a node to see how much can be sold from it to every other.", "The map fills in node by node."
            )

    def map_from(names: list[str]) -> None:
        if node := clicked_node(names):
            Form("heat").fill(source=node)

    def open_pair(node: str) -> None:
        Form("pair").fill(source=source, target=node, promise=wording.target(target))
        open_tab("sales").set(PAIR_TAB)

    picture, panel = map_and_panel()
    with picture, window_filling("headroom-map"):
        show_figure(
            headroom_map(scenario, source, found),
            "headroom-map",
            on_click=map_from,
            hint="Click a node to map the headroom from there",
        )
    with panel, window_filling("headroom-table"):
        row_table(
            "headroom",
            found,
            _columns(found, scenario.unit),
            lambda each: each.target,
            on_click=open_pair,
            on_map=lambda each: {"nodes": [each.target]},
            view=(source, target, protect),
            refining=bool(outcome and outcome.narrowing),
        )


def _amount(found: Headroom) -> float:
    return math.inf if found.demand is None else found.demand


def _columns(found: Sequence[Headroom], unit: str) -> list[Column[Headroom]]:
    most = max((each.demand or 0 for each in found), default=0) or 1
    return [
        Column("To", lambda each: each.target, wraps=True),
        Column(
            "Headroom",
            lambda each: "nothing" if each.demand == 0 else sentences.headroom_figure(each, unit, 6),
            _amount,
            note=lambda each: "beyond that, too close to call" if each.undecided_above else "",
            bar=lambda each: min(1, _amount(each) / most),
        ),
    ]
