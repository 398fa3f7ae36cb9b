"""The Sales page's other questions: how much room there is, and how long it lasts."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts.planning import demand_chart, growth_chart
from dashboard.charts.result_maps import headroom_map
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import TONES, Form, background, caption, row
from dashboard.ui.job_panel import job_panel
from dashboard.ui.page import answer
from dashboard.views.sales.sale import pair_defaults, parsed_promise, promise_field
from fave_core import Scenario
from fave_core.planning.sales.admission import Judgement
from fave_core.planning.sales.growth import Growth, project_growth
from fave_core.planning.sales.headroom import Headroom
from fave_core.planning.sales.sale import DEFAULT_TARGET, demand_curve, headroom_from, prospect
from fave_core.text import sentences, wording

UNPROTECTED = "Flows that already miss their target may suffer: ask under “A sale” to see."


def _job(slot: str, form: Form, scenario: Scenario, work: Any, draw: Any) -> Any:
    """The result for the form as last submitted, drawn as it comes."""
    options = tuple(form.values.items())
    outcome = job_panel(
        slot, work, scenario, options=options, auto=True, start=form.submitted, draw_partial=draw, keep_outdated=False
    )
    if not outcome:
        return None
    draw(outcome.value)
    return outcome.value


def pair_headroom(scenario: Scenario, top: Any) -> None:
    nodes, form = [node.name for node in scenario.nodes], Form("pair", **pair_defaults(scenario))
    with form.fields(), row():
        form.choice("source", "From", nodes)
        form.choice("target", "To", nodes)
        promise_field(form)
        form.submit("Find the headroom")

    def draw(found: tuple[Headroom, dict[float, Judgement]]) -> None:
        if found[1]:
            show_figure(demand_chart(*found, scenario.unit), "demand-curve")

    flow = prospect(scenario, form.values["source"], form.values["target"], None, parsed_promise(form))
    if found := _job("pair", form, scenario, background(demand_curve, scenario, flow), draw):
        caption("A demand above the target line can still be a no: it would cost an existing flow its target.")
        detail = f"That is at {wording.target(flow.availability_target)}, without costing an existing flow its target."
        detail += f" {UNPROTECTED}"
        with top:
            sure = found[0].probable == found[0].demand and not (found[0].demand == 0 and found[0].undecided_above)
            answer(sentences.headroom(found[0], scenario.unit), detail, TONES[found[0].demand != 0 if sure else None])


def headroom_heat_map(scenario: Scenario, top: Any) -> None:
    form = Form("heat", **pair_defaults(scenario))
    with form.fields(), row():
        form.choice("source", "From", [node.name for node in scenario.nodes])
        promise_field(form)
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

    promise = parsed_promise(form)
    work = background(headroom_from, scenario, form.values["source"], DEFAULT_TARGET if promise is None else promise)
    if found := _job("heat", form, scenario, work, draw):
        open_nodes = wording.count(sum(each.probable != 0 for each in found), "node")
        detail = (
            f"Something can be sold to {open_nodes} of {len(found):,}. Each figure stands alone: they do not add up."
            f" {UNPROTECTED}"
        )
        with top:
            answer(sentences.headroom(_most_first(found)[0], scenario.unit), detail)


def _most_first(found: Sequence[Headroom]) -> list[Headroom]:
    return sorted(found, key=lambda each: (each.probable is not None, -(each.probable or 0)))


def growth(scenario: Scenario, top: Any) -> None:
    form = Form("growth", percent=20.0, years=5)
    with form.fields(), row():
        form.number("percent", "Growth (% a year)", min_value=-99.0, max_value=1000.0, step=5.0, format="%g", width=190)
        form.number("years", "Years", min_value=1, max_value=30, width=140)
        form.submit("Project")
    percent, years = form.values["percent"], form.values["years"]

    def draw(found: Growth) -> None:
        show_figure(growth_chart(found), "growth")

    if found := _job("growth", form, scenario, background(project_growth, scenario, percent, years), draw):
        today, last, horizon = found.points[0], found.points[-1], wording.count(years, "year")
        detail = f"Targets met: {today.targets_met:,} today, and {last.targets_met:,} after {horizon}."
        detail += f" {last.targets_undecided:,} more are then too close to call." if last.targets_undecided else ""
        with top:
            if found.first_break is None:
                answer(f"At {percent:g}% a year, no target met today is lost within {horizon}.", detail, "good")
            else:
                months = wording.count(found.first_break, "month")
                headline = f"At {percent:g}% a year, the first target is lost within {months}."
                answer(headline, f"First to go: {wording.listing(found.broken, 3)}. {detail}", "bad")
