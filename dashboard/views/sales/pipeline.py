"""Which of a table of deals to sign today, and what would let the others in."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard import escape
from dashboard.charts import style
from dashboard.charts.result_maps import proposal_map
from dashboard.tables.columns import Column
from dashboard.ui.choices import segments
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import background, waiting_answer
from dashboard.ui.layout import map_and_panel, row, toolbar, window_filling
from dashboard.ui.page import answer, caption, footnote_answers, notice, subheading
from dashboard.ui.plans import adopt_button
from dashboard.ui.prospects import ask_for_table, correct_and_read, read_pipeline
from dashboard.ui.remembered import Remembered
from dashboard.ui.session import page_memory
from dashboard.ui.tables import csv_button, row_table
from dashboard.views.sales.fields import PROTECT_MISSED, add_to_scenario, live_answer
from dashboard.views.sales.projection import projection, step_form, step_terms, this_month
from fave_core import Deal, Pipeline, Scenario, pipeline
from fave_core.model.deals import PINNED_IN, PINNED_OUT, flows_of, revenues
from fave_core.planning.sales.pipeline import DealVerdict, signed
from fave_core.planning.sales.upgrades import capacity_for_deal
from fave_core.text import sentences, wording
from fave_core.text.sentences.pipeline import ALONE, capacity_answer, money, pipeline_answer

TODAY = "Sign today"
AHEAD = "Month by month"
VIEW = Remembered("sales", "pipeline view", TODAY)
COLUMNS = "A table with From, To, Demand and Revenue; and if you like Deal, Availability target, Start, Chance and Pin"
PINS = {PINNED_IN: "Pin in", PINNED_OUT: "Pin out", None: "Unpin"}
MAX_REVENUES_ASKED = 12


def pipeline_question(scenario: Scenario, top: DeltaGenerator) -> None:
    line = toolbar()
    with line:
        if "file" in page_memory("prospects"):
            segments("Pipeline", [TODAY, AHEAD], VIEW)
        has_table = ask_for_table(COLUMNS)
    if not has_table:
        with top:
            answer("Drop in a table of prospects.", "FAVE chooses the deals with the most revenue that fit together.")
        return
    table = correct_and_read(partial(read_pipeline, scenario, this_month()), scenario)
    if table.notices:
        with line, st.popover(f"Notes ({len(table.notices)})", icon=":material/info:"):
            notice("\n".join(table.notices))
    if table.warnings:
        notice("\n".join(table.warnings), "warning")
    deals = _as_edited(scenario, table.deals)
    unpriced = [deal.name for deal in deals if deal.revenue is None and deal.pin != PINNED_OUT]
    if not deals:
        with top:
            answer("Every deal in the table is in the scenario already.")
    elif unpriced:
        with top:
            detail = f"The table has no revenue for {wording.listing(unpriced)}, so they cannot be compared yet."
            answer("What would each deal earn in a month?", detail)
        _ask_for_revenues(unpriced)
    elif VIEW.value == AHEAD:
        footnote_answers(*sentences.assumptions(signed(scenario, flows_of(deals))))
        projection(scenario, deals, table.this_month, top)
    else:
        _today(scenario, deals, top, line)


def _as_edited(scenario: Scenario, deals: Sequence[Deal]) -> tuple[Deal, ...]:
    """With the revenues and pins given on this page."""
    memory = page_memory("prospects")
    return tuple(
        replace(
            deal,
            revenue=memory.get("revenues", {}).get(deal.name) if amount is None else amount,
            pin=memory.get("pins", {}).get(deal.name, deal.pin),
        )
        for deal, amount in zip(deals, revenues(scenario, deals), strict=True)
    )


def _ask_for_revenues(names: list[str]) -> None:
    money_field = partial(st.number_input, value=None, min_value=0.0, max_value=1e15, format="%g", width=240)
    with st.form("deal-revenues", border=False):
        with row():
            given = {
                name: money_field(escape.markdown(name), key=f"revenue-of-{name}")
                for name in names[:MAX_REVENUES_ASKED]
            }
        with row():
            usual = money_field("For each that is left empty") if len(names) > 1 else None
            is_submitted = st.form_submit_button("Choose the deals", type="primary", icon=":material/play_arrow:")
    if is_submitted:
        typed = {name: usual if given.get(name) is None else given[name] for name in names}
        page_memory("prospects").setdefault("revenues", {}).update(typed)
        st.rerun()


def _today(scenario: Scenario, deals: tuple[Deal, ...], top: DeltaGenerator, line: DeltaGenerator) -> None:
    memory = page_memory("prospects")
    protect = PROTECT_MISSED.value
    work = background(pipeline, scenario, deals, protect_missed=protect)
    outcome = live_answer("pipeline", work, scenario, (deals, scenario.nodes, protect))
    with top:
        if outcome is None:
            waiting_answer("pipeline", "Choosing the deals")
            return
        choice = outcome.value
        footnote_answers(*sentences.assumptions(choice.scenario))
        answer(*pipeline_answer(choice), "good" if choice.accepted else "bad")
        footnote_answers()  # Once on the page is enough.
    with line:
        csv_button(choice.to_frame, scenario.name, "pipeline")
        label = f"Add {wording.count(len(choice.accepted), 'deal')} to the scenario"
        st.button(label, icon=":material/add:", disabled=not choice.accepted, on_click=_sign, args=(scenario, choice))
    by_name = {deal.name: deal for deal in deals}
    selected = by_name.get(memory.get("selected", ""))
    left, right = map_and_panel()
    with left, window_filling("deals"):
        row_table(
            "deals",
            sorted(choice.deals, key=lambda each: (not each.accepted, -(each.revenue or 0))),
            _columns(by_name),
            lambda each: each.name,
            on_click=lambda name: memory.update(selected=name),
            selected=selected.name if selected else None,
        )
    with right, window_filling("deal"):
        if selected:
            _deal(scenario, deals, choice, selected)
        else:
            caption("Click a deal to pin it in or out, or to see what capacity would let it in.")


def _sign(judged: Scenario, choice: Pipeline) -> None:
    new = {flow.name for flow in choice.scenario.flows} - {flow.name for flow in judged.flows}
    page_memory("prospects").setdefault("signed", set()).update(new)
    add_to_scenario(judged, choice.scenario, "The answer on this page is now for the deals that are left.")


def _columns(deals: dict[str, Deal]) -> list[Column[DealVerdict]]:
    return [
        Column(
            "Deal",
            lambda each: each.name,
            note=lambda each: f"pinned {deals[each.name].pin}" if deals[each.name].pin else "",
            wraps=True,
        ),
        Column(
            "Revenue a month",
            lambda each: "none given" if each.revenue is None else money(each.revenue),
            lambda each: each.revenue or 0.0,
        ),
        Column(
            "Sign",
            lambda each: "✓ Yes" if each.accepted else "✕ No",
            color=lambda each: style.GREEN if each.accepted else style.RED,
        ),
        Column("Alone", lambda each: ALONE[each.alone], help="Whether it could be sold if it were the only one."),
        Column("Why not", lambda each: each.reason or "", wraps=True),
    ]


def _deal(scenario: Scenario, deals: tuple[Deal, ...], choice: Pipeline, deal: Deal) -> None:
    flows = [f"{wording.bandwidth(it.demand, scenario.unit)} from {it.source} to {it.target}" for it in deal.flows]
    subheading(deal.name, wording.listing(flows, 2))
    is_refused = deal.name not in choice.accepted and deal.pin != PINNED_OUT
    pins = page_memory("prospects").setdefault("pins", {})
    with st.container(horizontal=True, gap="xsmall"):
        for pin, label in PINS.items():
            if pin != deal.pin:
                st.button(label, icon=":material/keep:", on_click=pins.update, args=({deal.name: pin},))
        if is_refused:
            step_form(scenario)
    if is_refused:
        _capacity(scenario, deals, choice, deal)


def _capacity(scenario: Scenario, deals: tuple[Deal, ...], choice: Pipeline, deal: Deal) -> None:
    terms = step_terms(scenario)
    protect = PROTECT_MISSED.value
    work = background(capacity_for_deal, scenario, deals, choice, deal.name, terms, protect_missed=protect)
    outcome = live_answer("deal-capacity", work, scenario, (deals, scenario.nodes, deal.name, terms, protect))
    if outcome is None:
        waiting_answer("deal-capacity", "Finding the capacity that would let it in")
        return
    found = outcome.value
    answer(*capacity_answer(found, scenario.unit), "neutral" if found.is_enough else "bad")
    if found.proposal and found.upgrades:
        show_figure(proposal_map(scenario, found.proposal), "deal-map")
        with toolbar():
            adopt_button("Adopt", found.proposal, disabled=False)
            added = [f"{wording.bandwidth(each.added, scenario.unit)} on {each.link}" for each in found.upgrades]
            caption(f"{wording.listing(added, 5)}.")
