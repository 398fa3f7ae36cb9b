"""How much can be sold from one node or site to every other node."""

import math
from collections.abc import Sequence

from streamlit.delta_generator import DeltaGenerator

from dashboard.charts.result_maps import headroom_map
from dashboard.tables.columns import Column
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import background, is_running, waiting_answer
from dashboard.ui.layout import map_and_panel, row, window_filling
from dashboard.ui.page import answer
from dashboard.ui.remembered import open_tab
from dashboard.ui.tables import row_table
from dashboard.views.sales.fields import (
    HEADROOM_VIEW,
    KIND,
    NEW_FLOW,
    PAIR_FORM,
    PROTECT_MISSED,
    SALE_TAB,
    VIEW,
    end_choices,
    live_answer,
    pair_form,
    parsed_target,
    target_field,
)
from dashboard.views.sales.route import clicked_node
from fave_core import Scenario
from fave_core.model.ends import with_ends
from fave_core.planning.sales.headroom import Headroom
from fave_core.planning.sales.sale import MAP_RESOLUTION, headroom_from
from fave_core.text import sentences, wording

# Up to this many, a headroom map takes a few seconds, so it starts without being asked for.
MAX_NODES_MAPPED_UNASKED = 30


def _protection() -> str:
    if PROTECT_MISSED.value:
        return "No flow loses its target, and none that misses it is down a tenth longer."
    return "No flow loses its target, but those that already miss it may suffer."


def headroom_everywhere(scenario: Scenario, top: DeltaGenerator) -> None:
    form = pair_form("heat", scenario)
    protect = PROTECT_MISSED.value
    choices = end_choices(scenario)
    if form.values["source"] not in choices:  # The last sale began off the network.
        form.values["source"] = choices[0]
    with form.fields(), row():
        form.choice("source", "From", choices)
        target_field(form)
        form.submit("Map the headroom")
    source = form.values["source"]
    target = parsed_target(form)
    work = background(headroom_from, scenario, source, target, protect_missed=protect)
    is_wanted = form.was_ever_submitted or len(scenario.nodes) <= MAX_NODES_MAPPED_UNASKED
    outcome = live_answer("heat", work, scenario, (source, target, protect, scenario.nodes), auto=is_wanted)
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
        Form(PAIR_FORM).fill(source=source, target=node, promise=wording.target(target), both_ways=False, profile="")
        KIND.set(NEW_FLOW)
        VIEW.set(HEADROOM_VIEW)
        open_tab("sales").set(SALE_TAB)

    picture, panel = map_and_panel()
    with picture, window_filling("headroom-map"):
        show_figure(
            headroom_map(with_ends(scenario, [source]), source, found),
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
