"""How much can be sold between two nodes, or from one node to every other."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts.planning import demand_chart
from dashboard.charts.result_maps import headroom_map
from dashboard.charts.style import ANSWER_TONES
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import background
from dashboard.ui.page import answer, caption, row
from dashboard.views.sales.live_result import live_result
from dashboard.views.sales.sale import default_ends_and_target, parsed_target, target_field
from fave_core import Scenario
from fave_core.planning.sales.admission import Judgement
from fave_core.planning.sales.headroom import Headroom
from fave_core.planning.sales.sale import DEFAULT_TARGET, demand_curve, headroom_from, prospect
from fave_core.text import sentences, wording

UNPROTECTED = "Flows that already miss their target may suffer: ask under “A sale” to see."


def pair_headroom(scenario: Scenario, top: Any) -> None:
    nodes, form = [node.name for node in scenario.nodes], Form("pair", **default_ends_and_target(scenario))
    with form.fields(), row():
        form.choice("source", "From", nodes)
        form.choice("target", "To", nodes)
        target_field(form)
        form.submit("Find the headroom")

    def draw(found: tuple[Headroom, dict[float, Judgement]]) -> None:
        if found[1]:
            show_figure(demand_chart(*found, scenario.unit), "demand-curve")

    flow = prospect(scenario, form.values["source"], form.values["target"], None, parsed_target(form))
    if found := live_result("pair", form, scenario, background(demand_curve, scenario, flow), draw):
        caption("A demand above the target line can still be a no: it would cost an existing flow its target.")
        detail = f"That is at {wording.target(flow.availability_target)}, without costing an existing flow its target."
        detail += f" {UNPROTECTED}"
        with top:
            sure = found[0].probable == found[0].demand and not (found[0].demand == 0 and found[0].undecided_above)
            answer(
                sentences.headroom(found[0], scenario.unit),
                detail,
                ANSWER_TONES[found[0].demand != 0 if sure else None],
            )


def headroom_heat_map(scenario: Scenario, top: Any) -> None:
    form = Form("heat", **default_ends_and_target(scenario))
    with form.fields(), row():
        form.choice("source", "From", [node.name for node in scenario.nodes])
        target_field(form)
        form.submit("Map the headroom")
    if not form.was_ever_submitted:
        with top:
            answer("Choose a node to see how much can be sold from it to every other.")
        return

    def draw(found: Sequence[Headroom]) -> None:
        picture, figures = st.columns([3, 2], gap="medium")
        with picture:
            show_figure(headroom_map(scenario, found, width=600, height=400), "headroom-map")
        rows = [
            (
                each.target,
                sentences.headroom_figure(each, scenario.unit, 4),
                "too close to call" * (each.undecided_above and each.probable == each.demand),
            )
            for each in _most_first(found)
        ]
        table = pd.DataFrame(rows, columns=["To", "Headroom", "Beyond it"])
        figures.dataframe(table if table["Beyond it"].any() else table.iloc[:, :2], hide_index=True)

    promise = parsed_target(form)
    work = background(headroom_from, scenario, form.values["source"], DEFAULT_TARGET if promise is None else promise)
    if found := live_result("heat", form, scenario, work, draw):
        open_nodes = wording.count(sum(each.probable != 0 for each in found), "node")
        detail = (
            f"Something can be sold to {open_nodes} of {len(found):,}. Each figure stands alone: they do not add up."
            f" {UNPROTECTED}"
        )
        with top:
            answer(sentences.headroom(_most_first(found)[0], scenario.unit), detail)


def _most_first(found: Sequence[Headroom]) -> list[Headroom]:
    return sorted(found, key=lambda each: (each.probable is not None, -(each.probable or 0)))
